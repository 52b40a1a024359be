#include "lowering/memory/push_data.h"

#include "lowering/core/roots.h"
#include "lowering/memory/window.h"

#include <stddef.h>

/* The least maxShaderGroupStride. It stands in where the size of the block is not known. */
#define SHADER_RECORD_SIZE 4096u

#define QUAD_SIZE 16u

/* Whether the window holds vectors of four words. See REWRITE_QUIRK_WHOLE_PUSH_VECTORS. */
static bool has_quads(const struct lowering *lowering, const struct root *root)
{
    return root->kind == ROOT_PUSH_DATA && lowering->target->quirks & REWRITE_QUIRK_WHOLE_PUSH_VECTORS &&
           lowering->entry_point[1] == SpvExecutionModelFragment && (root->begin | root->end) % QUAD_SIZE == 0;
}

static uint32_t load_from_window(struct lowering *lowering, struct root *root, struct offset offset, uint32_t end,
                                 uint32_t type)
{
    struct builder *builder = lowering->builder;
    uint32_t word_count = (end - root->begin + 3) / 4;
    bool is_in_quad = has_quads(lowering, root);

    if (!root->word_window)
        root->word_window = module_new_id(lowering->module);
    root->word_count = word_count > root->word_count ? word_count : root->word_count;
    offset.constant -= root->begin;
    uint32_t chain[4] = {root->word_window, builder_uint(builder, 0),
                         offset_build(builder, &offset, is_in_quad ? QUAD_SIZE : 4)};
    if (is_in_quad && type == builder->uint_type)
        chain[3] =
            offset_term_alignment(&offset) >= QUAD_SIZE
                ? builder_uint(builder, offset.constant / 4 % 4)
                : emit_uint(builder, SpvOpBitwiseAnd, offset_build(builder, &offset, 4), builder_uint(builder, 3));
    uint32_t pointer = emit_pure(builder, SpvOpAccessChain, builder_pointer_type(builder, root->storage_class, type),
                                 chain, chain[3] ? 4 : 3);
    return emit_pure(builder, SpvOpLoad, type, WORDS(pointer));
}

static uint32_t load_fixed_word(struct lowering *lowering, uint32_t position)
{
    struct root *root = &lowering->push_data_root;
    uint32_t in_push_constants = lowering->target->push_constant_size;
    uint32_t limit = lowering->request->use_heaps ? SHIM_PUSH_DATA_SIZE : 1u << 16;

    if (position >= limit || position < root->begin)
        refuse(lowering->arena, "the shader reads byte %u, which is outside its push data", position);
    if (position < in_push_constants || !lowering->request->use_heaps)
        return load_from_window(lowering, root, (struct offset){.constant = position}, position + 4,
                                lowering->builder->uint_type);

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

uint32_t push_data_load_word(struct lowering *lowering, const struct value *value)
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
        return load_from_window(lowering, root, pointer->offset, end ? end : SHADER_RECORD_SIZE,
                                lowering->builder->uint_type);
    }
    if (!pointer->offset.term_count)
        return load_fixed_word(lowering, pointer->offset.constant & ~3u);

    /* Push constants may only be indexed uniformly, which a uniform buffer mapped onto them need not be. */
    uint32_t end = pointer->end && pointer->end < root->end ? pointer->end : root->end;
    if (value->flags & VALUE_DIVERGENT_OFFSET ||
        (lowering->request->use_heaps && end > lowering->target->push_constant_size))
        return select_word(lowering, &pointer->offset, end);
    return load_from_window(lowering, root, pointer->offset, end, lowering->builder->uint_type);
}

uint32_t push_data_load_vector(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    struct root *root = value->pointer.root;
    struct offset quad = value->pointer.offset;
    uint32_t first = quad.constant % QUAD_SIZE / 4;
    uint32_t end = lowering->request->use_heaps ? lowering->target->push_constant_size : root->end;

    if (!has_quads(lowering, root) || opcode_of(type) != SpvOpTypeVector || value->pointer.matrix.row_major ||
        layout_size(&lowering->layouts, type, value->pointer.matrix) != 4 * type[3] || first + type[3] > 4 ||
        opcode_of(module_type(lowering->module, type[2])) == SpvOpTypeBool || value->flags & VALUE_DIVERGENT_OFFSET ||
        offset_term_alignment(&quad) < QUAD_SIZE || quad.constant < root->begin || quad.constant >= end ||
        (quad.term_count && (!value->pointer.end || value->pointer.end > end)))
        return 0;

    quad.constant -= quad.constant % QUAD_SIZE;
    uint32_t words =
        load_from_window(lowering, root, quad, quad.term_count ? value->pointer.end : quad.constant + QUAD_SIZE,
                         builder_uvec_type(builder, 4));
    uint32_t words_type = builder_uvec_type(builder, type[3]);
    if (type[3] < 4)
        words = emit_value(builder, SpvOpVectorShuffle, words_type,
                           (const uint32_t[]){words, words, first, first + 1, first + 2}, 2 + type[3]);
    return emit_bitcast(builder, type[1], words_type, words);
}

static void declare_window(struct lowering *lowering, const struct root *root)
{
    struct builder *builder = lowering->builder;
    if (!root->word_window)
        return;
    uint32_t words_each = has_quads(lowering, root) ? 4 : 1;
    uint32_t length = builder_uint(builder, root->word_count ? (root->word_count + words_each - 1) / words_each : 1);
    uint32_t element = words_each == 1 ? builder->uint_type : builder_uvec_type(builder, words_each);
    uint32_t block = window_block_type(builder, element, length, words_each * 4, root->begin);
    builder_define_variable(builder, root->word_window, root->storage_class, block, 0);
}

void push_data_declare_windows(struct lowering *lowering)
{
    declare_window(lowering, &lowering->push_data_root);
    declare_window(lowering, &lowering->shader_record_root);
}
