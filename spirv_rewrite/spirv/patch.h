/* For passes that add a little to a module and keep the rest word for word. */
#ifndef REWRITE_PATCH_H
#define REWRITE_PATCH_H

#include "spirv/builder.h"

struct patch {
    struct module module;
    struct word_list capabilities, annotations, globals; /* to add */
    struct word_list preamble, code;                     /* to stand for the module's */
};

void patch_copy(struct patch *patch, struct word_list *list, const uint32_t *words, size_t count);
void patch_append(struct patch *patch, struct word_list *list, SpvOp opcode, const uint32_t *operands, uint32_t count);
/* Returns the new result. `type` is 0 for an instruction without one. */
uint32_t patch_define(struct patch *patch, struct word_list *list, SpvOp opcode, uint32_t type,
                      const uint32_t *operands, uint32_t count);
/* For scalar and function types, which SPIR-V forbids declaring twice. Ask once for each. */
uint32_t patch_shared_type(struct patch *patch, SpvOp opcode, const uint32_t *operands, uint32_t count);
void patch_require(struct patch *patch, SpvCapability capability);

/* Into the arena's result. */
void patch_write(struct patch *patch);

#endif
