#include "spirv/hoisting.h"

#include <stdlib.h>
#include <string.h>

/* In builder.hoists. */
struct piece {
    uint32_t position; /* in the code */
    uint32_t start;    /* in builder.hoisted */
    uint32_t count;
};

#define PIECE_WORDS (sizeof(struct piece) / sizeof(uint32_t))

void hoist_note_block_end(struct builder *builder)
{
    struct id_info *block = module_edit_id(builder->module, builder->block);
    if (!block->end)
        block->end = (uint32_t)builder->code.count;
}

struct hoist hoist_begin(struct builder *builder, uint32_t block)
{
    if (block == builder->block || !module_id(builder->module, block)->end || !builder_follows(builder, block))
        return (struct hoist){0};
    struct hoist hoist = {builder->block, builder->code.count};
    builder->block = block;
    return hoist;
}

void hoist_end(struct builder *builder, struct hoist hoist)
{
    struct arena *arena = builder->module->arena;
    if (!hoist.from)
        return;

    struct piece piece = {module_id(builder->module, builder->block)->end, (uint32_t)builder->hoisted.count,
                          (uint32_t)(builder->code.count - hoist.start)};
    if (piece.count) {
        memcpy(word_list_extend(arena, &builder->hoisted, piece.count), builder->code.words + hoist.start,
               piece.count * sizeof(uint32_t));
        memcpy(word_list_extend(arena, &builder->hoists, PIECE_WORDS), &piece, sizeof(piece));
    }
    builder->code.count = hoist.start;
    builder->block = hoist.from;
    builder->renamable = 0;
}

static int compare_pieces(const void *left, const void *right)
{
    const struct piece *a = left, *b = right;
    if (a->position != b->position)
        return a->position < b->position ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

void hoist_finish(struct builder *builder)
{
    struct piece *pieces = (struct piece *)builder->hoists.words;
    size_t count = builder->hoists.count / PIECE_WORDS, end = builder->code.count, gap = builder->hoisted.count;
    if (!count)
        return;

    qsort(pieces, count, sizeof(*pieces), compare_pieces);
    word_list_extend(builder->module->arena, &builder->code, gap);
    while (count--) {
        uint32_t *place = builder->code.words + pieces[count].position;
        memmove(place + gap, place, (end - pieces[count].position) * sizeof(*place));
        end = pieces[count].position;
        gap -= pieces[count].count;
        memcpy(place + gap, builder->hoisted.words + pieces[count].start, pieces[count].count * sizeof(*place));
    }
}
