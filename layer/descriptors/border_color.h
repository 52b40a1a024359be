/* Custom border colour indices. Each sampler's create info carries its colour too, and the driver places that itself,
 * so an index only has to be unique. */
#ifndef LAYER_BORDER_COLOR_H
#define LAYER_BORDER_COLOR_H

#include "gpu/device.h"

VkResult border_colors_create(struct device *device);
void border_colors_destroy(struct device *device);

#endif
