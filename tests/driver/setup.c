/* Checks that each configuration is what the other tests take it to be. */
#include "fixtures.h"

#include <string.h>

TEST(setup, validation_sees_bad_calls)
{
    struct gpu *gpu = gpu_open(0);
    gpu_expect_validation_errors(gpu);
    VkSamplerCreateInfo info = sampler_info(VK_SAMPLER_ADDRESS_MODE_REPEAT);
    info.mipLodBias = gpu->properties.limits.maxSamplerLodBias * 2;
    VkSampler sampler = VK_NULL_HANDLE;
    gpu->vk.CreateSampler(gpu->device, &info, NULL, &sampler);
    gpu->vk.DestroySampler(gpu->device, sampler, NULL);
    CHECK_EQUAL(gpu_take_validation_errors(gpu), 1);
    gpu_close(gpu);
}

/* The other tests rely on this for "every rewritten module passes spirv-val". */
TEST(setup, validation_runs_spirv_val)
{
    struct gpu *gpu = gpu_open(0);
    gpu_expect_validation_errors(gpu);
    VkComputePipelineCreateInfo info = compute_info(gpu, SHADER("mismatched_types", .map_slots = true));
    VkPipeline pipeline = VK_NULL_HANDLE;
    gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    gpu->vk.DestroyPipeline(gpu->device, pipeline, NULL);
    CHECK(gpu_take_validation_errors(gpu) > 0);
    gpu_close(gpu);
}

TEST(setup, mode_is_the_one_named)
{
    static const char *const modes[][2] = {
        {"old", "emulated: resources table, samplers table"},
        {"new-table", "emulated: resources table, samplers table"},
        {"new-direct", "emulated: resources direct, samplers direct"},
        {"new-mixed", "emulated: resources direct, samplers table"},
    };
    struct gpu *gpu = gpu_open(0);
    CHECK_EQUAL(address_is_in_layer((void *)gpu->vk.CmdPushDataEXT), test_uses_layer());
    for (size_t i = 0; i < COUNT_OF(modes); i++) {
        if (strcmp(test_configuration(), modes[i][0]) == 0) {
            CHECK(strstr(layer_description(gpu), modes[i][1]));
            CHECK(gpu_logged(gpu, modes[i][1] + strlen("emulated: ")));
        }
    }
    gpu_close(gpu);
}
