#include "commands/render_pass.h"

#include "base/chain.h"
#include "commands/command_buffer.h"
#include "descriptors/attachment.h"
#include "gpu/object_memory.h"

static struct render_pass *render_pass_allocate(const struct device *device, uint32_t input_count,
                                                const VkAllocationCallbacks *allocator)
{
    return object_memory_allocate(device, allocator,
                                  sizeof(struct render_pass) + input_count * sizeof(struct subpass_input));
}

static VkResult render_pass_keep(struct device *device, VkRenderPass handle, struct render_pass *pass,
                                 const VkAllocationCallbacks *allocator)
{
    VkResult result = pass ? handle_map_insert(&device->commands->render_passes, HANDLE_KEY(handle), pass)
                           : VK_ERROR_OUT_OF_HOST_MEMORY;
    if (result != VK_SUCCESS) {
        object_memory_free(pass);
        device->vk.DestroyRenderPass(device->handle, handle, allocator);
    }
    return result;
}

VkResult render_pass_remember(struct device *device, VkRenderPass handle, const VkRenderPassCreateInfo *info,
                              const VkAllocationCallbacks *allocator)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->subpassCount; i++)
        count += info->pSubpasses[i].inputAttachmentCount;
    if (!count || !mode_binds_attachments(&device->mode))
        return VK_SUCCESS;

    struct render_pass *pass = render_pass_allocate(device, count, allocator);
    for (uint32_t subpass = 0; pass && subpass < info->subpassCount; subpass++) {
        for (uint32_t index = 0; index < info->pSubpasses[subpass].inputAttachmentCount; index++) {
            VkAttachmentReference input = info->pSubpasses[subpass].pInputAttachments[index];
            if (input.attachment == VK_ATTACHMENT_UNUSED)
                continue;
            VkImageAspectFlags aspects = format_get_attachment_aspects(info->pAttachments[input.attachment].format);
            pass->inputs[pass->input_count++] =
                (struct subpass_input){subpass, index, input.attachment, aspects, input.layout, input.layout};
        }
    }
    return render_pass_keep(device, handle, pass, allocator);
}

VkResult render_pass_remember2(struct device *device, VkRenderPass handle, const VkRenderPassCreateInfo2 *info,
                               const VkAllocationCallbacks *allocator)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->subpassCount; i++)
        count += info->pSubpasses[i].inputAttachmentCount;
    if (!count || !mode_binds_attachments(&device->mode))
        return VK_SUCCESS;

    struct render_pass *pass = render_pass_allocate(device, count, allocator);
    for (uint32_t subpass = 0; pass && subpass < info->subpassCount; subpass++) {
        for (uint32_t index = 0; index < info->pSubpasses[subpass].inputAttachmentCount; index++) {
            const VkAttachmentReference2 *input = &info->pSubpasses[subpass].pInputAttachments[index];
            if (input->attachment == VK_ATTACHMENT_UNUSED)
                continue;
            const VkAttachmentReferenceStencilLayout *stencil =
                chain_find(input->pNext, VK_STRUCTURE_TYPE_ATTACHMENT_REFERENCE_STENCIL_LAYOUT);
            pass->inputs[pass->input_count++] = (struct subpass_input){
                subpass,           index,         input->attachment,
                input->aspectMask, input->layout, stencil ? stencil->stencilLayout : input->layout};
        }
    }
    return render_pass_keep(device, handle, pass, allocator);
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyRenderPass(VkDevice handle, VkRenderPass pass,
                                                   const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    object_memory_free(handle_map_remove(&device->commands->render_passes, HANDLE_KEY(pass)));
    device->vk.DestroyRenderPass(handle, pass, allocator);
}

/* ---- Framebuffers ---- */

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
    struct framebuffer *framebuffer = object_memory_allocate(device, allocator, sizeof(*framebuffer) + size);
    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->view_count = info->attachmentCount;
    if (size)
        memcpy(framebuffer->views, info->pAttachments, size);
    VkResult result = handle_map_insert(&device->commands->framebuffers, HANDLE_KEY(handle), framebuffer);
    if (result != VK_SUCCESS)
        object_memory_free(framebuffer);
    return result;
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
    if (result != VK_SUCCESS || (info.flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT) ||
        !handle_map_find(&device->commands->render_passes, HANDLE_KEY(info.renderPass)))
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
