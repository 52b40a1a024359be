#include "counting_allocator.h"

#include "fixtures.h"

#include <stdlib.h>
#include <string.h>

/* Stands just before each block. */
struct header {
    struct counting_allocator *owner; /* null unless the layer asked */
    void *base;
    size_t size;
};

static void *block_allocate(struct counting_allocator *owner, size_t size, size_t alignment)
{
    if (owner && owner->calls_until_failure && --owner->calls_until_failure == 0)
        return NULL;
    alignment = alignment < 32 ? 32 : alignment;
    char *base = aligned_alloc(alignment, (size + 2 * alignment - 1) / alignment * alignment);
    CHECK(base);
    ((struct header *)(base + alignment))[-1] = (struct header){owner, base, size};
    if (owner) {
        owner->total++;
        owner->live++;
    }
    return base + alignment;
}

static void block_free(void *user_data, void *memory)
{
    if (!memory)
        return;
    struct header header = ((struct header *)memory)[-1];
    if (header.owner) {
        CHECK(header.owner == user_data);
        header.owner->live--;
    }
    free(header.base);
}

static void *on_allocate(void *user_data, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    (void)scope;
    return block_allocate(address_is_in_layer(__builtin_return_address(0)) ? user_data : NULL, size, alignment);
}

static void *on_reallocate(void *user_data, void *old, size_t size, size_t alignment, VkSystemAllocationScope scope)
{
    (void)scope;
    void *memory = NULL;
    if (size)
        memory = block_allocate(address_is_in_layer(__builtin_return_address(0)) ? user_data : NULL, size, alignment);
    if (old && memory) {
        size_t old_size = ((struct header *)old)[-1].size;
        memcpy(memory, old, old_size < size ? old_size : size);
    }
    if (memory || !size)
        block_free(user_data, old);
    return memory;
}

void counting_allocator_init(struct counting_allocator *allocator)
{
    *allocator =
        (struct counting_allocator){.callbacks = {allocator, on_allocate, on_reallocate, block_free, NULL, NULL}};
}
