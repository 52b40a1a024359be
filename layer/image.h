/* The image views behind image descriptors. Equal create infos share one, which dies with its image. */
#ifndef LAYER_IMAGE_H
#define LAYER_IMAGE_H

#include "device.h"

/* An image gets its record with its first descriptor, or at creation if it is for capture and replay. */
struct image {
    struct keyed_set views;
    uint64_t replay_id; /* or 0; table slots derive from it */
};

/* Needs the device's mutex. */
VkResult image_get(struct device *device, VkImage handle, struct image **image);

/* A handle_map_visitor, with the device as context. */
void image_destroy(void *device, void *image);

VkResult image_write_descriptor(struct device *device, const VkResourceDescriptorInfoEXT *resource, void *out);

#endif
