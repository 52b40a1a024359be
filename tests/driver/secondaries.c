/* Secondary command buffers, which inherit heaps or bind their own. */
#include "fixtures.h"

/* Inherits the heaps that are not null. `rendering`: continues dynamic rendering. */
static VkCommandBuffer secondary_begin(struct gpu *gpu, const struct heap *resources, const struct heap *samplers,
                                       bool rendering)
{
    VkCommandBufferInheritanceRenderingInfo formats = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_RENDERING_INFO,
                                                       .colorAttachmentCount = 1,
                                                       .pColorAttachmentFormats = &(VkFormat){VK_FORMAT_R8G8B8A8_UNORM},
                                                       .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    VkCommandBufferInheritanceDescriptorHeapInfoEXT heaps = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT, rendering ? &formats : NULL,
        samplers ? &samplers->bind_info : NULL, resources ? &resources->bind_info : NULL};
    VkCommandBufferInheritanceInfo inheritance = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                  .pNext = resources || samplers ? &heaps : heaps.pNext};
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL,
                                     rendering ? VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT : 0, &inheritance};
    VkCommandBuffer cmd = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    CHECK_VK(gpu->vk.BeginCommandBuffer(cmd, &info));
    return cmd;
}

static void secondary_end_and_execute(struct gpu *gpu, VkCommandBuffer secondary, VkCommandBuffer parent)
{
    CHECK_VK(gpu->vk.EndCommandBuffer(secondary));
    gpu->vk.CmdExecuteCommands(parent, 1, &secondary);
}

static void cmd_run_scene(struct gpu *gpu, VkCommandBuffer cmd, VkPipeline pipeline, uint32_t index)
{
    cmd_push_scene(gpu, cmd, index, index);
    cmd_dispatch(gpu, cmd, pipeline);
}

/* The primary's heaps are still bound afterwards. */
TEST(secondaries, inherit_both_heaps)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer secondary = secondary_begin(gpu, scene.resources[1], scene.samplers[0], false),
                    cmd = gpu_begin(gpu);
    cmd_run_scene(gpu, secondary, pipeline, 0);
    cmd_bind_heap(gpu, cmd, scene.resources[1]);
    secondary_end_and_execute(gpu, secondary, cmd);
    cmd_run_scene(gpu, cmd, pipeline, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(1, 0, 0), SCENE_VALUE(1, 0, 1));
    gpu_close(gpu);
}

TEST(secondaries, bind_their_own_heaps)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer secondary = secondary_begin(gpu, NULL, NULL, false), cmd = gpu_begin(gpu);
    cmd_bind_heap(gpu, secondary, scene.resources[1]);
    cmd_bind_heap(gpu, secondary, scene.samplers[1]);
    cmd_run_scene(gpu, secondary, pipeline, 0);
    secondary_end_and_execute(gpu, secondary, cmd);
    cmd_bind_heap(gpu, cmd, scene.resources[0]);
    cmd_bind_heap(gpu, cmd, scene.samplers[0]);
    cmd_run_scene(gpu, cmd, pipeline, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(1, 1, 0), SCENE_VALUE(0, 0, 1));
    gpu_close(gpu);
}

TEST(secondaries, inherit_one_heap_and_bind_the_other)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer secondary = secondary_begin(gpu, scene.resources[0], NULL, false), cmd = gpu_begin(gpu);
    cmd_bind_heap(gpu, secondary, scene.samplers[1]);
    cmd_run_scene(gpu, secondary, pipeline, 0);
    secondary_end_and_execute(gpu, secondary, cmd);
    cmd_bind_heap(gpu, cmd, scene.samplers[0]);
    cmd_run_scene(gpu, cmd, pipeline, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 1, 0), SCENE_VALUE(0, 0, 1));
    gpu_close(gpu);
}

TEST(secondaries, nested)
{
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_nested_command_buffer nestedCommandBuffer");
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer inner = secondary_begin(gpu, gpu->resources, gpu->samplers, false);
    VkCommandBuffer outer = secondary_begin(gpu, gpu->resources, gpu->samplers, false);
    cmd_run_scene(gpu, inner, pipeline, 0);
    secondary_end_and_execute(gpu, inner, outer);
    cmd_run_scene(gpu, outer, pipeline, 1);
    secondary_end_and_execute(gpu, outer, gpu_begin(gpu));
    cmd_run_scene(gpu, gpu->cmd, pipeline, 2);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 0), SCENE_VALUE(0, 0, 1), SCENE_VALUE(0, 0, 2));
    gpu_close(gpu);
}

/* Inside such a render pass the primary may only execute, so the layer cannot restore its state there and then. */
TEST(secondaries, inside_rendering)
{
    struct gpu *gpu = gpu_open(0);
    scene_create(gpu);
    struct image *target = image_create(gpu, 3, 1, NULL);
    VkPipeline pipeline = scene_graphics_create(gpu);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_begin_rendering(gpu, cmd, target, VK_RENDERING_CONTENTS_SECONDARY_COMMAND_BUFFERS_BIT);
    for (uint32_t i = 0; i < 2; i++) {
        VkCommandBuffer secondary = secondary_begin(gpu, gpu->resources, gpu->samplers, true);
        cmd_push_scene(gpu, secondary, 0, i);
        cmd_draw_pixel(gpu, secondary, pipeline, i);
        secondary_end_and_execute(gpu, secondary, cmd);
    }
    gpu->vk.CmdEndRendering(cmd);
    cmd_barrier(gpu, cmd);
    cmd_begin_rendering(gpu, cmd, target, 0);
    cmd_push_scene(gpu, cmd, 0, 2);
    cmd_draw_pixel(gpu, cmd, pipeline, 2);
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 0), SCENE_VALUE(0, 0, 1), SCENE_VALUE(0, 0, 2));
    gpu_close(gpu);
}

/* A shader without push data gives the layer no later call in which to restore the heaps. */
TEST(secondaries, heaps_serve_the_very_next_dispatch)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    write_value(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, 42);
    VkPipeline pipeline = compute_create(gpu, SHADER("copy_words.comp", .map_slots = true));
    secondary_end_and_execute(gpu, secondary_begin(gpu, gpu->resources, gpu->samplers, false), gpu_begin(gpu));
    cmd_dispatch(gpu, gpu->cmd, pipeline);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 42, 43, 44, 45);
    gpu_close(gpu);
}

/* A primary's inheritance pointer is ignored, and may be anything. */
TEST(secondaries, primaries_ignore_inheritance)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkCommandBufferBeginInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, .pInheritanceInfo = (const void *)64};
    CHECK_VK(gpu->vk.BeginCommandBuffer(gpu->cmd, &info));
    cmd_bind_heap(gpu, gpu->cmd, gpu->resources);
    cmd_bind_heap(gpu, gpu->cmd, gpu->samplers);
    cmd_run_scene(gpu, gpu->cmd, compute_create(gpu, SCENE_SHADER("scene.comp")), 0);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 0));
    gpu_close(gpu);
}
