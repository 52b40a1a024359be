/* VK_EXT_shader_object. */
#include "fixtures.h"

#include <string.h>

#define NEEDS "VK_EXT_shader_object shaderObject vertexPipelineStoresAndAtomics"

static void shaders_create(struct gpu *gpu, const VkShaderCreateInfoEXT *infos, uint32_t count, VkShaderEXT *shaders)
{
    CHECK_VK(gpu->vk.CreateShadersEXT(gpu->device, count, infos, NULL, shaders));
    for (uint32_t i = 0; i < count; i++)
        GPU_OWN(gpu, ShaderEXT, shaders[i]);
}

static void cmd_set_all_state(const struct vulkan_commands *vk, VkCommandBuffer cmd)
{
    vk->CmdSetViewportWithCount(cmd, 1, &(VkViewport){0, 0, 1, 1, 0, 1});
    vk->CmdSetScissorWithCount(cmd, 1, &(VkRect2D){.extent = {1, 1}});
    vk->CmdSetRasterizerDiscardEnable(cmd, false);
    vk->CmdSetVertexInputEXT(cmd, 0, NULL, 0, NULL);
    vk->CmdSetPrimitiveTopology(cmd, VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST);
    vk->CmdSetPrimitiveRestartEnable(cmd, false);
    vk->CmdSetRasterizationSamplesEXT(cmd, VK_SAMPLE_COUNT_1_BIT);
    vk->CmdSetSampleMaskEXT(cmd, VK_SAMPLE_COUNT_1_BIT, &(VkSampleMask){1});
    vk->CmdSetAlphaToCoverageEnableEXT(cmd, false);
    vk->CmdSetPolygonModeEXT(cmd, VK_POLYGON_MODE_FILL);
    vk->CmdSetCullMode(cmd, VK_CULL_MODE_NONE);
    vk->CmdSetFrontFace(cmd, VK_FRONT_FACE_CLOCKWISE);
    vk->CmdSetDepthTestEnable(cmd, false);
    vk->CmdSetDepthWriteEnable(cmd, false);
    vk->CmdSetDepthBiasEnable(cmd, false);
    vk->CmdSetStencilTestEnable(cmd, false);
    vk->CmdSetColorBlendEnableEXT(cmd, 0, 1, &(VkBool32){false});
    vk->CmdSetColorWriteMaskEXT(cmd, 0, 1, &(VkColorComponentFlags){0xf});
}

static void verify_draw(struct gpu *gpu, const struct scene *scene, const VkShaderEXT shaders[2])
{
    static const VkShaderStageFlagBits stages[] = {VK_SHADER_STAGE_VERTEX_BIT, VK_SHADER_STAGE_FRAGMENT_BIT};
    struct image *target = image_solid(gpu, 0);
    scene->result[0] = 0;
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_scene(gpu, cmd, 0, 5);
    cmd_begin_rendering(gpu, cmd, target, 0);
    gpu->vk.CmdBindShadersEXT(cmd, 2, stages, shaders);
    cmd_set_all_state(&gpu->vk, cmd);
    gpu->vk.CmdDraw(cmd, 3, 1, 0, 0);
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(scene->result, SCENE_VALUE(0, 0, 5));
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 5));
}

static void verify_graphics(VkShaderCreateFlagsEXT flags)
{
    struct gpu *gpu = gpu_open(.needs = NEEDS);
    struct scene scene = scene_create(gpu);
    VkShaderCreateInfoEXT infos[] = {shader_object_info(gpu, SCENE_SHADER("scene.vert")),
                                     shader_object_info(gpu, SCENE_SHADER("scene.frag"))};
    infos[0].nextStage = VK_SHADER_STAGE_FRAGMENT_BIT;
    infos[0].flags = infos[1].flags |= flags;
    VkShaderEXT shaders[2];
    shaders_create(gpu, infos, 2, shaders);
    verify_draw(gpu, &scene, shaders);

    test_context("restored from binaries");
    for (size_t i = 0; i < 2; i++)
        infos[i] = binary_info(gpu, infos[i], shaders[i]);
    shaders_create(gpu, infos, 2, shaders);
    verify_draw(gpu, &scene, shaders);
    gpu_close(gpu);
}

TEST(shader_objects, unlinked)
{
    verify_graphics(0);
}

TEST(shader_objects, linked)
{
    verify_graphics(VK_SHADER_CREATE_LINK_STAGE_BIT_EXT);
}

TEST(shader_objects, compute)
{
    struct gpu *gpu = gpu_open(.needs = NEEDS);
    struct scene scene = scene_create(gpu);
    EXPECT_EQUAL(
        scene_run_shader(gpu, &scene, shader_object_create(gpu, shader_object_info(gpu, SCENE_SHADER("scene.comp")))),
        SCENE_VALUE(0, 0, 5));
    gpu_close(gpu);
}

static VkShaderCreateInfoEXT embedded_sampler_binary(struct gpu *gpu)
{
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    VkShaderCreateInfoEXT info = shader_object_info(gpu, SHADER("scene.comp", SCENE_EMBEDDING(&clamp)));
    return binary_info(gpu, info, shader_object_create(gpu, info));
}

/* The second device has never seen the embedded sampler, so the binary has to carry it. */
TEST(shader_objects, binaries_repeat_and_restore_on_another_device)
{
    test_skip_natively("lavapipe 26.2.6 leaves embedded samplers out of its own shader binaries");
    struct gpu *first = gpu_open(.needs = NEEDS), *second = gpu_open(.needs = NEEDS);
    VkShaderCreateInfoEXT binary = embedded_sampler_binary(first);
    struct scene scene = scene_create(second);
    VkShaderEXT restored = shader_object_create(second, binary);
    EXPECT_EQUAL(scene_run_shader(second, &scene, restored), SCENE_VALUE(0, 1, 5));

    const VkShaderCreateInfoEXT repeats[] = {embedded_sampler_binary(second), binary_info(second, binary, restored)};
    for (size_t i = 0; i < COUNT_OF(repeats); i++) {
        CHECK_EQUAL(repeats[i].codeSize, binary.codeSize);
        CHECK(memcmp(repeats[i].pCode, binary.pCode, binary.codeSize) == 0);
    }
    gpu_close(second);
    gpu_close(first);
}

TEST(shader_objects, damaged_binaries_are_incompatible)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(.needs = NEEDS);
    VkShaderCreateInfoEXT info = shader_object_info(gpu, SCENE_SHADER("scene.comp"));
    VkShaderEXT shader = shader_object_create(gpu, info);
    VkShaderCreateInfoEXT binary = binary_info(gpu, info, shader);
    size_t too_small = binary.codeSize - 1;
    CHECK_EQUAL(gpu->vk.GetShaderBinaryDataEXT(gpu->device, shader, &too_small, gpu_allocate(gpu, too_small)),
                VK_INCOMPLETE);

    VkShaderCreateInfoEXT damaged[] = {binary, binary};
    damaged[0].codeSize = 4;
    damaged[1].pCode = gpu_allocate(gpu, binary.codeSize);
    for (size_t i = 0; i < COUNT_OF(damaged); i++) {
        CHECK_EQUAL(gpu->vk.CreateShadersEXT(gpu->device, 1, &damaged[i], NULL, &shader),
                    VK_INCOMPATIBLE_SHADER_BINARY_EXT);
        CHECK(!shader);
    }
    gpu_close(gpu);
}
