/* YCbCr sets, each in a pool of its own. */
#include "backend/sets/sets.h"

struct pooled_ycbcr_set {
    struct ycbcr_set base;
    VkDescriptorPool pool;
    VkDescriptorSet set;
};

VkResult sets_create_ycbcr_set(struct device *device, const struct ycbcr_binding *bindings, uint32_t count,
                               VkShaderStageFlags stages, struct ycbcr_set **created)
{
    struct pooled_ycbcr_set *set = device_allocate(device, sizeof(*set));
    if (!set)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *created = &set->base;

    VkDescriptorPoolSize size = {VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 0};
    struct ycbcr_set_description description;
    for (uint32_t i = 0; i < count; i++) {
        ycbcr_set_describe_binding(&description, i, bindings[i].sampler, stages);
        size.descriptorCount += YCBCR_SLOTS * bindings[i].descriptor_count;
    }
    struct late_set_layout own;
    late_set_describe(device, &own, description.bindings, count);
    const struct heap_layout *layout = &device->backend->layout;
    VkResult result = ycbcr_set_init(device, layout, &set->base, &own.info);
    if (result != VK_SUCCESS)
        return result;
    return late_set_create(device, set->base.sets[layout->set_count], &size, 1, &set->pool, &set->set);
}

void sets_put_ycbcr(struct device *device, const struct ycbcr_set *set, uint32_t binding, uint32_t slot,
                    const VkDescriptorImageInfo *image)
{
    VkWriteDescriptorSet write = sets_describe_write(((const struct pooled_ycbcr_set *)set)->set, binding, slot,
                                                     VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
    write.pImageInfo = image;
    device->vk.UpdateDescriptorSets(device->handle, 1, &write, 0, NULL);
}

void sets_destroy_ycbcr_set(struct device *device, struct ycbcr_set *set)
{
    device->vk.DestroyDescriptorPool(device->handle, ((struct pooled_ycbcr_set *)set)->pool, device->allocator);
    ycbcr_set_finish(device, &device->backend->layout, set);
    device_free(device, set);
}

void sets_bind_ycbcr(const struct device *device, const struct bindings *bindings, enum bind_point point)
{
    const struct pooled_ycbcr_set *set = (const struct pooled_ycbcr_set *)bindings->ycbcr[point];
    if (set)
        device->vk.CmdBindDescriptorSets(bindings->handle, pipeline_bind_points[point], set->base.handle,
                                         device->backend->layout.set_count, 1, &set->set, 0, NULL);
}
