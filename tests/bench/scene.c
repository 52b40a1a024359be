#define _POSIX_C_SOURCE 200809L
#include "scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TEXTURE_SIZE 64
#define TARGET_SIZE 256
#define STREAM_LENGTH 65536 /* in vec4s */
#define STREAM_GROUP_SIZE 64
#define STORAGE_BUFFER_COUNT 3
#define UNIFORM_BUFFER_SIZE 512

const struct workload workloads[WORKLOAD_COUNT] = {
    {"streaming", {"streaming.comp"}, 0},
    {"material", {"screen.vert", "material.frag"}, 3},
    {"divergent", {"screen.vert", "divergent.frag"}, 3},
    {"uniforms", {"uniforms.vert", "uniforms.frag"}, 3 * 32 * 32},
};

static void side_select(enum side side)
{
    CHECK(side == SIDE_LAYER ? unsetenv("HEAPSHIM_DISABLE") == 0 : setenv("HEAPSHIM_DISABLE", "1", 1) == 0);
}

static bool layer_is_active(struct gpu *gpu)
{
    VkPhysicalDeviceToolProperties tools[8];
    for (size_t i = 0; i < COUNT_OF(tools); i++)
        tools[i] = (VkPhysicalDeviceToolProperties){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
    uint32_t count = COUNT_OF(tools);
    CHECK_VK(gpu->vk.GetPhysicalDeviceToolProperties(gpu->physical_device, &count, tools));
    bool found = false;
    for (uint32_t i = 0; i < count; i++)
        found |= strcmp(tools[i].layer, LAYER_NAME) == 0;
    return found;
}

struct gpu *side_open(enum side side, struct gpu_options options)
{
    side_select(side);
    struct gpu *gpu = gpu_open_with(&options);
    /* Otherwise a layer that failed to load would meet every target on a driver with heaps. */
    CHECK_EQUAL(layer_is_active(gpu), side == SIDE_LAYER);
    return gpu;
}

static bool side_has_heaps(enum side side)
{
    side_select(side);
    struct gpu *gpu = gpu_open_instance(&(struct gpu_options){0});
    bool has_heaps = gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME) > 0;
    gpu_close(gpu);
    return has_heaps;
}

VkDescriptorType scene_buffer_type(uint32_t index)
{
    return index < STORAGE_BUFFER_COUNT ? STORAGE_BUFFER : UNIFORM_BUFFER;
}

static void resources_create(struct scene *scene)
{
    struct gpu *gpu = scene->gpu;
    uint64_t seed = 1;
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++) {
        uint32_t texels[TEXTURE_SIZE * TEXTURE_SIZE];
        for (size_t texel = 0; texel < COUNT_OF(texels); texel++)
            texels[texel] = test_random(&seed, UINT32_MAX);
        scene->textures[i] = image_create(gpu, TEXTURE_SIZE, TEXTURE_SIZE, texels);
    }
    for (uint32_t i = 0; i < BUFFER_COUNT; i++) {
        size_t size = i < STORAGE_BUFFER_COUNT ? STREAM_LENGTH * sizeof(float[4]) : UNIFORM_BUFFER_SIZE;
        scene->buffers[i] = buffer_create(gpu, size);
        for (size_t word = 0; word < size / sizeof(float); word++)
            scene->buffers[i]->floats[word] = (float)test_random(&seed, 256) / 512;
    }
    scene->target = image_create(gpu, TARGET_SIZE, TARGET_SIZE, NULL);
    scene->push_data = (struct push_data){.textures = {3, 7, 9, 14}};
}

/* Shaders index the textures directly. Buffers come through push-index mappings, as they do in DXVK. */
static void heaps_fill(struct scene *scene, const VkSamplerCreateInfo *sampler)
{
    struct gpu *gpu = scene->gpu;
    write_sampler(gpu, sampler_slot(gpu, 0), *sampler);
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++)
        write_image(gpu, gpu->resources->bytes + i * gpu->image_size, SAMPLED_IMAGE, &scene->textures[i]->view);
    for (uint32_t i = 0; i < BUFFER_COUNT; i++) {
        write_buffer(gpu, resource_slot(gpu, TEXTURE_COUNT + i), scene_buffer_type(i), scene->buffers[i]);
        scene->push_data.buffer_slots[i] = TEXTURE_COUNT + i;
        uint32_t push_offset = offsetof(struct push_data, buffer_slots) + i * sizeof(uint32_t);
        scene->mappings[i] = MAP(BINDING_FIRST_BUFFER + i, HEAP_WITH_PUSH_INDEX,
                                 .pushIndex = {.pushOffset = push_offset, .heapIndexStride = gpu->slot_size});
    }
}

struct scene *scene_open(enum side side, bool robust)
{
    bool has_heaps = side == SIDE_LAYER || side_has_heaps(side);
    char needs[512];
    snprintf(needs, sizeof(needs),
             "runtimeDescriptorArray shaderSampledImageArrayDynamicIndexing shaderSampledImageArrayNonUniformIndexing "
             "%s %s %s",
             test_is_compile_only() ? "VK_KHR_pipeline_executable_properties pipelineExecutableInfo" : "",
             has_heaps ? "" : "VK_EXT_descriptor_buffer descriptorBuffer",
             robust ? "robustBufferAccess VK_EXT_robustness2 robustBufferAccess2 nullDescriptor" : "");
    struct gpu *gpu = side_open(
        side, (struct gpu_options){.needs = needs, .no_heaps = !has_heaps, .no_untyped_pointers = !has_heaps});
    struct scene *scene = gpu_allocate(gpu, sizeof(*scene));
    *scene = (struct scene){.gpu = gpu, .has_heaps = has_heaps, .robust = robust};
    resources_create(scene);

