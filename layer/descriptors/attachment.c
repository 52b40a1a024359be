#include "descriptors/attachment.h"

#include "base/chain.h"
#include "base/handle_map.h"
#include "gpu/object_memory.h"

#define INPUT_USAGE ((VkImageUsageFlags2KHR)VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT)
#define TRANSIENT_USAGE ((VkImageUsageFlags2KHR)VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT)
#define BOTH_ASPECTS (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)

struct attachments {
    struct handle_map images;
    struct handle_map views;
    uint64_t last_serial; /* guarded by the device's mutex */
};

struct attachment_image {
    VkImageUsageFlags2KHR usage, stencil_usage; /* as the application gave them */
    bool is_fetchable;
};

VkResult attachments_create(struct device *device)
{
    if (device->mode.input_attachments == REWRITE_INPUT_ATTACHMENTS_INDEXED)
        return VK_SUCCESS;
    log_message(device->log, LOG_INFO, "input attachments are %s",
                mode_binds_attachments(&device->mode) ? "taken from the render pass" : "fetched");
    device->attachments = device_allocate(device, sizeof(*device->attachments));
    if (!device->attachments)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    handle_map_init(&device->attachments->images, device->allocator);
    handle_map_init(&device->attachments->views, device->allocator);
    return VK_SUCCESS;
}

/* A view of both aspects has one of the layer's for each. */
static void attachment_view_destroy(void *context, void *object)
{
    const struct device *device = context;
    struct attachment_view *view = object;
    if (view && view->colour_or_depth && view->stencil) {
        device->vk.DestroyImageView(device->handle, view->colour_or_depth, device->allocator);
        device->vk.DestroyImageView(device->handle, view->stencil, device->allocator);
    }
    object_memory_free(view);
}

void attachments_destroy(struct device *device)
{
    if (!device->attachments)
        return;
    handle_map_finish(&device->attachments->views, attachment_view_destroy, device);
    handle_map_finish(&device->attachments->images, object_memory_free_value, NULL);
    device_free(device, device->attachments);
}

VkImageAspectFlags format_get_attachment_aspects(VkFormat format)
{
    switch (format) {
    case VK_FORMAT_UNDEFINED:
        return 0;
    case VK_FORMAT_D16_UNORM:
    case VK_FORMAT_X8_D24_UNORM_PACK32:
    case VK_FORMAT_D32_SFLOAT:
        return VK_IMAGE_ASPECT_DEPTH_BIT;
    case VK_FORMAT_S8_UINT:
        return VK_IMAGE_ASPECT_STENCIL_BIT;
    case VK_FORMAT_D16_UNORM_S8_UINT:
    case VK_FORMAT_D24_UNORM_S8_UINT:
    case VK_FORMAT_D32_SFLOAT_S8_UINT:
        return BOTH_ASPECTS;
    default:
        return VK_IMAGE_ASPECT_COLOR_BIT;
    }
}

/* ---- Usage, which a chain may override in a narrow or a wide structure. All such structures look alike. ---- */

struct usage_structures {
    VkStructureType narrow, wide;
};

static const struct usage_structures image_usage = {VK_STRUCTURE_TYPE_MAX_ENUM,
                                                    VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR};
static const struct usage_structures stencil_usage = {VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO,
                                                      VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_2_CREATE_INFO_KHR};
static const struct usage_structures view_usage = {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO,
                                                   VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_2_CREATE_INFO_KHR};

static VkImageUsageFlags2KHR usage_find(const void *chain, struct usage_structures types,
                                        VkImageUsageFlags2KHR fallback)
{
    const VkImageViewUsage2CreateInfoKHR *wide = chain_find(chain, types.wide);
    const VkImageViewUsageCreateInfo *narrow = chain_find(chain, types.narrow);
    if (wide)
        return wide->usage;
    return narrow ? narrow->usage : fallback;
}

static void usage_replace(const void **chain, struct usage_structures types, VkImageUsageFlags2KHR usage,
                          struct workspace *workspace)
{
    VkImageViewUsage2CreateInfoKHR *wide = chain_edit(workspace, chain, types.wide);
    if (wide)
        wide->usage = usage;
    VkImageViewUsageCreateInfo *narrow = chain_edit(workspace, chain, types.narrow);
    if (narrow)
        narrow->usage = (VkImageUsageFlags)usage;
}

/* A transient image cannot be sampled. It stays transient where the render pass's own attachment is what is read. */
VkImageUsageFlags2KHR attachment_translate_view_usage(const struct device *device, VkImageUsageFlags2KHR usage)
{
    bool always_fetched = device->mode.input_attachments == REWRITE_INPUT_ATTACHMENTS_FETCHED;
    return always_fetched && (usage & INPUT_USAGE) ? usage & ~TRANSIENT_USAGE : usage;
}

/* ---- Images ---- */

