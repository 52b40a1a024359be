/* Framebuffers, as far as input attachments need them. */
#ifndef LAYER_FRAMEBUFFER_H
#define LAYER_FRAMEBUFFER_H

#include "gpu/device.h"

/* Kept where input attachments come from the render pass, if that has any. An imageless one has no record. */
struct framebuffer {
    uint32_t view_count;
    VkImageView views[];
};

#endif
