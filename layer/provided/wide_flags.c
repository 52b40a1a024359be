#include "provided/wide_flags.h"

#include <inttypes.h>

#include "provided/state.h"

#define NARROW_BITS 0x7fffffffu

VkFlags64 wide_flags_fold(struct workspace *workspace, const void **chain, VkStructureType type, VkFlags *flags)
{
    const struct wide_flags *wide = chain_find(*chain, type);
    if (!wide)
        return 0;
    *flags = (VkFlags)(wide->flags & NARROW_BITS);
    chain_remove(workspace, chain, type);
    return wide->flags & ~(VkFlags64)NARROW_BITS;
}

/* For flags whose older home is a structure of the chain too, with the flags as its one member. */
static VkFlags64 wide_flags_replace(struct workspace *workspace, const void **chain, VkStructureType wide_type,
                                    VkStructureType narrow_type)
{
    if (!chain_find(*chain, wide_type))
        return 0;
    VkFlags flags = 0;
    VkFlags64 lost = wide_flags_fold(workspace, chain, wide_type, &flags);
    VkImageViewUsageCreateInfo *narrow = chain_edit_or_add(workspace, chain, narrow_type);
    if (narrow)
        narrow->usage = flags;
    return lost;
}

VkFlags64 wide_flags_fold_image(struct workspace *workspace, const void **chain, VkImageCreateFlags *flags,
                                VkImageUsageFlags *usage)
{
    VkFlags64 lost = wide_flags_fold(workspace, chain, WIDE_IMAGE_FLAGS, flags);
    lost |= wide_flags_fold(workspace, chain, WIDE_IMAGE_USAGE, usage);
    return lost | wide_flags_replace(workspace, chain, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_2_CREATE_INFO_KHR,
                                     VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
}

VkResult wide_flags_check(const struct device *device, const struct workspace *workspace, VkFlags64 lost,
                          const char *what)
{
    if (lost)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "%s has the flags 0x%" PRIx64 ", which this driver does not know",
                           what, lost);
    return workspace_get_result(workspace);
}

/* ---- The commands that need nothing else ---- */

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateImageView(VkDevice handle, const VkImageViewCreateInfo *application_info,
                                                        const VkAllocationCallbacks *allocator, VkImageView *view)
{
    const struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkImageViewCreateInfo info = *application_info;
    VkFlags64 lost = 0;
    if (provided->work & WORK_IMAGE_FLAGS)
        lost = wide_flags_replace(&workspace, &info.pNext, VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_2_CREATE_INFO_KHR,
                                  VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO);
    VkResult result = wide_flags_check(provided->device, &workspace, lost, "an image view");
    if (result == VK_SUCCESS)
        result = provided->next.CreateImageView(handle, &info, allocator, view);
    workspace_finish(&workspace);
    return result;
}

static VkFlags64 framebuffer_fold(struct workspace *workspace, VkFramebufferCreateInfo *info)
{
    VkFramebufferAttachmentsCreateInfo *list =
        chain_edit(workspace, &info->pNext, VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO);
    if (!list || !list->attachmentImageInfoCount)
        return 0;
    VkFramebufferAttachmentImageInfo *images =
        workspace_copy(workspace, list->pAttachmentImageInfos, list->attachmentImageInfoCount * sizeof(*images));
    list->pAttachmentImageInfos = images;
    VkFlags64 lost = 0;
    for (uint32_t i = 0; images && i < list->attachmentImageInfoCount; i++)
        lost |= wide_flags_fold_image(workspace, &images[i].pNext, &images[i].flags, &images[i].usage);
    return lost;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateFramebuffer(VkDevice handle,
                                                          const VkFramebufferCreateInfo *application_info,
                                                          const VkAllocationCallbacks *allocator,
                                                          VkFramebuffer *framebuffer)
{
    const struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkFramebufferCreateInfo info = *application_info;
    bool folds = (provided->work & WORK_IMAGE_FLAGS) && (info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT);
    VkFlags64 lost = folds ? framebuffer_fold(&workspace, &info) : 0;
    VkResult result = wide_flags_check(provided->device, &workspace, lost, "an attachment of a framebuffer");
    if (result == VK_SUCCESS)
        result = provided->next.CreateFramebuffer(handle, &info, allocator, framebuffer);
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR void VKAPI_CALL provided_CmdBindDescriptorBuffersEXT(VkCommandBuffer handle, uint32_t count,
                                                                const VkDescriptorBufferBindingInfoEXT *bindings)
{
    const struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, NULL);
    VkDescriptorBufferBindingInfoEXT *copies = NULL;
    /* The drivers' limits on bindings keep these within the workspace's own storage. */
    if (provided->work & WORK_BUFFER_AND_PIPELINE_FLAGS)
        copies = workspace_copy(&workspace, bindings, count * sizeof(*bindings));
    for (uint32_t i = 0; copies && i < count; i++)
        wide_flags_fold(&workspace, &copies[i].pNext, WIDE_BUFFER_USAGE, &copies[i].usage);
    provided->next.CmdBindDescriptorBuffersEXT(handle, count, copies ? copies : bindings);
    workspace_finish(&workspace);
}
