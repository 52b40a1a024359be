/* Input attachments from the render pass. A tiling GPU can read a live attachment only as an input attachment, so each
 * subpass puts its own into the root set, and tells shaders which indices those are. */
#include "base/chain.h"
#include "commands/command_buffer.h"
#include "commands/framebuffer.h"
#include "descriptors/attachment.h"
#include "shaders/render_pass.h"

/* ---- From the attachments of a pass to the root set ---- */

struct input_list {
    struct device *device;
    struct root_attachments root;
    uint32_t bound, stencil;
};

static void input_list_warn(const struct input_list *list, const char *cause)
{
    struct commands *commands = list->device->commands;
    if (os_load_u32(&commands->warned_of_fetching))
        return;
    os_store_u32(&commands->warned_of_fetching, true);
    log_message(list->device->log, LOG_WARNING,
                "%s. Heap shaders will read that input attachment as a texture, which on a tiling GPU may miss what "
                "the render pass has written",
                cause);
}

/* A `view` of null is unknown. */
static void input_list_add(struct input_list *list, uint32_t code, VkImageAspectFlags aspect, VkImageView view,
                           VkImageLayout layout)
{
    bool is_stencil = aspect == VK_IMAGE_ASPECT_STENCIL_BIT;
    uint32_t count = list->device->mode.attachment_bindings;
    const struct attachment_view *known = view ? attachment_find_view(list->device, view) : NULL;
    if (view && !known)
        return; /* it lacks the usage */
    uint32_t position = shim_attachment_position(code, is_stencil, count);
    if (code >= SHIM_ATTACHMENT_CODES || (count && (position >= count || list->root.images[position].imageView))) {
        input_list_warn(list, "a render pass has more input attachments than the layer can bind");
        return;
    }
    if (count && !known) {
        input_list_warn(list, "a secondary command buffer does not name the framebuffer of its input attachments");
        return;
    }
    *(is_stencil ? &list->stencil : &list->bound) |= 1u << code;
    if (!count)
        return;
    list->root.images[position] =
        (VkDescriptorImageInfo){VK_NULL_HANDLE, is_stencil ? known->stencil : known->colour_or_depth, layout};
    const uint64_t facts[] = {known->serial, position, is_stencil, layout};
    list->root.id = hash_bytes(list->root.id, facts, sizeof(facts));
}

static void command_buffer_use_inputs(struct command_buffer *command_buffer, const struct input_list *list)
{
    struct bindings *bindings = &command_buffer->recording.bindings;
    if (bindings->attachments.id == list->root.id && bindings->record.bound_attachments == list->bound &&
        bindings->record.stencil_attachments == list->stencil)
        return;
    bindings->attachments = list->root;
    bindings->record.bound_attachments = list->bound;
    bindings->record.stencil_attachments = list->stencil;
    if (command_buffer->recording.state == BINDING_CURRENT)
        command_buffer_apply(command_buffer, CHANGE_ROOT);
}

static uint32_t code_of_index(uint32_t index)
{
    return MIN(index, SHIM_ATTACHMENT_CODES) + SHIM_ATTACHMENT_UNINDEXED + 1;
}

/* ---- Render pass objects ---- */

static void command_buffer_enter_subpass(struct command_buffer *command_buffer)
{
    const struct pass_state *state = &command_buffer->recording.pass;
    struct input_list list = {.device = command_buffer->device};
    for (uint32_t i = 0; state->render_pass && i < state->render_pass->input_count; i++) {
        const struct subpass_input *input = &state->render_pass->inputs[i];
        if (input->subpass != state->subpass)
            continue;
        VkImageView view = input->attachment < state->view_count ? state->views[input->attachment] : VK_NULL_HANDLE;
        if (input->aspects & ~VK_IMAGE_ASPECT_STENCIL_BIT)
            input_list_add(&list, code_of_index(input->index), VK_IMAGE_ASPECT_COLOR_BIT, view, input->layout);
        if (input->aspects & VK_IMAGE_ASPECT_STENCIL_BIT)
            input_list_add(&list, code_of_index(input->index), VK_IMAGE_ASPECT_STENCIL_BIT, view,
                           input->stencil_layout);
    }
    command_buffer_use_inputs(command_buffer, &list);
}

