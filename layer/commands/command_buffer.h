#ifndef LAYER_COMMAND_BUFFER_H
#define LAYER_COMMAND_BUFFER_H

#include "backend/backend.h"
#include "base/handle_map.h"

enum binding_state {
    BINDING_MISSING,     /* the driver has no descriptor state: at the start, and after secondary command buffers */
    BINDING_CURRENT,     /* it has the layer's */
    BINDING_APPLICATION, /* it has the application's own sets or descriptor buffers */
};

/* The first eight bits of VkShaderStageFlagBits are those that a shader object can have. */
#define SHADER_OBJECT_STAGE_COUNT 8

/* All of this starts anew with each recording. */
struct recording {
    enum binding_state state;
    VkResult error; /* the first, for vkEndCommandBuffer */
    struct bindings bindings;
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

struct commands {
    /* Atomic. Push data that ends within this many bytes is nothing but push constants. It drops to 0 once the
     * application binds descriptors of its own, since a push may then have to take the command buffer back. */
    uint32_t plain_push_size;
    struct handle_map pools;
    struct handle_map buffers;
};

VkResult commands_create(struct device *device);
void commands_destroy(struct device *device);

static inline struct command_buffer *command_buffer_find(VkCommandBuffer handle)
{
    return handle_map_find(&device_find(handle)->commands->buffers, (uintptr_t)handle);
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
