/* Graphics pipelines: their stages, render passes and libraries. */
#include "fixtures.h"

#define DRAWN SCENE_VALUE(0, 0, 5)

TEST(graphics, five_stages_with_their_own_mappings)
{
    struct gpu *gpu = gpu_open(.needs = "tessellationShader geometryShader vertexPipelineStoresAndAtomics");
    struct scene scene = scene_create(gpu);
    static const char *const names[] = {"scene.vert", "scene.tesc", "scene.tese", "scene.geom", "scene.frag"};
    VkDescriptorSetAndBindingMappingEXT mappings[5][4];
    struct shader shaders[5];
    struct graphics graphics = {0};
    for (uint32_t i = 0; i < 5; i++) {
        write_value(gpu, resource_slot(gpu, 10 + i), UNIFORM_BUFFER, 0xc0 + i);
        for (uint32_t binding = 0; binding < 3; binding++)
            mappings[i][binding] = map_to_slot(gpu, binding, binding == 1 ? 10 + i : binding);
        mappings[i][3] = MAP(3, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.heapOffset = 3 * gpu->sampler_size});
        shaders[i] = (struct shader){names[i], .as_module = i % 2, .mappings = mappings[i], .mapping_count = 4};
        graphics.shaders[i] = &shaders[i];
    }
    EXPECT_EQUAL(scene_draw(gpu, graphics_create(gpu, &graphics), false), DRAWN + 0x40000);
    EXPECT_WORDS(scene.result, DRAWN, DRAWN + 0x10000, DRAWN + 0x20000, DRAWN + 0x30000);
    gpu_close(gpu);
}

TEST(graphics, task_and_mesh_stages)
{
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_mesh_shader meshShader taskShader maintenance4");
    struct scene scene = scene_create(gpu);
    struct graphics graphics = {
        .shaders = {SCENE_SHADER("scene.task"), SCENE_SHADER("scene.mesh"), SCENE_SHADER("scene.frag")}};
    EXPECT_EQUAL(scene_draw(gpu, graphics_create(gpu, &graphics), true), DRAWN);
    EXPECT_WORDS(scene.result, DRAWN, DRAWN);
    gpu_close(gpu);
}

TEST(graphics, heaps_and_push_data_change_between_draws)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    struct image *target = image_create(gpu, 4, 1, NULL);
    VkPipeline pipeline = scene_graphics_create(gpu);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_begin_rendering(gpu, cmd, target, 0);
    for (uint32_t i = 0; i < 4; i++) {
        cmd_push_scene(gpu, cmd, 0, i);
        cmd_bind_heap(gpu, cmd, i % 2 ? scene.samplers[1 - i / 2] : scene.resources[i / 2]);
        cmd_draw_pixel(gpu, cmd, pipeline, i);
    }
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 0), SCENE_VALUE(0, 1, 1), SCENE_VALUE(1, 1, 2),
                 SCENE_VALUE(1, 0, 3));
    gpu_close(gpu);
}

/* Subpass 0 draws to attachment 0. Subpass 1 reads it as an input attachment, and draws to attachment 1. */
static VkRenderPass two_subpasses_create(struct gpu *gpu)
{
    VkAttachmentDescription attachment = {.format = VK_FORMAT_R8G8B8A8_UNORM,
                                          .samples = VK_SAMPLE_COUNT_1_BIT,
                                          .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkAttachmentReference first = {0, VK_IMAGE_LAYOUT_GENERAL}, second = {1, VK_IMAGE_LAYOUT_GENERAL};
    VkSubpassDescription subpasses[] = {{.colorAttachmentCount = 1, .pColorAttachments = &first},
                                        {.inputAttachmentCount = 1,
                                         .pInputAttachments = &first,
                                         .colorAttachmentCount = 1,
                                         .pColorAttachments = &second}};
    VkSubpassDependency dependency = {0,
                                      1,
                                      VK_PIPELINE_STAGE_COLOR_ATTACHMENT_OUTPUT_BIT,
                                      VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT,
                                      VK_ACCESS_COLOR_ATTACHMENT_WRITE_BIT,
                                      VK_ACCESS_INPUT_ATTACHMENT_READ_BIT,
                                      VK_DEPENDENCY_BY_REGION_BIT};
    VkRenderPassCreateInfo info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO,
                                   .attachmentCount = 2,
                                   .pAttachments = (VkAttachmentDescription[]){attachment, attachment},
                                   .subpassCount = 2,
                                   .pSubpasses = subpasses,
                                   .dependencyCount = 1,
                                   .pDependencies = &dependency};
    VkRenderPass render_pass;
    CHECK_VK(gpu->vk.CreateRenderPass(gpu->device, &info, NULL, &render_pass));
    GPU_OWN(gpu, RenderPass, render_pass);
    return render_pass;
}

