/* Binding heaps and shaders. All the work happens when that state changes, so draws and dispatches go
 * straight to the driver. */
#include "commands/command_buffer.h"
#include "shaders/embedding.h"
#include "shaders/shaders.h"

void command_buffer_apply(struct command_buffer *command_buffer, enum binding_change change)
{
    struct device *device = command_buffer->device;
    struct recording *recording = &command_buffer->recording;
    if (recording->error != VK_SUCCESS)
        return;
    if (recording->state != BINDING_CURRENT)
        change = CHANGE_EVERYTHING;
    recording->error = device->backend->ops->bind(device, &recording->bindings, change);
    if (recording->error != VK_SUCCESS)
        return;
    if (recording->state != BINDING_CURRENT && heap_layout_has_tail_address(&device->backend->layout))
        command_buffer_restore_tail_address(command_buffer);
    recording->state = BINDING_CURRENT;
}

void command_buffer_bind_heaps(struct command_buffer *command_buffer, const VkBindHeapInfoEXT *resources,
                               const VkBindHeapInfoEXT *samplers)
{
    const struct mode *mode = &command_buffer->device->mode;
    const VkBindHeapInfoEXT *infos[HEAP_KIND_COUNT] = {resources, samplers};
    const bool direct[HEAP_KIND_COUNT] = {mode->direct_resources, mode->direct_samplers};
    bool changed = command_buffer->recording.state != BINDING_CURRENT;
    enum binding_change change = CHANGE_ROOT;
    for (uint32_t kind = 0; kind < HEAP_KIND_COUNT; kind++) {
        VkDeviceAddressRangeEXT *bound = &command_buffer->recording.bindings.heaps[kind];
        if (!infos[kind] || !memcmp(bound, &infos[kind]->heapRange, sizeof(*bound)))
            continue;
        *bound = infos[kind]->heapRange;
        changed = true;
        if (direct[kind])
            change = CHANGE_EVERYTHING;
    }
    if (changed)
        command_buffer_apply(command_buffer, change);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindResourceHeapEXT(VkCommandBuffer handle, const VkBindHeapInfoEXT *info)
{
    command_buffer_bind_heaps(command_buffer_find(handle), info, NULL);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindSamplerHeapEXT(VkCommandBuffer handle, const VkBindHeapInfoEXT *info)
{
    command_buffer_bind_heaps(command_buffer_find(handle), NULL, info);
}

/* ---- Secondary command buffers, pipelines and shader objects ---- */

/* Heaps that the secondaries inherit stay bound. A render pass may allow no other command just now, but the
 * application must bind a pipeline or shaders before its next draw, so that is where they are restored. */
VKAPI_ATTR void VKAPI_CALL layer_CmdExecuteCommands(VkCommandBuffer handle, uint32_t count,
                                                    const VkCommandBuffer *secondaries)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    command_buffer->device->vk.CmdExecuteCommands(handle, count, secondaries);
    command_buffer->recording.state = BINDING_MISSING;
}

/* Heap shaders need the root set even if no heap is ever bound. */
static void command_buffer_use_shaders(struct command_buffer *command_buffer, enum bind_point point, bool heaps,
                                       const struct ycbcr_layout *ycbcr)
{
    struct recording *recording = &command_buffer->recording;
    recording->bindings.ycbcr[point] = ycbcr ? ycbcr->set : NULL;
    if (heaps && recording->state == BINDING_MISSING)
        command_buffer_apply(command_buffer, CHANGE_EVERYTHING);
    else if (recording->state == BINDING_CURRENT)
        command_buffer->device->backend->ops->bind_ycbcr(command_buffer->device, &recording->bindings, point);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindPipeline(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                 VkPipeline pipeline)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    struct device *device = command_buffer->device;
    device->vk.CmdBindPipeline(handle, bind_point, pipeline);
    const struct embedding *embedding = handle_map_find(&device->shaders->pipelines, HANDLE_KEY(pipeline));
    for (uint32_t point = 0; point < BIND_POINT_COUNT; point++) {
        if (pipeline_bind_points[point] == bind_point)
            command_buffer_use_shaders(command_buffer, point, embedding, embedding ? embedding->ycbcr : NULL);
    }
}

/* The graphics stages share one YCbCr set. */
static const struct ycbcr_layout *command_buffer_choose_graphics_ycbcr(const struct command_buffer *command_buffer,
                                                                       const struct ycbcr_layout *newest)
{
    for (uint32_t stage = 0; stage < SHADER_OBJECT_STAGE_COUNT; stage++) {
        const struct ycbcr_layout *layout = command_buffer->recording.shader_ycbcr[stage];
        if (layout && newest && layout != newest)
            log_message(command_buffer->device->log, LOG_WARNING,
                        "the bound shader objects embed different YCbCr samplers, and cannot draw together: link them, "
                        "or give each the same mappings");
        if (!newest)
            newest = layout;
    }
    return newest;
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindShadersEXT(VkCommandBuffer handle, uint32_t count,
                                                   const VkShaderStageFlagBits *stages, const VkShaderEXT *shaders)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    struct device *device = command_buffer->device;
    device->vk.CmdBindShadersEXT(handle, count, stages, shaders);

    const struct ycbcr_layout *newest = NULL;
    bool graphics = false;
    bool graphics_heaps = false;
    for (uint32_t i = 0; i < count; i++) {
        const struct embedding *embedding =
            shaders ? handle_map_find(&device->shaders->objects, HANDLE_KEY(shaders[i])) : NULL;
        const struct ycbcr_layout *layout = embedding ? embedding->ycbcr : NULL;
        if (stages[i] == VK_SHADER_STAGE_COMPUTE_BIT) {
            command_buffer_use_shaders(command_buffer, BIND_POINT_COMPUTE, embedding, layout);
            continue;
        }
        for (uint32_t stage = 0; stage < SHADER_OBJECT_STAGE_COUNT; stage++) {
            if (stages[i] >> stage & 1)
                command_buffer->recording.shader_ycbcr[stage] = layout;
        }
        graphics = true;
        graphics_heaps |= embedding != NULL;
        newest = layout ? layout : newest;
    }
    if (graphics)
        command_buffer_use_shaders(command_buffer, BIND_POINT_GRAPHICS, graphics_heaps,
                                   command_buffer_choose_graphics_ycbcr(command_buffer, newest));
}
