/* Device memory for root sets and their records, handed out a block at a time. */
#ifndef LAYER_ROOT_POOL_H
#define LAYER_ROOT_POOL_H

#include "backend/device_buffer.h"

#define ROOT_BLOCK_ENTRIES 16u

struct root_block {
    struct root_block *next;
    const struct device_buffer *buffer;
    uint32_t offset;
};

/* Takes entries one at a time. */
struct root_cursor {
    struct root_block *blocks; /* the first is being filled */
    uint32_t entry_count;
};

struct root_entry {
    const struct device_buffer *buffer;
    uint32_t offset;
};

struct root_pool {
    /* The backend sets these. An entry is what it keeps of a root set in device memory. */
    uint32_t entry_size;
    bool has_records; /* each entry has a root record; otherwise all use the shared one */
    uint32_t record_offset;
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

VkResult root_pool_take(const struct device *device, struct root_pool *pool, struct root_cursor *cursor,
                        struct root_entry *entry);

/* Gives back all that the cursor has taken. */
void root_pool_release(struct root_pool *pool, struct root_cursor *cursor);

/* A heap that is not bound is replaced by harmless memory. */
static inline VkDeviceAddressRangeEXT root_pool_stand_in(const struct root_pool *pool, VkDeviceAddressRangeEXT heap)
{
    return heap.address && heap.size ? heap : (VkDeviceAddressRangeEXT){pool->zero_address, SHIM_SCRATCH_SIZE};
}

/* Returns the address of the record that shaders will read. */
VkDeviceAddress root_pool_write_record(const struct root_pool *pool, struct root_entry entry,
                                       const struct shim_root_record *record, VkDeviceAddressRangeEXT resources,
                                       VkDeviceAddressRangeEXT samplers);

#endif
