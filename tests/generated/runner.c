/* Runs the generated shaders that standard input describes. For each it prints the words that changed, or, on a driver
 * that only compiles, the tags that the compiled code still holds. Usage: generated_runner none|robust|robust2 */
#include "executables.h"
#include "world.h"

#include <stdio.h>
#include <string.h>

#define SPECIALIZED_VALUE 5u
#define MAX_MODULE_WORDS (1u << 18)
#define RECORD_STRIDE 512u

#define NEEDS                                                                                      \
    "runtimeDescriptorArray fragmentStoresAndAtomics shaderUniformBufferArrayDynamicIndexing "     \
    "shaderStorageBufferArrayDynamicIndexing shaderSampledImageArrayDynamicIndexing "              \
    "shaderStorageImageArrayDynamicIndexing shaderUniformTexelBufferArrayDynamicIndexing "         \
    "shaderStorageTexelBufferArrayDynamicIndexing shaderUniformBufferArrayNonUniformIndexing "     \
    "shaderStorageBufferArrayNonUniformIndexing shaderSampledImageArrayNonUniformIndexing "        \
    "shaderStorageImageArrayNonUniformIndexing shaderUniformTexelBufferArrayNonUniformIndexing "   \
    "shaderStorageTexelBufferArrayNonUniformIndexing variablePointersStorageBuffer? shaderInt64? " \
    "shaderStorageImageReadWithoutFormat? "                                                        \
    "VK_KHR_deferred_host_operations? VK_KHR_acceleration_structure? VK_KHR_ray_tracing_pipeline? rayTracingPipeline?"

static struct gpu *device_open(const char *robustness)
{
    char needs[2048];
    snprintf(needs, sizeof(needs), NEEDS " %s %s %s", test_is_compile_only() ? NEEDS_EXECUTABLES : "",
             strcmp(robustness, "none") != 0 ? "robustBufferAccess" : "",
             strcmp(robustness, "robust2") == 0 ? "VK_EXT_robustness2 robustBufferAccess2 nullDescriptor" : "");
    return gpu_open(.needs = needs);
}

static struct shader shader_read(struct world *world, const char *path)
{
    static const uint32_t value = SPECIALIZED_VALUE;
    static const VkSpecializationMapEntry entry = {0, 0, sizeof(value)};
    static const VkSpecializationInfo specialization = {1, &entry, sizeof(value), &value};
    static uint32_t words[MAX_MODULE_WORDS];
    FILE *file = path ? fopen(path, "rb") : NULL;
    CHECK(file);
    size_t count = fread(words, sizeof(*words), COUNT_OF(words), file);
    fclose(file);
    return (struct shader){.words = words,
                           .word_count = count,
                           .mappings = world->setup.mappings,
                           .mapping_count = world->setup.mapping_count,
                           .specialization = &specialization};
}

static VkPipeline ray_pipeline_create(struct gpu *gpu, const struct shader *shader, VkPipelineCreateFlags2 flags)
{
    VkPipelineShaderStageCreateInfo stage = shader_stage(gpu, shader);
    VkRayTracingShaderGroupCreateInfoKHR group = {.sType = VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
                                                  .closestHitShader = VK_SHADER_UNUSED_KHR,
                                                  .anyHitShader = VK_SHADER_UNUSED_KHR,
                                                  .intersectionShader = VK_SHADER_UNUSED_KHR};
    VkRayTracingPipelineCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                              .pNext = pipeline_flags(gpu, flags, NULL),
                                              .stageCount = 1,
                                              .pStages = &stage,
                                              .groupCount = 1,
                                              .pGroups = &group};
    VkPipeline pipeline;
    CHECK_VK(gpu->vk.CreateRayTracingPipelinesKHR(gpu->device, NULL, NULL, 1, &info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);
    return pipeline;
}

static VkPipeline pipeline_create(struct gpu *gpu, const struct shader *shader)
{
    VkPipelineCreateFlags2 flags = test_is_compile_only() ? CAPTURE_EXECUTABLES : 0;
    if (shader->stage == VK_SHADER_STAGE_RAYGEN_BIT_KHR)
        return ray_pipeline_create(gpu, shader, flags);
    if (shader->stage == VK_SHADER_STAGE_FRAGMENT_BIT)
        return graphics_create(gpu,
                               &(struct graphics){.shaders = {SHADER("generated/cover.vert"), shader}, .flags = flags});
    VkComputePipelineCreateInfo info = compute_info(gpu, shader);
    info.pNext = pipeline_flags(gpu, flags, NULL);
    return compute_create_from(gpu, &info, VK_NULL_HANDLE);
}

