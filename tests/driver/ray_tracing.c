/* Acceleration structures, ray queries, ray tracing pipelines, and the mapping sources that read a shader record. */
#include "fixtures.h"

#include <string.h>

#define QUERIES NEEDS_STRUCTURES " VK_KHR_ray_query rayQuery runtimeDescriptorArray"
#define PIPELINES NEEDS_STRUCTURES " VK_KHR_pipeline_library VK_KHR_ray_tracing_pipeline rayTracingPipeline"
#define STRUCTURE VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR

TEST(ray_tracing, queries_through_each_source)
{
    struct gpu *gpu = gpu_open(.needs = QUERIES);
    uint32_t *result = result_create(gpu);
    struct buffer *table = buffer_create(gpu, 16);
    write_range(gpu, resource_slot(gpu, 1), STRUCTURE, world_build(gpu, 10), 0);
    table->addresses[1] = world_build(gpu, 12);
    write_range(gpu, gpu->resources->bytes + 40 * gpu->buffer_size, STRUCTURE, world_build(gpu, 13), 0);
    const VkDeviceAddress push[] = {40, world_build(gpu, 11), table->address};
    const struct shader *shaders[] = {
        SHADER("ray_query.comp", .map_slots = true),
        SHADER("ray_query.comp", MAPPINGS(MAP_RESULT, MAP(1, PUSH_ADDRESS, .pushAddressOffset = 8))),
        SHADER("ray_query.comp", MAPPINGS(MAP_RESULT, MAP(1, INDIRECT_ADDRESS,
                                                          .indirectAddress = {.pushOffset = 16, .addressOffset = 8}))),
        SHADER("ray_query.comp.from_heap", .map_slots = true),
    };
    for (uint32_t i = 0; i < COUNT_OF(shaders); i++) {
        gpu_run(gpu, compute_create(gpu, shaders[i]), push, sizeof(push));
        EXPECT_EQUAL(result[0], 10 + i);
    }
    gpu_close(gpu);
}

TEST(ray_tracing, a_null_structure_misses)
{
    struct gpu *gpu = gpu_open(.needs = QUERIES " VK_EXT_robustness2 nullDescriptor");
    uint32_t *result = result_create(gpu);
    write_range(gpu, resource_slot(gpu, 1), STRUCTURE, world_build(gpu, 10), 0);
    write_null(gpu, resource_slot(gpu, 1), STRUCTURE);
    run_shader(gpu, "ray_query.comp", 0);
    EXPECT_WORDS(result, 404);
    gpu_close(gpu);
}

/* ---- Pipelines: one group for each stage below, each with a record of its own ---- */

enum {
    RAYGEN,
    MISS,
    HIT,
    CALLABLE,
    GROUP_COUNT
};
#define RECORD_SIZE 256u

struct record {
    uint32_t place; /* of its four results */
    uint32_t buffer_slot, packed_image_and_sampler, padding;
    uint32_t embedded[4];
    VkDeviceAddress addressed, world;
};

static VkPipelineShaderStageCreateInfo record_stage(struct gpu *gpu, const char *name, bool as_module)
{
    const VkDescriptorSetAndBindingMappingEXT mappings[] = {
        MAP_RESULT,
        MAP(1, HEAP_WITH_SHADER_RECORD_INDEX,
            .shaderRecordIndex = {.heapOffset = gpu->slot_size,
                                  .shaderRecordOffset = offsetof(struct record, buffer_slot),
                                  .heapIndexStride = gpu->slot_size}),
        MAP(2, SHADER_RECORD_DATA, .shaderRecordDataOffset = offsetof(struct record, embedded)),
        MAP(3, SHADER_RECORD_ADDRESS, .shaderRecordAddressOffset = offsetof(struct record, addressed)),
        MAP(4, HEAP_WITH_SHADER_RECORD_INDEX,
            .shaderRecordIndex = {.shaderRecordOffset = offsetof(struct record, packed_image_and_sampler),
                                  .heapIndexStride = gpu->slot_size,
                                  .useCombinedImageSamplerIndex = true,
                                  .samplerHeapIndexStride = gpu->sampler_size}),
        MAP(5, SHADER_RECORD_ADDRESS, .shaderRecordAddressOffset = offsetof(struct record, world)),
    };
    return shader_stage(
        gpu, SHADER(name, .as_module = as_module, .mappings = mappings, .mapping_count = COUNT_OF(mappings)));
}

/* A pipeline of `count` groups, from `first` on. */
static VkRayTracingPipelineCreateInfoKHR rays_info(struct gpu *gpu, uint32_t first, uint32_t count,
                                                   VkShaderStageFlagBits hit_stage)
{
    const char *names[] = {"record.rgen", "record_only.glsl.rmiss",
                           hit_stage == VK_SHADER_STAGE_ANY_HIT_BIT_KHR ? "record_only.glsl.rahit"
                                                                        : "record_only.glsl.rchit",
                           "record_only.glsl.rcall"};
    VkPipelineShaderStageCreateInfo *stages = gpu_allocate(gpu, count * sizeof(*stages));
    VkRayTracingShaderGroupCreateInfoKHR *groups = gpu_allocate(gpu, count * sizeof(*groups));
    for (uint32_t i = 0; i < count; i++) {
        stages[i] = record_stage(gpu, names[first + i], i % 2);
        bool is_hit = first + i == HIT, is_any_hit = stages[i].stage == VK_SHADER_STAGE_ANY_HIT_BIT_KHR;
        groups[i] = (VkRayTracingShaderGroupCreateInfoKHR){
            VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR,
            .type = is_hit ? VK_RAY_TRACING_SHADER_GROUP_TYPE_TRIANGLES_HIT_GROUP_KHR
                           : VK_RAY_TRACING_SHADER_GROUP_TYPE_GENERAL_KHR,
            .generalShader = is_hit ? VK_SHADER_UNUSED_KHR : i,
            .closestHitShader = is_hit && !is_any_hit ? i : VK_SHADER_UNUSED_KHR,
            .anyHitShader = is_any_hit ? i : VK_SHADER_UNUSED_KHR,
            .intersectionShader = VK_SHADER_UNUSED_KHR};
    }
    return (VkRayTracingPipelineCreateInfoKHR){VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                               pipeline_flags(gpu, 0, NULL),
                                               .stageCount = count,
                                               .pStages = stages,
                                               .groupCount = count,
                                               .pGroups = groups,
                                               .maxPipelineRayRecursionDepth = 1};
}

