/* A hash table from a few words to one. */
#ifndef REWRITE_MEMO_H
#define REWRITE_MEMO_H

#include "spirv/arena.h"

/* Starts as zeros. */
struct memo {
    struct word_list entries;
    uint32_t *buckets;
    uint32_t bucket_count;
    uint32_t count;
};

/* 0 if there is none. */
uint32_t memo_recall(const struct memo *memo, const uint32_t *key, uint32_t key_length);
/* Replaces an earlier value. */
void memo_remember(struct arena *arena, struct memo *memo, uint32_t value, const uint32_t *key, uint32_t key_length);
void memo_clear(struct memo *memo);

#endif