static void rays_trace(struct world *world, VkPipeline pipeline, uint32_t lanes)
{
    struct gpu *gpu = world->gpu;
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
    gpu_query_properties(gpu, &limits);
    struct buffer *record = buffer_create_for(gpu, RECORD_STRIDE, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR);
    CHECK_VK(gpu->vk.GetRayTracingShaderGroupHandlesKHR(gpu->device, pipeline, 0, 1, limits.shaderGroupHandleSize,
                                                        record->bytes));
    memcpy(record->bytes + limits.shaderGroupHandleSize, world->setup.record, sizeof(world->setup.record));
    VkStridedDeviceAddressRegionKHR region = {record->address, RECORD_STRIDE, RECORD_STRIDE}, none = {0};
    gpu->vk.CmdBindPipeline(gpu->cmd, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
    gpu->vk.CmdTraceRaysKHR(gpu->cmd, &region, &none, &none, &none, lanes, 1, 1);
}

static void pixels_draw(struct world *world, VkPipeline pipeline, uint32_t lanes)
{
    struct gpu *gpu = world->gpu;
    cmd_begin_rendering(gpu, gpu->cmd, world->target, 0);
    gpu->vk.CmdBindPipeline(gpu->cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    gpu->vk.CmdSetViewport(gpu->cmd, 0, 1, &(VkViewport){0, 0, (float)lanes, 1, 0, 1});
    gpu->vk.CmdSetScissor(gpu->cmd, 0, 1, &(VkRect2D){{0, 0}, {lanes, 1}});
    gpu->vk.CmdDraw(gpu->cmd, 3, 1, 0, 0);
    gpu->vk.CmdEndRendering(gpu->cmd);
}

static void pipeline_execute(struct world *world, VkPipeline pipeline, VkShaderStageFlags stage, uint32_t lanes)
{
    struct gpu *gpu = world->gpu;
    gpu_begin(gpu);
    world_copy_images(world, true);
    cmd_push(gpu, gpu->cmd, 0, world->setup.push, sizeof(world->setup.push));
    if (stage == VK_SHADER_STAGE_RAYGEN_BIT_KHR)
        rays_trace(world, pipeline, lanes);
    else if (stage == VK_SHADER_STAGE_FRAGMENT_BIT)
        pixels_draw(world, pipeline, lanes);
    else
        cmd_dispatch(gpu, gpu->cmd, pipeline);
    world_copy_images(world, false);
    gpu_finish(gpu);
    world_print_changes(world);
}

static void tags_print(struct world *world, VkPipeline pipeline, VkShaderStageFlags stage)
{
    const char *code = executable_text(world->gpu, executable_find(world->gpu, pipeline, stage));
    printf("kept");
    for (uint32_t i = 0; i < world->setup.tag_count; i++) {
        char literal[16];
        snprintf(literal, sizeof(literal), "%08x", world->setup.tags[i]);
        if (strstr(code, literal))
            printf(" %u", world->setup.tags[i]);
    }
    printf("\n");
}

static void shader_run(struct world *world)
{
    struct gpu *gpu = world->gpu;
    struct cleanup *mark = gpu_mark(gpu);
    struct shader shader = shader_read(world, next_word());
    const char *stage = next_word();
    CHECK(stage);
    shader.stage = strcmp(stage, "rgen") == 0   ? VK_SHADER_STAGE_RAYGEN_BIT_KHR
                   : strcmp(stage, "frag") == 0 ? VK_SHADER_STAGE_FRAGMENT_BIT
                                                : VK_SHADER_STAGE_COMPUTE_BIT;
    uint32_t lanes = next_number();
    if (world->setup.lacks_feature) {
        printf("skipped\n");
    } else {
        VkPipeline pipeline = pipeline_create(gpu, &shader);
        if (test_is_compile_only())
            tags_print(world, pipeline, shader.stage);
        else
            pipeline_execute(world, pipeline, shader.stage, lanes);
        /* Each was printed, and so counts against this shader alone. */
        gpu_take_validation_errors(gpu);
        printf("done\n");
    }
    gpu_release(gpu, mark);
    world_reset(world);
}

int main(int argc, char **argv)
{
    CHECK_EQUAL(argc, 2);
    setvbuf(stdout, NULL, _IOLBF, 0);
    static struct world world;
    world_create(&world, device_open(argv[1]));
    printf("ready\n");
    for (const char *command = next_word(); command; command = next_word()) {
        if (strcmp(command, "run") == 0)
            shader_run(&world);
        else
            world_set_up(&world, command);
    }
    gpu_close(world.gpu);
    return 0;
}
