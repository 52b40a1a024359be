/* The push data tokens of VK_EXT_device_generated_commands. */
#include "fixtures.h"

#define NEEDS "VK_EXT_device_generated_commands deviceGeneratedCommands"
#define TOKEN(TYPE, at, ...)                                                                                      \
    {                                                                                                             \
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, NULL, VK_INDIRECT_COMMANDS_TOKEN_TYPE_##TYPE##_EXT, \
            {__VA_ARGS__}, at                                                                                     \
    }
#define PUSH_RANGE(offset, size)                               \
    .pPushConstant = &(VkIndirectCommandsPushConstantTokenEXT) \
    {                                                          \
        {                                                      \
            VK_SHADER_STAGE_ALL, offset, size                  \
        }                                                      \
    }

struct sequence {
    uint32_t tag, unused;
    uint32_t arguments[4];
};

static VkResult layout_create(struct gpu *gpu, VkShaderStageFlags stages,
                              const VkIndirectCommandsLayoutTokenEXT *tokens, uint32_t token_count,
                              VkIndirectCommandsLayoutEXT *layout)
{
    VkIndirectCommandsLayoutCreateInfoEXT info = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
                                                  .shaderStages = stages, .indirectStride = sizeof(struct sequence),
                                                  .tokenCount = token_count, .pTokens = tokens};
    VkResult result = gpu->vk.CreateIndirectCommandsLayoutEXT(gpu->device, &info, NULL, layout);
    if (result == VK_SUCCESS)
        GPU_OWN(gpu, IndirectCommandsLayoutEXT, *layout);
    return result;
}

/* Three sequences, with the tags 7, 8 and 9. */
static void cmd_execute(struct gpu *gpu, VkIndirectCommandsLayoutEXT layout, VkShaderStageFlags stages,
                        VkPipeline pipeline, uint32_t first_argument)
{
    struct buffer *stream = buffer_create(gpu, 3 * sizeof(struct sequence));
    for (uint32_t i = 0; i < 3; i++)
        ((struct sequence *)stream->bytes)[i] =
            (struct sequence){7 + i, 0, {first_argument, 1, first_argument == 1, 0}};
    VkGeneratedCommandsPipelineInfoEXT bound = {VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, NULL, pipeline};
    VkGeneratedCommandsMemoryRequirementsInfoEXT query = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT, &bound, .indirectCommandsLayout = layout,
        .maxSequenceCount = 3};
    VkMemoryRequirements2 requirements = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    gpu->vk.GetGeneratedCommandsMemoryRequirementsEXT(gpu->device, &query, &requirements);
    VkDeviceSize size = requirements.memoryRequirements.size;
    VkGeneratedCommandsInfoEXT info = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
        &bound,
        stages,
        .indirectCommandsLayout = layout,
        .indirectAddress = stream->address,
        .indirectAddressSize = stream->size,
        .preprocessSize = size,
        .maxSequenceCount = 3,
        .preprocessAddress =
            size ? buffer_create_for(gpu, size, VK_BUFFER_USAGE_2_PREPROCESS_BUFFER_BIT_EXT)->address : 0};
    gpu->vk.CmdExecuteGeneratedCommandsEXT(gpu->cmd, false, &info);
}

/* The tokens set the index and the first tag. The last tag comes from the command buffer. */
static VkIndirectCommandsLayoutEXT scene_layout_create(struct gpu *gpu, VkShaderStageFlags stages)
{
    VkIndirectCommandsLayoutTokenEXT tokens[] = {TOKEN(PUSH_DATA, 0, PUSH_RANGE(4, 4)),
                                                 TOKEN(PUSH_DATA_SEQUENCE_INDEX, 4, PUSH_RANGE(0, 4)),
                                                 TOKEN(DISPATCH, 8, NULL)};
    if (stages != VK_SHADER_STAGE_COMPUTE_BIT)
        tokens[2].type = VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_EXT;
    VkIndirectCommandsLayoutEXT layout;
    CHECK_VK(layout_create(gpu, stages, tokens, 3, &layout));
    return layout;
}

TEST(generated_commands, dispatches)
{
    struct gpu *gpu = gpu_open(.needs = NEEDS);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    cmd_push_scene(gpu, gpu_begin(gpu), 0, 0);
    gpu->vk.CmdBindPipeline(gpu->cmd, COMPUTE, pipeline);
    cmd_execute(gpu, scene_layout_create(gpu, VK_SHADER_STAGE_COMPUTE_BIT), VK_SHADER_STAGE_COMPUTE_BIT, pipeline, 1);
    cmd_push_scene(gpu, gpu->cmd, 3, 1);
    cmd_dispatch(gpu, gpu->cmd, pipeline);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 0) + 7, SCENE_VALUE(0, 0, 0) + 8, SCENE_VALUE(0, 0, 0) + 9,
                 SCENE_VALUE(0, 0, 1));
    gpu_close(gpu);
}

TEST(generated_commands, draws)
{
    const VkShaderStageFlags stages = VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT;
    struct gpu *gpu = gpu_open(.needs = NEEDS " vertexPipelineStoresAndAtomics");
    struct scene scene = scene_create(gpu);
    struct image *target = image_solid(gpu, 0);
    VkPipeline pipeline =
        graphics_create(gpu, &(struct graphics){.shaders = {SCENE_SHADER("scene.vert"), SCENE_SHADER("scene.frag")}});
    cmd_push_scene(gpu, gpu_begin(gpu), 0, 0);
    cmd_begin_rendering(gpu, gpu->cmd, target, 0);
    gpu->vk.CmdBindPipeline(gpu->cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    cmd_select_pixel(gpu, gpu->cmd, 0);
    cmd_execute(gpu, scene_layout_create(gpu, stages), stages, pipeline, 3);
    gpu->vk.CmdEndRendering(gpu->cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 0) + 7, SCENE_VALUE(0, 0, 0) + 8, SCENE_VALUE(0, 0, 0) + 9);
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 0) + 9);
    gpu_close(gpu);
}

/* Generated commands can set only push constants, so the layer has to refuse what lies beyond the driver's. */
TEST(generated_commands, token_beyond_the_push_constants_is_refused)
{
    struct gpu *gpu = probe_open("maxPushConstantsSize=128", NEEDS);
    VkIndirectCommandsLayoutTokenEXT tokens[] = {TOKEN(PUSH_DATA, 0, PUSH_RANGE(252, 4)), TOKEN(DISPATCH, 8, NULL)};
    VkIndirectCommandsLayoutEXT layout;
    CHECK(layout_create(gpu, VK_SHADER_STAGE_COMPUTE_BIT, tokens, 2, &layout) < 0);
    CHECK(gpu_logged(gpu, "128"));
    gpu_close(gpu);
}
