/* The table as a descriptor set: its size, and what goes into it. */
#include "backend/sets/sets.h"
#include "gpu/quirks.h"

/* Input attachments cannot be updated after binding, so the table ends before them. */
#define BINDING_COUNT SHIM_TABLE_INPUT_ATTACHMENTS

/* The extension's least numbers of samplers in a heap and of embedded ones fit in a half each. */
#define MIN_SAMPLERS 8192u

/* No query tells this. No GPU is known to need more than 64 bytes for these types. */
static uint32_t descriptor_get_cost(const struct driver *driver)
{
    if (quirk_applies(driver, QUIRK_HUGE_SET_DESCRIPTORS))
        return 1344;
    return quirk_applies(driver, QUIRK_LARGE_SET_DESCRIPTORS) ? 264 : 64;
}

/* A set takes all its memory up front. */
static uint64_t table_count_affordable(const struct device *device)
{
    const struct driver *driver = device->driver;
    bool in_process = driver->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    uint64_t count = table_get_budget(device, (in_process ? 32 : 64) * MIB) / descriptor_get_cost(driver);
    /* The other half is for the application's own pools. */
    return MIN(count, driver->indexing.maxUpdateAfterBindDescriptorsInAllPools / 2);
}

/* Divides `count` descriptors among the arrays in their usual proportions, within the driver's limits. */
static void table_set_size(struct device *device, uint64_t count)
{
    const struct driver *driver = device->driver;
    struct table_limits limits = {.total = driver->indexing.maxPerStageUpdateAfterBindResources};
    uint64_t weights[BINDING_COUNT], view_weight = 0;
    for (uint32_t i = 0; i < BINDING_COUNT; i++) {
        limits.counts[i] = table_choose_share(device, i, driver_get_late_descriptor_limit(driver, table_get_type(i)));
        weights[i] = table_choose_share(device, i, UINT32_MAX);
        view_weight += i == SHIM_TABLE_SAMPLERS ? 0 : weights[i];
    }
    uint32_t *samplers = &limits.counts[SHIM_TABLE_SAMPLERS];
    uint64_t creatable = 2 * ((uint64_t)driver->properties.limits.maxSamplerAllocationCount + 1);
    uint64_t sampler_share = MIN(MAX(count / 12, MIN_SAMPLERS), count / 2);
    *samplers = (uint32_t)MIN(MIN(*samplers, creatable), sampler_share);

    for (uint32_t i = SHIM_TABLE_SAMPLED_IMAGES; i < BINDING_COUNT; i++)
        limits.counts[i] = (uint32_t)MIN(limits.counts[i], (count - *samplers) * weights[i] / view_weight);
    table_set_capacities(&device->backend->table, &limits, false);
}

static VkResult table_create_layout(struct device *device)
{
    struct backend *backend = device->backend;
    VkDescriptorSetLayoutBinding bindings[SHIM_TABLE_BINDING_COUNT];
    struct late_set_layout layout;
    VkDescriptorSetLayoutSupport support = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT};
    /* Every driver takes a set of 1,024 descriptors, and may refuse a larger one for reasons of its own. */
    for (uint64_t count = table_count_affordable(device); !support.supported; count /= 2) {
        table_set_size(device, count);
        table_describe_bindings(&backend->table, backend->layout.stages, bindings);
        late_set_describe(device, &layout, bindings, BINDING_COUNT);
        if (count <= 1024)
            break;
        device->vk.GetDescriptorSetLayoutSupport(device->handle, &layout.info, &support);
    }
    return set_layout_create(device, &layout.info, &backend->layout.sets[SHIM_SET_TABLE]);
}

void sets_put_image(struct device *device, VkDescriptorType type, uint32_t slot, const VkDescriptorImageInfo *image)
{
    VkWriteDescriptorSet write = sets_describe_write(sets_of(device)->table, table_find_binding(type), slot, type);
    write.pImageInfo = image;
    device->vk.UpdateDescriptorSets(device->handle, 1, &write, 0, NULL);
}

