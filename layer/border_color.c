/* Custom border colour indices. Each sampler's create info carries its colour too, and the driver places that itself,
 * so an index only has to be unique. */
#include "chain.h"
#include "device.h"

VKAPI_ATTR VkResult VKAPI_CALL layer_RegisterCustomBorderColorEXT(VkDevice handle,
                                                                  const VkSamplerCustomBorderColorCreateInfoEXT *color,
                                                                  VkBool32 request_index, uint32_t *index)
{
    (void)color;
    struct device *device = device_find(handle);
    struct slot_pool *pool = &device->border_colors;
    os_mutex_lock(&device->mutex);
    bool taken = request_index ? slot_pool_take_exactly(pool, *index) : slot_pool_take_lowest(pool, 1, index);
    os_mutex_unlock(&device->mutex);
    if (taken)
        return VK_SUCCESS;
    if (request_index)
        return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    return DEVICE_FAIL(device, VK_ERROR_TOO_MANY_OBJECTS,
                       "too many custom border colours: the limit is maxCustomBorderColorSamplers, %u", pool->count);
}

VKAPI_ATTR void VKAPI_CALL layer_UnregisterCustomBorderColorEXT(VkDevice handle, uint32_t index)
{
    struct device *device = device_find(handle);
    os_mutex_lock(&device->mutex);
    slot_pool_release(&device->border_colors, index, 1);
    os_mutex_unlock(&device->mutex);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateSampler(VkDevice handle, const VkSamplerCreateInfo *application_info,
                                                   const VkAllocationCallbacks *allocator, VkSampler *sampler)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkSamplerCreateInfo info = *application_info;
    chain_remove(&workspace, &info.pNext, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateSampler(handle, &info, allocator, sampler);
    workspace_finish(&workspace);
    return result;
}