    VkSamplerCreateInfo sampler = sampler_info(VK_SAMPLER_ADDRESS_MODE_REPEAT);
    sampler.magFilter = sampler.minFilter = VK_FILTER_LINEAR;
    if (has_heaps)
        heaps_fill(scene, &sampler);
    else
        descriptor_buffers_create(scene, &sampler);
    return scene;
}

void scenes_close(struct scene *scenes[SIDE_COUNT])
{
    for (int side = 0; side < SIDE_COUNT; side++)
        gpu_close(scenes[side]->gpu);
}

struct pipeline_plan scene_plan_pipeline(struct scene *scene, const struct pipeline_request *request)
{
    static const VkSpecializationMapEntry salt_entry = {0, 0, sizeof(float)};
    struct gpu *gpu = scene->gpu;
    VkSpecializationInfo salt = {1, &salt_entry, sizeof(float), gpu_copy(gpu, &request->salt, sizeof(float))};
    struct shader shaders[2] = {0};
    char names[2][64];
    for (size_t i = 0; i < 2 && request->workload->shaders[i]; i++) {
        snprintf(names[i], sizeof(names[i]), "bench/%s%s", request->workload->shaders[i],
                 scene->has_heaps ? "" : ".bindings");
        shaders[i] = (struct shader){.name = names[i],
                                     .mappings = scene->mappings,
                                     .mapping_count = scene->has_heaps ? BUFFER_COUNT : 0,
                                     .specialization = gpu_copy(gpu, &salt, sizeof(salt))};
    }

    struct pipeline_plan plan = {0};
    if (request->workload->vertex_count)
        plan.graphics =
            graphics_info(gpu, &(struct graphics){.shaders = {&shaders[0], &shaders[1]}, .next = request->next});
    else
        plan.compute = (VkComputePipelineCreateInfo){.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                                     .pNext = pipeline_flags(gpu, 0, request->next),
                                                     .stage = shader_stage(gpu, &shaders[0])};
    /* The harness begins either chain with the flags. */
    VkPipelineCreateFlags2CreateInfo *flags =
        (void *)(request->workload->vertex_count ? plan.graphics.pNext : plan.compute.pNext);
    flags->flags = request->flags | (scene->has_heaps ? flags->flags : VK_PIPELINE_CREATE_2_DESCRIPTOR_BUFFER_BIT_EXT);
    plan.compute.layout = plan.graphics.layout = scene->layout;
    return plan;
}

VkPipeline scene_create_pipeline(struct scene *scene, const struct pipeline_plan *plan, VkPipelineCache cache)
{
    return plan->compute.pNext ? compute_create_from(scene->gpu, &plan->compute, cache)
                               : graphics_create_from(scene->gpu, &plan->graphics, cache);
}

VkPipeline scene_pipeline(struct scene *scene, const struct workload *workload, VkPipelineCreateFlags2 flags)
{
    struct pipeline_plan plan = scene_plan_pipeline(scene, &(struct pipeline_request){workload, 1, flags, NULL});
    return scene_create_pipeline(scene, &plan, VK_NULL_HANDLE);
}

void scene_begin(struct scene *scene, const struct workload *workload, VkPipeline pipeline)
{
    struct gpu *gpu = scene->gpu;
    VkPipelineBindPoint point =
        workload->vertex_count ? VK_PIPELINE_BIND_POINT_GRAPHICS : VK_PIPELINE_BIND_POINT_COMPUTE;
    VkCommandBuffer cmd = gpu_begin(gpu);
    gpu->vk.CmdBindPipeline(cmd, point, pipeline);
    if (scene->has_heaps)
        cmd_push(gpu, cmd, 0, &scene->push_data, sizeof(scene->push_data));
    else
        descriptor_buffers_bind(scene, point);
    if (workload->vertex_count) {
        cmd_begin_rendering(gpu, cmd, scene->target, 0);
        gpu->vk.CmdSetViewport(cmd, 0, 1, &(VkViewport){0, 0, TARGET_SIZE, TARGET_SIZE, 0, 1});
        gpu->vk.CmdSetScissor(cmd, 0, 1, &(VkRect2D){{0, 0}, {TARGET_SIZE, TARGET_SIZE}});
    }
}

void scene_issue(struct scene *scene, const struct workload *workload)
{
    struct gpu *gpu = scene->gpu;
    if (workload->vertex_count)
        gpu->vk.CmdDraw(gpu->cmd, workload->vertex_count, 1, 0, 0);
    else
        gpu->vk.CmdDispatch(gpu->cmd, STREAM_LENGTH / STREAM_GROUP_SIZE, 1, 1);
}

void scene_end(struct scene *scene, const struct workload *workload)
{
    struct gpu *gpu = scene->gpu;
    if (workload->vertex_count)
        gpu->vk.CmdEndRendering(gpu->cmd);
    cmd_barrier(gpu, gpu->cmd);
    CHECK_VK(gpu->vk.EndCommandBuffer(gpu->cmd));
}

const uint32_t *scene_result(struct scene *scene, const struct workload *workload, size_t *word_count)
{
    const struct buffer *result = scene->buffers[STORAGE_BUFFER_COUNT - 1];
    *word_count = workload->vertex_count ? (size_t)TARGET_SIZE * TARGET_SIZE : result->size / sizeof(uint32_t);
    return workload->vertex_count ? image_read(scene->gpu, scene->target) : result->words;
}
