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

#define MAX_COLOUR_ATTACHMENTS 8u

struct rendering_attachment {
    VkImageView view;     /* null in a secondary command buffer */
    VkImageLayout layout; /* undefined if there is no attachment */
};

/* The current render pass instance, for input attachments from the render pass. */
struct pass_state {
    const struct render_pass *render_pass; /* null for most */
    uint32_t subpass;
    const VkImageView *views;
    uint32_t view_count;

    uint32_t colour_count;
    struct rendering_attachment colours[MAX_COLOUR_ATTACHMENTS], depth, stencil;
};

/* All of this starts anew with each recording. */
struct recording {
    enum binding_state state;
    VkResult error; /* the first, for vkEndCommandBuffer */
    struct bindings bindings;
    struct pass_state pass;
    const struct ycbcr_layout *shader_ycbcr[SHADER_OBJECT_STAGE_COUNT];
};

struct command_buffer {
    VkCommandBuffer handle;
    struct device *device;
    uint32_t bind_points; /* a bit for each that the queue family has */
    bool secondary;
    struct recording recording;
    VkImageView *views; /* of the latest imageless framebuffer */
    uint32_t view_capacity;
    struct command_buffer *next; /* in its pool */
    struct command_buffer **link;
};

struct commands {
    /* Atomic. Push data that ends within this many bytes is nothing but push constants. It drops to 0 once the
     * application binds descriptors of its own, since a push may then have to take the command buffer back. */
    uint32_t plain_push_size;
    struct handle_map pools;
    struct handle_map buffers;
    struct handle_map framebuffers;
    uint32_t warned_of_fetching; /* atomic */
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

/* In pass_inputs.c, for a secondary command buffer that continues a render pass. */
void command_buffer_inherit_inputs(struct command_buffer *command_buffer, const VkCommandBufferInheritanceInfo *info);

/* In push_data.c. A shader may load through that address even if nothing was pushed there. */
void command_buffer_restore_tail_address(const struct command_buffer *command_buffer);

/* In heap_binding.c. Gives the driver the recording's bindings. */
void command_buffer_apply(struct command_buffer *command_buffer, enum binding_change change);

/* In heap_binding.c. Either heap may be null, and then stays as it is. */
void command_buffer_bind_heaps(struct command_buffer *command_buffer, const VkBindHeapInfoEXT *resources,
                               const VkBindHeapInfoEXT *samplers);

#endif
