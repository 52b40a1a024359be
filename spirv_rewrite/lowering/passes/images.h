/* Instructions that take images and samplers. A handle becomes a real object only right before its use. */
#ifndef REWRITE_IMAGES_H
#define REWRITE_IMAGES_H

#include "lowering/core/lowering.h"

/* Each returns false if the instruction stays as it is. */
bool lower_sampled_image(struct lowering *lowering, const uint32_t *instruction);
bool lower_image_of_sampled_image(struct lowering *lowering, const uint32_t *instruction);
bool lower_texel_pointer(struct lowering *lowering, const uint32_t *instruction);

/* For an instruction that samples, reads, writes or queries the handle at that position. */
void lower_image_use(struct lowering *lowering, const uint32_t *instruction, uint32_t position);

#endif
