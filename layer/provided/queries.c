/* Queries of a physical device: wide flags, and VK_KHR_maintenance5's promise that any value may be asked about. */
#include "provided/provided.h"
#include "provided/wide_flags.h"

struct query {
    const struct instance_dispatch *vk;
    const struct driver *driver;
    bool screens_values, folds_image_flags, folds_buffer_usage;
    struct workspace workspace;
};

static void query_begin(struct query *query, VkPhysicalDevice handle)
{
    const struct instance *instance = instance_find(handle);
    const struct physical_device *physical = physical_device_find_extended(handle);
    uint64_t provided = physical ? physical->provided_extensions : 0;
    query->vk = &instance->vk;
    query->driver = physical ? &physical->driver : NULL;
    query->screens_values = provided & EXTENSION(KHR_maintenance5);
    query->folds_image_flags = provided & EXTENSION(KHR_extended_flags);
    query->folds_buffer_usage = provided && !(physical->driver.extensions & WIDE_FLAG_EXTENSIONS);
    workspace_init(&query->workspace, instance->allocator);
}

/* Whether the driver may be asked about a value. */
static bool query_may_pass(const struct query *query, enum value_kind kind, uint32_t value)
{
    return !query->screens_values || known_values_contain(&query->driver->known_values, kind, value);
}

/* Zeroes what follows the header of each structure that lies in the chain and has one of the types. */
static void chain_clear(void *chain, const VkStructureType *types, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        VkBaseOutStructure *structure = chain_find(chain, types[i]);
        if (structure)
            memset(structure + 1, 0, structure_get_size(types[i]) - sizeof(*structure));
    }
}

/* ---- Formats ---- */

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceFormatProperties(VkPhysicalDevice handle, VkFormat format,
                                                                   VkFormatProperties *properties)
{
    struct query query;
    query_begin(&query, handle);
    if (query_may_pass(&query, VALUE_FORMAT, format))
        query.vk->GetPhysicalDeviceFormatProperties(handle, format, properties);
    else
        *properties = (VkFormatProperties){0};
    workspace_finish(&query.workspace);
}

static void format_properties_clear(VkFormatProperties2 *properties)
{
    static const VkStructureType plain[] = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3,
                                            VK_STRUCTURE_TYPE_SUBPASS_RESOLVE_PERFORMANCE_QUERY_EXT};
    properties->formatProperties = (VkFormatProperties){0};
    chain_clear(properties->pNext, plain, ARRAY_LENGTH(plain));
    VkDrmFormatModifierPropertiesListEXT *narrow =
        chain_find(properties->pNext, VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_EXT);
    if (narrow)
        narrow->drmFormatModifierCount = 0;
    VkDrmFormatModifierPropertiesList2EXT *wide =
        chain_find(properties->pNext, VK_STRUCTURE_TYPE_DRM_FORMAT_MODIFIER_PROPERTIES_LIST_2_EXT);
    if (wide)
        wide->drmFormatModifierCount = 0;
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceFormatProperties2(VkPhysicalDevice handle, VkFormat format,
                                                                    VkFormatProperties2 *properties)
{
    static const VkStructureType own = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_4_KHR;
    struct query query;
    query_begin(&query, handle);
    bool may_pass = query_may_pass(&query, VALUE_FORMAT, format);
    /* Its bits all belong to extensions that are newer than it. */
    if (query.folds_image_flags || !may_pass)
        chain_clear(properties->pNext, &own, 1);
    struct chain_hiding hiding;
    chain_hide(&hiding, properties, &own, query.folds_image_flags);
    if (may_pass)
        query.vk->GetPhysicalDeviceFormatProperties2(handle, format, properties);
    else
        format_properties_clear(properties);
    chain_reveal(&hiding);
    workspace_finish(&query.workspace);
}

/* ---- Images ---- */

static bool query_may_pass_image(const struct query *query, const VkPhysicalDeviceImageFormatInfo2 *info)
{
    const VkPhysicalDeviceExternalImageFormatInfo *external =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_IMAGE_FORMAT_INFO);
    const VkImageStencilUsageCreateInfo *stencil =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
    const VkImageFormatListCreateInfo *list = chain_find(info->pNext, VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
    for (uint32_t i = 0; list && i < list->viewFormatCount; i++) {
        if (!query_may_pass(query, VALUE_FORMAT, list->pViewFormats[i]))
            return false;
    }
    return query_may_pass(query, VALUE_FORMAT, info->format) && query_may_pass(query, VALUE_IMAGE_TYPE, info->type) &&
           query_may_pass(query, VALUE_IMAGE_TILING, info->tiling) &&
           query_may_pass(query, VALUE_IMAGE_USAGE, info->usage | (stencil ? stencil->stencilUsage : 0)) &&
           query_may_pass(query, VALUE_IMAGE_CREATE, info->flags) &&
           query_may_pass(query, VALUE_MEMORY_HANDLE_TYPE, external ? external->handleType : 0);
}

