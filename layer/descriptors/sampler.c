#include "descriptors/sampler.h"

#include "backend/backend.h"
#include "descriptors/ycbcr.h"

/* A key holds the hash of the YCbCr conversion or 0, these fields, and the chain. */
#define FIELDS_OFFSET sizeof(uint64_t)
#define FIELDS_SIZE MEMBER_SPAN(VkSamplerCreateInfo, flags, unnormalizedCoordinates)

struct samplers {
    struct keyed_set all;
    uint32_t count;
    uint32_t custom_border_count;
    struct handle_map embedded; /* by table slot */
};

static VkResult sampler_check(const struct device *device, const VkSamplerCreateInfo *info, bool custom_border)
{
    if (info->flags & VK_SAMPLER_CREATE_SUBSAMPLED_BIT_EXT)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                           "subsampled samplers (VK_EXT_fragment_density_map) are not supported with emulated heaps");
    uint32_t limit = device->driver->properties.limits.maxSamplerAllocationCount;
    if (device->samplers->count >= limit)
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "too many distinct samplers: the limit is maxSamplerAllocationCount, %u", limit);
    limit = device->driver->max_custom_border_colors;
    if (custom_border && device->samplers->custom_border_count >= limit)
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "too many distinct samplers with custom border colours: the limit is "
                           "maxCustomBorderColorSamplers, %u",
                           limit);
    return VK_SUCCESS;
}

static VkResult sampler_create_handle(struct device *device, struct sampler *sampler)
{
    VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    memcpy((char *)&info + offsetof(VkSamplerCreateInfo, flags), sampler->keyed.key + FIELDS_OFFSET, FIELDS_SIZE);
    bool custom_border =
        info.borderColor == VK_BORDER_COLOR_FLOAT_CUSTOM_EXT || info.borderColor == VK_BORDER_COLOR_INT_CUSTOM_EXT;
    VkResult result = sampler_check(device, &info, custom_border);
    if (result != VK_SUCCESS)
        return result;

    struct workspace workspace;
    workspace_init(&workspace, device->allocator);
    info.pNext = keyed_object_build_chain(&sampler->keyed, FIELDS_OFFSET + FIELDS_SIZE, &workspace, device->log);
    result = ycbcr_add_to_chain(device, sampler->conversion, &info.pNext, &workspace);
    if (result == VK_SUCCESS)
        result = device->vk.CreateSampler(device->handle, &info, device->allocator, &sampler->handle);
    workspace_finish(&workspace);

    if (result == VK_ERROR_TOO_MANY_OBJECTS)
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "too many samplers: with the application's own, they reach the limit "
                           "maxSamplerAllocationCount");
    if (result == VK_SUCCESS) {
        device->samplers->count++;
        device->samplers->custom_border_count += custom_border;
    }
    return result;
}

static VkResult sampler_create(struct device *device, const struct object_key *key, struct ycbcr_conversion *conversion,
                               struct sampler **created)
{
    struct sampler *sampler = keyed_object_create(key, sizeof(*sampler), device->allocator);
    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sampler->conversion = conversion;
    VkResult result = sampler_create_handle(device, sampler);
    if (result != VK_SUCCESS) {
        device_free(device, sampler);
        return result;
    }
    keyed_set_add(&device->samplers->all, &sampler->keyed);
    *created = sampler;
    return VK_SUCCESS;
}

VkResult sampler_get_by_key(struct device *device, const struct object_key *key, struct ycbcr_conversion *conversion,
                            struct sampler **sampler)
{
    *sampler = keyed_set_find(&device->samplers->all, key);
    if (*sampler)
        return VK_SUCCESS;
    if (key->size < FIELDS_OFFSET + FIELDS_SIZE)
        return VK_ERROR_INITIALIZATION_FAILED;
    os_mutex_lock(&device->mutex);
    *sampler = keyed_set_find(&device->samplers->all, key);
    VkResult result = *sampler ? VK_SUCCESS : sampler_create(device, key, conversion, sampler);
    os_mutex_unlock(&device->mutex);
    return result;
}

VkResult sampler_get(struct device *device, const VkSamplerCreateInfo *info, struct sampler **sampler)
{
    struct ycbcr_conversion *conversion = ycbcr_find_conversion(device, info->pNext);
    uint64_t conversion_hash = conversion ? conversion->keyed.hash : 0;
    struct object_key key;
    key.size = 0;
    object_key_append(&key, &conversion_hash, sizeof(conversion_hash));
    object_key_append(&key, (const char *)info + offsetof(VkSamplerCreateInfo, flags), FIELDS_SIZE);
    object_key_append_chain(&key, info->pNext);

    VkResult result = sampler_get_by_key(device, &key, conversion, sampler);
    if (result == VK_SUCCESS && info->pNext)
        device_name_object(device, VK_OBJECT_TYPE_SAMPLER, HANDLE_KEY((*sampler)->handle), info->pNext);
    return result;
}

