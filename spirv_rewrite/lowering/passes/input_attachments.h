/* Reading input attachments where the driver cannot take their descriptors from an array. */
#ifndef REWRITE_INPUT_ATTACHMENTS_H
#define REWRITE_INPUT_ATTACHMENTS_H

#include "lowering/core/lowering.h"

/* For an instruction that takes an image of that type at that position. Returns false if that is no input attachment,
 * or if the target holds those like other images. */
bool lower_input_attachment_use(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                                const uint32_t *type);

#endif
