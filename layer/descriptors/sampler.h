/* The driver's samplers and their count; and embedded samplers. Equal create infos of those share one, which lives as
 * long as the device, so that it keeps its slot. */
#ifndef LAYER_SAMPLER_H
#define LAYER_SAMPLER_H

#include "base/object_key.h"
#include "descriptors/border_color.h"

struct sampler_loans;
struct ycbcr_conversion;

VkResult samplers_create(struct device *device);
void samplers_destroy(struct device *device);

/* ---- Keys: the hash of the YCbCr conversion or 0, the fields, and the chain ---- */

#define SAMPLER_KEY_FIELDS_SIZE MEMBER_SPAN(VkSamplerCreateInfo, flags, unnormalizedCoordinates)
#define SAMPLER_KEY_CHAIN_OFFSET (sizeof(uint64_t) + SAMPLER_KEY_FIELDS_SIZE)

static inline void sampler_key_begin(struct object_key *key, uint64_t conversion_hash, const VkSamplerCreateInfo *info)
{
    key->size = 0;
    object_key_append(key, &conversion_hash, sizeof(conversion_hash));
    object_key_append(key, (const char *)info + offsetof(VkSamplerCreateInfo, flags), SAMPLER_KEY_FIELDS_SIZE);
}

static inline VkSamplerCreateInfo sampler_key_get_fields(const uint8_t *key)
{
    VkSamplerCreateInfo info = {.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO};
    memcpy((char *)&info + offsetof(VkSamplerCreateInfo, flags), key + sizeof(uint64_t), SAMPLER_KEY_FIELDS_SIZE);
    return info;
}

/* ---- The driver's samplers. These need the device's mutex. ---- */

enum sampler_owner {
    SAMPLER_OWNER_APPLICATION,
    SAMPLER_OWNER_SHADERS,
    SAMPLER_OWNER_HEAP,
    SAMPLER_OWNER_COUNT,
};

struct sampler_counts {
    uint32_t all[SAMPLER_OWNER_COUNT];
    uint32_t custom[SAMPLER_OWNER_COUNT]; /* with a custom border colour */
};

const struct sampler_counts *samplers_get_counts(const struct device *device);
struct sampler_loans *samplers_get_loans(const struct device *device);

/* How many more the driver allows. */
uint32_t samplers_count_free(const struct device *device);

VkResult samplers_count_application(struct device *device, VkSampler handle, bool custom);
void samplers_forget_application(struct device *device, VkSampler handle);

/* At one of the driver's limits, gives VK_ERROR_TOO_MANY_OBJECTS and no message. */
VkResult sampler_handle_create(struct device *device, enum sampler_owner owner, const struct keyed_object *keyed,
                               struct ycbcr_conversion *conversion, VkSampler *handle);
void sampler_handle_destroy(struct device *device, enum sampler_owner owner, const struct keyed_object *keyed,
                            VkSampler handle);

/* Logs that the limits are reached, and returns the error for it. */
VkResult sampler_refuse_count(const struct device *device);

/* Refuses the kinds of sampler that heaps cannot have. Needs no lock. */
VkResult sampler_check(const struct device *device, VkSamplerCreateFlags flags);

/* ---- Embedded samplers ---- */

struct sampler {
    struct keyed_object keyed;
    VkSampler handle;
    struct ycbcr_conversion *conversion;
};

VkResult sampler_get(struct device *device, const VkSamplerCreateInfo *info, struct sampler **sampler);

/* For a key out of a stored binary. */
VkResult sampler_get_by_key(struct device *device, const struct object_key *key, struct ycbcr_conversion *conversion,
                            struct sampler **sampler);

/* Gives the sampler a table slot that follows from its contents, so that rewritten shaders repeat from run to run. */
VkResult sampler_embed(struct device *device, struct sampler *sampler, uint32_t *slot);

/* Gives it the slot that a stored binary expects. VK_ERROR_INITIALIZATION_FAILED if another sampler has that. */
VkResult sampler_embed_at(struct device *device, struct sampler *sampler, uint32_t slot);

#endif
