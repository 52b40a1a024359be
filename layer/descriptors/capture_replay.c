/* descriptorHeapCaptureReplay. In direct mode an image's opaque data is the driver's own, whose flag for descriptor
 * buffers has the same value. In table mode it is a number from which the image's table slots derive. */
#include "backend/backend.h"
#include "base/chain.h"
#include "descriptors/attachment.h"
#include "descriptors/image.h"
#include "provided/provided.h"

#define CAPTURE_BIT ((VkImageCreateFlags)VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT)

static bool image_flags_ask_for_capture(VkImageCreateFlags flags, const void *chain)
{
    const VkImageCreateFlags2CreateInfoKHR *wide =
        chain_find(chain, VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    return (wide ? wide->flags : flags) & CAPTURE_BIT;
}

static void image_flags_remove_capture(VkImageCreateFlags *flags, const void **chain, struct workspace *workspace)
{
    *flags &= ~CAPTURE_BIT;
    VkImageCreateFlags2CreateInfoKHR *wide =
        chain_edit(workspace, chain, VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR);
    if (wide)
        wide->flags &= ~(VkImageCreateFlags2KHR)CAPTURE_BIT;
}

static const VkHostAddressRangeConstEXT *image_info_find_opaque_data(const VkImageCreateInfo *info)
{
    const VkOpaqueCaptureDataCreateInfoEXT *opaque =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DATA_CREATE_INFO_EXT);
    return opaque ? opaque->pData : NULL;
}

/* Starts the workspace. If that fails, the result is still safe to pass to the driver. */
static VkImageCreateInfo image_info_translate(const struct device *device, const VkImageCreateInfo *application_info,
                                              struct workspace *workspace, const VkAllocationCallbacks *allocator)
{
    device_init_workspace(device, workspace, allocator);
    VkImageCreateInfo info = *application_info;
    const VkHostAddressRangeConstEXT *data = image_info_find_opaque_data(&info);
    chain_remove(workspace, &info.pNext, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DATA_CREATE_INFO_EXT);
    attachment_translate_image(device, &info, workspace);
    if (!device->capture_replay)
        return info;
    if (!(device->features & FEATURE(descriptorBufferCaptureReplay)))
        image_flags_remove_capture(&info.flags, &info.pNext, workspace);
    if (data && device->mode.direct_resources)
        device->backend->ops->direct->chain_opaque_data(data->address, &info.pNext, workspace);
    return info;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateImage(VkDevice handle, const VkImageCreateInfo *application_info,
                                                 const VkAllocationCallbacks *allocator, VkImage *image)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    VkImageCreateInfo info = image_info_translate(device, application_info, &workspace, allocator);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateImage(handle, &info, allocator, image);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS)
        return result;

    result = attachment_add_image(device, *image, application_info, allocator);
    if (result == VK_SUCCESS && device->capture_replay && !device->mode.direct_resources &&
        image_flags_ask_for_capture(application_info->flags, application_info->pNext))
        result = image_assign_replay_id(device, *image, image_info_find_opaque_data(application_info));
    if (result != VK_SUCCESS)
        layer_DestroyImage(handle, *image, allocator);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetImageOpaqueCaptureDataEXT(VkDevice handle, uint32_t count,
                                                                  const VkImage *images, VkHostAddressRangeEXT *data)
{
    struct device *device = device_find(handle);
    if (!device->capture_replay)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "descriptorHeapCaptureReplay is not enabled");
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        if (device->mode.direct_resources) {
            result = device->backend->ops->direct->get_opaque_data(device, images[i], data[i].address);
        } else {
            uint64_t id = image_get_replay_id(device, images[i]);
            memcpy(data[i].address, &id, MIN(data[i].size, sizeof(id)));
        }
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetTensorOpaqueCaptureDataARM(VkDevice handle, uint32_t count,
                                                                   const VkTensorARM *tensors,
                                                                   VkHostAddressRangeEXT *data)
{
    (void)count, (void)tensors, (void)data;
    return DEVICE_FAIL(device_find(handle), VK_ERROR_UNKNOWN, "VK_ARM_tensors is not supported with emulated heaps");
}

