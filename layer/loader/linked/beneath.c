/* Ends the layer's chains. Over a bare driver it also does the loader's part in making a dispatchable object. */
#include <string.h>

#include <vulkan/vk_icd.h>

#include "loader/linked/linked.h"
#include "loader/loader.h"

static struct handle_map linked_instances = HANDLE_MAP_INIT(linked_instances);
struct handle_map linked_devices = HANDLE_MAP_INIT(linked_devices);

struct linked_instance *linked_instance_find(const void *handle)
{
    return handle_map_find(&linked_instances, dispatch_key(handle));
}

/* A driver starts each dispatchable object with a pointer that is the loader's to set. This sets it to a key, unless a
 * loader has, and returns whether it did. */
static bool object_adopt(void *handle, const void *key)
{
    bool is_bare = (uint32_t)dispatch_key(handle) == ICD_LOADER_MAGIC;
    if (is_bare)
        *(const void **)handle = key;
    return is_bare;
}

/* vkGetDeviceQueue2 may give null. */
static void object_adopt_child(void *handle, const void *parent)
{
    if (handle)
        object_adopt(handle, *(const void *const *)parent);
}

/* What comes before the link is the layer's own, and may be written: wrap.c put the link first. */
static void chain_drop_link(const void **chain, const VkBaseInStructure *link)
{
    while (*chain != link)
        chain = (const void **)&((VkBaseOutStructure *)*chain)->pNext;
    *chain = link->pNext;
}

static void record_free(void *record, const VkAllocationCallbacks *allocator)
{
    VkAllocationCallbacks callbacks;
    host_free(host_keep_allocator(&callbacks, allocator), record);
}

#define NEXT(instance, name) ((PFN_##name)(instance)->next((instance)->handle, #name))

/* ---- Instances ---- */

/* SwiftShader leaves two things to a loader. It takes only Vulkan 1.0 through vk_icdGetInstanceProcAddr until one has
 * negotiated, and it refuses a newer version than its own. */
static VkResult instance_create_below(const struct linked_instance *instance, VkInstanceCreateInfo info,
                                      const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    VkResult result = NEXT(instance, vkCreateInstance)(&info, allocator, handle);
    if (result != VK_ERROR_INCOMPATIBLE_DRIVER || !info.pApplicationInfo)
        return result;
    PFN_vkNegotiateLoaderICDInterfaceVersion negotiate =
        (PFN_vkNegotiateLoaderICDInterfaceVersion)instance->next(NULL, "vk_icdNegotiateLoaderICDInterfaceVersion");
    PFN_vkEnumerateInstanceVersion get_version = NEXT(instance, vkEnumerateInstanceVersion);
    uint32_t interface_version = 7, version;
    if (!negotiate || !get_version || negotiate(&interface_version) != VK_SUCCESS ||
        get_version(&version) != VK_SUCCESS)
        return result;

    VkApplicationInfo application = *info.pApplicationInfo;
    application.apiVersion = MIN(application.apiVersion, version);
    info.pApplicationInfo = &application;
    return NEXT(instance, vkCreateInstance)(&info, allocator, handle);
}

