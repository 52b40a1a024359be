#include "gpu/driver.h"

#include "base/util.h"
#include "gpu/quirks.h"

static void driver_query_properties(struct driver *driver, struct instance *instance, VkPhysicalDevice handle)
{
    VkPhysicalDeviceDriverProperties identity = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceCustomBorderColorPropertiesEXT border = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_PROPERTIES_EXT};
    VkPhysicalDeviceDeviceGeneratedCommandsPropertiesEXT generated = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DEVICE_GENERATED_COMMANDS_PROPERTIES_EXT};
    VkPhysicalDeviceRobustness2PropertiesEXT robustness = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_PROPERTIES_EXT};
    VkPhysicalDeviceSubgroupProperties subgroup = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SUBGROUP_PROPERTIES};
    driver->descriptor_buffer.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT;
    driver->indexing.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_INDEXING_PROPERTIES;

    const struct {
        uint64_t extension;
        void *structure;
    } queries[] = {
        {EXTENSION(KHR_driver_properties), &identity},
        {EXTENSION(EXT_custom_border_color), &border},
        {EXTENSION(EXT_robustness2), &robustness},
        {EXTENSION(EXT_device_generated_commands), &generated},
        {EXTENSION(EXT_descriptor_buffer), &driver->descriptor_buffer},
        {EXTENSION(EXT_descriptor_indexing), &driver->indexing},
    };
    for (uint32_t i = 0; i < ARRAY_LENGTH(queries); i++) {
        VkPhysicalDeviceProperties2 query = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                             .pNext = queries[i].structure};
        if (driver->extensions & queries[i].extension)
            instance->vk.GetPhysicalDeviceProperties2(handle, &query);
    }
    if (driver->api_version >= VK_API_VERSION_1_1)
        instance->vk.GetPhysicalDeviceProperties2(
            handle, &(VkPhysicalDeviceProperties2){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                                   .pNext = &subgroup});
    driver->id = identity.driverID;
    driver->uniform_check_alignment = (uint32_t)robustness.robustUniformBufferAccessSizeAlignment;
    driver->has_quads = subgroup.supportedOperations & VK_SUBGROUP_FEATURE_QUAD_BIT &&
                        subgroup.supportedStages & VK_SHADER_STAGE_FRAGMENT_BIT &&
                        subgroup.supportedStages & VK_SHADER_STAGE_COMPUTE_BIT;
    driver->max_custom_border_colors = border.maxCustomBorderColorSamplers;
    driver->generated_command_stages = generated.supportedIndirectCommandsShaderStages;
}

/* Mesa sorts its list, and the loader appends what only the manifest has. */
static bool list_has_heaps_in_order(const VkExtensionProperties *list, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(list[i].extensionName, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME) == 0)
            return true;
        if (strcmp(list[i].extensionName, VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME) == 0)
            return false;
    }
    return false;
}

static VkResult driver_query_extensions(struct driver *driver, struct instance *instance, VkPhysicalDevice handle)
{
    struct workspace workspace;
    workspace_init(&workspace, instance->allocator);
    VkExtensionProperties *list = NULL;
    uint32_t count = 0;
    VkResult result = extensions_enumerate(instance, handle, &workspace, 0, &list, &count);
    if (result == VK_SUCCESS) {
        driver->extensions = extensions_find_listed(list, count, driver->api_version);
        driver->lists_addresses = extensions_find_listed(list, count, 0) & EXTENSION(KHR_buffer_device_address);
        driver->lists_heaps_in_order = list_has_heaps_in_order(list, count);
        known_values_init(&driver->known_values, driver->properties.apiVersion, list, count);
    }
    workspace_finish(&workspace);
    return result;
}

/* Where RenderDoc 1.24 cannot capture device addresses, it refuses the feature, and says so only in this structure. */
static bool driver_withholds_addresses(const struct driver *driver, struct instance *instance, VkPhysicalDevice handle)
{
    if (driver->api_version < VK_API_VERSION_1_2)
        return false;
    VkPhysicalDeviceVulkan12Features core = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES};
    VkPhysicalDeviceFeatures2 query = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = &core};
    instance->vk.GetPhysicalDeviceFeatures2(handle, &query);
    return !core.bufferDeviceAddress;
}