/* Folds the flags of `info`. Returns whether the driver may be asked about it. */
static bool query_prepare_image(struct query *query, VkPhysicalDeviceImageFormatInfo2 *info)
{
    bool fits = !query->folds_image_flags ||
                !wide_flags_fold_image(&query->workspace, &info->pNext, &info->flags, &info->usage);
    return fits && !query->workspace.failed && query_may_pass_image(query, info);
}

VkResult provided_query_image_format(VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *info,
                                     VkImageFormatProperties *properties)
{
    struct query query;
    query_begin(&query, handle);
    VkResult result = VK_ERROR_FORMAT_NOT_SUPPORTED;
    if (query_may_pass_image(&query, info))
        result = query.vk->GetPhysicalDeviceImageFormatProperties(handle, info->format, info->type, info->tiling,
                                                                  info->usage, info->flags, properties);
    else
        *properties = (VkImageFormatProperties){0};
    workspace_finish(&query.workspace);
    return result;
}

VkResult provided_query_image_format2(VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *application_info,
                                      VkImageFormatProperties2 *properties)
{
    struct query query;
    query_begin(&query, handle);
    VkPhysicalDeviceImageFormatInfo2 info = *application_info;
    VkResult result;
    if (query_prepare_image(&query, &info)) {
        result = query.vk->GetPhysicalDeviceImageFormatProperties2(handle, &info, properties);
    } else {
        result = query.workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_FORMAT_NOT_SUPPORTED;
        properties->imageFormatProperties = (VkImageFormatProperties){0};
    }
    workspace_finish(&query.workspace);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceSparseImageFormatProperties(
    VkPhysicalDevice handle, VkFormat format, VkImageType type, VkSampleCountFlagBits samples, VkImageUsageFlags usage,
    VkImageTiling tiling, uint32_t *count, VkSparseImageFormatProperties *properties)
{
    struct query query;
    query_begin(&query, handle);
    VkPhysicalDeviceImageFormatInfo2 image = {.format = format, .type = type, .tiling = tiling, .usage = usage};
    if (query_may_pass_image(&query, &image) && query_may_pass(&query, VALUE_SAMPLE_COUNT, samples))
        query.vk->GetPhysicalDeviceSparseImageFormatProperties(handle, format, type, samples, usage, tiling, count,
                                                               properties);
    else
        *count = 0;
    workspace_finish(&query.workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceSparseImageFormatProperties2(
    VkPhysicalDevice handle, const VkPhysicalDeviceSparseImageFormatInfo2 *info, uint32_t *count,
    VkSparseImageFormatProperties2 *properties)
{
    struct query query;
    query_begin(&query, handle);
    VkPhysicalDeviceImageFormatInfo2 image = {
        .pNext = info->pNext, .format = info->format, .type = info->type, .tiling = info->tiling, .usage = info->usage};
    if (query_prepare_image(&query, &image) && query_may_pass(&query, VALUE_SAMPLE_COUNT, info->samples)) {
        VkPhysicalDeviceSparseImageFormatInfo2 folded = *info;
        folded.pNext = image.pNext;
        folded.usage = image.usage;
        query.vk->GetPhysicalDeviceSparseImageFormatProperties2(handle, &folded, count, properties);
    } else {
        *count = 0;
    }
    workspace_finish(&query.workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceMultisamplePropertiesEXT(VkPhysicalDevice handle,
                                                                           VkSampleCountFlagBits samples,
                                                                           VkMultisamplePropertiesEXT *properties)
{
    struct query query;
    query_begin(&query, handle);
    if (query_may_pass(&query, VALUE_SAMPLE_COUNT, samples))
        query.vk->GetPhysicalDeviceMultisamplePropertiesEXT(handle, samples, properties);
    else
        properties->maxSampleLocationGridSize = (VkExtent2D){0};
    workspace_finish(&query.workspace);
}

/* ---- Wide flags as answers ---- */

static void wide_flags_answer(void *chain, VkStructureType type, VkFlags flags)
{
    struct wide_flags *wide = chain_find(chain, type);
    if (wide)
        wide->flags = flags;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetPhysicalDeviceSurfaceCapabilities2KHR(
    VkPhysicalDevice handle, const VkPhysicalDeviceSurfaceInfo2KHR *info, VkSurfaceCapabilities2KHR *capabilities)
{
    static const VkStructureType own[] = {WIDE_IMAGE_USAGE,
                                          VK_STRUCTURE_TYPE_SHARED_PRESENT_SURFACE_CAPABILITIES_2_KHR};
    struct query query;
    query_begin(&query, handle);
    VkSurfaceCapabilities2KHR asked = *capabilities;
    VkSharedPresentSurfaceCapabilitiesKHR added = {.sType = VK_STRUCTURE_TYPE_SHARED_PRESENT_SURFACE_CAPABILITIES_KHR};
    const VkSharedPresentSurfaceCapabilitiesKHR *shared = chain_find(asked.pNext, added.sType);
    bool adds_shared = query.folds_image_flags && !shared && chain_find(asked.pNext, own[1]);

    struct chain_hiding hiding;
    chain_hide(&hiding, &asked, own, query.folds_image_flags ? ARRAY_LENGTH(own) : 0);
    if (adds_shared) {
        added.pNext = asked.pNext;
        asked.pNext = &added;
        shared = &added;
    }
    VkResult result = query.vk->GetPhysicalDeviceSurfaceCapabilities2KHR(handle, info, &asked);
    chain_reveal(&hiding);
    capabilities->surfaceCapabilities = asked.surfaceCapabilities;
    if (query.folds_image_flags && result == VK_SUCCESS) {
        wide_flags_answer(capabilities->pNext, own[0], asked.surfaceCapabilities.supportedUsageFlags);
        wide_flags_answer(capabilities->pNext, own[1], shared ? shared->sharedPresentSupportedUsageFlags : 0);
    }
    workspace_finish(&query.workspace);
    return result;
}

static VkResult video_formats_query_folded(struct query *query, VkPhysicalDevice handle,
                                           VkPhysicalDeviceVideoFormatInfoKHR info, uint32_t *count,
                                           VkVideoFormatPropertiesKHR *formats)
{
    static const VkStructureType own[] = {WIDE_IMAGE_USAGE, WIDE_IMAGE_FLAGS};
    uint32_t capacity = formats ? *count : 0;
    struct chain_hiding *hidings = workspace_allocate(&query->workspace, capacity * sizeof(*hidings));
    if (wide_flags_fold(&query->workspace, &info.pNext, WIDE_IMAGE_USAGE, &info.imageUsage))
        return VK_ERROR_IMAGE_USAGE_NOT_SUPPORTED_KHR;
    if (query->workspace.failed)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < capacity; i++)
        chain_hide(&hidings[i], &formats[i], own, ARRAY_LENGTH(own));
    VkResult result = query->vk->GetPhysicalDeviceVideoFormatPropertiesKHR(handle, &info, count, formats);
    for (uint32_t i = 0; i < capacity; i++) {
        chain_reveal(&hidings[i]);
        if (result >= VK_SUCCESS && i < *count) {
            wide_flags_answer(formats[i].pNext, WIDE_IMAGE_USAGE, formats[i].imageUsageFlags);
            wide_flags_answer(formats[i].pNext, WIDE_IMAGE_FLAGS, formats[i].imageCreateFlags);
        }
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL
layer_GetPhysicalDeviceVideoFormatPropertiesKHR(VkPhysicalDevice handle, const VkPhysicalDeviceVideoFormatInfoKHR *info,
                                                uint32_t *count, VkVideoFormatPropertiesKHR *formats)
{
    struct query query;
    query_begin(&query, handle);
    VkResult result = query.folds_image_flags
                          ? video_formats_query_folded(&query, handle, *info, count, formats)
                          : query.vk->GetPhysicalDeviceVideoFormatPropertiesKHR(handle, info, count, formats);
    workspace_finish(&query.workspace);
    return result;
}

/* ---- External handles ---- */

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceExternalBufferProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalBufferInfo *application_info,
    VkExternalBufferProperties *properties)
{
    struct query query;
    query_begin(&query, handle);
    VkPhysicalDeviceExternalBufferInfo info = *application_info;
    bool fits =
        !query.folds_buffer_usage || !wide_flags_fold(&query.workspace, &info.pNext, WIDE_BUFFER_USAGE, &info.usage);
    /* A heap is a storage buffer to every backend. */
    if (query.folds_buffer_usage && (info.usage & VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT))
        info.usage = (info.usage & ~VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT) | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT;
    if (fits && query_may_pass(&query, VALUE_BUFFER_USAGE, info.usage) &&
        query_may_pass(&query, VALUE_BUFFER_CREATE, info.flags) &&
        query_may_pass(&query, VALUE_MEMORY_HANDLE_TYPE, info.handleType))
        query.vk->GetPhysicalDeviceExternalBufferProperties(handle, &info, properties);
    else
        properties->externalMemoryProperties = (VkExternalMemoryProperties){.compatibleHandleTypes = info.handleType};
    workspace_finish(&query.workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceExternalSemaphoreProperties(
    VkPhysicalDevice handle, const VkPhysicalDeviceExternalSemaphoreInfo *info, VkExternalSemaphoreProperties *out)
{
    struct query query;
    query_begin(&query, handle);
    if (query_may_pass(&query, VALUE_SEMAPHORE_HANDLE_TYPE, info->handleType))
        query.vk->GetPhysicalDeviceExternalSemaphoreProperties(handle, info, out);
    else
        *out = (VkExternalSemaphoreProperties){.sType = out->sType, .pNext = out->pNext};
    workspace_finish(&query.workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_GetPhysicalDeviceExternalFenceProperties(VkPhysicalDevice handle,
                                                                          const VkPhysicalDeviceExternalFenceInfo *info,
                                                                          VkExternalFenceProperties *out)
{
    struct query query;
    query_begin(&query, handle);
    if (query_may_pass(&query, VALUE_FENCE_HANDLE_TYPE, info->handleType))
        query.vk->GetPhysicalDeviceExternalFenceProperties(handle, info, out);
    else
        *out = (VkExternalFenceProperties){.sType = out->sType, .pNext = out->pNext};
    workspace_finish(&query.workspace);
}
