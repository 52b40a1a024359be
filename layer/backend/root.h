/* What a command buffer wants its shaders to see. A backend makes a root set of it. */
#ifndef LAYER_ROOT_H
#define LAYER_ROOT_H

#include "backend/heap_layout.h"
#include "backend/root_pool.h"

enum heap_kind {
    HEAP_RESOURCES,
    HEAP_SAMPLERS,
    HEAP_KIND_COUNT,
};

enum bind_point {
    BIND_POINT_GRAPHICS,
    BIND_POINT_COMPUTE,
    BIND_POINT_RAY_TRACING,
    BIND_POINT_COUNT,
};

static const VkPipelineBindPoint pipeline_bind_points[BIND_POINT_COUNT] = {
    VK_PIPELINE_BIND_POINT_GRAPHICS, VK_PIPELINE_BIND_POINT_COMPUTE, VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR};

enum binding_change {
    CHANGE_ROOT,       /* only the root set's contents differ from what the driver has */
    CHANGE_EVERYTHING, /* a direct heap differs, or the driver has lost the layer's state */
};

struct bindings {
    VkCommandBuffer handle;
    uint32_t bind_points; /* a bit for each that the queue family has */
    VkDeviceAddressRangeEXT heaps[HEAP_KIND_COUNT];
    struct shim_root_record record;
    const struct ycbcr_set *ycbcr[BIND_POINT_COUNT];

    struct root_block *blocks; /* the first is being filled, and its last entry is the current root set */
    uint32_t entry_count;
};

#endif
