/* The push data tokens of VK_EXT_device_generated_commands. */
#include "fixtures.h"

#define NEEDS "VK_EXT_device_generated_commands deviceGeneratedCommands"
#define TOKEN(TYPE, at, ...)                                                                                      \
    {                                                                                                             \
        VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_EXT, NULL, VK_INDIRECT_COMMANDS_TOKEN_TYPE_##TYPE##_EXT, \
            {__VA_ARGS__}, at                                                                                     \
    }
#define PUSH_RANGE(offset, size) (&(VkIndirectCommandsPushConstantTokenEXT){{VK_SHADER_STAGE_ALL, offset, size}})

struct sequence {
    uint32_t tag, choice; /* in an execution set */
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

/* Three sequences, with the tags 7, 8 and 9, for the bound pipeline or else for an execution set. */
static VkGeneratedCommandsInfoEXT sequences_info(struct gpu *gpu, VkIndirectCommandsLayoutEXT layout,
                                                 VkShaderStageFlags stages, VkPipeline pipeline,
                                                 VkIndirectExecutionSetEXT set)
{
    uint32_t first_argument = stages == VK_SHADER_STAGE_COMPUTE_BIT ? 1 : 3;
    struct buffer *stream = buffer_create(gpu, 3 * sizeof(struct sequence));
    for (uint32_t i = 0; i < 3; i++)
        ((struct sequence *)stream->bytes)[i] =
            (struct sequence){7 + i, i % 2, {first_argument, 1, first_argument == 1, 0}};
    VkGeneratedCommandsPipelineInfoEXT bound = {VK_STRUCTURE_TYPE_GENERATED_COMMANDS_PIPELINE_INFO_EXT, NULL, pipeline};
    VkGeneratedCommandsMemoryRequirementsInfoEXT query = {
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_MEMORY_REQUIREMENTS_INFO_EXT,
        set ? NULL : gpu_copy(gpu, &bound, sizeof(bound)), set, .indirectCommandsLayout = layout,
        .maxSequenceCount = 3};
    VkMemoryRequirements2 requirements = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    gpu->vk.GetGeneratedCommandsMemoryRequirementsEXT(gpu->device, &query, &requirements);
    VkDeviceSize size = requirements.memoryRequirements.size;
    return (VkGeneratedCommandsInfoEXT){
        VK_STRUCTURE_TYPE_GENERATED_COMMANDS_INFO_EXT,
        query.pNext,
        stages,
        set,
        .indirectCommandsLayout = layout,
        .indirectAddress = stream->address,
        .indirectAddressSize = stream->size,
        .preprocessSize = size,
        .maxSequenceCount = 3,
        .preprocessAddress =
            size ? buffer_create_for(gpu, size, VK_BUFFER_USAGE_2_PREPROCESS_BUFFER_BIT_EXT)->address : 0};
}

static void cmd_execute(struct gpu *gpu, VkIndirectCommandsLayoutEXT layout, VkShaderStageFlags stages,
                        VkPipeline pipeline, VkIndirectExecutionSetEXT set)
{
    VkGeneratedCommandsInfoEXT info = sequences_info(gpu, layout, stages, pipeline, set);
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
    cmd_execute(gpu, scene_layout_create(gpu, VK_SHADER_STAGE_COMPUTE_BIT), VK_SHADER_STAGE_COMPUTE_BIT, pipeline,
                VK_NULL_HANDLE);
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
    cmd_execute(gpu, scene_layout_create(gpu, stages), stages, pipeline, VK_NULL_HANDLE);
    gpu->vk.CmdEndRendering(gpu->cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 0) + 7, SCENE_VALUE(0, 0, 0) + 8, SCENE_VALUE(0, 0, 0) + 9);
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 0) + 9);
    gpu_close(gpu);
}

static VkIndirectExecutionSetEXT execution_set_create(struct gpu *gpu, const VkIndirectExecutionSetCreateInfoEXT *info)
{
    VkIndirectExecutionSetEXT set;
    CHECK_VK(gpu->vk.CreateIndirectExecutionSetEXT(gpu->device, info, NULL, &set));
    GPU_OWN(gpu, IndirectExecutionSetEXT, set);
    return set;
}

