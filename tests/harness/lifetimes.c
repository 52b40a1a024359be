/* A stack of the things that a case has made, so that it need not destroy them itself. */
#include "gpu.h"

#include <stdlib.h>
#include <string.h>

/* The shape of every vkDestroy command, and of vkFreeMemory, where handles are pointers. */
typedef void (*destroy_function)(VkDevice device, void *handle, const VkAllocationCallbacks *allocator);

struct cleanup {
    struct cleanup *next;
    destroy_function destroy;
    void *handle;
    max_align_t memory[];
};

void *gpu_allocate(struct gpu *gpu, size_t size)
{
    struct cleanup *cleanup = calloc(1, sizeof(*cleanup) + size);
    CHECK(cleanup);
    cleanup->next = gpu->cleanups;
    gpu->cleanups = cleanup;
    return cleanup->memory;
}

void *gpu_copy(struct gpu *gpu, const void *data, size_t size)
{
    return memcpy(gpu_allocate(gpu, size), data, size);
}

void gpu_own(struct gpu *gpu, PFN_vkVoidFunction destroy, void *handle)
{
    gpu_allocate(gpu, 0);
    gpu->cleanups->destroy = (destroy_function)destroy;
    gpu->cleanups->handle = handle;
}

struct cleanup *gpu_mark(struct gpu *gpu)
{
    return gpu->cleanups;
}

void gpu_release(struct gpu *gpu, struct cleanup *mark)
{
    while (gpu->cleanups != mark) {
        struct cleanup *cleanup = gpu->cleanups;
        gpu->cleanups = cleanup->next;
        if (cleanup->destroy)
            cleanup->destroy(gpu->device, cleanup->handle, NULL);
        free(cleanup);
    }
}
