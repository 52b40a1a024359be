#include "backend/root_pool.h"

#define LATER_SLAB_BLOCKS 1024u

/* The two scratch areas and the shared record, with room to align them. */
#define FIXED_PART_SIZE (4 * SHIM_SCRATCH_SIZE)

struct root_slab {
    struct root_slab *next;
    struct device_buffer buffer; /* unused in the first slab */
    struct root_block blocks[];
};

VkDeviceSize root_pool_get_region_size(const struct root_pool *pool)
{
    return FIXED_PART_SIZE + (VkDeviceSize)pool->first_block_count * ROOT_BLOCK_ENTRIES * pool->entry_size;
}

static struct root_slab *root_slab_allocate(const struct device *device, uint32_t count)
{
    return device_allocate(device, sizeof(struct root_slab) + count * sizeof(struct root_block));
}

static void root_pool_add_slab(struct root_pool *pool, struct root_slab *slab, uint32_t count,
                               const struct device_buffer *buffer, uint32_t offset)
{
    slab->next = pool->slabs;
    pool->slabs = slab;
    while (count-- > 0) {
        uint32_t block_offset = offset + count * ROOT_BLOCK_ENTRIES * pool->entry_size;
        slab->blocks[count] = (struct root_block){pool->free_blocks, buffer, block_offset};
        pool->free_blocks = &slab->blocks[count];
    }
}

VkResult root_pool_init_region(const struct device *device, struct root_pool *pool, const struct device_buffer *buffer,
                               VkDeviceSize offset)
{
    memset(buffer->bytes + offset, 0, FIXED_PART_SIZE);
    pool->zero_address = align_up(buffer->address + offset, SHIM_SCRATCH_SIZE);
    pool->sink_address = pool->zero_address + SHIM_SCRATCH_SIZE;
    pool->shared_record = pool->sink_address + SHIM_SCRATCH_SIZE;
    struct shim_root_record record = {.zero_address = pool->zero_address, .sink_address = pool->sink_address};
    memcpy(buffer->bytes + (pool->shared_record - buffer->address), &record, sizeof(record));

    uint32_t count = pool->first_block_count;
    struct root_slab *slab = root_slab_allocate(device, count);
    if (!slab)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    root_pool_add_slab(pool, slab, count, buffer, (uint32_t)offset + FIXED_PART_SIZE);
    return VK_SUCCESS;
}

static void root_slab_destroy(const struct device *device, struct root_slab *slab)
{
    device_buffer_finish(device, &slab->buffer);
    device_free(device, slab);
}

void root_pool_finish(const struct device *device, struct root_pool *pool)
{
    while (pool->slabs) {
        struct root_slab *slab = pool->slabs;
        pool->slabs = slab->next;
        root_slab_destroy(device, slab);
    }
    os_mutex_finish(&pool->mutex);
}

static VkResult root_pool_grow(const struct device *device, struct root_pool *pool)
{
    if (!pool->can_grow)
        return DEVICE_FAIL(
            device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
            "out of root sets: with this driver's few descriptor buffer bindings, the limit is %u distinct "
            "pairs of heaps and pushes past its push constants, in all command buffers that have not been reset",
            pool->first_block_count * ROOT_BLOCK_ENTRIES);
    struct root_slab *slab = root_slab_allocate(device, LATER_SLAB_BLOCKS);
    if (!slab)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkDeviceSize size = (VkDeviceSize)LATER_SLAB_BLOCKS * ROOT_BLOCK_ENTRIES * pool->entry_size;
    VkResult result = device_buffer_init(device, &slab->buffer, size, pool->usage);
    if (result == VK_SUCCESS)
        root_pool_add_slab(pool, slab, LATER_SLAB_BLOCKS, &slab->buffer, 0);
    else
        root_slab_destroy(device, slab);
    return result;
}

static VkResult root_pool_take_block(const struct device *device, struct root_pool *pool, struct root_block **list)
{
    os_mutex_lock(&pool->mutex);
    VkResult result = pool->free_blocks ? VK_SUCCESS : root_pool_grow(device, pool);
    if (result == VK_SUCCESS) {
        struct root_block *block = pool->free_blocks;
        pool->free_blocks = block->next;
        block->next = *list;
        *list = block;
    }
    os_mutex_unlock(&pool->mutex);
    return result;
}

VkResult root_pool_take(const struct device *device, struct root_pool *pool, struct root_cursor *cursor,
                        struct root_entry *entry)
{
    if (!cursor->blocks || cursor->entry_count == ROOT_BLOCK_ENTRIES) {
        VkResult result = root_pool_take_block(device, pool, &cursor->blocks);
        if (result != VK_SUCCESS)
            return result;
        cursor->entry_count = 0;
    }
    *entry =
        (struct root_entry){cursor->blocks->buffer, cursor->blocks->offset + cursor->entry_count++ * pool->entry_size};
    return VK_SUCCESS;
}

void root_pool_release(struct root_pool *pool, struct root_cursor *cursor)
{
    struct root_block *last = cursor->blocks;
    if (!last)
        return;
    while (last->next)
        last = last->next;
    os_mutex_lock(&pool->mutex);
    last->next = pool->free_blocks;
    pool->free_blocks = cursor->blocks;
    os_mutex_unlock(&pool->mutex);
    cursor->blocks = NULL;
}

VkDeviceAddress root_pool_write_record(const struct root_pool *pool, struct root_entry entry,
                                       const struct shim_root_record *record, VkDeviceAddressRangeEXT resources,
                                       VkDeviceAddressRangeEXT samplers)
{
    if (!pool->has_records)
        return pool->shared_record;
    struct shim_root_record complete = *record;
    complete.zero_address = pool->zero_address;
    complete.sink_address = pool->sink_address;
    resources = root_pool_stand_in(pool, resources);
    samplers = root_pool_stand_in(pool, samplers);
    complete.resource_heap_address = resources.address;
    complete.sampler_heap_address = samplers.address;
    complete.resource_heap_words = (uint32_t)(resources.size / sizeof(uint32_t));
    complete.sampler_heap_words = (uint32_t)(samplers.size / sizeof(uint32_t));
    memcpy(entry.buffer->bytes + entry.offset + pool->record_offset, &complete, sizeof(complete));
    return entry.buffer->address + entry.offset + pool->record_offset;
}
