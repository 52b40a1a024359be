/* What the tests of rewritten shaders share. */
#ifndef TESTS_REWRITER_RESULTS_H
#define TESTS_REWRITER_RESULTS_H

#include "harness.h"

/* The buffer at binding 0. */
static inline struct buffer *results_create(struct gpu *gpu, VkDeviceSize size)
{
    struct buffer *results = buffer_create(gpu, size);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    return results;
}

/* robustUniformBufferAccessSizeAlignment in words, and at least 1. */
static inline uint32_t gpu_get_uniform_check_words(struct gpu *gpu)
{
    VkPhysicalDeviceRobustness2PropertiesKHR robustness = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_PROPERTIES_KHR};
    gpu_query_properties(gpu, &robustness);
    uint32_t words = (uint32_t)robustness.robustUniformBufferAccessSizeAlignment / 4;
    return words ? words : 1;
}

#endif