/* The loader adds the manifest's extensions to the driver's list, so only features tell what is native. */
static void driver_query_features(struct driver *driver, struct instance *instance, VkPhysicalDevice handle)
{
    uint64_t asked = driver->extensions;
    /* Without what heaps depend on, it has no heaps. */
    if (quirk_applies(driver, QUIRK_WARNS_OF_UNKNOWN_STRUCTURES) && !(asked & WIDE_FLAG_EXTENSIONS))
        asked &= ~(EXTENSION(EXT_descriptor_heap) | EXTENSION(KHR_shader_untyped_pointers));
    if (quirk_applies(driver, QUIRK_REPORTS_HIDDEN_HEAPS) && !driver->lists_heaps_in_order)
        asked &= ~EXTENSION(EXT_descriptor_heap);
    driver->features = features_query(instance, handle, asked);
    if (driver_withholds_addresses(driver, instance, handle))
        driver->features &= ~FEATURE(bufferDeviceAddress);
}

VkResult driver_query(struct driver *driver, struct instance *instance, VkPhysicalDevice handle)
{
    instance->vk.GetPhysicalDeviceProperties(handle, &driver->properties);
    driver->engine = instance->engine;
    driver->api_version = MIN(instance->api_version, driver->properties.apiVersion);
    VkResult result = driver_query_extensions(driver, instance, handle);
    if (result == VK_SUCCESS && instance->has_properties2) {
        driver_query_properties(driver, instance, handle);
        driver_query_features(driver, instance, handle);
    }
    return result;
}

uint64_t driver_find_extensions_to_provide(const struct driver *driver)
{
    /* The application's version plays no part: it can enable dynamic rendering as an extension, or ask for 1.3. */
    bool renders_dynamically =
        (driver->extensions & EXTENSION(KHR_dynamic_rendering)) || driver->properties.apiVersion >= VK_API_VERSION_1_3;
    uint64_t set = (renders_dynamically ? WIDE_FLAG_EXTENSIONS : EXTENSION(KHR_extended_flags)) & ~driver->extensions;
    /* Programs, the CTS among them, enable this by name together with heaps. */
    return driver->lists_addresses ? set : set | EXTENSION(KHR_buffer_device_address);
}

static const char *driver_find_lack_for_buffers(const struct driver *driver)
{
    if (!(driver->extensions & EXTENSION(EXT_descriptor_buffer)))
        return VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME;
    if (!(driver->extensions & EXTENSION(KHR_synchronization2)))
        return VK_KHR_SYNCHRONIZATION_2_EXTENSION_NAME;
    return driver->features & FEATURE(descriptorBuffer) ? NULL : features_get_name(FEATURE(descriptorBuffer));
}

/* With fewer, the hardware binds textures to a few fixed units. */
#define TEXTURES_LACK "room for 256 textures (maxPerStageDescriptorUpdateAfterBindSampledImages)"

static bool driver_has_few_textures(const struct driver *driver)
{
    return driver_get_late_descriptor_limit(driver, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE) < 256;
}

bool driver_needs_vulkan_1_2(const struct driver *driver)
{
    const uint64_t from_1_2 =
        EXTENSION(KHR_buffer_device_address) | EXTENSION(EXT_descriptor_indexing) | EXTENSION(EXT_scalar_block_layout);
    return driver->api_version >= VK_API_VERSION_1_1 && (from_1_2 & ~driver->extensions) &&
           driver->properties.apiVersion >= VK_API_VERSION_1_2;
}

static const char *driver_find_lack_of_version(const struct driver *driver)
{
    if (driver->api_version < VK_API_VERSION_1_1)
        return "Vulkan 1.1, in the driver or in VkApplicationInfo::apiVersion";
    if (driver_needs_vulkan_1_2(driver))
        return "Vulkan 1.2 in VkApplicationInfo::apiVersion, as the driver does not list all its features as "
               "extensions";
    return NULL;
}

static const char *driver_find_lack_for_sets(const struct driver *driver)
{
    if (FEATURES_FOR_SETS & ~driver->features)
        return features_get_name(FEATURES_FOR_SETS & ~driver->features);
    return driver_has_few_textures(driver) ? TEXTURES_LACK : NULL;
}

