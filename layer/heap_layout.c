#include "chain.h"
#include "device.h"
#include "target.h"

static VkDescriptorSetLayoutCreateInfo set_layout_describe(const VkDescriptorSetLayoutBinding *bindings, uint32_t count)
{
    return (VkDescriptorSetLayoutCreateInfo){
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
        .bindingCount = count,
        .pBindings = bindings,
    };
}

static VkResult set_layout_create_from(const struct device *device, const VkDescriptorSetLayoutCreateInfo *info,
                                       VkDescriptorSetLayout *layout, VkDeviceSize *size, VkDeviceSize *offsets)
{
    VkDescriptorSetLayout created;
    VkResult result = device->vk.CreateDescriptorSetLayout(device->handle, info, device->allocator, &created);
    if (result != VK_SUCCESS)
        return result;
    *layout = created;
    device->vk.GetDescriptorSetLayoutSizeEXT(device->handle, created, size);
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        offsets[i] = 0;
        if (info->pBindings[i].descriptorCount)
            device->vk.GetDescriptorSetLayoutBindingOffsetEXT(device->handle, created, info->pBindings[i].binding,
                                                              &offsets[i]);
    }
    return VK_SUCCESS;
}

VkResult set_layout_create(const struct device *device, const VkDescriptorSetLayoutBinding *bindings, uint32_t count,
                           VkDescriptorSetLayout *layout, VkDeviceSize *size, VkDeviceSize *offsets)
{
    VkDescriptorSetLayoutCreateInfo info = set_layout_describe(bindings, count);
    return set_layout_create_from(device, &info, layout, size, offsets);
}

VkResult pipeline_layout_create(const struct device *device, const VkDescriptorSetLayout *sets, uint32_t count,
                                VkPipelineLayout *layout)
{
    /* Only independent sets let a library with a YCbCr set link to one without. Shader objects cannot have them. */
    const uint64_t both = FEATURE(graphicsPipelineLibrary) | FEATURE(samplerYcbcrConversion);
    bool independent = (device->features & (both | FEATURE(shaderObject))) == both;
    VkPipelineLayoutCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
        .flags = independent ? VK_PIPELINE_LAYOUT_CREATE_INDEPENDENT_SETS_BIT_EXT : 0,
        .setLayoutCount = count,
        .pSetLayouts = sets,
        .pushConstantRangeCount = 1,
        .pPushConstantRanges = &device->layout.push_range,
    };
    VkPipelineLayout created;
    VkResult result = device->vk.CreatePipelineLayout(device->handle, &info, device->allocator, &created);
    if (result == VK_SUCCESS)
        *layout = created;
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
static VkResult heap_layout_try_direct_set(struct device *device, enum shim_set set, struct direct_array array)
{
    bool is_mutable = array.type_count > 1;
    VkDescriptorSetLayoutBinding binding = {
        .descriptorType = is_mutable ? VK_DESCRIPTOR_TYPE_MUTABLE_EXT : array.types[0],
        .descriptorCount = (uint32_t)(array.heap_size / array.stride),
        .stageFlags = set == SHIM_SET_DIRECT_INPUT_ATTACHMENTS ? VK_SHADER_STAGE_FRAGMENT_BIT : device->layout.stages,
    };
    VkMutableDescriptorTypeListEXT list = {array.type_count, array.types};
    VkMutableDescriptorTypeCreateInfoEXT lists = {VK_STRUCTURE_TYPE_MUTABLE_DESCRIPTOR_TYPE_CREATE_INFO_EXT, NULL, 1,
                                                  &list};
    /* A variable count lets the bound heap be shorter than the array. */
    VkDescriptorBindingFlags flag = VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT;
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, is_mutable ? &lists : NULL, 1, &flag};
    VkDescriptorSetLayoutCreateInfo info = set_layout_describe(&binding, 1);
    info.pNext = &flags;

    VkDescriptorSetLayoutSupport support = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_SUPPORT};
    device->vk.GetDescriptorSetLayoutSupport(device->handle, &info, &support);
    if (!support.supported)
        return VK_ERROR_FEATURE_NOT_PRESENT;

    VkDeviceSize size;
    VkDeviceSize offset = 0;
    VkResult result = set_layout_create_from(device, &info, &device->layout.sets[set], &size, &offset);
    if (result != VK_SUCCESS || (offset == 0 && size / binding.descriptorCount == array.stride))
        return result;
    device->vk.DestroyDescriptorSetLayout(device->handle, device->layout.sets[set], device->allocator);
    device->layout.sets[set] = VK_NULL_HANDLE;
    return VK_ERROR_FEATURE_NOT_PRESENT;
}

/* A mutable array has the stride of the other images, and so needs the fewest elements. Not all drivers allow input
 * attachments in one. */
static VkResult heap_layout_try_direct_input_attachments(struct device *device)
{
    static const VkDescriptorType types[] = {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, DIRECT_IMAGE_TYPES};
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *heap = &device->mode.properties;
    struct direct_array array = {types, ARRAY_LENGTH(types), heap->imageDescriptorSize, heap->maxResourceHeapSize};
    VkResult result = heap_layout_try_direct_set(device, SHIM_SET_DIRECT_INPUT_ATTACHMENTS, array);
    if (result == VK_ERROR_FEATURE_NOT_PRESENT) {
        array.type_count = 1;
        array.stride = device_get_descriptor_size(device, types[0]);
        array.heap_size = MIN(array.heap_size, array.stride * driver_get_descriptor_limit(device->driver, types[0]));
        result = heap_layout_try_direct_set(device, SHIM_SET_DIRECT_INPUT_ATTACHMENTS, array);
    }
    device->layout.input_attachment_stride = (uint32_t)array.stride;
    return result;
}

