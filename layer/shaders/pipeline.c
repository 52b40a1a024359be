/* Creating pipelines. A batch that needs no translation reaches the driver untouched; any other goes one at a time. */
#include "shaders/pipeline_draft.h"

/* The arguments of any vkCreate*Pipelines. */
struct pipeline_batch {
    struct device *device;
    VkDeferredOperationKHR deferred;
    VkPipelineCache cache;
    uint32_t count;
    const void *infos;
    size_t info_size;
    const VkAllocationCallbacks *allocator;
    VkPipeline *pipelines;
};

static VkResult batch_create_below(const struct pipeline_batch *b)
{
    const struct device_dispatch *vk = &b->device->vk;
    VkDevice device = b->device->handle;
    switch (((const VkBaseInStructure *)b->infos)->sType) {
    case VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO:
        return vk->CreateGraphicsPipelines(device, b->cache, b->count, b->infos, b->allocator, b->pipelines);
    case VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR:
        return vk->CreateRayTracingPipelinesKHR(device, b->deferred, b->cache, b->count, b->infos, b->allocator,
                                                b->pipelines);
    case VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_NV:
        return vk->CreateRayTracingPipelinesNV(device, b->cache, b->count, b->infos, b->allocator, b->pipelines);
    case VK_STRUCTURE_TYPE_EXECUTION_GRAPH_PIPELINE_CREATE_INFO_AMDX:
        return vk->CreateExecutionGraphPipelinesAMDX(device, b->cache, b->count, b->infos, b->allocator, b->pipelines);
    default:
        return vk->CreateComputePipelines(device, b->cache, b->count, b->infos, b->allocator, b->pipelines);
    }
}

static VkResult batch_create_one(const struct pipeline_batch *batch, uint32_t index, bool *stop)
{
    struct device *device = batch->device;
    struct pipeline_draft draft;
    const void *info = (const char *)batch->infos + index * batch->info_size;
    VkResult result = pipeline_draft_init(&draft, device, info, batch->allocator);
    if (result == VK_SUCCESS)
        result = pipeline_draft_resolve_base(&draft, batch->pipelines, index);

    /* The draft would not outlive a deferred operation. */
    VkPipeline pipeline = VK_NULL_HANDLE;
    struct pipeline_batch single = {device, VK_NULL_HANDLE,   batch->cache, 1, &draft.info,
                                    0,      batch->allocator, &pipeline};
    if (result == VK_SUCCESS)
        result = batch_create_below(&single);
    if (result == VK_SUCCESS && draft.embedding) {
        result = handle_map_insert(&device->shaders->pipelines, HANDLE_KEY(pipeline), draft.embedding);
        if (result == VK_SUCCESS)
            draft.embedding = NULL;
        else
            device->vk.DestroyPipeline(device->handle, pipeline, batch->allocator);
    }
    batch->pipelines[index] = result == VK_SUCCESS ? pipeline : VK_NULL_HANDLE;
    *stop =
        result != VK_SUCCESS && (pipeline_get_flags(&draft.parts) & VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT);
    pipeline_draft_finish(&draft);
    return result;
}

static VkResult batch_create(struct pipeline_batch batch)
{
    if (batch.count == 0)
        return VK_SUCCESS;
    bool needed = false;
    for (uint32_t i = 0; i < batch.count && !needed; i++)
        needed = pipeline_needs_translation(batch.device, (const char *)batch.infos + i * batch.info_size);
    if (!needed)
        return batch_create_below(&batch);

    memset(batch.pipelines, 0, batch.count * sizeof(VkPipeline));
    VkResult overall = VK_SUCCESS;
    bool stop = false;
    for (uint32_t i = 0; i < batch.count && !stop; i++) {
        VkResult result = batch_create_one(&batch, i, &stop);
        /* An error outranks VK_PIPELINE_COMPILE_REQUIRED. */
        if (result != VK_SUCCESS && overall >= VK_SUCCESS)
            overall = result;
    }
    return overall == VK_SUCCESS && batch.deferred ? VK_OPERATION_NOT_DEFERRED_KHR : overall;
}

#define BATCH(deferred)                                                                          \
    (struct pipeline_batch)                                                                      \
    {                                                                                            \
        device_find(handle), deferred, cache, count, infos, sizeof(*infos), allocator, pipelines \
    }

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateComputePipelines(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                                            const VkComputePipelineCreateInfo *infos,
                                                            const VkAllocationCallbacks *allocator,
                                                            VkPipeline *pipelines)
{
    return batch_create(BATCH(VK_NULL_HANDLE));
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateGraphicsPipelines(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                                             const VkGraphicsPipelineCreateInfo *infos,
                                                             const VkAllocationCallbacks *allocator,
                                                             VkPipeline *pipelines)
{
    return batch_create(BATCH(VK_NULL_HANDLE));
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateRayTracingPipelinesKHR(VkDevice handle, VkDeferredOperationKHR deferred,
                                                                  VkPipelineCache cache, uint32_t count,
                                                                  const VkRayTracingPipelineCreateInfoKHR *infos,
                                                                  const VkAllocationCallbacks *allocator,
                                                                  VkPipeline *pipelines)
{
    return batch_create(BATCH(deferred));
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateRayTracingPipelinesNV(VkDevice handle, VkPipelineCache cache, uint32_t count,
                                                                 const VkRayTracingPipelineCreateInfoNV *infos,
                                                                 const VkAllocationCallbacks *allocator,
                                                                 VkPipeline *pipelines)
{
    return batch_create(BATCH(VK_NULL_HANDLE));
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateExecutionGraphPipelinesAMDX(
    VkDevice handle, VkPipelineCache cache, uint32_t count, const VkExecutionGraphPipelineCreateInfoAMDX *infos,
    const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    return batch_create(BATCH(VK_NULL_HANDLE));
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyPipeline(VkDevice handle, VkPipeline pipeline,
                                                 const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    struct embedding *embedding = handle_map_remove(&device->shaders->pipelines, HANDLE_KEY(pipeline));
    device->vk.DestroyPipeline(handle, pipeline, allocator);
    embedding_destroy(device, embedding);
}
