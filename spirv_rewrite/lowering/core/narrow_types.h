/* 8-bit and 16-bit types, which a device may be able to store but not to compute with. */
#ifndef REWRITE_NARROW_TYPES_H
#define REWRITE_NARROW_TYPES_H

#include "lowering/core/lowering.h"

bool memory_has_arithmetic(const struct lowering *lowering, const uint32_t *type);
/* Declares the capability that computing with a narrow scalar or vector needs, beyond storing it. */
void memory_require_arithmetic(struct lowering *lowering, const uint32_t *type);
/* The unsigned integer type of that many bytes, with that capability declared. */
const uint32_t *memory_unsigned_type(struct lowering *lowering, uint32_t size);

/* A narrow type that can only be stored can still be converted to and from its 32-bit form. */
const uint32_t *memory_widened_type(struct lowering *lowering, const uint32_t *type);
uint32_t memory_convert_width(struct lowering *lowering, const uint32_t *type, uint32_t value);

#endif
