#include "lowering/memory/push_data.h"

#include "lowering/core/addresses.h"
#include "lowering/core/roots.h"
#include "lowering/memory/window.h"
#include "spirv/names.h"

#include <stddef.h>

/* The least maxShaderGroupStride. It stands in where the size of the block is not known. */
#define SHADER_RECORD_SIZE 4096u

/* Lavapipe's linear rasteriser takes only shaders without integer arithmetic. This adds 0: no square has that bit. */
static uint32_t hide_from_linear_rasterizer(struct builder *builder, uint32_t word)
{
    uint32_t square = emit_uint(builder, SpvOpIMul, word, word);
    return emit_uint(builder, SpvOpIAdd, word, emit_uint(builder, SpvOpBitwiseAnd, square, builder_uint(builder, 2)));
}

static uint32_t load_from_window(struct lowering *lowering, struct root *root, struct offset offset, uint32_t end)
{
    struct builder *builder = lowering->builder;
    uint32_t word_count = (end - root->begin + 3) / 4;

    if (!root->word_window)
        root->word_window = module_new_id(lowering->module);
    root->word_count = word_count > root->word_count ? word_count : root->word_count;
    offset.constant -= root->begin;
    uint32_t index = offset_build(builder, &offset, 4);
    uint32_t type = builder_pointer_type(builder, root->storage_class, builder->uint_type);
    uint32_t pointer =
        emit_pure(builder, SpvOpAccessChain, type, WORDS(root->word_window, builder_uint(builder, 0), index));
    return emit_pure(builder, SpvOpLoad, builder->uint_type, WORDS(pointer));
}

static uint32_t load_through_tail_address(struct lowering *lowering, uint32_t position)
{
    uint32_t halves[2];
    for (uint32_t i = 0; i < 2; i++) {
        struct offset offset = {.constant = SHIM_TAIL_ADDRESS_OFFSET + 4 * i};
        halves[i] = load_from_window(lowering, &lowering->push_data_root, offset, offset.constant + 4);
    }
    struct value tail =
        value_at_address(lowering, address_from_halves(lowering, halves[0], halves[1]), 16, VALUE_CONSTANT);
    tail.pointer.offset.constant = position - SHIM_TAIL_START;
    return window_load_constant(lowering, &tail, lowering->builder->uint_type);
}

static uint32_t load_fixed_word(struct lowering *lowering, uint32_t position)
{
    struct root *root = &lowering->push_data_root;
    uint32_t in_push_constants = lowering->target->push_constant_size;
    uint32_t limit = lowering->request->use_heaps ? SHIM_PUSH_DATA_SIZE : 1u << 16;

    if (position >= limit || position < root->begin)
        refuse(lowering->arena, "the shader reads byte %u, which is outside its push data", position);
    if (position < in_push_constants || !lowering->request->use_heaps)
        return load_from_window(lowering, root, (struct offset){.constant = position}, position + 4);
    if (in_push_constants == SHIM_TAIL_ADDRESS_OFFSET)
        return load_through_tail_address(lowering, position);

    struct value tail = value_at_root(&lowering->record_root, SpvStorageClassUniform, 0);
    tail.pointer.offset.constant =
        (uint32_t)offsetof(struct shim_root_record, push_data_tail) + position - in_push_constants;
    return window_load_constant(lowering, &tail, lowering->builder->uint_type);
}

/* Compares the offset with each one that it can be. */
static uint32_t select_word(struct lowering *lowering, const struct offset *offset, uint32_t end)
{
    struct builder *builder = lowering->builder;
    uint32_t step = offset_term_alignment(offset) > 4 ? offset_term_alignment(offset) : 4;
    uint32_t index = offset_build(builder, offset, 4);
    uint32_t word = builder_uint(builder, 0);

    for (uint32_t position = offset->constant % step & ~3u; position < end; position += step) {
        if (position < lowering->push_data_root.begin)
            continue;
        uint32_t matches = emit_test(builder, SpvOpIEqual, index, builder_uint(builder, position / 4));
        word = emit_uint_select(builder, matches, load_fixed_word(lowering, position), word);
    }
    return word;
}

static uint32_t load_word(struct lowering *lowering, const struct value *value)
{
    const struct pointer *pointer = &value->pointer;
    struct root *root = pointer->root;

    /* A constant index outside its array is valid in code that never runs. */
    if (!pointer->offset.term_count && pointer->end &&
        (pointer->offset.constant < root->begin ||
         (pointer->offset.constant >= pointer->end && pointer->offset.constant >= root->end)))
        return builder_uint(lowering->builder, 0);
    if (root->kind == ROOT_SHADER_RECORD) {
        uint32_t end = pointer->offset.term_count ? pointer->end : (pointer->offset.constant & ~3u) + 4;
        return load_from_window(lowering, root, pointer->offset, end ? end : SHADER_RECORD_SIZE);
    }
    if (!pointer->offset.term_count)
        return load_fixed_word(lowering, pointer->offset.constant & ~3u);

    /* Push constants may only be indexed uniformly, which a uniform buffer mapped onto them need not be. */
    uint32_t end = pointer->end && pointer->end < root->end ? pointer->end : root->end;
    if (value->flags & VALUE_DIVERGENT_OFFSET ||
        (lowering->request->use_heaps && end > lowering->target->push_constant_size))
        return select_word(lowering, &pointer->offset, end);
    return load_from_window(lowering, root, pointer->offset, end);
}

bool push_data_find_position(const struct lowering *lowering, uint32_t id, uint32_t *position)
{
    uint32_t end = builder_recall(lowering->builder, WORDS(MEMO_PUSH_POSITION, id));
    *position = end - 4;
    return end != 0;
}

void push_data_note_word(struct lowering *lowering, uint32_t id, const struct pointer *pointer)
{
    if (lowering->target->quirks & REWRITE_QUIRK_GATHERS_DESCRIPTORS && pointer->root->kind == ROOT_PUSH_DATA &&
        !pointer->offset.term_count && pointer->offset.constant < lowering->target->push_constant_size &&
        !module_id_is(lowering->module, id, ID_CONSTANT))
        builder_remember(lowering->builder, (pointer->offset.constant & ~3u) + 4, WORDS(MEMO_PUSH_POSITION, id));
}

uint32_t push_data_load_word(struct lowering *lowering, const struct value *value)
{
    uint32_t word = load_word(lowering, value);
    push_data_note_word(lowering, word, &value->pointer);
    if (value->pointer.root->word_window)
        names_inherit(lowering->builder, value->pointer.root->word_window, value->variable);
    return word;
}

uint32_t push_data_load_float_bits(struct lowering *lowering, const struct value *value)
{
    uint32_t word = push_data_load_word(lowering, value);
    bool is_at_risk = lowering->target->quirks & REWRITE_QUIRK_MISREADS_PUSH_COLORS &&
                      lowering->entry_point[1] == SpvExecutionModelFragment;
    return is_at_risk ? hide_from_linear_rasterizer(lowering->builder, word) : word;
}

static void declare_window(struct builder *builder, const struct root *root)
{
    if (!root->word_window)
        return;
    uint32_t length = builder_uint(builder, root->word_count ? root->word_count : 1);
    uint32_t block = window_block_type(builder, builder->uint_type, length, 4, root->begin);
    builder_define_variable(builder, root->word_window, root->storage_class, block, 0);
}

void push_data_declare_windows(struct lowering *lowering)
{
    declare_window(lowering->builder, &lowering->push_data_root);
    declare_window(lowering->builder, &lowering->shader_record_root);
}
