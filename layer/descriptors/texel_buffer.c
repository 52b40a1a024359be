#include "descriptors/texel_buffer.h"

#include "backend/backend.h"
#include "base/handle_map.h"
#include "base/object_key.h"

struct texel_buffers {
    struct handle_map windows; /* by the hash of their shape; guarded by the buffer map's lock */
};

/* A device has one window of each shape. */
struct window_shape {
    VkDeviceAddressRangeEXT range;
    uint32_t format;
    uint32_t type;
};

struct window {
    struct window_shape shape;
    uint64_t hash;
    uint32_t references;
    uint32_t slot;
    struct texel_view view;
};

/* Buffers may alias, and a descriptor does not say which one it means. So every buffer around it holds its window. */
struct window_reference {
    struct keyed_object keyed;
    struct window *window;
};

/* ---- Lifetimes ---- */

static void window_release(struct device *device, struct window *window)
{
    if (--window->references > 0)
        return;
    struct handle_map *windows = &device->texel_buffers->windows;
    if (handle_map_find(windows, window->hash) == window)
        handle_map_remove(windows, window->hash);
    device->backend->ops->drop_texels(device, &window->view);
    os_mutex_lock(&device->mutex);
    table_release_slot(&device->backend->table, window->shape.type, window->slot);
    os_mutex_unlock(&device->mutex);
    device_free(device, window);
}

static void window_reference_destroy(void *device, void *reference)
{
    window_release(device, ((struct window_reference *)reference)->window);
    device_free(device, reference);
}

void texel_buffers_release_windows(struct device *device, struct mapped_buffer *buffer)
{
    keyed_set_finish(&buffer->windows, window_reference_destroy, device);
    buffer->windows = (struct keyed_set){0};
}

VkResult texel_buffers_create(struct device *device)
{
    device->texel_buffers = device_allocate(device, sizeof(*device->texel_buffers));
    if (!device->texel_buffers)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    handle_map_init(&device->texel_buffers->windows, device->allocator);
    return VK_SUCCESS;
}

void texel_buffers_destroy(struct device *device)
{
    if (!device->texel_buffers)
        return;
    const struct buffer_map *map = &device->backend->buffer_map;
    for (uint32_t i = 0; i < map->extent_count; i++)
        texel_buffers_release_windows(device, map->extents[i].buffer);
    handle_map_finish(&device->texel_buffers->windows, NULL, NULL);
    device_free(device, device->texel_buffers);
}

/* ---- Descriptors ---- */

struct texel_request {
    VkDescriptorType type;
    VkFormat format;
    VkDeviceAddressRangeEXT range; /* whole texels */
    uint32_t texel_size;
    struct buffer_search buffers; /* around the range */
    struct mapped_buffer *oldest;
    struct window_shape shape;
    struct object_key key;
};

/* The lowest address in the buffer that is a whole number of texels before `address`, and where a view may start. */
static VkDeviceAddress window_find_base(VkDeviceAddress start, VkDeviceAddress address, uint64_t texel_size,
                                        uint64_t alignment)
{
    VkDeviceAddress base = align_up(start, alignment);
    for (uint32_t i = 0; i < texel_size && base <= address; i++, base += alignment) {
        if ((address - base) % texel_size == 0)
            return base;
    }
    /* No aligned address will do, but one that is misaligned exactly as the application's is as valid as that. */
    return start + (address - start) % (texel_size * alignment);
}

/* A window is as wide as the driver allows. Where that is less than the buffer, windows start at even steps: the
 * longest step for which one holds the whole range. */
static VkDeviceAddressRangeEXT window_choose_range(const struct device *device, const struct mapped_buffer *buffer,
                                                   const struct texel_request *request)
{
    const VkPhysicalDeviceLimits *limits = &device->driver->properties.limits;
    uint64_t texel_size = request->texel_size;
    uint64_t alignment = limits->minTexelBufferOffsetAlignment;
    uint64_t max_count = MIN(limits->maxTexelBufferElements, UINT32_MAX / texel_size);

    VkDeviceAddress base = window_find_base(buffer->address, request->range.address, texel_size, alignment);
    uint64_t first = (request->range.address - base) / texel_size;
    uint64_t count = request->range.size / texel_size;
    uint64_t step = UINT64_C(1) << 32;
    while (step >= alignment && (first & (step - 1)) + count > max_count)
        step /= 2;
    uint64_t skipped = step >= alignment ? first & ~(step - 1) : first;

    VkDeviceAddress start = base + skipped * texel_size;
    uint64_t available = (buffer->address + buffer->size - start) / texel_size;
    return (VkDeviceAddressRangeEXT){start, MIN(available, max_count) * texel_size};
}

/* Chooses the window by the oldest buffer around the range, so that a descriptor's bytes stay the same while aliases
 * come and go. Returns false if there is no such buffer. */
