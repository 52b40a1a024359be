/* CMakeLists.txt also runs these with each value of the input_attachments setting. */
#include "fixtures.h"

#include <string.h>

#define INPUT VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT
#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define WIDTH 2u

/* Subpass 0 clears or draws `input`, and subpass 1 reads it into `output`. */
struct deferred {
    VkFormat format; /* R8G8B8A8_UNORM by default */
    VkSampleCountFlagBits samples;
    uint32_t layers, view_mask;
    bool is_transient, is_imageless, is_loaded;

    struct image *input, *output;
    VkImageView views[2];
    VkRenderPassBeginInfo begin;
    VkRenderPassAttachmentBeginInfo imageless_views;
    VkClearValue clear;
};

static bool deferred_has_depth(const struct deferred *pass)
{
    return pass->format == VK_FORMAT_D32_SFLOAT_S8_UINT;
}

/* The input is never given sampled usage. */
static struct image *input_create(struct gpu *gpu, const struct deferred *pass)
{
    struct image *image = gpu_allocate(gpu, sizeof(*image));
    image->info = image_info(pass->format, WIDTH, 1);
    image->info.samples = pass->samples;
    image->info.arrayLayers = pass->layers;
    image->info.usage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    image->info.usage |=
        deferred_has_depth(pass) ? VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT : VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    image->info.usage |= pass->is_transient ? VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT : VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    CHECK_VK(gpu->vk.CreateImage(gpu->device, &image->info, NULL, &image->handle));
    VkMemoryRequirements requirements;
    gpu->vk.GetImageMemoryRequirements(gpu->device, image->handle, &requirements);
    CHECK_VK(gpu->vk.BindImageMemory(gpu->device, image->handle, memory_allocate(gpu, requirements, 0), 0));
    GPU_OWN(gpu, Image, image->handle);
    image->view = image_view_info(image->handle, &image->info);
    if (deferred_has_depth(pass))
        image->view.subresourceRange.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    image_enter_general_layout(gpu, image);
    return image;
}

static VkRenderPass deferred_create_render_pass(struct gpu *gpu, const struct deferred *pass)
{
    VkAttachmentLoadOp load = pass->is_loaded ? VK_ATTACHMENT_LOAD_OP_LOAD : VK_ATTACHMENT_LOAD_OP_CLEAR;
    VkAttachmentDescription attachments[] = {
        {0, pass->format, pass->samples, load, .stencilLoadOp = load, .initialLayout = GENERAL, .finalLayout = GENERAL},
        {0, VK_FORMAT_R8G8B8A8_UNORM, VK_SAMPLE_COUNT_1_BIT, .initialLayout = GENERAL, .finalLayout = GENERAL}};
    VkAttachmentReference input = {0, GENERAL}, output = {1, GENERAL};
    VkSubpassDescription subpasses[] = {{.colorAttachmentCount = !deferred_has_depth(pass),
                                         .pColorAttachments = &input,
                                         .pDepthStencilAttachment = deferred_has_depth(pass) ? &input : NULL},
                                        {.inputAttachmentCount = 1,
                                         .pInputAttachments = &input,
                                         .colorAttachmentCount = 1,
                                         .pColorAttachments = &output}};
    VkSubpassDependency dependency = {
        .dstSubpass = 1,
        .srcStageMask = VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT | VK_PIPELINE_STAGE_LATE_FRAGMENT_TESTS_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
        .srcAccessMask = VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT | VK_ACCESS_DEPTH_STENCIL_ATTACHMENT_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
        .dependencyFlags = VK_DEPENDENCY_BY_REGION_BIT};
    VkRenderPassMultiviewCreateInfo views = {VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO, .subpassCount = 2,
                                             .pViewMasks = (uint32_t[]){pass->view_mask, pass->view_mask}};
    VkRenderPassCreateInfo info = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, &views, 0, 2, attachments, 2, subpasses, 1, &dependency};
    VkRenderPass render_pass;
    CHECK_VK(gpu->vk.CreateRenderPass(gpu->device, &info, NULL, &render_pass));
    GPU_OWN(gpu, RenderPass, render_pass);
    return render_pass;
}

