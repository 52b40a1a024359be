/* The linked-in library stands in for the loader on both sides of the layer, which therefore runs unchanged:
 *
 *   program -> wrap.c, trampolines -> the layer -> beneath.c -> a loader, or a bare driver */
#ifndef LAYER_LINKED_H
#define LAYER_LINKED_H

#include "base/handle_map.h"
#include "gpu/instance.h"
#include "trampolines.h"

struct linked_instance {
    PFN_vkGetInstanceProcAddr next;
    VkInstance handle;
    VkAllocationCallbacks callbacks;
    const VkAllocationCallbacks *allocator;
    PFN_vkGetDeviceProcAddr get_device_proc_addr;
    bool is_idle; /* no GPU needs the layer, so the program gets the commands of `next` */
};

struct linked_device {
    /* What the layer gives this device for each command that has a trampoline. */
    PFN_vkVoidFunction commands[TRAMPOLINE_COUNT];

    VkAllocationCallbacks callbacks;
    const VkAllocationCallbacks *allocator;
    bool is_bare; /* there is no loader beneath */
    PFN_vkGetDeviceProcAddr get_proc_addr;
    PFN_vkDestroyDevice destroy;
    PFN_vkAllocateCommandBuffers allocate_command_buffers;
    PFN_vkGetDeviceQueue get_queue;
    PFN_vkGetDeviceQueue2 get_queue2;
};

extern struct handle_map linked_devices;

/* Takes a VkInstance or a VkPhysicalDevice. Null if it was not made through the library. */
struct linked_instance *linked_instance_find(const void *handle);

/* Takes a VkDevice, a VkQueue or a VkCommandBuffer. */
static inline struct linked_device *linked_device_find(const void *handle)
{
    struct linked_device *device = handle_map_try_find(&linked_devices, dispatch_key(handle));
    return device ? device : handle_map_find(&linked_devices, dispatch_key(handle));
}

/* The last link of the layer's chains. Its vkCreateInstance finds `next` in the link after its own. */
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL beneath_GetInstanceProcAddr(VkInstance handle, const char *name);
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL beneath_GetDeviceProcAddr(VkDevice handle, const char *name);

/* vkGetInstanceProcAddr also gives out device commands, which must then serve every device. */
struct trampoline {
    const char *name; /* null at the end */
    PFN_vkVoidFunction function;
    uint32_t index; /* into linked_device.commands; aliases share it */
};
extern const struct trampoline trampolines[];

#endif
