#include "backend/buffers/buffers.h"

#include "gpu/quirks.h"

#define FIRST_ROOT_BLOCKS 256u
#define MAX_FIXED_ROOT_BLOCKS 16384u

VkDeviceSize buffers_get_budget(const struct device *device)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *limits = &device->driver->descriptor_buffer;
    /* Half of each address space stays for the application, and the mapping must not crowd a 32-bit process. */
    VkDeviceSize space =
        MIN(limits->samplerDescriptorBufferAddressSpaceSize, limits->resourceDescriptorBufferAddressSpaceSize);
    space = MIN(space, limits->descriptorBufferAddressSpaceSize) / 2;
    space = MIN(space, limits->maxResourceDescriptorBufferRange);
    return MIN(space, MAX(sizeof(void *) > 4 ? 256 * MIB : 64 * MIB, table_get_budget(device, 0) / 5 * 8));
}

static uint64_t buffers_choose_features(const struct device *device, uint64_t enabled)
{
    (void)enabled;
    uint64_t wanted = FEATURE(descriptorBuffer) | FEATURE(shaderInputAttachmentArrayDynamicIndexing);
    if (device->mode.direct_resources)
        wanted |= FEATURES_FOR_DIRECT_RESOURCES;
    if (device->mode.direct_samplers)
        wanted |= FEATURE(descriptorBindingVariableDescriptorCount);
    if (device->mode.direct_resources && device->capture_replay)
        wanted |= FEATURE(descriptorBufferCaptureReplay);
    return wanted;
}

static void buffers_choose_flags(struct device *device)
{
    struct buffers *buffers = buffers_of(device);
    if (device->mode.direct_resources)
        buffers->heap_binding_usage |= VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
    if (device->mode.direct_samplers)
        buffers->heap_binding_usage |= VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT;
    buffers->base.heap_usage |= buffers->heap_binding_usage;
    /* Table mode needs this bit too: the host may fill a table slot after the submission. */
    buffers->base.heap_access |= VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT;
    buffers->base.pipeline_flags = VK_PIPELINE_CREATE_2_DESCRIPTOR_BUFFER_BIT_EXT;
}

/* Root sets can leave the device's first buffer only if the driver can bind one more. */
static void buffers_size_roots(const struct device *device, struct root_pool *pool)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *limits = &device->driver->descriptor_buffer;
    VkDeviceSize alignment =
        MAX(limits->descriptorBufferOffsetAlignment, device->driver->properties.limits.minUniformBufferOffsetAlignment);
    alignment = MAX(alignment, 16);
    pool->entry_size = (uint32_t)align_up(buffers_of(device)->root_size, alignment);
    bool describes_heaps = quirk_applies(device->driver, QUIRK_GATHERS_DESCRIPTORS) ||
                           (!device->mode.direct_resources && quirk_applies(device->driver, QUIRK_CHECKS_IN_CODE));
    if (device->backend->layout.push_range.size < SHIM_PUSH_DATA_SIZE || mode_binds_attachments(&device->mode) ||
        describes_heaps) {
        pool->has_records = true;
        pool->record_offset = pool->entry_size;
        pool->entry_size += (uint32_t)align_up(sizeof(struct shim_root_record), alignment);
    }

    uint32_t bound = 1u + device->mode.direct_resources + device->mode.direct_samplers;
    pool->can_grow = limits->maxDescriptorBufferBindings > bound &&
                     limits->maxResourceDescriptorBufferBindings > (device->mode.direct_resources ? bound : 1);
    pool->usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
    VkDeviceSize fitting = MIN(buffers_get_budget(device) / 4, 32 * MIB) / (pool->entry_size * ROOT_BLOCK_ENTRIES);
    pool->first_block_count = pool->can_grow ? FIRST_ROOT_BLOCKS : (uint32_t)MIN(fitting, MAX_FIXED_ROOT_BLOCKS);
}

static VkResult buffers_init(struct device *device)
{
    struct backend *backend = device->backend;
    buffers_choose_flags(device);
    VkResult result = buffers_create_layout(device);
    if (result != VK_SUCCESS)
        return result;

    buffers_size_roots(device, &backend->roots);
    VkDeviceSize ycbcr_offset = align_up(buffers_of(device)->table_size, DEVICE_BUFFER_ALIGNMENT);
    VkDeviceSize root_offset = ycbcr_offset + buffers_get_ycbcr_region_size(device);
    result = device_buffer_init(device, &backend->buffer, root_offset + root_pool_get_region_size(&backend->roots),
                                backend->roots.usage | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT);
    if (result == VK_SUCCESS)
        result = table_init(device, &backend->table);
    if (result == VK_SUCCESS)
        result = buffers_init_ycbcr_region(device, ycbcr_offset);
    if (result == VK_SUCCESS)
        result = root_pool_init_region(device, &backend->roots, &backend->buffer, root_offset);
    if (result != VK_SUCCESS)
        return result;

    if (device->features & FEATURE(nullDescriptor))
        buffers_put_null_descriptors(device);
    if (device->mode.direct_resources)
        buffers_find_buffer_format(device);
    return VK_SUCCESS;
}

static void buffers_finish(struct device *device)
{
    slot_pool_finish(&buffers_of(device)->ycbcr_units, device->allocator);
}

const struct backend_operations buffers_backend = {
    .size = sizeof(struct buffers),
    .choose_features = buffers_choose_features,
    .init = buffers_init,
    .finish = buffers_finish,
    .put_image = buffers_put_image,
    .put_texels = buffers_put_texels,
    .drop_texels = buffers_drop_texels,
    .create_ycbcr_set = buffers_create_ycbcr_set,
    .put_ycbcr = buffers_put_ycbcr,
    .destroy_ycbcr_set = buffers_destroy_ycbcr_set,
    .write_root = buffers_write_root,
    .bind = buffers_bind,
    .bind_ycbcr = buffers_bind_ycbcr,
    .direct = &buffers_direct_operations,
};
