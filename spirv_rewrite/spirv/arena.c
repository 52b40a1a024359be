#include "spirv/arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* One block in proportion to the input usually serves a whole rewrite. The C library keeps that for the next one,
 * whereas it returns many small blocks to the system, and each page then faults again. */
#define BLOCK_BYTES_PER_INPUT_WORD 64u
#define MIN_BLOCK_SIZE ((size_t)64 << 10)
#define MAX_BLOCK_SIZE ((size_t)24 << 20)
#define ALIGNMENT ((size_t)8)

struct arena_block {
    struct arena_block *next;
    uint64_t bytes[];
};

static void *default_allocate(void *user_data, size_t size)
{
    (void)user_data;
    return malloc(size);
}

static void default_release(void *user_data, void *memory)
{
    (void)user_data;
    free(memory);
}

static void arena_init(struct arena *arena, const struct rewrite_request *request, struct rewrite_result *result)
{
    *arena = (struct arena){.allocator = request->allocator, .block_size = MAX_BLOCK_SIZE, .result = result};
    if (!request->allocator.allocate)
        arena->allocator = (struct rewrite_allocator){NULL, default_allocate, default_release};
    if (request->word_count < (MAX_BLOCK_SIZE - MIN_BLOCK_SIZE) / BLOCK_BYTES_PER_INPUT_WORD)
        arena->block_size = MIN_BLOCK_SIZE + request->word_count * BLOCK_BYTES_PER_INPUT_WORD;
}

static void arena_finish(struct arena *arena)
{
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->next;
        arena->allocator.release(arena->allocator.user_data, block);
    }
}

/* Apart from its caller, whose arena must keep its value across the jump. */
static void run_until_refused(arena_job *job, struct arena *arena, const struct rewrite_request *request)
{
    if (!setjmp(arena->escape))
        job(arena, request);
}

enum rewrite_status arena_run(arena_job *job, const struct rewrite_request *request, struct rewrite_result *result)
{
    struct arena arena;
    result->words = NULL;
    result->word_count = 0;
    result->message[0] = '\0';
    arena_init(&arena, request, result);
    run_until_refused(job, &arena, request);
    arena_finish(&arena);
    return arena.status;
}

void refuse(struct arena *arena, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(arena->result->message, sizeof(arena->result->message), format, arguments);
    va_end(arguments);
    if (arena->status == REWRITE_OK)
        arena->status = REWRITE_REFUSED;
    longjmp(arena->escape, 1);
}

void *arena_allocate_result(struct arena *arena, size_t size)
{
    void *memory = arena->allocator.allocate(arena->allocator.user_data, size);
    if (!memory) {
        arena->status = REWRITE_OUT_OF_MEMORY;
        refuse(arena, "out of memory");
    }
    return memory;
}

static void *add_block(struct arena *arena, size_t size)
{
    struct arena_block *block = arena_allocate_result(arena, sizeof(*block) + size);
    block->next = arena->blocks;
    arena->blocks = block;
    return block->bytes;
}

void *arena_allocate(struct arena *arena, size_t size)
{
#ifdef ARENA_SEPARATE_BLOCKS /* so that AddressSanitizer sees the end of each allocation */
    return add_block(arena, size);
#else
    size = size ? (size + ALIGNMENT - 1) & ~(ALIGNMENT - 1) : ALIGNMENT;
    if (size > arena->available) {
        if (size > arena->block_size / 4)
            return add_block(arena, size);
        arena->next = add_block(arena, arena->block_size);
        arena->available = arena->block_size;
    }
    arena->next += size;
    arena->available -= size;
    return arena->next - size;
#endif
}

void *arena_allocate_zeroed(struct arena *arena, size_t size)
{
    return memset(arena_allocate(arena, size), 0, size);
}

void word_list_reserve(struct arena *arena, struct word_list *list, size_t extra)
{
    size_t capacity = list->count * 2 + extra + 32;
    uint32_t *words = arena_allocate(arena, capacity * sizeof(*words));
    if (list->count)
        memcpy(words, list->words, list->count * sizeof(*words));
    list->words = words;
    list->capacity = capacity;
}