static void sampler_put(struct device *device, const struct sampler *sampler, uint32_t slot)
{
    VkDescriptorImageInfo info = {.sampler = sampler->handle};
    device->backend->ops->put_image(device, VK_DESCRIPTOR_TYPE_SAMPLER, slot, &info);
}

VkResult sampler_embed_at(struct device *device, struct sampler *sampler, uint32_t slot)
{
    if (slot == 0 || slot >= device->backend->table.embedded_count)
        return VK_ERROR_INITIALIZATION_FAILED;
    if (handle_map_find(&device->samplers->embedded, slot) == sampler)
        return VK_SUCCESS;

    os_mutex_lock(&device->mutex);
    const struct sampler *owner = handle_map_find(&device->samplers->embedded, slot);
    VkResult result = owner == sampler ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED;
    if (!owner) {
        sampler_put(device, sampler, slot);
        result = handle_map_insert(&device->samplers->embedded, slot, sampler);
    }
    os_mutex_unlock(&device->mutex);
    return result;
}

VkResult sampler_embed(struct device *device, struct sampler *sampler, uint32_t *slot)
{
    uint32_t count = MAX(device->backend->table.embedded_count, 1) - 1;
    for (uint32_t i = 0; i < count; i++) {
        *slot = 1 + (uint32_t)((sampler->keyed.hash % count + i) % count);
        VkResult result = sampler_embed_at(device, sampler, *slot);
        if (result != VK_ERROR_INITIALIZATION_FAILED)
            return result;
    }
    return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                       "the descriptor table is full: its limit is %u distinct embedded samplers", count);
}

static VkResult sampler_describe(struct device *device, struct sampler *sampler)
{
    if (device->mode.direct_samplers) {
        VkDescriptorImageInfo info = {.sampler = sampler->handle};
        device->backend->ops->direct->write_image(device, VK_DESCRIPTOR_TYPE_SAMPLER, &info, sampler->descriptor);
    } else {
        /* The slot follows from the contents, for the sake of capture and replay. */
        struct shim_slot_descriptor descriptor;
        VkResult result = table_take_slot(device, &device->backend->table, VK_DESCRIPTOR_TYPE_SAMPLER,
                                          &sampler->keyed.hash, &descriptor.slot);
        if (result != VK_SUCCESS)
            return result;
        sampler_put(device, sampler, descriptor.slot);
        memcpy(sampler->descriptor, &descriptor, sizeof(descriptor));
    }
    os_store_u32(&sampler->described, true);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_WriteSamplerDescriptorsEXT(VkDevice handle, uint32_t count,
                                                                const VkSamplerCreateInfo *infos,
                                                                const VkHostAddressRangeEXT *descriptors)
{
    struct device *device = device_find(handle);
    for (uint32_t i = 0; i < count; i++) {
        struct sampler *sampler;
        VkResult result = sampler_get(device, &infos[i], &sampler);
        if (result == VK_SUCCESS && !os_load_u32(&sampler->described)) {
            os_mutex_lock(&device->mutex);
            result = sampler->described ? VK_SUCCESS : sampler_describe(device, sampler);
            os_mutex_unlock(&device->mutex);
        }
        if (result != VK_SUCCESS)
            return result;
        memcpy(descriptors[i].address, sampler->descriptor, (size_t)device->mode.properties.samplerDescriptorSize);
    }
    return VK_SUCCESS;
}

static void sampler_destroy(void *context, void *object)
{
    struct device *device = context;
    device->vk.DestroySampler(device->handle, ((struct sampler *)object)->handle, device->allocator);
    device_free(device, object);
}

VkResult samplers_create(struct device *device)
{
    struct samplers *samplers = device_allocate(device, sizeof(*samplers));
    if (!samplers)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->samplers = samplers;
    handle_map_init(&samplers->embedded, device->allocator);
    return VK_SUCCESS;
}

void samplers_destroy(struct device *device)
{
    struct samplers *samplers = device->samplers;
    if (!samplers)
        return;
    handle_map_finish(&samplers->embedded, NULL, NULL);
    keyed_set_finish(&samplers->all, sampler_destroy, device);
    device_free(device, samplers);
}
