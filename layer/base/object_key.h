/* Create infos as plain bytes, so that equal ones can share an object, and sets of the objects so shared. */
#ifndef LAYER_OBJECT_KEY_H
#define LAYER_OBJECT_KEY_H

#include <string.h>

#include "base/log.h"
#include "base/workspace.h"

/* Stored binaries hold such hashes and the keys below, so neither may change from release to release. */
uint64_t hash_bytes(uint64_t seed, const void *data, size_t size);

/* A key is the fields of the main structure, then the type and the fields of each extending one. */
#define OBJECT_KEY_CAPACITY 256

struct object_key {
    uint32_t size;
    uint8_t bytes[OBJECT_KEY_CAPACITY];
};

/* The bytes from one member of a structure to another, both included. There must be no padding between them. */
#define MEMBER_SPAN(type, first, last) (offsetof(type, last) + sizeof(((type *)0)->last) - offsetof(type, first))

static inline void object_key_append(struct object_key *key, const void *data, size_t size)
{
    memcpy(key->bytes + key->size, data, size);
    key->size += (uint32_t)size;
}

/* These leave out names, conversions and border colour indices. */
void object_key_append_structure(struct object_key *key, const VkBaseInStructure *structure);
void object_key_append_chain(struct object_key *key, const void *chain);

/* An object in a set starts with this. A set that only grows may be searched without a lock while one thread adds. */
struct keyed_object {
    void *children[2]; /* a tree that branches on the bits of the hash, so it needs no balancing */
    uint64_t hash;
    const uint8_t *key;
    uint32_t key_size;
};

struct keyed_set {
    void *root;
};

/* Returns `size` zeroed bytes that start with a keyed_object, for host_free. The key follows them. */
void *keyed_object_create(const struct object_key *key, size_t size, const VkAllocationCallbacks *allocator);

/* Rebuilds the chain that starts at byte `offset` of the key, and warns of structures that it cannot rebuild. */
const void *keyed_object_build_chain(const struct keyed_object *object, size_t offset, struct workspace *workspace,
                                     struct log *log);

void *keyed_set_find(const struct keyed_set *set, const struct object_key *key);
void keyed_set_add(struct keyed_set *set, struct keyed_object *object);
void keyed_set_remove(struct keyed_set *set, struct keyed_object *object);
void keyed_set_finish(struct keyed_set *set, void (*destroy)(void *context, void *object), void *context);

#endif
