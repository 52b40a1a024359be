#include "descriptors/border_color.h"

#include "base/chain.h"
#include "base/slot_pool.h"

struct border_colors {
    struct slot_pool indices;
};

VkResult border_colors_create(struct device *device)
{
    struct border_colors *colors = device_allocate(device, sizeof(*colors));
    if (!colors)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->border_colors = colors;
    return slot_pool_init(&colors->indices, device->driver->max_custom_border_colors, device->allocator);
}

void border_colors_destroy(struct device *device)
{
    struct border_colors *colors = device->border_colors;
    if (!colors)
        return;
    slot_pool_finish(&colors->indices, device->allocator);
    device_free(device, colors);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_RegisterCustomBorderColorEXT(VkDevice handle,
                                                                  const VkSamplerCustomBorderColorCreateInfoEXT *color,
                                                                  VkBool32 request_index, uint32_t *index)
{
    (void)color;
    struct device *device = device_find(handle);
    struct slot_pool *pool = &device->border_colors->indices;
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
    slot_pool_release(&device->border_colors->indices, index, 1);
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
