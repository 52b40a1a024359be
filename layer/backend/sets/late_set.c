/* Making descriptor sets, and above all those that the layer writes while they are bound. */
#include "backend/sets/sets.h"

_Static_assert(SHIM_TABLE_BINDING_COUNT <= YCBCR_MAX_SAMPLERS, "a late set's flags must cover the table");

static VkDescriptorBindingFlags binding_choose_flags(const struct device *device, VkDescriptorType type)
{
    const VkDescriptorBindingFlags unused_may_change =
        VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT | VK_DESCRIPTOR_BINDING_UPDATE_UNUSED_WHILE_PENDING_BIT;
    /* Without the feature, a free slot may still be filled at any time. Vulkan then promises the new descriptor only to
     * later binds, but the drivers in question read a set when it is executed. */
    bool is_texel = type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER;
    if (is_texel && (FEATURES_FOR_LATE_TEXEL_BUFFERS & ~device->features))
        return unused_may_change;
    return unused_may_change | VK_DESCRIPTOR_BINDING_UPDATE_AFTER_BIND_BIT;
}

void late_set_describe(const struct device *device, struct late_set_layout *layout,
                       const VkDescriptorSetLayoutBinding *bindings, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        layout->flags[i] = binding_choose_flags(device, bindings[i].descriptorType);
    layout->flags_info = (VkDescriptorSetLayoutBindingFlagsCreateInfo){
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, count, layout->flags};
    layout->info = (VkDescriptorSetLayoutCreateInfo){
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
        .pNext = &layout->flags_info,
        .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_UPDATE_AFTER_BIND_POOL_BIT,
        .bindingCount = count,
        .pBindings = bindings,
    };
}

/* The application's command can return none of the errors that pools have. */
static VkResult pool_translate_result(VkResult result)
{
    return result == VK_SUCCESS || result == VK_ERROR_OUT_OF_HOST_MEMORY ? result : VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

VkResult sets_create_pool(const struct device *device, const VkDescriptorPoolCreateInfo *info, VkDescriptorPool *pool)
{
    VkDescriptorPool created;
    VkResult result = device->vk.CreateDescriptorPool(device->handle, info, device->allocator, &created);
    if (result == VK_SUCCESS)
        *pool = created;
    return pool_translate_result(result);
}

VkResult sets_allocate(const struct device *device, VkDescriptorPool pool, VkDescriptorSetLayout layout,
                       VkDescriptorSet *set)
{
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, pool, 1, &layout};
    VkDescriptorSet allocated;
    VkResult result = device->vk.AllocateDescriptorSets(device->handle, &info, &allocated);
    if (result == VK_SUCCESS)
        *set = allocated;
    return pool_translate_result(result);
}

VkResult late_set_create(const struct device *device, VkDescriptorSetLayout layout, const VkDescriptorPoolSize *sizes,
                         uint32_t size_count, VkDescriptorPool *pool, VkDescriptorSet *set)
{
    VkDescriptorPoolCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,
        .flags = VK_DESCRIPTOR_POOL_CREATE_UPDATE_AFTER_BIND_BIT,
        .maxSets = 1,
        .poolSizeCount = size_count,
        .pPoolSizes = sizes,
    };
    VkResult result = sets_create_pool(device, &info, pool);
    return result == VK_SUCCESS ? sets_allocate(device, *pool, layout, set) : result;
}
