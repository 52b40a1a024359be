/* Pipelines: wide flags, code that comes without a module, and the default point size. */
#include "provided/points.h"
#include "provided/wide_flags.h"

#define INLINE_CODE VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO

/* How the create infos of graphics and both kinds of ray tracing begin. A compute one agrees as far as the flags. */
struct staged_info {
    VkStructureType sType;
    const void *pNext;
    VkPipelineCreateFlags flags;
    uint32_t stageCount;
    const VkPipelineShaderStageCreateInfo *pStages;
};

struct temporary_module {
    struct temporary_module *next;
    VkShaderModule handle;
};

/* The create infos of one call, as the driver can take them. */
struct batch {
    struct provided *provided;
    struct workspace workspace;
    struct temporary_module *modules;
    void *infos;
    bool is_changed;
};

static VkResult batch_create_module(struct batch *batch, const VkShaderModuleCreateInfo *code, VkShaderModule *handle)
{
    struct temporary_module *module = workspace_allocate(&batch->workspace, sizeof(*module));
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = batch->provided->next.CreateShaderModule(batch->provided->device->handle, code,
                                                               batch->workspace.allocator, handle);
    if (result == VK_SUCCESS) {
        *module = (struct temporary_module){batch->modules, *handle};
        batch->modules = module;
        batch->is_changed = true;
    }
    return result;
}

static VkResult batch_lower_stage(struct batch *batch, VkPipelineShaderStageCreateInfo *stage, bool sizes_points)
{
    VkShaderModuleCreateInfo code = {.sType = INLINE_CODE};
    const VkShaderModuleCreateInfo *inlined = chain_find(stage->pNext, INLINE_CODE);
    if (inlined && !stage->module) {
        code.codeSize = inlined->codeSize;
        code.pCode = inlined->pCode;
    }
    VkResult result = sizes_points ? points_size_stage(batch->provided, &batch->workspace, stage, &code) : VK_SUCCESS;
    if (result != VK_SUCCESS || !code.pCode)
        return result;
    chain_remove(&batch->workspace, &stage->pNext, INLINE_CODE);
    chain_remove(&batch->workspace, &stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_VALIDATION_CACHE_CREATE_INFO_EXT);
    return batch_create_module(batch, &code, &stage->module);
}

/* `graphics` is null for other kinds of pipeline. */
static VkResult batch_lower_stages(struct batch *batch, const VkGraphicsPipelineCreateInfo *graphics,
                                   const VkPipelineShaderStageCreateInfo **stages, uint32_t count)
{
    if (count == 0)
        return VK_SUCCESS;
    VkPipelineShaderStageCreateInfo *copies = workspace_copy(&batch->workspace, *stages, count * sizeof(*copies));
    if (!copies)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *stages = copies;
    const VkPipelineShaderStageCreateInfo *sizer = NULL;
    if (graphics && (batch->provided->work & WORK_MAINTENANCE_5))
        sizer = points_find_stage(batch->provided, graphics, copies, count);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = batch_lower_stage(batch, &copies[i], &copies[i] == sizer);
    return result;
}

static VkResult batch_lower_graphics(struct batch *batch, VkGraphicsPipelineCreateInfo *info)
{
    VkResult result = batch_lower_stages(batch, info, &info->pStages, info->stageCount);
    VkGraphicsPipelineShaderGroupsCreateInfoNV *list =
        chain_edit(&batch->workspace, &info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_SHADER_GROUPS_CREATE_INFO_NV);
    if (!list || !list->groupCount)
        return result;
    VkGraphicsShaderGroupCreateInfoNV *groups =
        workspace_copy(&batch->workspace, list->pGroups, list->groupCount * sizeof(*groups));
    list->pGroups = groups;
    for (uint32_t i = 0; groups && i < list->groupCount && result == VK_SUCCESS; i++)
        result = batch_lower_stages(batch, info, &groups[i].pStages, groups[i].stageCount);
    return result;
}

static VkResult batch_lower_info(struct batch *batch, void *any)
{
    struct staged_info *info = any;
    if ((batch->provided->work & WORK_BUFFER_AND_PIPELINE_FLAGS) && chain_find(info->pNext, WIDE_PIPELINE_FLAGS)) {
        batch->is_changed = true;
        VkFlags64 lost = wide_flags_fold(&batch->workspace, &info->pNext, WIDE_PIPELINE_FLAGS, &info->flags);
        VkResult result = wide_flags_check(batch->provided->device, &batch->workspace, lost, "a pipeline");
        if (result != VK_SUCCESS)
            return result;
    }
    if (!(batch->provided->work & (WORK_MAINTENANCE_5 | WORK_BUFFER_AND_PIPELINE_FLAGS)))
        return VK_SUCCESS;
    if (info->sType == VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO)
        return batch_lower_stage(batch, &((VkComputePipelineCreateInfo *)any)->stage, false);
    if (info->sType == VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO)
        return batch_lower_graphics(batch, any);
    return batch_lower_stages(batch, NULL, &info->pStages, info->stageCount);
}

