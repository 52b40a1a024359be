#include "backend/heap_layout.h"

#include "base/chain.h"

void heap_layout_describe(const struct device *device, struct heap_layout *layout)
{
    /* Lavapipe 25.0.7 writes past its state for each bit of VK_SHADER_STAGE_ALL that is not a stage. */
    layout->stages = VK_SHADER_STAGE_ALL_GRAPHICS | VK_SHADER_STAGE_COMPUTE_BIT;
    if (device->driver->extensions & (EXTENSION(EXT_mesh_shader) | EXTENSION(NV_mesh_shader)))
        layout->stages |= VK_SHADER_STAGE_TASK_BIT_EXT | VK_SHADER_STAGE_MESH_BIT_EXT;
    if (device->features & FEATURE(rayTracingPipeline))
        layout->stages |= RAY_TRACING_STAGES;
    bool roomy = device->driver->properties.limits.maxPushConstantsSize >= SHIM_PUSH_DATA_SIZE;
    layout->push_range =
        (VkPushConstantRange){VK_SHADER_STAGE_ALL, 0, roomy ? SHIM_PUSH_DATA_SIZE : SHIM_MIN_PUSH_CONSTANT_SIZE};
    layout->push_data_size = layout->push_range.size;
    layout->input_attachment_stride = (uint32_t)device->mode.properties.imageDescriptorSize;
}

static VkResult pipeline_layout_create(const struct device *device, const struct heap_layout *shared,
                                       const VkDescriptorSetLayout *sets, uint32_t count, VkPipelineLayout *layout)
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
        .pPushConstantRanges = &shared->push_range,
    };
    VkPipelineLayout created;
    VkResult result = device->vk.CreatePipelineLayout(device->handle, &info, device->allocator, &created);
    if (result == VK_SUCCESS)
        *layout = created;
    return result;
}

VkResult heap_layout_create_handle(const struct device *device, struct heap_layout *layout)
{
    return pipeline_layout_create(device, layout, layout->sets, layout->set_count, &layout->handle);
}

void heap_layout_finish(const struct device *device, struct heap_layout *layout)
{
    if (layout->handle)
        device->vk.DestroyPipelineLayout(device->handle, layout->handle, device->allocator);
    for (uint32_t set = 0; set < SHIM_SET_COUNT; set++) {
        if (layout->sets[set])
            device->vk.DestroyDescriptorSetLayout(device->handle, layout->sets[set], device->allocator);
    }
}

const VkDescriptorSetLayout *heap_layout_get_sets(const struct heap_layout *layout, const struct ycbcr_set *ycbcr,
                                                  uint32_t *count)
{
    *count = layout->set_count + (ycbcr != NULL);
    return ycbcr ? ycbcr->sets : layout->sets;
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

VkResult set_layout_create(const struct device *device, const VkDescriptorSetLayoutCreateInfo *info,
                           VkDescriptorSetLayout *layout)
{
    VkDescriptorSetLayout created;
    VkResult result = device->vk.CreateDescriptorSetLayout(device->handle, info, device->allocator, &created);
    if (result == VK_SUCCESS)
        *layout = created;
    return result;
}

/* ---- YCbCr sets ---- */

void ycbcr_set_describe_binding(struct ycbcr_set_description *description, uint32_t binding, VkSampler sampler,
                                VkShaderStageFlags stages)
{
    for (uint32_t slot = 0; slot < YCBCR_SLOTS; slot++)
        description->samplers[binding][slot] = sampler;
    description->bindings[binding] = (VkDescriptorSetLayoutBinding){
        binding, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, YCBCR_SLOTS, stages, description->samplers[binding]};
}

VkResult ycbcr_set_init(const struct device *device, const struct heap_layout *layout, struct ycbcr_set *set,
                        const VkDescriptorSetLayoutCreateInfo *info)
{
    memcpy(set->sets, layout->sets, layout->set_count * sizeof(set->sets[0]));
    VkResult result = set_layout_create(device, info, &set->sets[layout->set_count]);
    return result == VK_SUCCESS ? pipeline_layout_create(device, layout, set->sets, layout->set_count + 1, &set->handle)
                                : result;
}

void ycbcr_set_finish(const struct device *device, const struct heap_layout *layout, struct ycbcr_set *set)
{
    device->vk.DestroyPipelineLayout(device->handle, set->handle, device->allocator);
    device->vk.DestroyDescriptorSetLayout(device->handle, set->sets[layout->set_count], device->allocator);
}
