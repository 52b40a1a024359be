/* Resolves variables that have a set and a binding to the resources behind them. */
#ifndef REWRITE_BINDINGS_H
#define REWRITE_BINDINGS_H

#include "lowering/core/lowering.h"

struct value binding_declare(struct lowering *lowering, uint32_t variable, SpvStorageClass storage_class,
                             const uint32_t *type);

/* `element` points to one block of a ROOT_BINDING. */
struct value binding_resolve_buffer(struct lowering *lowering, const struct value *element);

/* `value` points to one image, sampler or acceleration structure, in a binding or in a heap. */
struct value binding_load_handle(struct lowering *lowering, const struct value *value, const uint32_t *type);
/* Without heaps: a typed pointer to that element of an untyped variable. */
uint32_t binding_typed_pointer(struct lowering *lowering, const struct value *element);

/* Refuses the module with the variable's name, set and binding, followed by the cause. */
_Noreturn void binding_refuse(const struct lowering *lowering, uint32_t variable, const char *cause);

#endif
