/* Stand-ins for the commands of NVIDIA's extensions. They record what they get, and create nothing. */
#include "internal.h"

static VkResult probe_CreateIndirectCommandsLayoutNV(VkDevice device, const VkIndirectCommandsLayoutCreateInfoNV *info,
                                                     const VkAllocationCallbacks *allocator,
                                                     VkIndirectCommandsLayoutNV *layout)
{
    (void)device, (void)allocator;
    probe.nv_token = info->pTokens[0];
    *layout = VK_NULL_HANDLE;
    return VK_SUCCESS;
}

static VkResult probe_CreateRayTracingPipelinesNV(VkDevice device, VkPipelineCache cache, uint32_t count,
                                                  const VkRayTracingPipelineCreateInfoNV *infos,
                                                  const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    (void)device, (void)cache, (void)allocator;

    probe.nv_ray_tracing_layout = infos->layout;
    for (uint32_t i = 0; i < count; i++)
        pipelines[i] = VK_NULL_HANDLE;
    return VK_SUCCESS;
}

const struct hook pretended_commands[] = {HOOK(CreateIndirectCommandsLayoutNV), HOOK(CreateRayTracingPipelinesNV), {0}};
