#define _POSIX_C_SOURCE 200809L
#include "scene.h"

#include "executables.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <spirv.h>

#define SPIRV_HEADER_WORDS 5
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

struct gpu *side_open(enum side side, struct gpu_options options)
{
    side_select(side);
    struct gpu *gpu = gpu_open_with(&options);
    /* Otherwise a layer that failed to load would meet every target on a driver with heaps. */
    CHECK_EQUAL(*layer_description(gpu) != 0, side == SIDE_LAYER);
    CHECK(side == SIDE_PEER || !strstr(test_configuration(), "-sets") || layer_has_sets(gpu));
    return gpu;
}

/* The best that the driver offers by itself, but descriptor sets against the layer's own. Compilers are held to
 * descriptor sets too, with which they can do most. */
static enum binding_model peer_model(void)
{
    side_select(SIDE_PEER);
    struct gpu *gpu = gpu_open_instance(&(struct gpu_options){0});
    bool has_heaps = gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME) > 0;
    bool has_buffers = gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME) > 0;
    gpu_close(gpu);
    if (has_heaps)
        return MODEL_HEAPS;
    bool wants_sets = strstr(test_configuration(), "-sets") || test_is_compile_only();
    return has_buffers && !wants_sets ? MODEL_DESCRIPTOR_BUFFERS : MODEL_SETS;
}

VkDescriptorSetLayoutBinding scene_binding(uint32_t binding)
{
    static const struct {
        uint32_t last;
        VkDescriptorType type;
        uint32_t count;
    } ranges[] = {{BINDING_TEXTURES, SAMPLED_IMAGE, TEXTURE_COUNT},
                  {BINDING_SAMPLER, VK_DESCRIPTOR_TYPE_SAMPLER, 1},
                  {4, STORAGE_BUFFER, 1},
                  {7, UNIFORM_BUFFER, 1},
                  {10, STORAGE_BUFFER, 1},
                  {12, STORAGE_IMAGE, 1},
                  {14, VK_DESCRIPTOR_TYPE_SAMPLER, 1},
                  {19, SAMPLED_IMAGE, 1},
                  {20, UNIFORM_TEXELS, 1},
                  {BINDING_BYTE_BUFFERS, STORAGE_BUFFER, 16}};
    size_t i = 0;
    while (binding > ranges[i].last)
        i++;
    return (VkDescriptorSetLayoutBinding){binding, ranges[i].type, ranges[i].count, SCENE_STAGES, NULL};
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

/* Shaders index the arrays in the heaps themselves. All else comes through push-index mappings, as it does in DXVK. */
static void mappings_create(struct scene *scene)
{
    const struct gpu *gpu = scene->gpu;
    for (uint32_t binding = BINDING_FIRST_BUFFER; binding < BINDING_BYTE_BUFFERS; binding++) {
        uint32_t index = binding - BINDING_FIRST_BUFFER;
        VkDescriptorType type = scene_binding(binding).descriptorType;
        bool is_sampler = type == VK_DESCRIPTOR_TYPE_SAMPLER;
        uint32_t stride = is_sampler ? gpu->sampler_size : gpu->slot_size;
        /* The later resources share one index, as the members of a set do. */
        uint32_t word = index < BUFFER_COUNT ? index : is_sampler ? binding % 2 : 2;
        scene->mappings[scene->mapping_count++] =
            MAP(binding, HEAP_WITH_PUSH_INDEX,
                .pushIndex = {.heapOffset = index < BUFFER_COUNT || is_sampler ? 0 : index * stride,
                              .pushOffset = offsetof(struct push_data, buffer_slots) + word * sizeof(uint32_t),
                              .heapIndexStride = stride});
    }
}

static void heaps_fill(struct scene *scene, const VkSamplerCreateInfo *sampler)
{
    struct gpu *gpu = scene->gpu;
    write_sampler(gpu, sampler_slot(gpu, 0), *sampler);
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++)
        write_image(gpu, gpu->resources->bytes + i * gpu->image_size, SAMPLED_IMAGE, &scene->textures[i]->view);
    for (uint32_t i = 0; i < BUFFER_COUNT; i++) {
        write_buffer(gpu, resource_slot(gpu, TEXTURE_COUNT + i), scene_binding(BINDING_FIRST_BUFFER + i).descriptorType,
                     scene->buffers[i]);
        scene->push_data.buffer_slots[i] = TEXTURE_COUNT + i;
    }
    mappings_create(scene);
}

