#include "backend/root.h"

#include "backend/backend.h"

uint32_t root_describe_bindings(const struct device *device, VkDescriptorSetLayoutBinding bindings[MAX_ROOT_BINDINGS])
{
    uint32_t count = SHIM_ROOT_BINDING_COUNT + device->mode.attachment_bindings;
    for (uint32_t i = 0; i < SHIM_ROOT_BINDING_COUNT; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, root_get_type(i), 1, device->backend->layout.stages, NULL};
    for (uint32_t i = SHIM_ROOT_BINDING_COUNT; i < count; i++)
        bindings[i] = (VkDescriptorSetLayoutBinding){i, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, 1,
                                                     VK_SHADER_STAGE_FRAGMENT_BIT, NULL};
    return count;
}

void root_cache_init(const struct device *device, struct root_cache *cache)
{
    os_mutex_init(&cache->mutex);
    handle_map_init(&cache->by_hash, device->allocator);
}

static void root_release_buffers(const struct device *device, struct root *root)
{
    for (uint32_t kind = 0; kind < HEAP_KIND_COUNT; kind++) {
        if (root->key.heap_buffers[kind])
            buffer_map_release(device, &device->backend->buffer_map, root->key.heap_buffers[kind]);
    }
}

void root_cache_finish(const struct device *device, struct root_cache *cache)
{
    while (cache->all) {
        struct root *root = cache->all;
        cache->all = root->next;
        if (root->references)
            root_release_buffers(device, root);
        device_free(device, root);
    }
    handle_map_finish(&cache->by_hash, NULL, NULL);
    os_mutex_finish(&cache->mutex);
}

/* ---- Shared roots. These need the cache's mutex. ---- */

static VkResult root_cache_reserve(const struct device *device, struct root_cache *cache)
{
    if (cache->free)
        return VK_SUCCESS;
    struct root *root = device_allocate(device, sizeof(*root));
    if (!root)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = root_pool_take(device, &device->backend->roots, &cache->entries, &root->entry);
    if (result != VK_SUCCESS) {
        device_free(device, root);
        return result;
    }
    root->next = cache->all;
    cache->all = cache->free = root;
    return VK_SUCCESS;
}

static VkResult root_acquire(struct device *device, const struct root_key *key,
                             const struct root_attachments *attachments, struct root **acquired)
{
    struct root_cache *cache = &device->backend->root_cache;
    uint64_t hash = hash_bytes(0, key, sizeof(*key));
    struct root *existing = handle_map_find(&cache->by_hash, hash);
    if (existing && !memcmp(&existing->key, key, sizeof(*key))) {
        existing->references++;
        *acquired = existing;
        return VK_SUCCESS;
    }

    VkResult result = root_cache_reserve(device, cache);
    if (result != VK_SUCCESS)
        return result;
    struct root *root = cache->free;
    memcpy(&root->key, key, sizeof(*key));
    result = device->backend->ops->write_root(device, root, attachments);
    if (result == VK_SUCCESS && !existing)
        result = handle_map_insert(&cache->by_hash, hash, root);
    if (result != VK_SUCCESS)
        return result;
    cache->free = root->next_free;
    root->hash = hash;
    root->references = 1;
    for (uint32_t kind = 0; kind < HEAP_KIND_COUNT; kind++) {
        if (key->heap_buffers[kind])
            buffer_map_acquire(&device->backend->buffer_map, key->heap_buffers[kind]);
    }
    *acquired = root;
    return VK_SUCCESS;
}

static void root_release(const struct device *device, struct root *root)
{
    struct root_cache *cache = &device->backend->root_cache;
    if (--root->references > 0)
        return;
    if (handle_map_find(&cache->by_hash, root->hash) == root)
        handle_map_remove(&cache->by_hash, root->hash);
    root_release_buffers(device, root);
    root->next_free = cache->free;
    cache->free = root;
}

/* ---- A command buffer's roots ---- */

