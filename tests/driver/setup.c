/* Checks that each configuration is what the other tests take it to be. */
#include "harness.h"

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
