/* Push data as push constants. What those cannot hold is the tail: see struct bindings. */
#include "commands/command_buffer.h"

static VkResult push_data_check(const struct device *device, const VkPushDataInfoEXT *info)
{
    if (info->offset > SHIM_PUSH_DATA_SIZE || info->data.size > SHIM_PUSH_DATA_SIZE - info->offset)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "push data ends past the limit maxPushDataSize, %u",
                           SHIM_PUSH_DATA_SIZE);
    return heap_layout_check_bank(device, info->pNext, "vkCmdPushDataEXT");
}

static void device_push_constants(const struct device *device, VkCommandBuffer handle, uint32_t offset, uint32_t size,
                                  const void *data)
{
    /* Drivers that have the newer command tend to build the older one on it. */
    VkPushConstantsInfo push = {VK_STRUCTURE_TYPE_PUSH_CONSTANTS_INFO,
                                NULL,
                                device->backend->layout.handle,
                                VK_SHADER_STAGE_ALL,
                                offset,
                                size,
                                data};
    if (device->driver->api_version >= VK_API_VERSION_1_4)
        device->vk.CmdPushConstants2(handle, &push);
    else
        device->vk.CmdPushConstants(handle, push.layout, push.stageFlags, offset, size, data);
}

/* Returns whether that changed the record. */
static bool bindings_put_tail_in_record(struct bindings *bindings, uint32_t offset, const void *data, size_t size)
{
    uint8_t *tail = (uint8_t *)bindings->record.push_data_tail + (offset - SHIM_MIN_PUSH_CONSTANT_SIZE);
    if (!memcmp(tail, data, size))
        return false;
    memcpy(tail, data, size);
    return true;
}

void command_buffer_restore_tail_address(const struct command_buffer *command_buffer)
{
    const struct device *device = command_buffer->device;
    VkDeviceAddress address = command_buffer->recording.bindings.tail_address;
    if (!address)
        address = device->backend->roots.zero_address;
    device_push_constants(device, command_buffer->handle, SHIM_TAIL_ADDRESS_OFFSET, sizeof(address), &address);
}

/* The bytes before `split` and the new tail's address are neighbours, so one command takes both. */
static void command_buffer_push_with_tail(struct command_buffer *command_buffer, const VkPushDataInfoEXT *info,
                                          uint32_t split)
{
    struct device *device = command_buffer->device;
    struct bindings *bindings = &command_buffer->recording.bindings;
    struct root_entry entry;
    VkResult result = root_pool_take(device, &device->backend->roots, &bindings->stream, &entry);
    if (result != VK_SUCCESS) {
        command_buffer_fail(command_buffer, result);
        return;
    }
    uint32_t head_size = split - info->offset;
    memcpy(bindings->tail + (split - SHIM_TAIL_START), (const uint8_t *)info->data.address + head_size,
           info->data.size - head_size);
    memcpy(entry.buffer->bytes + entry.offset, bindings->tail, sizeof(bindings->tail));
    bindings->tail_address = entry.buffer->address + entry.offset;

    uint8_t constants[SHIM_MIN_PUSH_CONSTANT_SIZE];
    memcpy(constants, info->data.address, head_size);
    memcpy(constants + head_size, &bindings->tail_address, sizeof(bindings->tail_address));
    device_push_constants(device, command_buffer->handle, SHIM_TAIL_ADDRESS_OFFSET - head_size,
                          head_size + sizeof(bindings->tail_address), constants);
}

static NOINLINE void command_buffer_push_any_data(VkCommandBuffer handle, const VkPushDataInfoEXT *info)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    const struct backend *backend = command_buffer->device->backend;
    struct bindings *bindings = &command_buffer->recording.bindings;
    VkResult result = push_data_check(command_buffer->device, info);
    if (result != VK_SUCCESS) {
        command_buffer_fail(command_buffer, result);
        return;
    }
    uint32_t end = info->offset + (uint32_t)info->data.size;
    uint32_t split = MIN(MAX(backend->layout.push_data_size, info->offset), end);
    bool streams_alone = split < end && heap_layout_has_tail_address(&backend->layout);
    bool record_changed =
        split < end && !streams_alone &&
        bindings_put_tail_in_record(bindings, split, (const uint8_t *)info->data.address + (split - info->offset),
                                    end - split);
    if (record_changed)
        bindings->is_streaming = backend->streams_tails;
    if (record_changed || command_buffer->recording.state == BINDING_APPLICATION)
        command_buffer_apply(command_buffer, CHANGE_ROOT);

    if (streams_alone)
        command_buffer_push_with_tail(command_buffer, info, split);
    else if (split > info->offset)
        device_push_constants(command_buffer->device, handle, info->offset, split - info->offset, info->data.address);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushDataEXT(VkCommandBuffer handle, const VkPushDataInfoEXT *info)
{
    if (device_is_first(handle) && !info->pNext && info->data.size &&
        info->offset + info->data.size <= os_load_u32(&first_device.device->commands->plain_push_size))
        device_push_constants(first_device.device, handle, info->offset, (uint32_t)info->data.size, info->data.address);
    else
        command_buffer_push_any_data(handle, info);
}