static void deferred_create_framebuffer(struct gpu *gpu, struct deferred *pass)
{
    VkFramebufferAttachmentImageInfo images[2];
    for (uint32_t i = 0; i < 2; i++) {
        const struct image *image = i ? pass->output : pass->input;
        pass->views[i] = image_view_create(gpu, image);
        images[i] = (VkFramebufferAttachmentImageInfo){VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                                       NULL,
                                                       0,
                                                       image->info.usage,
                                                       WIDTH,
                                                       1,
                                                       pass->layers,
                                                       1,
                                                       &image->info.format};
    }
    VkFramebufferAttachmentsCreateInfo imageless = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, 2,
                                                    images};
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .renderPass = pass->begin.renderPass,
                                    .attachmentCount = 2,
                                    .pAttachments = pass->views,
                                    .width = WIDTH,
                                    .height = 1,
                                    .layers = pass->view_mask ? 1 : pass->layers};
    if (pass->is_imageless) {
        info.pNext = &imageless;
        info.flags = VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT;
        pass->imageless_views = (VkRenderPassAttachmentBeginInfo){VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO,
                                                                  NULL, 2, pass->views};
        pass->begin.pNext = &pass->imageless_views;
    }
    CHECK_VK(gpu->vk.CreateFramebuffer(gpu->device, &info, NULL, &pass->begin.framebuffer));
    GPU_OWN(gpu, Framebuffer, pass->begin.framebuffer);
}

/* Describes a colour input at slot 1. A loaded one holds 0x10 * (layer + 1) + x. */
static void deferred_init(struct gpu *gpu, struct deferred *pass)
{
    pass->format = pass->format ? pass->format : VK_FORMAT_R8G8B8A8_UNORM;
    pass->samples = pass->samples ? pass->samples : VK_SAMPLE_COUNT_1_BIT;
    pass->layers = pass->layers ? pass->layers : 1;
    pass->input = input_create(gpu, pass);
    for (uint32_t layer = 0; pass->is_loaded && layer < pass->layers; layer++) {
        VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, layer, 1},
                                    .imageExtent = {WIDTH, 1, 1}};
        image_upload(gpu, pass->input, &region, (uint32_t[]){0x10 * (layer + 1), 0x10 * (layer + 1) + 1}, 4 * WIDTH);
    }
    if (!deferred_has_depth(pass))
        write_image(gpu, resource_slot(gpu, 1), INPUT, &pass->input->view);

    VkImageCreateInfo output = image_info(VK_FORMAT_R8G8B8A8_UNORM, WIDTH, 1);
    output.arrayLayers = pass->layers;
    output.usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    pass->output = image_create_from(gpu, &output);
    pass->begin = (VkRenderPassBeginInfo){VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
                                          NULL,
                                          deferred_create_render_pass(gpu, pass),
                                          .renderArea.extent = {WIDTH, 1},
                                          .clearValueCount = 1,
                                          .pClearValues = &pass->clear};
    deferred_create_framebuffer(gpu, pass);
}

static VkPipeline reader_create(struct gpu *gpu, const struct deferred *pass, const char *vertex, const char *fragment)
{
    return graphics_create(gpu, &(struct graphics){.shaders = {SHADER(vertex), SHADER(fragment, .map_slots = true)},
                                                   .render_pass = pass->begin.renderPass,
                                                   .subpass = 1});
}

static void cmd_enter_reading_subpass(struct gpu *gpu, const struct deferred *pass, VkSubpassContents contents)
{
    gpu->vk.CmdBeginRenderPass(gpu->cmd, &pass->begin, VK_SUBPASS_CONTENTS_INLINE);
    gpu->vk.CmdNextSubpass(gpu->cmd, contents);
}

