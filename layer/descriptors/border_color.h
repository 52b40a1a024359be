/* Custom border colours. Each sampler's create info carries its colour too, and the driver places that itself, so an
 * index only has to be unique. What registering tells is that a colour's samplers may be in use. */
#ifndef LAYER_BORDER_COLOR_H
#define LAYER_BORDER_COLOR_H

#include "base/object_key.h"
#include "gpu/device.h"

/* The heap samplers of one custom colour, or those of none. */
struct sampler_group {
    struct keyed_set samplers;
    struct keyed_set families;
};

static inline bool border_color_is_custom(VkBorderColor color)
{
    return color == VK_BORDER_COLOR_FLOAT_CUSTOM_EXT || color == VK_BORDER_COLOR_INT_CUSTOM_EXT;
}

VkResult border_colors_create(struct device *device);

/* Gives each colour's group to `finish` first. */
typedef void sampler_group_finisher(struct device *device, struct sampler_group *group);
void border_colors_destroy(struct device *device, sampler_group_finisher *finish);

/* The rest needs the device's mutex. */

/* A descriptor may be written before its colour is registered. Without an index, it keeps the colour for good. */
VkResult border_colors_get_group(struct device *device, const VkClearColorValue *value, bool has_index,
                                 struct sampler_group **group);

/* Forgets the colour that has been out of use the longest, but not the one of `keep`. False if all are registered. */
bool border_colors_evict(struct device *device, const struct sampler_group *keep, sampler_group_finisher *finish);

uint32_t border_colors_count_registered(const struct device *device);

#endif
