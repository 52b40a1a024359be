/* Heaps and root sets as the driver's descriptor buffers and set offsets. */
#include "backend/buffers/buffers.h"

/* The descriptor buffers to bind. The device's own is always the first. */
struct buffer_list {
    VkDescriptorBufferBindingInfoEXT infos[2 + HEAP_KIND_COUNT];
    uint32_t count;
};

static uint32_t buffer_list_add(struct buffer_list *list, VkDeviceAddress address, VkBufferUsageFlags usage)
{
    list->infos[list->count] =
        (VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL, address, usage};
    return list->count++;
}

/* Root sets that have overflowed the device's own buffer are in the second. */
static uint32_t root_get_buffer_index(const struct device *device, const struct bindings *bindings)
{
    return bindings->entry.buffer != &device->backend->buffer;
}

static void root_write_descriptor(const struct device *device, uint8_t *set, enum shim_root_binding binding,
                                  VkDeviceAddressRangeEXT range)
{
    range = root_pool_stand_in(&device->backend->roots, range);
    buffers_write_range(device, root_get_type(binding), range, VK_FORMAT_UNDEFINED,
                        set + buffers_of(device)->root_offsets[binding]);
}

static void root_write(const struct device *device, struct root_entry entry, const VkDeviceAddressRangeEXT *heaps,
                       const struct shim_root_record *record, const struct root_attachments *attachments)
{
    uint8_t *set = entry.buffer->bytes + entry.offset;
    VkDeviceAddress address =
        root_pool_write_record(&device->backend->roots, entry, record, heaps[HEAP_RESOURCES], heaps[HEAP_SAMPLERS]);
    root_write_descriptor(device, set, SHIM_ROOT_RECORD, (VkDeviceAddressRangeEXT){address, sizeof(*record)});
    root_write_descriptor(device, set, SHIM_ROOT_RESOURCE_HEAP, heaps[HEAP_RESOURCES]);
    root_write_descriptor(device, set, SHIM_ROOT_SAMPLER_HEAP, heaps[HEAP_SAMPLERS]);
    for (uint32_t i = 0; i < device->mode.attachment_bindings; i++) {
        if (attachments->images[i].imageView)
            buffers_direct_operations.write_image(device, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, &attachments->images[i],
                                                  set + buffers_of(device)->root_offsets[SHIM_ROOT_BINDING_COUNT + i]);
    }
}

VkResult buffers_write_root(struct device *device, struct root *root, const struct root_attachments *attachments)
{
    root_write(device, root->entry, root->key.heaps, &root->key.record, attachments);
    return VK_SUCCESS;
}

/* A streamed entry holds a whole root set, beside its record. */
static VkResult bindings_take_entry(struct device *device, struct bindings *bindings)
{
    VkResult result = bindings->is_streaming
                          ? root_pool_take(device, &device->backend->roots, &bindings->stream, &bindings->entry)
                          : bindings_share_root(device, bindings);
    if (result != VK_SUCCESS)
        return result;
    if (bindings->is_streaming)
        root_write(device, bindings->entry, bindings->heaps, &bindings->record, &bindings->attachments);
    else
        bindings->entry = bindings->root->entry;
    return VK_SUCCESS;
}

/* Points the first `count` sets, at every bind point, to offset 0 of the given buffers; the root set to its place. */
static void bindings_set_offsets(const struct device *device, const struct bindings *bindings, uint32_t count,
                                 uint32_t *buffers)
{
    VkDeviceSize offsets[SHIM_SET_COUNT] = {[SHIM_SET_ROOT] = bindings->entry.offset};
    buffers[SHIM_SET_ROOT] = root_get_buffer_index(device, bindings);
    for (uint32_t i = 0; i < BIND_POINT_COUNT; i++) {
        if (bindings->bind_points >> i & 1)
            device->vk.CmdSetDescriptorBufferOffsetsEXT(bindings->handle, pipeline_bind_points[i],
                                                        device->backend->layout.handle, 0, count, buffers, offsets);
    }
}

static void bindings_send_everything(const struct device *device, const struct bindings *bindings)
{
    struct buffer_list list;
    list.count = 0;
    buffer_list_add(&list, device->backend->buffer.address, device->backend->buffer.usage);
    if (root_get_buffer_index(device, bindings))
        buffer_list_add(&list, bindings->entry.buffer->address, bindings->entry.buffer->usage);

    /* The sets of a heap that is not bound stay on the device's own buffer, where nothing reads them. */
    uint32_t buffers[SHIM_SET_COUNT] = {0};
    if (device->mode.direct_samplers && bindings->heaps[HEAP_SAMPLERS].address)
        buffers[SHIM_SET_DIRECT_SAMPLERS] =
            buffer_list_add(&list, bindings->heaps[HEAP_SAMPLERS].address, buffers_of(device)->heap_binding_usage);
    if (device->mode.direct_resources && bindings->heaps[HEAP_RESOURCES].address) {
        uint32_t index =
            buffer_list_add(&list, bindings->heaps[HEAP_RESOURCES].address, buffers_of(device)->heap_binding_usage);
        for (uint32_t set = SHIM_SET_DIRECT_IMAGES; set < SHIM_SET_COUNT; set++)
            buffers[set] = index;
    }
    device->vk.CmdBindDescriptorBuffersEXT(bindings->handle, list.count, list.infos);
    bindings_set_offsets(device, bindings, device->backend->layout.set_count, buffers);
    for (uint32_t point = 0; point < BIND_POINT_COUNT; point++)
        buffers_bind_ycbcr(device, bindings, point);
}

/* Changing descriptor buffers stalls some GPUs, so where they stay the same only the root set moves. */
VkResult buffers_bind(struct device *device, struct bindings *bindings, enum binding_change change)
{
    const struct device_buffer *previous = bindings->entry.buffer;
    VkResult result = bindings_take_entry(device, bindings);
    if (result != VK_SUCCESS)
        return result;
    if (change == CHANGE_EVERYTHING || bindings->entry.buffer != previous)
        bindings_send_everything(device, bindings);
    else
        bindings_set_offsets(device, bindings, 1, (uint32_t[1]){0});
    return VK_SUCCESS;
}
