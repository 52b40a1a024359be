/* Texel buffer descriptors in table mode. They come by the million, so each only selects elements of a window: a wide
 * view that lives as long as a buffer in which some descriptor used it. */
#ifndef LAYER_TEXEL_BUFFER_H
#define LAYER_TEXEL_BUFFER_H

#include "gpu/device.h"

VkResult texel_buffers_create(struct device *device);
void texel_buffers_destroy(struct device *device);

VkResult texel_buffers_add(struct device *device, VkBuffer handle, VkDeviceSize size, VkBufferUsageFlags2 usage,
                           const VkAllocationCallbacks *allocator);

/* These two ignore buffers that were not added. */
void texel_buffers_set_address(struct device *device, VkBuffer handle, VkDeviceAddress address);
void texel_buffers_remove(struct device *device, VkBuffer handle);

VkResult texel_buffers_describe(struct device *device, VkDescriptorType type,
                                const VkTexelBufferDescriptorInfoEXT *info, struct shim_texel_descriptor *descriptor);

#endif
