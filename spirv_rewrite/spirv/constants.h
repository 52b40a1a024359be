/* Values of integer and Boolean constants, after specialization. */
#ifndef REWRITE_CONSTANTS_H
#define REWRITE_CONSTANTS_H

#include "spirv/module.h"

/* Marks each constant that it can evaluate with ID_CONSTANT. */
void constants_evaluate(struct module *module, const struct rewrite_request *request);

/* Refuses the module unless the id was evaluated. `role` says what needs it. */
uint32_t constants_require(const struct module *module, uint32_t id, const char *role);

int64_t constants_signed_value(const struct module *module, uint32_t id);

#endif
