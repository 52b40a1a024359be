/* Instructions that make or compare pointers. */
#ifndef REWRITE_POINTERS_H
#define REWRITE_POINTERS_H

#include "lowering/core/lowering.h"

/* Moves a pointer to a composite on to one of its parts, and returns the part's type. */
const uint32_t *pointer_select_part(struct lowering *lowering, struct value *value, const uint32_t *type,
                                    uint32_t index);

/* Each returns false if the instruction stays as it is. */
bool lower_access_chain(struct lowering *lowering, const uint32_t *instruction);
bool lower_raw_access_chain(struct lowering *lowering, const uint32_t *instruction);
bool lower_array_length(struct lowering *lowering, const uint32_t *instruction);
bool lower_pointer_cast(struct lowering *lowering, const uint32_t *instruction);
bool lower_pointer_comparison(struct lowering *lowering, const uint32_t *instruction);

#endif
