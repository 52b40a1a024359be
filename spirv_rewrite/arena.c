#include "arena.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BLOCK_SIZE ((size_t)32 << 10)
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

void arena_init(struct arena *arena, const struct rewrite_allocator *allocator, struct rewrite_result *result)
{
    *arena = (struct arena){.allocator = *allocator, .result = result};
    if (!allocator->allocate)
        arena->allocator = (struct rewrite_allocator){NULL, default_allocate, default_release};
}

void arena_finish(struct arena *arena)
{
    while (arena->blocks) {
        struct arena_block *block = arena->blocks;
        arena->blocks = block->next;
        arena->allocator.release(arena->allocator.user_data, block);
    }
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
    size = size ? (size + ALIGNMENT - 1) & ~(ALIGNMENT - 1) : ALIGNMENT;
    if (size > BLOCK_SIZE / 4)
        return add_block(arena, size);
    if (size > arena->available) {
        arena->next = add_block(arena, BLOCK_SIZE);
        arena->available = BLOCK_SIZE;
    }
    arena->next += size;
    arena->available -= size;
    return arena->next - size;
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
