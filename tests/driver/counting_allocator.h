/* Allocation callbacks that count, and can fail, the layer's own allocations. The driver's pass through. */
#ifndef DRIVER_COUNTING_ALLOCATOR_H
#define DRIVER_COUNTING_ALLOCATOR_H

#include <stdatomic.h>

#include <vulkan/vulkan_core.h>

struct counting_allocator {
    VkAllocationCallbacks callbacks;
    atomic_uint calls_until_failure; /* each allocation counts it down, and the one that reaches 0 fails */
    atomic_long total, live;
};

void counting_allocator_init(struct counting_allocator *allocator);

#endif
