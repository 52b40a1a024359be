#include "drawing.h"

struct attachments {
    VkAttachmentDescription descriptions[2 + DRAWING_INPUTS];
    VkImageView views[2 + DRAWING_INPUTS];
    uint32_t count;
};

static VkAttachmentReference attachments_add(struct attachments *list, const struct image *image, VkImageView view,
                                             VkAttachmentLoadOp load)
{
    list->views[list->count] = view;
    list->descriptions[list->count] = (VkAttachmentDescription){
        .format = image->view.format,
        .samples = image->samples,
        .loadOp = load,
        .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
        .finalLayout = VK_IMAGE_LAYOUT_GENERAL,
    };
    return (VkAttachmentReference){list->count++, VK_IMAGE_LAYOUT_GENERAL};
}

static void drawing_create_pass(struct drawing *drawing, struct device *device)
{
    struct attachments list = {0};
    const VkAttachmentReference unused = {VK_ATTACHMENT_UNUSED, VK_IMAGE_LAYOUT_GENERAL};
    VkAttachmentReference target, resolved = unused, inputs[1 + DRAWING_INPUTS] = {unused};
    target = attachments_add(&list, drawing->target, drawing->target_view, VK_ATTACHMENT_LOAD_OP_CLEAR);
    /* The layout in which drivers compress, as a game's target would be. */
    target.layout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL;
    if (drawing->resolved)
        resolved = attachments_add(&list, drawing->resolved, image_create_view(device, drawing->resolved),
                                   VK_ATTACHMENT_LOAD_OP_DONT_CARE);
    for (uint32_t i = 0; drawing->inputs && i < DRAWING_INPUTS; i++)
        inputs[1 + i] = attachments_add(&list, &drawing->inputs[i], image_create_view(device, &drawing->inputs[i]),
                                        VK_ATTACHMENT_LOAD_OP_LOAD);

    const VkSubpassDescription subpass = {
        .inputAttachmentCount = drawing->inputs ? ARRAY_LENGTH(inputs) : 0,
        .pInputAttachments = inputs,
        .colorAttachmentCount = 1,
        .pColorAttachments = &target,
        .pResolveAttachments = drawing->resolved ? &resolved : NULL,
    };
    const VkPipelineStageFlags all = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, graphics = VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT;
    const VkAccessFlags any = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT;
    const VkSubpassDependency dependencies[] = {{VK_SUBPASS_EXTERNAL, 0, all, graphics, any, any, 0},
                                                {0, VK_SUBPASS_EXTERNAL, graphics, all, any, any, 0}};
    const VkRenderPassCreateInfo pass = {
        .sType = VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
        .attachmentCount = list.count,
        .pAttachments = list.descriptions,
        .subpassCount = 1,
        .pSubpasses = &subpass,
        .dependencyCount = ARRAY_LENGTH(dependencies),
        .pDependencies = dependencies,
    };
    CREATE(device, RenderPass, &pass, &drawing->pass);
    const VkFramebufferCreateInfo framebuffer = {
        .sType = VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
        .renderPass = drawing->pass,
        .attachmentCount = list.count,
        .pAttachments = list.views,
        .width = drawing->target->extent.width,
        .height = drawing->target->extent.height,
        .layers = 1,
    };
    CREATE(device, Framebuffer, &framebuffer, &drawing->framebuffer);
}

static void drawing_create_pipeline(struct drawing *drawing, struct scene *scene)
{
    struct device *device = scene->device;
    const struct image *target = drawing->target;
    struct stage vertex, fragment;
    stage_init(&vertex, scene, VK_SHADER_STAGE_VERTEX_BIT, &triangle_shader);
    stage_init(&fragment, scene, VK_SHADER_STAGE_FRAGMENT_BIT, drawing->fragment_shader);
    /* With this, the indices that name no attachment are read-only inputs. */
    const VkRenderingInputAttachmentIndexInfo indices = {VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO,
                                                         .colorAttachmentCount = 1};
    const VkPipelineRenderingCreateInfo rendering = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO, &indices,
                                                     .colorAttachmentCount = 1,
                                                     .pColorAttachmentFormats = &target->view.format};
    vertex.heap_flag.pNext = drawing->dynamic_rendering ? &rendering : NULL;

    /* Blending keeps a GPU from dropping the draws that later ones cover. */
    const VkPipelineColorBlendAttachmentState blend = {
        .blendEnable = drawing->resolved != NULL,
        .srcColorBlendFactor = VK_BLEND_FACTOR_SRC_ALPHA,
        .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
        .srcAlphaBlendFactor = VK_BLEND_FACTOR_ONE,
        .colorWriteMask = 0xf,
    };
    const VkViewport viewport = {0, 0, (float)target->extent.width, (float)target->extent.height, 0, 1};
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = device->has_heaps ? &vertex.heap_flag : NULL,
        .stageCount = 2,
        .pStages = (VkPipelineShaderStageCreateInfo[]){vertex.info, fragment.info},
        .pVertexInputState =
            &(VkPipelineVertexInputStateCreateInfo){.sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO},
        .pInputAssemblyState =
            &(VkPipelineInputAssemblyStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
                                                      .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST},
        .pViewportState = &(VkPipelineViewportStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
                                                               .viewportCount = 1, &viewport, 1,
                                                               &(VkRect2D){.extent = target->extent}},
        .pRasterizationState =
            &(VkPipelineRasterizationStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
                                                      .lineWidth = 1},
        .pMultisampleState =
            &(VkPipelineMultisampleStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
                                                    .rasterizationSamples = target->samples},
        .pColorBlendState =
            &(VkPipelineColorBlendStateCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
                                                   .attachmentCount = 1, .pAttachments = &blend},
        .layout = drawing->layout,
        .renderPass = drawing->pass,
    };
    MUST(device->vk.CreateGraphicsPipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &drawing->pipeline));
    OWN(device, DestroyPipeline, drawing->pipeline);
}

void drawing_init(struct drawing *drawing, struct scene *scene)
{
    drawing->target_view = image_create_view(scene->device, drawing->target);
    if (!drawing->dynamic_rendering)
        drawing_create_pass(drawing, scene->device);
    drawing_create_pipeline(drawing, scene);
}

void drawing_begin(const struct drawing *drawing, const struct scene *scene)
{
    const struct device *device = scene->device;
    const VkRect2D area = {.extent = drawing->target->extent};
    if (drawing->dynamic_rendering) {
        const VkRenderingAttachmentInfo target = {VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO, NULL,
                                                  drawing->target_view, VK_IMAGE_LAYOUT_GENERAL,
                                                  .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR};
        const VkRenderingInfo info = {VK_STRUCTURE_TYPE_RENDERING_INFO, .renderArea = area, .layerCount = 1,
                                      .colorAttachmentCount = 1, .pColorAttachments = &target};
        device->vk.CmdBeginRenderingKHR(scene->commands, &info);
    } else {
        const VkClearValue black = {.color.uint32 = {0}};
        const VkRenderPassBeginInfo info = {
            VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, drawing->pass, drawing->framebuffer, area, 1, &black};
        device->vk.CmdBeginRenderPass(scene->commands, &info, VK_SUBPASS_CONTENTS_INLINE);
    }
    if (device->has_heaps)
        scene_bind_heaps(scene);
    device->vk.CmdBindPipeline(scene->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, drawing->pipeline);
}

void drawing_end(const struct drawing *drawing, const struct scene *scene)
{
    if (drawing->dynamic_rendering)
        scene->device->vk.CmdEndRenderingKHR(scene->commands);
    else
        scene->device->vk.CmdEndRenderPass(scene->commands);
}
