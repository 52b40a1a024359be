/* Finds, among the samplers of one family, those near a wanted bias, clamps and anisotropy. */
#ifndef LAYER_SAMPLER_TREE_H
#define LAYER_SAMPLER_TREE_H

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

#define SAMPLER_AXES 4
#define SAMPLER_UNITS 1024u /* of distance in one level of detail. Distances along the axes add up. */

struct sampler_point {
    uint16_t axes[SAMPLER_AXES];
};

/* The tree halves the space along each axis in turn, so its depth is bounded whatever the order of insertion. */
struct sampler_node {
    struct sampler_node *children[2];
    struct sampler_point point;
    uint32_t order; /* of insertion */
    uint32_t stage;
};

struct sampler_tree {
    struct sampler_node *root;
    uint32_t count;
};

struct sampler_point sampler_point_from(const VkSamplerCreateInfo *info);

/* Whether each value is a multiple of one half. */
bool sampler_point_is_round(struct sampler_point point);

void sampler_tree_add(struct sampler_tree *tree, struct sampler_node *node, struct sampler_point point, uint32_t stage);

/* Within `radius`: the nearest node of the stages before `stage`, or else the first that `stage` itself added. So no
 * node that is added in this or a later stage changes an answer. */
struct sampler_node *sampler_tree_find(const struct sampler_tree *tree, struct sampler_point point, uint32_t radius,
                                       uint32_t stage);

static inline struct sampler_node *sampler_tree_find_nearest(const struct sampler_tree *tree,
                                                             struct sampler_point point)
{
    return sampler_tree_find(tree, point, UINT32_MAX, UINT32_MAX);
}

#endif
