#include "descriptors/ycbcr.h"

#include "backend/backend.h"
#include "base/chain.h"

#define FIELDS_SIZE MEMBER_SPAN(VkSamplerYcbcrConversionCreateInfo, format, forceExplicitReconstruction)

struct ycbcr {
    struct keyed_set conversions;
    struct handle_map by_handle; /* the application's */
    struct ycbcr_layout *layouts;
};

/* ---- Conversions ---- */

static void conversion_destroy(void *context, void *object)
{
    struct device *device = context;
    struct ycbcr_conversion *conversion = object;
    if (conversion->handle)
        device->vk.DestroySamplerYcbcrConversion(device->handle, conversion->handle, device->allocator);
    device_free(device, conversion);
}

VkResult ycbcr_create(struct device *device)
{
    struct ycbcr *ycbcr = device_allocate(device, sizeof(*ycbcr));
    if (!ycbcr)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->ycbcr = ycbcr;
    handle_map_init(&ycbcr->by_handle, device->allocator);
    return VK_SUCCESS;
}

void ycbcr_destroy(struct device *device)
{
    struct ycbcr *ycbcr = device->ycbcr;
    if (!ycbcr)
        return;
    handle_map_finish(&ycbcr->by_handle, NULL, NULL);
    keyed_set_finish(&ycbcr->conversions, conversion_destroy, device);
    device_free(device, ycbcr);
}

