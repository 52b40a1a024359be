#ifndef LAYER_INSTANCE_H
#define LAYER_INSTANCE_H

#include <vulkan/vk_layer.h>

#include "base/host_memory.h"
#include "base/settings.h"
#include "vulkan_tables.h"

struct instance {
    VkInstance handle;
    struct instance_dispatch vk;
    PFN_GetPhysicalDeviceProcAddr get_physical_device_proc_addr;
    uint32_t api_version;
    char engine[16]; /* the start of its name */
    bool has_properties2;
    bool has_debug_utils;
    VkAllocationCallbacks callbacks;
    const VkAllocationCallbacks *allocator; /* null, or the callbacks above */
    struct settings settings;
    struct log log;

    struct os_mutex mutex;
    struct physical_device *physical_devices;
};

/* The loader starts each dispatchable object with a pointer that it shares with its parent instance or device. */
static inline uint64_t dispatch_key(const void *handle)
{
    return (uintptr_t) * (void *const *)handle;
}

VkResult instance_register(struct instance *instance);

/* Returns null if the instance is not known. */
struct instance *instance_unregister(VkInstance handle);

/* Takes a VkInstance or a VkPhysicalDevice. */
struct instance *instance_find(const void *handle);

#endif
