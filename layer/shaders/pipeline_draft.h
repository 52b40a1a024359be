/* Turns the create info of any kind of pipeline into one for the driver. */
#ifndef LAYER_PIPELINE_DRAFT_H
#define LAYER_PIPELINE_DRAFT_H

#include "shaders/translation.h"

union pipeline_info {
    VkBaseInStructure base;
    VkComputePipelineCreateInfo compute;
    VkGraphicsPipelineCreateInfo graphics;
    VkRayTracingPipelineCreateInfoKHR ray_tracing;
    VkRayTracingPipelineCreateInfoNV ray_tracing_nv;
    VkExecutionGraphPipelineCreateInfoAMDX execution_graph;
};

/* Where the kinds of create info keep what they have in common. */
struct pipeline_parts {
    const void **chain;
    VkPipelineCreateFlags *flags;
    VkPipelineLayout *layout;
    VkPipeline *base;
    int32_t *base_index;
    uint32_t stage_count;
    const VkPipelineShaderStageCreateInfo **stages; /* null for a compute pipeline, whose stage is inline */
    const VkPipelineLibraryCreateInfoKHR *libraries;
    const char *heapless_extension; /* set for the kinds that cannot use emulated heaps */
};

struct pipeline_draft {
    union pipeline_info info;
    struct pipeline_parts parts;
    struct embedding *embedding; /* null unless the pipeline uses heaps */

    struct workspace workspace;
    struct translation translation;
    struct draft_module *modules;
};

VkPipelineCreateFlags2 pipeline_get_flags(const struct pipeline_parts *parts);

bool pipeline_needs_translation(struct device *device, const void *info);

/* `info` starts with its sType. The draft must be finished, even if this fails. Gives VK_PIPELINE_COMPILE_REQUIRED if
 * a shader that needs rewriting is named only by its identifier, and was not rewritten so before. */
VkResult pipeline_draft_init(struct pipeline_draft *draft, struct device *device, const void *info,
                             const VkAllocationCallbacks *allocator);
void pipeline_draft_finish(struct pipeline_draft *draft);

/* Turns basePipelineIndex into a handle, for a pipeline that is created apart from its batch. */
VkResult pipeline_draft_resolve_base(struct pipeline_draft *draft, const VkPipeline *earlier, uint32_t earlier_count);

#endif