static VkPipeline rays_create(struct gpu *gpu, const VkRayTracingPipelineCreateInfoKHR *info,
                              VkDeferredOperationKHR operation)
{
    VkPipeline pipeline = VK_NULL_HANDLE;
    VkResult result =
        gpu->vk.CreateRayTracingPipelinesKHR(gpu->device, operation, VK_NULL_HANDLE, 1, info, NULL, &pipeline);
    if (result == VK_OPERATION_DEFERRED_KHR) {
        while (gpu->vk.DeferredOperationJoinKHR(gpu->device, operation) == VK_THREAD_IDLE_KHR)
            continue;
        result = gpu->vk.GetDeferredOperationResultKHR(gpu->device, operation);
    }
    CHECK(result == VK_SUCCESS || (operation && result == VK_OPERATION_NOT_DEFERRED_KHR));
    GPU_OWN(gpu, Pipeline, pipeline);
    return pipeline;
}

static void rays_verify(struct gpu *gpu, VkPipeline pipeline)
{
    uint32_t *result = result_create(gpu);
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR};
    gpu_query_properties(gpu, &limits);
    struct buffer *table =
        buffer_create_for(gpu, GROUP_COUNT * RECORD_SIZE, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR);
    VkStridedDeviceAddressRegionKHR regions[GROUP_COUNT];
    VkDeviceAddress world = world_build(gpu, 0);
    for (uint32_t i = 0; i < GROUP_COUNT; i++) {
        write_value(gpu, resource_slot(gpu, 1 + i), UNIFORM_BUFFER, 100 + i);
        write_picture(gpu, resource_slot(gpu, 8 + i), 400 + 10 * i);
        write_sampler(gpu, sampler_slot(gpu, i), sampler_info(i % 2 ? CLAMP : REPEAT));
        struct record record = {i,    i, i << 20 | (8 + i), 0, {200 + i}, buffer_counting(gpu, 300 + i, 4)->address,
                                world};
        uint8_t *entry = table->bytes + i * RECORD_SIZE;
        CHECK_VK(gpu->vk.GetRayTracingShaderGroupHandlesKHR(gpu->device, pipeline, i, 1, limits.shaderGroupHandleSize,
                                                            entry));
        memcpy(entry + limits.shaderGroupHandleSize, &record, sizeof(record));
        regions[i] = (VkStridedDeviceAddressRegionKHR){table->address + i * RECORD_SIZE, RECORD_SIZE, RECORD_SIZE};
    }
    gpu->vk.CmdBindPipeline(gpu_begin(gpu), VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
    gpu->vk.CmdTraceRaysKHR(gpu->cmd, &regions[RAYGEN], &regions[MISS], &regions[HIT], &regions[CALLABLE], 1, 1, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 100, 200, 300, 400, 101, 201, 301, 411, 102, 202, 302, 420, 103, 203, 303, 431);
    gpu_close(gpu);
}

TEST(ray_tracing, shader_records_in_each_stage)
{
    struct gpu *gpu = gpu_open(.needs = PIPELINES);
    VkRayTracingPipelineCreateInfoKHR info = rays_info(gpu, RAYGEN, GROUP_COUNT, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR);
    rays_verify(gpu, rays_create(gpu, &info, VK_NULL_HANDLE));
}

TEST(ray_tracing, deferred_creation)
{
    struct gpu *gpu = gpu_open(.needs = PIPELINES);
    VkDeferredOperationKHR operation;
    CHECK_VK(gpu->vk.CreateDeferredOperationKHR(gpu->device, NULL, &operation));
    GPU_OWN(gpu, DeferredOperationKHR, operation);
    VkRayTracingPipelineCreateInfoKHR info = rays_info(gpu, RAYGEN, GROUP_COUNT, VK_SHADER_STAGE_ANY_HIT_BIT_KHR);
    rays_verify(gpu, rays_create(gpu, &info, operation));
}

TEST(ray_tracing, libraries)
{
    struct gpu *gpu = gpu_open(.needs = PIPELINES);
    VkRayTracingPipelineInterfaceCreateInfoKHR interface = {
        VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_INTERFACE_CREATE_INFO_KHR, NULL, 4, 8};
    VkRayTracingPipelineCreateInfoKHR info = rays_info(gpu, MISS, GROUP_COUNT - 1, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR);
    info.pNext = pipeline_flags(gpu, VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR, NULL);
    info.pLibraryInterface = &interface;
    VkPipeline library = rays_create(gpu, &info, VK_NULL_HANDLE);
    info = rays_info(gpu, RAYGEN, 1, VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR);
    info.pLibraryInfo =
        &(VkPipelineLibraryCreateInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 1, &library};
    info.pLibraryInterface = &interface;
    rays_verify(gpu, rays_create(gpu, &info, VK_NULL_HANDLE));
}
