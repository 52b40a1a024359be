/* For REWRITE_QUIRK_READS_FIRST_LANE: a driver with subgroups of four, which takes a descriptor's index from the first
 * invocation even if that is inactive, and which ignores NonUniform in queries. */
#ifndef REWRITE_FIRST_LANE_H
#define REWRITE_FIRST_LANE_H

#include "lowering/core/lowering.h"

/* Gives a uniform index to the inactive invocations too. The table's slots are loaded, so they lack it. */
uint32_t first_lane_spread_index(struct lowering *lowering, uint32_t index);

/* Returns false unless the instruction is a non-uniform query that the driver would get wrong. */
bool first_lane_lower_query(struct lowering *lowering, const uint32_t *instruction, const struct value *value,
                            const uint32_t *type);

#endif
