#include "device.h"

#include "chain.h"
#include "embedding.h"
#include "image.h"
#include "loader.h"
#include "target.h"

#define OWN_EXTENSIONS (EXTENSION(EXT_descriptor_heap) | EXTENSION(KHR_shader_untyped_pointers))

#define FEATURES_FOR_WORKGROUP_LAYOUT                                                                             \
    (FEATURE(workgroupMemoryExplicitLayoutScalarBlockLayout) | FEATURE(workgroupMemoryExplicitLayout8BitAccess) | \
     FEATURE(workgroupMemoryExplicitLayout16BitAccess))

static struct handle_map all_devices = HANDLE_MAP_INIT(all_devices);
static struct os_mutex first_device_mutex = OS_MUTEX_INIT;
struct first_device first_device;

struct device *device_find(const void *handle)
{
    return device_is_first(handle) ? first_device.device : handle_map_find(&all_devices, dispatch_key(handle));
}

static void first_device_replace(const struct device *expected, struct device *device)
{
    os_mutex_lock(&first_device_mutex);
    if (first_device.device == expected) {
        first_device.device = device;
        os_store_pointer(&first_device.key, device ? *(void **)device->handle : NULL);
    }
    os_mutex_unlock(&first_device_mutex);
}

void device_get_descriptor(const struct device *device, VkDescriptorType type, VkDescriptorDataEXT data, void *out)
{
    VkDescriptorGetInfoEXT info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, .type = type, .data = data};
    device->vk.GetDescriptorEXT(device->handle, &info, device_get_descriptor_size(device, type), out);
}

void device_get_buffer_descriptor(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range,
                                  VkFormat format, void *out)
{
    VkDescriptorAddressInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
        .address = range.address,
        .range = range.size,
        .format = format,
    };
    device_get_descriptor(device, type, (VkDescriptorDataEXT){.pStorageBuffer = range.address ? &info : NULL}, out);
}

void device_name_object(struct device *device, VkObjectType type, uint64_t handle, const void *chain)
{
    const VkDebugUtilsObjectNameInfoEXT *name = chain_find(chain, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
    if (!name || !device->physical->instance->has_debug_utils || !device->vk.SetDebugUtilsObjectNameEXT)
        return;
    VkDebugUtilsObjectNameInfoEXT info = {name->sType, NULL, type, handle, name->pObjectName};
    os_mutex_lock(&device->mutex);
    /* A lost name is no reason to lose the descriptor. */
    (void)device->vk.SetDebugUtilsObjectNameEXT(device->handle, &info);
    os_mutex_unlock(&device->mutex);
}

/* ---- Creation ---- */

static uint64_t device_choose_features(const struct device *device, uint64_t enabled)
{
    uint64_t wanted = FEATURE(scalarBlockLayout) | target_get_useful_features();
    if (!(enabled & FEATURE(workgroupMemoryExplicitLayout)))
        wanted &= ~FEATURES_FOR_WORKGROUP_LAYOUT;
    else
        wanted |= FEATURES_FOR_WORKGROUP_LAYOUT;

    if (device->heaps) {
        wanted |= FEATURES_REQUIRED | FEATURE(shaderInputAttachmentArrayDynamicIndexing);
        if (device->mode.direct_resources)
            wanted |= FEATURES_FOR_DIRECT_RESOURCES;
        if (device->mode.direct_samplers)
            wanted |= FEATURE(descriptorBindingVariableDescriptorCount);
        if (device->mode.direct_resources && device->capture_replay)
            wanted |= FEATURE(descriptorBufferCaptureReplay);
    } else {
        wanted &= ~FEATURE(shaderInputAttachmentArrayNonUniformIndexing);
    }
    return wanted & device->driver->features;
}

static VkResult device_check_for_conflicts(const struct device *device, const VkDeviceCreateInfo *info)
{
    static const char *const excluded[] = {VK_AMD_SHADER_FRAGMENT_MASK_EXTENSION_NAME,
                                           VK_EXT_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME};
    for (uint32_t i = 0; i < ARRAY_LENGTH(excluded); i++) {
        if (names_contain(info->ppEnabledExtensionNames, info->enabledExtensionCount, excluded[i]))
            return DEVICE_FAIL(device, VK_ERROR_EXTENSION_NOT_PRESENT,
                               "%s cannot be enabled together with emulated descriptor heaps", excluded[i]);
    }
    const VkDeviceGroupDeviceCreateInfo *group =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_DEVICE_GROUP_DEVICE_CREATE_INFO);
    if (group && group->physicalDeviceCount > 1)
        return DEVICE_FAIL(device, VK_ERROR_FEATURE_NOT_PRESENT,
                           "descriptor heaps cannot be emulated on a device group of several GPUs");
    if (device->capture_replay && !device->mode.capture_replay)
        return DEVICE_FAIL(device, VK_ERROR_FEATURE_NOT_PRESENT, "descriptorHeapCaptureReplay is not supported");
    return VK_SUCCESS;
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
        return available ? VK_SUCCESS
                         : DEVICE_FAIL(device, VK_ERROR_EXTENSION_NOT_PRESENT, "%s: descriptor heaps are %s",
                                       device->driver->properties.deviceName, physical->description);
    }

    bool driver_takes_untyped = native_untyped && !physical->instance->settings.force_enable;
    device->heaps = requested & EXTENSION(EXT_descriptor_heap);
    device->lowers_untyped_pointers = requested && !driver_takes_untyped;
    if (!device->heaps && !device->lowers_untyped_pointers)
        return VK_SUCCESS;

    uint64_t enabled = features_find_enabled(info);
    device->capture_replay = enabled & FEATURE(descriptorHeapCaptureReplay);
    VkResult result = device->heaps ? device_check_for_conflicts(device, info) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        return result;
    extensions_disable(info, driver_takes_untyped ? EXTENSION(EXT_descriptor_heap) : OWN_EXTENSIONS, workspace);
    features_enable(info, device_choose_features(device, enabled), device->driver->api_version, workspace);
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
    if (!(extensions_find_enabled(info) & EXTENSION(EXT_descriptor_heap)) ||
        device->vk.GetDeviceProcAddr(device->handle, "vkCmdPushDataEXT"))
        return VK_SUCCESS;
    return DEVICE_FAIL(device, VK_ERROR_EXTENSION_NOT_PRESENT,
                       "the driver reports descriptorHeap but does not offer the extension: set force_enable to true");
}

