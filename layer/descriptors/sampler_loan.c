#include "descriptors/sampler_loan.h"

#include "base/chain.h"
#include "descriptors/sampler.h"
#include "descriptors/sampler_state.h"

bool sampler_loans_want(const struct device *device, const VkSamplerCreateInfo *info)
{
    return samplers_count_free(device) <= MAX_SAMPLER_OFFERS &&
           samplers_get_loans(device)->offer_count < MAX_SAMPLER_OFFERS &&
           !(info->flags & VK_SAMPLER_CREATE_SUBSAMPLED_BIT_EXT) &&
           !chain_find(info->pNext, VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO);
}

void sampler_loans_offer(struct device *device, const VkSamplerCreateInfo *info, VkSampler handle)
{
    struct sampler_precision precision = sampler_precision_find(&device->driver->properties.limits);
    struct sampler_state state = sampler_state_reduce(info, &precision);
    struct sampler_loans *loans = samplers_get_loans(device);
    struct sampler_offer *offer = &loans->offers[loans->offer_count++];
    offer->handle = handle;
    sampler_state_get_family_key(&state, &offer->family_key);
}

VkSampler sampler_loans_borrow(struct device *device, const struct object_key *family_key)
{
    struct sampler_loans *loans = samplers_get_loans(device);
    if (loans->borrowed)
        return loans->borrowed;
    uint32_t least = UINT32_MAX;
    for (uint32_t i = 0; i < loans->offer_count; i++) {
        const struct object_key *key = &loans->offers[i].family_key;
        uint32_t distance =
            sampler_families_compare(family_key, &(struct keyed_object){.key = key->bytes, .key_size = key->size});
        if (distance < least) {
            loans->borrowed = loans->offers[i].handle;
            least = distance;
        }
    }
    return loans->borrowed;
}

enum sampler_loan_state sampler_loans_withdraw(struct device *device, VkSampler handle)
{
    struct sampler_loans *loans = samplers_get_loans(device);
    for (uint32_t i = 0; i < loans->offer_count; i++) {
        if (loans->offers[i].handle != handle)
            continue;
        loans->offers[i] = loans->offers[--loans->offer_count];
        /* A driver may give equal samplers one handle, and one reference is enough. */
        if (handle != loans->borrowed || loans->owns_borrowed)
            return SAMPLER_OFFERED;
        loans->owns_borrowed = true;
        return SAMPLER_BORROWED;
    }
    return SAMPLER_NOT_OFFERED;
}

void sampler_loans_finish(struct device *device)
{
    const struct sampler_loans *loans = samplers_get_loans(device);
    if (loans->owns_borrowed)
        device->vk.DestroySampler(device->handle, loans->borrowed, device->allocator);
}
