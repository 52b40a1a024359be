/* A map from handles to the layer's records. Look-ups take no lock and write nothing, so they scale across threads. */
#ifndef LAYER_HANDLE_MAP_H
#define LAYER_HANDLE_MAP_H

#include <vulkan/vulkan_core.h>

#include "base/os.h"

/* For non-dispatchable handles, which are pointers or integers by platform. */
#define HANDLE_KEY(handle) ((uint64_t)(handle))

#define HANDLE_MAP_FIRST_SIZE 16

struct handle_map_slot {
    uint32_t low, high; /* the key, in halves because not every platform loads 64 bits at once */
    void *value;        /* null in an empty slot */
};

struct handle_map {
    void *slots;
    uint32_t mask;
    uint32_t sequence; /* odd while entries move; a reader that sees it change repeats its search under the mutex */
    uint32_t count;
    const VkAllocationCallbacks *allocator;
    struct handle_map_table *tables; /* outgrown ones stay, since a reader may still be inside */
    struct os_mutex mutex;
    struct handle_map_slot first[HANDLE_MAP_FIRST_SIZE];
};

#define HANDLE_MAP_INIT(map)                                                            \
    {                                                                                   \
        .slots = (map).first, .mask = HANDLE_MAP_FIRST_SIZE - 1, .mutex = OS_MUTEX_INIT \
    }

typedef void handle_map_visitor(void *context, void *value);

void handle_map_init(struct handle_map *map, const VkAllocationCallbacks *allocator);

/* Gives each remaining value to `destroy`, if there is one. */
void handle_map_finish(struct handle_map *map, handle_map_visitor *destroy, void *context);

/* For static maps: frees the memory of an empty one. Nobody may be searching an empty map. */
void handle_map_trim(struct handle_map *map);

/* The key must be new, and the value not null. */
VkResult handle_map_insert(struct handle_map *map, uint64_t key, void *value);

/* Returns the value, or null if there was none. */
void *handle_map_remove(struct handle_map *map, uint64_t key);

void *handle_map_find(struct handle_map *map, uint64_t key);

static inline uint32_t handle_map_hash(uint64_t key)
{
    return (uint32_t)((key * UINT64_C(0x9e3779b97f4a7c15)) >> 32);
}

/* Returns the slot that has the key, or else the empty one where it belongs. */
static inline struct handle_map_slot *handle_map_probe(const struct handle_map *map, uint64_t key, void **value)
{
    /* Growth stores these in the other order, so the mask is never too large for the slots. */
    uint32_t mask = os_load_u32(&map->mask);
    struct handle_map_slot *slots = os_load_pointer(&map->slots);
    for (uint32_t i = handle_map_hash(key);; i++) {
        struct handle_map_slot *slot = &slots[i & mask];
        *value = os_load_pointer(&slot->value);
        if (!*value || (os_load_u32(&slot->low) == (uint32_t)key && os_load_u32(&slot->high) == key >> 32))
            return slot;
    }
}

/* Like handle_map_find, but may also give null while another thread changes the map. */
static inline void *handle_map_try_find(const struct handle_map *map, uint64_t key)
{
    uint32_t sequence = os_load_u32(&map->sequence) & ~1u;
    void *value;
    handle_map_probe(map, key, &value);
    return os_load_u32(&map->sequence) == sequence ? value : NULL;
}

#endif
