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

TEST(setup, layer_names_its_mode)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(0);
    CHECK(strstr(layer_description(gpu), "emulated"));
    CHECK(gpu_logged(gpu, layer_has_direct_resources(gpu) ? "resources direct" : "resources table"));
    CHECK(gpu_logged(gpu, layer_has_direct_samplers(gpu) ? "samplers direct" : "samplers table"));
    gpu_close(gpu);
}

TEST(setup, layer_is_there_unless_native)
{
    struct gpu *gpu = gpu_open(0);
    CHECK_EQUAL(address_is_in_layer((void *)gpu->vk.CmdPushDataEXT), test_uses_layer());
    gpu_close(gpu);
}
