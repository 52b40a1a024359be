/* For REWRITE_QUIRK_GATHERS_DESCRIPTORS. Where four neighbouring words of push data are indices into a heap, each
 * invocation of a quad reads the descriptor for one of them. */
#ifndef REWRITE_QUAD_HEAP_READS_H
#define REWRITE_QUAD_HEAP_READS_H

#include "lowering/core/lowering.h"

/* Reads `count` words of a heap, or returns false if their place does not follow from a pushed index. */
bool quad_read_heap(struct lowering *lowering, const struct value *first, uint32_t count, uint32_t *words);

#endif
