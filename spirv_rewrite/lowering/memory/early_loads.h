/* A driver may not move a load through an address out of a branch or loop, since it could fault. This does, for a load
 * that is the same for all invocations and cannot fault in its new place. */
#ifndef REWRITE_EARLY_LOADS_H
#define REWRITE_EARLY_LOADS_H

#include "lowering/core/lowering.h"
#include "spirv/hoisting.h"

/* May give the value an offset that is known in the new place. The caller loads, and calls hoist_end. */
struct hoist early_load_begin(struct lowering *lowering, struct value *value, uint32_t bytes);

#endif
