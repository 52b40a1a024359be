/* Instructions that access memory through a pointer. Each returns false if the instruction stays as it is. */
#ifndef REWRITE_ACCESSES_H
#define REWRITE_ACCESSES_H

#include "lowering.h"

bool lower_load(struct lowering *lowering, const uint32_t *instruction);
bool lower_store(struct lowering *lowering, const uint32_t *instruction);
bool lower_cooperative_matrix_access(struct lowering *lowering, const uint32_t *instruction);
/* Atomics, Modf and Frexp, which need a real pointer to one scalar or vector at that position. */
bool lower_pointer_operand(struct lowering *lowering, const uint32_t *instruction, uint32_t position);

#endif
