/* Device-generated commands. Push data is push constants of the shared layout, so its tokens only change their type. */
#include "base/chain.h"
#include "commands/command_buffer.h"
#include "shaders/pipeline_draft.h"
#include "shaders/shaders.h"

/* The GPU writes a token's data, and can write it to nothing but push constants. */
static VkResult token_check_push_data(const struct device *device, const void *chain, uint32_t offset, uint32_t size)
{
    if ((uint64_t)offset + size > device->backend->layout.push_range.size)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                           "a push data token at offset %u, of %u bytes, ends past the limit for generated commands: "
                           "the driver's %u bytes of push constants",
                           offset, size, device->backend->layout.push_range.size);
    return heap_layout_check_bank(device, chain, "a push data token");
}

/* Without heaps, VK_SHADER_STAGE_ALL is not allowed: the stages must be those of the layout's action. */
static VkShaderStageFlags action_get_stages(const struct device *device, VkIndirectCommandsTokenTypeEXT action)
{
    VkShaderStageFlags stages = VK_SHADER_STAGE_FRAGMENT_BIT;
    switch (action) {
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DISPATCH_EXT:
        return VK_SHADER_STAGE_COMPUTE_BIT;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_TRACE_RAYS2_EXT:
        return RAY_TRACING_STAGES & device->driver->generated_command_stages;
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_NV_EXT:
    case VK_INDIRECT_COMMANDS_TOKEN_TYPE_DRAW_MESH_TASKS_COUNT_NV_EXT:
        stages |= VK_SHADER_STAGE_MESH_BIT_EXT;
        if (device->features & FEATURE(taskShader))
            stages |= VK_SHADER_STAGE_TASK_BIT_EXT;
        break;
    default:
        stages |= VK_SHADER_STAGE_VERTEX_BIT;
        if (device->features & FEATURE(tessellationShader))
            stages |= VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT | VK_SHADER_STAGE_TESSELLATION_EVALUATION_BIT;
        if (device->features & FEATURE(geometryShader))
            stages |= VK_SHADER_STAGE_GEOMETRY_BIT;
    }
    return stages & device->driver->generated_command_stages;
}

static VkResult commands_layout_translate(const struct device *device, VkIndirectCommandsLayoutCreateInfoEXT *info,
                                          struct workspace *workspace)
{
    VkIndirectCommandsLayoutTokenEXT *tokens =
        workspace_copy(workspace, info->pTokens, info->tokenCount * sizeof(*tokens));
    if (!tokens)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    info->pTokens = tokens;
    if (info->shaderStages == VK_SHADER_STAGE_ALL && info->tokenCount)
        info->shaderStages = action_get_stages(device, tokens[info->tokenCount - 1].type);

    uint32_t sequence_count = 0;
    for (uint32_t i = 0; i < info->tokenCount; i++) {
        /* Only heap shaders go without a layout. */
        if (tokens[i].type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_EXECUTION_SET_EXT && !info->pipelineLayout &&
            !chain_find(info->pNext, VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO))
            info->pipelineLayout = device->backend->layout.handle;
        bool sequence = tokens[i].type == VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_SEQUENCE_INDEX_EXT;
        if (!sequence && tokens[i].type != VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_EXT)
            continue;
        const VkPushConstantRange *range = &tokens[i].data.pPushConstant->updateRange;
        VkResult result = token_check_push_data(device, tokens[i].pNext, range->offset, range->size);
        if (result != VK_SUCCESS)
            return result;
        if (sequence && sequence_count++ > 0)
            return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                               "too many sequence index tokens: with emulated heaps, the limit is one for each layout");
        tokens[i].type = sequence ? VK_INDIRECT_COMMANDS_TOKEN_TYPE_SEQUENCE_INDEX_EXT
                                  : VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_EXT;
        info->pipelineLayout = device->backend->layout.handle;
    }
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL
layer_CreateIndirectCommandsLayoutEXT(VkDevice handle, const VkIndirectCommandsLayoutCreateInfoEXT *application_info,
                                      const VkAllocationCallbacks *allocator, VkIndirectCommandsLayoutEXT *layout)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkIndirectCommandsLayoutCreateInfoEXT info = *application_info;
    VkResult result = commands_layout_translate(device, &info, &workspace);
    if (result == VK_SUCCESS)
        result = device->vk.CreateIndirectCommandsLayoutEXT(handle, &info, allocator, layout);
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
layer_CreateIndirectExecutionSetEXT(VkDevice handle, const VkIndirectExecutionSetCreateInfoEXT *application_info,
                                    const VkAllocationCallbacks *allocator, VkIndirectExecutionSetEXT *set)
{
    struct device *device = device_find(handle);
    VkIndirectExecutionSetCreateInfoEXT info = *application_info;
    if (info.type != VK_INDIRECT_EXECUTION_SET_INFO_TYPE_SHADER_OBJECTS_EXT ||
        !handle_map_find(&device->shaders->objects, HANDLE_KEY(info.info.pShaderInfo->pInitialShaders[0])))
        return device->vk.CreateIndirectExecutionSetEXT(handle, &info, allocator, set);

    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkIndirectExecutionSetShaderInfoEXT shaders = *info.info.pShaderInfo;
    VkIndirectExecutionSetShaderLayoutInfoEXT *layouts =
        workspace_allocate(&workspace, shaders.shaderCount * sizeof(*layouts));
    for (uint32_t i = 0; layouts && i < shaders.shaderCount; i++) {
        layouts[i].sType = VK_STRUCTURE_TYPE_INDIRECT_EXECUTION_SET_SHADER_LAYOUT_INFO_EXT;
        layouts[i].pSetLayouts = heap_layout_get_sets(&device->backend->layout, NULL, &layouts[i].setLayoutCount);
    }
    shaders.pSetLayoutInfos = layouts;
    shaders.pushConstantRangeCount = 1;
    shaders.pPushConstantRanges = &device->backend->layout.push_range;
    info.info.pShaderInfo = &shaders;
    VkResult result =
        layouts ? device->vk.CreateIndirectExecutionSetEXT(handle, &info, allocator, set) : VK_ERROR_OUT_OF_HOST_MEMORY;
    workspace_finish(&workspace);
    return result;
}

