/* Creating a device: what the layer does there, what the driver is asked for, and the order in which modules start. */
#include "backend/backend.h"
#include "base/chain.h"
#include "commands/command_buffer.h"
#include "descriptors/attachment.h"
#include "descriptors/heap_sampler.h"
#include "descriptors/image.h"
#include "descriptors/texel_buffer.h"
#include "descriptors/ycbcr.h"
#include "loader/loader.h"
#include "provided/provided.h"
#include "shaders/shaders.h"
#include "shaders/target.h"

#define OWN_EXTENSIONS (EXTENSION(EXT_descriptor_heap) | EXTENSION(KHR_shader_untyped_pointers))

#define FEATURES_FOR_WORKGROUP_LAYOUT                                                                             \
    (FEATURE(workgroupMemoryExplicitLayoutScalarBlockLayout) | FEATURE(workgroupMemoryExplicitLayout8BitAccess) | \
     FEATURE(workgroupMemoryExplicitLayout16BitAccess))

static uint64_t device_choose_features(const struct device *device, uint64_t enabled)
{
    uint64_t wanted = FEATURE(scalarBlockLayout) | target_get_useful_features();
    if (!(enabled & FEATURE(workgroupMemoryExplicitLayout)))
        wanted &= ~FEATURES_FOR_WORKGROUP_LAYOUT;
    else
        wanted |= FEATURES_FOR_WORKGROUP_LAYOUT;

    if (device->heaps)
        wanted |= backend_choose_features(device, enabled);
    else
        wanted &= ~FEATURE(shaderInputAttachmentArrayNonUniformIndexing);
    return wanted & device->driver->features;
}

static VkResult device_check_for_conflicts(const struct device *device, const VkDeviceCreateInfo *info)
{
    const char *const *names = info->ppEnabledExtensionNames;
    const char *excluded = NULL;
    if (names_contain(names, info->enabledExtensionCount, VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME))
        excluded = VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME;
    if (device->mode.backend == BACKEND_BUFFERS &&
        (extensions_find_enabled(info) & EXTENSION(AMD_shader_fragment_mask)))
        excluded = VK_AMD_SHADER_FRAGMENT_MASK_EXTENSION_NAME;
    if (excluded)
        return DEVICE_FAIL(device, VK_ERROR_EXTENSION_NOT_PRESENT,
                           "%s cannot be enabled together with emulated descriptor heaps", excluded);
    const VkDeviceGroupDeviceCreateInfo *group =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
    if (group && group->physicalDeviceCount > 1)
        return DEVICE_FAIL(device, VK_ERROR_FEATURE_NOT_PRESENT,
                           "descriptor heaps cannot be emulated on a device group of several GPUs");
    if (device->capture_replay && !device->mode.capture_replay)
        return DEVICE_FAIL(device, VK_ERROR_FEATURE_NOT_PRESENT, "descriptorHeapCaptureReplay is not supported");
    return VK_SUCCESS;
}

/* A fetched input attachment must know its layer. Vulkan 1.2's feature alone tells only SPIR-V 1.5. */
static void device_enable_layer_built_in(const struct device *device, VkDeviceCreateInfo *info,
                                         struct workspace *workspace)
{
    const VkPhysicalDeviceVulkan12Features *core =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES);
    if (device->driver->extensions & EXTENSION(EXT_shader_viewport_index_layer))
        extensions_enable_layer_built_in(info, workspace);
    else if (core && core->shaderOutputLayer && !(features_find_enabled(info) & FEATURE(geometryShader)))
        log_message(device->log, LOG_WARNING,
                    "heap shaders that fetch an input attachment will read its layer 0: the driver lacks "
                    "VK_EXT_shader_viewport_index_layer, and geometryShader is not enabled");
}

/* Decides what the layer does on this device, and turns `info` into what the driver must see. */
static VkResult device_translate_create_info(struct device *device, VkDeviceCreateInfo *info,
                                             struct workspace *workspace)
{
    const struct physical_device *physical = device->physical;
    uint64_t requested = extensions_find_enabled(info) & OWN_EXTENSIONS;
    bool native_untyped = device->driver->features & FEATURE(shaderUntypedPointers);
    if (physical->support != SUPPORT_EMULATED) {
        bool available = physical->support == SUPPORT_NATIVE || !requested ||
                         (requested == EXTENSION(KHR_shader_untyped_pointers) && native_untyped);
        provided_translate_create_info(device, info, workspace);
        return available ? workspace_get_result(workspace)
                         : DEVICE_FAIL(device, VK_ERROR_EXTENSION_NOT_PRESENT, "%s: descriptor heaps are %s",
                                       device->driver->properties.deviceName, physical->description);
    }

