#include "shaders/pipeline_draft.h"

#include "base/chain.h"
#include "shaders/identifier.h"
#include "shaders/render_pass.h"

#define INDIRECT_FLAGS (VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_EXT | VK_PIPELINE_CREATE_2_INDIRECT_BINDABLE_BIT_NV)
#define FLAGS_2_TYPE VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO
#define SHADER_GROUPS_TYPE VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_SHADER_GROUPS_CREATE_INFO_NV

/* Holds a rewritten shader until the pipeline exists. */
struct draft_module {
    struct draft_module *next;
    VkShaderModule handle;
};

#define COMMON_PARTS(info)                                                                                        \
    .chain = &(info).pNext, .flags = &(info).flags, .layout = &(info).layout, .base = &(info).basePipelineHandle, \
    .base_index = &(info).basePipelineIndex
#define STAGED_PARTS(info) COMMON_PARTS(info), .stage_count = (info).stageCount, .stages = &(info).pStages

/* Copies a create info of any kind into `copy`, to which the parts then point. */
static struct pipeline_parts pipeline_info_copy(union pipeline_info *copy, const void *info)
{
    switch (((const VkBaseInStructure *)info)->sType) {
    case VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO:
        memcpy(copy, info, sizeof(copy->graphics));
        return (struct pipeline_parts){
            STAGED_PARTS(copy->graphics),
            .libraries = chain_find(copy->graphics.pNext, VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR)};
    case VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR:
        memcpy(copy, info, sizeof(copy->ray_tracing));
        return (struct pipeline_parts){STAGED_PARTS(copy->ray_tracing), .libraries = copy->ray_tracing.pLibraryInfo};
    case VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_NV:
        memcpy(copy, info, sizeof(copy->ray_tracing_nv));
        return (struct pipeline_parts){STAGED_PARTS(copy->ray_tracing_nv),
                                       .heapless_extension = VK_NV_RAY_TRACING_EXTENSION_NAME};
    case VK_STRUCTURE_TYPE_EXECUTION_GRAPH_PIPELINE_CREATE_INFO_AMDX:
        memcpy(copy, info, sizeof(copy->execution_graph));
        return (struct pipeline_parts){STAGED_PARTS(copy->execution_graph),
                                       .heapless_extension = VK_AMDX_SHADER_ENQUEUE_EXTENSION_NAME};
    default:
        memcpy(copy, info, sizeof(copy->compute));
        return (struct pipeline_parts){COMMON_PARTS(copy->compute), .stage_count = 1};
    }
}

VkPipelineCreateFlags2 pipeline_get_flags(const struct pipeline_parts *parts)
{
    const VkPipelineCreateFlags2CreateInfo *wide = chain_find(*parts->chain, FLAGS_2_TYPE);
    return wide ? wide->flags : *parts->flags;
}

static bool pipeline_uses_heaps(const struct device *device, const struct pipeline_parts *parts)
{
    return device->heaps && (pipeline_get_flags(parts) & VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT);
}

/* Null unless the pipeline comes from binaries, in which case its shaders and mappings are ignored. */
static const VkPipelineBinaryInfoKHR *pipeline_find_binaries(const struct pipeline_parts *parts)
{
    const VkPipelineBinaryInfoKHR *info = chain_find(*parts->chain, VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR);
    return info && info->binaryCount ? info : NULL;
}

static bool stages_need_translation(struct device *device, const VkPipelineShaderStageCreateInfo *stages,
                                    uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (shader_code_is_foreign(device, shader_stage_find_code(device, &stages[i])) ||
            shader_stage_has_foreign_identifier(&stages[i]) || chain_find(stages[i].pNext, MAPPING_INFO_TYPE))
            return true;
    }
    return false;
}

bool pipeline_needs_translation(struct device *device, const void *info)
{
    union pipeline_info copy;
    struct pipeline_parts parts = pipeline_info_copy(&copy, info);
    return pipeline_uses_heaps(device, &parts) || chain_find(*parts.chain, SHADER_GROUPS_TYPE) ||
           stages_need_translation(device, parts.stages ? *parts.stages : &copy.compute.stage, parts.stage_count);
}

/* ---- Stages ---- */

/* A writable copy of a stage. */
struct draft_stage {
    struct draft_stage *next;
    VkPipelineShaderStageCreateInfo *info;
    struct mappings mappings;
};

/* Adds writable stages to a list. The workspace records any failure. */
static void draft_list_stages(struct pipeline_draft *draft, VkPipelineShaderStageCreateInfo *infos, uint32_t count,
                              struct draft_stage **list)
{
    struct draft_stage *stages = infos ? workspace_allocate(&draft->workspace, count * sizeof(*stages)) : NULL;
    while (stages && count-- > 0) {
        stages[count] = (struct draft_stage){.next = *list, .info = &infos[count]};
        *list = &stages[count];
    }
}