static void command_buffer_set_render_pass(struct command_buffer *command_buffer, VkRenderPass render_pass,
                                           VkFramebuffer handle, uint32_t subpass)
{
    struct commands *commands = command_buffer->device->commands;
    struct pass_state *state = &command_buffer->recording.pass;
    const struct framebuffer *framebuffer = handle_map_find(&commands->framebuffers, HANDLE_KEY(handle));
    state->render_pass = render_pass_find(command_buffer->device, render_pass);
    state->subpass = subpass;
    state->views = framebuffer ? framebuffer->views : NULL;
    state->view_count = framebuffer ? framebuffer->view_count : 0;
}

/* The views of an imageless framebuffer come with the command, and later subpasses need them too. */
static void command_buffer_keep_views(struct command_buffer *command_buffer,
                                      const VkRenderPassAttachmentBeginInfo *info)
{
    struct pass_state *state = &command_buffer->recording.pass;
    if (info->attachmentCount > command_buffer->view_capacity) {
        device_free(command_buffer->device, command_buffer->views);
        command_buffer->views = device_allocate(command_buffer->device, info->attachmentCount * sizeof(VkImageView));
        command_buffer->view_capacity = command_buffer->views ? info->attachmentCount : 0;
    }
    if (!command_buffer->views) {
        command_buffer_fail(command_buffer, VK_ERROR_OUT_OF_HOST_MEMORY);
        state->render_pass = NULL;
        return;
    }
    state->views = memcpy(command_buffer->views, info->pAttachments, info->attachmentCount * sizeof(VkImageView));
    state->view_count = info->attachmentCount;
}

/* With multiview, each subpass starts with all state undefined. */
static void command_buffer_lose_state_to_multiview(struct command_buffer *command_buffer)
{
    struct recording *recording = &command_buffer->recording;
    if (recording->pass.render_pass && recording->pass.render_pass->is_multiview && recording->state == BINDING_CURRENT)
        recording->state = BINDING_MISSING;
}

/* Comes before the pass begins, since its first subpass may allow only secondary command buffers. */
static const struct device_dispatch *command_buffer_begin_render_pass(VkCommandBuffer handle,
                                                                      const VkRenderPassBeginInfo *info)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    command_buffer_set_render_pass(command_buffer, info->renderPass, info->framebuffer, 0);
    const VkRenderPassAttachmentBeginInfo *views =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    if (command_buffer->recording.pass.render_pass && views && views->attachmentCount)
        command_buffer_keep_views(command_buffer, views);
    command_buffer_lose_state_to_multiview(command_buffer);
    command_buffer_enter_subpass(command_buffer);
    return &command_buffer->device->vk;
}

