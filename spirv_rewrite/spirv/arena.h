/* The memory of one rewrite, and its one way out. Since the arena owns every allocation, a failure at any depth
 * can jump straight back to arena_run. */
#ifndef REWRITE_ARENA_H
#define REWRITE_ARENA_H

#include "spirv_rewrite.h"

#include <setjmp.h>

struct arena {
    struct rewrite_allocator allocator;
    struct arena_block *blocks;
    char *next;
    size_t available;
    size_t block_size;
    jmp_buf escape;
    enum rewrite_status status;
    struct rewrite_result *result;
};

struct word_list {
    uint32_t *words;
    size_t count;
    size_t capacity;
};

typedef void arena_job(struct arena *arena, const struct rewrite_request *request);

/* Runs a job in a new arena until it returns or is refused. */
enum rewrite_status arena_run(arena_job *job, const struct rewrite_request *request, struct rewrite_result *result);

void *arena_allocate(struct arena *arena, size_t size);
void *arena_allocate_zeroed(struct arena *arena, size_t size);
/* Memory that outlives the arena. */
void *arena_allocate_result(struct arena *arena, size_t size);

#ifdef __GNUC__
__attribute__((format(printf, 2, 3)))
#endif
_Noreturn void
refuse(struct arena *arena, const char *format, ...);

void word_list_reserve(struct arena *arena, struct word_list *list, size_t extra);

/* Returns room for that many more words. */
static inline uint32_t *word_list_extend(struct arena *arena, struct word_list *list, size_t count)
{
    if (!list->words || list->capacity - list->count < count)
        word_list_reserve(arena, list, count);
    list->count += count;
    return list->words + list->count - count;
}

static inline void word_list_push(struct arena *arena, struct word_list *list, uint32_t word)
{
    *word_list_extend(arena, list, 1) = word;
}

#endif