/* With one instance for each layer. The pipeline is bound before the render pass, unless multiview would lose it. */
static void cmd_read(struct gpu *gpu, const struct deferred *pass, VkPipeline pipeline)
{
    gpu->vk.CmdBindPipeline(gpu->cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    cmd_enter_reading_subpass(gpu, pass, VK_SUBPASS_CONTENTS_INLINE);
    if (pass->view_mask) {
        cmd_bind_heap(gpu, gpu->cmd, gpu->resources);
        gpu->vk.CmdBindPipeline(gpu->cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    }
    for (uint32_t x = 0; x < WIDTH; x++) {
        cmd_select_pixel(gpu, gpu->cmd, x);
        gpu->vk.CmdDraw(gpu->cmd, 3, pass->view_mask ? 1 : pass->layers, 0, 0);
    }
    gpu->vk.CmdEndRenderPass(gpu->cmd);
}

/* Submits gpu->cmd, and returns all layers of the output. */
static const uint32_t *deferred_finish(struct gpu *gpu, const struct deferred *pass)
{
    struct buffer *texels = buffer_create(gpu, 4 * WIDTH * pass->layers);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, pass->layers},
                                .imageExtent = {WIDTH, 1, 1}};
    cmd_barrier(gpu, gpu->cmd);
    gpu->vk.CmdCopyImageToBuffer(gpu->cmd, pass->output->handle, GENERAL, texels->handle, 1, &region);
    gpu_finish(gpu);
    return texels->words;
}

static const uint32_t *deferred_run(struct gpu *gpu, const struct deferred *pass, const char *vertex,
                                    const char *fragment)
{
    gpu_begin(gpu);
    cmd_read(gpu, pass, reader_create(gpu, pass, vertex, fragment));
    return deferred_finish(gpu, pass);
}

TEST(input_attachments, each_layer_reads_its_own)
{
    struct gpu *gpu = gpu_open(.needs = "shaderOutputLayer");
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    gpu_query_properties(gpu, &driver);
    if (strcmp(driver.driverName, "llvmpipe") == 0 && !gpu_logged(gpu, "input attachments are fetched"))
        test_skip("lavapipe's own input attachments give layer 0 to every layer");
    struct deferred pass = {.layers = 3, .is_loaded = true};
    deferred_init(gpu, &pass);
    EXPECT_WORDS(deferred_run(gpu, &pass, "input_layer.vert", "input_attachment.frag"), 0x10000000, 0x11000000,
                 0x20000000, 0x21000000, 0x30000000, 0x31000000);
    gpu_close(gpu);
}

TEST(input_attachments, each_view_reads_its_own)
{
    struct gpu *gpu = gpu_open(.needs = "multiview");
    struct deferred pass = {.layers = 3, .view_mask = 7, .is_loaded = true};
    deferred_init(gpu, &pass);
    EXPECT_WORDS(deferred_run(gpu, &pass, "triangle.vert", "input_attachment.frag"), 0x10000000, 0x11000000, 0x20000000,
                 0x21000000, 0x30000000, 0x31000000);
    EXPECT_WORDS(deferred_run(gpu, &pass, "triangle.vert", "input_built_ins.frag"), 0x10, 0x111, 0x10020, 0x10121,
                 0x20030, 0x20131);
    gpu_close(gpu);
}