const char *driver_find_lack(const struct driver *driver, enum backend_kind backend)
{
    if (driver_find_lack_of_version(driver))
        return driver_find_lack_of_version(driver);
    if (FEATURES_REQUIRED & ~driver->features)
        return features_get_name(FEATURES_REQUIRED & ~driver->features);
    return backend == BACKEND_SETS ? driver_find_lack_for_sets(driver) : driver_find_lack_for_buffers(driver);
}

static void list_append(char *text, size_t capacity, const char *item)
{
    size_t length = strlen(text);
    snprintf(text + length, capacity - length, "%s%s", length ? ", " : "", item);
}

void driver_describe_lacks(const struct driver *driver, char *text, size_t capacity)
{
    text[0] = '\0';
    if (driver_find_lack_of_version(driver)) {
        list_append(text, capacity, driver_find_lack_of_version(driver));
        return;
    }
    uint64_t missing = (FEATURES_REQUIRED | FEATURES_FOR_SETS) & ~driver->features;
    for (uint32_t named = 0; missing && named < 3; named++, missing &= missing - 1)
        list_append(text, capacity, features_get_name(missing));
    if (missing)
        list_append(text, capacity, "and more features");
    else if (driver_has_few_textures(driver))
        list_append(text, capacity, TEXTURES_LACK);
}

uint32_t driver_get_descriptor_size(const struct driver *driver, VkDescriptorType type, bool robust)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *sizes = &driver->descriptor_buffer;
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return (uint32_t)sizes->samplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER:
        return (uint32_t)sizes->combinedImageSamplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
        return (uint32_t)sizes->sampledImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
        return (uint32_t)sizes->storageImageDescriptorSize;
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return (uint32_t)sizes->inputAttachmentDescriptorSize;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
        return (uint32_t)(robust ? sizes->robustUniformTexelBufferDescriptorSize
                                 : sizes->uniformTexelBufferDescriptorSize);
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return (uint32_t)(robust ? sizes->robustStorageTexelBufferDescriptorSize
                                 : sizes->storageTexelBufferDescriptorSize);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
        return (uint32_t)(robust ? sizes->robustUniformBufferDescriptorSize : sizes->uniformBufferDescriptorSize);
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return (uint32_t)(robust ? sizes->robustStorageBufferDescriptorSize : sizes->storageBufferDescriptorSize);
    default:
        return 0;
    }
}

uint32_t driver_get_descriptor_limit(const struct driver *driver, VkDescriptorType type)
{
    const VkPhysicalDeviceLimits *limits = &driver->properties.limits;
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return MIN(limits->maxPerStageDescriptorSamplers, limits->maxDescriptorSetSamplers);
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return MIN(limits->maxPerStageDescriptorStorageImages, limits->maxDescriptorSetStorageImages);
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return MIN(limits->maxPerStageDescriptorInputAttachments, limits->maxDescriptorSetInputAttachments);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
        return MIN(limits->maxPerStageDescriptorUniformBuffers, limits->maxDescriptorSetUniformBuffers);
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return MIN(limits->maxPerStageDescriptorStorageBuffers, limits->maxDescriptorSetStorageBuffers);
    default:
        return MIN(limits->maxPerStageDescriptorSampledImages, limits->maxDescriptorSetSampledImages);
    }
}

uint32_t driver_get_late_descriptor_limit(const struct driver *driver, VkDescriptorType type)
{
    const VkPhysicalDeviceDescriptorIndexingProperties *limits = &driver->indexing;
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return MIN(limits->maxPerStageDescriptorUpdateAfterBindSamplers,
                   limits->maxDescriptorSetUpdateAfterBindSamplers);
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return MIN(limits->maxPerStageDescriptorUpdateAfterBindStorageImages,
                   limits->maxDescriptorSetUpdateAfterBindStorageImages);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
        return MIN(limits->maxPerStageDescriptorUpdateAfterBindSampledImages,
                   limits->maxDescriptorSetUpdateAfterBindSampledImages);
    default:
        return 0;
    }
}
