/* Instructions that access memory through a pointer. Each returns false if the instruction stays as it is. */
#ifndef REWRITE_LOADS_AND_STORES_H
#define REWRITE_LOADS_AND_STORES_H

#include "lowering/core/lowering.h"

bool lower_load(struct lowering *lowering, const uint32_t *instruction);
bool lower_store(struct lowering *lowering, const uint32_t *instruction);
bool lower_cooperative_matrix_access(struct lowering *lowering, const uint32_t *instruction);
/* Atomics, which need a real pointer to one scalar or vector at that position. */
bool lower_pointer_operand(struct lowering *lowering, const uint32_t *instruction, uint32_t position);
/* An OpExtInst with a lowered pointer at that position. */
void lower_extended_instruction(struct lowering *lowering, const uint32_t *instruction, uint32_t position);

#endif