static bool request_choose_window(const struct device *device, struct texel_request *request)
{
    VkBufferUsageFlags2 usage = request->type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
                                    ? VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT
                                    : VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT;
    request->buffers = buffer_map_search(&device->backend->buffer_map, request->range, usage);
    request->oldest = buffer_search_find_oldest(request->buffers);
    if (!request->oldest)
        return false;
    request->shape =
        (struct window_shape){window_choose_range(device, request->oldest, request), request->format, request->type};
    request->key.size = 0;
    object_key_append(&request->key, &request->shape, sizeof(request->shape));
    return true;
}

/* Null unless every buffer around the range holds the window. */
static const struct window *request_find_held_window(const struct texel_request *request)
{
    const struct window_reference *reference = NULL;
    const struct mapped_buffer *buffer;
    for (struct buffer_search search = request->buffers; (buffer = buffer_search_next(&search));) {
        reference = keyed_set_find(&buffer->windows, &request->key);
        if (!reference)
            return NULL;
    }
    return reference ? reference->window : NULL;
}

static VkResult window_acquire(struct device *device, const struct texel_request *request, struct window **acquired)
{
    const struct window_shape *shape = &request->shape;
    struct handle_map *windows = &device->texel_buffers->windows;
    uint64_t hash = hash_bytes(0, shape, sizeof(*shape));
    struct window *existing = handle_map_find(windows, hash);
    if (existing && !memcmp(&existing->shape, shape, sizeof(*shape))) {
        existing->references++;
        *acquired = existing;
        return VK_SUCCESS;
    }

    struct window *window = device_allocate(device, sizeof(*window));
    if (!window)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *window = (struct window){.shape = *shape, .hash = hash, .references = 1};
    /* The slot follows from the shape, for the sake of capture and replay. */
    os_mutex_lock(&device->mutex);
    VkResult result = table_take_slot(device, &device->backend->table, shape->type, &hash, &window->slot);
    os_mutex_unlock(&device->mutex);
    if (result != VK_SUCCESS) {
        device_free(device, window);
        return result;
    }
    window->view = (struct texel_view){.type = shape->type, .format = shape->format, .range = shape->range};
    result = device->backend->ops->put_texels(device, window->slot, request->oldest, &window->view);
    if (result == VK_SUCCESS && !existing)
        result = handle_map_insert(windows, hash, window);
    if (result != VK_SUCCESS) {
        window_release(device, window);
        return result;
    }
    *acquired = window;
    return VK_SUCCESS;
}

/* Makes every buffer around the range hold the window. Needs the write lock. */
static VkResult request_hold_window(struct device *device, struct texel_request *request, uint32_t *slot)
{
    if (!request_choose_window(device, request))
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                           "the texel buffer descriptor at 0x%llx, of %llu bytes, lies in no buffer with that usage",
                           (unsigned long long)request->range.address, (unsigned long long)request->range.size);
    struct window *window;
    VkResult result = window_acquire(device, request, &window);
    if (result != VK_SUCCESS)
        return result;

    struct mapped_buffer *buffer;
    for (struct buffer_search search = request->buffers; (buffer = buffer_search_next(&search));) {
        if (keyed_set_find(&buffer->windows, &request->key))
            continue;
        struct window_reference *reference = keyed_object_create(&request->key, sizeof(*reference), device->allocator);
        if (!reference) {
            result = VK_ERROR_OUT_OF_HOST_MEMORY;
            break;
        }
        reference->window = window;
        window->references++;
        keyed_set_add(&buffer->windows, &reference->keyed);
    }
    *slot = window->slot;
    window_release(device, window);
    return result;
}

VkResult texel_buffers_describe(struct device *device, VkDescriptorType type,
                                const VkTexelBufferDescriptorInfoEXT *info, struct shim_texel_descriptor *descriptor)
{
    struct texel_request request;
    request.texel_size = format_get_texel_size(info->format);
    if (request.texel_size == 0)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "format %u is not one for texel buffers", (unsigned)info->format);
    uint32_t count = (uint32_t)MIN(info->addressRange.size / request.texel_size,
                                   device->driver->properties.limits.maxTexelBufferElements);
    request.shape = (struct window_shape){0};
    request.type = type;
    request.format = info->format;
    request.range = (VkDeviceAddressRangeEXT){info->addressRange.address, (VkDeviceSize)count * request.texel_size};
    *descriptor = (struct shim_texel_descriptor){.element_count = count};
    if (count == 0)
        return VK_SUCCESS;

    struct os_rwlock *lock = &device->backend->buffer_map.lock;
    os_rwlock_lock_read(lock);
    const struct window *window = request_choose_window(device, &request) ? request_find_held_window(&request) : NULL;
    if (window)
        descriptor->slot = window->slot;
    os_rwlock_unlock_read(lock);

    if (!descriptor->slot) {
        os_rwlock_lock_write(lock);
        VkResult result = request_hold_window(device, &request, &descriptor->slot);
        os_rwlock_unlock_write(lock);
        if (result != VK_SUCCESS)
            return result;
    }
    descriptor->first_element = (uint32_t)((request.range.address - request.shape.range.address) / request.texel_size);
    return VK_SUCCESS;
}
