/* Creating an instance, and following its messengers. */
#include "gpu/physical_device.h"
#include "loader/loader.h"

static void instance_free(struct instance *instance)
{
    physical_devices_free(instance);
    os_mutex_finish(&instance->mutex);
    log_finish(&instance->log);
    VkAllocationCallbacks callbacks = instance->callbacks;
    host_free(instance->allocator ? &callbacks : NULL, instance);
}

static void instance_read_create_info(struct instance *instance, const VkInstanceCreateInfo *info)
{
    uint32_t version = info->pApplicationInfo ? info->pApplicationInfo->apiVersion : 0;
    instance->api_version = MAX(version, VK_API_VERSION_1_0);
    if (info->pApplicationInfo && info->pApplicationInfo->pEngineName)
        snprintf(instance->engine, sizeof(instance->engine), "%s", info->pApplicationInfo->pEngineName);
    instance->has_properties2 =
        version >= VK_API_VERSION_1_1 || names_contain(info->ppEnabledExtensionNames, info->enabledExtensionCount,
                                                       VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME);
    instance->has_debug_utils =
        names_contain(info->ppEnabledExtensionNames, info->enabledExtensionCount, VK_EXT_DEBUG_UTILS_EXTENSION_NAME);
}

static VkResult instance_create_below(struct instance *instance, const VkInstanceCreateInfo *info,
                                      const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    VkLayerInstanceCreateInfo *link = loader_find_link(info->pNext, VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO);
    if (!link)
        return VK_ERROR_INITIALIZATION_FAILED;
    PFN_vkGetInstanceProcAddr get_proc_addr = link->u.pLayerInfo->pfnNextGetInstanceProcAddr;
#ifndef __ANDROID__ /* whose link ends before this member */
    instance->get_physical_device_proc_addr = link->u.pLayerInfo->pfnNextGetPhysicalDeviceProcAddr;
#endif
    link->u.pLayerInfo = link->u.pLayerInfo->pNext;

    PFN_vkCreateInstance create = (PFN_vkCreateInstance)get_proc_addr(VK_NULL_HANDLE, "vkCreateInstance");
    VkResult result = create(info, allocator, handle);
    if (result != VK_SUCCESS)
        return result;
    instance->handle = *handle;
    loader_fill_instance_dispatch(instance, get_proc_addr);
    result = instance_register(instance);
    if (result != VK_SUCCESS)
        instance->vk.DestroyInstance(*handle, allocator);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateInstance(const VkInstanceCreateInfo *info,
                                                    const VkAllocationCallbacks *allocator, VkInstance *handle)
{
    struct instance *instance = host_allocate(allocator, sizeof(*instance), VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!instance)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    instance->allocator = host_keep_allocator(&instance->callbacks, allocator);
    VkResult result = log_init(&instance->log, info, instance->allocator);
    if (result != VK_SUCCESS) {
        host_free(allocator, instance);
        return result;
    }
    os_mutex_init(&instance->mutex);
    instance_read_create_info(instance, info);

    result = settings_load(&instance->settings, info, allocator, &instance->log);
    if (result == VK_SUCCESS) {
        order_check_instance(instance, info);
        result = instance_create_below(instance, info, allocator, handle);
    }
    if (result == VK_SUCCESS)
        instance->log.creating_or_destroying = false;
    else
        instance_free(instance);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyInstance(VkInstance handle, const VkAllocationCallbacks *allocator)
{
    struct instance *instance = handle ? instance_unregister(handle) : NULL;
    if (!instance)
        return;
    instance->log.creating_or_destroying = true;
    instance->vk.DestroyInstance(handle, allocator);
    instance_free(instance);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateDebugUtilsMessengerEXT(VkInstance handle,
                                                                  const VkDebugUtilsMessengerCreateInfoEXT *info,
                                                                  const VkAllocationCallbacks *allocator,
                                                                  VkDebugUtilsMessengerEXT *messenger)
{
    struct instance *instance = instance_find(handle);
    VkResult result = instance->vk.CreateDebugUtilsMessengerEXT(handle, info, allocator, messenger);
    if (result != VK_SUCCESS)
        return result;
    result = log_add_messenger(&instance->log, *messenger, info, allocator ? allocator : instance->allocator);
    if (result != VK_SUCCESS)
        instance->vk.DestroyDebugUtilsMessengerEXT(handle, *messenger, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyDebugUtilsMessengerEXT(VkInstance handle, VkDebugUtilsMessengerEXT messenger,
                                                               const VkAllocationCallbacks *allocator)
{
    struct instance *instance = instance_find(handle);
    if (messenger)
        log_remove_messenger(&instance->log, messenger);
    instance->vk.DestroyDebugUtilsMessengerEXT(handle, messenger, allocator);
}
