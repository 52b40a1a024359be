/* The image views behind image descriptors. Equal create infos share one, which dies with its image. */
#ifndef LAYER_IMAGE_H
#define LAYER_IMAGE_H

#include "gpu/device.h"

VkResult images_create(struct device *device);
void images_destroy(struct device *device);

/* Capture and replay in table mode: an image's slots derive from its id, which is new unless `data` holds one. */
VkResult image_assign_replay_id(struct device *device, VkImage handle, const VkHostAddressRangeConstEXT *data);
uint64_t image_get_replay_id(struct device *device, VkImage handle);

VkResult image_write_descriptor(struct device *device, const VkResourceDescriptorInfoEXT *resource, void *out);

#endif
