/* Changes what the driver says about itself, as HEAPSHIM_PROBE asks. */
#define _POSIX_C_SOURCE 200809L
#include "feature_table.h"
#include "internal.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_WORDS 32
#define MAX_EXTENSIONS 512

struct limit {
    const char *name;
    VkStructureType structure_type;
    size_t offset;
};

#define CORE_LIMIT(name)                                                  \
    {                                                                     \
#name, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,            \
            offsetof(VkPhysicalDeviceProperties2, properties.limits.name) \
    }
#define DESCRIPTOR_BUFFER_LIMIT(name)                                              \
    {                                                                              \
#name, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT, \
            offsetof(VkPhysicalDeviceDescriptorBufferPropertiesEXT, name)          \
    }

/* All are of 32 bits. */
static const struct limit limits[] = {
    CORE_LIMIT(maxPushConstantsSize),
    CORE_LIMIT(maxSamplerAllocationCount),
    CORE_LIMIT(maxTexelBufferElements),
    CORE_LIMIT(maxBoundDescriptorSets),
    CORE_LIMIT(maxPerStageDescriptorSamplers),
    CORE_LIMIT(maxPerStageDescriptorSampledImages),
    CORE_LIMIT(maxPerStageDescriptorStorageImages),
    CORE_LIMIT(maxPerStageDescriptorInputAttachments),
    DESCRIPTOR_BUFFER_LIMIT(maxDescriptorBufferBindings),
    DESCRIPTOR_BUFFER_LIMIT(maxResourceDescriptorBufferBindings),
    DESCRIPTOR_BUFFER_LIMIT(maxSamplerDescriptorBufferBindings),
};
#define LIMIT_COUNT (sizeof(limits) / sizeof(limits[0]))

static uint32_t lowered_limits[LIMIT_COUNT]; /* 0: as the driver has it */
static const char *words[MAX_WORDS + 1];     /* those with a sign, then null */

static bool limit_parse(const char *word)
{
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        size_t length = strlen(limits[i].name);
        if (strncmp(word, limits[i].name, length) == 0 && word[length] == '=') {
            lowered_limits[i] = (uint32_t)strtoul(word + length + 1, NULL, 10);
            return true;
        }
    }
    return false;
}

void capabilities_configure(void)
{
    static char text[2048];
    const char *variable = getenv("HEAPSHIM_PROBE");
    snprintf(text, sizeof(text), "%s", variable ? variable : "");
    memset(lowered_limits, 0, sizeof(lowered_limits));
    size_t count = 0;
    char *position = NULL;
    for (char *word = strtok_r(text, " ", &position); word; word = strtok_r(NULL, " ", &position)) {
        if ((*word == '+' || *word == '-') && count < MAX_WORDS) {
            words[count++] = word;
        } else if (!limit_parse(word)) {
            fprintf(stderr, "HEAPSHIM_PROBE: cannot use \"%s\"\n", word);
            abort();
        }
    }
    words[count] = NULL;
}

/* '+' for pretended, '-' for hidden, or 0. */
static char sign_of(const char *name)
{
    for (const char **word = words; *word; word++) {
        if (strcmp(*word + 1, name) == 0)
            return **word;
    }
    return 0;
}

static VkBool32 *feature_in(const void *chain, const struct feature *feature)
{
    char *structure = (char *)chain_find(chain, feature->structure_type);
    return structure ? (VkBool32 *)(structure + feature->offset) : NULL;
}

static void probe_GetPhysicalDeviceFeatures2(VkPhysicalDevice physical_device, VkPhysicalDeviceFeatures2 *features)
{
    next.GetPhysicalDeviceFeatures2(physical_device, features);
    for (const struct feature *feature = feature_table; feature->name; feature++) {
        char sign = sign_of(feature->name);
        VkBool32 *value = sign ? feature_in(features, feature) : NULL;
        if (value)
            *value = sign == '+';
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
    for (size_t i = 0; i < LIMIT_COUNT; i++) {
        char *structure = (char *)chain_find(properties, limits[i].structure_type);
        if (structure && lowered_limits[i])
            memcpy(structure + limits[i].offset, &lowered_limits[i], sizeof(uint32_t));
    }
    VkPhysicalDevicePushConstantBankPropertiesNV *banks =
        (void *)chain_find(properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PUSH_CONSTANT_BANK_PROPERTIES_NV);
    if (banks && sign_of(VK_NV_PUSH_CONSTANT_BANK_EXTENSION_NAME) == '+')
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
    VkExtensionProperties list[MAX_EXTENSIONS + MAX_WORDS];
    uint32_t real_count = MAX_EXTENSIONS, total = 0;
    VkResult result = next.EnumerateDeviceExtensionProperties(physical_device, NULL, &real_count, list);
    if (result != VK_SUCCESS)
        return result;
    for (uint32_t i = 0; i < real_count; i++) {
        if (!sign_of(list[i].extensionName))
            list[total++] = list[i];
    }
    for (const char **word = words; *word; word++) {
        if (strncmp(*word, "+VK_", 4) == 0) {
            snprintf(list[total].extensionName, VK_MAX_EXTENSION_NAME_SIZE, "%s", *word + 1);
            list[total++].specVersion = 1;
        }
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
        if (value && *value && sign_of(feature->name) == '-')
            return VK_ERROR_FEATURE_NOT_PRESENT;
    }
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        char sign = sign_of(info->ppEnabledExtensionNames[i]);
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

const struct hook capability_hooks[] = {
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