static VkResult heap_layout_try_direct_sets(struct device *device)
{
    static const VkDescriptorType samplers[] = {VK_DESCRIPTOR_TYPE_SAMPLER};
    static const VkDescriptorType images[] = {DIRECT_IMAGE_TYPES};
    static const VkDescriptorType buffers[] = {DIRECT_BUFFER_TYPES};
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *heap = &device->mode.properties;
    const struct direct_array arrays[] = {
        [SHIM_SET_DIRECT_SAMPLERS] = {samplers, 1, heap->samplerDescriptorSize, heap->maxSamplerHeapSize},
        [SHIM_SET_DIRECT_IMAGES] = {images, ARRAY_LENGTH(images), heap->imageDescriptorSize, heap->maxResourceHeapSize},
        [SHIM_SET_DIRECT_BUFFERS] = {buffers, ARRAY_LENGTH(buffers), heap->bufferDescriptorSize,
                                     heap->maxResourceHeapSize},
    };

    VkResult result = VK_SUCCESS;
    for (enum shim_set set = SHIM_SET_DIRECT_SAMPLERS; set < SHIM_SET_COUNT && result == VK_SUCCESS; set++) {
        if (!(set == SHIM_SET_DIRECT_SAMPLERS ? device->mode.direct_samplers : device->mode.direct_resources))
            continue;
        if (set != SHIM_SET_DIRECT_INPUT_ATTACHMENTS)
            result = heap_layout_try_direct_set(device, set, arrays[set]);
        else if (target_choose_input_attachments(device) == REWRITE_INPUT_ATTACHMENTS_INDEXED)
            result = heap_layout_try_direct_input_attachments(device);
        else
            continue;
        device->layout.set_count = set + 1;
    }
    return result;
}

static VkResult heap_layout_create_own_sets(struct device *device)
{
    const VkDescriptorSetLayoutBinding root[SHIM_ROOT_BINDING_COUNT] = {
        {SHIM_ROOT_RECORD, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, device->layout.stages, NULL},
        {SHIM_ROOT_RESOURCE_HEAP, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, device->layout.stages, NULL},
        {SHIM_ROOT_SAMPLER_HEAP, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, 1, device->layout.stages, NULL},
    };
    struct heap_layout *layout = &device->layout;
    VkResult result = set_layout_create(device, root, SHIM_ROOT_BINDING_COUNT, &layout->sets[SHIM_SET_ROOT],
                                        &layout->root_size, layout->root_offsets);
    if (result != VK_SUCCESS)
        return result;

    VkDescriptorSetLayoutBinding table[SHIM_TABLE_BINDING_COUNT];
    table_choose_bindings(device, table);
    layout->set_count = SHIM_SET_TABLE + 1;
    return set_layout_create(device, table, SHIM_TABLE_BINDING_COUNT, &layout->sets[SHIM_SET_TABLE],
                             &device->table.size, device->table.offsets);
}

VkResult heap_layout_init(struct device *device)
{
    struct heap_layout *layout = &device->layout;
    /* Lavapipe 25.0.7 writes past its state for each bit of VK_SHADER_STAGE_ALL that is not a stage. */
    layout->stages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT;
    if (device->driver->extensions & (EXTENSION(EXT_mesh_shader) | EXTENSION(NV_mesh_shader)))
        layout->stages |= VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
    if (device->features & FEATURE(rayTracingPipeline))
        layout->stages |= RAY_TRACING_STAGES;
    bool roomy = device->driver->properties.limits.maxPushConstantsSize >= SHIM_PUSH_DATA_SIZE;
    layout->push_range =
        (VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, roomy ? SHIM_PUSH_DATA_SIZE : SHIM_MIN_PUSH_CONSTANT_SIZE};
    layout->input_attachment_stride = (uint32_t)device->mode.properties.imageDescriptorSize;

    VkResult result = heap_layout_create_own_sets(device);
    if (result == VK_SUCCESS)
        result = heap_layout_try_direct_sets(device);

    for (uint32_t set = 0; set < layout->set_count && result == VK_SUCCESS; set++) {
        VkDeviceSize size;
        if (!layout->sets[set])
            result = set_layout_create(device, NULL, 0, &layout->sets[set], &size, NULL);
    }
    return result == VK_SUCCESS ? pipeline_layout_create(device, layout->sets, layout->set_count, &layout->handle)
                                : result;
}

void heap_layout_finish(struct device *device)
{
    if (device->layout.handle)
        device->vk.DestroyPipelineLayout(device->handle, device->layout.handle, device->allocator);
    for (uint32_t set = 0; set < SHIM_SET_COUNT; set++) {
        if (device->layout.sets[set])
            device->vk.DestroyDescriptorSetLayout(device->handle, device->layout.sets[set], device->allocator);
    }
    device->layout = (struct heap_layout){0};
}

const VkDescriptorSetLayout *heap_layout_get_sets(const struct device *device, const struct ycbcr_layout *ycbcr,
                                                  uint32_t *count)
{
    *count = device->layout.set_count + (ycbcr != NULL);
    return ycbcr ? ycbcr->sets : device->layout.sets;
}

VkResult heap_layout_check_bank(const struct device *device, const void *chain, const char *user)
{
    const VkPushConstantBankInfoNV *info = chain_find(chain, VK_STRUCTURE_TYPE_PUSH_CONSTANT_BANK_INFO_NV);
    if (!info || info->bank == 0)
        return VK_SUCCESS;
    return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                       "%s uses bank %u of VK_NV_push_constant_bank: emulated heaps have only bank 0", user,
                       info->bank);
}