TEST(input_attachments, each_sample)
{
    struct gpu *gpu = gpu_open(.needs = "sampleRateShading");
    struct deferred pass = {.samples = VK_SAMPLE_COUNT_4_BIT};
    deferred_init(gpu, &pass);
    VkGraphicsPipelineCreateInfo writer =
        graphics_info(gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"), SHADER("sample_number.frag")},
                                              .render_pass = pass.begin.renderPass});
    writer.pMultisampleState = &(VkPipelineMultisampleStateCreateInfo){
        VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO, .rasterizationSamples = pass.samples};
    gpu->vk.CmdBeginRenderPass(gpu_begin(gpu), &pass.begin, VK_SUBPASS_CONTENTS_INLINE);
    cmd_draw_pixel(gpu, gpu->cmd, graphics_create_from(gpu, &writer, VK_NULL_HANDLE), 0);
    gpu->vk.CmdNextSubpass(gpu->cmd, VK_SUBPASS_CONTENTS_INLINE);
    cmd_draw_pixel(gpu, gpu->cmd, reader_create(gpu, &pass, "triangle.vert", "input_samples.frag"), 0);
    gpu->vk.CmdEndRenderPass(gpu->cmd);
    EXPECT_WORDS(deferred_finish(gpu, &pass), 0x0d0c0b0a);
    gpu_close(gpu);
}

TEST(input_attachments, depth_and_stencil_at_one_index)
{
    struct gpu *gpu = gpu_open(0);
    struct deferred pass = {
        .format = VK_FORMAT_D32_SFLOAT_S8_UINT, .is_transient = true, .clear.depthStencil = {0.2f, 0x77}};
    deferred_init(gpu, &pass);
    VkImageViewCreateInfo view = pass.input->view;
    view.subresourceRange.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT;
    write_image(gpu, resource_slot(gpu, 1), INPUT, &view);
    view.subresourceRange.aspectMask = VK_IMAGE_ASPECT_STENCIL_BIT;
    write_image(gpu, resource_slot(gpu, 2), INPUT, &view);
    EXPECT_WORDS(deferred_run(gpu, &pass, "triangle.vert", "input_depth_stencil.frag"), 0x7733, 0x7733);
    gpu_close(gpu);
}

/* A transient image that stays so has no texture to fall back on. */
TEST(input_attachments, transient_in_an_imageless_framebuffer)
{
    struct gpu *gpu = gpu_open(.needs = "imagelessFramebuffer");
    struct deferred pass = {.is_transient = true, .is_imageless = true, .clear.color = {{0.2f, 0.4f, 0.6f, 0.8f}}};
    deferred_init(gpu, &pass);
    EXPECT_WORDS(deferred_run(gpu, &pass, "triangle.vert", "input_attachment.frag"), 0x336699cc, 0x336699cc);
    gpu_close(gpu);
}

/* More than a stage may have bound on most drivers. */
TEST(input_attachments, of_eighty_framebuffers_in_one_command_buffer)
{
    struct gpu *gpu = gpu_open(0);
    struct deferred *passes = gpu_allocate(gpu, 80 * sizeof(*passes));
    VkDescriptorSetAndBindingMappingEXT mapping =
        MAP(1, HEAP_WITH_PUSH_INDEX, .pushIndex = {.heapIndexStride = gpu->slot_size});
    VkPipeline pipeline = VK_NULL_HANDLE;
    gpu_begin(gpu);
    for (uint32_t i = 0; i < 80; i++) {
        passes[i].clear.color.float32[3] = (float)i / 255;
        deferred_init(gpu, &passes[i]);
        write_image(gpu, resource_slot(gpu, 2 + i), INPUT, &passes[i].input->view);
        if (!pipeline)
            pipeline =
                graphics_create(gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"),
                                                                    SHADER("input_attachment.frag", MAPPINGS(mapping))},
                                                        .render_pass = passes[i].begin.renderPass,
                                                        .subpass = 1});
        cmd_push_words(gpu, gpu->cmd, 0, 2 + i);
        cmd_read(gpu, &passes[i], pipeline);
    }
    gpu_finish(gpu);
    for (uint32_t i = 0; i < 80; i++)
        EXPECT_WORDS(image_read(gpu, passes[i].output), i, i);
    gpu_close(gpu);
}

