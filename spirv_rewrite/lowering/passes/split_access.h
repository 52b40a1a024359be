/* Loads and stores of any type, split into what windows can reach. */
#ifndef REWRITE_SPLIT_ACCESS_H
#define REWRITE_SPLIT_ACCESS_H

#include "lowering/core/lowering.h"
#include "spirv/memory_operands.h"

/* The widest scope that needs no further feature. */
SpvScope memory_widest_scope(const struct lowering *lowering);

uint32_t memory_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                     const struct memory_operands *operands);
void memory_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                  const struct memory_operands *operands);

#endif
