/* The application's own samplers, which share the driver's limits with the layer's. */
#include "base/chain.h"
#include "descriptors/heap_sampler.h"
#include "descriptors/sampler.h"
#include "descriptors/sampler_loan.h"

/* Needs the device's mutex. */
static VkResult application_sampler_create(struct device *device, const VkSamplerCreateInfo *info,
                                           const VkAllocationCallbacks *allocator, VkSampler *sampler)
{
    bool offered = sampler_loans_want(device, info);
    if (offered)
        allocator = device->allocator;
    VkResult result = device->vk.CreateSampler(device->handle, info, allocator, sampler);
    if (result != VK_SUCCESS)
        return result;
    result = samplers_count_application(device, *sampler, border_color_is_custom(info->borderColor));
    if (result != VK_SUCCESS) {
        device->vk.DestroySampler(device->handle, *sampler, allocator);
        return result;
    }
    if (offered)
        sampler_loans_offer(device, info, *sampler);
    heap_samplers_make_room(device);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateSampler(VkDevice handle, const VkSamplerCreateInfo *application_info,
                                                   const VkAllocationCallbacks *allocator, VkSampler *sampler)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkSamplerCreateInfo info = *application_info;
    chain_remove(&workspace, &info.pNext, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT);
    VkResult result = workspace_get_result(&workspace);
    os_mutex_lock(&device->mutex);
    if (result == VK_SUCCESS)
        result = application_sampler_create(device, &info, allocator, sampler);
    os_mutex_unlock(&device->mutex);
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroySampler(VkDevice handle, VkSampler sampler,
                                                const VkAllocationCallbacks *allocator)
{
    if (!sampler)
        return;
    struct device *device = device_find(handle);
    os_mutex_lock(&device->mutex);
    enum sampler_loan_state loan = sampler_loans_withdraw(device, sampler);
    if (loan != SAMPLER_BORROWED) {
        samplers_forget_application(device, sampler);
        device->vk.DestroySampler(handle, sampler, loan == SAMPLER_OFFERED ? device->allocator : allocator);
    }
    os_mutex_unlock(&device->mutex);
}
