/* What the layer makes of each described GPU. Nothing is created, so the driver beneath does not matter. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define DIRECT "emulated: resources direct, samplers direct, on descriptor buffers"
#define SETS "emulated: resources table, samplers table, on descriptor sets"
#define NO_BUFFERS SETS " (the driver lacks VK_EXT_descriptor_buffer)"
#define LACKS "unsupported: lacks "

static const struct {
    const char *name, *verdict;
    bool has_maintenance5;
    const char *warning;
} gpus[] = {
    {"apple_m1_moltenvk", NO_BUFFERS, true, "only 1024 samplers, which is under VK_EXT_descriptor_heap's minimum"},
    {"apple_m3_max_old_moltenvk", LACKS "room for 256 textures", false, NULL},
    {"geforce_gtx_660_linux", NO_BUFFERS, false, NULL},
    {"geforce_gtx_1060_windows", SETS " (VK_EXT_descriptor_buffer makes GPUs before Turing", true, NULL},
    {"geforce_rtx_4070_windows", DIRECT, true, NULL},
    {"intel_arc_a770_windows", SETS " (VK_EXT_descriptor_buffer causes device loss", true, NULL},
    {"intel_hd_520_windows",
     LACKS "shaderStorageImageArrayNonUniformIndexing, shaderStorageTexelBufferArrayNonUniformIndexing", false, NULL},
    {"intel_hd_530_anv", NO_BUFFERS, false, NULL},
    {"radeon_pitcairn_radv", LACKS "scalarBlockLayout", false, NULL},
    {"radeon_r7_370_windows", NO_BUFFERS, false, NULL},
    {"radeon_rx_580_radv", DIRECT, true, NULL},
    {"radeon_rx_5700_xt_windows", SETS " (VK_EXT_descriptor_buffer turns FMASK off", true, NULL},
    {"radeon_rx_7800_xt_windows", DIRECT, true, NULL},
};

static struct gpu *described_open(const char *path)
{
    char words[1024];
    test_context("%s", path);
    snprintf(words, sizeof(words), "gpu=%s", path);
    struct gpu_options options = probe_options(words, NULL);
    return gpu_open_instance(&options);
}

/* Where there are emulated heaps, so is all that they depend on, and their properties keep to the specification. */
static void check_offer_is_whole(struct gpu *gpu)
{
    const char *verdict = layer_description(gpu);
    if (verdict[0] == 'n')
        return; /* native */
    bool is_emulated = verdict[0] == 'e';
    CHECK_EQUAL(gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME), is_emulated);
    if (!is_emulated)
        return;
    CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_EXTENDED_FLAGS_EXTENSION_NAME), 1);
    CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME), 1);
    check_heap_properties(gpu);
}

TEST(verdicts, of_the_described_gpus)
{
    for (size_t i = 0; i < COUNT_OF(gpus); i++) {
        char path[512];
        snprintf(path, sizeof(path), GPU_FOLDER "/%s.txt", gpus[i].name);
        struct gpu *gpu = described_open(path);
        if (strncmp(layer_description(gpu), gpus[i].verdict, strlen(gpus[i].verdict)) != 0)
            FAIL("the verdict is \"%s\"", layer_description(gpu));
        CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_MAINTENANCE_5_EXTENSION_NAME), gpus[i].has_maintenance5);
        CHECK_EQUAL(gpu_count_warnings(gpu, gpus[i].warning ? gpus[i].warning : ""), gpus[i].warning != NULL);
        gpu_close(gpu);
    }
}

/* HEAPSHIM_TEST_GPUS may name another folder of descriptions. */
TEST(verdicts, offers_are_whole)
{
    const char *folder = getenv("HEAPSHIM_TEST_GPUS");
    char pattern[512];
    snprintf(pattern, sizeof(pattern), "%s/*_*.txt", folder ? folder : GPU_FOLDER);
    glob_t files;
    CHECK(glob(pattern, 0, NULL, &files) == 0);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct gpu *gpu = described_open(files.gl_pathv[i]);
        printf("%s: %s\n", gpu->properties.deviceName, layer_description(gpu));
        check_offer_is_whole(gpu);
        gpu_close(gpu);
    }
    globfree(&files);
}
