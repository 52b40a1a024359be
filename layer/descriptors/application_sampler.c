/* The application's own samplers, which share the driver's limits with the layer's. */
#include "base/chain.h"
#include "descriptors/heap_sampler.h"
#include "descriptors/sampler.h"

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
    if (result != VK_SUCCESS)
        return result;

    os_mutex_lock(&device->mutex);
    result = samplers_count_application(device, *sampler, border_color_is_custom(info.borderColor));
    heap_samplers_make_room(device);
    os_mutex_unlock(&device->mutex);
    if (result != VK_SUCCESS)
        device->vk.DestroySampler(handle, *sampler, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroySampler(VkDevice handle, VkSampler sampler,
                                                const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    if (sampler) {
        os_mutex_lock(&device->mutex);
        samplers_forget_application(device, sampler);
        os_mutex_unlock(&device->mutex);
    }
    device->vk.DestroySampler(handle, sampler, allocator);
}
