/* Texel buffer descriptors in table mode. They come by the million, so each only selects elements of a window: a wide
 * view that lives as long as a buffer in which some descriptor used it. */
#ifndef LAYER_TEXEL_BUFFER_H
#define LAYER_TEXEL_BUFFER_H

#include "backend/buffer_map.h"

VkResult texel_buffers_create(struct device *device);
void texel_buffers_destroy(struct device *device);

/* For a buffer that has left the buffer map, whose write lock this needs. */
void texel_buffers_release_windows(struct device *device, struct mapped_buffer *buffer);

VkResult texel_buffers_describe(struct device *device, VkDescriptorType type,
                                const VkTexelBufferDescriptorInfoEXT *info, struct shim_texel_descriptor *descriptor);

#endif
