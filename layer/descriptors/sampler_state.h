/* A sampler's create info, reduced to what can change a result, so that more writes share a sampler. */
#ifndef LAYER_SAMPLER_STATE_H
#define LAYER_SAMPLER_STATE_H

#include "base/object_key.h"

struct sampler_state {
    VkSamplerCreateInfo info;                             /* its chain is the application's, unreduced */
    const VkSamplerCustomBorderColorCreateInfoEXT *color; /* null unless a custom border colour can show */
};

/* What the device can tell apart. */
struct sampler_precision {
    float steps; /* in one level of detail */
    float last_level;
    float max_bias;
    float max_anisotropy;
};

struct sampler_precision sampler_precision_find(const VkPhysicalDeviceLimits *limits);

struct sampler_state sampler_state_reduce(const VkSamplerCreateInfo *info, const struct sampler_precision *precision);

/* Replaces a custom border colour with the nearest of those that every device has. */
void sampler_state_drop_color(struct sampler_state *state);

void sampler_state_get_key(const struct sampler_state *state, struct object_key *key);

/* The key of its family: the states that differ only in their bias, clamps and anisotropy. */
void sampler_state_get_family_key(const struct sampler_state *state, struct object_key *key);

/* How much it would show if a sampler of one family stood in for one of the other. */
uint32_t sampler_families_compare(const struct object_key *wanted, const struct keyed_object *offered);

#endif
