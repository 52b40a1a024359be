/* Behaves as drivers do that cannot run here. probe.h has a switch for each. */
#include "internal.h"

#include <string.h>

static bool latest_layout_is_variable;

void imitations_observe_layout(const VkDescriptorSetLayoutCreateInfo *info)
{
    if (!probe.omits_variable_bindings)
        return;
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    latest_layout_is_variable = flags && flags->bindingCount == 1 &&
                                (flags->pBindingFlags[0] & VK_DESCRIPTOR_BINDING_VARIABLE_DESCRIPTOR_COUNT_BIT);
}

static void probe_GetDescriptorSetLayoutSizeEXT(VkDevice device, VkDescriptorSetLayout layout, VkDeviceSize *size)
{
    next.GetDescriptorSetLayoutSizeEXT(device, layout, size);
    if (probe.omits_variable_bindings && latest_layout_is_variable)
        *size = 0;
}

static void probe_GetDescriptorEXT(VkDevice device, const VkDescriptorGetInfoEXT *info, size_t size, void *out)
{
    next.GetDescriptorEXT(device, info, size, out);
    /* Lavapipe does not read the last word. */
    const uint32_t mark = PROBE_UNIFORM_MARK;
    if (probe.marks_uniform_descriptors && info->type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER)
        memcpy((char *)out + size - sizeof(mark), &mark, sizeof(mark));
    if (probe.numbers_combined_descriptors && info->type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER) {
        for (size_t i = 0; i < size / sizeof(uint32_t); i++)
            memcpy((uint32_t *)out + i, &(uint32_t){PROBE_COMBINED_MARK + (uint32_t)i}, sizeof(uint32_t));
        probe.combined_descriptor_size = size;
    }
}

const struct hook imitation_hooks[] = {HOOK(GetDescriptorSetLayoutSizeEXT), HOOK(GetDescriptorEXT), {0}};
