/* What real GPUs' compilers make of realistic shaders, with the layer and without. tests/bench/compiled.py reads it. */
#include "executables.h"
#include "scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const struct {
    const char *shader, *partner; /* the other stage of its pipeline */
} shaders[] = {
    {"streaming.comp", NULL},
    {"material.frag", "screen.vert"},
    {"divergent.frag", "screen.vert"},
    {"uniforms.vert", "uniforms.frag"},
    {"uniforms.frag", "uniforms.vert"},
    {"pbr.frag", "surface.vert"},
    {"skinning.vert", "surface.frag"},
    {"cascades.frag", "surface.vert"},
    {"clustered.frag", "surface.vert"},
    {"occlusion.frag", "surface.vert"},
    {"tone_map.frag", "surface.vert"},
    {"culling.comp", NULL},
    {"particles.comp", NULL},
    {"blur.comp", NULL},
    {"histogram.comp", NULL},
    {"d3d_flat.vert", "surface.frag"},
    {"d3d_flat.frag", "surface.vert"},
    {"d3d_bytes.comp", NULL},
    {"d3d_bindless.vert", "surface.frag"},
    {"unmarked_corners.comp", NULL},
    {"unmarked_morph.comp", NULL},
};

static double statistic_value(const VkPipelineExecutableStatisticKHR *statistic)
{
    switch (statistic->format) {
    case VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_BOOL32_KHR:
        return statistic->value.b32;
    case VK_PIPELINE_EXECUTABLE_STATISTIC_FORMAT_FLOAT64_KHR:
        return statistic->value.f64;
    default:
        return (double)statistic->value.i64;
    }
}

static void shader_report(struct scene *scene, enum side side, const char *shader, const char *partner)
{
    bool is_fragment = strstr(shader, ".frag") != NULL;
    struct workload workload = {shader, {is_fragment ? partner : shader, is_fragment ? shader : partner}, !!partner};
    VkPipelineExecutableInfoKHR executable = executable_find(
        scene->gpu, scene_pipeline(scene, &workload, CAPTURE_EXECUTABLES),
        is_fragment ? VK_SHADER_STAGE_FRAGMENT_BIT : VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_COMPUTE_BIT);

    const char *folder = getenv("HEAPSHIM_BENCH_FOLDER");
    char path[1024];
    snprintf(path, sizeof(path), "%s/%s%s.%s%s.txt", folder ? folder : ".", shader, scene->robust ? ".robust" : "",
             test_configuration(), side == SIDE_PEER ? ".peer" : "");
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(executable_text(scene->gpu, executable), file) >= 0 && fclose(file) == 0);
    printf("code\t%s\t%d\t%s\n", shader, side, path);

    uint32_t count;
    const VkPipelineExecutableStatisticKHR *statistics = executable_statistics(scene->gpu, executable, &count);
    for (uint32_t i = 0; i < count; i++)
        printf("statistic\t%s\t%d\t%s\t%.9g\n", shader, side, statistics[i].name, statistic_value(&statistics[i]));
}

static void shaders_report(bool robust)
{
    const char *wanted = getenv("HEAPSHIM_BENCH_SHADER");
    struct scene *scenes[] = {scene_open(SIDE_LAYER, robust), scene_open(SIDE_PEER, robust)};
    for (size_t i = 0; i < COUNT_OF(shaders); i++) {
        if (wanted && !strstr(shaders[i].shader, wanted))
            continue;
        test_context("%s", shaders[i].shader);
        for (enum side side = 0; side < SIDE_COUNT; side++)
            shader_report(scenes[side], side, shaders[i].shader, shaders[i].partner);
    }
    scenes_close(scenes);
}

TEST(instructions, plain)
{
    shaders_report(false);
}

TEST(instructions, robust)
{
    shaders_report(true);
}
