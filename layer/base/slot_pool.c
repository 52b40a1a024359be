#include "base/slot_pool.h"

#include "base/host_memory.h"
#include "base/util.h"

VkResult slot_pool_init(struct slot_pool *pool, uint32_t count, const VkAllocationCallbacks *allocator)
{
    pool->taken = host_allocate(allocator, (count / 32 + 1) * sizeof(uint32_t), VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    pool->count = pool->taken ? count : 0;
    pool->lowest = 0;
    return pool->taken ? VK_SUCCESS : VK_ERROR_OUT_OF_HOST_MEMORY;
}

void slot_pool_finish(struct slot_pool *pool, const VkAllocationCallbacks *allocator)
{
    host_free(allocator, pool->taken);
}

static bool slot_pool_is_free(const struct slot_pool *pool, uint32_t slot)
{
    return slot < pool->count && !(pool->taken[slot / 32] >> slot % 32 & 1);
}

/* Returns pool->count if nothing is free from `slot` on. */
static uint32_t slot_pool_find_free(const struct slot_pool *pool, uint32_t slot)
{
    while (slot < pool->count && !slot_pool_is_free(pool, slot))
        slot = pool->taken[slot / 32] == UINT32_MAX ? (slot | 31) + 1 : slot + 1;
    return MIN(slot, pool->count);
}

bool slot_pool_take_exactly(struct slot_pool *pool, uint32_t slot)
{
    if (!slot_pool_is_free(pool, slot))
        return false;
    pool->taken[slot / 32] |= 1u << slot % 32;
    return true;
}

bool slot_pool_take_lowest(struct slot_pool *pool, uint32_t length, uint32_t *first)
{
    pool->lowest = slot_pool_find_free(pool, pool->lowest);
    for (uint32_t start = pool->lowest; start < pool->count;) {
        uint32_t end = start;
        while (end - start < length && slot_pool_is_free(pool, end))
            end++;
        if (end - start == length) {
            while (end > start)
                slot_pool_take_exactly(pool, --end);
            *first = start;
            return true;
        }
        start = slot_pool_find_free(pool, end);
    }
    return false;
}

bool slot_pool_take_near(struct slot_pool *pool, uint64_t hash, uint32_t *slot)
{
    if (pool->count == 0)
        return false;
    *slot = slot_pool_find_free(pool, (uint32_t)(hash % pool->count));
    return slot_pool_take_exactly(pool, *slot) || slot_pool_take_lowest(pool, 1, slot);
}

void slot_pool_release(struct slot_pool *pool, uint32_t first, uint32_t length)
{
    for (uint32_t slot = first; slot - first < length && slot < pool->count; slot++)
        pool->taken[slot / 32] &= ~(1u << slot % 32);
    pool->lowest = MIN(pool->lowest, first);
}
