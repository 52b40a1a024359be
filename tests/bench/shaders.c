/* What the layer costs in shaders: machine instructions on a real GPU's compiler, and time on lavapipe. */
#include "measure.h"
#include "scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_ITEMS 64

static VkPipelineExecutableInfoKHR executable_find(struct gpu *gpu, VkPipeline pipeline, VkShaderStageFlags stage)
{
    VkPipelineExecutablePropertiesKHR list[MAX_ITEMS];
    for (size_t i = 0; i < MAX_ITEMS; i++)
        list[i] = (VkPipelineExecutablePropertiesKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
    uint32_t count = MAX_ITEMS;
    VkPipelineInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, NULL, pipeline};
    CHECK_VK(gpu->vk.GetPipelineExecutablePropertiesKHR(gpu->device, &info, &count, list));
    for (uint32_t i = 0; i < count; i++) {
        if (list[i].stages & stage)
            return (VkPipelineExecutableInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, NULL, pipeline, i};
    }
    FAIL("the pipeline has no executable for stage 0x%x", stage);
}

static double executable_count_instructions(struct gpu *gpu, const VkPipelineExecutableInfoKHR *executable)
{
    VkPipelineExecutableStatisticKHR list[MAX_ITEMS];
    for (size_t i = 0; i < MAX_ITEMS; i++)
        list[i] = (VkPipelineExecutableStatisticKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR};
    uint32_t count = MAX_ITEMS;
    CHECK_VK(gpu->vk.GetPipelineExecutableStatisticsKHR(gpu->device, executable, &count, list));
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(list[i].name, "Instructions") == 0)
            return (double)list[i].value.u64;
    }
    FAIL("the driver reports no instruction count");
}

/* Saves the compiler's intermediate forms and the assembly. */
static void executable_save(struct gpu *gpu, const VkPipelineExecutableInfoKHR *executable, const char *path)
{
    VkPipelineExecutableInternalRepresentationKHR list[MAX_ITEMS];
    for (size_t i = 0; i < MAX_ITEMS; i++)
        list[i] = (VkPipelineExecutableInternalRepresentationKHR){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR};
    uint32_t count = MAX_ITEMS;
    CHECK_VK(gpu->vk.GetPipelineExecutableInternalRepresentationsKHR(gpu->device, executable, &count, list));
    for (uint32_t i = 0; i < count; i++)
        list[i].pData = gpu_allocate(gpu, list[i].dataSize + 1);
    CHECK_VK(gpu->vk.GetPipelineExecutableInternalRepresentationsKHR(gpu->device, executable, &count, list));
    FILE *file = fopen(path, "w");
    CHECK(file);
    for (uint32_t i = 0; i < count; i++)
        fprintf(file, "==== %s\n%s\n", list[i].name, (const char *)list[i].pData);
    CHECK(fclose(file) == 0);
}

static double shader_count_instructions(struct scene *scene, const struct workload *workload, size_t shader,
                                        enum side side)
{
    VkPipeline pipeline = scene_pipeline(scene, workload,
                                         VK_PIPELINE_CREATE_2_CAPTURE_STATISTICS_BIT_KHR |
                                             VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR);
    VkShaderStageFlags stage =
        shader ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_COMPUTE_BIT;
    VkPipelineExecutableInfoKHR executable = executable_find(scene->gpu, pipeline, stage);
    const char *folder = getenv("HEAPSHIM_BENCH_FOLDER");
    if (folder) {
        char path[1024];
        snprintf(path, sizeof(path), "%s/%s%s.%s.txt", folder, workload->shaders[shader],
                 scene->robust ? ".robust" : "", side == SIDE_LAYER ? test_configuration() : "peer");
        executable_save(scene->gpu, &executable, path);
    }
    return executable_count_instructions(scene->gpu, &executable);
}

static void workload_count(struct scene *scenes[SIDE_COUNT], const struct workload *workload)
{
    for (size_t i = 0; i < COUNT_OF(workload->shaders) && workload->shaders[i]; i++) {
        /* This one uses no descriptor, so it would only flatter the mean. */
        if (strcmp(workload->shaders[i], "screen.vert") != 0)
            measure_report(workload->shaders[i], shader_count_instructions(scenes[SIDE_LAYER], workload, i, SIDE_LAYER),
                           shader_count_instructions(scenes[SIDE_PEER], workload, i, SIDE_PEER));
    }
}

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

static void workloads_measure(void (*measure)(struct scene **, const struct workload *), bool robust)
{
    struct scene *scenes[] = {scene_open(SIDE_LAYER, robust), scene_open(SIDE_PEER, robust)};
    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        measure(scenes, &workloads[i]);
    scenes_close(scenes);
}

TEST(instructions, plain)
{
    workloads_measure(workload_count, false);
}

TEST(instructions, robust)
{
    workloads_measure(workload_count, true);
}

TEST(time, plain)
{
    workloads_measure(workload_time, false);
}

TEST(time, robust)
{
    workloads_measure(workload_time, true);
}
