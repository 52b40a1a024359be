/* The samplers behind sampler descriptors and embedded samplers. Equal create infos share one, which lives as long as
 * the device, because nothing says when a descriptor is dead. */
#ifndef LAYER_SAMPLER_H
#define LAYER_SAMPLER_H

#include "base/object_key.h"
#include "gpu/device.h"

struct ycbcr_conversion;

struct sampler {
    struct keyed_object keyed;
    VkSampler handle;
    struct ycbcr_conversion *conversion;
    uint32_t described;     /* atomic: whether `descriptor` is filled */
    uint64_t descriptor[4]; /* as the heap holds it */
};

VkResult samplers_create(struct device *device);
void samplers_destroy(struct device *device);

VkResult sampler_get(struct device *device, const VkSamplerCreateInfo *info, struct sampler **sampler);

/* For a key out of a stored binary. */
VkResult sampler_get_by_key(struct device *device, const struct object_key *key, struct ycbcr_conversion *conversion,
                            struct sampler **sampler);

/* Gives the sampler a table slot that follows from its contents, so that rewritten shaders repeat from run to run. */
VkResult sampler_embed(struct device *device, struct sampler *sampler, uint32_t *slot);

/* Gives it the slot that a stored binary expects. VK_ERROR_INITIALIZATION_FAILED if another sampler has that. */
VkResult sampler_embed_at(struct device *device, struct sampler *sampler, uint32_t slot);

#endif