    bool driver_takes_untyped = native_untyped && !physical->instance->settings.force_enable;
    uint64_t enabled = features_find_enabled(info);
    device->heaps = (requested & EXTENSION(EXT_descriptor_heap)) && (enabled & FEATURE(descriptorHeap));
    device->heaps_off = (requested & EXTENSION(EXT_descriptor_heap)) && !device->heaps;
    device->lowers_untyped_pointers =
        (device->heaps || (requested & EXTENSION(KHR_shader_untyped_pointers))) && !driver_takes_untyped;
    provided_translate_create_info(device, info, workspace);
    if (!device->heaps && !device->heaps_off && !device->lowers_untyped_pointers)
        return workspace_get_result(workspace);

    device->capture_replay = enabled & FEATURE(descriptorHeapCaptureReplay);
    const VkPhysicalDeviceShaderModuleIdentifierFeaturesEXT *identifiers =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_MODULE_IDENTIFIER_FEATURES_EXT);
    device->module_identifiers = identifiers && identifiers->shaderModuleIdentifier;
    VkResult result = device->heaps ? device_check_for_conflicts(device, info) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        return result;
    extensions_disable(info, driver_takes_untyped ? EXTENSION(EXT_descriptor_heap) : OWN_EXTENSIONS, workspace);
    if (device->heaps || device->lowers_untyped_pointers)
        features_enable(info, device_choose_features(device, enabled), device->driver->api_version, workspace);
    if (device->heaps && device->mode.input_attachments != REWRITE_INPUT_ATTACHMENTS_INDEXED)
        device_enable_layer_built_in(device, info, workspace);
    device->extensions = extensions_find_enabled(info);
    device->features = features_find_enabled(info);
    return workspace_get_result(workspace);
}

static void device_read_queue_families(struct device *device, const VkDeviceCreateInfo *info)
{
    VkQueueFamilyProperties families[MAX_QUEUE_FAMILIES];
    uint32_t count = 0;
    const struct physical_device *physical = device->physical;
    physical->instance->vk.GetPhysicalDeviceQueueFamilyProperties(physical->handle, &count, NULL);
    count = MIN(count, MAX_QUEUE_FAMILIES);
    physical->instance->vk.GetPhysicalDeviceQueueFamilyProperties(physical->handle, &count, families);
    for (uint32_t i = 0; i < info->queueCreateInfoCount; i++) {
        uint32_t family = info->pQueueCreateInfos[i].queueFamilyIndex;
        if (family < count)
            device->queue_flags[family] = families[family].queueFlags;
    }
}

/* Something between the layer and the driver, such as Wine, may pass the feature query on but not the extension. The
 * loader lists the extension either way, so only a device can show that it is missing. */
static VkResult device_check_native_heaps(const struct device *device, const VkDeviceCreateInfo *info)
{
    if (device->heaps_off || !(extensions_find_enabled(info) & EXTENSION(EXT_descriptor_heap)) ||
        device->vk.GetDeviceProcAddr(device->handle, "vkCmdPushDataEXT"))
        return VK_SUCCESS;
    return DEVICE_FAIL(device, VK_ERROR_EXTENSION_NOT_PRESENT,
                       "the driver reports descriptorHeap but does not offer the extension: set force_enable to true");
}

static bool info_asks_for_robust_matrices(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceCooperativeMatrixFeaturesKHR *khr =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR);
    const VkPhysicalDeviceCooperativeMatrixFeaturesNV *nv =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_NV);
    return (khr && khr->cooperativeMatrixRobustBufferAccess) || (nv && nv->cooperativeMatrixRobustBufferAccess);
}

/* The application has seen direct mode's features, and table mode cannot keep them all. */
static VkResult device_accept_fallback(const struct device *device, const VkDeviceCreateInfo *info)
{
    physical_device_note_fallback(device->physical, &device->mode);
    if (device->physical->mode.direct_resources && info_asks_for_robust_matrices(info))
        return DEVICE_FAIL(device, VK_ERROR_INITIALIZATION_FAILED,
                           "the driver refuses direct mode, and table mode has no cooperativeMatrixRobustBufferAccess: "
                           "set mode to table");
    log_message(device->log, LOG_WARNING, "%s: falling back to table mode, within direct mode's sizes: %s",
                device->driver->properties.deviceName, device->mode.description);
    return VK_SUCCESS;
}