struct scene *scene_open_above(enum side side, bool robust, const char *layer)
{
    enum binding_model model = side == SIDE_LAYER ? MODEL_HEAPS : peer_model();
    bool has_heaps = model == MODEL_HEAPS;
    char needs[512];
    snprintf(needs, sizeof(needs),
             "runtimeDescriptorArray shaderSampledImageArrayDynamicIndexing shaderSampledImageArrayNonUniformIndexing "
             "synchronization2 dynamicRendering %s %s %s",
             test_is_compile_only() ? NEEDS_EXECUTABLES " shaderStorageBufferArrayDynamicIndexing shaderInt64 "
                                                        "shaderDemoteToHelperInvocation"
                                    : "",
             model == MODEL_DESCRIPTOR_BUFFERS ? "VK_EXT_descriptor_buffer descriptorBuffer" : "",
             robust ? "robustBufferAccess VK_EXT_robustness2 robustBufferAccess2 nullDescriptor" : "");
    struct gpu *gpu = side_open(side, (struct gpu_options){.needs = needs,
                                                           .no_heaps = !has_heaps,
                                                           .no_untyped_pointers = !has_heaps,
                                                           .no_wide_flags = model == MODEL_SETS,
                                                           .layer = layer});
    struct scene *scene = gpu_allocate(gpu, sizeof(*scene));
    *scene = (struct scene){.gpu = gpu, .model = model, .robust = robust};
    resources_create(scene);

    VkSamplerCreateInfo sampler = sampler_info(VK_SAMPLER_ADDRESS_MODE_REPEAT);
    sampler.magFilter = sampler.minFilter = VK_FILTER_LINEAR;
    if (has_heaps)
        heaps_fill(scene, &sampler);
    else
        bound_descriptors_create(scene, &sampler);
    return scene;
}

struct scene *scene_open(enum side side, bool robust)
{
    return scene_open_above(side, robust, NULL);
}

void scenes_close(struct scene *scenes[SIDE_COUNT])
{
    for (int side = 0; side < SIDE_COUNT; side++)
        gpu_close(scenes[side]->gpu);
}

/* glslang marks a copy of a divergent sampled image as NonUniform. SwiftShader looks only at the original, and would
 * quickly sample the wrong texture, so the peer gets the mark on both. */
static void mark_copied_values(struct gpu *gpu, struct shader *shader)
{
    size_t count, length = SPIRV_HEADER_WORDS;
    const uint32_t *words = shader_load(gpu, shader->name, &count), *end = words + count;
    uint32_t *marked = memcpy(gpu_allocate(gpu, 2 * count * sizeof(*words)), words, length * sizeof(*words));
    for (const uint32_t *at = words + SPIRV_HEADER_WORDS; at < end; at += *at >> 16) {
        memcpy(marked + length, at, (*at >> 16) * sizeof(*words));
        length += *at >> 16;
        if ((*at & 0xffff) != SpvOpDecorate || at[2] != SpvDecorationNonUniform)
            continue;
        for (const uint32_t *made = at; made + (*made >> 16) < end; made += *made >> 16) {
            const uint32_t *copy = made + (*made >> 16);
            if ((*made & 0xffff) == SpvOpSampledImage && (*copy & 0xffff) == SpvOpCopyObject && copy[2] == at[1]) {
                memcpy(marked + length, (uint32_t[]){at[0], made[2], at[2]}, 3 * sizeof(*words));
                length += 3;
            }
        }
    }
    shader->words = marked;
    shader->word_count = length;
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
                 scene->model == MODEL_HEAPS ? "" : ".bindings");
        shaders[i] = (struct shader){.name = names[i],
                                     .mappings = scene->mappings,
                                     .mapping_count = scene->mapping_count,
                                     .specialization = gpu_copy(gpu, &salt, sizeof(salt))};
        if (scene->model == MODEL_SETS)
            mark_copied_values(gpu, &shaders[i]);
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
    flags->flags =
        request->flags | (scene->model == MODEL_HEAPS ? flags->flags : VK_PIPELINE_CREATE_2_DESCRIPTOR_BUFFER_BIT_EXT);
    if (scene->model == MODEL_SETS) { /* such a driver may lack the wide flags */
        plan.compute.pNext = plan.graphics.pNext = flags->pNext;
        plan.compute.flags = plan.graphics.flags = (VkPipelineCreateFlags)request->flags;
    }
    plan.compute.layout = plan.graphics.layout = scene->layout;
    return plan;
}

VkPipeline scene_create_pipeline(struct scene *scene, const struct pipeline_plan *plan, VkPipelineCache cache)
{
    return plan->compute.stage.pName ? compute_create_from(scene->gpu, &plan->compute, cache)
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
    if (scene->model == MODEL_HEAPS)
        cmd_push(gpu, cmd, 0, &scene->push_data, sizeof(scene->push_data));
    else
        bound_descriptors_bind(scene, point);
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
