#ifndef LAYER_PROVIDED_IMAGES_H
#define LAYER_PROVIDED_IMAGES_H

#include "provided/state.h"

/* Kept for every image, a swapchain's too, while VK_KHR_maintenance5 is provided. */
struct image_shape {
    VkImageType type;
    VkFormat format;
    VkExtent3D extent;
    uint32_t layer_count;
    VkImageTiling tiling;
};

/* An image that was made past the layer counts as a plain one of a single layer. */
const struct image_shape *image_find_shape(struct provided *provided, VkImage handle);

#endif