static void device_log_mode(const struct device *device)
{
    uint32_t setting = device->physical->instance->settings.mode;
    bool unmet =
        (setting == SETTINGS_MODE_DIRECT && !(device->mode.direct_resources && device->mode.direct_samplers)) ||
        (setting == SETTINGS_MODE_MIXED && !device->mode.direct_resources);
    log_message(device->log, unmet ? LOG_WARNING : LOG_INFO, "%s: %sdescriptor heaps are emulated: %s",
                device->driver->properties.deviceName, unmet ? "the mode setting does not fit, and " : "",
                device->mode.description);
}

/* In the order in which they start. Stopping one that has not started, or only in part, is harmless. */
static const struct {
    VkResult (*start)(struct device *device);
    void (*stop)(struct device *device);
    bool needs_heaps;
} modules[] = {
    {backend_create, backend_destroy, true},
    {ycbcr_create, ycbcr_destroy, true},
    {samplers_create, samplers_destroy, true},
    {heap_samplers_create, heap_samplers_destroy, true},
    {texel_buffers_create, texel_buffers_destroy, true},
    {attachments_create, attachments_destroy, true},
    {images_create, images_destroy, true},
    {shaders_create, shaders_destroy, false},
    {commands_create, commands_destroy, true},
};

static VkResult device_start_modules(struct device *device, const VkDeviceCreateInfo *info)
{
    VkResult result = provided_create(device);
    if (device->heaps)
        device_read_queue_families(device, info);
    else if (result == VK_SUCCESS)
        result = device_check_native_heaps(device, info);
    for (uint32_t i = 0; i < ARRAY_LENGTH(modules) && result == VK_SUCCESS; i++) {
        if (device->heaps || (device->lowers_untyped_pointers && !modules[i].needs_heaps))
            result = modules[i].start(device);
    }
    if (result == VK_SUCCESS && device->mode.fell_back)
        result = device_accept_fallback(device, info);
    else if (result == VK_SUCCESS && device->heaps)
        device_log_mode(device);
    if (result == VK_SUCCESS && device->heaps)
        order_check_device(device);
    return result;
}

static VkResult device_create_below(struct device *device, const VkDeviceCreateInfo *application_info,
                                    const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    VkLayerDeviceCreateInfo *link =
        loader_find_link(application_info->pNext, VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO);
    if (!link)
        return VK_ERROR_INITIALIZATION_FAILED;
    const VkLayerDeviceLink *next = link->u.pLayerInfo;
    link->u.pLayerInfo = next->pNext;
    PFN_vkCreateDevice create =
        (PFN_vkCreateDevice)next->pfnNextGetInstanceProcAddr(device->physical->instance->handle, "vkCreateDevice");

    struct workspace workspace;
    workspace_init(&workspace, device->allocator);
    VkDeviceCreateInfo info = *application_info;
    VkResult result = device_translate_create_info(device, &info, &workspace);
    /* The loader passes a pointer of its own down through *handle. */
    if (result == VK_SUCCESS)
        result = create(device->physical->handle, &info, allocator, handle);
    workspace_finish(&workspace);
    if (result == VK_SUCCESS) {
        device->handle = *handle;
        loader_fill_device_dispatch(device, next->pfnNextGetDeviceProcAddr);
    }
    return result;
}

static void device_destroy(struct device *device, const VkAllocationCallbacks *allocator)
{
    for (uint32_t i = ARRAY_LENGTH(modules); i-- > 0;)
        modules[i].stop(device);
    provided_destroy(device);
    os_mutex_finish(&device->mutex);
    if (device->handle)
        device->vk.DestroyDevice(device->handle, allocator);
    VkAllocationCallbacks callbacks;
    host_free(host_keep_allocator(&callbacks, device->allocator), device);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateDevice(VkPhysicalDevice physical_handle, const VkDeviceCreateInfo *info,
                                                  const VkAllocationCallbacks *allocator, VkDevice *handle)
{
    const struct physical_device *physical;
    VkResult result = physical_device_get(physical_handle, &physical);
    if (result != VK_SUCCESS)
        return result;
    const VkAllocationCallbacks *chosen = allocator ? allocator : physical->instance->allocator;
    struct device *device = host_allocate(chosen, sizeof(*device), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!device)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->allocator = host_keep_allocator(&device->callbacks, chosen);
    device->physical = physical;
    device->driver = &physical->driver;
    device->mode = physical->mode;
    device->log = &physical->instance->log;
    os_mutex_init(&device->mutex);

    result = device_create_below(device, info, allocator, handle);
    if (result == VK_SUCCESS)
        result = device_start_modules(device, info);
    if (result == VK_SUCCESS)
        result = device_register(device);
    if (result != VK_SUCCESS)
        device_destroy(device, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    struct device *device = handle ? device_unregister(handle) : NULL;
    if (device)
        device_destroy(device, allocator);
}