/* Preprocessing bakes in the root set's address, and what it writes may outlive every command buffer involved. */
VKAPI_ATTR void VKAPI_CALL layer_CmdPreprocessGeneratedCommandsEXT(VkCommandBuffer handle,
                                                                   const VkGeneratedCommandsInfoEXT *info,
                                                                   VkCommandBuffer state_handle)
{
    const struct command_buffer *state = command_buffer_find(state_handle);
    bindings_pin_root(state->device, &state->recording.bindings);
    state->device->vk.CmdPreprocessGeneratedCommandsEXT(handle, info, state_handle);
}

/* ---- VK_NV_device_generated_commands ---- */

VKAPI_ATTR void VKAPI_CALL layer_CmdPreprocessGeneratedCommandsNV(VkCommandBuffer handle,
                                                                  const VkGeneratedCommandsInfoNV *info)
{
    const struct command_buffer *state = command_buffer_find(handle);
    bindings_pin_root(state->device, &state->recording.bindings);
    state->device->vk.CmdPreprocessGeneratedCommandsNV(handle, info);
}

static VkResult token_translate_nv(const struct device *device, VkIndirectCommandsLayoutTokenNV *token,
                                   struct workspace *workspace)
{
    const VkStructureType type = VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_PUSH_DATA_TOKEN_NV;
    const VkIndirectCommandsLayoutPushDataTokenNV *data = chain_find(token->pNext, type);
    chain_remove(workspace, &token->pNext, type);
    if (!data || token->tokenType != VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_NV)
        return VK_SUCCESS;
    token->tokenType = VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_NV;
    token->pushconstantPipelineLayout = device->backend->layout.handle;
    token->pushconstantShaderStageFlags = VK_SHADER_STAGE_ALL;
    token->pushconstantOffset = data->pushDataOffset;
    token->pushconstantSize = data->pushDataSize;
    return token_check_push_data(device, token->pNext, data->pushDataOffset, data->pushDataSize);
}

VKAPI_ATTR VkResult VKAPI_CALL
layer_CreateIndirectCommandsLayoutNV(VkDevice handle, const VkIndirectCommandsLayoutCreateInfoNV *application_info,
                                     const VkAllocationCallbacks *allocator, VkIndirectCommandsLayoutNV *layout)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkIndirectCommandsLayoutCreateInfoNV info = *application_info;
    VkIndirectCommandsLayoutTokenNV *tokens =
        workspace_copy(&workspace, info.pTokens, info.tokenCount * sizeof(*tokens));
    info.pTokens = tokens;
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; tokens && i < info.tokenCount && result == VK_SUCCESS; i++)
        result = token_translate_nv(device, &tokens[i], &workspace);
    if (result == VK_SUCCESS)
        result = workspace_get_result(&workspace);
    if (result == VK_SUCCESS)
        result = device->vk.CreateIndirectCommandsLayoutNV(handle, &info, allocator, layout);
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_GetPipelineIndirectMemoryRequirementsNV(VkDevice handle,
                                                                         const VkComputePipelineCreateInfo *info,
                                                                         VkMemoryRequirements2 *requirements)
{
    struct device *device = device_find(handle);
    struct pipeline_draft draft;
    if (pipeline_draft_init(&draft, device, info, NULL) == VK_SUCCESS)
        device->vk.GetPipelineIndirectMemoryRequirementsNV(handle, &draft.info.compute, requirements);
    else
        requirements->memoryRequirements = (VkMemoryRequirements){0}; /* creating the pipeline will fail too */
    pipeline_draft_finish(&draft);
}