/* On failure, `pipelines` are null. Either way, batch_finish must follow. */
static VkResult batch_init(struct batch *batch, VkDevice handle, const void *infos, uint32_t count, size_t info_size,
                           const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    batch->provided = provided_find(handle);
    batch->modules = NULL;
    batch->is_changed = false;
    device_init_workspace(batch->provided->device, &batch->workspace, allocator);
    batch->infos = count ? workspace_copy(&batch->workspace, infos, count * info_size) : NULL;
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; batch->infos && i < count && result == VK_SUCCESS; i++)
        result = batch_lower_info(batch, (char *)batch->infos + i * info_size);
    if (result == VK_SUCCESS)
        result = workspace_get_result(&batch->workspace);
    if (result != VK_SUCCESS)
        memset(pipelines, 0, count * sizeof(VkPipeline));
    return result;
}

static VkResult batch_finish(struct batch *batch, VkResult result)
{
    for (const struct temporary_module *module = batch->modules; module; module = module->next)
        batch->provided->next.DestroyShaderModule(batch->provided->device->handle, module->handle,
                                                  batch->workspace.allocator);
    workspace_finish(&batch->workspace);
    return result;
}

/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses. */
#define DEFINE_CREATION(name, Info)                                                                           \
    VKAPI_ATTR VkResult VKAPI_CALL provided_##name(VkDevice handle, VkPipelineCache cache, uint32_t count,    \
                                                   const Info *infos, const VkAllocationCallbacks *allocator, \
                                                   VkPipeline *pipelines)                                     \
    {                                                                                                         \
        struct batch batch;                                                                                   \
        VkResult result = batch_init(&batch, handle, infos, count, sizeof(*infos), allocator, pipelines);     \
        if (result == VK_SUCCESS)                                                                             \
            result = batch.provided->next.name(handle, cache, count, batch.infos, allocator, pipelines);      \
        return batch_finish(&batch, result);                                                                  \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_CREATION(CreateComputePipelines, VkComputePipelineCreateInfo)
DEFINE_CREATION(CreateGraphicsPipelines, VkGraphicsPipelineCreateInfo)
DEFINE_CREATION(CreateRayTracingPipelinesNV, VkRayTracingPipelineCreateInfoNV)

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateRayTracingPipelinesKHR(VkDevice handle, VkDeferredOperationKHR deferred,
                                                                     VkPipelineCache cache, uint32_t count,
                                                                     const VkRayTracingPipelineCreateInfoKHR *infos,
                                                                     const VkAllocationCallbacks *allocator,
                                                                     VkPipeline *pipelines)
{
    struct batch batch;
    VkResult result = batch_init(&batch, handle, infos, count, sizeof(*infos), allocator, pipelines);
    PFN_vkCreateRayTracingPipelinesKHR create = batch.provided->next.CreateRayTracingPipelinesKHR;
    if (result != VK_SUCCESS)
        return batch_finish(&batch, result);
    if (!batch.is_changed)
        return batch_finish(&batch, create(handle, deferred, cache, count, infos, allocator, pipelines));
    /* The copies would not outlive a deferred operation. */
    result = create(handle, VK_NULL_HANDLE, cache, count, batch.infos, allocator, pipelines);
    return batch_finish(&batch, result == VK_SUCCESS && deferred ? VK_OPERATION_NOT_DEFERRED_KHR : result);
}

VKAPI_ATTR void VKAPI_CALL provided_GetPipelineIndirectMemoryRequirementsNV(VkDevice handle,
                                                                            const VkComputePipelineCreateInfo *info,
                                                                            VkMemoryRequirements2 *requirements)
{
    struct batch batch;
    VkPipeline unused;
    VkResult result = batch_init(&batch, handle, info, 1, sizeof(*info), NULL, &unused);
    if (result == VK_SUCCESS)
        batch.provided->next.GetPipelineIndirectMemoryRequirementsNV(handle, batch.infos, requirements);
    else
        requirements->memoryRequirements = (VkMemoryRequirements){0};
    batch_finish(&batch, result);
}
