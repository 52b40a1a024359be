/* Chooses the one entry point that the output keeps. Others may use bindings that the mappings do not cover. */
#ifndef REWRITE_ENTRY_POINT_H
#define REWRITE_ENTRY_POINT_H

#include "spirv/module.h"

/* Returns its OpEntryPoint, and marks its interface and the functions that it reaches. */
const uint32_t *entry_point_select(struct module *module, const char *name, uint32_t stage);

/* True of fragment shaders, and of compute shaders whose workgroups have a fixed width that 4 divides. */
bool entry_point_has_full_quads(const struct module *module, const uint32_t *entry_point);

#endif
