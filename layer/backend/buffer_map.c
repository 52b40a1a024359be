#include "backend/buffer_map.h"

#include "gpu/object_memory.h"

void buffer_map_init(const struct device *device, struct buffer_map *map)
{
    handle_map_init(&map->by_handle, device->allocator);
    os_mutex_init(&map->reference_mutex);
    os_rwlock_init(&map->lock);
}

void buffer_map_finish(const struct device *device, struct buffer_map *map)
{
    handle_map_finish(&map->by_handle, object_memory_free_value, NULL);
    device_free(device, map->extents);
    os_mutex_finish(&map->reference_mutex);
    os_rwlock_finish(&map->lock);
}

/* Counts the buffers that start at or before `address`. */
static uint32_t extents_count_up_to(const struct buffer_map *map, VkDeviceAddress address)
{
    uint32_t low = 0;
    uint32_t high = map->extent_count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (map->extents[middle].start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Restores `reach` after a change at `first`. Once an entry comes out as it was, so would all after it. */
static void extents_update_reach(struct buffer_map *map, uint32_t first)
{
    VkDeviceAddress reach = first ? map->extents[first - 1].reach : 0;
    for (uint32_t i = first; i < map->extent_count; i++) {
        reach = MAX(reach, map->extents[i].start + map->extents[i].buffer->size);
        if (i > first && map->extents[i].reach == reach)
            break;
        map->extents[i].reach = reach;
    }
}

static VkResult extents_reserve(const struct device *device, struct buffer_map *map)
{
    if (map->buffer_count < map->capacity)
        return VK_SUCCESS;
    uint32_t capacity = MAX(map->capacity * 2, 16);
    struct buffer_extent *extents = device_allocate(device, capacity * sizeof(*extents));
    if (!extents)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    if (map->extent_count)
        memcpy(extents, map->extents, map->extent_count * sizeof(*extents));
    device_free(device, map->extents);
    map->extents = extents;
    map->capacity = capacity;
    return VK_SUCCESS;
}

VkResult buffer_map_add(const struct device *device, struct buffer_map *map, VkBuffer handle, VkDeviceSize size,
                        VkBufferUsageFlags2 usage, const VkAllocationCallbacks *allocator)
{
    struct mapped_buffer *buffer = object_memory_allocate(device, allocator, sizeof(*buffer));
    if (!buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *buffer = (struct mapped_buffer){.handle = handle, .size = size, .usage = usage, .references = 1};

    os_rwlock_lock_write(&map->lock);
    VkResult result = extents_reserve(device, map);
    if (result == VK_SUCCESS)
        result = handle_map_insert(&map->by_handle, HANDLE_KEY(handle), buffer);
    if (result == VK_SUCCESS)
        map->buffer_count++;
    else
        object_memory_free(buffer);
    os_rwlock_unlock_write(&map->lock);
    return result;
}

void buffer_map_set_memory(struct buffer_map *map, VkBuffer handle, VkDeviceMemory memory)
{
    struct mapped_buffer *buffer = handle_map_find(&map->by_handle, HANDLE_KEY(handle));
    if (!buffer)
        return;
    os_rwlock_lock_write(&map->lock);
    buffer->memory = memory;
    os_rwlock_unlock_write(&map->lock);
}

void buffer_map_set_address(struct buffer_map *map, VkBuffer handle, VkDeviceAddress address)
{
    struct mapped_buffer *buffer = handle_map_find(&map->by_handle, HANDLE_KEY(handle));
    if (!buffer || !address)
        return;
    os_rwlock_lock_write(&map->lock);
    if (!buffer->serial) {
        buffer->address = address;
        buffer->serial = ++map->last_serial;
        uint32_t index = extents_count_up_to(map, address);
        memmove(&map->extents[index + 1], &map->extents[index], (map->extent_count++ - index) * sizeof(*map->extents));
        map->extents[index] = (struct buffer_extent){.start = address, .buffer = buffer};
        extents_update_reach(map, index);
    }
    os_rwlock_unlock_write(&map->lock);
}

void buffer_map_unlink(struct buffer_map *map, struct mapped_buffer *buffer)
{
    if (!buffer->address)
        return;
    uint32_t index = extents_count_up_to(map, buffer->address) - 1;
    while (map->extents[index].buffer != buffer)
        index--;
    memmove(&map->extents[index], &map->extents[index + 1], (--map->extent_count - index) * sizeof(*map->extents));
    extents_update_reach(map, index);

    uint32_t before_end = extents_count_up_to(map, buffer->address + buffer->size - 1);
    buffer->was_aliased = before_end > 0 && map->extents[before_end - 1].reach > buffer->address;
    buffer->address = 0;
}

/* ---- Lifetimes ---- */

void buffer_map_retire(const struct device *device, struct buffer_map *map, struct mapped_buffer *buffer)
{
    handle_map_remove(&map->by_handle, HANDLE_KEY(buffer->handle));
    os_rwlock_lock_write(&map->lock);
    map->buffer_count--;
    os_rwlock_unlock_write(&map->lock);
    if (!buffer->was_aliased) {
        device->vk.DestroyBuffer(device->handle, buffer->handle, object_memory_get_allocator(buffer));
        buffer->handle = VK_NULL_HANDLE;
    }
    buffer_map_release(device, map, buffer);
}

void buffer_map_acquire(struct buffer_map *map, struct mapped_buffer *buffer)
{
    os_mutex_lock(&map->reference_mutex);
    buffer->references++;
    os_mutex_unlock(&map->reference_mutex);
}

void buffer_map_release(const struct device *device, struct buffer_map *map, struct mapped_buffer *buffer)
{
    os_mutex_lock(&map->reference_mutex);
    bool is_last = --buffer->references == 0;
    os_mutex_unlock(&map->reference_mutex);
    if (!is_last)
        return;
    if (buffer->handle)
        device->vk.DestroyBuffer(device->handle, buffer->handle, object_memory_get_allocator(buffer));
    object_memory_free(buffer);
}

/* ---- Searching ---- */

struct buffer_search buffer_map_search(const struct buffer_map *map, VkDeviceAddressRangeEXT range,
                                       VkBufferUsageFlags2 usage)
{
    return (struct buffer_search){map->extents, extents_count_up_to(map, range.address), range.address + range.size,
                                  usage};
}

struct mapped_buffer *buffer_search_next(struct buffer_search *search)
{
    while (search->remaining > 0 && search->extents[search->remaining - 1].reach >= search->end) {
        struct mapped_buffer *buffer = search->extents[--search->remaining].buffer;
        if (buffer->address + buffer->size >= search->end && (buffer->usage & search->usage))
            return buffer;
    }
    return NULL;
}

struct mapped_buffer *buffer_search_find_oldest(struct buffer_search search)
{
    struct mapped_buffer *oldest = NULL;
    for (struct mapped_buffer *buffer; (buffer = buffer_search_next(&search));) {
        if (!oldest || buffer->serial < oldest->serial)
            oldest = buffer;
    }
    return oldest;
}