static void draft_copy_stages(struct pipeline_draft *draft, const VkPipelineShaderStageCreateInfo **infos,
                              uint32_t count, struct draft_stage **list)
{
    if (count == 0)
        return;
    VkPipelineShaderStageCreateInfo *copies = workspace_copy(&draft->workspace, *infos, count * sizeof(*copies));
    draft_list_stages(draft, copies, count, list);
    *infos = copies;
}

static struct draft_stage *draft_gather_stages(struct pipeline_draft *draft, const struct pipeline_parts *parts)
{
    struct draft_stage *list = NULL;
    if (parts->stages)
        draft_copy_stages(draft, parts->stages, parts->stage_count, &list);
    else
        draft_list_stages(draft, &draft->info.compute.stage, 1, &list);

    VkGraphicsPipelineShaderGroupsCreateInfoNV *info = chain_edit(&draft->workspace, parts->chain, SHADER_GROUPS_TYPE);
    VkGraphicsShaderGroupCreateInfoNV *groups =
        info ? workspace_copy(&draft->workspace, info->pGroups, info->groupCount * sizeof(*groups)) : NULL;
    for (uint32_t i = 0; groups && i < info->groupCount; i++)
        draft_copy_stages(draft, &groups[i].pStages, groups[i].stageCount, &list);
    if (groups)
        info->pGroups = groups;
    return list;
}

static VkResult draft_create_module(struct pipeline_draft *draft, struct shader_code code, VkShaderModule *handle)
{
    const struct device *device = draft->translation.device;
    struct draft_module *module = workspace_allocate(&draft->workspace, sizeof(*module));
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkShaderModuleCreateInfo info = shader_code_to_info(code);
    VkResult result = device->vk.CreateShaderModule(device->handle, &info, draft->workspace.allocator, &module->handle);
    if (result == VK_SUCCESS) {
        module->next = draft->modules;
        draft->modules = module;
        *handle = module->handle;
    }
    return result;
}

/* For a graphics pipeline. */
static bool draft_is_multiview(const struct pipeline_draft *draft)
{
    const VkGraphicsPipelineCreateInfo *info = &draft->info.graphics;
    const VkPipelineRenderingCreateInfo *rendering =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO);
    if (!info->renderPass)
        return rendering && rendering->viewMask;
    const struct render_pass *pass = render_pass_find(draft->translation.device, info->renderPass);
    return pass && pass->is_multiview;
}

static VkResult draft_rewrite_stage(struct pipeline_draft *draft, const struct draft_stage *stage)
{
    struct translation *translation = &draft->translation;
    VkPipelineShaderStageCreateInfo *info = stage->info;
    struct shader_code code = shader_stage_find_code(translation->device, info);
    if (!translation->heaps && !shader_code_is_foreign(translation->device, code) &&
        !shader_stage_has_foreign_identifier(info))
        return VK_SUCCESS;

    const VkStructureType robustness_type = VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO;
    const VkPipelineRobustnessCreateInfo *robustness = chain_find(info->pNext, robustness_type);
    struct shader_source source = {
        .code = code,
        .entry_point = info->pName,
        .stage = info->stage,
        .specialization = info->pSpecializationInfo,
        .robustness = robustness ? robustness : chain_find(draft->info.base.pNext, robustness_type),
        .is_multiview = info->stage == VK_SHADER_STAGE_FRAGMENT_BIT && draft_is_multiview(draft),
        .mappings = stage->mappings,
        .chain = info->pNext,
        .module = info->module,
        .may_be_named = true,
    };
    if (!code.words) {
        VkPipelineShaderStageModuleIdentifierCreateInfoEXT *name =
            chain_edit(&draft->workspace, &info->pNext, IDENTIFIER_INFO_TYPE);
        if (name && name->identifierSize)
            return translation_rename(translation, &source, name);
        return draft->workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_PIPELINE_COMPILE_REQUIRED;
    }
    VkResult result = translation_rewrite(translation, &source, &code);
    if (result != VK_SUCCESS)
        return result;
    chain_remove(&draft->workspace, &info->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    return draft_create_module(draft, code, &info->module);
}

static VkResult draft_translate_stages(struct pipeline_draft *draft, const struct pipeline_parts *parts)
{
    struct translation *translation = &draft->translation;
    struct draft_stage *stages = draft_gather_stages(draft, parts);
    bool from_binaries = pipeline_find_binaries(parts);
    VkResult result = workspace_get_result(&draft->workspace);
    for (struct draft_stage *stage = stages; stage && result == VK_SUCCESS; stage = stage->next) {
        translation_adjust_robustness(translation, &stage->info->pNext);
        if (from_binaries) {
            chain_remove(&draft->workspace, &stage->info->pNext, MAPPING_INFO_TYPE);
            chain_remove(&draft->workspace, &stage->info->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
            stage->info->module = VK_NULL_HANDLE;
        } else {
            result = translation_take_mappings(translation, &stage->info->pNext, &stage->mappings);
        }
    }
    if (result == VK_SUCCESS)
        result = translation_choose_layout(translation, pipeline_get_flags(parts) & INDIRECT_FLAGS);
    for (struct draft_stage *stage = stages; stage && !from_binaries && result == VK_SUCCESS; stage = stage->next)
        result = draft_rewrite_stage(draft, stage);
    return result;
}

/* ---- Drafts ---- */

static VkResult draft_include_compiled_parts(struct pipeline_draft *draft, const struct pipeline_parts *parts)
{
    struct translation *translation = &draft->translation;
    struct device *device = translation->device;
    const VkPipelineBinaryInfoKHR *binaries = pipeline_find_binaries(parts);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; parts->libraries && i < parts->libraries->libraryCount && result == VK_SUCCESS; i++)
        result = translation_include(
            translation, handle_map_find(&device->shaders->pipelines, HANDLE_KEY(parts->libraries->pLibraries[i])));
    for (uint32_t i = 0; binaries && i < binaries->binaryCount && result == VK_SUCCESS; i++) {
        const struct embedding *embedding =
            handle_map_find(&device->shaders->pipeline_binaries, HANDLE_KEY(binaries->pPipelineBinaries[i]));
        if (!embedding && !device->shaders->has_first_layout)
            return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                               "a pipeline binary is incompatible, as the global key of vkGetPipelineKeyKHR shows: "
                               "descriptor_layout = 0.1 restores those of version 0.1");
        result = translation_include(translation, embedding);
    }
    return result;
}

