#include "commands/framebuffer.h"

#include "base/chain.h"
#include "commands/command_buffer.h"
#include "descriptors/attachment.h"
#include "gpu/object_memory.h"
#include "shaders/render_pass.h"

static void framebuffer_translate_usages(const struct device *device, const void **chain, struct workspace *workspace)
{
    VkFramebufferAttachmentsCreateInfo *info =
        chain_edit(workspace, chain, VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO);
    if (!info)
        return;
    VkFramebufferAttachmentImageInfo *images =
        workspace_copy(workspace, info->pAttachmentImageInfos, info->attachmentImageInfoCount * sizeof(*images));
    for (uint32_t i = 0; images && i < info->attachmentImageInfoCount; i++) {
        images[i].usage = (VkImageUsageFlags)attachment_translate_view_usage(device, images[i].usage);
        VkImageUsageFlags2CreateInfoKHR *wide =
            chain_edit(workspace, &images[i].pNext, VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR);
        if (wide)
            wide->usage = attachment_translate_view_usage(device, wide->usage);
    }
    info->pAttachmentImageInfos = images;
}

static VkResult framebuffer_remember(struct device *device, VkFramebuffer handle, const VkFramebufferCreateInfo *info,
                                     const VkAllocationCallbacks *allocator)
{
    size_t size = info->attachmentCount * sizeof(VkImageView);
    struct framebuffer *framebuffer = object_memory_keep(device, &device->commands->framebuffers, HANDLE_KEY(handle),
                                                         allocator, sizeof(*framebuffer) + size);
    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->view_count = info->attachmentCount;
    if (size)
        memcpy(framebuffer->views, info->pAttachments, size);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateFramebuffer(VkDevice handle, const VkFramebufferCreateInfo *application_info,
                                                       const VkAllocationCallbacks *allocator,
                                                       VkFramebuffer *framebuffer)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkFramebufferCreateInfo info = *application_info;
    framebuffer_translate_usages(device, &info.pNext, &workspace);
    VkResult result = workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY
                                       : device->vk.CreateFramebuffer(handle, &info, allocator, framebuffer);
    workspace_finish(&workspace);
    const struct render_pass *pass = render_pass_find(device, info.renderPass);
    if (result != VK_SUCCESS || (info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) || !pass || !pass->input_count)
        return result;
    result = framebuffer_remember(device, *framebuffer, &info, allocator);
    if (result != VK_SUCCESS)
        device->vk.DestroyFramebuffer(handle, *framebuffer, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyFramebuffer(VkDevice handle, VkFramebuffer framebuffer,
                                                    const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    object_memory_free(handle_map_remove(&device->commands->framebuffers, HANDLE_KEY(framebuffer)));
    device->vk.DestroyFramebuffer(handle, framebuffer, allocator);
}
