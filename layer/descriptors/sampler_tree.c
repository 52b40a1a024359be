#include "descriptors/sampler_tree.h"

#include "base/util.h"

#define AXIS_BITS 16
#define MAX_DEPTH (SAMPLER_AXES * AXIS_BITS)

static uint16_t axis_from(float levels)
{
    return (uint16_t)(MIN(MAX(levels, 0), 63) * SAMPLER_UNITS);
}

struct sampler_point sampler_point_from(const VkSamplerCreateInfo *info)
{
    /* No clamp at all is next to the highest that has an effect. */
    return (struct sampler_point){{axis_from(info->mipLodBias + 32), axis_from(info->minLod),
                                   axis_from(MIN(info->maxLod, 16)), axis_from(info->maxAnisotropy)}};
}

bool sampler_point_is_round(struct sampler_point point)
{
    return (point.axes[0] | point.axes[1] | point.axes[2] | point.axes[3]) % (SAMPLER_UNITS / 2) == 0;
}

/* The bit of axis depth % SAMPLER_AXES that decides between the children at this depth. */
static uint32_t depth_get_bit(uint32_t depth)
{
    return depth < MAX_DEPTH ? 1u << (AXIS_BITS - 1 - depth / SAMPLER_AXES) : 0;
}

void sampler_tree_add(struct sampler_tree *tree, struct sampler_node *node, struct sampler_point point, uint32_t stage)
{
    *node = (struct sampler_node){.point = point, .order = tree->count++, .stage = stage};
    struct sampler_node **link = &tree->root;
    for (uint32_t depth = 0; *link; depth++)
        link = &(*link)->children[(point.axes[depth % SAMPLER_AXES] & depth_get_bit(depth)) != 0];
    *link = node;
}

struct search {
    struct sampler_point point;
    uint32_t radius;
    uint32_t stage;
    struct sampler_node *best;
    uint64_t best_rank;
    /* Of the present node's part of the space, for each axis: where it starts, and how far it is from the point. */
    uint32_t starts[SAMPLER_AXES];
    uint32_t gaps[SAMPLER_AXES];
};

static uint32_t range_get_gap(uint32_t value, uint32_t first, uint32_t last)
{
    return value < first ? first - value : value - MIN(value, last);
}

static void search_consider(struct search *search, struct sampler_node *node)
{
    uint32_t distance = 0;
    for (uint32_t i = 0; i < SAMPLER_AXES; i++)
        distance += range_get_gap(search->point.axes[i], node->point.axes[i], node->point.axes[i]);
    if (distance > search->radius || node->stage > search->stage)
        return;
    bool earlier = node->stage < search->stage;
    uint64_t rank = (uint64_t)(earlier ? distance : UINT32_MAX) << 32 | node->order;
    if (rank >= search->best_rank)
        return;
    search->best = node;
    search->best_rank = rank;
    if (earlier)
        search->radius = distance;
}

static void search_visit(struct search *search, struct sampler_node *node, uint32_t depth, uint32_t gap)
{
    search_consider(search, node);
    uint32_t axis = depth % SAMPLER_AXES;
    uint32_t width = depth_get_bit(depth);
    uint32_t value = search->point.axes[axis];
    uint32_t start = search->starts[axis];
    uint32_t own_gap = search->gaps[axis];
    uint32_t nearer = value >= start + width;
    for (uint32_t i = 0; i < 2; i++) {
        uint32_t side = nearer ^ i;
        if (!node->children[side])
            continue;
        uint32_t first = start + side * width;
        search->starts[axis] = first;
        search->gaps[axis] = range_get_gap(value, first, first + MAX(width, 1) - 1);
        uint32_t child_gap = gap - own_gap + search->gaps[axis];
        if (child_gap <= search->radius)
            search_visit(search, node->children[side], depth + 1, child_gap);
    }
    search->starts[axis] = start;
    search->gaps[axis] = own_gap;
}

struct sampler_node *sampler_tree_find(const struct sampler_tree *tree, struct sampler_point point, uint32_t radius,
                                       uint32_t stage)
{
    struct search search = {.point = point, .radius = radius, .stage = stage, .best_rank = UINT64_MAX};
    if (tree->root)
        search_visit(&search, tree->root, 0, 0);
    return search.best;
}
