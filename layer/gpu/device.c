#include "gpu/device.h"

#include "base/chain.h"
#include "base/handle_map.h"

static struct handle_map all_devices = HANDLE_MAP_INIT(all_devices);
static struct os_mutex first_device_mutex = OS_MUTEX_INIT;
struct first_device first_device;

struct device *device_find(const void *handle)
{
    return device_is_first(handle) ? first_device.device : handle_map_find(&all_devices, dispatch_key(handle));
}

static void first_device_replace(const struct device *expected, struct device *device)
{
    os_mutex_lock(&first_device_mutex);
    if (first_device.device == expected) {
        first_device.device = device;
        os_store_pointer(&first_device.key, device ? *(void **)device->handle : NULL);
    }
    os_mutex_unlock(&first_device_mutex);
}

VkResult device_register(struct device *device)
{
    VkResult result = handle_map_insert(&all_devices, dispatch_key(device->handle), device);
    if (result == VK_SUCCESS && device->heaps)
        first_device_replace(NULL, device);
    return result;
}

struct device *device_unregister(VkDevice handle)
{
    struct device *device = handle_map_remove(&all_devices, dispatch_key(handle));
    if (device)
        first_device_replace(device, NULL);
    handle_map_trim(&all_devices);
    return device;
}

void device_name_object_locked(struct device *device, VkObjectType type, uint64_t handle, const void *chain)
{
    const VkDebugUtilsObjectNameInfoEXT *name = chain_find(chain, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
    if (!name || !device->physical->instance->has_debug_utils || !device->vk.SetDebugUtilsObjectNameEXT)
        return;
    VkDebugUtilsObjectNameInfoEXT info = {name->sType, NULL, type, handle, name->pObjectName};
    /* A lost name is no reason to lose the descriptor. */
    (void)device->vk.SetDebugUtilsObjectNameEXT(device->handle, &info);
}

void device_name_object(struct device *device, VkObjectType type, uint64_t handle, const void *chain)
{
    if (!chain_find(chain, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT))
        return;
    os_mutex_lock(&device->mutex);
    device_name_object_locked(device, type, handle, chain);
    os_mutex_unlock(&device->mutex);
}
