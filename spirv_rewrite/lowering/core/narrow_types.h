/* 8-bit and 16-bit types, which a device may be able to store but not to compute with. */
#ifndef REWRITE_NARROW_TYPES_H
#define REWRITE_NARROW_TYPES_H

#include "lowering/core/lowering.h"

/* Declares the capability that computing with a narrow scalar or vector needs, beyond storing it. */
void memory_require_arithmetic(struct lowering *lowering, const uint32_t *type);
/* The unsigned integer type of that many bytes, with that capability declared. */
const uint32_t *memory_unsigned_type(struct lowering *lowering, uint32_t size);

#endif
