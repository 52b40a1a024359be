/* Memory for root sets. Command buffers take it a block at a time, and give it back when they are reset. */
#ifndef LAYER_ROOT_POOL_H
#define LAYER_ROOT_POOL_H

#include "backend/device_buffer.h"

#define ROOT_BLOCK_ENTRIES 16u

struct root_block {
    struct root_block *next;
    const struct device_buffer *buffer;
    uint32_t offset;
};

struct root_pool {
    /* The backend sets these. An entry is what it stores of a root set. */
    uint32_t entry_size;
    uint32_t record_offset; /* of the entry's own root record, or 0 if all use the shared one */
    uint32_t first_block_count;
    bool can_grow;
    VkBufferUsageFlags usage; /* of the buffers that it grows into */

    VkDeviceAddress shared_record;
    VkDeviceAddress zero_address;
    VkDeviceAddress sink_address;

    struct os_mutex mutex;
    struct root_block *free_blocks;
    struct root_slab *slabs;
};

/* The pool starts in a region of the device's first buffer. */
VkDeviceSize root_pool_get_region_size(const struct root_pool *pool);
VkResult root_pool_init_region(const struct device *device, struct root_pool *pool, const struct device_buffer *buffer,
                               VkDeviceSize offset);
void root_pool_finish(const struct device *device, struct root_pool *pool);

/* Puts a block at the front of a list. */
VkResult root_pool_take(const struct device *device, struct root_pool *pool, struct root_block **list);
void root_pool_release(struct root_pool *pool, struct root_block **list);

#endif
