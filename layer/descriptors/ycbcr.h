/* YCbCr sampling. The driver needs such samplers to be immutable, so a shader that embeds any gets one more set: for
 * each of them an array of combined image samplers, with every live view that has the sampler's conversion. */
#ifndef LAYER_YCBCR_H
#define LAYER_YCBCR_H

#include "backend/heap_layout.h"
#include "base/handle_map.h"
#include "descriptors/sampler.h"

/* Shared by equal create infos, and lives as long as the device: descriptors outlast the application's handle. */
struct ycbcr_conversion {
    struct keyed_object keyed;
    VkSamplerYcbcrConversion handle; /* made on first use */
    uint32_t descriptor_count;       /* that the driver needs for one view */
    VkDescriptorImageInfo views[YCBCR_SLOTS];
};

/* Sorted by hash, so that equal groups give equal layouts. A sampler's position is its binding. */
struct ycbcr_samplers {
    VkShaderStageFlags stages;
    uint32_t count;
    struct sampler *items[YCBCR_MAX_SAMPLERS];
};

struct ycbcr_layout {
    struct ycbcr_layout *next;
    uint32_t references;
    struct ycbcr_samplers samplers;
    struct ycbcr_set *set;
};

VkResult ycbcr_create(struct device *device);
void ycbcr_destroy(struct device *device);

/* Null if the chain names no conversion. */
struct ycbcr_conversion *ycbcr_find_conversion(struct device *device, const void *chain);
VkResult ycbcr_get_conversion_by_key(struct device *device, const struct object_key *key,
                                     struct ycbcr_conversion **conversion);

/* These three need the device's mutex. The first takes a null conversion too, and reports any failure of the workspace.
 */
VkResult ycbcr_add_to_chain(struct device *device, struct ycbcr_conversion *conversion, const void **chain,
                            struct workspace *workspace);
VkResult ycbcr_add_view(struct device *device, struct ycbcr_conversion *conversion, VkDescriptorImageInfo view,
                        uint32_t *slot);
void ycbcr_remove_view(struct ycbcr_conversion *conversion, uint32_t slot);

/* Does nothing if the sampler is there already. */
VkResult ycbcr_samplers_add(const struct device *device, struct ycbcr_samplers *samplers, struct sampler *sampler);

/* Whatever their stages. */
bool ycbcr_samplers_equal(const struct ycbcr_samplers *a, const struct ycbcr_samplers *b);

/* Returns samplers->count if it is not there. */
uint32_t ycbcr_samplers_find(const struct ycbcr_samplers *samplers, const struct sampler *sampler);

/* The layout is null if there are no samplers. Releasing a null layout does nothing. */
VkResult ycbcr_layout_acquire(struct device *device, const struct ycbcr_samplers *samplers,
                              struct ycbcr_layout **layout);
void ycbcr_layout_release(struct device *device, struct ycbcr_layout *layout);

#endif
