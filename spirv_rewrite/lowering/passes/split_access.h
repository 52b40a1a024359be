/* Loads and stores of any type, split into what windows can reach. */
#ifndef REWRITE_SPLIT_ACCESS_H
#define REWRITE_SPLIT_ACCESS_H

#include "lowering/core/lowering.h"

struct memory_operands {
    uint32_t mask;
    uint32_t alignment;
    uint32_t available_scope;
    uint32_t visible_scope;
};

#define MAX_MEMORY_OPERAND_WORDS 4u

/* Reads the operands at *position, if there are any, and moves past them. */
struct memory_operands memory_operands_read(const uint32_t *instruction, uint32_t *position);
/* Writes those that apply to a load or to a store, and returns the number of words. */
uint32_t memory_operands_write(const struct memory_operands *operands, bool is_store, uint32_t *words);

/* The widest scope that needs no further feature. */
SpvScope memory_widest_scope(const struct lowering *lowering);

uint32_t memory_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                     const struct memory_operands *operands);
void memory_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                  const struct memory_operands *operands);

#endif
