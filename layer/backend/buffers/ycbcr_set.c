/* YCbCr sets, in a region of the device's buffer. */
#include "backend/buffers/buffers.h"

/* Sets take whole units of the region. */
#define UNIT_SIZE 1024u

/* For one image. No format has more than three planes, or four with alpha. */
#define MAX_PLANE_DESCRIPTORS 8u

struct placed_ycbcr_set {
    struct ycbcr_set base;
    VkDeviceSize offset; /* in the device's buffer */
    VkDeviceSize binding_offsets[YCBCR_MAX_SAMPLERS];
    size_t element_sizes[YCBCR_MAX_SAMPLERS];
    uint32_t first_unit, unit_count;
};

VkDeviceSize buffers_get_ycbcr_region_size(const struct device *device)
{
    if (!(device->features & FEATURE(samplerYcbcrConversion)))
        return 0;
    return MIN(buffers_get_budget(device) / 16, 4 * MIB) / UNIT_SIZE * UNIT_SIZE;
}

VkResult buffers_init_ycbcr_region(struct device *device, VkDeviceSize offset)
{
    /* The sets hold samplers, which the driver may reach only near the start of a buffer. */
    VkDeviceSize reach = device->driver->descriptor_buffer.maxSamplerDescriptorBufferRange;
    VkDeviceSize size = MIN(buffers_get_ycbcr_region_size(device), reach - MIN(reach, offset));
    buffers_of(device)->ycbcr_offset = offset;
    return slot_pool_init(&buffers_of(device)->ycbcr_units, (uint32_t)(size / UNIT_SIZE), device->allocator);
}

static VkResult ycbcr_set_place(struct device *device, struct placed_ycbcr_set *set, VkDeviceSize size)
{
    struct buffers *buffers = buffers_of(device);
    uint32_t unit_count = (uint32_t)(align_up(size, UNIT_SIZE) / UNIT_SIZE);
    if (!slot_pool_take_lowest(&buffers->ycbcr_units, unit_count, &set->first_unit))
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "too many distinct groups of embedded YCbCr samplers: the limit is %u KiB of their sets",
                           buffers->ycbcr_units.count * (UNIT_SIZE / 1024));
    set->unit_count = unit_count;
    set->offset = buffers->ycbcr_offset + (VkDeviceSize)set->first_unit * UNIT_SIZE;
    memset(buffers->base.buffer.bytes + set->offset, 0, (size_t)size);
    return VK_SUCCESS;
}

VkResult buffers_create_ycbcr_set(struct device *device, const struct ycbcr_binding *bindings, uint32_t count,
                                  VkShaderStageFlags stages, struct ycbcr_set **created)
{
    struct placed_ycbcr_set *set = device_allocate(device, sizeof(*set));
    if (!set)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *created = &set->base;

    struct ycbcr_set_description description;
    for (uint32_t i = 0; i < count; i++) {
        if (bindings[i].descriptor_count > MAX_PLANE_DESCRIPTORS)
            return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "a YCbCr format needs %u descriptors, and the limit is %u",
                               bindings[i].descriptor_count, MAX_PLANE_DESCRIPTORS);
        ycbcr_set_describe_binding(&description, i, bindings[i].sampler, stages);
        set->element_sizes[i] = (size_t)bindings[i].descriptor_count *
                                buffers_get_descriptor_size(device, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER);
    }
    const struct heap_layout *layout = &device->backend->layout;
    VkDescriptorSetLayoutCreateInfo info = buffers_describe_set(description.bindings, count);
    VkResult result = ycbcr_set_init(device, layout, &set->base, &info);
    if (result != VK_SUCCESS)
        return result;
    VkDeviceSize size = buffers_measure_set(device, &info, set->base.sets[layout->set_count], set->binding_offsets);
    return ycbcr_set_place(device, set, size);
}

void buffers_put_ycbcr(struct device *device, const struct ycbcr_set *set, uint32_t binding, uint32_t slot,
                       const VkDescriptorImageInfo *image)
{
    const struct placed_ycbcr_set *placed = (const struct placed_ycbcr_set *)set;
    VkDescriptorGetInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT,
        .type = VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER,
        .data.pCombinedImageSampler = image,
    };
    size_t size = placed->element_sizes[binding];
    uint8_t *array = device->backend->buffer.bytes + placed->offset + placed->binding_offsets[binding];
    if (device->driver->descriptor_buffer.combinedImageSamplerDescriptorSingleArray) {
        device->vk.GetDescriptorEXT(device->handle, &info, size, array + slot * size);
        return;
    }
    /* The images of all elements come first, and then their samplers. */
    uint8_t combined[MAX_PLANE_DESCRIPTORS * DRIVER_MAX_DESCRIPTOR_SIZE];
    device->vk.GetDescriptorEXT(device->handle, &info, size, combined);
    size_t image_size = size / buffers_get_descriptor_size(device, info.type) *
                        buffers_get_descriptor_size(device, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE);
    size_t sampler_size = size - image_size;
    memcpy(array + slot * image_size, combined, image_size);
    memcpy(array + YCBCR_SLOTS * image_size + slot * sampler_size, combined + image_size, sampler_size);
}

void buffers_destroy_ycbcr_set(struct device *device, struct ycbcr_set *set)
{
    const struct placed_ycbcr_set *placed = (const struct placed_ycbcr_set *)set;
    if (placed->unit_count)
        slot_pool_release(&buffers_of(device)->ycbcr_units, placed->first_unit, placed->unit_count);
    ycbcr_set_finish(device, &device->backend->layout, set);
    device_free(device, set);
}

void buffers_bind_ycbcr(const struct device *device, const struct bindings *bindings, enum bind_point point)
{
    const struct placed_ycbcr_set *set = (const struct placed_ycbcr_set *)bindings->ycbcr[point];
    const uint32_t buffer = 0;
    if (set)
        device->vk.CmdSetDescriptorBufferOffsetsEXT(bindings->handle, pipeline_bind_points[point], set->base.handle,
                                                    device->backend->layout.set_count, 1, &buffer, &set->offset);
}
