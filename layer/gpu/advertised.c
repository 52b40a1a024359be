/* What the application sees of a physical device: extensions, features, properties, and the layer as a tool. */
#include <string.h>

#include "base/chain.h"
#include "base/util.h"
#include "gpu/physical_device.h"
#include "gpu/quirks.h"
#include "spirv_rewrite.h"

static const VkExtensionProperties heap_extension = {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME,
                                                     VK_EXT_DESCRIPTOR_HEAP_SPEC_VERSION};
static const VkExtensionProperties untyped_extension = {VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME,
                                                        VK_KHR_SHADER_UNTYPED_POINTERS_SPEC_VERSION};

/* These are not in the manifest, since the loader would then list them for every driver. */
static const struct {
    uint64_t bit;
    VkExtensionProperties properties;
} provided_extensions[] = {
    {EXTENSION(KHR_maintenance5), {VK_KHR_MAINTENANCE_5_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_SPEC_VERSION}},
    {EXTENSION(KHR_extended_flags), {VK_KHR_EXTENDED_FLAGS_EXTENSION_NAME, VK_KHR_EXTENDED_FLAGS_SPEC_VERSION}},
    {EXTENSION(KHR_buffer_device_address),
     {VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME, VK_KHR_BUFFER_DEVICE_ADDRESS_SPEC_VERSION}},
};
#define OWN_EXTENSION_COUNT (2 + ARRAY_LENGTH(provided_extensions))

static bool physical_device_provides(const struct physical_device *physical, uint64_t extension)
{
    return physical && (physical->provided_extensions & extension);
}

/* The loader may or may not have listed the layer's extensions, so both are taken out and then put back if true. */
static uint32_t physical_device_correct_extensions(const struct physical_device *physical,
                                                   VkExtensionProperties *extensions, uint32_t listed)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < listed; i++) {
        if (strcmp(extensions[i].extensionName, heap_extension.extensionName) != 0 &&
            strcmp(extensions[i].extensionName, untyped_extension.extensionName) != 0)
            extensions[count++] = extensions[i];
    }
    if (physical->support != SUPPORT_NONE)
        extensions[count++] = heap_extension;
    if (physical->support == SUPPORT_EMULATED || (physical->driver.features & FEATURE(shaderUntypedPointers)))
        extensions[count++] = untyped_extension;
    for (uint32_t i = 0; i < ARRAY_LENGTH(provided_extensions); i++) {
        if (physical_device_provides(physical, provided_extensions[i].bit))
            extensions[count++] = provided_extensions[i].properties;
    }
    return count;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_EnumerateDeviceExtensionProperties(VkPhysicalDevice handle, const char *layer,
                                                                        uint32_t *count, VkExtensionProperties *out)
{
    struct instance *instance = instance_find(handle);
    if (layer && layer[0])
        return instance->vk.EnumerateDeviceExtensionProperties(handle, layer, count, out);
    const struct physical_device *physical;
    VkResult result = physical_device_get(handle, &physical);
    if (result != VK_SUCCESS)
        return result;

    struct workspace workspace;
    workspace_init(&workspace, instance->allocator);
    VkExtensionProperties *extensions = NULL;
    uint32_t total = 0;
    result = extensions_enumerate(instance, handle, &workspace, OWN_EXTENSION_COUNT, &extensions, &total);
    if (result == VK_SUCCESS) {
        total = physical_device_correct_extensions(physical, extensions, total);
        *count = out ? MIN(*count, total) : total;
        if (out)
            memcpy(out, extensions, *count * sizeof(*out));
        result = *count < total ? VK_INCOMPLETE : VK_SUCCESS;
    }
    workspace_finish(&workspace);
    return result;
}

/* Table mode does not check the bounds of these accesses. */
static void features_withdraw_matrix_robustness(void *chain)
{
    VkPhysicalDeviceCooperativeMatrixFeaturesKHR *khr =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR);
    if (khr)
        khr->cooperativeMatrixRobustBufferAccess = VK_FALSE;
    VkPhysicalDeviceCooperativeMatrixFeaturesNV *nv =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_NV);
    if (nv)
        nv->cooperativeMatrixRobustBufferAccess = VK_FALSE;
}

