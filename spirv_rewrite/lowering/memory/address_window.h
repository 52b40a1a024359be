/* Windows at a device address, and the bounds checks that choose an address instead of branching. */
#ifndef REWRITE_ADDRESS_WINDOW_H
#define REWRITE_ADDRESS_WINDOW_H

#include "lowering/memory/window.h"
#include "spirv/hoisting.h"

/* window_pointer for a ROOT_ADDRESS. It checks the access as a whole. `access` has the window's ACCESS_ flags. */
uint32_t address_window_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type,
                                uint32_t access, enum window_use use);

/* Whether an access of that type needs a bounds check, and each of its components a separate one. */
bool address_window_checks_components(const struct lowering *lowering, const struct value *value, const uint32_t *type,
                                      bool writes);

/* A vector within an aligned unit of 16 bytes can be loaded whole, with VALUE_MASKED, if the unit starts in the buffer.
 * The mask then clears the words that lie past the end. */
bool address_window_can_mask(const struct lowering *lowering, const struct value *value, const uint32_t *type);
uint32_t address_window_mask(struct lowering *lowering, const struct value *value, const uint32_t *type,
                             uint32_t loaded);

/* Whether that many bytes from the offset on lie within `size`. */
uint32_t address_window_test_range(struct builder *builder, const struct offset *offset, uint32_t bytes, uint32_t size);

/* Moves a load that would leave its buffer back into it, and returns whether it stayed where it was. The address stays
 * the same for all invocations, which a GPU needs to keep it in scalar registers. */
uint32_t address_window_clamp(struct lowering *lowering, struct pointer *pointer, uint32_t bytes);

/* A driver may not move a load through an address out of a branch or loop, since it could fault. This starts moving one
 * that is the same for all invocations to where the buffer was first read, if it cannot fault there. */
struct hoist address_window_hoist(struct lowering *lowering, const struct value *value, uint32_t bytes);

/* For the start of the entry point, where some invocation is always active. See rewrite_target.runs_idle_blocks. */
void address_window_save_zero_address(struct lowering *lowering);

#endif
