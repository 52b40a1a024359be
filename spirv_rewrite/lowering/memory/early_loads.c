#include "lowering/memory/early_loads.h"

#include "lowering/core/numbering.h"
#include "lowering/core/roots.h"

/* For each function. What is loaded early waits in registers, or in the driver's constant memory. */
#define MAX_HOISTED_BYTES 128u
#define MAX_PRELOADED_BYTES 1024u

/* How far into its block an index may be read, for its load to leave that block. */
#define MAX_SKIPPED_INSTRUCTIONS 8u

/* The block that first read the buffer, if it runs before this one; or 0. */
static uint32_t find_first_read(const struct builder *builder, const struct pointer *pointer)
{
    uint32_t first = builder_recall(builder, WORDS(MEMO_FIRST_LOAD, pointer->address));
    return builder_follows(builder, first) ? first : 0;
}

static bool is_checked(const struct value *value)
{
    return value->flags & VALUE_CHECKED && value->pointer.size;
}

static bool is_harmless_after(const struct builder *builder, const struct value *value, uint32_t first, uint64_t end)
{
    return is_checked(value) || end <= builder_recall(builder, WORDS(MEMO_LOADED_BYTES, value->pointer.address, first));
}

static struct hoist move_to_first_read(struct lowering *lowering, const struct value *value, uint32_t bytes)
{
    struct builder *builder = lowering->builder;
    const struct pointer *pointer = &value->pointer;
    uint32_t end = pointer->offset.constant + bytes, first = find_first_read(builder, pointer);

    if (!first || first == builder->block) {
        /* Memory is mapped in larger units than any alignment, so the rest of an aligned unit can be read too. */
        uint32_t unit = pointer->alignment < 256 ? pointer->alignment : 256;
        builder_remember(builder, builder->block, WORDS(MEMO_FIRST_LOAD, pointer->address));
        if (end > builder_recall(builder, WORDS(MEMO_LOADED_BYTES, pointer->address, builder->block)))
            builder_remember(builder, (end + unit - 1) / unit * unit,
                             WORDS(MEMO_LOADED_BYTES, pointer->address, builder->block));
        return (struct hoist){0};
    }
    uint32_t budget =
        lowering->target->quirks & REWRITE_QUIRK_PRELOADS_UNIFORMS ? MAX_PRELOADED_BYTES : MAX_HOISTED_BYTES;
    if (!is_harmless_after(builder, value, first, end) || lowering->hoisted_bytes + bytes > budget)
        return (struct hoist){0};
    lowering->hoisted_bytes += bytes;
    return hoist_begin(builder, first);
}

/* Whether only loads and access chains lie between the start of the block and that load. */
static bool starts_block(const struct module *module, uint32_t block, const uint32_t *load)
{
    const uint32_t *instruction = module_id(module, block)->definition;
    for (uint32_t i = 0; instruction && instruction < load && i < MAX_SKIPPED_INSTRUCTIONS; i++) {
        instruction += length_of(instruction);
        SpvOp opcode = opcode_of(instruction);
        if (opcode != SpvOpLoad && opcode != SpvOpAccessChain && opcode != SpvOpLine)
            return false;
    }
    return instruction == load;
}

/* In `visible = visible && test(planes[i])`, the load alone keeps the driver from turning each branch of the unrolled
 * loop into a choice. It moves above that branch, with its index held within the array. */
static struct hoist move_above_branch(struct lowering *lowering, struct value *value, uint32_t bytes)
{
    struct builder *builder = lowering->builder;
    const struct module *module = lowering->module;
    struct pointer *pointer = &value->pointer;
    struct linear form = numbering_of_counted_index(lowering, &pointer->offset);
    const struct id_info *block = module_id(module, builder->block), *counted = module_id(module, form.unknown);
    const struct loop *loop = &lowering->loops.items[block->loop];
    uint32_t first = find_first_read(builder, pointer);

    if (!form.unknown || !pointer->index_count || !first || first == builder->block || block->flags & ID_MERGE ||
        block->dominator == loop->test_block || module_id(module, block->dominator)->loop != block->loop)
        return (struct hoist){0};
    bool is_variable = form.unknown != loop->counter;
    uint64_t end = (uint64_t)(pointer->index_count - 1) * pointer->offset.terms[0].scale + pointer->offset.constant;
    if (!is_harmless_after(builder, value, first, end + bytes) ||
        (is_variable && !starts_block(module, builder->block, counted->definition)))
        return (struct hoist){0};

    struct hoist hoist = hoist_begin(builder, block->dominator);
    if (!hoist.from)
        return hoist;
    uint32_t count = is_variable ? emit_value(builder, SpvOpLoad, counted->type, WORDS(loop->counter)) : loop->counter;
    struct offset index = {.constant = form.addend};
    offset_add_term(builder, &index, emit_bitcast(builder, builder->uint_type, counted->type, count), form.scale);
    uint32_t used = offset_build(builder, &index, 1);
    if (!is_checked(value)) {
        uint32_t is_inside = emit_test(builder, SpvOpULessThan, used, builder_uint(builder, pointer->index_count));
        used = emit_uint_select(builder, is_inside, used, builder_uint(builder, 0));
    }
    pointer->offset.terms[0].id = used;
    return hoist;
}

struct hoist early_load_begin(struct lowering *lowering, struct value *value, uint32_t bytes)
{
    const struct pointer *pointer = &value->pointer;
    if (pointer->root->kind != ROOT_ADDRESS || !value_never_changes(value) || pointer->offset.constant > INT32_MAX)
        return (struct hoist){0};
    if (pointer->offset.term_count)
        return move_above_branch(lowering, value, bytes);
    return value->flags & VALUE_VARYING ? (struct hoist){0} : move_to_first_read(lowering, value, bytes);
}
