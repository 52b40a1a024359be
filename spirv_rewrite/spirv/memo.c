#include "spirv/memo.h"

#include <string.h>

#define FIRST_BUCKET_COUNT 256u

static uint32_t hash_words(const uint32_t *words, uint32_t count)
{
    uint32_t hash = 0;
    for (uint32_t i = 0; i < count; i++)
        hash = (hash ^ hash >> 15 ^ words[i]) * 0x9e3779b1u;
    return hash ^ hash >> 16;
}

/* An entry is its value, its key's length and the key. A bucket holds the position of an entry, or 0. */
static uint32_t *find_bucket(const struct memo *memo, const uint32_t *key, uint32_t key_length)
{
    for (uint32_t i = hash_words(key, key_length);; i++) {
        uint32_t *bucket = &memo->buckets[i & (memo->bucket_count - 1)];
        const uint32_t *entry = memo->entries.words + *bucket;
        if (!*bucket || (entry[1] == key_length && !memcmp(entry + 2, key, key_length * sizeof(*key))))
            return bucket;
    }
}

uint32_t memo_recall(const struct memo *memo, const uint32_t *key, uint32_t key_length)
{
    return memo->count ? memo->entries.words[*find_bucket(memo, key, key_length)] : 0;
}

static void grow_buckets(struct arena *arena, struct memo *memo)
{
    struct word_list *entries = &memo->entries;
    if (!entries->count) {
        word_list_reserve(arena, entries, (size_t)2 * FIRST_BUCKET_COUNT);
        word_list_push(arena, entries, 0);
    }
    memo->bucket_count = memo->bucket_count ? memo->bucket_count * 4 : FIRST_BUCKET_COUNT;
    memo->buckets = arena_allocate_zeroed(arena, memo->bucket_count * sizeof(uint32_t));
    for (uint32_t at = 1; at < entries->count; at += 2 + entries->words[at + 1])
        *find_bucket(memo, entries->words + at + 2, entries->words[at + 1]) = at;
}

void memo_remember(struct arena *arena, struct memo *memo, uint32_t value, const uint32_t *key, uint32_t key_length)
{
    if (memo->count++ * 2 >= memo->bucket_count)
        grow_buckets(arena, memo);
    uint32_t *entry = word_list_extend(arena, &memo->entries, 2 + key_length);
    entry[0] = value;
    entry[1] = key_length;
    memcpy(entry + 2, key, key_length * sizeof(*key));
    *find_bucket(memo, key, key_length) = (uint32_t)(entry - memo->entries.words);
}

void memo_clear(struct memo *memo)
{
    if (!memo->count)
        return;
    memo->count = 0;
    memo->entries.count = 1;
    memo->bucket_count = FIRST_BUCKET_COUNT;
    memset(memo->buckets, 0, FIRST_BUCKET_COUNT * sizeof(uint32_t));
}
