/* Images and swapchains: wide flags, the shapes that copies need, and the layouts of subresources. */
#include "provided/images.h"

#include "provided/wide_flags.h"

struct swapchain_images {
    uint32_t count;
    VkImage handles[];
};

const struct image_shape *image_find_shape(struct provided *provided, VkImage handle)
{
    static const struct image_shape plain = {
        VK_IMAGE_TYPE_2D, VK_FORMAT_R8G8B8A8_UNORM, {UINT32_MAX, UINT32_MAX, 1}, 1, VK_IMAGE_TILING_OPTIMAL};
    const struct image_shape *shape = handle_map_find(&provided->images, HANDLE_KEY(handle));
    return shape ? shape : &plain;
}

static VkResult image_keep_shape(struct provided *provided, VkImage handle, struct image_shape shape,
                                 const VkAllocationCallbacks *allocator)
{
    struct image_shape *kept =
        object_memory_keep(provided->device, &provided->images, HANDLE_KEY(handle), allocator, sizeof(*kept));
    if (kept)
        *kept = shape;
    return kept ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

static VkFlags64 image_info_fold(const struct provided *provided, struct workspace *workspace, VkImageCreateInfo *info)
{
    bool folds = provided->work & WORK_IMAGE_FLAGS;
    return folds ? wide_flags_fold_image(workspace, &info->pNext, &info->flags, &info->usage) : 0;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateImage(VkDevice handle, const VkImageCreateInfo *application_info,
                                                    const VkAllocationCallbacks *allocator, VkImage *image)
{
    struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkImageCreateInfo info = *application_info;
    VkResult result =
        wide_flags_check(provided->device, &workspace, image_info_fold(provided, &workspace, &info), "an image");
    if (result == VK_SUCCESS)
        result = provided->next.CreateImage(handle, &info, allocator, image);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS || !(provided->work & WORK_MAINTENANCE_5))
        return result;
    struct image_shape shape = {info.imageType, info.format, info.extent, info.arrayLayers, info.tiling};
    result = image_keep_shape(provided, *image, shape, allocator);
    if (result != VK_SUCCESS)
        provided->next.DestroyImage(handle, *image, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL provided_DestroyImage(VkDevice handle, VkImage image, const VkAllocationCallbacks *allocator)
{
    struct provided *provided = provided_find(handle);
    object_memory_free(handle_map_remove(&provided->images, HANDLE_KEY(image)));
    provided->next.DestroyImage(handle, image, allocator);
}

/* ---- Queries ---- */

struct image_query {
    const struct provided *provided;
    struct workspace workspace;
    VkImageCreateInfo info;
    VkDeviceImageMemoryRequirements folded;
};

static void image_query_init(struct image_query *query, VkDevice handle, const VkDeviceImageMemoryRequirements *asked)
{
    query->provided = provided_find(handle);
    device_init_workspace(query->provided->device, &query->workspace, NULL);
    query->info = *asked->pCreateInfo;
    image_info_fold(query->provided, &query->workspace, &query->info);
    query->folded = *asked;
    query->folded.pCreateInfo = &query->info;
}

VKAPI_ATTR void VKAPI_CALL provided_GetDeviceImageMemoryRequirements(VkDevice handle,
                                                                     const VkDeviceImageMemoryRequirements *info,
                                                                     VkMemoryRequirements2 *requirements)
{
    struct image_query query;
    image_query_init(&query, handle, info);
    query.provided->next.GetDeviceImageMemoryRequirements(handle, &query.folded, requirements);
    workspace_finish(&query.workspace);
}

VKAPI_ATTR void VKAPI_CALL provided_GetDeviceImageSparseMemoryRequirements(VkDevice handle,
                                                                           const VkDeviceImageMemoryRequirements *info,
                                                                           uint32_t *count,
                                                                           VkSparseImageMemoryRequirements2 *list)
{
    struct image_query query;
    image_query_init(&query, handle, info);
    query.provided->next.GetDeviceImageSparseMemoryRequirements(handle, &query.folded, count, list);
    workspace_finish(&query.workspace);
}

VKAPI_ATTR void VKAPI_CALL provided_GetImageSubresourceLayout2(VkDevice handle, VkImage image,
                                                               const VkImageSubresource2 *subresource,
                                                               VkSubresourceLayout2 *layout)
{
    struct provided *provided = provided_find(handle);
    /* Only the extensions that have this command themselves add anything to its chain. */
    if (provided->work & WORK_DRIVER_HAS_LAYOUT_2)
        provided->next.GetImageSubresourceLayout2(handle, image, subresource, layout);
    else if (image_find_shape(provided, image)->tiling == VK_IMAGE_TILING_OPTIMAL)
        layout->subresourceLayout = (VkSubresourceLayout){0}; /* undefined, and the older command must not be asked */
    else
        provided->next.GetImageSubresourceLayout(handle, image, &subresource->imageSubresource,
                                                 &layout->subresourceLayout);
}

VKAPI_ATTR void VKAPI_CALL provided_GetDeviceImageSubresourceLayout(VkDevice handle,
                                                                    const VkDeviceImageSubresourceInfo *query,
                                                                    VkSubresourceLayout2 *layout)
{
    const struct provided *provided = provided_find(handle);
    const struct device *device = provided->device;
    if (!(provided->work & WORK_MAINTENANCE_5)) {
        struct image_query own;
        image_query_init(&own, handle, &(VkDeviceImageMemoryRequirements){.pCreateInfo = query->pCreateInfo});
        provided->next.GetDeviceImageSubresourceLayout(
            handle, &(VkDeviceImageSubresourceInfo){query->sType, query->pNext, &own.info, query->pSubresource},
            layout);
        workspace_finish(&own.workspace);
        return;
    }
    VkImage image;
    VkResult result = provided_CreateImage(handle, query->pCreateInfo, device->allocator, &image);
    if (result != VK_SUCCESS) {
        layout->subresourceLayout = (VkSubresourceLayout){0};
        log_message(device->log, LOG_ERROR, "vkGetDeviceImageSubresourceLayoutKHR could not make an image to ask: %d",
                    result);
        return;
    }
    provided_GetImageSubresourceLayout2(handle, image, query->pSubresource, layout);
    provided_DestroyImage(handle, image, device->allocator);
}

/* ---- Swapchains ---- */

static VkResult swapchain_keep_shapes(struct provided *provided, VkSwapchainKHR handle,
                                      const VkSwapchainCreateInfoKHR *info, const VkAllocationCallbacks *allocator)
{
    const struct device *device = provided->device;
    uint32_t count = 0;
    VkResult result = provided->next.GetSwapchainImagesKHR(device->handle, handle, &count, NULL);
    if (result != VK_SUCCESS)
        return result;
    struct swapchain_images *images = object_memory_keep(device, &provided->swapchains, HANDLE_KEY(handle), allocator,
                                                         sizeof(*images) + count * sizeof(VkImage));
    if (!images)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    result = provided->next.GetSwapchainImagesKHR(device->handle, handle, &count, images->handles);
    struct image_shape shape = {VK_IMAGE_TYPE_2D,
                                info->imageFormat,
                                {info->imageExtent.width, info->imageExtent.height, 1},
                                info->imageArrayLayers,
                                VK_IMAGE_TILING_OPTIMAL};
    while (result == VK_SUCCESS && images->count < count)
        result = image_keep_shape(provided, images->handles[images->count++], shape, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL provided_DestroySwapchainKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                        const VkAllocationCallbacks *allocator)
{
    struct provided *provided = provided_find(handle);
    struct swapchain_images *images = handle_map_remove(&provided->swapchains, HANDLE_KEY(swapchain));
    for (uint32_t i = 0; images && i < images->count; i++)
        object_memory_free(handle_map_remove(&provided->images, HANDLE_KEY(images->handles[i])));
    object_memory_free(images);
    provided->next.DestroySwapchainKHR(handle, swapchain, allocator);
}

static VkResult swapchains_create(VkDevice handle, bool shared, uint32_t count,
                                  const VkSwapchainCreateInfoKHR *application_infos,
                                  const VkAllocationCallbacks *allocator, VkSwapchainKHR *swapchains)
{
    struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkSwapchainCreateInfoKHR *infos = workspace_copy(&workspace, application_infos, count * sizeof(*infos));
    VkFlags64 lost = 0;
    for (uint32_t i = 0; infos && (provided->work & WORK_IMAGE_FLAGS) && i < count; i++)
        lost |= wide_flags_fold(&workspace, &infos[i].pNext, WIDE_IMAGE_USAGE, &infos[i].imageUsage);
    VkResult result = provided_keep_loss(provided, wide_flags_check(provided->device, &workspace, lost, "a swapchain"));
    if (result == VK_SUCCESS)
        result = shared ? provided->next.CreateSharedSwapchainsKHR(handle, count, infos, allocator, swapchains)
                        : provided->next.CreateSwapchainKHR(handle, infos, allocator, swapchains);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS)
        return provided_keep_loss(provided, result);

    for (uint32_t i = 0; (provided->work & WORK_MAINTENANCE_5) && i < count && result == VK_SUCCESS; i++)
        result = swapchain_keep_shapes(provided, swapchains[i], &application_infos[i], allocator);
    for (uint32_t i = 0; result != VK_SUCCESS && i < count; i++)
        provided_DestroySwapchainKHR(handle, swapchains[i], allocator);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateSwapchainKHR(VkDevice handle, const VkSwapchainCreateInfoKHR *info,
                                                           const VkAllocationCallbacks *allocator,
                                                           VkSwapchainKHR *swapchain)
{
    return swapchains_create(handle, false, 1, info, allocator, swapchain);
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateSharedSwapchainsKHR(VkDevice handle, uint32_t count,
                                                                  const VkSwapchainCreateInfoKHR *infos,
                                                                  const VkAllocationCallbacks *allocator,
                                                                  VkSwapchainKHR *swapchains)
{
    return swapchains_create(handle, true, count, infos, allocator, swapchains);
}
