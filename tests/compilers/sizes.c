/* The descriptor sizes and alignments that docs/drivers.md gives for each real driver. */
#include "executables.h"
#include "fixtures.h"

#include <string.h>

static const struct sizes {
    const char *configuration;
    const char *engine;
    uint32_t sampler, image, buffer;
    uint32_t sampler_heap_alignment, resource_heap_alignment;
} documented[] = {
    {"radv-auto", NULL, 16, 64, 16, 16, 64},      {"radv-auto", "vkd3d", 16, 64, 16, 16, 64},
    {"nvk-auto", NULL, 4, 16, 32, 64, 64},        {"nvk-auto", "DXVK", 4, 16, 16, 64, 64},
    {"nvk-auto", "vkd3d", 16, 16, 16, 64, 64},    {"turnip-auto", NULL, 4, 64, 128, 16, 128},
    {"turnip-auto", "vkd3d", 16, 16, 16, 16, 16}, {"anv-auto", NULL, 4, 16, 16, 16, 16},
    {"arc-auto", NULL, 32, 64, 64, 64, 64},
};

TEST(sizes, are_the_documented_ones)
{
    uint32_t checked = 0;
    for (const struct sizes *row = documented; row < documented + COUNT_OF(documented); row++) {
        if (strcmp(row->configuration, test_configuration()) != 0)
            continue;
        test_context("engine %s", row->engine ? row->engine : "none");
        struct gpu *gpu = gpu_open(.engine = row->engine);
        CHECK_EQUAL(gpu->sampler_size, row->sampler);
        CHECK_EQUAL(gpu->image_size, row->image);
        CHECK_EQUAL(gpu->buffer_size, row->buffer);
        CHECK_EQUAL(gpu->heap_properties.samplerHeapAlignment, row->sampler_heap_alignment);
        CHECK_EQUAL(gpu->heap_properties.resourceHeapAlignment, row->resource_heap_alignment);
        gpu_close(gpu);
        checked++;
    }
    if (!checked)
        test_skip("the documentation has no row for this configuration");
}

/* In NVK's assembly, cx[...] is a constant buffer that a descriptor names. A storage buffer is loaded from memory. */
TEST(nvk, uniform_buffers_are_constant_buffers)
{
    const char *engines[] = {NULL, "DXVK"};
    for (uint32_t i = 0; i < COUNT_OF(engines); i++) {
        struct gpu *gpu = gpu_open(.needs = NEEDS_EXECUTABLES " robustBufferAccess", .engine = engines[i]);
        VkComputePipelineCreateInfo info = compute_info(
            gpu, SHADER("copy_word.comp",
                        MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_PUSH_INDEX,
                                                 .pushIndex = {.pushOffset = 4, .heapIndexStride = gpu->slot_size}))));
        info.pNext = pipeline_flags(gpu, CAPTURE_EXECUTABLES, NULL);
        VkPipeline pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE);
        CHECK(strstr(executable_text(gpu, executable_find(gpu, pipeline, VK_SHADER_STAGE_COMPUTE_BIT)), "cx["));
        gpu_close(gpu);
    }
}
