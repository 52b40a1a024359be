/* What the layer costs when a command buffer is recorded. */
#define _GNU_SOURCE
#include "call_counter.h"
#include "measure.h"
#include "probe.h"
#include "scene.h"

#include <dlfcn.h>
#include <stdlib.h>

#define DRAW_COUNT 2000
#define LARGE_PUSH_SIZE 256

static const struct workload *const workload = &workloads[1];

struct recorder {
    struct scene *scene;
    VkPipeline pipeline;
    uint32_t push_size;
};

static struct recorder recorder_open(enum side side, const char *layer, uint32_t push_size)
{
    struct scene *scene = scene_open_above(side, false, layer);
    return (struct recorder){scene, scene_pipeline(scene, workload, 0), push_size};
}

static void draws_record(const struct recorder *recorder)
{
    const struct scene *scene = recorder->scene;
    const struct vulkan_commands *vk = &scene->gpu->vk;
    VkCommandBuffer cmd = scene->gpu->cmd;
    union {
        struct push_data scene;
        uint32_t words[LARGE_PUSH_SIZE / sizeof(uint32_t)];
    } data = {.words = {0}};
    data.scene = scene->push_data;
    VkPushDataInfoEXT info = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, NULL, 0, {&data, recorder->push_size}};
    for (uint32_t i = 0; i < DRAW_COUNT; i++) {
        data.scene.textures[0] = i % TEXTURE_COUNT;
        data.words[COUNT_OF(data.words) - 1] = i;
        if (scene->model == MODEL_HEAPS)
            vk->CmdPushDataEXT(cmd, &info);
        else
            vk->CmdPushConstants(cmd, scene->layout, SCENE_STAGES, 0, recorder->push_size, &data);
        vk->CmdDraw(cmd, 3, 1, 0, 0);
    }
}

static void record_round(void *context)
{
    struct recorder *recorder = context;
    scene_begin(recorder->scene, workload, recorder->pipeline);
    measure_start();
    draws_record(recorder);
    measure_stop();
    scene_end(recorder->scene, workload);
}

static void recorders_compare(const char *name, struct recorder layer, struct recorder peer)
{
    measure_compare(&(struct comparison){
        .name = name, .round = record_round, .contexts = {&layer, &peer}, .units = {DRAW_COUNT}, .rounds = 100});
    scenes_close((struct scene *[]){layer.scene, peer.scene});
}

TEST(record, time)
{
    recorders_compare("push data + draw", recorder_open(SIDE_LAYER, NULL, sizeof(struct push_data)),
                      recorder_open(SIDE_PEER, NULL, sizeof(struct push_data)));
}

/* The probe lowers the limit for the layer. The peer has the driver's own heaps, and pays nothing for the probe. */
TEST(record, tail)
{
    CHECK(setenv("HEAPSHIM_PROBE", "maxPushConstantsSize=128", 1) == 0);
    recorders_compare("push 256 bytes + draw", recorder_open(SIDE_LAYER, PROBE_LAYER_NAME, LARGE_PUSH_SIZE),
                      recorder_open(SIDE_PEER, NULL, LARGE_PUSH_SIZE));
}

TEST(record, calls)
{
    const struct call_counts *counts = dlsym(RTLD_DEFAULT, "call_counts");
    if (!counts)
        FAIL("the call counter is not preloaded");
    struct recorder layer = recorder_open(SIDE_LAYER, NULL, sizeof(struct push_data));
    scene_begin(layer.scene, workload, layer.pipeline);
    struct call_counts before = *counts;
    /* Setting up must have been seen to do both, or a count of 0 would mean nothing. */
    CHECK(before.allocations > 0 && before.locks > 0);
    draws_record(&layer);
    measure_report("allocations", counts->allocations - before.allocations, DRAW_COUNT);
    measure_report("locks", counts->locks - before.locks, DRAW_COUNT);
    scene_end(layer.scene, workload);
    gpu_close(layer.scene->gpu);
}
