#include "base/handle_map.h"

#include <string.h>

#include "base/host_memory.h"

struct handle_map_table {
    struct handle_map_table *next;
    struct handle_map_slot slots[];
};

static uint64_t slot_get_key(const struct handle_map_slot *slot)
{
    return (uint64_t)slot->high << 32 | slot->low;
}

/* The value comes last, since it is what makes a reader look at the key. */
static void slot_store(struct handle_map_slot *slot, uint64_t key, void *value)
{
    os_store_u32(&slot->low, (uint32_t)key);
    os_store_u32(&slot->high, (uint32_t)(key >> 32));
    os_store_pointer(&slot->value, value);
}

static void handle_map_step_sequence(struct handle_map *map)
{
    os_store_u32(&map->sequence, map->sequence + 1);
}

static void handle_map_free_tables(struct handle_map *map)
{
    while (map->tables) {
        struct handle_map_table *table = map->tables;
        map->tables = table->next;
        host_free(map->allocator, table);
    }
}

void handle_map_init(struct handle_map *map, const VkAllocationCallbacks *allocator)
{
    *map = (struct handle_map){.slots = map->first, .mask = HANDLE_MAP_FIRST_SIZE - 1, .allocator = allocator};
    os_mutex_init(&map->mutex);
}

void handle_map_finish(struct handle_map *map, handle_map_visitor *destroy, void *context)
{
    const struct handle_map_slot *slots = map->slots;
    for (uint32_t i = 0; destroy && i <= map->mask; i++) {
        if (slots[i].value)
            destroy(context, slots[i].value);
    }
    handle_map_free_tables(map);
    os_mutex_finish(&map->mutex);
}

void handle_map_trim(struct handle_map *map)
{
    os_mutex_lock(&map->mutex);
    if (map->count == 0 && map->tables) {
        handle_map_free_tables(map);
        memset(map->first, 0, sizeof(map->first));
        os_store_u32(&map->mask, HANDLE_MAP_FIRST_SIZE - 1);
        os_store_pointer(&map->slots, map->first);
    }
    os_mutex_unlock(&map->mutex);
}

static VkResult handle_map_grow(struct handle_map *map)
{
    uint32_t mask = map->mask * 2 + 1;
    struct handle_map_table *table =
        host_allocate(map->allocator, sizeof(*table) + ((size_t)mask + 1) * sizeof(table->slots[0]),
                      VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (!table)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    const struct handle_map_slot *old = map->slots;
    for (uint32_t i = 0; i <= map->mask; i++) {
        if (!old[i].value)
            continue;
        uint32_t index = handle_map_hash(slot_get_key(&old[i]));
        while (table->slots[index & mask].value)
            index++;
        table->slots[index & mask] = old[i];
    }
    table->next = map->tables;
    map->tables = table;

    handle_map_step_sequence(map);
    os_store_pointer(&map->slots, table->slots);
    os_store_u32(&map->mask, mask);
    handle_map_step_sequence(map);
    return VK_SUCCESS;
}

VkResult handle_map_insert(struct handle_map *map, uint64_t key, void *value)
{
    os_mutex_lock(&map->mutex);
    VkResult result = map->count > map->mask / 2 ? handle_map_grow(map) : VK_SUCCESS;
    if (result == VK_SUCCESS) {
        void *previous;
        slot_store(handle_map_probe(map, key, &previous), key, value);
        map->count += !previous;
    }
    os_mutex_unlock(&map->mutex);
    return result;
}

/* Moves later entries of the run back over the hole. Tombstones would pile up as objects come and go. */
static void handle_map_close_hole(struct handle_map *map, uint32_t hole)
{
    struct handle_map_slot *slots = map->slots;
    for (uint32_t i = (hole + 1) & map->mask; slots[i].value; i = (i + 1) & map->mask) {
        uint64_t key = slot_get_key(&slots[i]);
        if (((i - handle_map_hash(key)) & map->mask) >= ((i - hole) & map->mask)) {
            slot_store(&slots[hole], key, slots[i].value);
            hole = i;
        }
    }
    os_store_pointer(&slots[hole].value, NULL);
}

void *handle_map_remove(struct handle_map *map, uint64_t key)
{
    if (!handle_map_find(map, key))
        return NULL;
    os_mutex_lock(&map->mutex);
    void *value;
    struct handle_map_slot *slot = handle_map_probe(map, key, &value);
    if (value) {
        handle_map_step_sequence(map);
        handle_map_close_hole(map, (uint32_t)(slot - (struct handle_map_slot *)map->slots));
        handle_map_step_sequence(map);
        map->count--;
    }
    os_mutex_unlock(&map->mutex);
    return value;
}

void *handle_map_find(struct handle_map *map, uint64_t key)
{
    uint32_t sequence = os_load_u32(&map->sequence) & ~1u;
    void *value;
    handle_map_probe(map, key, &value);
    if (os_load_u32(&map->sequence) == sequence)
        return value;
    os_mutex_lock(&map->mutex);
    handle_map_probe(map, key, &value);
    os_mutex_unlock(&map->mutex);
    return value;
}
