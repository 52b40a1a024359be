#include "backend/backend.h"

static const struct backend_operations *const backends[] = {
    [BACKEND_BUFFERS] = &buffers_backend,
    [BACKEND_SETS] = &sets_backend,
};

uint64_t backend_choose_features(const struct device *device, uint64_t enabled)
{
    return FEATURES_REQUIRED | backends[device->mode.backend]->choose_features(device, enabled);
}

static VkResult backend_try(struct device *device)
{
    const struct backend_operations *ops = backends[device->mode.backend];
    struct backend *backend = device_allocate(device, ops->size);
    if (!backend)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->backend = backend;
    backend->ops = ops;
    backend->heap_usage = VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    backend->heap_access = VK_ACCESS_2_SHADER_STORAGE_READ_BIT;
    backend->buffer_format =
        (struct buffer_format){.known = {true, true}, .size_mask = UINT32_MAX, .address_mask = UINT64_MAX};
    os_mutex_init(&backend->roots.mutex);
    root_cache_init(device, &backend->root_cache);
    buffer_map_init(device, &backend->buffer_map);
    heap_layout_describe(device, &backend->layout);
    /* Generated commands need equal state to be the same root set, and their tokens need all 128 bytes. */
    backend->streams_tails = backend->layout.push_range.size < SHIM_PUSH_DATA_SIZE &&
                             !(device->extensions & EXTENSION(EXT_device_generated_commands));
    return ops->init(device);
}

VkResult backend_create(struct device *device)
{
    VkResult result = backend_try(device);
    if (result != VK_ERROR_FEATURE_NOT_PRESENT)
        return result;
    backend_destroy(device);
    /* The opaque data of images has another meaning in table mode. */
    if (device->capture_replay || !mode_fall_back_to_table(&device->mode, device->driver))
        return DEVICE_FAIL(device, VK_ERROR_INITIALIZATION_FAILED,
                           "the driver cannot lay direct mode's arrays over a heap: set mode to table");
    return backend_try(device);
}

void backend_destroy(struct device *device)
{
    struct backend *backend = device->backend;
    if (!backend)
        return;
    backend->ops->finish(device);
    root_cache_finish(device, &backend->root_cache);
    buffer_map_finish(device, &backend->buffer_map);
    root_pool_finish(device, &backend->roots);
    table_finish(device, &backend->table);
    device_buffer_finish(device, &backend->buffer);
    heap_layout_finish(device, &backend->layout);
    device_free(device, backend);
    device->backend = NULL;
}
