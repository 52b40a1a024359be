#include "descriptors/texel_buffer.h"

#include "backend/backend.h"
#include "base/handle_map.h"
#include "base/object_key.h"
#include "gpu/object_memory.h"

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
};

/* Buffers may alias, and a descriptor does not say which one it means. So every buffer around it holds its window. */
struct window_reference {
    struct keyed_object keyed;
    struct window *window;
};

struct texel_buffer {
    VkDeviceAddress address; /* 0 until the application asks for it */
    VkDeviceSize size;
    VkBufferUsageFlags2 usage;
    uint64_t serial;
    struct keyed_set windows;
};

struct texel_extent {
    VkDeviceAddress start;
    VkDeviceAddress reach; /* the highest end among this buffer and those before it */
    struct texel_buffer *buffer;
};

/* ---- Buffers by address ---- */

/* Counts the buffers that start at or before `address`. */
static uint32_t extents_count_up_to(const struct texel_buffers *all, VkDeviceAddress address)
{
    uint32_t low = 0;
    uint32_t high = all->extent_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (all->extents[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Restores `reach` after a change at `first`. Once an entry comes out as it was, so would all after it. */
static void extents_update_reach(struct texel_buffers *all, uint32_t first)
{
    VkDeviceAddress reach = first ? all->extents[first - 1].reach : 0;
    for (uint32_t i = first; i < all->extent_count; i++) {
        reach = MAX(reach, all->extents[i].start + all->extents[i].buffer->size);
        if (i > first && all->extents[i].reach == reach)
            break;
        all->extents[i].reach = reach;
    }
}

static VkResult extents_reserve(struct device *device, struct texel_buffers *all)
{
    if (all->buffer_count < all->capacity)
        return VK_SUCCESS;
    uint32_t capacity = MAX(all->capacity * 2, 16);
    struct texel_extent *extents = device_allocate(device, capacity * sizeof(*extents));
    if (!extents)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (all->extent_count)
        memcpy(extents, all->extents, all->extent_count * sizeof(*extents));
    device_free(device, all->extents);
    all->extents = extents;
    all->capacity = capacity;
    return VK_SUCCESS;
}

VkResult texel_buffers_add(struct device *device, VkBuffer handle, VkDeviceSize size, VkBufferUsageFlags2 usage,
                           const VkAllocationCallbacks *allocator)
{
    struct texel_buffers *all = device->texel_buffers;
    struct texel_buffer *buffer = object_memory_allocate(device, allocator, sizeof(*buffer));
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    buffer->size = size;
    buffer->usage = usage;

    os_rwlock_lock_write(&all->lock);
    VkResult result = extents_reserve(device, all);
    if (result == VK_SUCCESS)
        result = handle_map_insert(&all->by_handle, HANDLE_KEY(handle), buffer);
    if (result == VK_SUCCESS)
        all->buffer_count++;
    else
        object_memory_free(buffer);
    os_rwlock_unlock_write(&all->lock);
    return result;
}

void texel_buffers_set_address(struct device *device, VkBuffer handle, VkDeviceAddress address)
{
    struct texel_buffers *all = device->texel_buffers;
    struct texel_buffer *buffer = handle_map_find(&all->by_handle, HANDLE_KEY(handle));
    if (!buffer || !address)
        return;
    os_rwlock_lock_write(&all->lock);
    if (!buffer->address) {
        buffer->address = address;
        buffer->serial = ++all->last_serial;
        uint32_t index = extents_count_up_to(all, address);
        memmove(&all->extents[index + 1], &all->extents[index], (all->extent_count++ - index) * sizeof(*all->extents));
        all->extents[index] = (struct texel_extent){.start = address, .buffer = buffer};
        extents_update_reach(all, index);
    }
    os_rwlock_unlock_write(&all->lock);
}

static void window_release(struct device *device, struct window *window)
{
    if (--window->references > 0)
        return;
    struct handle_map *windows = &device->texel_buffers->windows;
    if (handle_map_find(windows, window->hash) == window)
        handle_map_remove(windows, window->hash);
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

static void texel_buffer_destroy(void *device, void *buffer)
{
    keyed_set_finish(&((struct texel_buffer *)buffer)->windows, window_reference_destroy, device);
    object_memory_free(buffer);
}

void texel_buffers_remove(struct device *device, VkBuffer handle)
{
    struct texel_buffers *all = device->texel_buffers;
    struct texel_buffer *buffer = handle_map_remove(&all->by_handle, HANDLE_KEY(handle));
    if (!buffer)
        return;
    os_rwlock_lock_write(&all->lock);
    if (buffer->address) {
        uint32_t index = extents_count_up_to(all, buffer->address) - 1;
        while (all->extents[index].buffer != buffer)
            index--;
        memmove(&all->extents[index], &all->extents[index + 1], (--all->extent_count - index) * sizeof(*all->extents));
        extents_update_reach(all, index);
    }
    all->buffer_count--;
    texel_buffer_destroy(device, buffer);
    os_rwlock_unlock_write(&all->lock);
}

VkResult texel_buffers_create(struct device *device)
{
    struct texel_buffers *all = device_allocate(device, sizeof(*all));
    if (!all)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->texel_buffers = all;
    handle_map_init(&all->by_handle, device->allocator);
    handle_map_init(&all->windows, device->allocator);
    os_rwlock_init(&all->lock);
    return VK_SUCCESS;
}

void texel_buffers_destroy(struct device *device)
{
    struct texel_buffers *all = device->texel_buffers;
    if (!all)
        return;
    handle_map_finish(&all->by_handle, texel_buffer_destroy, device);
    handle_map_finish(&all->windows, NULL, NULL);
    device_free(device, all->extents);
    os_rwlock_finish(&all->lock);
    device_free(device, all);
}

/* ---- Descriptors ---- */

struct texel_request {
    VkDescriptorType type;
    VkFormat format;
    VkDeviceAddressRangeEXT range; /* whole texels */
    uint32_t texel_size;
    uint32_t candidates; /* how many extents start early enough to contain the range */
    struct window_shape shape;
    struct object_key key;
};

/* Steps to the next buffer that contains the range. `cursor` starts at request->candidates. */
static struct texel_buffer *request_next_buffer(const struct texel_buffers *all, const struct texel_request *request,
                                                uint32_t *cursor)
{
    VkBufferUsageFlags2 usage = request->type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
                                    ? VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT
                                    : VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT;
    VkDeviceAddress end = request->range.address + request->range.size;
    while (*cursor > 0 && all->extents[*cursor - 1].reach >= end) {
        struct texel_buffer *buffer = all->extents[--*cursor].buffer;
        if (buffer->address + buffer->size >= end && (buffer->usage & usage))
            return buffer;
    }
    return NULL;
}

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
static VkDeviceAddressRangeEXT window_choose_range(const struct device *device, const struct texel_buffer *buffer,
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
    const struct texel_buffers *all = device->texel_buffers;
    request->candidates = extents_count_up_to(all, request->range.address);
    const struct texel_buffer *oldest = NULL;
    const struct texel_buffer *buffer;
    for (uint32_t cursor = request->candidates; (buffer = request_next_buffer(all, request, &cursor));) {
        if (!oldest || buffer->serial < oldest->serial)
            oldest = buffer;
    }
    if (!oldest)
        return false;
    request->shape =
        (struct window_shape){window_choose_range(device, oldest, request), request->format, request->type};
    request->key.size = 0;
    object_key_append(&request->key, &request->shape, sizeof(request->shape));
    return true;
}

/* Null unless every buffer around the range holds the window. */
static const struct window *request_find_held_window(const struct texel_buffers *all,
                                                     const struct texel_request *request)
{
    const struct window_reference *reference = NULL;
    const struct texel_buffer *buffer;
    for (uint32_t cursor = request->candidates; (buffer = request_next_buffer(all, request, &cursor));) {
        reference = keyed_set_find(&buffer->windows, &request->key);
        if (!reference)
            return NULL;
    }
    return reference ? reference->window : NULL;
}

static VkResult window_acquire(struct device *device, const struct window_shape *shape, struct window **acquired)
{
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
    result = device->backend->ops->put_texels(device, window->slot,
                                              &(struct texel_view){shape->type, shape->format, shape->range});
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
    struct texel_buffers *all = device->texel_buffers;
    if (!request_choose_window(device, request))
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                           "the texel buffer descriptor at 0x%llx, of %llu bytes, lies in no buffer with that usage",
                           (unsigned long long)request->range.address, (unsigned long long)request->range.size);
    struct window *window;
    VkResult result = window_acquire(device, &request->shape, &window);
    if (result != VK_SUCCESS)
        return result;

    struct texel_buffer *buffer;
    for (uint32_t cursor = request->candidates; (buffer = request_next_buffer(all, request, &cursor));) {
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

    struct texel_buffers *all = device->texel_buffers;
    os_rwlock_lock_read(&all->lock);
    const struct window *window =
        request_choose_window(device, &request) ? request_find_held_window(all, &request) : NULL;
    if (window)
        descriptor->slot = window->slot;
    os_rwlock_unlock_read(&all->lock);

    if (!descriptor->slot) {
        os_rwlock_lock_write(&all->lock);
        VkResult result = request_hold_window(device, &request, &descriptor->slot);
        os_rwlock_unlock_write(&all->lock);
        if (result != VK_SUCCESS)
            return result;
    }
    descriptor->first_element = (uint32_t)((request.range.address - request.shape.range.address) / request.texel_size);
    return VK_SUCCESS;
}