static bool image_can_be_sampled(const struct device *device, const VkImageCreateInfo *info,
                                 VkImageUsageFlags2KHR usage)
{
    if (info->imageType != VK_IMAGE_TYPE_2D || (usage & TRANSIENT_USAGE) || info->format == VK_FORMAT_UNDEFINED)
        return false;
    if (usage & VK_IMAGE_USAGE_SAMPLED_BIT)
        return true;
    /* The application has checked its own usage, and a modifier's features cannot be asked for like this. */
    VkImageFormatProperties properties;
    const struct physical_device *physical = device->physical;
    return info->tiling != VK_IMAGE_TILING_DRM_FORMAT_MODIFIER_EXT &&
           physical->instance->vk.GetPhysicalDeviceImageFormatProperties(
               physical->handle, info->format, info->imageType, info->tiling, VK_IMAGE_USAGE_SAMPLED_BIT, 0,
               &properties) == VK_SUCCESS &&
           (properties.sampleCounts & info->samples);
}

/* Returns false if the image is of no concern here. */
static bool image_examine(const struct device *device, const VkImageCreateInfo *info, struct attachment_image *image)
{
    if (!device->attachments)
        return false;
    image->usage = usage_find(info->pNext, image_usage, info->usage);
    image->stencil_usage = usage_find(info->pNext, stencil_usage, image->usage);
    VkImageUsageFlags2KHR all = image->usage | image->stencil_usage;
    image->is_fetchable =
        (all & INPUT_USAGE) && image_can_be_sampled(device, info, attachment_translate_view_usage(device, all));
    return all & INPUT_USAGE;
}

static VkImageUsageFlags2KHR image_translate_usage(const struct device *device, const struct attachment_image *image,
                                                   VkImageUsageFlags2KHR usage)
{
    if (device->mode.input_attachments == REWRITE_INPUT_ATTACHMENTS_FETCHED)
        usage &= ~TRANSIENT_USAGE;
    return image->is_fetchable ? usage | VK_IMAGE_USAGE_SAMPLED_BIT : usage;
}

void attachment_translate_image(const struct device *device, VkImageCreateInfo *info, struct workspace *workspace)
{
    struct attachment_image image;
    if (!image_examine(device, info, &image))
        return;
    VkImageUsageFlags2KHR usage = image_translate_usage(device, &image, image.usage);
    info->usage = (VkImageUsageFlags)usage;
    usage_replace(&info->pNext, image_usage, usage, workspace);
    usage_replace(&info->pNext, stencil_usage, image_translate_usage(device, &image, image.stencil_usage), workspace);
}

static VkResult image_remember(struct device *device, VkImage handle, const struct attachment_image *image,
                               const VkAllocationCallbacks *allocator)
{
    struct attachment_image *copy =
        object_memory_keep(device, &device->attachments->images, HANDLE_KEY(handle), allocator, sizeof(*copy));
    if (!copy)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *copy = *image;
    return VK_SUCCESS;
}

VkResult attachment_add_image(struct device *device, VkImage handle, const VkImageCreateInfo *info,
                              const VkAllocationCallbacks *allocator)
{
    struct attachment_image image;
    return image_examine(device, info, &image) ? image_remember(device, handle, &image, allocator) : VK_SUCCESS;
}

void attachment_forget_image(struct device *device, VkImage handle)
{
    if (device->attachments)
        object_memory_free(handle_map_remove(&device->attachments->images, HANDLE_KEY(handle)));
}

bool attachment_is_fetchable(struct device *device, VkImage handle)
{
    const struct attachment_image *image = handle_map_find(&device->attachments->images, HANDLE_KEY(handle));
    return image && image->is_fetchable;
}

/* ---- Swapchains ---- */

