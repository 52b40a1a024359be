#include "base/workspace.h"

#include <string.h>

#include "base/host_memory.h"
#include "base/util.h"

struct workspace_block {
    struct workspace_block *next;
    uint64_t data[];
};

void workspace_init(struct workspace *workspace, const VkAllocationCallbacks *allocator)
{
    workspace->allocator = allocator;
    workspace->blocks = NULL;
    workspace->used = 0;
    workspace->failed = false;
}

void workspace_finish(struct workspace *workspace)
{
    while (workspace->blocks) {
        struct workspace_block *block = workspace->blocks;
        workspace->blocks = block->next;
        host_free(workspace->allocator, block);
    }
}

static void *workspace_reserve(struct workspace *workspace, size_t size)
{
    if (size <= sizeof(workspace->local) - workspace->used) {
        void *memory = (char *)workspace->local + workspace->used;
        workspace->used += (size_t)align_up(size, sizeof(uint64_t));
        return memory;
    }
    struct workspace_block *block =
        host_allocate(workspace->allocator, sizeof(*block) + size, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!block) {
        workspace->failed = true;
        return NULL;
    }
    block->next = workspace->blocks;
    workspace->blocks = block;
    return block->data;
}

void *workspace_allocate(struct workspace *workspace, size_t size)
{
    void *memory = workspace_reserve(workspace, size);
    return memory ? memset(memory, 0, size) : NULL;
}

void *workspace_copy(struct workspace *workspace, const void *source, size_t size)
{
    void *memory = workspace_reserve(workspace, size);
    return memory && size ? memcpy(memory, source, size) : memory;
}
