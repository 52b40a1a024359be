/* The set layouts: the root set, the table, and direct mode's arrays over the heaps. */
#include "backend/buffers/buffers.h"

VkDescriptorSetLayoutCreateInfo buffers_describe_set(const VkDescriptorSetLayoutBinding *bindings, uint32_t count)
{
    return (VkDescriptorSetLayoutCreateInfo){
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
        .bindingCount = count,
        .pBindings = bindings,
    };
}

VkDeviceSize buffers_measure_set(const struct device *device, const VkDescriptorSetLayoutCreateInfo *info,
                                 VkDescriptorSetLayout layout, VkDeviceSize *offsets)
{
    VkDeviceSize size;
    device->vk.GetDescriptorSetLayoutSizeEXT(device->handle, layout, &size);
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        offsets[i] = 0;
        if (info->pBindings[i].descriptorCount)
            device->vk.GetDescriptorSetLayoutBindingOffsetEXT(device->handle, layout, info->pBindings[i].binding,
                                                              &offsets[i]);
    }
    return size;
}

static VkResult layout_create_set(struct device *device, enum shim_set set, const VkDescriptorSetLayoutCreateInfo *info,
                                  VkDeviceSize *size, VkDeviceSize *offsets)
{
    VkDescriptorSetLayout *layout = &device->backend->layout.sets[set];
    VkResult result = set_layout_create(device, info, layout);
    if (result == VK_SUCCESS)
        *size = buffers_measure_set(device, info, *layout, offsets);
    return result;
}

/* One array over a whole heap: mutable if it has several types. */
struct direct_array {
    const VkDescriptorType *types;
    uint32_t type_count;
    VkDeviceSize stride;
    VkDeviceSize heap_size;
};

/* Gives VK_ERROR_FEATURE_NOT_PRESENT if the driver cannot lay the array over the heap. */
static VkResult layout_try_direct_set(struct device *device, enum shim_set set, struct direct_array array)
{
    bool is_mutable = array.type_count > 1;
    VkDescriptorSetLayoutBinding binding = {
        .descriptorType = is_mutable ? VK_DESCRIPTOR_TYPE_MUTABLE_EXT : array.types[0],
        .descriptorCount = (uint32_t)(array.heap_size / array.stride),
        .stageFlags =
            set == SHIM_SET_DIRECT_INPUT_ATTACHMENTS ? VK_SHADER_STAGE_FRAGMENT_BIT : device->backend->layout.stages,
    };
    VkMutableDescriptorTypeListEXT list = {array.type_count, array.types};
    VkMutableDescriptorTypeCreateInfoEXT lists = {VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, NULL, 1,
                                                  &list};
    /* A variable count lets the bound heap be shorter than the array. */
    VkDescriptorBindingFlags flag = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, is_mutable ? &lists : NULL, 1, &flag};
    VkDescriptorSetLayoutCreateInfo info = buffers_describe_set(&binding, 1);
    info.pNext = &flags;

    VkDescriptorSetLayoutSupport support = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT};
    device->vk.GetDescriptorSetLayoutSupport(device->handle, &info, &support);
    if (!support.supported)
        return VK_ERROR_FEATURE_NOT_PRESENT;

    VkDeviceSize size = 0;
    VkDeviceSize offset = 0;
    VkResult result = layout_create_set(device, set, &info, &size, &offset);
    if (result == VK_SUCCESS && size == 0 &&
        device->physical->instance->settings.descriptor_layout != SETTINGS_LAYOUT_0_1) {
        /* AMD's own driver leaves a variable binding out of the size, and so must be asked about a fixed one. */
        flag = 0;
        device->backend->layout_variant = LAYOUT_VARIANT_MEASURED_AS_FIXED;
        VkDescriptorSetLayout fixed = VK_NULL_HANDLE;
        result = set_layout_create(device, &info, &fixed);
        if (result == VK_SUCCESS)
            size = buffers_measure_set(device, &info, fixed, &offset);
        device->vk.DestroyDescriptorSetLayout(device->handle, fixed, device->allocator);
    }
    if (result != VK_SUCCESS || (offset == 0 && size / binding.descriptorCount == array.stride))
        return result;
    device->vk.DestroyDescriptorSetLayout(device->handle, device->backend->layout.sets[set], device->allocator);
    device->backend->layout.sets[set] = VK_NULL_HANDLE;
    return VK_ERROR_FEATURE_NOT_PRESENT;
}

/* A mutable array has the stride of the other images, and so needs the fewest elements. Not all drivers allow input
 * attachments in one. */
static VkResult layout_try_direct_input_attachments(struct device *device)
{
    static const VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, DIRECT_IMAGE_TYPES};
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *heap = &device->mode.properties;
    struct direct_array array = {types, ARRAY_LENGTH(types), heap->imageDescriptorSize, heap->maxResourceHeapSize};
    VkResult result = layout_try_direct_set(device, SHIM_SET_DIRECT_INPUT_ATTACHMENTS, array);
    if (result == VK_ERROR_FEATURE_NOT_PRESENT) {
        array.type_count = 1;
        array.stride = buffers_get_descriptor_size(device, types[0]);
        array.heap_size = MIN(array.heap_size, array.stride * driver_get_descriptor_limit(device->driver, types[0]));
        result = layout_try_direct_set(device, SHIM_SET_DIRECT_INPUT_ATTACHMENTS, array);
    }
    device->backend->layout.input_attachment_stride = (uint32_t)array.stride;
    return result;
}

