/* A layer that plays a broken driver. HEAPSHIM_FAULT says what vkCmdExecuteCommands does on a device with descriptor
 * buffers: "crash", "hang" or "nothing". It also has vkCreateShadersEXT, as Khronos' shader-object layer does. */
#define _POSIX_C_SOURCE 200809L
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <vulkan/vk_layer.h>

static PFN_vkGetInstanceProcAddr next_for_instance;
static PFN_vkGetDeviceProcAddr next_for_device;
static VkInstance the_instance;
static const char *fault;

/* The instance's and the device's structure start alike. */
static VkLayerDeviceLink *link_take(const VkBaseInStructure *chain, VkStructureType type)
{
    while (chain->sType != type || ((const VkLayerDeviceCreateInfo *)chain)->function != VK_LAYER_LINK_INFO)
        chain = chain->pNext;
    VkLayerDeviceLink *link = ((VkLayerDeviceCreateInfo *)chain)->u.pLayerInfo;
    ((VkLayerDeviceCreateInfo *)chain)->u.pLayerInfo = link->pNext;
    return link;
}

static VkResult create_instance(const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator,
                                VkInstance *out)
{
    next_for_instance =
        link_take(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)->pfnNextGetInstanceProcAddr;
    VkResult result = ((PFN_vkCreateInstance)next_for_instance(NULL, "vkCreateInstance"))(info, allocator, out);
    the_instance = *out;
    return result;
}

static VkResult create_device(VkPhysicalDevice gpu, const VkDeviceCreateInfo *info,
                              const VkAllocationCallbacks *allocator, VkDevice *out)
{
    next_for_device = link_take(info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO)->pfnNextGetDeviceProcAddr;
    return ((PFN_vkCreateDevice)next_for_instance(the_instance, "vkCreateDevice"))(gpu, info, allocator, out);
}

static void misbehave(VkCommandBuffer commands, uint32_t count, const VkCommandBuffer *secondaries)
{
    (void)commands, (void)count, (void)secondaries;
    fputs("the driver's \"last\" words \xff\n", stderr);
    if (strcmp(fault, "crash") == 0)
        raise(SIGSEGV);
    /* Chatter must not pass for a sign of life. */
    for (int second = 0; strcmp(fault, "hang") == 0 && second < 300; second++) {
        fputs("still here\n", stderr);
        sleep(1);
    }
}

static VkResult refuse_shaders(void)
{
    return VK_ERROR_UNKNOWN;
}

static PFN_vkVoidFunction find_for_device(VkDevice device, const char *name)
{
    fault = getenv("HEAPSHIM_FAULT");
    if (strcmp(name, "vkCmdExecuteCommands") == 0 && fault && next_for_device(device, "vkCmdBindDescriptorBuffersEXT"))
        return (PFN_vkVoidFunction)misbehave;
    if (strcmp(name, "vkGetDeviceProcAddr") == 0)
        return (PFN_vkVoidFunction)find_for_device;
    PFN_vkVoidFunction next = next_for_device(device, name);
    return next && strcmp(name, "vkCreateShadersEXT") == 0 ? (PFN_vkVoidFunction)refuse_shaders : next;
}

static PFN_vkVoidFunction find_for_instance(VkInstance instance, const char *name)
{
    if (strcmp(name, "vkCreateInstance") == 0)
        return (PFN_vkVoidFunction)create_instance;
    if (strcmp(name, "vkCreateDevice") == 0)
        return (PFN_vkVoidFunction)create_device;
    if (strcmp(name, "vkGetInstanceProcAddr") == 0)
        return (PFN_vkVoidFunction)find_for_instance;
    return next_for_instance ? next_for_instance(instance, name) : NULL;
}

__attribute__((visibility("default"))) VkResult vkNegotiateLoaderLayerInterfaceVersion(VkNegotiateLayerInterface *layer)
{
    *layer = (VkNegotiateLayerInterface){layer->sType, NULL, 2, find_for_instance, find_for_device, NULL};
    return VK_SUCCESS;
}
