/* Adds code to the end of a block that has been written already. */
#ifndef REWRITE_HOISTING_H
#define REWRITE_HOISTING_H

#include "spirv/builder.h"

struct hoist {
    uint32_t from; /* the block to go on with, or 0 if nothing is being hoisted */
    size_t start;
};

/* Before a merge instruction or a branch. */
void hoist_note_block_end(struct builder *builder);

/* What is emitted until hoist_end goes to that block, if it has ended and runs before the current one. That code may
 * use only ids that are known there. */
struct hoist hoist_begin(struct builder *builder, uint32_t block);
void hoist_end(struct builder *builder, struct hoist hoist);

/* Moves all of it into place. Positions in the code mean nothing afterwards. */
void hoist_finish(struct builder *builder);

#endif