static VkResult layout_try_direct_sets(struct device *device)
{
    static const VkDescriptorType samplers[] = {VK_DESCRIPTOR_TYPE_SAMPLER};
    static const VkDescriptorType images[] = {DIRECT_IMAGE_TYPES};
    static const VkDescriptorType buffers[] = {DIRECT_BUFFER_TYPES};
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *heap = &device->mode.properties;
    const struct direct_array arrays[] = {
        [SHIM_SET_DIRECT_SAMPLERS] = {samplers, 1, buffers_get_descriptor_size(device, samplers[0]),
                                      heap->maxSamplerHeapSize},
        [SHIM_SET_DIRECT_IMAGES] = {images, ARRAY_LENGTH(images), heap->imageDescriptorSize, heap->maxResourceHeapSize},
        [SHIM_SET_DIRECT_BUFFERS] = {buffers, ARRAY_LENGTH(buffers), mode_get_buffer_stride(&device->mode),
                                     heap->maxResourceHeapSize},
    };

    VkResult result = VK_SUCCESS;
    for (enum shim_set set = SHIM_SET_DIRECT_SAMPLERS; set < SHIM_SET_COUNT && result == VK_SUCCESS; set++) {
        if (!(set == SHIM_SET_DIRECT_SAMPLERS ? device->mode.direct_samplers : device->mode.direct_resources))
            continue;
        if (set != SHIM_SET_DIRECT_INPUT_ATTACHMENTS)
            result = layout_try_direct_set(device, set, arrays[set]);
        else if (device->mode.input_attachments == REWRITE_INPUT_ATTACHMENTS_INDEXED)
            result = layout_try_direct_input_attachments(device);
        else
            continue;
        device->backend->layout.set_count = set + 1;
    }
    return result;
}

static void layout_size_table(struct device *device)
{
    const struct mode *mode = &device->mode;
    struct table_limits limits = {
        .total = device->driver->properties.limits.maxPerStageResources,
        .bytes = MIN(buffers_get_budget(device) / 8 * 5, table_get_budget(device, UINT64_MAX)),
    };
    for (uint32_t i = 0; i < SHIM_TABLE_BINDING_COUNT; i++) {
        VkDescriptorType type = table_get_type(i);
        bool is_elsewhere = mode->direct_resources && i != SHIM_TABLE_SAMPLERS;
        if (i == SHIM_TABLE_INPUT_ATTACHMENTS && mode->input_attachments != REWRITE_INPUT_ATTACHMENTS_INDEXED)
            is_elsewhere = !mode_binds_attachments(mode) || mode->attachment_bindings;
        limits.sizes[i] = buffers_get_descriptor_size(device, type);
        limits.counts[i] =
            is_elsewhere ? 0 : table_choose_share(device, i, driver_get_descriptor_limit(device->driver, type));
    }
    uint32_t *samplers = &limits.counts[SHIM_TABLE_SAMPLERS];
    VkDeviceSize reach = device->driver->descriptor_buffer.maxSamplerDescriptorBufferRange;
    *samplers = (uint32_t)MIN(*samplers, reach / limits.sizes[SHIM_TABLE_SAMPLERS]) / (mode->direct_samplers ? 2 : 1);
    table_set_capacities(&device->backend->table, &limits, mode->direct_samplers);
}

static VkResult layout_create_own_sets(struct device *device)
{
    struct buffers *buffers = buffers_of(device);
    struct heap_layout *layout = &device->backend->layout;
    VkDescriptorSetLayoutBinding root[MAX_ROOT_BINDINGS];
    VkDescriptorSetLayoutCreateInfo info = buffers_describe_set(root, root_describe_bindings(device, root));
    VkResult result = layout_create_set(device, SHIM_SET_ROOT, &info, &buffers->root_size, buffers->root_offsets);
    if (result != VK_SUCCESS)
        return result;

    VkDescriptorSetLayoutBinding table[SHIM_TABLE_BINDING_COUNT];
    layout_size_table(device);
    table_describe_bindings(&device->backend->table, layout->stages, table);
    layout->set_count = SHIM_SET_TABLE + 1;
    info = buffers_describe_set(table, SHIM_TABLE_BINDING_COUNT);
    return layout_create_set(device, SHIM_SET_TABLE, &info, &buffers->table_size, buffers->table_offsets);
}

VkResult buffers_create_layout(struct device *device)
{
    struct heap_layout *layout = &device->backend->layout;
    VkResult result = layout_create_own_sets(device);
    if (result == VK_SUCCESS)
        result = layout_try_direct_sets(device);

    VkDescriptorSetLayoutCreateInfo empty = buffers_describe_set(NULL, 0);
    for (uint32_t set = 0; set < layout->set_count && result == VK_SUCCESS; set++) {
        if (!layout->sets[set])
            result = set_layout_create(device, &empty, &layout->sets[set]);
    }
    return result == VK_SUCCESS ? heap_layout_create_handle(device, layout) : result;
}
