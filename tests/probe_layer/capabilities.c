/* Changes what the driver says about itself, as HEAPSHIM_PROBE asks. */
#include "description.h"
#include "feature_table.h"
#include "internal.h"

#include <stdio.h>
#include <string.h>

#define MAX_EXTENSIONS 512

static VkBool32 *feature_in(const void *chain, const struct feature *feature)
{
    char *structure = (char *)chain_find(chain, feature->structure_type);
    return structure ? (VkBool32 *)(structure + feature->offset) : NULL;
}

static void probe_GetPhysicalDeviceFeatures2(VkPhysicalDevice physical_device, VkPhysicalDeviceFeatures2 *features)
{
    next.GetPhysicalDeviceFeatures2(physical_device, features);
    for (const struct feature *feature = feature_table; feature->name; feature++) {
        VkBool32 *value = feature_in(features, feature);
        if (value && description_get_sign(feature->name))
            *value = description_get_sign(feature->name) == '+';
    }
}

static void probe_GetPhysicalDeviceFeatures(VkPhysicalDevice physical_device, VkPhysicalDeviceFeatures *features)
{
    VkPhysicalDeviceFeatures2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2};
    probe_GetPhysicalDeviceFeatures2(physical_device, &head);
    *features = head.features;
}

static void probe_GetPhysicalDeviceProperties2(VkPhysicalDevice physical_device,
                                               VkPhysicalDeviceProperties2 *properties)
{
    next.GetPhysicalDeviceProperties2(physical_device, properties);
    description_apply_properties(properties);
    VkPhysicalDevicePushConstantBankPropertiesNV *banks =
        (void *)chain_find(properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PUSH_CONSTANT_BANK_PROPERTIES_NV);
    if (banks && description_get_sign(VK_NV_PUSH_CONSTANT_BANK_EXTENSION_NAME) == '+')
        *banks = (VkPhysicalDevicePushConstantBankPropertiesNV){banks->sType, banks->pNext, 4, 4, 4, 4};
}

static void probe_GetPhysicalDeviceProperties(VkPhysicalDevice physical_device, VkPhysicalDeviceProperties *properties)
{
    VkPhysicalDeviceProperties2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    probe_GetPhysicalDeviceProperties2(physical_device, &head);
    *properties = head.properties;
}

static VkResult probe_EnumerateDeviceExtensionProperties(VkPhysicalDevice physical_device, const char *layer,
                                                         uint32_t *count, VkExtensionProperties *properties)
{
    if (layer)
        return next.EnumerateDeviceExtensionProperties(physical_device, layer, count, properties);
    VkExtensionProperties list[2 * MAX_EXTENSIONS];
    uint32_t real_count = MAX_EXTENSIONS, total = 0;
    VkResult result = next.EnumerateDeviceExtensionProperties(physical_device, NULL, &real_count, list);
    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < real_count; i++) {
        if (!description_get_sign(list[i].extensionName))
            list[total++] = list[i];
    }
    uint32_t position = 0;
    for (const char *name; total < 2 * MAX_EXTENSIONS && (name = description_next_extension(&position));) {
        snprintf(list[total].extensionName, VK_MAX_EXTENSION_NAME_SIZE, "%s", name);
        list[total++].specVersion = 1;
    }
    if (!properties || *count > total)
        *count = total;
    if (properties)
        memcpy(properties, list, *count * sizeof(*list));
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

VkResult capabilities_filter_device(VkDeviceCreateInfo *info, const char **extension_storage)
{
    VkPhysicalDeviceFeatures2 base = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                      .pNext = (void *)info->pNext};
    if (info->pEnabledFeatures)
        base.features = *info->pEnabledFeatures;
    for (const struct feature *feature = feature_table; feature->name; feature++) {
        const VkBool32 *value = feature_in(info->pEnabledFeatures ? &base : info->pNext, feature);
        if (value && *value && description_get_sign(feature->name) == '-')
            return VK_ERROR_FEATURE_NOT_PRESENT;
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        char sign = description_get_sign(info->ppEnabledExtensionNames[i]);
        if (sign == '-')
            return VK_ERROR_EXTENSION_NOT_PRESENT;
        if (!sign)
            extension_storage[count++] = info->ppEnabledExtensionNames[i];
    }
    info->enabledExtensionCount = count;
    info->ppEnabledExtensionNames = extension_storage;
    return VK_SUCCESS;
}

static void probe_GetDescriptorSetLayoutSupport(VkDevice device, const VkDescriptorSetLayoutCreateInfo *info,
                                                VkDescriptorSetLayoutSupport *support)
{
    next.GetDescriptorSetLayoutSupport(device, info, support);
    support->supported &= !probe.refuses_queried_set_layouts;
}

/* Once the instance's version is lowered, the loader complains that the driver lacks this. */
static VkResult probe_GetPhysicalDeviceToolProperties(VkPhysicalDevice physical_device, uint32_t *count,
                                                      VkPhysicalDeviceToolProperties *tools)
{
    if (description_limit_version(VK_API_VERSION_1_3) == VK_API_VERSION_1_3)
        return next.GetPhysicalDeviceToolPropertiesEXT(physical_device, count, tools);
    *count = 0;
    return VK_SUCCESS;
}

const struct hook capability_hooks[] = {
    HOOK(GetPhysicalDeviceToolProperties),
    HOOK_ALIAS(GetPhysicalDeviceToolProperties, EXT),
    HOOK(GetDescriptorSetLayoutSupport),
    HOOK(GetPhysicalDeviceFeatures),
    HOOK(GetPhysicalDeviceFeatures2),
    HOOK_ALIAS(GetPhysicalDeviceFeatures2, KHR),
    HOOK(GetPhysicalDeviceProperties),
    HOOK(GetPhysicalDeviceProperties2),
    HOOK_ALIAS(GetPhysicalDeviceProperties2, KHR),
    HOOK(EnumerateDeviceExtensionProperties),
    {0},
};
