/* What a command buffer wants its shaders to see, and the root sets that hold it. Commands already recorded need a root
 * set to stay as it is, so each change takes another. Equal ones are shared between command buffers. */
#ifndef LAYER_ROOT_H
#define LAYER_ROOT_H

#include "backend/buffer_map.h"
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

/* Input attachments from the render pass, by shim_attachment_position. Unused ones have no view. */
struct root_attachments {
    uint64_t id; /* a hash of the rest */
    VkDescriptorImageInfo images[SHIM_MAX_ATTACHMENT_BINDINGS];
};

#define MAX_ROOT_BINDINGS (SHIM_ROOT_BINDING_COUNT + SHIM_MAX_ATTACHMENT_BINDINGS)

static inline VkDescriptorType root_get_type(enum shim_root_binding binding)
{
    return binding == SHIM_ROOT_RECORD ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
}

/* Returns how many there are. */
uint32_t root_describe_bindings(const struct device *device, VkDescriptorSetLayoutBinding bindings[MAX_ROOT_BINDINGS]);

/* All that a root set depends on. It is compared by its bytes, so it starts zeroed. */
struct root_key {
    VkDeviceAddressRangeEXT heaps[HEAP_KIND_COUNT];
    struct mapped_buffer *heap_buffers[HEAP_KIND_COUNT]; /* where the backend names buffers */
    uint64_t attachments_id;
    struct shim_root_record record;
};

struct root {
    struct root *next; /* of all that were ever made */
    struct root *next_free;
    uint32_t references;
    bool is_pinned;
    uint64_t hash;
    struct root_key key;
    /* These two stay while it is free. */
    struct root_entry entry;
    VkDescriptorSet set;
};

struct root_cache {
    struct os_mutex mutex;
    struct handle_map by_hash;
    struct root *all;
    struct root *free;
    struct root_cursor entries;
};

#define INLINE_HELD_ROOTS 8u

struct bindings {
    VkCommandBuffer handle;
    uint32_t bind_points; /* a bit for each that the queue family has */
    VkDeviceAddressRangeEXT heaps[HEAP_KIND_COUNT];
    struct shim_root_record record;
    struct root_attachments attachments;
    const struct ycbcr_set *ycbcr[BIND_POINT_COUNT];

    /* The tail, the push data that push constants cannot hold, may change with every draw. So it is not shared, but
     * streamed into the command buffer's own entries, which takes no lock: alone where shaders get its address, and
     * otherwise, from its first change on, as part of a record. */
    uint8_t tail[SHIM_PUSH_DATA_SIZE - SHIM_TAIL_START];
    VkDeviceAddress tail_address; /* 0 until there is one */
    bool is_streaming;
    struct root_cursor stream;

    struct root *root;       /* the latest shared one */
    struct root_entry entry; /* where the current record is */

    /* The roots that recorded commands need. The oldest move from `held` to `overflow`. */
    struct root *held[INLINE_HELD_ROOTS];
    uint32_t held_count;
    struct root **overflow;
    uint32_t overflow_count, overflow_capacity;
};

void root_cache_init(const struct device *device, struct root_cache *cache);
void root_cache_finish(const struct device *device, struct root_cache *cache);

/* Sets bindings->root to one for its heaps, record and attachments. */
VkResult bindings_share_root(struct device *device, struct bindings *bindings);

/* Keeps the current root set for as long as the device, for what has baked in its address. */
void bindings_pin_root(const struct device *device, const struct bindings *bindings);

/* Once the driver has forgotten the recorded commands. */
void bindings_finish(const struct device *device, struct bindings *bindings);

#endif
