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

/* The input's own id for an image or sampler type names the packed form. This is the output's. */
uint32_t image_real_type(struct lowering *lowering, const uint32_t *type);
/* Loads the handle's object, as that type. */
uint32_t image_build_object(struct lowering *lowering, const struct value *value, const uint32_t *type);
/* The variable of one input attachment. With an `index_plus_1` of 0 it has no InputAttachmentIndex. */
uint32_t image_declare_attachment(struct lowering *lowering, const uint32_t *type, uint32_t set, uint32_t binding,
                                  uint32_t index_plus_1);

#endif