static VkResult draft_use_heap_layout(struct pipeline_draft *draft, const struct pipeline_parts *parts)
{
    const struct translation *translation = &draft->translation;
    bool graphics = draft->info.base.sType == VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO;
    VkResult result = translation_create_embedding(translation, graphics, &draft->embedding);
    if (result != VK_SUCCESS)
        return result;
    const struct ycbcr_layout *ycbcr = draft->embedding->ycbcr;
    *parts->layout = ycbcr ? ycbcr->set->handle : translation->device->backend->layout.handle;
    translation_adjust_robustness(translation, parts->chain);
    VkPipelineCreateFlags2CreateInfo *wide = chain_edit(&draft->workspace, parts->chain, FLAGS_2_TYPE);
    if (wide) {
        wide->flags &= ~VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT;
        wide->flags |= translation->device->backend->pipeline_flags;
    }
    return VK_SUCCESS;
}

VkResult pipeline_draft_init(struct pipeline_draft *draft, struct device *device, const void *info,
                             const VkAllocationCallbacks *allocator)
{
    draft->parts = pipeline_info_copy(&draft->info, info);
    const struct pipeline_parts *parts = &draft->parts;
    bool heaps = pipeline_uses_heaps(device, parts);
    draft->embedding = NULL;
    draft->modules = NULL;
    device_init_workspace(device, &draft->workspace, allocator);
    translation_init(&draft->translation, device, &draft->workspace, heaps);
    if (heaps && parts->heapless_extension)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "the pipelines of %s cannot use emulated heaps",
                           parts->heapless_extension);

    VkResult result = heaps ? draft_include_compiled_parts(draft, parts) : VK_SUCCESS;
    if (result == VK_SUCCESS)
        result = draft_translate_stages(draft, parts);
    if (result == VK_SUCCESS && heaps)
        result = draft_use_heap_layout(draft, parts);
    return result == VK_SUCCESS ? workspace_get_result(&draft->workspace) : result;
}

VkResult pipeline_draft_resolve_base(struct pipeline_draft *draft, const VkPipeline *earlier, uint32_t earlier_count)
{
    const struct pipeline_parts *parts = &draft->parts;
    if (!(pipeline_get_flags(parts) & VK_PIPELINE_CREATE_2_DERIVATIVE_BIT) ||
        (uint32_t)*parts->base_index >= earlier_count)
        return VK_SUCCESS;
    *parts->base = earlier[*parts->base_index];
    *parts->base_index = -1;
    if (*parts->base)
        return VK_SUCCESS;
    *parts->flags &= ~(VkPipelineCreateFlags)VK_PIPELINE_CREATE_DERIVATIVE_BIT;
    VkPipelineCreateFlags2CreateInfo *wide = chain_edit(&draft->workspace, parts->chain, FLAGS_2_TYPE);
    if (wide)
        wide->flags &= ~VK_PIPELINE_CREATE_2_DERIVATIVE_BIT;
    return workspace_get_result(&draft->workspace);
}

void pipeline_draft_finish(struct pipeline_draft *draft)
{
    struct device *device = draft->translation.device;
    for (const struct draft_module *module = draft->modules; module; module = module->next)
        device->vk.DestroyShaderModule(device->handle, module->handle, draft->workspace.allocator);
    embedding_destroy(device, draft->embedding);
    workspace_finish(&draft->workspace);
}
