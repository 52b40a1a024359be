/* Texel buffer descriptors in table mode. They come by the million, so each only selects elements of a window: a wide
 * view that lives as long as a buffer in which some descriptor used it. */
#ifndef LAYER_TEXEL_BUFFER_H
#define LAYER_TEXEL_BUFFER_H

#include "handle_map.h"
#include "spirv_rewrite.h"

struct device;

struct texel_buffers {
    struct handle_map by_handle;
    struct os_rwlock lock;
    struct handle_map windows;    /* by the hash of their shape */
    struct texel_extent *extents; /* of the buffers whose address is known, by that address */
    uint32_t extent_count;
    uint32_t capacity;
    uint32_t buffer_count; /* there is always room for all, since learning an address cannot fail */
    uint64_t last_serial;
};

VkResult texel_buffers_add(struct device *device, VkBuffer handle, VkDeviceSize size, VkBufferUsageFlags2 usage,
                           const VkAllocationCallbacks *allocator);

/* These two ignore buffers that were not added. */
void texel_buffers_set_address(struct device *device, VkBuffer handle, VkDeviceAddress address);
void texel_buffers_remove(struct device *device, VkBuffer handle);

VkResult texel_buffers_describe(struct device *device, VkDescriptorType type,
                                const VkTexelBufferDescriptorInfoEXT *info, struct shim_texel_descriptor *descriptor);

void texel_buffers_finish(struct device *device);

#endif
