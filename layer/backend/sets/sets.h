/* The backend on descriptor sets, in table mode. The table is one update-after-bind set, and each root an ordinary one.
 */
#ifndef LAYER_SETS_H
#define LAYER_SETS_H

#include "backend/backend.h"

struct sets {
    struct backend base;
    VkDescriptorPool table_pool;
    VkDescriptorSet table;
    VkBufferView empty_texels; /* for slot 0, where the driver has no null descriptors */
    struct root_set_pool *root_pools;
};

static inline struct sets *sets_of(const struct device *device)
{
    return (struct sets *)device->backend;
}

/* ---- late_set.c: sets that are written while they are bound ---- */

struct late_set_layout {
    VkDescriptorSetLayoutCreateInfo info;
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info;
    VkDescriptorBindingFlags flags[YCBCR_MAX_SAMPLERS];
};

void late_set_describe(const struct device *device, struct late_set_layout *layout,
                       const VkDescriptorSetLayoutBinding *bindings, uint32_t count);

/* A set in a pool of its own, which must be destroyed even if this fails. */
VkResult late_set_create(const struct device *device, VkDescriptorSetLayout layout, const VkDescriptorPoolSize *sizes,
                         uint32_t size_count, VkDescriptorPool *pool, VkDescriptorSet *set);

/* Leaves `*pool` alone if it fails. */
VkResult sets_create_pool(const struct device *device, const VkDescriptorPoolCreateInfo *info, VkDescriptorPool *pool);
VkResult sets_allocate(const struct device *device, VkDescriptorPool pool, VkDescriptorSetLayout layout,
                       VkDescriptorSet *set);

static inline VkWriteDescriptorSet sets_describe_write(VkDescriptorSet set, uint32_t binding, uint32_t element,
                                                       VkDescriptorType type)
{
    return (VkWriteDescriptorSet){
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
        .dstSet = set,
        .dstBinding = binding,
        .dstArrayElement = element,
        .descriptorCount = 1,
        .descriptorType = type,
    };
}

/* ---- table_set.c ---- */

/* Sizes the table, and makes its layout and its set. Needs the device's buffer. */
VkResult sets_create_table(struct device *device);
void sets_destroy_table(struct device *device);
void sets_put_image(struct device *device, VkDescriptorType type, uint32_t slot, const VkDescriptorImageInfo *image);
VkResult sets_put_texels(struct device *device, uint32_t slot, struct mapped_buffer *buffer, struct texel_view *view);
void sets_drop_texels(struct device *device, struct texel_view *view);

/* ---- ycbcr_set.c ---- */

VkResult sets_create_ycbcr_set(struct device *device, const struct ycbcr_binding *bindings, uint32_t count,
                               VkShaderStageFlags stages, struct ycbcr_set **created);
void sets_put_ycbcr(struct device *device, const struct ycbcr_set *set, uint32_t binding, uint32_t slot,
                    const VkDescriptorImageInfo *image);
void sets_destroy_ycbcr_set(struct device *device, struct ycbcr_set *set);
void sets_bind_ycbcr(const struct device *device, const struct bindings *bindings, enum bind_point point);

/* ---- root_set.c ---- */

VkResult sets_create_root_layout(struct device *device);
void sets_destroy_root_pools(struct device *device);
VkResult sets_write_root(struct device *device, struct root *root, const struct root_attachments *attachments);
VkResult sets_bind(struct device *device, struct bindings *bindings, enum binding_change change);

#endif
