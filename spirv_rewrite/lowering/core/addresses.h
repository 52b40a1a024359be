/* Arithmetic on device addresses. One is a 64-bit integer, or without shaderInt64 a uvec2. */
#ifndef REWRITE_ADDRESSES_H
#define REWRITE_ADDRESSES_H

#include "lowering/core/lowering.h"

uint32_t address_type(struct lowering *lowering);
uint32_t address_from_halves(struct lowering *lowering, uint32_t low, uint32_t high);
/* A uvec2, with the low half first. */
uint32_t address_to_halves(struct lowering *lowering, uint32_t address);
uint32_t address_from_pointer(struct lowering *lowering, uint32_t pointer);
uint32_t address_to_pointer(struct lowering *lowering, uint32_t address, uint32_t pointer_type);
uint32_t address_add_offset(struct lowering *lowering, uint32_t address, const struct offset *offset);
uint32_t address_add_signed(struct lowering *lowering, uint32_t address, int32_t distance);
/* `element` is a signed integer id of any width. */
uint32_t address_add_elements(struct lowering *lowering, uint32_t address, uint32_t element, uint32_t stride);
uint32_t address_select(struct lowering *lowering, uint32_t condition, uint32_t if_true, uint32_t if_false);

#endif