static void command_buffer_follow_subpass(struct command_buffer *command_buffer, VkSubpassContents contents)
{
    command_buffer->recording.pass.subpass++;
    command_buffer_lose_state_to_multiview(command_buffer);
    if (contents != VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS)
        command_buffer_enter_subpass(command_buffer);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBeginRenderPass(VkCommandBuffer handle, const VkRenderPassBeginInfo *info,
                                                    VkSubpassContents contents)
{
    command_buffer_begin_render_pass(handle, info)->CmdBeginRenderPass(handle, info, contents);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBeginRenderPass2(VkCommandBuffer handle, const VkRenderPassBeginInfo *info,
                                                     const VkSubpassBeginInfo *subpass)
{
    command_buffer_begin_render_pass(handle, info)->CmdBeginRenderPass2(handle, info, subpass);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdNextSubpass(VkCommandBuffer handle, VkSubpassContents contents)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    command_buffer->device->vk.CmdNextSubpass(handle, contents);
    command_buffer_follow_subpass(command_buffer, contents);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdNextSubpass2(VkCommandBuffer handle, const VkSubpassBeginInfo *begin,
                                                 const VkSubpassEndInfo *end)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    command_buffer->device->vk.CmdNextSubpass2(handle, begin, end);
    command_buffer_follow_subpass(command_buffer, begin->contents);
}

/* ---- Dynamic rendering ---- */

static void input_list_add_rendering(struct input_list *list, const struct rendering_attachment *attachment,
                                     const uint32_t *index, VkImageAspectFlags aspect)
{
    /* An attachment in any other layout cannot be read while it is rendered to. */
    bool is_readable = attachment->layout != VK_IMAGE_LAYOUT_UNDEFINED &&
                       attachment->layout != VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL &&
                       attachment->layout != VK_IMAGE_LAYOUT_DEPTH_STENCIL_ATTACHMENT_OPTIMAL &&
                       attachment->layout != VK_IMAGE_LAYOUT_DEPTH_ATTACHMENT_OPTIMAL &&
                       attachment->layout != VK_IMAGE_LAYOUT_STENCIL_ATTACHMENT_OPTIMAL &&
                       attachment->layout != VK_IMAGE_LAYOUT_ATTACHMENT_OPTIMAL;
    if (is_readable && (!index || *index != VK_ATTACHMENT_UNUSED))
        input_list_add(list, index ? code_of_index(*index) : SHIM_ATTACHMENT_UNINDEXED, aspect, attachment->view,
                       attachment->layout);
}

/* Without `indices`, colour attachments have their own position, and depth and stencil no index. */
static void command_buffer_map_rendering(struct command_buffer *command_buffer,
                                         const VkRenderingInputAttachmentIndexInfo *indices)
{
    static const VkRenderingInputAttachmentIndexInfo defaults = {0};
    const struct pass_state *state = &command_buffer->recording.pass;
    struct input_list list = {.device = command_buffer->device};
    if (!indices)
        indices = &defaults;
    for (uint32_t i = 0; i < state->colour_count; i++) {
        const uint32_t *index = indices->pColorAttachmentInputIndices ? &indices->pColorAttachmentInputIndices[i] : &i;
        input_list_add_rendering(&list, &state->colours[i], index, VK_IMAGE_ASPECT_COLOR_BIT);
    }
    input_list_add_rendering(&list, &state->depth, indices->pDepthInputAttachmentIndex, VK_IMAGE_ASPECT_DEPTH_BIT);
    input_list_add_rendering(&list, &state->stencil, indices->pStencilInputAttachmentIndex,
                             VK_IMAGE_ASPECT_STENCIL_BIT);
    command_buffer_use_inputs(command_buffer, &list);
}

static struct rendering_attachment rendering_attachment_from(const VkRenderingAttachmentInfo *info)
{
    return info && info->imageView ? (struct rendering_attachment){info->imageView, info->imageLayout}
                                   : (struct rendering_attachment){0};
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBeginRendering(VkCommandBuffer handle, const VkRenderingInfo *info)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    if (command_buffer->device->features & FEATURE(dynamicRenderingLocalRead)) {
        struct pass_state *state = &command_buffer->recording.pass;
        state->colour_count = MIN(info->colorAttachmentCount, MAX_COLOUR_ATTACHMENTS);
        for (uint32_t i = 0; i < state->colour_count; i++)
            state->colours[i] = rendering_attachment_from(&info->pColorAttachments[i]);
        state->depth = rendering_attachment_from(info->pDepthAttachment);
        state->stencil = rendering_attachment_from(info->pStencilAttachment);
        command_buffer_map_rendering(command_buffer, NULL);
    }
    command_buffer->device->vk.CmdBeginRendering(handle, info);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdSetRenderingInputAttachmentIndices(VkCommandBuffer handle,
                                                                       const VkRenderingInputAttachmentIndexInfo *info)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    command_buffer->device->vk.CmdSetRenderingInputAttachmentIndices(handle, info);
    command_buffer_map_rendering(command_buffer, info);
}

/* ---- Secondary command buffers ---- */

static struct rendering_attachment rendering_attachment_unknown(VkFormat format)
{
    return (struct rendering_attachment){VK_NULL_HANDLE, format ? VK_IMAGE_LAYOUT_GENERAL : VK_IMAGE_LAYOUT_UNDEFINED};
}

void command_buffer_inherit_inputs(struct command_buffer *command_buffer, const VkCommandBufferInheritanceInfo *info)
{
    const VkCommandBufferInheritanceRenderingInfo *rendering =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO);
    if (info->renderPass) {
        command_buffer_set_render_pass(command_buffer, info->renderPass, info->framebuffer, info->subpass);
        command_buffer_enter_subpass(command_buffer);
    } else if (rendering && (command_buffer->device->features & FEATURE(dynamicRenderingLocalRead))) {
        struct pass_state *state = &command_buffer->recording.pass;
        state->colour_count = MIN(rendering->colorAttachmentCount, MAX_COLOUR_ATTACHMENTS);
        for (uint32_t i = 0; i < state->colour_count; i++)
            state->colours[i] = rendering_attachment_unknown(rendering->pColorAttachmentFormats[i]);
        state->depth = rendering_attachment_unknown(rendering->depthAttachmentFormat);
        state->stencil = rendering_attachment_unknown(rendering->stencilAttachmentFormat);
        command_buffer_map_rendering(command_buffer,
                                     chain_find(info->pNext, VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO));
    }
}
