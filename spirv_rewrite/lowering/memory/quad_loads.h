/* For REWRITE_QUIRK_GATHERS_UNIFORMS. Where the four invocations of a quad load the same words, each loads a quarter of
 * them and passes that to the others. */
#ifndef REWRITE_QUAD_LOADS_H
#define REWRITE_QUAD_LOADS_H

#include "lowering/core/lowering.h"

#define QUAD_SIZE 4u

/* `pointer` is the input's id of the value. */
bool quad_loads_serve(const struct lowering *lowering, const struct value *value, uint32_t pointer);

/* Loads the words that lie `places` words behind `start`. The places rise, and stay below 256. */
void quad_loads_write(struct lowering *lowering, const struct value *start, const uint32_t *places, uint32_t count,
                      uint32_t *words);

/* The invocation's place in its quad, and the word that the one at a constant place has. */
uint32_t quad_build_lane(struct lowering *lowering);
uint32_t quad_take_from_lane(struct lowering *lowering, uint32_t word, uint32_t lane);

#endif
