#include "shaders/render_pass.h"

#include "base/chain.h"
#include "descriptors/attachment.h"
#include "gpu/object_memory.h"
#include "shaders/shaders.h"

const struct render_pass *render_pass_find(const struct device *device, VkRenderPass handle)
{
    return handle_map_find(&device->shaders->render_passes, HANDLE_KEY(handle));
}

static struct render_pass *render_pass_allocate(const struct device *device, bool is_multiview, uint32_t input_count,
                                                const VkAllocationCallbacks *allocator)
{
    struct render_pass *pass =
        object_memory_allocate(device, allocator, sizeof(*pass) + input_count * sizeof(pass->inputs[0]));
    if (pass)
        pass->is_multiview = is_multiview;
    return pass;
}

static VkResult render_pass_keep(struct device *device, VkRenderPass handle, struct render_pass *pass,
                                 const VkAllocationCallbacks *allocator)
{
    VkResult result = pass ? handle_map_insert(&device->shaders->render_passes, HANDLE_KEY(handle), pass)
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
    for (uint32_t i = 0; mode_binds_attachments(&device->mode) && i < info->subpassCount; i++)
        count += info->pSubpasses[i].inputAttachmentCount;
    const VkRenderPassMultiviewCreateInfo *views =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO);
    bool is_multiview = views && views->subpassCount && views->pViewMasks[0];
    if (!count && !is_multiview)
        return VK_SUCCESS;

    struct render_pass *pass = render_pass_allocate(device, is_multiview, count, allocator);
    for (uint32_t subpass = 0; pass && count && subpass < info->subpassCount; subpass++) {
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
    for (uint32_t i = 0; mode_binds_attachments(&device->mode) && i < info->subpassCount; i++)
        count += info->pSubpasses[i].inputAttachmentCount;
    bool is_multiview = info->pSubpasses[0].viewMask;
    if (!count && !is_multiview)
        return VK_SUCCESS;

    struct render_pass *pass = render_pass_allocate(device, is_multiview, count, allocator);
    for (uint32_t subpass = 0; pass && count && subpass < info->subpassCount; subpass++) {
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
    object_memory_free(handle_map_remove(&device->shaders->render_passes, HANDLE_KEY(pass)));
    device->vk.DestroyRenderPass(handle, pass, allocator);
}
