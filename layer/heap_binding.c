/* Heaps and push data as the driver's descriptor buffers, set offsets and push constants. All the work happens when
 * that state changes, so draws and dispatches go straight to the driver. */
#include "command_buffer.h"
#include "embedding.h"

static const VkPipelineBindPoint bind_points[BIND_POINT_COUNT] = {
    VK_PIPELINE_BIND_POINT_GRAPHICS, VK_PIPELINE_BIND_POINT_COMPUTE, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR};

/* The descriptor buffers to bind. The device's own is always the first. */
struct buffer_bindings {
    VkDescriptorBufferBindingInfoEXT infos[2 + HEAP_KIND_COUNT];
    uint32_t count;
};

static uint32_t buffer_bindings_add(struct buffer_bindings *bindings, VkDeviceAddress address, VkBufferUsageFlags usage)
{
    bindings->infos[bindings->count] =
        (VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL, address, usage};
    return bindings->count++;
}

/* Root sets that have overflowed the device's own buffer are in the second. */
static uint32_t root_get_buffer_index(const struct command_buffer *command_buffer)
{
    return command_buffer->recording.blocks->buffer != &command_buffer->device->buffer;
}

static VkDeviceSize root_get_offset(const struct command_buffer *command_buffer)
{
    const struct recording *recording = &command_buffer->recording;
    return recording->blocks->offset + (recording->entry_count - 1) * command_buffer->device->roots.entry_size;
}

static void root_write_descriptor(const struct device *device, uint8_t *set, enum shim_root_binding binding,
                                  VkDeviceAddressRangeEXT range)
{
    /* A heap that is not bound still needs a harmless descriptor. */
    if (!range.address || !range.size)
        range = (VkDeviceAddressRangeEXT){device->roots.zero_address, SHIM_SCRATCH_SIZE};
    VkDescriptorType type =
        binding == SHIM_ROOT_RECORD ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    device_get_buffer_descriptor(device, type, range, VK_FORMAT_UNDEFINED, set + device->layout.root_offsets[binding]);
}

/* Earlier commands still need the current root set, so each change makes a new one. */
static VkResult root_write(struct command_buffer *command_buffer)
{
    struct device *device = command_buffer->device;
    struct recording *recording = &command_buffer->recording;
    if (!recording->blocks || recording->entry_count == ROOT_BLOCK_ENTRIES) {
        VkResult result = root_pool_take(device, &recording->blocks);
        if (result != VK_SUCCESS)
            return result;
        recording->entry_count = 0;
    }
    recording->entry_count++;

    const struct device_buffer *buffer = recording->blocks->buffer;
    VkDeviceSize offset = root_get_offset(command_buffer);
    uint8_t *set = buffer->bytes + offset;
    VkDeviceAddressRangeEXT record = {device->roots.shared_record, sizeof(recording->record)};
    if (device->roots.record_offset) {
        recording->record.zero_address = device->roots.zero_address;
        recording->record.sink_address = device->roots.sink_address;
        memcpy(set + device->roots.record_offset, &recording->record, sizeof(recording->record));
        record.address = buffer->address + offset + device->roots.record_offset;
    }
    root_write_descriptor(device, set, SHIM_ROOT_RECORD, record);
    root_write_descriptor(device, set, SHIM_ROOT_RESOURCE_HEAP, recording->heaps[HEAP_RESOURCES]);
    root_write_descriptor(device, set, SHIM_ROOT_SAMPLER_HEAP, recording->heaps[HEAP_SAMPLERS]);
    return VK_SUCCESS;
}

/* Points the first `count` sets, at every bind point, to offset 0 of the given buffers; the root set to its place. */
static void command_buffer_set_offsets(const struct command_buffer *command_buffer, uint32_t count, uint32_t *buffers)
{
    const struct device *device = command_buffer->device;
    VkDeviceSize offsets[SHIM_SET_COUNT] = {[SHIM_SET_ROOT] = root_get_offset(command_buffer)};
    buffers[SHIM_SET_ROOT] = root_get_buffer_index(command_buffer);
    for (uint32_t i = 0; i < BIND_POINT_COUNT; i++) {
        if (command_buffer->bind_points >> i & 1)
            device->vk.CmdSetDescriptorBufferOffsetsEXT(command_buffer->handle, bind_points[i], device->layout.handle,
                                                        0, count, buffers, offsets);
    }
}

