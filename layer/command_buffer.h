#ifndef LAYER_COMMAND_BUFFER_H
#define LAYER_COMMAND_BUFFER_H

#include "device.h"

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

enum binding_state {
    BINDING_MISSING,     /* the driver has no descriptor state: at the start, and after secondary command buffers */
    BINDING_CURRENT,     /* it has the layer's */
    BINDING_APPLICATION, /* it has the application's own sets or descriptor buffers */
};

/* The first eight bits of VkShaderStageFlagBits are those that a shader object can have. */
#define SHADER_OBJECT_STAGE_COUNT 8

/* All of this starts as zero with each recording. */
struct recording {
    enum binding_state state;
    VkResult error; /* the first, for vkEndCommandBuffer */
    VkDeviceAddressRangeEXT heaps[HEAP_KIND_COUNT];
    struct root_block *blocks; /* the first is being filled, and its last entry is the current root set */
    uint32_t entry_count;
    struct shim_root_record record;
    const struct ycbcr_layout *ycbcr[BIND_POINT_COUNT];
    const struct ycbcr_layout *shader_ycbcr[SHADER_OBJECT_STAGE_COUNT];
};

struct command_buffer {
    VkCommandBuffer handle;
    struct device *device;
    uint32_t bind_points; /* a bit for each that the queue family has */
    bool secondary;
    struct recording recording;
    struct command_buffer *next; /* in its pool */
    struct command_buffer **link;
};

static inline struct command_buffer *command_buffer_find(VkCommandBuffer handle)
{
    return handle_map_find(&device_find(handle)->command_buffers, (uintptr_t)handle);
}

static inline void command_buffer_fail(struct command_buffer *command_buffer, VkResult result)
{
    if (command_buffer->recording.error == VK_SUCCESS)
        command_buffer->recording.error = result;
}

/* In heap_binding.c. Either heap may be null, and then stays as it is. */
void command_buffer_bind_heaps(struct command_buffer *command_buffer, const VkBindHeapInfoEXT *resources,
                               const VkBindHeapInfoEXT *samplers);

#endif