static VKAPI_ATTR VkResult VKAPI_CALL beneath_CreateInstance(const VkInstanceCreateInfo *layer_info,
                                                             const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    struct linked_instance *instance = host_allocate(allocator, sizeof(*instance), VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkInstanceCreateInfo info = *layer_info;
    const VkLayerInstanceCreateInfo *link = loader_find_link(info.pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    chain_drop_link(&info.pNext, (const void *)link);
    instance->next = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
    instance->allocator = host_keep_allocator(&instance->callbacks, allocator);

    VkResult result = instance_create_below(instance, info, allocator, handle);
    if (result == VK_SUCCESS) {
        instance->handle = *handle;
        instance->get_device_proc_addr = NEXT(instance, vkGetDeviceProcAddr);
        object_adopt(*handle, instance);
        result = handle_map_insert(&linked_instances, dispatch_key(*handle), instance);
        if (result != VK_SUCCESS)
            NEXT(instance, vkDestroyInstance)(*handle, allocator);
    }
    if (result != VK_SUCCESS)
        host_free(allocator, instance);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL beneath_DestroyInstance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
    struct linked_instance *instance = handle_map_remove(&linked_instances, dispatch_key(handle));
    handle_map_trim(&linked_instances);
    NEXT(instance, vkDestroyInstance)(handle, allocator);
    record_free(instance, instance->allocator);
}

static VKAPI_ATTR VkResult VKAPI_CALL beneath_EnumeratePhysicalDevices(VkInstance handle, uint32_t *count,
                                                                       VkPhysicalDevice *gpus)
{
    VkResult result = NEXT(linked_instance_find(handle), vkEnumeratePhysicalDevices)(handle, count, gpus);
    for (uint32_t i = 0; gpus && result >= VK_SUCCESS && i < *count; i++)
        object_adopt_child(gpus[i], handle);
    return result;
}

static VKAPI_ATTR VkResult VKAPI_CALL beneath_EnumeratePhysicalDeviceGroups(VkInstance handle, uint32_t *count,
                                                                            VkPhysicalDeviceGroupProperties *groups)
{
    const struct linked_instance *instance = linked_instance_find(handle);
    PFN_vkEnumeratePhysicalDeviceGroups enumerate = NEXT(instance, vkEnumeratePhysicalDeviceGroupsKHR);
    VkResult result = (enumerate ? enumerate : NEXT(instance, vkEnumeratePhysicalDeviceGroups))(handle, count, groups);
    for (uint32_t group = 0; groups && result >= VK_SUCCESS && group < *count; group++) {
        for (uint32_t i = 0; i < groups[group].physicalDeviceCount; i++)
            object_adopt_child(groups[group].physicalDevices[i], handle);
    }
    return result;
}

/* ---- Devices ---- */

static void device_load(struct linked_device *device, VkDevice handle, PFN_vkGetDeviceProcAddr find)
{
    device->get_proc_addr = find;
    device->destroy = (PFN_vkDestroyDevice)find(handle, "vkDestroyDevice");
    device->allocate_command_buffers = (PFN_vkAllocateCommandBuffers)find(handle, "vkAllocateCommandBuffers");
    device->get_queue = (PFN_vkGetDeviceQueue)find(handle, "vkGetDeviceQueue");
    device->get_queue2 = (PFN_vkGetDeviceQueue2)find(handle, "vkGetDeviceQueue2");
    device->is_bare = object_adopt(handle, device);
}

static VKAPI_ATTR VkResult VKAPI_CALL beneath_CreateDevice(VkPhysicalDevice gpu, const VkDeviceCreateInfo *layer_info,
                                                           const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    const struct linked_instance *instance = linked_instance_find(gpu);
    const VkAllocationCallbacks *chosen = allocator ? allocator : instance->allocator;
    struct linked_device *device = host_allocate(chosen, sizeof(*device), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->allocator = host_keep_allocator(&device->callbacks, chosen);
    VkDeviceCreateInfo info = *layer_info;
    chain_drop_link(&info.pNext, loader_find_link(info.pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO));

    VkResult result = NEXT(instance, vkCreateDevice)(gpu, &info, allocator, handle);
    if (result == VK_SUCCESS) {
        device_load(device, *handle, instance->get_device_proc_addr);
        result = handle_map_insert(&linked_devices, dispatch_key(*handle), device);
        if (result != VK_SUCCESS)
            device->destroy(*handle, allocator);
    }
    if (result != VK_SUCCESS)
        host_free(chosen, device);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL beneath_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    struct linked_device *device = handle_map_remove(&linked_devices, dispatch_key(handle));
    handle_map_trim(&linked_devices);
    device->destroy(handle, allocator);
    record_free(device, device->allocator);
}

static VKAPI_ATTR VkResult VKAPI_CALL beneath_AllocateCommandBuffers(VkDevice handle,
                                                                     const VkCommandBufferAllocateInfo *info,
                                                                     VkCommandBuffer *buffers)
{
    VkResult result = linked_device_find(handle)->allocate_command_buffers(handle, info, buffers);
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->commandBufferCount; i++)
        object_adopt_child(buffers[i], handle);
    return result;
}

static VKAPI_ATTR void VKAPI_CALL beneath_GetDeviceQueue(VkDevice handle, uint32_t family, uint32_t index,
                                                         VkQueue *queue)
{
    linked_device_find(handle)->get_queue(handle, family, index, queue);
    object_adopt_child(*queue, handle);
}

static VKAPI_ATTR void VKAPI_CALL beneath_GetDeviceQueue2(VkDevice handle, const VkDeviceQueueInfo2 *info,
                                                          VkQueue *queue)
{
    linked_device_find(handle)->get_queue2(handle, info, queue);
    object_adopt_child(*queue, handle);
}

/* ---- Looking commands up ---- */

#define ENTRY(name, function)                              \
    {                                                      \
        "vk" #name, (PFN_vkVoidFunction)beneath_##function \
    }

/* They work on a device of any kind, so they need no trampolines. */
static const struct entry_point making_objects[] = {
    ENTRY(AllocateCommandBuffers, AllocateCommandBuffers),
    ENTRY(GetDeviceQueue, GetDeviceQueue),
    ENTRY(GetDeviceQueue2, GetDeviceQueue2),
    {NULL, NULL},
};

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL beneath_GetDeviceProcAddr(VkDevice handle, const char *name)
{
    const struct linked_device *device = linked_device_find(handle);
    if (strcmp(name, "vkDestroyDevice") == 0)
        return (PFN_vkVoidFunction)beneath_DestroyDevice;
    PFN_vkVoidFunction next = device->get_proc_addr(handle, name);
    return device->is_bare ? entry_point_intercept(making_objects, name, next) : next;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL beneath_GetInstanceProcAddr(VkInstance handle, const char *name)
{
    static const struct entry_point own[] = {
        ENTRY(DestroyInstance, DestroyInstance),
        ENTRY(EnumeratePhysicalDevices, EnumeratePhysicalDevices),
        ENTRY(EnumeratePhysicalDeviceGroups, EnumeratePhysicalDeviceGroups),
        ENTRY(EnumeratePhysicalDeviceGroupsKHR, EnumeratePhysicalDeviceGroups),
        ENTRY(CreateDevice, CreateDevice),
        {NULL, NULL},
    };
    if (!handle)
        return strcmp(name, "vkCreateInstance") == 0 ? (PFN_vkVoidFunction)beneath_CreateInstance : NULL;
    const struct linked_instance *instance = linked_instance_find(handle);
    PFN_vkVoidFunction next = entry_point_intercept(own, name, instance->next(handle, name));
    bool is_bare = dispatch_key(handle) == (uintptr_t)instance;
    return is_bare ? entry_point_intercept(making_objects, name, next) : next;
}