static void command_buffer_set_ycbcr_offset(const struct command_buffer *command_buffer, enum bind_point point)
{
    const struct device *device = command_buffer->device;
    const struct ycbcr_layout *layout = command_buffer->recording.ycbcr[point];
    const uint32_t buffer = 0;
    if (layout)
        device->vk.CmdSetDescriptorBufferOffsetsEXT(command_buffer->handle, bind_points[point], layout->handle,
                                                    device->layout.set_count, 1, &buffer, &layout->offset);
}

static void command_buffer_bind_everything(struct command_buffer *command_buffer)
{
    const struct device *device = command_buffer->device;
    struct recording *recording = &command_buffer->recording;
    struct buffer_bindings bindings;
    bindings.count = 0;
    buffer_bindings_add(&bindings, device->buffer.address, device->buffer.usage);
    if (root_get_buffer_index(command_buffer))
        buffer_bindings_add(&bindings, recording->blocks->buffer->address, recording->blocks->buffer->usage);

    /* The sets of a heap that is not bound stay on the device's own buffer, where nothing reads them. */
    uint32_t buffers[SHIM_SET_COUNT] = {0};
    if (device->target.direct_samplers && recording->heaps[HEAP_SAMPLERS].address)
        buffers[SHIM_SET_DIRECT_SAMPLERS] =
            buffer_bindings_add(&bindings, recording->heaps[HEAP_SAMPLERS].address, device->mode.heap_usage);
    if (device->target.direct_resources && recording->heaps[HEAP_RESOURCES].address) {
        uint32_t index =
            buffer_bindings_add(&bindings, recording->heaps[HEAP_RESOURCES].address, device->mode.heap_usage);
        for (uint32_t set = SHIM_SET_DIRECT_IMAGES; set < SHIM_SET_COUNT; set++)
            buffers[set] = index;
    }
    device->vk.CmdBindDescriptorBuffersEXT(command_buffer->handle, bindings.count, bindings.infos);
    command_buffer_set_offsets(command_buffer, device->layout.set_count, buffers);
    for (uint32_t point = 0; point < BIND_POINT_COUNT; point++)
        command_buffer_set_ycbcr_offset(command_buffer, point);
    recording->state = BINDING_CURRENT;
}

/* Changing descriptor buffers stalls some GPUs, so where they stay the same only the root set moves. */
static void command_buffer_apply(struct command_buffer *command_buffer, bool buffers_changed)
{
    struct recording *recording = &command_buffer->recording;
    if (recording->error != VK_SUCCESS)
        return;
    const struct device_buffer *previous = recording->blocks ? recording->blocks->buffer : NULL;
    recording->error = root_write(command_buffer);
    if (recording->error != VK_SUCCESS)
        return;
    if (buffers_changed || recording->state != BINDING_CURRENT || recording->blocks->buffer != previous)
        command_buffer_bind_everything(command_buffer);
    else
        command_buffer_set_offsets(command_buffer, 1, (uint32_t[1]){0});
}

