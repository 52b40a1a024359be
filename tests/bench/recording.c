/* What the layer costs when a command buffer is recorded. */
#define _GNU_SOURCE
#include "call_counter.h"
#include "measure.h"
#include "scene.h"

#include <dlfcn.h>

#define DRAW_COUNT 2000

static const struct workload *const workload = &workloads[1];

struct recorder {
    struct scene *scene;
    VkPipeline pipeline;
};

static struct recorder recorder_open(enum side side)
{
    struct scene *scene = scene_open(side, false);
    return (struct recorder){scene, scene_pipeline(scene, workload, 0)};
}

static void draws_record(struct scene *scene)
{
    const struct vulkan_commands *vk = &scene->gpu->vk;
    VkCommandBuffer cmd = scene->gpu->cmd;
    struct push_data data = scene->push_data;
    VkPushDataInfoEXT info = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, NULL, 0, {&data, sizeof(data)}};
    for (uint32_t i = 0; i < DRAW_COUNT; i++) {
        data.textures[0] = i % TEXTURE_COUNT;
        if (scene->has_heaps)
            vk->CmdPushDataEXT(cmd, &info);
        else
            vk->CmdPushConstants(cmd, scene->layout, SCENE_STAGES, 0, sizeof(data), &data);
        vk->CmdDraw(cmd, 3, 1, 0, 0);
    }
}

static void record_round(void *context)
{
    struct recorder *recorder = context;
    scene_begin(recorder->scene, workload, recorder->pipeline);
    measure_start();
    draws_record(recorder->scene);
    measure_stop();
    scene_end(recorder->scene, workload);
}

TEST(record, time)
{
    struct recorder layer = recorder_open(SIDE_LAYER), peer = recorder_open(SIDE_PEER);
    measure_compare(&(struct comparison){.name = "push data + draw",
                                         .round = record_round,
                                         .contexts = {&layer, &peer},
                                         .units = {DRAW_COUNT},
                                         .rounds = 100});
    scenes_close((struct scene *[]){layer.scene, peer.scene});
}

TEST(record, calls)
{
    const struct call_counts *counts = dlsym(RTLD_DEFAULT, "call_counts");
    if (!counts)
        FAIL("the call counter is not preloaded");
    struct recorder layer = recorder_open(SIDE_LAYER);
    scene_begin(layer.scene, workload, layer.pipeline);
    struct call_counts before = *counts;
    /* Setting up must have been seen to do both, or a count of 0 would mean nothing. */
    CHECK(before.allocations > 0 && before.locks > 0);
    draws_record(layer.scene);
    measure_report("allocations", counts->allocations - before.allocations, DRAW_COUNT);
    measure_report("locks", counts->locks - before.locks, DRAW_COUNT);
    scene_end(layer.scene, workload);
    gpu_close(layer.scene->gpu);
}
