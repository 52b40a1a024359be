/* Tells which 32-bit integers are equal, or differ by a constant. That shows which accesses are neighbours, also in
 * code that no optimiser has seen, where each use of a variable loads it again. */
#ifndef REWRITE_NUMBERING_H
#define REWRITE_NUMBERING_H

#include "lowering/core/lowering.h"

/* unknown * scale + addend, modulo 2^32. Equal unknowns have equal values; 0 stands for none. */
struct linear {
    uint32_t unknown;
    uint32_t scale;
    uint32_t addend;
};

/* Follows loads and stores of local variables. It must see each instruction that stays as it is, in order. */
void numbering_observe(struct lowering *lowering, const uint32_t *instruction, const uint16_t *positions,
                       uint32_t count);
/* For a load from memory that nothing writes. */
void numbering_note_load(struct lowering *lowering, uint32_t result, const struct pointer *pointer);

/* The id as a 32-bit unsigned integer, under the name that its value first had. */
uint32_t numbering_first_name(struct lowering *lowering, uint32_t id);
/* The scale of the result is always 1. */
struct linear numbering_of_offset(struct lowering *lowering, const struct offset *offset);

/* If the offset's only run-time part follows the counter of the current loop (see struct loop), returns that part as
 * a function of the counter's value. It will be a constant once the driver has unrolled the loop. */
struct linear numbering_of_counted_index(struct lowering *lowering, const struct offset *offset);

#endif
