#include "backend/sets/sets.h"

#define FIRST_ROOT_BLOCKS 64u

static uint64_t sets_choose_features(const struct device *device, uint64_t enabled)
{
    /* The application's robustness comes first. Its texel buffers then go without: see late_set.c. */
    if (!device->driver->indexing.robustBufferAccessUpdateAfterBind &&
        (enabled & (FEATURE(robustBufferAccess) | FEATURE(pipelineRobustness))))
        return FEATURES_FOR_SETS & ~FEATURES_FOR_LATE_TEXEL_BUFFERS;
    return FEATURES_FOR_SETS;
}

static VkResult sets_init(struct device *device)
{
    struct backend *backend = device->backend;
    backend->names_buffers = true;
    backend->layout_variant = LAYOUT_VARIANT_SETS;
    /* Binding a set for each push would cost more than the draw. */
    if (backend->streams_tails)
        backend->layout.push_data_size = SHIM_TAIL_ADDRESS_OFFSET;
    backend->layout.set_count = SHIM_SET_TABLE + 1;

    /* An entry is only a root record, or a tail of push data, which is smaller. */
    struct root_pool *roots = &backend->roots;
    VkDeviceSize alignment = MAX(device->driver->properties.limits.minUniformBufferOffsetAlignment, 16);
    roots->entry_size = (uint32_t)align_up(sizeof(struct shim_root_record), alignment);
    roots->has_records = true;
    roots->first_block_count = FIRST_ROOT_BLOCKS;
    roots->can_grow = true;

    VkResult result =
        device_buffer_init(device, &backend->buffer, root_pool_get_region_size(roots),
                           VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
    if (result == VK_SUCCESS)
        result = root_pool_init_region(device, roots, &backend->buffer, 0);
    if (result == VK_SUCCESS)
        result = sets_create_root_layout(device);
    if (result == VK_SUCCESS)
        result = sets_create_table(device);
    return result == VK_SUCCESS ? heap_layout_create_handle(device, &backend->layout) : result;
}

static void sets_finish(struct device *device)
{
    sets_destroy_root_pools(device);
    sets_destroy_table(device);
}

const struct backend_operations sets_backend = {
    .size = sizeof(struct sets),
    .choose_features = sets_choose_features,
    .init = sets_init,
    .finish = sets_finish,
    .put_image = sets_put_image,
    .put_texels = sets_put_texels,
    .drop_texels = sets_drop_texels,
    .create_ycbcr_set = sets_create_ycbcr_set,
    .put_ycbcr = sets_put_ycbcr,
    .destroy_ycbcr_set = sets_destroy_ycbcr_set,
    .write_root = sets_write_root,
    .bind = sets_bind,
    .bind_ycbcr = sets_bind_ycbcr,
};