void command_buffer_bind_heaps(struct command_buffer *command_buffer, const VkBindHeapInfoEXT *resources,
                               const VkBindHeapInfoEXT *samplers)
{
    const struct rewrite_target *target = &command_buffer->device->target;
    const VkBindHeapInfoEXT *infos[HEAP_KIND_COUNT] = {resources, samplers};
    const bool direct[HEAP_KIND_COUNT] = {target->direct_resources, target->direct_samplers};
    bool changed = command_buffer->recording.state != BINDING_CURRENT;
    bool buffers_changed = false;
    for (uint32_t kind = 0; kind < HEAP_KIND_COUNT; kind++) {
        VkDeviceAddressRangeEXT *bound = &command_buffer->recording.heaps[kind];
        if (!infos[kind] || !memcmp(bound, &infos[kind]->heapRange, sizeof(*bound)))
            continue;
        *bound = infos[kind]->heapRange;
        changed = true;
        buffers_changed |= direct[kind];
    }
    if (changed)
        command_buffer_apply(command_buffer, buffers_changed);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindResourceHeapEXT(VkCommandBuffer handle, const VkBindHeapInfoEXT *info)
{
    command_buffer_bind_heaps(command_buffer_find(handle), info, NULL);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindSamplerHeapEXT(VkCommandBuffer handle, const VkBindHeapInfoEXT *info)
{
    command_buffer_bind_heaps(command_buffer_find(handle), NULL, info);
}

/* ---- Push data ---- */

static VkResult push_data_check(const struct device *device, const VkPushDataInfoEXT *info)
{
    if (info->offset > SHIM_PUSH_DATA_SIZE || info->data.size > SHIM_PUSH_DATA_SIZE - info->offset)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "push data ends past the limit maxPushDataSize, %u",
                           SHIM_PUSH_DATA_SIZE);
    return heap_layout_check_bank(device, info->pNext, "vkCmdPushDataEXT");
}

/* Does all but the push constants, and returns how many bytes those are. */
static uint32_t command_buffer_prepare_push(struct command_buffer *command_buffer, const VkPushDataInfoEXT *info)
{
    struct recording *recording = &command_buffer->recording;
    VkResult result = push_data_check(command_buffer->device, info);
    if (result != VK_SUCCESS) {
        command_buffer_fail(command_buffer, result);
        return 0;
    }
    uint32_t end = info->offset + (uint32_t)info->data.size;
    uint32_t split = MIN(MAX(command_buffer->device->layout.push_range.size, info->offset), end);

    bool changed = recording->state == BINDING_APPLICATION;
    if (split < end) {
        uint8_t *tail = (uint8_t *)recording->record.push_data_tail + (split - SHIM_MIN_PUSH_CONSTANT_SIZE);
        const uint8_t *data = (const uint8_t *)info->data.address + (split - info->offset);
        changed |= memcmp(tail, data, end - split) != 0;
        memcpy(tail, data, end - split);
    }
    if (changed)
        command_buffer_apply(command_buffer, false);
    return split - info->offset;
}

static void device_push_constants(const struct device *device, VkCommandBuffer handle, const VkPushDataInfoEXT *info,
                                  uint32_t size)
{
    /* Drivers that have the newer command tend to build the older one on it. */
    VkPushConstantsInfo push = {VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO,
                                NULL,
                                device->layout.handle,
                                VK_SHADER_STAGE_ALL,
                                info->offset,
                                size,
                                info->data.address};
    if (device->driver->api_version >= VK_API_VERSION_1_4)
        device->vk.CmdPushConstants2(handle, &push);
    else
        device->vk.CmdPushConstants(handle, push.layout, push.stageFlags, push.offset, size, push.pValues);
}

static NOINLINE void command_buffer_push_any_data(VkCommandBuffer handle, const VkPushDataInfoEXT *info)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    uint32_t size = command_buffer_prepare_push(command_buffer, info);
    if (size)
        device_push_constants(command_buffer->device, handle, info, size);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushDataEXT(VkCommandBuffer handle, const VkPushDataInfoEXT *info)
{
    if (device_is_first(handle) && !info->pNext && info->data.size &&
        info->offset + info->data.size <= os_load_u32(&first_device.device->plain_push_size))
        device_push_constants(first_device.device, handle, info, (uint32_t)info->data.size);
    else
        command_buffer_push_any_data(handle, info);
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
    recording->ycbcr[point] = ycbcr;
    if (heaps && recording->state == BINDING_MISSING)
        command_buffer_apply(command_buffer, true);
    else if (recording->state == BINDING_CURRENT)
        command_buffer_set_ycbcr_offset(command_buffer, point);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindPipeline(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                 VkPipeline pipeline)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    struct device *device = command_buffer->device;
    device->vk.CmdBindPipeline(handle, bind_point, pipeline);
    const struct embedding *embedding = handle_map_find(&device->pipelines, HANDLE_KEY(pipeline));
    for (uint32_t point = 0; point < BIND_POINT_COUNT; point++) {
        if (bind_points[point] == bind_point)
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
        const struct embedding *embedding = shaders ? handle_map_find(&device->shaders, HANDLE_KEY(shaders[i])) : NULL;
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
