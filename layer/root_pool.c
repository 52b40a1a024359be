#include "device.h"

#define FIRST_SLAB_BLOCKS 256u
#define LATER_SLAB_BLOCKS 1024u
#define MAX_FIXED_BLOCKS 16384u

/* The two scratch areas and the shared record, with room to align them. */
#define FIXED_PART_SIZE (4 * SHIM_SCRATCH_SIZE)

struct root_slab {
    struct root_slab *next;
    struct device_buffer buffer; /* unused in the first slab */
    struct root_block blocks[];
};

static uint32_t root_pool_count_first_blocks(const struct device *device)
{
    if (device->mode.spare_binding)
        return FIRST_SLAB_BLOCKS;
    VkDeviceSize share = MIN(device_buffer_get_budget(device) / 4, 32 * MIB);
    return (uint32_t)MIN(share / (device->roots.entry_size * ROOT_BLOCK_ENTRIES), MAX_FIXED_BLOCKS);
}

VkDeviceSize root_pool_get_region_size(struct device *device)
{
    struct root_pool *pool = &device->roots;
    VkDeviceSize alignment = MAX(device->driver->descriptor_buffer.descriptorBufferOffsetAlignment,
                                 device->driver->properties.limits.minUniformBufferOffsetAlignment);
    alignment = MAX(alignment, 16);
    pool->entry_size = (uint32_t)align_up(device->layout.root_size, alignment);
    if (device->layout.push_range.size < SHIM_PUSH_DATA_SIZE) {
        pool->record_offset = pool->entry_size;
        pool->entry_size += (uint32_t)align_up(sizeof(struct shim_root_record), alignment);
    }
    return FIXED_PART_SIZE + (VkDeviceSize)root_pool_count_first_blocks(device) * ROOT_BLOCK_ENTRIES * pool->entry_size;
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

VkResult root_pool_init_region(struct device *device, VkDeviceSize offset)
{
    struct root_pool *pool = &device->roots;
    const struct device_buffer *buffer = &device->buffer;
    memset(buffer->bytes + offset, 0, FIXED_PART_SIZE);
    pool->zero_address = align_up(buffer->address + offset, SHIM_SCRATCH_SIZE);
    pool->sink_address = pool->zero_address + SHIM_SCRATCH_SIZE;
    pool->shared_record = pool->sink_address + SHIM_SCRATCH_SIZE;
    struct shim_root_record record = {.zero_address = pool->zero_address, .sink_address = pool->sink_address};
    memcpy(buffer->bytes + (pool->shared_record - buffer->address), &record, sizeof(record));

    uint32_t count = root_pool_count_first_blocks(device);
    struct root_slab *slab = root_slab_allocate(device, count);
    if (!slab)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    root_pool_add_slab(pool, slab, count, buffer, (uint32_t)offset + FIXED_PART_SIZE);
    return VK_SUCCESS;
}

static void root_slab_destroy(struct device *device, struct root_slab *slab)
{
    device_buffer_finish(device, &slab->buffer);
    device_free(device, slab);
}

void root_pool_finish(struct device *device)
{
    while (device->roots.slabs) {
        struct root_slab *slab = device->roots.slabs;
        device->roots.slabs = slab->next;
        root_slab_destroy(device, slab);
    }
    os_mutex_finish(&device->roots.mutex);
}

static VkResult root_pool_grow(struct device *device)
{
    if (!device->mode.spare_binding)
        return DEVICE_FAIL(device, VK_ERROR_OUT_OF_DEVICE_MEMORY,
                           "out of root sets: with this driver's few descriptor buffer bindings, the limit is %u heap "
                           "binds and pushes past byte %u in all command buffers that have not been reset",
                           root_pool_count_first_blocks(device) * ROOT_BLOCK_ENTRIES, device->layout.push_range.size);
    struct root_slab *slab = root_slab_allocate(device, LATER_SLAB_BLOCKS);
    if (!slab)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkDeviceSize size = (VkDeviceSize)LATER_SLAB_BLOCKS * ROOT_BLOCK_ENTRIES * device->roots.entry_size;
    VkResult result = device_buffer_init(device, &slab->buffer, size, 0);
    if (result == VK_SUCCESS)
        root_pool_add_slab(&device->roots, slab, LATER_SLAB_BLOCKS, &slab->buffer, 0);
    else
        root_slab_destroy(device, slab);
    return result;
}

VkResult root_pool_take(struct device *device, struct root_block **list)
{
    struct root_pool *pool = &device->roots;
    os_mutex_lock(&pool->mutex);
    VkResult result = pool->free_blocks ? VK_SUCCESS : root_pool_grow(device);
    struct root_block *block = pool->free_blocks;
    if (block) {
        pool->free_blocks = block->next;
        block->next = *list;
        *list = block;
    }
    os_mutex_unlock(&pool->mutex);
    return result;
}

void root_pool_release(struct device *device, struct root_block **list)
{
    struct root_block *last = *list;
    if (!last)
        return;
    while (last->next)
        last = last->next;
    os_mutex_lock(&device->roots.mutex);
    last->next = device->roots.free_blocks;
    device->roots.free_blocks = *list;
    os_mutex_unlock(&device->roots.mutex);
    *list = NULL;
}
