/* Turns the names in gpu_options.needs into a VkDeviceCreateInfo. */
#define _POSIX_C_SOURCE 200809L
#include "feature_table.h"
#include "gpu.h"

#include <stdio.h>
#include <string.h>

#define NAMES_SIZE 4096
#define MAX_EXTENSIONS 64

void gpu_query_features(struct gpu *gpu, void *structure)
{
    VkPhysicalDeviceFeatures2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = structure};
    bool is_head = ((VkBaseOutStructure *)structure)->sType == head.sType;
    gpu->vk.GetPhysicalDeviceFeatures2(gpu->physical_device, is_head ? structure : &head);
}

void gpu_query_properties(struct gpu *gpu, void *structure)
{
    VkPhysicalDeviceProperties2 head = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = structure};
    gpu->vk.GetPhysicalDeviceProperties2(gpu->physical_device, &head);
}

uint32_t gpu_count_extension(struct gpu *gpu, const char *name)
{
    uint32_t count = 0, matches = 0;
    CHECK_VK(gpu->vk.EnumerateDeviceExtensionProperties(gpu->physical_device, NULL, &count, NULL));
    VkExtensionProperties *list = gpu_allocate(gpu, count * sizeof(*list));
    CHECK_VK(gpu->vk.EnumerateDeviceExtensionProperties(gpu->physical_device, NULL, &count, list));
    for (uint32_t i = 0; i < count; i++)
        matches += strcmp(list[i].extensionName, name) == 0;
    return matches;
}

bool gpu_has(const struct gpu *gpu, const char *name)
{
    char padded[VK_MAX_EXTENSION_NAME_SIZE];
    snprintf(padded, sizeof(padded), " %s ", name);
    return strstr(gpu->enabled, padded) != NULL;
}

static const struct feature *feature_find(const struct gpu *gpu, const char *name)
{
    bool known = false;
    for (const struct feature *feature = feature_table; feature->name; feature++) {
        if (strcmp(feature->name, name) != 0)
            continue;
        known = true;
        if (feature->extension ? gpu_has(gpu, feature->extension) : gpu->options.api_version >= feature->version)
            return feature;
    }
    if (!known)
        FAIL("Vulkan has no feature called %s", name);
    return NULL;
}

static VkBaseOutStructure *structure_create(struct gpu *gpu, const struct feature *feature)
{
    VkBaseOutStructure *structure = gpu_allocate(gpu, feature->structure_size);
    structure->sType = feature->structure_type;
    return structure;
}

static bool feature_enable(struct gpu *gpu, const char *name)
{
    const struct feature *feature = feature_find(gpu, name);
    if (!feature)
        return false;
    VkBaseOutStructure *supported = structure_create(gpu, feature);
    gpu_query_features(gpu, supported);
    if (!*(VkBool32 *)((char *)supported + feature->offset))
        return false;

    VkBaseOutStructure *structure = (VkBaseOutStructure *)gpu->device_info.pNext;
    while (structure && structure->sType != feature->structure_type)
        structure = structure->pNext;
    if (!structure) {
        structure = structure_create(gpu, feature);
        structure->pNext = (VkBaseOutStructure *)gpu->device_info.pNext;
        gpu->device_info.pNext = structure;
    }
    *(VkBool32 *)((char *)structure + feature->offset) = VK_TRUE;
    return true;
}

static bool extension_enable(struct gpu *gpu, const char **extensions, const char *name)
{
    if (!gpu_count_extension(gpu, name))
        return false;
    CHECK_BELOW(gpu->device_info.enabledExtensionCount, MAX_EXTENSIONS);
    extensions[gpu->device_info.enabledExtensionCount++] = name;
    return true;
}

/* The default features. In versions that lack them, their extensions come first, with those that they depend on. */
static const char *defaults_for_flags(struct gpu *gpu)
{
    uint32_t version = gpu->options.api_version;
    if (gpu->options.no_wide_flags)
        return "";
    if (version >= VK_API_VERSION_1_4)
        return "synchronization2 dynamicRendering maintenance5";
    if (version >= VK_API_VERSION_1_3)
        return "VK_KHR_maintenance5 synchronization2 dynamicRendering maintenance5";
    if (!gpu_count_extension(gpu, VK_KHR_DYNAMIC_RENDERING_EXTENSION_NAME))
        return "VK_KHR_extended_flags extendedFlags";
    return "VK_KHR_create_renderpass2 VK_KHR_depth_stencil_resolve VK_KHR_dynamic_rendering VK_KHR_maintenance5 "
           "VK_KHR_synchronization2 synchronization2 dynamicRendering maintenance5";
}

void gpu_choose_features(struct gpu *gpu)
{
    static const float priority = 1;
    static const VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const char **extensions = gpu_allocate(gpu, MAX_EXTENSIONS * sizeof(*extensions));
    gpu->device_info = (VkDeviceCreateInfo){.sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                            .queueCreateInfoCount = 1,
                                            .pQueueCreateInfos = &queue,
                                            .ppEnabledExtensionNames = extensions};
    const struct gpu_options *options = &gpu->options;
    if (options->api_version < VK_API_VERSION_1_2 &&
        !gpu_count_extension(gpu, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME))
        test_skip("the driver has buffer addresses only from Vulkan 1.2 on");
    char *names = gpu_allocate(gpu, NAMES_SIZE), *enabled = gpu_allocate(gpu, NAMES_SIZE), *position = NULL;
    int defaults_length =
        snprintf(names, NAMES_SIZE, "%s %s bufferDeviceAddress %s %s ", defaults_for_flags(gpu),
                 options->api_version < VK_API_VERSION_1_2 ? VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME : "",
                 options->no_heaps ? "" : "VK_EXT_descriptor_heap descriptorHeap",
                 options->no_untyped_pointers ? "" : "VK_KHR_shader_untyped_pointers shaderUntypedPointers");
    snprintf(names + defaults_length, NAMES_SIZE - defaults_length, "%s", options->needs ? options->needs : "");
    gpu->enabled = enabled;
    *enabled++ = ' ';

    for (char *name = strtok_r(names, " ", &position); name; name = strtok_r(NULL, " ", &position)) {
        char *optional = strchr(name, '?');
        if (optional)
            *optional = 0;
        if (gpu_has(gpu, name))
            continue;
        if (strncmp(name, "VK_", 3) == 0 ? extension_enable(gpu, extensions, name) : feature_enable(gpu, name))
            enabled += sprintf(enabled, "%s ", name);
        else if (name < names + defaults_length) /* a skip here would hide a layer that failed to load */
            FAIL("the device lacks %s", name);
        else if (!optional)
            test_skip("the driver lacks %s", name);
    }
}
