/* The loader's interface. */
#include "description.h"
#include "internal.h"

#include <string.h>

#include <vulkan/vk_layer.h>

#define MAX_DEVICE_EXTENSIONS 256

struct probe probe;
struct vulkan_commands next;

static PFN_vkGetInstanceProcAddr next_instance_lookup;
static PFN_vkGetDeviceProcAddr next_device_lookup;
static PFN_GetPhysicalDeviceProcAddr next_physical_device_lookup;

#define LOAD_INSTANCE_COMMAND(name) next.name = (PFN_vk##name)next_instance_lookup(*instance, "vk" #name);
/* Another device that is still open may have commands that this one lacks. */
#define LOAD_DEVICE_COMMAND(name)                \
    if (next_device_lookup(*device, "vk" #name)) \
        next.name = (PFN_vk##name)next_device_lookup(*device, "vk" #name);

/* VkLayerInstanceCreateInfo and VkLayerDeviceCreateInfo begin alike. */
static void *link_find(const void *chain, VkStructureType type)
{
    FOR_EACH_IN_CHAIN (structure, chain) {
        if (structure->sType == type && ((VkLayerInstanceCreateInfo *)structure)->function == VK_LAYER_LINK_INFO)
            return structure;
    }
    return NULL;
}

static VkResult probe_CreateInstance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                                     VkInstance *instance)
{
    VkLayerInstanceCreateInfo *link = link_find(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    next_instance_lookup = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    next_physical_device_lookup = link->u.pLayerInfo->pfnNextGetPhysicalDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;
    description_load();
    /* The driver then withholds the commands of later versions. */
    VkInstanceCreateInfo limited = *info;
    VkApplicationInfo application;
    if (info->pApplicationInfo) {
        application = *info->pApplicationInfo;
        application.apiVersion = description_limit_version(application.apiVersion);
        limited.pApplicationInfo = &application;
    }
    PFN_vkCreateInstance create = (PFN_vkCreateInstance)next_instance_lookup(NULL, "vkCreateInstance");
    VkResult result = create(&limited, allocator, instance);
    if (result == VK_SUCCESS) {
        INSTANCE_COMMANDS(LOAD_INSTANCE_COMMAND)
    }
    return result;
}

static VkResult probe_CreateDevice(VkPhysicalDevice physical_device, const VkDeviceCreateInfo *info,
                                   const VkAllocationCallbacks *allocator, VkDevice *device)
{
    VkLayerDeviceCreateInfo *link = link_find(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    next_device_lookup = link->u.pLayerInfo->pfnNextGetDeviceProcAddr;
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    const char *extensions[MAX_DEVICE_EXTENSIONS];
    if (info->enabledExtensionCount > MAX_DEVICE_EXTENSIONS)
        return VK_ERROR_TOO_MANY_OBJECTS;
    VkDeviceCreateInfo filtered = *info;
    VkResult result = capabilities_filter_device(&filtered, extensions);
    if (result == VK_SUCCESS)
        result = next.CreateDevice(physical_device, &filtered, allocator, device);
    if (result == VK_SUCCESS) {
        DEVICE_COMMANDS(LOAD_DEVICE_COMMAND)
    }
    return result;
}

/* A command that the next layer lacks stays missing. */
static PFN_vkVoidFunction hook_or(const char *name, PFN_vkVoidFunction next_function)
{
    static const struct hook *const lists[] = {capability_hooks, record_hooks, object_hooks, imitation_hooks};
    for (size_t i = 0; next_function && i < sizeof(lists) / sizeof(lists[0]); i++) {
        for (const struct hook *hook = lists[i]; hook->name; hook++) {
            if (strcmp(hook->name, name) == 0)
                return hook->function;
        }
    }
    return next_function;
}

static PFN_vkVoidFunction probe_GetDeviceProcAddr(VkDevice device, const char *name)
{
    for (const struct hook *hook = pretended_commands; hook->name; hook++) {
        if (strcmp(hook->name, name) == 0)
            return hook->function;
    }
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)probe_GetDeviceProcAddr;
    return hook_or(name, next_device_lookup(device, name));
}

static PFN_vkVoidFunction probe_GetInstanceProcAddr(VkInstance instance, const char *name)
{
    static const struct hook hooks[] = {HOOK(CreateInstance), HOOK(CreateDevice), HOOK(GetInstanceProcAddr),
                                        HOOK(GetDeviceProcAddr)};
    for (size_t i = 0; i < sizeof(hooks) / sizeof(hooks[0]); i++) {
        if (strcmp(hooks[i].name, name) == 0)
            return hooks[i].function;
    }
    return instance ? hook_or(name, next_instance_lookup(instance, name)) : NULL;
}

static PFN_vkVoidFunction probe_GetPhysicalDeviceProcAddr(VkInstance instance, const char *name)
{
    return next_physical_device_lookup ? next_physical_device_lookup(instance, name) : NULL;
}

__attribute__((visibility("default"))) VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *layer)
{
    layer->loaderLayerInterfaceVersion = 2;
    layer->pfnGetInstanceProcAddr = probe_GetInstanceProcAddr;
    layer->pfnGetDeviceProcAddr = probe_GetDeviceProcAddr;
    layer->pfnGetPhysicalDeviceProcAddr = probe_GetPhysicalDeviceProcAddr;
    return VK_SUCCESS;
}
