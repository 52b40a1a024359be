/* For REWRITE_QUIRK_GATHERS_UNIFORMS. Where the four invocations of a quad load the same words, each loads a quarter of
 * them and passes that to the others. */
#ifndef REWRITE_QUAD_LOADS_H
#define REWRITE_QUAD_LOADS_H

#include "lowering/core/lowering.h"

/* `pointer` is the input's id of the value. */
bool quad_loads_serve(const struct lowering *lowering, const struct value *value, uint32_t pointer);

/* Loads the words that lie `places` words behind `start`. The places rise, and stay below 256. */
void quad_loads_write(struct lowering *lowering, const struct value *start, const uint32_t *places, uint32_t count,
                      uint32_t *words);

#endif
