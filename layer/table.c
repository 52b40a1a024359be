#include "device.h"
#include "target.h"

/* Left out of each limit, for the root set, colour attachments and YCbCr sets. */
#define MAX_HEADROOM 512u

static const struct {
    VkDescriptorType type;
    uint32_t wanted;
    uint32_t eighths; /* its share of the driver's limit, which images and texel buffers have in common */
    const char *name;
} arrays[SHIM_TABLE_BINDING_COUNT] = {
    [SHIM_TABLE_SAMPLERS] = {VK_DESCRIPTOR_TYPE_SAMPLER, 1u << 16, 8, "samplers"},
    [SHIM_TABLE_SAMPLED_IMAGES] = {VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 1u << 19, 7, "sampled image views"},
    [SHIM_TABLE_STORAGE_IMAGES] = {VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 1u << 17, 7, "storage image views"},
    [SHIM_TABLE_UNIFORM_TEXEL_BUFFERS] = {VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 1u << 16, 1,
                                          "uniform texel buffer views"},
    [SHIM_TABLE_STORAGE_TEXEL_BUFFERS] = {VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, 1u << 16, 1,
                                          "storage texel buffer views"},
    [SHIM_TABLE_INPUT_ATTACHMENTS] = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, 1u << 14, 8, "input attachment views"},
};

static enum shim_table_binding table_find_binding(VkDescriptorType type)
{
    enum shim_table_binding binding = SHIM_TABLE_SAMPLERS;
    while (binding < SHIM_TABLE_BINDING_COUNT - 1 && arrays[binding].type != type)
        binding++;
    return binding;
}

static uint32_t limit_less_headroom(uint32_t limit)
{
    return limit - MIN(limit / 16, MAX_HEADROOM);
}

static uint32_t table_choose_capacity(const struct device *device, enum shim_table_binding binding)
{
    VkDescriptorType type = arrays[binding].type;
    uint64_t limit = limit_less_headroom(driver_get_descriptor_limit(device->driver, type));
    limit = MIN(limit * arrays[binding].eighths / 8, arrays[binding].wanted);

    if (binding == SHIM_TABLE_SAMPLERS) {
        VkDeviceSize range = device->driver->descriptor_buffer.maxSamplerDescriptorBufferRange;
        limit = MIN(limit, range / device_get_descriptor_size(device, type));
        return (uint32_t)(device->mode.direct_samplers ? limit / 2 : limit);
    }
    enum rewrite_input_attachments attachments = target_choose_input_attachments(device);
    if (binding == SHIM_TABLE_INPUT_ATTACHMENTS && attachments != REWRITE_INPUT_ATTACHMENTS_INDEXED)
        return attachments == REWRITE_INPUT_ATTACHMENTS_BY_DECORATION ? (uint32_t)limit : 0;
    return device->mode.direct_resources ? 0 : (uint32_t)limit;
}

/* Halves the largest resource array until all fit in the driver's total and in the table's share of the buffer. */
static void table_shrink_to_fit(struct device *device)
{
    uint32_t *capacities = device->table.capacities;
    uint32_t max_count = limit_less_headroom(device->driver->properties.limits.maxPerStageResources);
    VkDeviceSize max_size = device_buffer_get_budget(device) / 8 * 5;
    for (;;) {
        uint64_t count = 0;
        VkDeviceSize size = 0;
        uint32_t largest = SHIM_TABLE_SAMPLED_IMAGES;
        for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++) {
            size += (VkDeviceSize)capacities[i] * device_get_descriptor_size(device, arrays[i].type);
            if (i == SHIM_TABLE_SAMPLERS)
                continue;
            count += capacities[i];
            if (capacities[i] > capacities[largest])
                largest = i;
        }
        if ((count <= max_count && size <= max_size) || capacities[largest] <= 2)
            return;
        capacities[largest] /= 2;
    }
}

void table_choose_bindings(struct device *device, VkDescriptorSetLayoutBinding bindings[SHIM_TABLE_BINDING_COUNT])
{
    struct table *table = &device->table;
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++)
        table->capacities[i] = table_choose_capacity(device, i);
    table_shrink_to_fit(device);
    table->embedded_count = table->capacities[SHIM_TABLE_SAMPLERS] / (device->mode.direct_samplers ? 1 : 2);

    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++) {
        VkShaderStageFlags stages =
            i == SHIM_TABLE_INPUT_ATTACHMENTS ? VK_SHADER_STAGE_FRAGMENT_BIT : device->layout.stages;
        bindings[i] = (VkDescriptorSetLayoutBinding){i, arrays[i].type, table->capacities[i], stages, NULL};
    }
}

/* A binding's pool counts from this slot. Slot 0 is the null descriptor. */
static uint32_t table_get_first_slot(const struct table *table, enum shim_table_binding binding)
{
    return binding == SHIM_TABLE_SAMPLERS ? MAX(table->embedded_count, 1) : 1;
}

VkResult table_init(struct device *device)
{
    struct table *table = &device->table;
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++) {
        uint32_t first = table_get_first_slot(table, i);
        if (table->capacities[i] <= first)
            continue;
        VkResult result = slot_pool_init(&table->pools[i], table->capacities[i] - first, device->allocator);
        if (result != VK_SUCCESS)
            return result;
        log_message(device->log, LOG_DEBUG, "the table has room for %u %s", table->pools[i].count, arrays[i].name);
        bool nullable = i != SHIM_TABLE_SAMPLERS && i != SHIM_TABLE_INPUT_ATTACHMENTS;
        if (nullable && (device->features & FEATURE(nullDescriptor)))
            device_get_descriptor(device, arrays[i].type, (VkDescriptorDataEXT){NULL},
                                  table_get_entry(device, arrays[i].type, 0));
    }
    return VK_SUCCESS;
}

void table_finish(struct device *device)
{
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++)
        slot_pool_finish(&device->table.pools[i], device->allocator);
}

VkResult table_take_slot(struct device *device, VkDescriptorType type, const uint64_t *hash, uint32_t *slot)
{
    enum shim_table_binding binding = table_find_binding(type);
    struct slot_pool *pool = &device->table.pools[binding];
    uint32_t index;
    if (!(hash ? slot_pool_take_near(pool, *hash, &index) : slot_pool_take_lowest(pool, 1, &index)))
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "the descriptor table is full: its limit is %u distinct %s", pool->count,
                           arrays[binding].name);
    *slot = index + table_get_first_slot(&device->table, binding);
    return VK_SUCCESS;
}

void table_release_slot(struct device *device, VkDescriptorType type, uint32_t slot)
{
    enum shim_table_binding binding = table_find_binding(type);
    slot_pool_release(&device->table.pools[binding], slot - table_get_first_slot(&device->table, binding), 1);
}

void *table_get_entry(const struct device *device, VkDescriptorType type, uint32_t slot)
{
    return device->buffer.bytes + device->table.offsets[table_find_binding(type)] +
           (size_t)slot * device_get_descriptor_size(device, type);
}
