#include "backend/table.h"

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

VkDescriptorType table_get_type(enum shim_table_binding binding)
{
    return arrays[binding].type;
}

enum shim_table_binding table_find_binding(VkDescriptorType type)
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

VkDeviceSize table_get_budget(const struct device *device, VkDeviceSize fallback)
{
    uint64_t setting = device->physical->instance->settings.table_size;
    return setting ? setting * MIB : fallback;
}

uint32_t table_choose_share(const struct device *device, enum shim_table_binding binding, uint32_t limit)
{
    /* With a budget of the user's, only that and the driver bound the arrays of views. */
    bool is_unbounded = table_get_budget(device, 0) && binding != SHIM_TABLE_SAMPLERS;
    uint32_t wanted = arrays[binding].wanted * (is_unbounded ? 16 : 1);
    return (uint32_t)MIN((uint64_t)limit_less_headroom(limit) * arrays[binding].eighths / 8, wanted);
}

/* Halves the largest resource array until all fit in the driver's total and in the table's memory. */
static void table_shrink_to_fit(uint32_t *capacities, const struct table_limits *limits)
{
    uint32_t max_count = limit_less_headroom(limits->total);
    for (;;) {
        uint64_t count = 0;
        VkDeviceSize size = 0;
        uint32_t largest = SHIM_TABLE_SAMPLED_IMAGES;
        for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++) {
            size += (VkDeviceSize)capacities[i] * limits->sizes[i];
            if (i == SHIM_TABLE_SAMPLERS)
                continue;
            count += capacities[i];
            if (capacities[i] > capacities[largest])
                largest = i;
        }
        if ((count <= max_count && size <= limits->bytes) || capacities[largest] <= 2)
            return;
        capacities[largest] /= 2;
    }
}

void table_set_capacities(struct table *table, const struct table_limits *limits, bool embedded_samplers_only)
{
    memcpy(table->capacities, limits->counts, sizeof(table->capacities));
    table_shrink_to_fit(table->capacities, limits);
    table->embedded_count = table->capacities[SHIM_TABLE_SAMPLERS] / (embedded_samplers_only ? 1 : 2);
}

void table_describe_bindings(const struct table *table, VkShaderStageFlags stages,
                             VkDescriptorSetLayoutBinding bindings[SHIM_TABLE_BINDING_COUNT])
{
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, arrays[i].type, table->capacities[i], stages, NULL};
    bindings[SHIM_TABLE_INPUT_ATTACHMENTS].stageFlags = VK_SHADER_STAGE_FRAGMENT_BIT;
}

/* A binding's pool counts from this slot. Slot 0 is the null descriptor. */
static uint32_t table_get_first_slot(const struct table *table, enum shim_table_binding binding)
{
    return binding == SHIM_TABLE_SAMPLERS ? MAX(table->embedded_count, 1) : 1;
}

VkResult table_init(const struct device *device, struct table *table)
{
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++) {
        uint32_t first = table_get_first_slot(table, i);
        if (table->capacities[i] <= first)
            continue;
        VkResult result = slot_pool_init(&table->pools[i], table->capacities[i] - first, device->allocator);
        if (result != VK_SUCCESS)
            return result;
        log_message(device->log, LOG_DEBUG, "the table has room for %u %s", table->pools[i].count, arrays[i].name);
    }
    return VK_SUCCESS;
}

void table_finish(const struct device *device, struct table *table)
{
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++)
        slot_pool_finish(&table->pools[i], device->allocator);
}

VkResult table_take_slot(const struct device *device, struct table *table, VkDescriptorType type, const uint64_t *hash,
                         uint32_t *slot)
{
    enum shim_table_binding binding = table_find_binding(type);
    struct slot_pool *pool = &table->pools[binding];
    uint32_t index;
    if (!(hash ? slot_pool_take_near(pool, *hash, &index) : slot_pool_take_lowest(pool, 1, &index)))
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "the descriptor table is full: its limit is %u distinct %s. The setting table_size raises "
                           "that, as far as the driver's own limits allow",
                           pool->count, arrays[binding].name);
    *slot = index + table_get_first_slot(table, binding);
    return VK_SUCCESS;
}

void table_release_slot(struct table *table, VkDescriptorType type, uint32_t slot)
{
    enum shim_table_binding binding = table_find_binding(type);
    slot_pool_release(&table->pools[binding], slot - table_get_first_slot(table, binding), 1);
}
