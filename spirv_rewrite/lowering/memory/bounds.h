/* Bounds checks that choose an address instead of branching. */
#ifndef REWRITE_BOUNDS_H
#define REWRITE_BOUNDS_H

#include "lowering/core/lowering.h"

/* Moves `pointer`, a copy of the value's, to scratch memory where the access must not reach its address. Returns
 * whether it needed any such care. */
bool bounds_protect(struct lowering *lowering, const struct value *value, struct pointer *pointer, uint32_t bytes,
                    bool writes);

/* Whether an access of that type needs a bounds check, and each of its components a separate one. */
bool bounds_checks_components(const struct lowering *lowering, const struct value *value, const uint32_t *type,
                              bool writes);

/* Memory is mapped in larger units than any alignment. So a load with VALUE_MASKED is made whole if its aligned unit
 * starts in the buffer, and bounds_mask then clears the words that lie past the end. */
bool bounds_can_mask_components(const struct lowering *lowering, const struct value *value, const uint32_t *type);
bool bounds_prefers_mask(struct lowering *lowering, const struct value *value, const uint32_t *type);
uint32_t bounds_mask(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t loaded);

/* Whether that many bytes from the offset on lie within `size`. */
uint32_t bounds_test_range(struct builder *builder, const struct offset *offset, uint32_t bytes, uint32_t size);
/* The bytes from the offset to the end of the buffer, or 0. */
uint32_t bounds_build_room(struct builder *builder, const struct offset *offset, uint32_t size);

/* Moves a load that would leave its buffer back into it, and returns whether it stayed where it was. The address stays
 * the same for all invocations, which a GPU needs to keep it in scalar registers. */
uint32_t bounds_clamp(struct lowering *lowering, struct pointer *pointer, uint32_t bytes);

/* For the start of the entry point, where some invocation is always active. See rewrite_target.runs_idle_blocks. */
void bounds_save_zero_address(struct lowering *lowering);

#endif