/* ---- Queries that take an image's description ---- */

VKAPI_ATTR void VKAPI_CALL layer_GetDeviceImageMemoryRequirements(VkDevice handle,
                                                                  const VkDeviceImageMemoryRequirements *query,
                                                                  VkMemoryRequirements2 *requirements)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    VkImageCreateInfo info = image_info_translate(device, query->pCreateInfo, &workspace, NULL);
    VkDeviceImageMemoryRequirements translated = {query->sType, query->pNext, &info, query->planeAspect};
    device->vk.GetDeviceImageMemoryRequirements(handle, &translated, requirements);
    workspace_finish(&workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_GetDeviceImageSparseMemoryRequirements(VkDevice handle,
                                                                        const VkDeviceImageMemoryRequirements *query,
                                                                        uint32_t *count,
                                                                        VkSparseImageMemoryRequirements2 *requirements)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    VkImageCreateInfo info = image_info_translate(device, query->pCreateInfo, &workspace, NULL);
    VkDeviceImageMemoryRequirements translated = {query->sType, query->pNext, &info, query->planeAspect};
    device->vk.GetDeviceImageSparseMemoryRequirements(handle, &translated, count, requirements);
    workspace_finish(&workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_GetDeviceImageSubresourceLayout(VkDevice handle,
                                                                 const VkDeviceImageSubresourceInfo *query,
                                                                 VkSubresourceLayout2 *layout)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    VkImageCreateInfo info = image_info_translate(device, query->pCreateInfo, &workspace, NULL);
    VkDeviceImageSubresourceInfo translated = {query->sType, query->pNext, &info, query->pSubresource};
    device->vk.GetDeviceImageSubresourceLayout(handle, &translated, layout);
    workspace_finish(&workspace);
}

static bool physical_device_hides_capture_bit(const struct physical_device *physical)
{
    return physical && (physical->mode.backend != BACKEND_BUFFERS ||
                        !(physical->driver.features & FEATURE(descriptorBufferCaptureReplay)));
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetPhysicalDeviceImageFormatProperties(VkPhysicalDevice handle, VkFormat format,
                                                                            VkImageType type, VkImageTiling tiling,
                                                                            VkImageUsageFlags usage,
                                                                            VkImageCreateFlags flags,
                                                                            VkImageFormatProperties *properties)
{
    if (physical_device_hides_capture_bit(physical_device_find_emulated(handle)))
        flags &= ~CAPTURE_BIT;
    VkPhysicalDeviceImageFormatInfo2 info = {
        .format = format, .type = type, .tiling = tiling, .usage = usage, .flags = flags};
    return provided_query_image_format(handle, &info, properties);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetPhysicalDeviceImageFormatProperties2(
    VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *query, VkImageFormatProperties2 *properties)
{
    struct instance *instance = instance_find(handle);
    const struct physical_device *physical = physical_device_find_emulated(handle);
    struct workspace workspace;
    workspace_init(&workspace, instance->allocator);
    VkPhysicalDeviceImageFormatInfo2 info = *query;
    if (physical_device_hides_capture_bit(physical) && image_flags_ask_for_capture(info.flags, info.pNext))
        image_flags_remove_capture(&info.flags, &info.pNext, &workspace);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : provided_query_image_format2(handle, &info, properties);
    workspace_finish(&workspace);

    VkSubsampledImageFormatPropertiesEXT *subsampled =
        chain_find(properties->pNext, VK_STRUCTURE_TYPE_SUBSAMPLED_IMAGE_FORMAT_PROPERTIES_EXT);
    if (physical && subsampled)
        subsampled->subsampledImageDescriptorCount = 1;
    return result;
}