/* Needs the buffer map's read lock. */
static VkResult root_key_find_buffers(const struct device *device, struct root_key *key)
{
    for (uint32_t kind = 0; kind < HEAP_KIND_COUNT; kind++) {
        VkDeviceAddressRangeEXT heap = key->heaps[kind];
        if (!heap.address || !heap.size)
            continue;
        key->heap_buffers[kind] = buffer_search_find_oldest(
            buffer_map_search(&device->backend->buffer_map, heap, VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT));
        if (!key->heap_buffers[kind])
            return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                               "the heap at 0x%llx, of %llu bytes, lies in no buffer with descriptor heap usage",
                               (unsigned long long)heap.address, (unsigned long long)heap.size);
    }
    return VK_SUCCESS;
}

/* A heap stays valid for as long as the commands that bound it, so its range alone identifies it here. */
static struct root *bindings_find_held(const struct bindings *bindings, const struct root_key *key)
{
    for (uint32_t i = bindings->held_count; i-- > 0;) {
        const struct root_key *held = &bindings->held[i]->key;
        if (held->attachments_id == key->attachments_id && !memcmp(held->heaps, key->heaps, sizeof(key->heaps)) &&
            !memcmp(&held->record, &key->record, sizeof(key->record)))
            return bindings->held[i];
    }
    return NULL;
}

static VkResult bindings_make_room(const struct device *device, struct bindings *bindings)
{
    if (bindings->held_count < INLINE_HELD_ROOTS)
        return VK_SUCCESS;
    if (bindings->overflow_count == bindings->overflow_capacity) {
        uint32_t capacity = MAX(2 * bindings->overflow_capacity, 64);
        struct root **overflow = device_allocate(device, capacity * sizeof(struct root *));
        if (!overflow)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        if (bindings->overflow)
            memcpy(overflow, bindings->overflow, bindings->overflow_count * sizeof(struct root *));
        device_free(device, bindings->overflow);
        bindings->overflow = overflow;
        bindings->overflow_capacity = capacity;
    }
    bindings->overflow[bindings->overflow_count++] = bindings->held[0];
    memmove(&bindings->held[0], &bindings->held[1], --bindings->held_count * sizeof(struct root *));
    return VK_SUCCESS;
}

static VkResult bindings_acquire_root(struct device *device, struct bindings *bindings, struct root_key *key)
{
    struct backend *backend = device->backend;
    VkResult result = bindings_make_room(device, bindings);
    if (result != VK_SUCCESS)
        return result;
    os_rwlock_lock_read(&backend->buffer_map.lock);
    if (backend->names_buffers)
        result = root_key_find_buffers(device, key);
    os_mutex_lock(&backend->root_cache.mutex);
    if (result == VK_SUCCESS)
        result = root_acquire(device, key, &bindings->attachments, &bindings->root);
    os_mutex_unlock(&backend->root_cache.mutex);
    os_rwlock_unlock_read(&backend->buffer_map.lock);
    if (result == VK_SUCCESS)
        bindings->held[bindings->held_count++] = bindings->root;
    return result;
}

VkResult bindings_share_root(struct device *device, struct bindings *bindings)
{
    struct root_key key;
    memset(&key, 0, sizeof(key));
    memcpy(key.heaps, bindings->heaps, sizeof(key.heaps));
    key.attachments_id = bindings->attachments.id;
    key.record = bindings->record;
    struct root *held = bindings_find_held(bindings, &key);
    if (!held)
        return bindings_acquire_root(device, bindings, &key);
    bindings->root = held;
    return VK_SUCCESS;
}

void bindings_pin_root(const struct device *device, const struct bindings *bindings)
{
    struct root *root = bindings->root;
    os_mutex_lock(&device->backend->root_cache.mutex);
    if (root && !root->is_pinned) {
        root->is_pinned = true;
        root->references++;
    }
    os_mutex_unlock(&device->backend->root_cache.mutex);
}

void bindings_finish(const struct device *device, struct bindings *bindings)
{
    root_pool_release(&device->backend->roots, &bindings->stream);
    if (!bindings->held_count)
        return;
    os_mutex_lock(&device->backend->root_cache.mutex);
    for (uint32_t i = 0; i < bindings->held_count; i++)
        root_release(device, bindings->held[i]);
    for (uint32_t i = 0; i < bindings->overflow_count; i++)
        root_release(device, bindings->overflow[i]);
    os_mutex_unlock(&device->backend->root_cache.mutex);
    device_free(device, bindings->overflow);
}