VkResult ycbcr_get_conversion_by_key(struct device *device, const struct object_key *key,
                                     struct ycbcr_conversion **conversion)
{
    if (key->size < FIELDS_SIZE)
        return VK_ERROR_INITIALIZATION_FAILED;
    os_mutex_lock(&device->mutex);
    *conversion = keyed_set_find(&device->ycbcr->conversions, key);
    if (!*conversion) {
        *conversion = keyed_object_create(key, sizeof(**conversion), device->allocator);
        if (*conversion)
            keyed_set_add(&device->ycbcr->conversions, &(*conversion)->keyed);
    }
    os_mutex_unlock(&device->mutex);
    return *conversion ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateSamplerYcbcrConversion(VkDevice handle,
                                                                  const VkSamplerYcbcrConversionCreateInfo *info,
                                                                  const VkAllocationCallbacks *allocator,
                                                                  VkSamplerYcbcrConversion *created)
{
    struct device *device = device_find(handle);
    struct object_key key = {0};
    object_key_append(&key, (const char *)info + offsetof(VkSamplerYcbcrConversionCreateInfo, format), FIELDS_SIZE);
    object_key_append_chain(&key, info->pNext);
    struct ycbcr_conversion *conversion;
    VkResult result = ycbcr_get_conversion_by_key(device, &key, &conversion);
    if (result == VK_SUCCESS)
        result = device->vk.CreateSamplerYcbcrConversion(handle, info, allocator, created);
    if (result != VK_SUCCESS)
        return result;
    result = handle_map_insert(&device->ycbcr->by_handle, HANDLE_KEY(*created), conversion);
    if (result != VK_SUCCESS)
        device->vk.DestroySamplerYcbcrConversion(handle, *created, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroySamplerYcbcrConversion(VkDevice handle, VkSamplerYcbcrConversion conversion,
                                                               const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    handle_map_remove(&device->ycbcr->by_handle, HANDLE_KEY(conversion));
    device->vk.DestroySamplerYcbcrConversion(handle, conversion, allocator);
}

struct ycbcr_conversion *ycbcr_find_conversion(struct device *device, const void *chain)
{
    const VkSamplerYcbcrConversionInfo *info = chain_find(chain, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
    return info ? handle_map_find(&device->ycbcr->by_handle, HANDLE_KEY(info->conversion)) : NULL;
}

/* The driver tells this only along with the properties of some image. Returns 0 if it allows no such image. */
static uint32_t format_count_descriptors(const struct device *device, VkFormat format)
{
    const VkImageTiling tilings[] = {VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_TILING_LINEAR};
    for (uint32_t i = 0; format != VK_FORMAT_UNDEFINED && i < ARRAY_LENGTH(tilings); i++) {
        VkPhysicalDeviceImageFormatInfo2 info = {
            .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
            .format = format,
            .type = VK_IMAGE_TYPE_2D,
            .tiling = tilings[i],
            .usage = VK_IMAGE_USAGE_SAMPLED_BIT,
        };
        VkSamplerYcbcrConversionImageFormatProperties ycbcr = {
            .sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_IMAGE_FORMAT_PROPERTIES};
        VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2, .pNext = &ycbcr};
        if (device->physical->instance->vk.GetPhysicalDeviceImageFormatProperties2(device->physical->handle, &info,
                                                                                   &properties) == VK_SUCCESS)
            return MAX(ycbcr.combinedImageSamplerDescriptorCount, 1);
    }
    return 0;
}

static VkResult conversion_create_handle(struct device *device, struct ycbcr_conversion *conversion,
                                         struct workspace *workspace)
{
    VkSamplerYcbcrConversionCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO};
    memcpy((char *)&info + offsetof(VkSamplerYcbcrConversionCreateInfo, format), conversion->keyed.key, FIELDS_SIZE);
    conversion->descriptor_count = format_count_descriptors(device, info.format);
    if (conversion->descriptor_count == 0)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "YCbCr format %u cannot be sampled from emulated heaps",
                           (unsigned)info.format);

    info.pNext = keyed_object_build_chain(&conversion->keyed, FIELDS_SIZE, workspace, device->log);
    VkSamplerYcbcrConversion handle;
    VkResult result = workspace_get_result(workspace);
    if (result == VK_SUCCESS)
        result = device->vk.CreateSamplerYcbcrConversion(device->handle, &info, device->allocator, &handle);
    if (result == VK_SUCCESS)
        conversion->handle = handle;
    return result;
}

VkResult ycbcr_add_to_chain(struct device *device, struct ycbcr_conversion *conversion, const void **chain,
                            struct workspace *workspace)
{
    if (!conversion)
        return workspace_get_result(workspace);
    VkResult result = conversion->handle ? VK_SUCCESS : conversion_create_handle(device, conversion, workspace);
    if (result != VK_SUCCESS)
        return result;
    VkSamplerYcbcrConversionInfo *info =
        chain_edit_or_add(workspace, chain, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
    if (info)
        info->conversion = conversion->handle;
    return workspace_get_result(workspace);
}

/* ---- Views ---- */

static void layout_write(struct device *device, const struct ycbcr_layout *layout, uint32_t binding, uint32_t slot)
{
    const struct sampler *sampler = layout->samplers.items[binding];
    VkDescriptorImageInfo image = sampler->conversion->views[slot];
    image.sampler = sampler->handle;
    device->backend->ops->put_ycbcr(device, layout->set, binding, slot, &image);
}

VkResult ycbcr_add_view(struct device *device, struct ycbcr_conversion *conversion, VkDescriptorImageInfo view,
                        uint32_t *slot)
{
    uint32_t vacant = 1;
    while (vacant < YCBCR_SLOTS && conversion->views[vacant].imageView)
        vacant++;
    if (vacant == YCBCR_SLOTS)
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "too many YCbCr image descriptors: the limit is %u distinct views for each conversion",
                           YCBCR_SLOTS - 1);
    conversion->views[vacant] = view;
    for (const struct ycbcr_layout *layout = device->ycbcr->layouts; layout; layout = layout->next) {
        for (uint32_t binding = 0; binding < layout->samplers.count; binding++) {
            if (layout->samplers.items[binding]->conversion == conversion)
                layout_write(device, layout, binding, vacant);
        }
    }
    *slot = vacant;
    return VK_SUCCESS;
}

void ycbcr_remove_view(struct ycbcr_conversion *conversion, uint32_t slot)
{
    conversion->views[slot].imageView = VK_NULL_HANDLE;
}

/* ---- Layouts ---- */

bool ycbcr_samplers_equal(const struct ycbcr_samplers *a, const struct ycbcr_samplers *b)
{
    return a->count == b->count && !memcmp(a->items, b->items, a->count * sizeof(struct sampler *));
}

uint32_t ycbcr_samplers_find(const struct ycbcr_samplers *samplers, const struct sampler *sampler)
{
    uint32_t binding = 0;
    while (binding < samplers->count && samplers->items[binding] != sampler)
        binding++;
    return binding;
}

VkResult ycbcr_samplers_add(const struct device *device, struct ycbcr_samplers *samplers, struct sampler *sampler)
{
    if (ycbcr_samplers_find(samplers, sampler) < samplers->count)
        return VK_SUCCESS;
    if (samplers->count == YCBCR_MAX_SAMPLERS)
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "too many embedded YCbCr samplers: the limit is %u for each pipeline", YCBCR_MAX_SAMPLERS);
    uint32_t position = samplers->count++;
    for (; position > 0 && samplers->items[position - 1]->keyed.hash > sampler->keyed.hash; position--)
        samplers->items[position] = samplers->items[position - 1];
    samplers->items[position] = sampler;
    return VK_SUCCESS;
}