/* The set holds scene.comp with its sampler from the heap, then with an embedded one that clamps. */
static void execution_set_verify(struct gpu *gpu, const struct scene *scene, VkIndirectExecutionSetEXT set,
                                 VkIndirectExecutionSetInfoTypeEXT type)
{
    const VkShaderStageFlags stage = VK_SHADER_STAGE_COMPUTE_BIT;
    VkIndirectCommandsLayoutTokenEXT tokens[] = {
        TOKEN(EXECUTION_SET, 4, .pExecutionSet = &(VkIndirectCommandsExecutionSetTokenEXT){type, stage}),
        TOKEN(PUSH_DATA_SEQUENCE_INDEX, 4, PUSH_RANGE(0, 4)), TOKEN(DISPATCH, 8, NULL)};
    VkIndirectCommandsLayoutEXT layout;
    CHECK_VK(layout_create(gpu, stage, tokens, 3, &layout));
    cmd_push_scene(gpu, gpu->cmd, 0, 1);
    cmd_execute(gpu, layout, stage, VK_NULL_HANDLE, set);
    gpu_finish(gpu);
    EXPECT_WORDS(scene->result, SCENE_VALUE(0, 0, 1), SCENE_VALUE(0, 1, 1), SCENE_VALUE(0, 0, 1));
    gpu_close(gpu);
}

static struct gpu *execution_set_open(const char *needs, bool shader_objects)
{
    struct gpu *gpu = gpu_open(.needs = needs);
    VkPhysicalDeviceDeviceGeneratedCommandsPropertiesEXT limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_PROPERTIES_EXT};
    gpu_query_properties(gpu, &limits);
    VkShaderStageFlags stages = shader_objects ? limits.supportedIndirectCommandsShaderStagesShaderBinding
                                               : limits.supportedIndirectCommandsShaderStagesPipelineBinding;
    if (!(stages & VK_SHADER_STAGE_COMPUTE_BIT))
        test_skip("the driver's generated commands cannot bind these shaders");
    return gpu;
}

TEST(generated_commands, execution_set_of_pipelines)
{
    struct gpu *gpu = execution_set_open(NEEDS, false);
    struct scene scene = scene_create(gpu);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    VkPipeline pipelines[2];
    for (size_t i = 0; i < 2; i++) {
        VkComputePipelineCreateInfo info =
            compute_info(gpu, i ? SHADER("scene.comp", SCENE_EMBEDDING(&clamp)) : SCENE_SHADER("scene.comp"));
        info.pNext = pipeline_flags(gpu, VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT, NULL);
        pipelines[i] = compute_create_from(gpu, &info, VK_NULL_HANDLE);
    }
    VkIndirectExecutionSetCreateInfoEXT info = {
        VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT,
        NULL,
        VK_INDIRECT_EXECUTION_SET_INFO_TYPE_PIPELINES_EXT,
        {&(VkIndirectExecutionSetPipelineInfoEXT){VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_PIPELINE_INFO_EXT, NULL,
                                                  pipelines[0], 2}}};
    VkIndirectExecutionSetEXT set = execution_set_create(gpu, &info);
    VkWriteIndirectExecutionSetPipelineEXT second = {VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_PIPELINE_EXT, NULL,
                                                     1, pipelines[1]};
    gpu->vk.UpdateIndirectExecutionSetPipelineEXT(gpu->device, set, 1, &second);
    gpu->vk.CmdBindPipeline(gpu_begin(gpu), COMPUTE, pipelines[0]);
    execution_set_verify(gpu, &scene, set, info.type);
}

