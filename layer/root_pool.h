/* Memory for root sets. Command buffers take it a block at a time, and give it back when they are reset. */
#ifndef LAYER_ROOT_POOL_H
#define LAYER_ROOT_POOL_H

#include "device_buffer.h"
#include "os.h"

#define ROOT_BLOCK_ENTRIES 16u

struct root_block {
    struct root_block *next;
    const struct device_buffer *buffer;
    uint32_t offset;
};

struct root_pool {
    /* An entry is a root set. Where push data spills into the root record, the entry's own record follows. */
    uint32_t entry_size;
    uint32_t record_offset; /* or 0 if all entries use the shared record */
    VkDeviceAddress shared_record;
    VkDeviceAddress zero_address;
    VkDeviceAddress sink_address;

    struct os_mutex mutex;
    struct root_block *free_blocks;
    struct root_slab *slabs;
};

/* The pool starts in a region of the device's first buffer, and grows into others if the driver can bind one more. */
VkDeviceSize root_pool_get_region_size(struct device *device);
VkResult root_pool_init_region(struct device *device, VkDeviceSize offset);
void root_pool_finish(struct device *device);

/* Puts a block at the front of a list. */
VkResult root_pool_take(struct device *device, struct root_block **list);
void root_pool_release(struct device *device, struct root_block **list);

#endif