/* The driver is not shown the structures that the layer fills: to some, an unknown one is worth a warning. */
static void features_query_below(VkPhysicalDevice handle, VkPhysicalDeviceFeatures2 *features)
{
    const struct physical_device *physical = physical_device_find_extended(handle);
    VkStructureType own[CHAIN_MAX_HIDDEN] = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT,
                                             VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR};
    uint32_t count = physical ? 2 : 0;
    if (physical_device_provides(physical, EXTENSION(KHR_maintenance5)))
        own[count++] = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES;
    if (physical_device_provides(physical, EXTENSION(KHR_extended_flags)))
        own[count++] = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_FLAGS_FEATURES_KHR;
    struct chain_hiding hiding;
    chain_hide(&hiding, features, own, count);
    instance_find(handle)->vk.GetPhysicalDeviceFeatures2(handle, features);
    chain_reveal(&hiding);
}

static void features_add_provided(const struct physical_device *physical, void *chain)
{
    VkPhysicalDeviceMaintenance5Features *maintenance5 =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES);
    if (maintenance5 && physical_device_provides(physical, EXTENSION(KHR_maintenance5)))
        maintenance5->maintenance5 = VK_TRUE;
    VkPhysicalDeviceExtendedFlagsFeaturesKHR *flags =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_FLAGS_FEATURES_KHR);
    if (flags && physical_device_provides(physical, EXTENSION(KHR_extended_flags)))
        flags->extendedFlags = VK_TRUE;
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceFeatures2(VkPhysicalDevice handle,
                                                            VkPhysicalDeviceFeatures2 *features)
{
    features_query_below(handle, features);
    const struct physical_device *physical;
    if (physical_device_get(handle, &physical) != VK_SUCCESS || physical->support == SUPPORT_NATIVE)
        return;
    features_add_provided(physical, features->pNext);
    bool emulated = physical->support == SUPPORT_EMULATED;
    if (emulated && !physical->mode.direct_resources)
        features_withdraw_matrix_robustness(features->pNext);

    VkPhysicalDeviceDescriptorHeapFeaturesEXT *heap =
        chain_find(features->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT);
    if (heap) {
        heap->descriptorHeap = emulated;
        heap->descriptorHeapCaptureReplay = physical->mode.capture_replay;
    }
    VkPhysicalDeviceShaderUntypedPointersFeaturesKHR *untyped =
        chain_find(features->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR);
    if (untyped)
        untyped->shaderUntypedPointers = emulated || (physical->driver.features & FEATURE(shaderUntypedPointers));
}

/* maxPushDataSize must be at least maxPushConstantsSize. */
static void limits_lower(VkPhysicalDeviceLimits *limits)
{
    limits->maxPushConstantsSize = MIN(limits->maxPushConstantsSize, SHIM_PUSH_DATA_SIZE);
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceProperties(VkPhysicalDevice handle,
                                                             VkPhysicalDeviceProperties *properties)
{
    instance_find(handle)->vk.GetPhysicalDeviceProperties(handle, properties);
    if (physical_device_find_emulated(handle))
        limits_lower(&properties->limits);
}

/* Table mode checks bounds only when asked to, whatever the driver does unasked. */
static void properties_withdraw_default_robustness(void *chain)
{
    const VkPipelineRobustnessBufferBehavior disabled = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED;
    VkPhysicalDevicePipelineRobustnessProperties *own =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PIPELINE_ROBUSTNESS_PROPERTIES);
    if (own)
        own->defaultRobustnessStorageBuffers = own->defaultRobustnessUniformBuffers = disabled;
    VkPhysicalDeviceVulkan14Properties *core =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_PROPERTIES);
    if (core)
        core->defaultRobustnessStorageBuffers = core->defaultRobustnessUniformBuffers = disabled;
}

