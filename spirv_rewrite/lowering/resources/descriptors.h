/* Turns a place in a heap into the resource described there. Table mode and direct mode differ here and nowhere else
 * in the rewriter, apart from the variables that images.c declares. */
#ifndef REWRITE_DESCRIPTORS_H
#define REWRITE_DESCRIPTORS_H

#include "lowering/core/lowering.h"

/* `place` is a pointer into a heap. Only its offset and flags count. */
struct value descriptor_read_buffer(struct lowering *lowering, const struct value *place, bool is_uniform);
/* For an image, sampler or acceleration structure type. */
struct value descriptor_read_handle(struct lowering *lowering, const struct value *place, const uint32_t *type);
uint32_t descriptor_read_sampler(struct lowering *lowering, const struct value *place);
/* The slot of a YCbCr image. */
uint32_t descriptor_read_slot(struct lowering *lowering, const struct value *place);

uint32_t descriptor_build_acceleration_structure(struct lowering *lowering, const struct value *handle, uint32_t type);

/* Whether handles of that type select part of a wider texel buffer view. */
bool descriptor_has_element_range(const struct lowering *lowering, const uint32_t *type);

/* The flags and alignment of a buffer's pointer. */
uint32_t buffer_flags(uint32_t flags, bool is_uniform);
uint32_t buffer_alignment(const struct lowering *lowering, bool is_uniform);

#endif