TEST(generated_commands, execution_set_of_shader_objects)
{
    struct gpu *gpu = execution_set_open(NEEDS " VK_EXT_shader_object shaderObject", true);
    struct scene scene = scene_create(gpu);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    VkShaderEXT shaders[2];
    for (size_t i = 0; i < 2; i++) {
        VkShaderCreateInfoEXT info =
            shader_object_info(gpu, i ? SHADER("scene.comp", SCENE_EMBEDDING(&clamp)) : SCENE_SHADER("scene.comp"));
        info.flags |= VK_SHADER_CREATE_INDIRECT_BINDABLE_BIT_EXT;
        shaders[i] = shader_object_create(gpu, info);
    }
    VkIndirectExecutionSetShaderInfoEXT first = {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_SHADER_INFO_EXT, NULL, 1,
                                                 shaders, .maxShaderCount = 2};
    VkIndirectExecutionSetCreateInfoEXT info = {VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_CREATE_INFO_EXT,
                                                NULL,
                                                VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT,
                                                {.pShaderInfo = &first}};
    VkIndirectExecutionSetEXT set = execution_set_create(gpu, &info);
    VkWriteIndirectExecutionSetShaderEXT second = {VK_STRUCTURE_TYPE_WRITE_INDIRECT_EXECUTION_SET_SHADER_EXT, NULL, 1,
                                                   shaders[1]};
    gpu->vk.UpdateIndirectExecutionSetShaderEXT(gpu->device, set, 1, &second);
    cmd_bind_compute_shader(gpu, gpu_begin(gpu), shaders[0]);
    execution_set_verify(gpu, &scene, set, info.type);
}

static uint64_t begin_with_heap(struct gpu *gpu, VkCommandBuffer cmd, const struct heap *heap)
{
    cmd_begin(gpu, cmd);
    cmd_bind_heap(gpu, cmd, heap);
    return probe.first_set;
}

/* RADV and NVK write the address of each descriptor set into what they preprocess. */
TEST(generated_commands, preprocessing_keeps_the_root_set_of_its_state)
{
    struct gpu *gpu = probe_open("", NEEDS);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkIndirectCommandsLayoutTokenEXT token = TOKEN(DISPATCH, 8, NULL);
    VkIndirectCommandsLayoutCreateInfoEXT layout_info = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_EXT,
                                                         NULL,
                                                         VK_INDIRECT_COMMANDS_LAYOUT_USAGE_EXPLICIT_PREPROCESS_BIT_EXT,
                                                         VK_SHADER_STAGE_COMPUTE_BIT,
                                                         sizeof(struct sequence),
                                                         .tokenCount = 1,
                                                         .pTokens = &token};
    VkIndirectCommandsLayoutEXT layout;
    CHECK_VK(gpu->vk.CreateIndirectCommandsLayoutEXT(gpu->device, &layout_info, NULL, &layout));
    GPU_OWN(gpu, IndirectCommandsLayoutEXT, layout);
    VkGeneratedCommandsInfoEXT info =
        sequences_info(gpu, layout, VK_SHADER_STAGE_COMPUTE_BIT, pipeline, VK_NULL_HANDLE);

    probe.recording = true;
    VkCommandBuffer state = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    uint64_t baked = begin_with_heap(gpu, state, scene.resources[0]);
    gpu->vk.CmdBindPipeline(state, COMPUTE, pipeline);
    cmd_begin(gpu, gpu->cmd);
    gpu->vk.CmdPreprocessGeneratedCommandsEXT(gpu->cmd, &info, state);
    gpu->vk.FreeCommandBuffers(gpu->device, gpu->command_pool, 1, &state);
    gpu_finish(gpu);

    CHECK(begin_with_heap(gpu, gpu->cmd, scene.resources[1]) != baked);
    cmd_bind_heap(gpu, gpu->cmd, scene.resources[0]);
    CHECK_EQUAL(probe.first_set, baked);
    gpu_finish(gpu);
    gpu_close(gpu);
}

/* Generated commands can set only push constants, so the layer has to refuse what lies beyond the driver's. */
TEST(generated_commands, token_beyond_the_push_constants_is_refused)
{
    struct gpu *gpu = probe_open("maxPushConstantsSize=128", NEEDS);
    VkIndirectCommandsLayoutTokenEXT tokens[] = {TOKEN(PUSH_DATA, 0, PUSH_RANGE(252, 4)), TOKEN(DISPATCH, 8, NULL)};
    VkIndirectCommandsLayoutEXT layout;
    CHECK(layout_create(gpu, VK_SHADER_STAGE_COMPUTE_BIT, tokens, 2, &layout) < 0);
    CHECK(gpu_logged(gpu, "a push data token at offset 252, of 4 bytes, ends past the limit"));
    CHECK(gpu_logged(gpu, "128"));
    gpu_close(gpu);
}