static void table_put_view(struct device *device, VkDescriptorType type, uint32_t slot, VkBufferView view)
{
    VkWriteDescriptorSet write = sets_describe_write(sets_of(device)->table, table_find_binding(type), slot, type);
    write.pTexelBufferView = &view;
    os_mutex_lock(&device->mutex);
    device->vk.UpdateDescriptorSets(device->handle, 1, &write, 0, NULL);
    os_mutex_unlock(&device->mutex);
}

static VkResult buffer_view_create(const struct device *device, const VkBufferViewCreateInfo *info, VkBufferView *view)
{
    VkBufferView created;
    VkResult result = device->vk.CreateBufferView(device->handle, info, device->allocator, &created);
    if (result == VK_SUCCESS)
        *view = created;
    return result;
}

VkResult sets_put_texels(struct device *device, uint32_t slot, struct mapped_buffer *buffer, struct texel_view *view)
{
    /* The format need not support the buffer's other usage. */
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           view->type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
                                               ? VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT
                                               : VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT};
    VkBufferViewCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
        .pNext = &usage,
        .buffer = buffer->handle,
        .format = view->format,
        .offset = view->range.address - buffer->address,
        .range = view->range.size,
    };
    VkResult result = buffer_view_create(device, &info, &view->handle);
    if (result != VK_SUCCESS)
        return result;
    view->buffer = buffer;
    buffer_map_acquire(&device->backend->buffer_map, buffer);
    table_put_view(device, view->type, slot, view->handle);
    return VK_SUCCESS;
}

void sets_drop_texels(struct device *device, struct texel_view *view)
{
    if (!view->handle)
        return;
    device->vk.DestroyBufferView(device->handle, view->handle, device->allocator);
    buffer_map_release(device, &device->backend->buffer_map, view->buffer);
}

/* Without null descriptors, a valid program reaches slot 0 only through an empty texel range, and out of bounds. */
static VkResult table_fill_first_slots(struct device *device)
{
    struct sets *sets = sets_of(device);
    if (device->features & FEATURE(nullDescriptor)) {
        sets_put_image(device, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, 0, &(VkDescriptorImageInfo){0});
        sets_put_image(device, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, 0, &(VkDescriptorImageInfo){0});
    } else {
        VkBufferViewCreateInfo info = {
            .sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
            .buffer = sets->base.buffer.handle,
            .format = VK_FORMAT_R32_UINT,
            .offset = sets->base.roots.sink_address - sets->base.buffer.address,
            .range = sizeof(uint32_t),
        };
        VkResult result = buffer_view_create(device, &info, &sets->empty_texels);
        if (result != VK_SUCCESS)
            return result;
    }
    table_put_view(device, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, 0, sets->empty_texels);
    table_put_view(device, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, 0, sets->empty_texels);
    return VK_SUCCESS;
}

VkResult sets_create_table(struct device *device)
{
    struct sets *sets = sets_of(device);
    VkResult result = table_create_layout(device);
    if (result != VK_SUCCESS)
        return result;
    VkDescriptorPoolSize sizes[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        sizes[i] = (VkDescriptorPoolSize){table_get_type(i), sets->base.table.capacities[i]};
    result = late_set_create(device, sets->base.layout.sets[SHIM_SET_TABLE], sizes, BINDING_COUNT, &sets->table_pool,
                             &sets->table);
    if (result != VK_SUCCESS)
        return DEVICE_FAIL(device, result,
                           "no memory for the descriptor table: the setting table_size lowers its size");
    result = table_init(device, &sets->base.table);
    return result == VK_SUCCESS ? table_fill_first_slots(device) : result;
}

void sets_destroy_table(struct device *device)
{
    device->vk.DestroyDescriptorPool(device->handle, sets_of(device)->table_pool, device->allocator);
    device->vk.DestroyBufferView(device->handle, sets_of(device)->empty_texels, device->allocator);
}
