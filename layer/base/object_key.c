#include "base/object_key.h"

#include "base/chain.h"
#include "base/host_memory.h"
#include "base/registry.h"

static uint64_t hash_mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0xff51afd7ed558ccd);
    return hash ^ hash >> 32;
}

uint64_t hash_bytes(uint64_t seed, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    uint64_t hash = hash_mix(seed, size);
    uint64_t word;
    for (; size >= sizeof(word); size -= sizeof(word), bytes += sizeof(word)) {
        memcpy(&word, bytes, sizeof(word));
        hash = hash_mix(hash, word);
    }
    for (word = 0; size > 0; size--)
        word = word << 8 | *bytes++;
    return hash_mix(hash, word);
}

void object_key_append_structure(struct object_key *key, const VkBaseInStructure *structure)
{
    VkStructureType type = structure->sType;
    if (type == VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT ||
        type == VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO ||
        type == VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT)
        return;
    /* A valid chain has each structure once, and all of them together fit. */
    size_t size = structure_get_key_size(type);
    if (key->size + sizeof(type) + size > sizeof(key->bytes))
        return;
    object_key_append(key, &type, sizeof(type));
    object_key_append(key, structure + 1, size);
}

void object_key_append_chain(struct object_key *key, const void *chain)
{
    FOR_EACH_IN_CHAIN (item, chain)
        object_key_append_structure(key, item);
}

void *keyed_object_create(const struct object_key *key, size_t size, const VkAllocationCallbacks *allocator)
{
    struct keyed_object *object = host_allocate(allocator, size + key->size, VK_SYSTEM_ALLOCATION_SCOPE_DEVICE);
    if (object) {
        object->hash = hash_bytes(0, key->bytes, key->size);
        object->key = memcpy((char *)object + size, key->bytes, key->size);
        object->key_size = key->size;
    }
    return object;
}

const void *keyed_object_build_chain(const struct keyed_object *object, size_t offset, struct workspace *workspace,
                                     struct log *log)
{
    const void *chain = NULL;
    VkStructureType type;
    while (offset + sizeof(type) <= object->key_size) {
        memcpy(&type, object->key + offset, sizeof(type));
        offset += sizeof(type);
        size_t size = structure_get_key_size(type);
        if (size == 0 || offset + size > object->key_size) {
            log_message(log, LOG_WARNING, "a descriptor's pNext chain has a structure of type %u, which is ignored",
                        (unsigned)type);
            continue;
        }
        VkBaseInStructure *structure = chain_edit_or_add(workspace, &chain, type);
        if (structure)
            memcpy(structure + 1, object->key + offset, size);
        offset += size;
    }
    return chain;
}

void *keyed_set_find(const struct keyed_set *set, const struct object_key *key)
{
    uint64_t hash = hash_bytes(0, key->bytes, key->size);
    struct keyed_object *object = os_load_pointer(&set->root);
    for (uint64_t path = hash; object; path >>= 1) {
        if (object->hash == hash && object->key_size == key->size && !memcmp(object->key, key->bytes, key->size))
            break;
        object = os_load_pointer(&object->children[path & 1]);
    }
    return object;
}

void keyed_set_add(struct keyed_set *set, struct keyed_object *object)
{
    void **link = &set->root;
    for (uint64_t path = object->hash; *link; path >>= 1)
        link = &((struct keyed_object *)*link)->children[path & 1];
    os_store_pointer(link, object);
}

void keyed_set_remove(struct keyed_set *set, struct keyed_object *object)
{
    void **link = &set->root;
    for (uint64_t path = object->hash; *link != object; path >>= 1)
        link = &((struct keyed_object *)*link)->children[path & 1];
    /* Any leaf beneath it has a hash that leads through its place. */
    void **leaf_link = link;
    struct keyed_object *leaf = object;
    while (leaf->children[0] || leaf->children[1]) {
        leaf_link = &leaf->children[!leaf->children[0]];
        leaf = *leaf_link;
    }
    *leaf_link = NULL;
    if (leaf != object) {
        memcpy(leaf->children, object->children, sizeof(leaf->children));
        *link = leaf;
    }
}

void keyed_set_finish(struct keyed_set *set, void (*destroy)(void *context, void *object), void *context)
{
    struct keyed_object *object = set->root;
    if (!object)
        return;
    for (int i = 0; i < 2; i++)
        keyed_set_finish(&(struct keyed_set){object->children[i]}, destroy, context);
    destroy(context, object);
}
