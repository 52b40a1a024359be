/* The backend on VK_EXT_descriptor_buffer. The device's buffer holds the table, the YCbCr sets and the first root sets.
 * In direct mode the application's heaps are descriptor buffers too. */
#ifndef LAYER_BUFFERS_H
#define LAYER_BUFFERS_H

#include "backend/backend.h"

struct buffers {
    struct backend base;
    VkBufferUsageFlags heap_binding_usage; /* of either heap, since a buffer's creation does not tell which it is */
    VkDeviceSize root_size;
    VkDeviceSize root_offsets[MAX_ROOT_BINDINGS];
    VkDeviceSize table_size;
    VkDeviceSize table_offsets[SHIM_TABLE_BINDING_COUNT];
    VkDeviceSize ycbcr_offset;
    struct slot_pool ycbcr_units;
};

static inline struct buffers *buffers_of(const struct device *device)
{
    return (struct buffers *)device->backend;
}

/* ---- buffers.c ---- */

/* How large the device's first buffer may be, in bytes. */
VkDeviceSize buffers_get_budget(const struct device *device);

/* ---- layout.c ---- */

VkResult buffers_create_layout(struct device *device);
VkDescriptorSetLayoutCreateInfo buffers_describe_set(const VkDescriptorSetLayoutBinding *bindings, uint32_t count);

/* Returns the set's size. `offsets` gets one entry for each binding. */
VkDeviceSize buffers_measure_set(const struct device *device, const VkDescriptorSetLayoutCreateInfo *info,
                                 VkDescriptorSetLayout layout, VkDeviceSize *offsets);

/* ---- descriptors.c ---- */

extern const struct direct_operations buffers_direct_operations;

uint32_t buffers_get_descriptor_size(const struct device *device, VkDescriptorType type);

/* An address of 0 gives a null descriptor. */
void buffers_write_range(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range,
                         VkFormat format, void *out);
void buffers_put_image(struct device *device, VkDescriptorType type, uint32_t slot, const VkDescriptorImageInfo *image);
VkResult buffers_put_texels(struct device *device, uint32_t slot, struct mapped_buffer *buffer,
                            struct texel_view *view);
void buffers_drop_texels(struct device *device, struct texel_view *view);
void buffers_put_null_descriptors(struct device *device);

/* ---- buffer_format.c ---- */

/* For direct resources: sets the backend's buffer_format and uniform_as_storage. */
void buffers_find_buffer_format(struct device *device);

/* ---- ycbcr_set.c ---- */

VkDeviceSize buffers_get_ycbcr_region_size(const struct device *device);
VkResult buffers_init_ycbcr_region(struct device *device, VkDeviceSize offset);
VkResult buffers_create_ycbcr_set(struct device *device, const struct ycbcr_binding *bindings, uint32_t count,
                                  VkShaderStageFlags stages, struct ycbcr_set **created);
void buffers_put_ycbcr(struct device *device, const struct ycbcr_set *set, uint32_t binding, uint32_t slot,
                       const VkDescriptorImageInfo *image);
void buffers_destroy_ycbcr_set(struct device *device, struct ycbcr_set *set);
void buffers_bind_ycbcr(const struct device *device, const struct bindings *bindings, enum bind_point point);

/* ---- binding.c ---- */

VkResult buffers_write_root(struct device *device, struct root *root, const struct root_attachments *attachments);
VkResult buffers_bind(struct device *device, struct bindings *bindings, enum binding_change change);

#endif
