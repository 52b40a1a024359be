#include "gpu/object_memory.h"

/* Six pointers, so what follows is aligned as by malloc. All are null for the C library. */
static VkAllocationCallbacks *object_memory_get_header(const void *memory)
{
    return (VkAllocationCallbacks *)memory - 1;
}

void *object_memory_allocate(const struct device *device, const VkAllocationCallbacks *allocator, size_t size)
{
    if (!allocator)
        allocator = device->allocator;
    VkAllocationCallbacks *header = host_allocate(allocator, sizeof(*header) + size, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
    if (!header)
        return NULL;
    host_keep_allocator(header, allocator);
    return header + 1;
}

void *object_memory_keep(const struct device *device, struct handle_map *map, uint64_t key,
                         const VkAllocationCallbacks *allocator, size_t size)
{
    void *record = object_memory_allocate(device, allocator, size);
    if (record && handle_map_insert(map, key, record) == VK_SUCCESS)
        return record;
    object_memory_free(record);
    return NULL;
}

const VkAllocationCallbacks *object_memory_get_allocator(const void *memory)
{
    const VkAllocationCallbacks *header = object_memory_get_header(memory);
    return header->pfnFree ? header : NULL;
}

void object_memory_free(void *memory)
{
    if (memory)
        host_free(object_memory_get_allocator(memory), object_memory_get_header(memory));
}

void object_memory_free_value(void *context, void *memory)
{
    (void)context;
    object_memory_free(memory);
}