static void layout_destroy(struct device *device, struct ycbcr_layout *layout)
{
    if (layout->set)
        device->backend->ops->destroy_ycbcr_set(device, layout->set);
    device_free(device, layout);
}

static VkResult layout_init(struct device *device, struct ycbcr_layout *layout)
{
    const struct ycbcr_samplers *samplers = &layout->samplers;
    struct ycbcr_binding bindings[YCBCR_MAX_SAMPLERS];
    for (uint32_t i = 0; i < samplers->count; i++)
        bindings[i] =
            (struct ycbcr_binding){samplers->items[i]->handle, samplers->items[i]->conversion->descriptor_count};
    VkResult result =
        device->backend->ops->create_ycbcr_set(device, bindings, samplers->count, samplers->stages, &layout->set);
    if (result != VK_SUCCESS)
        return result;
    for (uint32_t binding = 0; binding < layout->samplers.count; binding++) {
        for (uint32_t slot = 0; slot < YCBCR_SLOTS; slot++) {
            if (layout->samplers.items[binding]->conversion->views[slot].imageView)
                layout_write(device, layout, binding, slot);
        }
    }
    return VK_SUCCESS;
}

static VkResult layout_find_or_create(struct device *device, const struct ycbcr_samplers *samplers,
                                      struct ycbcr_layout **found)
{
    struct ycbcr_layout *layout = device->ycbcr->layouts;
    while (layout &&
           !(layout->samplers.stages == samplers->stages && ycbcr_samplers_equal(&layout->samplers, samplers)))
        layout = layout->next;
    if (!layout) {
        layout = device_allocate(device, sizeof(*layout));
        if (!layout)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        layout->samplers = *samplers;
        VkResult result = layout_init(device, layout);
        if (result != VK_SUCCESS) {
            layout_destroy(device, layout);
            return result;
        }
        layout->next = device->ycbcr->layouts;
        device->ycbcr->layouts = layout;
    }
    layout->references++;
    *found = layout;
    return VK_SUCCESS;
}

VkResult ycbcr_layout_acquire(struct device *device, const struct ycbcr_samplers *samplers,
                              struct ycbcr_layout **layout)
{
    *layout = NULL;
    if (samplers->count == 0)
        return VK_SUCCESS;
    os_mutex_lock(&device->mutex);
    VkResult result = layout_find_or_create(device, samplers, layout);
    os_mutex_unlock(&device->mutex);
    return result;
}

void ycbcr_layout_release(struct device *device, struct ycbcr_layout *layout)
{
    if (!layout)
        return;
    os_mutex_lock(&device->mutex);
    if (--layout->references == 0) {
        struct ycbcr_layout **link = &device->ycbcr->layouts;
        while (*link != layout)
            link = &(*link)->next;
        *link = layout->next;
        layout_destroy(device, layout);
    }
    os_mutex_unlock(&device->mutex);
}