/* depthStencilSwizzleOneSupport is a promise that an older driver has not made. */
static void properties_add_maintenance5(const struct driver *driver, void *chain)
{
    VkPhysicalDeviceMaintenance5Properties *own =
        chain_find(chain, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_PROPERTIES);
    if (!own)
        return;
    own->earlyFragmentMultisampleCoverageAfterSampleCounting =
        !quirk_applies(driver, QUIRK_COVERAGE_BEFORE_SAMPLE_COUNTING);
    own->earlyFragmentSampleMaskTestBeforeSampleCounting =
        !quirk_applies(driver, QUIRK_SAMPLE_MASK_AFTER_SAMPLE_COUNTING);
    own->depthStencilSwizzleOneSupport = VK_FALSE;
    own->polygonModePointSize = !quirk_applies(driver, QUIRK_POLYGON_POINTS_HAVE_NO_SIZE);
    own->nonStrictSinglePixelWideLinesUseParallelogram = !quirk_applies(driver, QUIRK_BRESENHAM_LINES);
    own->nonStrictWideLinesUseParallelogram = own->nonStrictSinglePixelWideLinesUseParallelogram;
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceProperties2(VkPhysicalDevice handle,
                                                              VkPhysicalDeviceProperties2 *properties)
{
    static const VkStructureType own[] = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT,
                                          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_TENSOR_PROPERTIES_ARM,
                                          VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_PROPERTIES};
    const struct physical_device *physical = physical_device_find_extended(handle);
    bool provides_maintenance5 = physical_device_provides(physical, EXTENSION(KHR_maintenance5));
    struct chain_hiding hiding;
    chain_hide(&hiding, properties, own, physical ? ARRAY_LENGTH(own) - !provides_maintenance5 : 0);
    instance_find(handle)->vk.GetPhysicalDeviceProperties2(handle, properties);
    chain_reveal(&hiding);
    if (provides_maintenance5)
        properties_add_maintenance5(&physical->driver, properties->pNext);
    if (!physical || physical->support != SUPPORT_EMULATED)
        return;
    limits_lower(&properties->properties.limits);
    if (!physical->mode.direct_resources)
        properties_withdraw_default_robustness(properties->pNext);

    VkPhysicalDeviceDescriptorHeapPropertiesEXT *heap = chain_find(properties->pNext, physical->mode.properties.sType);
    if (heap) {
        void *next = heap->pNext;
        *heap = physical->mode.properties;
        heap->pNext = next;
    }
    VkPhysicalDeviceDescriptorHeapTensorPropertiesARM *tensor =
        chain_find(properties->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_TENSOR_PROPERTIES_ARM);
    if (tensor)
        *tensor = (VkPhysicalDeviceDescriptorHeapTensorPropertiesARM){.sType = tensor->sType, .pNext = tensor->pNext};
}

VKAPI_ATTR VkDeviceSize VKAPI_CALL layer_GetPhysicalDeviceDescriptorSizeEXT(VkPhysicalDevice handle,
                                                                            VkDescriptorType type)
{
    const struct physical_device *physical;
    if (physical_device_get(handle, &physical) != VK_SUCCESS)
        return 0;
    if (physical->support == SUPPORT_EMULATED)
        return mode_get_descriptor_size(&physical->mode, &physical->driver, type);
    return physical->get_native_descriptor_size ? physical->get_native_descriptor_size(handle, type) : 0;
}

static void tool_describe(VkPhysicalDeviceToolProperties *tool, const struct physical_device *physical)
{
    *tool = (VkPhysicalDeviceToolProperties){
        .sType = tool->sType,
        .pNext = tool->pNext,
        .name = "heapshim",
        .version = HEAPSHIM_VERSION,
        .purposes = VK_TOOL_PURPOSE_ADDITIONAL_FEATURES_BIT,
        .layer = LAYER_NAME,
    };
    os_mutex_lock(&physical->instance->mutex);
    memcpy(tool->description, physical->description, sizeof(tool->description));
    os_mutex_unlock(&physical->instance->mutex);
}

/* A program may have two copies: one linked in or bundled, and one installed. */
static bool tools_beneath_include_heapshim(const struct physical_device *physical)
{
    VkPhysicalDeviceToolProperties tools[8];
    uint32_t count = ARRAY_LENGTH(tools);
    for (uint32_t i = 0; i < count; i++)
        tools[i] = (VkPhysicalDeviceToolProperties){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
    if (physical->instance->vk.GetPhysicalDeviceToolProperties(physical->handle, &count, tools) < VK_SUCCESS)
        return false;
    while (count && strcmp(tools[count - 1].layer, LAYER_NAME) != 0)
        count--;
    return count > 0;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetPhysicalDeviceToolProperties(VkPhysicalDevice handle, uint32_t *count,
                                                                     VkPhysicalDeviceToolProperties *tools)
{
    const struct physical_device *physical;
    VkResult result = physical_device_get(handle, &physical);
    if (result != VK_SUCCESS)
        return result;
    PFN_vkGetPhysicalDeviceToolProperties get_others = physical->instance->vk.GetPhysicalDeviceToolProperties;
    /* What looks native from here may be the other copy's work. */
    if (get_others && physical->support == SUPPORT_NATIVE && tools_beneath_include_heapshim(physical))
        return get_others(handle, count, tools);
    if (tools && *count == 0)
        return VK_INCOMPLETE;

    uint32_t others = 0;
    if (get_others) {
        others = tools ? *count - 1 : 0;
        result = get_others(handle, &others, tools ? tools + 1 : NULL);
    }
    if (tools)
        tool_describe(tools, physical);
    *count = others + 1;
    return result;
}
