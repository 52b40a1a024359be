#include "descriptors/sampler.h"

#include "backend/backend.h"
#include "descriptors/sampler_loan.h"
#include "descriptors/ycbcr.h"

struct samplers {
    struct sampler_counts counts;
    struct sampler_loans loans;
    struct handle_map custom_of_application; /* a set of handles */
    struct keyed_set all;
    struct handle_map embedded; /* by table slot */
};

/* ---- The driver's samplers ---- */

const struct sampler_counts *samplers_get_counts(const struct device *device)
{
    return &device->samplers->counts;
}

struct sampler_loans *samplers_get_loans(const struct device *device)
{
    return &device->samplers->loans;
}

static void counts_change(struct sampler_counts *counts, enum sampler_owner owner, bool custom, int change)
{
    counts->all[owner] += (uint32_t)change;
    counts->custom[owner] += custom ? (uint32_t)change : 0;
}

static uint32_t counts_sum(const uint32_t counts[SAMPLER_OWNER_COUNT])
{
    return counts[SAMPLER_OWNER_APPLICATION] + counts[SAMPLER_OWNER_SHADERS] + counts[SAMPLER_OWNER_HEAP];
}

uint32_t samplers_count_free(const struct device *device)
{
    uint32_t limit = device->driver->properties.limits.maxSamplerAllocationCount;
    return limit - MIN(limit, counts_sum(device->samplers->counts.all));
}

VkResult samplers_count_application(struct device *device, VkSampler handle, bool custom)
{
    struct samplers *samplers = device->samplers;
    /* A driver may give equal samplers one handle. */
    custom = custom && !handle_map_find(&samplers->custom_of_application, HANDLE_KEY(handle));
    VkResult result =
        custom ? handle_map_insert(&samplers->custom_of_application, HANDLE_KEY(handle), samplers) : VK_SUCCESS;
    if (result == VK_SUCCESS)
        counts_change(&samplers->counts, SAMPLER_OWNER_APPLICATION, custom, 1);
    return result;
}

void samplers_forget_application(struct device *device, VkSampler handle)
{
    bool custom = handle_map_remove(&device->samplers->custom_of_application, HANDLE_KEY(handle));
    counts_change(&device->samplers->counts, SAMPLER_OWNER_APPLICATION, custom, -1);
}

VkResult sampler_handle_create(struct device *device, enum sampler_owner owner, const struct keyed_object *keyed,
                               struct ycbcr_conversion *conversion, VkSampler *handle)
{
    struct sampler_counts *counts = &device->samplers->counts;
    VkSamplerCreateInfo info = sampler_key_get_fields(keyed->key);
    bool custom = border_color_is_custom(info.borderColor);
    if (samplers_count_free(device) == 0 ||
        (custom && counts_sum(counts->custom) >= device->driver->max_custom_border_colors))
        return VK_ERROR_TOO_MANY_OBJECTS;

    struct workspace workspace;
    workspace_init(&workspace, device->allocator);
    info.pNext = keyed_object_build_chain(keyed, SAMPLER_KEY_CHAIN_OFFSET, &workspace, device->log);
    VkSampler created = VK_NULL_HANDLE;
    VkResult result = ycbcr_add_to_chain(device, conversion, &info.pNext, &workspace);
    if (result == VK_SUCCESS)
        result = device->vk.CreateSampler(device->handle, &info, device->allocator, &created);
    if (result == VK_SUCCESS && owner == SAMPLER_OWNER_SHADERS && sampler_loans_want(device, &info))
        sampler_loans_offer(device, &info, created);
    workspace_finish(&workspace);
    if (result == VK_SUCCESS) {
        *handle = created;
        counts_change(counts, owner, custom, 1);
    }
    return result;
}

void sampler_handle_destroy(struct device *device, enum sampler_owner owner, const struct keyed_object *keyed,
                            VkSampler handle)
{
    bool custom = border_color_is_custom(sampler_key_get_fields(keyed->key).borderColor);
    counts_change(&device->samplers->counts, owner, custom, -1);
    device->vk.DestroySampler(device->handle, handle, device->allocator);
}

VkResult sampler_refuse_count(const struct device *device)
{
    const struct sampler_counts *counts = &device->samplers->counts;
    return DEVICE_FAIL(
        device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
        "too many samplers: the application has %u, shaders embed %u and heaps have %u, and the limit is "
        "maxSamplerAllocationCount, %u; %u have custom border colours, and the limit is "
        "maxCustomBorderColorSamplers, %u",
        counts->all[SAMPLER_OWNER_APPLICATION], counts->all[SAMPLER_OWNER_SHADERS], counts->all[SAMPLER_OWNER_HEAP],
        device->driver->properties.limits.maxSamplerAllocationCount, counts_sum(counts->custom),
        device->driver->max_custom_border_colors);
}

VkResult sampler_check(const struct device *device, VkSamplerCreateFlags flags)
{
    if (flags & VK_SAMPLER_CREATE_SUBSAMPLED_BIT_EXT)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                           "subsampled samplers (VK_EXT_fragment_density_map) are not supported with emulated heaps");
    return VK_SUCCESS;
}

/* ---- Embedded samplers ---- */

static VkResult sampler_create(struct device *device, const struct object_key *key, struct ycbcr_conversion *conversion,
                               struct sampler **created)
{
    VkResult result = sampler_check(device, sampler_key_get_fields(key->bytes).flags);
    if (result != VK_SUCCESS)
        return result;
    struct sampler *sampler = keyed_object_create(key, sizeof(*sampler), device->allocator);
    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    sampler->conversion = conversion;
    result = sampler_handle_create(device, SAMPLER_OWNER_SHADERS, &sampler->keyed, conversion, &sampler->handle);
    if (result != VK_SUCCESS) {
        device_free(device, sampler);
        return result == VK_ERROR_TOO_MANY_OBJECTS ? sampler_refuse_count(device) : result;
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
    if (key->size < SAMPLER_KEY_CHAIN_OFFSET)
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
    struct object_key key;
    sampler_key_begin(&key, conversion ? conversion->keyed.hash : 0, info);
    object_key_append_chain(&key, info->pNext);

    VkResult result = sampler_get_by_key(device, &key, conversion, sampler);
    if (result == VK_SUCCESS && info->pNext)
        device_name_object(device, VK_OBJECT_TYPE_SAMPLER, HANDLE_KEY((*sampler)->handle), info->pNext);
    return result;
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
        VkDescriptorImageInfo info = {.sampler = sampler->handle};
        device->backend->ops->put_image(device, VK_DESCRIPTOR_TYPE_SAMPLER, slot, &info);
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
    handle_map_init(&samplers->custom_of_application, device->allocator);
    handle_map_init(&samplers->embedded, device->allocator);
    return VK_SUCCESS;
}

void samplers_destroy(struct device *device)
{
    struct samplers *samplers = device->samplers;
    if (!samplers)
        return;
    sampler_loans_finish(device);
    handle_map_finish(&samplers->custom_of_application, NULL, NULL);
    handle_map_finish(&samplers->embedded, NULL, NULL);
    keyed_set_finish(&samplers->all, sampler_destroy, device);
    device_free(device, samplers);
}
