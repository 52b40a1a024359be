/* What the layer costs in shaders, as time on the drivers that execute them. */
#include "measure.h"
#include "scene.h"

static void submit_round(void *context)
{
    struct gpu *gpu = context;
    measure_start();
    cmd_submit(gpu, gpu->cmd);
    measure_stop();
}

static void results_check(struct scene *scenes[SIDE_COUNT], const struct workload *workload)
{
    size_t count, changes = 0;
    const uint32_t *through_layer = scene_result(scenes[SIDE_LAYER], workload, &count);
    const uint32_t *on_peer = scene_result(scenes[SIDE_PEER], workload, &count);
    test_context("%s", workload->name);
    EXPECT_ARRAY(through_layer, on_peer, count);
    for (size_t i = 1; i < count; i++)
        changes += on_peer[i] != on_peer[i - 1];
    EXPECT(changes > count / 16);
}

static void workload_time(struct scene *scenes[SIDE_COUNT], const struct workload *workload)
{
    for (int side = 0; side < SIDE_COUNT; side++) {
        scene_begin(scenes[side], workload, scene_pipeline(scenes[side], workload, 0));
        scene_issue(scenes[side], workload);
        scene_end(scenes[side], workload);
    }
    measure_compare(&(struct comparison){.name = workload->name,
                                         .round = submit_round,
                                         .contexts = {scenes[SIDE_LAYER]->gpu, scenes[SIDE_PEER]->gpu},
                                         .units = {1},
                                         .rounds = 30});
    results_check(scenes, workload);
}

static void workloads_measure(bool robust)
{
    struct scene *scenes[] = {scene_open(SIDE_LAYER, robust), scene_open(SIDE_PEER, robust)};
    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        workload_time(scenes, &workloads[i]);
    scenes_close(scenes);
}

TEST(time, plain)
{
    workloads_measure(false);
}

TEST(time, robust)
{
    workloads_measure(true);
}