static VkResult swapchain_remember_images(struct device *device, VkSwapchainKHR swapchain,
                                          const struct attachment_image *image, struct workspace *workspace)
{
    uint32_t count = 0;
    VkResult result = device->vk.GetSwapchainImagesKHR(device->handle, swapchain, &count, NULL);
    VkImage *handles = workspace_allocate(workspace, count * sizeof(*handles));
    if (result == VK_SUCCESS)
        result = handles ? device->vk.GetSwapchainImagesKHR(device->handle, swapchain, &count, handles)
                         : VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = image_remember(device, handles[i], image, workspace->allocator);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateSwapchainKHR(VkDevice handle,
                                                        const VkSwapchainCreateInfoKHR *application_info,
                                                        const VkAllocationCallbacks *allocator,
                                                        VkSwapchainKHR *swapchain)
{
    struct device *device = device_find(handle);
    VkSwapchainCreateInfoKHR info = *application_info;
    const VkImageCreateInfo like = {
        .pNext = info.pNext,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = info.imageFormat,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = info.imageUsage,
    };
    struct attachment_image image;
    if (!image_examine(device, &like, &image))
        return device->vk.CreateSwapchainKHR(handle, &info, allocator, swapchain);

    VkSurfaceCapabilitiesKHR surface;
    const struct physical_device *physical = device->physical;
    VkResult result =
        physical->instance->vk.GetPhysicalDeviceSurfaceCapabilitiesKHR(physical->handle, info.surface, &surface);
    if (result != VK_SUCCESS)
        return result;
    image.is_fetchable &= (surface.supportedUsageFlags & VK_IMAGE_USAGE_SAMPLED_BIT) != 0;

    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkImageUsageFlags2KHR usage = image_translate_usage(device, &image, image.usage);
    info.imageUsage = (VkImageUsageFlags)usage;
    usage_replace(&info.pNext, image_usage, usage, &workspace);
    result = workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY
                              : device->vk.CreateSwapchainKHR(handle, &info, allocator, swapchain);
    if (result == VK_SUCCESS) {
        result = swapchain_remember_images(device, *swapchain, &image, &workspace);
        if (result != VK_SUCCESS)
            layer_DestroySwapchainKHR(handle, *swapchain, allocator);
    }
    workspace_finish(&workspace);
    return result;
}

/* ---- The application's views ---- */

static VkImageUsageFlags2KHR view_find_usage(const struct attachment_image *image, const VkImageViewCreateInfo *info)
{
    VkImageAspectFlags aspects = info->subresourceRange.aspectMask;
    VkImageUsageFlags2KHR inherited = aspects & VK_IMAGE_ASPECT_STENCIL_BIT ? image->stencil_usage : image->usage;
    if (aspects == BOTH_ASPECTS)
        inherited &= image->usage;
    return usage_find(info->pNext, view_usage, inherited);
}

static VkResult view_split_aspects(const struct device *device, VkImageViewCreateInfo info,
                                   struct attachment_view *view)
{
    VkImageView depth, stencil;
    info.subresourceRange.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT;
    VkResult result = device->vk.CreateImageView(device->handle, &info, device->allocator, &depth);
    if (result != VK_SUCCESS)
        return result;
    info.subresourceRange.aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
    result = device->vk.CreateImageView(device->handle, &info, device->allocator, &stencil);
    if (result != VK_SUCCESS) {
        device->vk.DestroyImageView(device->handle, depth, device->allocator);
        return result;
    }
    view->colour_or_depth = depth;
    view->stencil = stencil;
    return VK_SUCCESS;
}

static VkResult view_remember(struct device *device, VkImageView handle, const VkImageViewCreateInfo *info,
                              const VkAllocationCallbacks *allocator)
{
    struct attachment_view *view = object_memory_allocate(device, allocator, sizeof(*view));
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    os_mutex_lock(&device->mutex);
    view->serial = ++device->attachments->last_serial;
    os_mutex_unlock(&device->mutex);

    VkResult result = VK_SUCCESS;
    VkImageAspectFlags aspects = format_get_attachment_aspects(info->format);
    if (aspects == BOTH_ASPECTS)
        result = view_split_aspects(device, *info, view);
    else if (aspects == VK_IMAGE_ASPECT_STENCIL_BIT)
        view->stencil = handle;
    else
        view->colour_or_depth = handle;
    if (result == VK_SUCCESS)
        result = handle_map_insert(&device->attachments->views, HANDLE_KEY(handle), view);
    if (result != VK_SUCCESS)
        attachment_view_destroy(device, view);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateImageView(VkDevice handle, const VkImageViewCreateInfo *application_info,
                                                     const VkAllocationCallbacks *allocator, VkImageView *view)
{
    struct device *device = device_find(handle);
    VkImageViewCreateInfo info = *application_info;
    const struct attachment_image *image = handle_map_find(&device->attachments->images, HANDLE_KEY(info.image));
    if (!image)
        return device->vk.CreateImageView(handle, &info, allocator, view);

    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkImageUsageFlags2KHR usage = view_find_usage(image, &info);
    if (device->mode.input_attachments == REWRITE_INPUT_ATTACHMENTS_FETCHED)
        usage &= ~TRANSIENT_USAGE;
    if (!chain_find(info.pNext, view_usage.wide))
        chain_edit_or_add(&workspace, &info.pNext, usage > UINT32_MAX ? view_usage.wide : view_usage.narrow);
    usage_replace(&info.pNext, view_usage, usage, &workspace);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateImageView(handle, &info, allocator, view);
    if (result == VK_SUCCESS && (usage & INPUT_USAGE) &&
        device->mode.input_attachments == REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS) {
        result = view_remember(device, *view, &info, allocator);
        if (result != VK_SUCCESS)
            device->vk.DestroyImageView(handle, *view, allocator);
    }
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyImageView(VkDevice handle, VkImageView view,
                                                  const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    attachment_view_destroy(device, handle_map_remove(&device->attachments->views, HANDLE_KEY(view)));
    device->vk.DestroyImageView(handle, view, allocator);
}

const struct attachment_view *attachment_find_view(struct device *device, VkImageView handle)
{
    return handle_map_find(&device->attachments->views, HANDLE_KEY(handle));
}