static VkPipeline input_reader_create(struct gpu *gpu, const struct image *input, VkRenderPass render_pass)
{
    write_image(gpu, resource_slot(gpu, 37), VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, &input->view);
    return graphics_create(
        gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"),
                                            SHADER("input_attachment.frag", MAPPINGS(map_to_slot(gpu, 1, 37)))},
                                .render_pass = render_pass,
                                .subpass = render_pass ? 1 : 0});
}

TEST(graphics, render_pass_with_an_input_attachment)
{
    struct gpu *gpu = gpu_open(0);
    scene_create(gpu);
    struct image *first = image_solid(gpu, 0), *second = image_solid(gpu, 0);
    VkRenderPassBeginInfo begin = {VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO, NULL, two_subpasses_create(gpu),
                                   .renderArea.extent = {1, 1}};
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .renderPass = begin.renderPass,
                                    .attachmentCount = 2,
                                    .pAttachments =
                                        (VkImageView[]){image_view_create(gpu, first), image_view_create(gpu, second)},
                                    .width = 1,
                                    .height = 1,
                                    .layers = 1};
    CHECK_VK(gpu->vk.CreateFramebuffer(gpu->device, &info, NULL, &begin.framebuffer));
    GPU_OWN(gpu, Framebuffer, begin.framebuffer);
    struct graphics writer = {.shaders = {SHADER("triangle.vert"), SCENE_SHADER("scene.frag")},
                              .render_pass = begin.renderPass};

    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_scene(gpu, cmd, 0, 5);
    gpu->vk.CmdBeginRenderPass(cmd, &begin, VK_SUBPASS_CONTENTS_INLINE);
    cmd_draw_pixel(gpu, cmd, graphics_create(gpu, &writer), 0);
    gpu->vk.CmdNextSubpass(cmd, VK_SUBPASS_CONTENTS_INLINE);
    cmd_draw_pixel(gpu, cmd, input_reader_create(gpu, first, begin.renderPass), 0);
    gpu->vk.CmdEndRenderPass(cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(image_read(gpu, second), __builtin_bswap32(DRAWN));
    gpu_close(gpu);
}

TEST(graphics, dynamic_rendering_with_an_input_attachment)
{
    struct gpu *gpu = gpu_open(.needs = "dynamicRenderingLocalRead");
    struct image *target = image_solid(gpu, 0x11223344);
    VkPipeline pipeline = input_reader_create(gpu, target, VK_NULL_HANDLE);
    cmd_begin_rendering(gpu, gpu_begin(gpu), target, 0);
    cmd_draw_pixel(gpu, gpu->cmd, pipeline, 0);
    gpu->vk.CmdEndRendering(gpu->cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(image_read(gpu, target), 0x44332211);
    gpu_close(gpu);
}

struct libraries {
    VkPipeline parts[4];
};

static struct libraries libraries_create(struct gpu *gpu, const struct shader *fragment)
{
    return (struct libraries){{library_create(gpu, PART(VERTEX_INPUT_INTERFACE), NULL),
                               library_create(gpu, PART(PRE_RASTERIZATION_SHADERS), SCENE_SHADER("scene.vert")),
                               library_create(gpu, PART(FRAGMENT_SHADER), fragment),
                               library_create(gpu, PART(FRAGMENT_OUTPUT_INTERFACE), NULL)}};
}

static void linked_verify(struct gpu *gpu, const struct scene *scene, VkPipeline pipeline, uint32_t colour)
{
    scene->result[0] = 0;
    EXPECT_EQUAL(scene_draw(gpu, pipeline, false), colour);
    EXPECT_WORDS(scene->result, DRAWN);
}

TEST(graphics, libraries_linked_fast_optimized_and_in_halves)
{
    struct gpu *gpu = gpu_open(.needs = LIBRARY_NEEDS);
    struct scene scene = scene_create(gpu);
    struct libraries all = libraries_create(gpu, SCENE_SHADER("scene.frag"));
    linked_verify(gpu, &scene, libraries_link(gpu, all.parts, 4, 0), DRAWN);
    linked_verify(gpu, &scene, libraries_link(gpu, all.parts, 4, VK_PIPELINE_CREATE_2_LINK_TIME_OPTIMIZATION_BIT_EXT),
                  DRAWN);
    VkPipeline halves[] = {libraries_link(gpu, all.parts, 2, VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR),
                           libraries_link(gpu, all.parts + 2, 2, VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR)};
    linked_verify(gpu, &scene, libraries_link(gpu, halves, 2, 0), DRAWN);
    gpu_close(gpu);
}

TEST(graphics, library_with_an_embedded_sampler)
{
    test_skip_natively("lavapipe 26.2.6 frees a library's own embedded samplers twice");
    struct gpu *gpu = gpu_open(.needs = LIBRARY_NEEDS);
    struct scene scene = scene_create(gpu);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    struct libraries all = libraries_create(gpu, SHADER("scene.frag", SCENE_EMBEDDING(&clamp)));
    linked_verify(gpu, &scene, libraries_link(gpu, all.parts, 4, 0), SCENE_VALUE(0, 1, 5));
    gpu_close(gpu);
}
