/* Host memory through the application's callbacks, or through the C library where `allocator` is null. */
#ifndef LAYER_HOST_MEMORY_H
#define LAYER_HOST_MEMORY_H

#include <stdlib.h>
#include <string.h>

#include <vulkan/vulkan_core.h>

/* Zeroed, and aligned as by malloc. Null when memory has run out. */
static inline void *host_allocate(const VkAllocationCallbacks *allocator, size_t size, VkSystemAllocationScope scope)
{
    if (size == 0)
        size = 1;
    if (!allocator)
        return calloc(1, size);
    void *memory = allocator->pfnAllocation(allocator->pUserData, size, 2 * sizeof(void *), scope);
    return memory ? memset(memory, 0, size) : NULL;
}

static inline void host_free(const VkAllocationCallbacks *allocator, void *memory)
{
    if (!allocator)
        free(memory);
    else if (memory)
        allocator->pfnFree(allocator->pUserData, memory);
}

/* The application's structure need not outlive the call that passes it. */
static inline const VkAllocationCallbacks *host_keep_allocator(VkAllocationCallbacks *storage,
                                                               const VkAllocationCallbacks *allocator)
{
    if (!allocator)
        return NULL;
    *storage = *allocator;
    return storage;
}

#endif
