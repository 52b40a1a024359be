#include "target.h"

/* Stored binaries stay valid from release to release. Raise this only if sets, bindings, descriptor formats or the
 * root record change, so that code compiled earlier would read the wrong bytes. */
#define SHADER_INTERFACE_VERSION 1u

static const struct {
    uint64_t feature;
    enum rewrite_feature bit;
} useful_features[] = {
    {FEATURE(shaderInt8), REWRITE_FEATURE_INT8},
    {FEATURE(shaderInt16), REWRITE_FEATURE_INT16},
    {FEATURE(shaderInt64), REWRITE_FEATURE_INT64},
    {FEATURE(shaderFloat16), REWRITE_FEATURE_FLOAT16},
    {FEATURE(storageBuffer8BitAccess), REWRITE_FEATURE_STORAGE_8BIT},
    {FEATURE(storageBuffer16BitAccess), REWRITE_FEATURE_STORAGE_16BIT},
    {FEATURE(uniformAndStorageBuffer8BitAccess), REWRITE_FEATURE_UNIFORM_8BIT},
    {FEATURE(uniformAndStorageBuffer16BitAccess), REWRITE_FEATURE_UNIFORM_16BIT},
    {FEATURE(workgroupMemoryExplicitLayout8BitAccess), REWRITE_FEATURE_WORKGROUP_8BIT},
    {FEATURE(workgroupMemoryExplicitLayout16BitAccess), REWRITE_FEATURE_WORKGROUP_16BIT},
    {FEATURE(shaderInputAttachmentArrayNonUniformIndexing), REWRITE_FEATURE_NONUNIFORM_INPUT_ATTACHMENTS},
};

uint64_t target_get_useful_features(void)
{
    uint64_t set = 0;
    for (uint32_t i = 0; i < ARRAY_LENGTH(useful_features); i++)
        set |= useful_features[i].feature;
    return set;
}

enum rewrite_input_attachments target_choose_input_attachments(const struct device *device)
{
    if (device->driver->id == VK_DRIVER_ID_MESA_TURNIP)
        return REWRITE_INPUT_ATTACHMENTS_BY_DECORATION;
    return device->features & FEATURE(shaderInputAttachmentArrayDynamicIndexing)
               ? REWRITE_INPUT_ATTACHMENTS_INDEXED
               : REWRITE_INPUT_ATTACHMENTS_UNSUPPORTED;
}

/* Some compilers read a constant buffer's descriptor as a storage buffer's. That works unaided only where the driver
 * gives both the same bytes. */
static bool target_needs_uniform_as_storage(const struct device *device)
{
    const VkPhysicalDeviceLimits *limits = &device->driver->properties.limits;
    return device->mode.direct_resources &&
           limits->minUniformBufferOffsetAlignment >= limits->minStorageBufferOffsetAlignment &&
           !buffer_format_is_shared(device);
}

void target_describe(struct device *device)
{
    const VkPhysicalDeviceLimits *limits = &device->driver->properties.limits;
    struct rewrite_target *target = &device->target;
    *target = rewrite_default_target();
    target->features = 0;
    for (uint32_t i = 0; i < ARRAY_LENGTH(useful_features); i++) {
        if (device->features & useful_features[i].feature)
            target->features |= useful_features[i].bit;
    }
    target->uniform_alignment = (uint32_t)limits->minUniformBufferOffsetAlignment;
    target->storage_alignment = (uint32_t)limits->minStorageBufferOffsetAlignment;
    target->max_uniform_range = limits->maxUniformBufferRange;
    if (!device->heaps)
        return;

    target->direct_resources = device->mode.direct_resources;
    target->direct_samplers = device->mode.direct_samplers;
    target->uniform_as_storage = target_needs_uniform_as_storage(device);
    /* Lavapipe 26.2.6 does, and 25.0.7, which reports Vulkan 1.4.305, does not. Those between are untested. */
    target->runs_idle_blocks = device->driver->id == VK_DRIVER_ID_MESA_LLVMPIPE &&
                               device->driver->properties.apiVersion > VK_MAKE_API_VERSION(0, 1, 4, 305);
    target->sampler_size = (uint32_t)device->mode.properties.samplerDescriptorSize;
    target->image_size = (uint32_t)device->mode.properties.imageDescriptorSize;
    target->buffer_size = (uint32_t)device->mode.properties.bufferDescriptorSize;
    target->input_attachment_stride = device->layout.input_attachment_stride;
    target->input_attachments = target_choose_input_attachments(device);
    target->push_constant_size = device->layout.push_range.size;
    target->ycbcr_set = device->layout.set_count;
    target->ycbcr_slots = YCBCR_SLOTS;
}

uint64_t target_hash(const struct device *device)
{
    const struct rewrite_target *target = &device->target;
    const uint32_t facts[] = {
        target->direct_resources,
        target->direct_samplers,
        target->uniform_as_storage,
        target->input_attachment_stride,
        target->push_constant_size,
        (device->features & FEATURE(robustBufferAccess)) != 0,
        (device->features & FEATURE(nullDescriptor)) != 0,
    };
    uint64_t hash = hash_bytes(SHADER_INTERFACE_VERSION, facts, sizeof(facts));
    return hash_bytes(hash, device->table.capacities, sizeof(device->table.capacities));
}
