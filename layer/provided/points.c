#include "provided/points.h"

#include "base/chain.h"
#include "point_size.h"

/* Kept for modules with a stage before the rasterizer, since only a pipeline tells whether they draw points. */
struct module_code {
    size_t word_count;
    uint32_t words[];
};

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateShaderModule(VkDevice handle, const VkShaderModuleCreateInfo *info,
                                                           const VkAllocationCallbacks *allocator,
                                                           VkShaderModule *module)
{
    struct provided *provided = provided_find(handle);
    size_t word_count = info->codeSize / sizeof(uint32_t);
    VkResult result = provided->next.CreateShaderModule(handle, info, allocator, module);
    if (result != VK_SUCCESS || !(point_size_examine(info->pCode, word_count) & POINT_USAGE_BEFORE_RASTERIZATION))
        return result;
    struct module_code *code = object_memory_keep(provided->device, &provided->modules, HANDLE_KEY(*module), allocator,
                                                  sizeof(*code) + info->codeSize);
    if (!code) {
        provided->next.DestroyShaderModule(handle, *module, allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    code->word_count = word_count;
    memcpy(code->words, info->pCode, info->codeSize);
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL provided_DestroyShaderModule(VkDevice handle, VkShaderModule module,
                                                        const VkAllocationCallbacks *allocator)
{
    struct provided *provided = provided_find(handle);
    object_memory_free(handle_map_remove(&provided->modules, HANDLE_KEY(module)));
    provided->next.DestroyShaderModule(handle, module, allocator);
}

/* Has no words if the code is not known. */
static struct rewrite_request stage_get_request(struct provided *provided, const VkPipelineShaderStageCreateInfo *stage)
{
    struct rewrite_request request = {.entry_point = stage->pName, .stage = stage->stage};
    const struct module_code *kept = handle_map_find(&provided->modules, HANDLE_KEY(stage->module));
    const VkShaderModuleCreateInfo *inlined = chain_find(stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    if (kept) {
        request.words = kept->words;
        request.word_count = kept->word_count;
    } else if (inlined && !stage->module) {
        request.words = inlined->pCode;
        request.word_count = inlined->codeSize / sizeof(uint32_t);
    }
    return request;
}

/* Without its feature, a tessellation or geometry shader must not write a size, and gets 1.0 from any driver. */
static bool stage_may_size_points(const struct provided *provided, VkShaderStageFlagBits stage)
{
    if (stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT || stage == VK_SHADER_STAGE_GEOMETRY_BIT)
        return provided->work & WORK_LATE_STAGES_SIZE_POINTS;
    return stage == VK_SHADER_STAGE_VERTEX_BIT || stage == VK_SHADER_STAGE_MESH_BIT_EXT;
}

static bool state_is_dynamic(const VkGraphicsPipelineCreateInfo *info, VkDynamicState state)
{
    for (uint32_t i = 0; info->pDynamicState && i < info->pDynamicState->dynamicStateCount; i++) {
        if (info->pDynamicState->pDynamicStates[i] == state)
            return true;
    }
    return false;
}

static bool topology_may_be_points(const struct provided *provided, const VkGraphicsPipelineCreateInfo *info)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *library =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    if (library && !(library->flags & VK_GRAPHICS_PIPELINE_LIBRARY_VERTEX_INPUT_INTERFACE_BIT_EXT))
        return true;
    if ((provided->work & WORK_TOPOLOGY_MAY_CHANGE_CLASS) &&
        state_is_dynamic(info, VK_DYNAMIC_STATE_PRIMITIVE_TOPOLOGY))
        return true;
    return !info->pInputAssemblyState || info->pInputAssemblyState->topology == VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
}

static bool stage_makes_points(struct provided *provided, const VkPipelineShaderStageCreateInfo *stage)
{
    struct rewrite_request request = stage_get_request(provided, stage);
    return point_size_examine(request.words, request.word_count) & POINT_USAGE_MAKES_POINTS;
}

const VkPipelineShaderStageCreateInfo *points_find_stage(struct provided *provided,
                                                         const VkGraphicsPipelineCreateInfo *info,
                                                         const VkPipelineShaderStageCreateInfo *stages, uint32_t count)
{
    const VkGraphicsPipelineLibraryCreateInfoEXT *library =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT);
    if (library && !(library->flags & VK_GRAPHICS_PIPELINE_LIBRARY_PRE_RASTERIZATION_SHADERS_BIT_EXT))
        return NULL;
    /* The bits of these stages rise in the order in which they run. */
    const VkPipelineShaderStageCreateInfo *last = NULL;
    for (uint32_t i = 0; i < count; i++) {
        if (stages[i].stage != VK_SHADER_STAGE_FRAGMENT_BIT && (!last || stages[i].stage > last->stage))
            last = &stages[i];
    }
    if (!last || !stage_may_size_points(provided, last->stage))
        return NULL;
    if (state_is_dynamic(info, VK_DYNAMIC_STATE_POLYGON_MODE_EXT) ||
        (info->pRasterizationState && info->pRasterizationState->polygonMode == VK_POLYGON_MODE_POINT))
        return last;
    if (last->stage == VK_SHADER_STAGE_VERTEX_BIT)
        return topology_may_be_points(provided, info) ? last : NULL;
    /* Either tessellation stage may ask for point mode. */
    for (uint32_t i = 0; i < count; i++) {
        bool decides = &stages[i] == last || (stages[i].stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT &&
                                              last->stage == VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT);
        if (decides && stage_makes_points(provided, &stages[i]))
            return last;
    }
    return NULL;
}

static void *workspace_allocate_for_rewriter(void *workspace, size_t size)
{
    return workspace_allocate(workspace, size);
}

static void workspace_release_later(void *workspace, void *memory)
{
    (void)workspace, (void)memory;
}

static VkResult code_size_points(const struct device *device, struct workspace *workspace,
                                 struct rewrite_request request, VkShaderModuleCreateInfo *code)
{
    if (!point_size_examine(request.words, request.word_count))
        return VK_SUCCESS;
    request.allocator = (struct rewrite_allocator){workspace, workspace_allocate_for_rewriter, workspace_release_later};
    struct rewrite_result result;
    switch (point_size_add_default(&request, &result)) {
    case REWRITE_OK:
        code->pCode = result.words;
        code->codeSize = result.word_count * sizeof(uint32_t);
        return VK_SUCCESS;
    case REWRITE_UNCHANGED:
        return VK_SUCCESS;
    case REWRITE_REFUSED:
        /* The driver may still take it, and most shaders never draw points. */
        log_message(device->log, LOG_WARNING, "the shader \"%s\" gets no default point size: %s", request.entry_point,
                    result.message);
        return VK_SUCCESS;
    default:
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
}

VkResult points_size_stage(struct provided *provided, struct workspace *workspace,
                           const VkPipelineShaderStageCreateInfo *stage, VkShaderModuleCreateInfo *code)
{
    return code_size_points(provided->device, workspace, stage_get_request(provided, stage), code);
}

/* A shader object may be the last before the rasterizer, with any topology. */
VKAPI_ATTR VkResult VKAPI_CALL provided_CreateShadersEXT(VkDevice handle, uint32_t count,
                                                         const VkShaderCreateInfoEXT *application_infos,
                                                         const VkAllocationCallbacks *allocator, VkShaderEXT *shaders)
{
    const struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkShaderCreateInfoEXT *infos = workspace_copy(&workspace, application_infos, count * sizeof(*infos));
    VkResult result = workspace_get_result(&workspace);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        VkShaderCreateInfoEXT *info = &infos[i];
        if (info->codeType != VK_SHADER_CODE_TYPE_SPIRV_EXT || !stage_may_size_points(provided, info->stage))
            continue;
        VkShaderModuleCreateInfo code = {.codeSize = info->codeSize, .pCode = info->pCode};
        struct rewrite_request request = {.words = info->pCode,
                                          .word_count = info->codeSize / sizeof(uint32_t),
                                          .entry_point = info->pName,
                                          .stage = info->stage};
        result = code_size_points(provided->device, &workspace, request, &code);
        info->pCode = code.pCode;
        info->codeSize = code.codeSize;
    }
    if (result == VK_SUCCESS)
        result = provided->next.CreateShadersEXT(handle, count, infos, allocator, shaders);
    else
        memset(shaders, 0, count * sizeof(VkShaderEXT));
    workspace_finish(&workspace);
    return result;
}
