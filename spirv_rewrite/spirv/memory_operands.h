/* The optional operands of OpLoad, OpStore and their kin. */
#ifndef REWRITE_MEMORY_OPERANDS_H
#define REWRITE_MEMORY_OPERANDS_H

#include "spirv/grammar.h"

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

#endif
