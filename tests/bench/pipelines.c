/* What it costs to create a pipeline, and whether a later run finds it in the pipeline cache. */
#include "measure.h"
#include "scene.h"

#include <stdio.h>
#include <stdlib.h>

#define MAX_CACHE_SIZE (1 << 20)
#define EMBEDDED_SAMPLER_PIPELINES 2

struct creator {
    struct scene *scene;
    float salt;
};

static void create_round(void *context)
{
    struct creator *creator = context;
    struct cleanup *mark = gpu_mark(creator->scene->gpu);
    creator->salt += 1;
    struct pipeline_plan plans[WORKLOAD_COUNT];
    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        plans[i] =
            scene_plan_pipeline(creator->scene, &(struct pipeline_request){&workloads[i], creator->salt, 0, NULL});
    measure_start();
    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        scene_create_pipeline(creator->scene, &plans[i], VK_NULL_HANDLE);
    measure_stop();
    gpu_release(creator->scene->gpu, mark);
}

static void creation_compare(bool robust)
{
    struct scene *scenes[] = {scene_open(SIDE_LAYER, robust), scene_open(SIDE_PEER, robust)};
    struct creator layer = {scenes[SIDE_LAYER], 1}, peer = {scenes[SIDE_PEER], 1};
    measure_compare(&(struct comparison){
        .name = "cold", .round = create_round, .contexts = {&layer, &peer}, .units = {WORKLOAD_COUNT}, .rounds = 20});
    scenes_close(scenes);
}

TEST(pipeline, create)
{
    creation_compare(false);
}

TEST(pipeline, robust)
{
    creation_compare(true);
}

static struct pipeline_plan plan_with_embedded_sampler(struct gpu *gpu, VkSamplerAddressMode mode, const void *next)
{
    VkSamplerCreateInfo sampler = sampler_info(mode);
    struct shader fragment = {
        "bench/divergent.frag.bindings",
        MAPPINGS(
            MAP(BINDING_TEXTURES, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.heapArrayStride = gpu->image_size}),
            MAP(BINDING_SAMPLER, HEAP_WITH_CONSTANT_OFFSET,
                .constantOffset = {.pEmbeddedSampler = gpu_copy(gpu, &sampler, sizeof(sampler))}))};
    struct graphics graphics = {.shaders = {SHADER("bench/screen.vert"), &fragment}, .next = next};
    return (struct pipeline_plan){.graphics = graphics_info(gpu, &graphics)};
}

static bool pipeline_hits_cache(struct scene *scene, VkPipelineCache cache, uint32_t index)
{
    VkPipelineCreationFeedback feedback = {0};
    VkPipelineCreationFeedbackCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CREATION_FEEDBACK_CREATE_INFO,
                                                 .pPipelineCreationFeedback = &feedback};
    struct pipeline_plan plan =
        index < WORKLOAD_COUNT
            ? scene_plan_pipeline(scene, &(struct pipeline_request){&workloads[index], 1, 0, &info})
            : plan_with_embedded_sampler(scene->gpu, (VkSamplerAddressMode)(index - WORKLOAD_COUNT), &info);
    scene_create_pipeline(scene, &plan, cache);
    CHECK(feedback.flags & VK_PIPELINE_CREATION_FEEDBACK_VALID_BIT);
    return feedback.flags & VK_PIPELINE_CREATION_FEEDBACK_APPLICATION_PIPELINE_CACHE_HIT_BIT;
}

static FILE *cache_file_open(const char *mode)
{
    const char *folder = getenv("HEAPSHIM_BENCH_FOLDER");
    char path[1024];
    snprintf(path, sizeof(path), "%s/pipelines.%s.cache", folder ? folder : ".", test_configuration());
    FILE *file = fopen(path, mode);
    CHECK(file);
    return file;
}

/* The second run creates the pipelines in the opposite order, as a program with threads might. */
static void cache_run(bool is_second)
{
    struct scene *scene = scene_open(SIDE_LAYER, false);
    struct gpu *gpu = scene->gpu;
    void *data = gpu_allocate(gpu, MAX_CACHE_SIZE);
    FILE *file = cache_file_open(is_second ? "rb" : "wb");
    VkPipelineCacheCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO,
                                      .initialDataSize = is_second ? fread(data, 1, MAX_CACHE_SIZE, file) : 0,
                                      .pInitialData = data};
    VkPipelineCache cache;
    CHECK_VK(gpu->vk.CreatePipelineCache(gpu->device, &info, NULL, &cache));
    GPU_OWN(gpu, PipelineCache, cache);

    uint32_t count = WORKLOAD_COUNT + EMBEDDED_SAMPLER_PIPELINES, hits = 0;
    for (uint32_t i = 0; i < count; i++)
        hits += pipeline_hits_cache(scene, cache, is_second ? count - 1 - i : i);
    if (is_second) {
        measure_report("misses", count - hits, count);
    } else {
        CHECK_EQUAL(hits, 0);
        size_t size = MAX_CACHE_SIZE;
        CHECK_VK(gpu->vk.GetPipelineCacheData(gpu->device, cache, &size, data));
        CHECK_EQUAL(fwrite(data, 1, size, file), size);
    }
    CHECK(fclose(file) == 0);
    gpu_close(gpu);
}

TEST(cache, first_run)
{
    cache_run(false);
}

TEST(cache, second_run)
{
    cache_run(true);
}
