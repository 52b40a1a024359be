#include "lowering/memory/quad_heap_reads.h"

#include "lowering/core/roots.h"
#include "lowering/memory/push_data.h"
#include "lowering/memory/quad_loads.h"
#include "lowering/memory/window.h"

#include <stddef.h>

#define GROUP_BYTES (4 * QUAD_SIZE)
/* Sharing costs almost as much as this many loads. */
#define MIN_SAVED_LOADS 2u

static uint32_t load_own_index(struct lowering *lowering, uint32_t first_position)
{
    struct builder *builder = lowering->builder;
    struct value pushed = value_at_root(&lowering->push_data_root, SpvStorageClassPushConstant, 0);
    pushed.pointer.offset.constant = first_position;
    uint32_t own = push_data_load_word(lowering, &pushed);

    for (uint32_t lane = 1; lane < QUAD_SIZE; lane++) {
        pushed.pointer.offset.constant += 4;
        uint32_t is_own = emit_test(builder, SpvOpIEqual, quad_build_lane(lowering), builder_uint(builder, lane));
        own = emit_uint_select(builder, is_own, push_data_load_word(lowering, &pushed), own);
    }
    return own;
}

/* The other pushed words need not be indices at all. OpArrayLength would cost what the sharing saves. */
static void keep_in_heap(struct lowering *lowering, struct pointer *pointer, uint32_t word_count)
{
    struct builder *builder = lowering->builder;
    uint32_t in_record = pointer->root == &lowering->sampler_heap_root
                             ? offsetof(struct shim_root_record, sampler_heap_words)
                             : offsetof(struct shim_root_record, resource_heap_words);
    uint32_t limit = window_load_record(lowering, in_record, builder->uint_type);
    if (word_count > 1)
        limit = emit_uint(builder, SpvOpISub, limit, builder_uint(builder, word_count - 1));

    pointer->offset = offset_collapse(builder, &pointer->offset, 4);
    uint32_t *index = &pointer->offset.terms[0].id;
    *index =
        emit_uint_select(builder, emit_test(builder, SpvOpULessThan, *index, limit), *index, builder_uint(builder, 0));
}

/* How many of a group's indices the shader uses is known only later. So each read has both forms, and this constant
 * chooses. It starts false, and the driver drops the other form. */
static uint32_t find_choice(struct lowering *lowering, const struct pointer *pointer, uint32_t position, uint32_t count)
{
    struct builder *builder = lowering->builder;
    uint32_t key[] = {MEMO_QUAD_CHOICE, pointer->root->tag, position / GROUP_BYTES, pointer->offset.terms[0].scale,
                      pointer->offset.constant};
    const uint32_t key_length = sizeof(key) / sizeof(key[0]);
    uint32_t end = builder_recall(builder, key, key_length);
    if (!end) {
        builder_append(builder, &builder->globals, SpvOpConstantFalse,
                       WORDS(builder_bool_type(builder), module_new_id(lowering->module)));
        end = builder_remember(builder, (uint32_t)builder->globals.count, key, key_length);
    }

    key[0] = MEMO_QUAD_LANES;
    uint32_t lanes = builder_recall(builder, key, key_length) | 1u << position / 4 % QUAD_SIZE, saved = 0;
    builder_remember(builder, lanes, key, key_length);
    while ((lanes &= lanes - 1) != 0)
        saved += count;
    uint32_t *constant = builder->globals.words + end - 3;
    if (saved >= MIN_SAVED_LOADS)
        constant[0] = first_word(SpvOpConstantTrue, 3);
    return constant[2];
}

bool quad_read_heap(struct lowering *lowering, const struct value *first, uint32_t count, uint32_t *words)
{
    struct builder *builder = lowering->builder;
    struct value alone = *first, shared = *first;
    const struct offset *offset = &first->pointer.offset;
    uint32_t position;
    if (!first->pointer.root->is_heap || offset->term_count != 1 || !lowering->has_full_quads ||
        !push_data_find_position(lowering, offset->terms[0].id, &position) ||
        (position | (GROUP_BYTES - 1)) >= lowering->target->push_constant_size ||
        !lockstep_has_block(&lowering->lockstep, builder->block))
        return false;

    uint32_t is_shared = find_choice(lowering, &first->pointer, position, count);
    shared.pointer.offset.terms[0].id = load_own_index(lowering, position / GROUP_BYTES * GROUP_BYTES);
    keep_in_heap(lowering, &shared.pointer, count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t for_quad = window_load_constant(lowering, &shared, builder->uint_type);
        uint32_t own =
            emit_uint_select(builder, is_shared, for_quad, window_load_constant(lowering, &alone, builder->uint_type));
        words[i] = quad_take_from_lane(lowering, own, position / 4 % QUAD_SIZE);
        shared.pointer.offset.constant += 4;
        alone.pointer.offset.constant += 4;
    }
    return true;
}