static void verify_secondary(bool names_framebuffer)
{
    struct gpu *gpu = gpu_open(0);
    struct deferred pass = {.is_transient = names_framebuffer, .clear.color = {{0.2f, 0.4f, 0.6f, 0.8f}}};
    deferred_init(gpu, &pass);
    VkCommandBufferInheritanceInfo inheritance = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO, NULL, pass.begin.renderPass, 1,
        .framebuffer = names_framebuffer ? pass.begin.framebuffer : VK_NULL_HANDLE};
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                      VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT, &inheritance};
    VkCommandBuffer secondary = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    CHECK_VK(gpu->vk.BeginCommandBuffer(secondary, &begin));
    cmd_bind_heap(gpu, secondary, gpu->resources);
    cmd_draw_pixel(gpu, secondary, reader_create(gpu, &pass, "triangle.vert", "input_attachment.frag"), 0);
    CHECK_VK(gpu->vk.EndCommandBuffer(secondary));

    gpu_begin(gpu);
    cmd_enter_reading_subpass(gpu, &pass, VK_SUBPASS_CONTENTS_SECONDARY_COMMAND_BUFFERS);
    gpu->vk.CmdExecuteCommands(gpu->cmd, 1, &secondary);
    gpu->vk.CmdEndRenderPass(gpu->cmd);
    EXPECT_WORDS(deferred_finish(gpu, &pass), 0x336699cc);
    CHECK(!names_framebuffer || !gpu_logged(gpu, "tiling GPU"));
    gpu_close(gpu);
}

TEST(input_attachments, in_a_secondary_that_names_its_framebuffer)
{
    verify_secondary(true);
}

TEST(input_attachments, in_a_secondary_that_does_not)
{
    verify_secondary(false);
}

/* ---- Dynamic rendering ---- */

static uint32_t render_pixel(struct gpu *gpu, const struct image *target, const struct shader *fragment,
                             const VkRenderingInputAttachmentIndexInfo *indices)
{
    VkPipeline pipeline =
        graphics_create(gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"), fragment}, .next = indices});
    cmd_begin_rendering(gpu, gpu_begin(gpu), target, 0);
    if (indices)
        gpu->vk.CmdSetRenderingInputAttachmentIndices(gpu->cmd, indices);
    cmd_draw_pixel(gpu, gpu->cmd, pipeline, 0);
    gpu->vk.CmdEndRendering(gpu->cmd);
    gpu_finish(gpu);
    return image_read(gpu, target)[0];
}

TEST(input_attachments, read_only)
{
    struct gpu *gpu = gpu_open(.needs = "dynamicRenderingLocalRead");
    write_image(gpu, resource_slot(gpu, 1), INPUT, &image_solid(gpu, 0x55667788)->view);
    write_image(gpu, resource_slot(gpu, 2), INPUT, &image_solid(gpu, 0x11121314)->view);
    VkRenderingInputAttachmentIndexInfo indices = {VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO,
                                                   .colorAttachmentCount = 1};
    uint32_t pixel =
        render_pixel(gpu, image_solid(gpu, 0), SHADER("input_read_only.frag", .map_slots = true), &indices);
    EXPECT_EQUAL(pixel, 0x44546474);
    gpu_close(gpu);
}

TEST(input_attachments, live_and_read_only_in_one_array_and_function)
{
    struct gpu *gpu = gpu_open(.needs = "dynamicRenderingLocalRead");
    const struct shader *shader =
        SHADER("input_array.frag",
               MAPPINGS(MAP(1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.heapArrayStride = gpu->slot_size})));
    for (uint32_t live = 0; live < 2; live++) {
        struct image *target = image_solid(gpu, 0x0201);
        write_image(gpu, resource_slot(gpu, live), INPUT, &target->view);
        write_image(gpu, resource_slot(gpu, !live), INPUT, &image_solid(gpu, 0x0403)->view);
        VkRenderingInputAttachmentIndexInfo indices = {VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO,
                                                       .colorAttachmentCount = 1,
                                                       .pColorAttachmentInputIndices = &live};
        uint32_t pixel = render_pixel(gpu, target, shader, &indices);
        EXPECT_EQUAL(pixel, live ? 0x02040103 : 0x04020301);
    }
    gpu_close(gpu);
}
