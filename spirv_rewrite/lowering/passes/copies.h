/* OpCopyMemory and OpCopyMemorySized become loads and stores. */
#ifndef REWRITE_COPIES_H
#define REWRITE_COPIES_H

#include "lowering/core/lowering.h"

/* Returns false if the instruction stays as it is. */
bool lower_copy(struct lowering *lowering, const uint32_t *instruction);
bool lower_sized_copy(struct lowering *lowering, const uint32_t *instruction);

#endif
