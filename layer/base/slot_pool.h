/* Hands out the numbers from 0 to count - 1. The caller provides the locking. */
#ifndef LAYER_SLOT_POOL_H
#define LAYER_SLOT_POOL_H

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

struct slot_pool {
    uint32_t *taken; /* one bit each */
    uint32_t count;
    uint32_t lowest; /* no slot below this one is free */
};

VkResult slot_pool_init(struct slot_pool *pool, uint32_t count, const VkAllocationCallbacks *allocator);
void slot_pool_finish(struct slot_pool *pool, const VkAllocationCallbacks *allocator);

/* Each returns false if it finds no room. */
bool slot_pool_take_lowest(struct slot_pool *pool, uint32_t length, uint32_t *first);
bool slot_pool_take_near(struct slot_pool *pool, uint64_t hash, uint32_t *slot);
bool slot_pool_take_exactly(struct slot_pool *pool, uint32_t slot);

void slot_pool_release(struct slot_pool *pool, uint32_t first, uint32_t length);

#endif