static VkResult device_init_layout(struct device *device)
{
    VkResult result = heap_layout_init(device);
    if (result != VK_ERROR_FEATURE_NOT_PRESENT)
        return result;
    heap_layout_finish(device);
    /* The opaque data of images has another meaning in table mode. */
    if (device->capture_replay || !mode_fall_back_to_table(&device->mode, device->driver))
        return DEVICE_FAIL(device, VK_ERROR_INITIALIZATION_FAILED,
                           "the driver cannot lay direct mode's arrays over a heap: set mode to table");
    return heap_layout_init(device);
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

static VkResult device_init_heaps(struct device *device, const VkDeviceCreateInfo *info)
{
    device_read_queue_families(device, info);
    VkResult result = device_init_layout(device);
    if (result != VK_SUCCESS)
        return result;

    VkDeviceSize ycbcr_offset = align_up(device->table.size, DEVICE_BUFFER_ALIGNMENT);
    VkDeviceSize root_offset = ycbcr_offset + ycbcr_get_region_size(device);
    result = device_buffer_init(device, &device->buffer, root_offset + root_pool_get_region_size(device),
                                VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT);
    if (result == VK_SUCCESS)
        result = table_init(device);
    if (result == VK_SUCCESS)
        result = ycbcr_init_region(device, ycbcr_offset);
    if (result == VK_SUCCESS)
        result = root_pool_init_region(device, root_offset);
    if (result == VK_SUCCESS)
        result = slot_pool_init(&device->border_colors, device->driver->max_custom_border_colors, device->allocator);
    if (result == VK_SUCCESS)
        device_log_mode(device);
    return result;
}

/* This part cannot fail, which lets device_finish undo any amount of the rest. */
static void device_init_containers(struct device *device)
{
    struct handle_map *const maps[] = {
        &device->modules,
        &device->images,
        &device->command_pools,
        &device->command_buffers,
        &device->pipelines,
        &device->shaders,
        &device->pipeline_binaries,
        &device->samplers.embedded,
        &device->ycbcr.by_handle,
        &device->texel_buffers.by_handle,
        &device->texel_buffers.windows,
    };
    for (uint32_t i = 0; i < ARRAY_LENGTH(maps); i++)
        handle_map_init(maps[i], device->allocator);
    os_mutex_init(&device->mutex);
    os_mutex_init(&device->roots.mutex);
    os_rwlock_init(&device->texel_buffers.lock);
}

static void device_finish(struct device *device)
{
    handle_map_finish(&device->modules, object_memory_free_value, NULL);
    handle_map_finish(&device->command_buffers, object_memory_free_value, NULL);
    handle_map_finish(&device->command_pools, object_memory_free_value, NULL);
    handle_map_finish(&device->pipelines, embedding_destroy, device);
    handle_map_finish(&device->shaders, embedding_destroy, device);
    handle_map_finish(&device->pipeline_binaries, embedding_destroy, device);
    handle_map_finish(&device->images, image_destroy, device);
    texel_buffers_finish(device);
    samplers_finish(device);
    ycbcr_finish(device);
    root_pool_finish(device);
    table_finish(device);
    slot_pool_finish(&device->border_colors, device->allocator);
    device_buffer_finish(device, &device->buffer);
    heap_layout_finish(device);
    os_mutex_finish(&device->mutex);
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
    device_finish(device);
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
    device_init_containers(device);

    result = device_create_below(device, info, allocator, handle);
    if (result == VK_SUCCESS)
        result = device->heaps ? device_init_heaps(device, info) : device_check_native_heaps(device, info);
    if (result == VK_SUCCESS)
        result = handle_map_insert(&all_devices, dispatch_key(device->handle), device);
    if (result != VK_SUCCESS) {
        device_destroy(device, allocator);
        return result;
    }
    target_describe(device);
    if (device->heaps) {
        device->buffer_format = buffer_format_find(device);
        device->plain_push_size = device->layout.push_range.size;
        first_device_replace(NULL, device);
    }
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyDevice(VkDevice handle, const VkAllocationCallbacks *allocator)
{
    struct device *device = handle ? handle_map_remove(&all_devices, dispatch_key(handle)) : NULL;
    if (!device)
        return;
    first_device_replace(device, NULL);
    device_destroy(device, allocator);
    handle_map_trim(&all_devices);
}
