/* The granularity of dynamic rendering is that of a render pass with the same attachments. */
#include "provided/state.h"

static VkAttachmentReference attachment_add(VkRenderPassCreateInfo *info, VkAttachmentDescription *attachments,
                                            VkFormat format)
{
    if (format == VK_FORMAT_UNDEFINED)
        return (VkAttachmentReference){VK_ATTACHMENT_UNUSED, VK_IMAGE_LAYOUT_GENERAL};
    attachments[info->attachmentCount] = (VkAttachmentDescription){
        .format = format,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
        .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
    };
    return (VkAttachmentReference){info->attachmentCount++, VK_IMAGE_LAYOUT_GENERAL};
}

static VkResult render_pass_create_like(const struct provided *provided, const VkRenderingAreaInfo *area,
                                        struct workspace *workspace, VkRenderPass *render_pass)
{
    uint32_t color_count = area->colorAttachmentCount;
    VkAttachmentDescription *attachments = workspace_allocate(workspace, (color_count + 1) * sizeof(*attachments));
    VkAttachmentReference *references = workspace_allocate(workspace, (color_count + 1) * sizeof(*references));
    if (!attachments || !references)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkSubpassDescription subpass = {
        .colorAttachmentCount = color_count,
        .pColorAttachments = references,
        .pDepthStencilAttachment = &references[color_count],
    };
    VkRenderPassMultiviewCreateInfo views = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, .subpassCount = 1, .pViewMasks = &area->viewMask};
    VkRenderPassCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .pNext = area->viewMask ? &views : NULL,
        .pAttachments = attachments,
        .subpassCount = 1,
        .pSubpasses = &subpass,
    };
    for (uint32_t i = 0; i < color_count; i++)
        references[i] = attachment_add(&info, attachments, area->pColorAttachmentFormats[i]);
    references[color_count] = attachment_add(
        &info, attachments, area->depthAttachmentFormat ? area->depthAttachmentFormat : area->stencilAttachmentFormat);
    return provided->next.CreateRenderPass(provided->device->handle, &info, workspace->allocator, render_pass);
}

VKAPI_ATTR void VKAPI_CALL provided_GetRenderingAreaGranularity(VkDevice handle, const VkRenderingAreaInfo *area,
                                                                VkExtent2D *granularity)
{
    const struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, NULL);
    *granularity = (VkExtent2D){1, 1}; /* only a hint, so this will do if memory runs out */
    VkRenderPass render_pass;
    if (render_pass_create_like(provided, area, &workspace, &render_pass) == VK_SUCCESS) {
        provided->next.GetRenderAreaGranularity(handle, render_pass, granularity);
        provided->next.DestroyRenderPass(handle, render_pass, workspace.allocator);
    }
    workspace_finish(&workspace);
}
