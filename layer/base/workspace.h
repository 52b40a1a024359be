/* Memory for the length of one Vulkan call. Small amounts come from the stack. */
#ifndef LAYER_WORKSPACE_H
#define LAYER_WORKSPACE_H

#include <stdbool.h>
#include <vulkan/vulkan_core.h>

struct workspace {
    const VkAllocationCallbacks *allocator;
    struct workspace_block *blocks;
    size_t used;
    bool failed; /* stays set, so that one check can cover many allocations */
    uint64_t local[512];
};

void workspace_init(struct workspace *workspace, const VkAllocationCallbacks *allocator);
void workspace_finish(struct workspace *workspace);

/* Both return null only on failure, even for 0 bytes. */
void *workspace_allocate(struct workspace *workspace, size_t size); /* zeroed */
void *workspace_copy(struct workspace *workspace, const void *source, size_t size);

static inline VkResult workspace_get_result(const struct workspace *workspace)
{
    return workspace->failed ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS;
}

#endif
