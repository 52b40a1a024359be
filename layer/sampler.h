/* The samplers behind sampler descriptors and embedded samplers. Equal create infos share one, which lives as long as
 * the device, because nothing says when a descriptor is dead. */
#ifndef LAYER_SAMPLER_H
#define LAYER_SAMPLER_H

#include "handle_map.h"
#include "object_key.h"

struct device;
struct ycbcr_conversion;

struct sampler {
    struct keyed_object keyed;
    VkSampler handle;
    struct ycbcr_conversion *conversion;
    uint32_t described;     /* atomic: whether `descriptor` is filled */
    uint64_t descriptor[4]; /* as the heap holds it */
};

struct samplers {
    struct keyed_set all;
    uint32_t count;
    uint32_t custom_border_count;
    struct handle_map embedded; /* by table slot */
};

VkResult sampler_get(struct device *device, const VkSamplerCreateInfo *info, struct sampler **sampler);

/* For a key out of a stored binary. */
VkResult sampler_get_by_key(struct device *device, const struct object_key *key, struct ycbcr_conversion *conversion,
                            struct sampler **sampler);

/* Gives the sampler a table slot that follows from its contents, so that rewritten shaders repeat from run to run. */
VkResult sampler_embed(struct device *device, struct sampler *sampler, uint32_t *slot);

/* Gives it the slot that a stored binary expects. VK_ERROR_INITIALIZATION_FAILED if another sampler has that. */
VkResult sampler_embed_at(struct device *device, struct sampler *sampler, uint32_t slot);

void samplers_finish(struct device *device);

#endif
