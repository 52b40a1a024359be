#include "lowering/passes/copies.h"

#include "lowering/core/narrow_types.h"
#include "lowering/memory/runs.h"
#include "lowering/passes/outlining.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"
#include "lowering/passes/split_access.h"

#define MAX_UNROLLED_UNITS 32u

struct copy {
    uint32_t target;
    uint32_t source;
    struct memory_operands target_operands;
    struct memory_operands source_operands;
};

static struct copy read_copy(const uint32_t *instruction, uint32_t position)
{
    struct copy copy = {instruction[1], instruction[2], memory_operands_read(instruction, &position), {0}};
    copy.source_operands =
        position < length_of(instruction) ? memory_operands_read(instruction, &position) : copy.target_operands;
    return copy;
}

static void copy_object(struct lowering *lowering, const struct copy *copy, uint32_t type)
{
    uint32_t object = value_new_local(lowering, type);
    uint32_t load[4 + MAX_MEMORY_OPERAND_WORDS] = {0, type, object, copy->source};
    uint32_t store[3 + MAX_MEMORY_OPERAND_WORDS] = {0, copy->target, object};

    load[0] = first_word(SpvOpLoad, 4 + memory_operands_write(&copy->source_operands, false, load + 4));
    store[0] = first_word(SpvOpStore, 3 + memory_operands_write(&copy->target_operands, true, store + 3));
    lower_instruction(lowering, load);
    lower_instruction(lowering, store);
}

bool lower_copy(struct lowering *lowering, const uint32_t *instruction)
{
    struct copy copy = read_copy(instruction, 3);
    if (!value_is_rewritten_pointer(lowering, copy.target) && !value_is_rewritten_pointer(lowering, copy.source))
        return false;

    const uint32_t *typed = module_pointer_type(lowering->module, copy.target);
    if (opcode_of(typed) != SpvOpTypePointer)
        typed = module_pointer_type(lowering->module, copy.source);
    if (opcode_of(typed) != SpvOpTypePointer)
        refuse(lowering->arena, "malformed module: OpCopyMemory has no typed pointer");
    copy_object(lowering, &copy, typed[3]);
    return true;
}

static bool is_word_aligned(struct lowering *lowering, uint32_t id, const struct memory_operands *operands)
{
    if (operands->alignment >= 4)
        return true;
    struct value value = value_get_pointer(lowering, id);
    return value.pointer.storage_class != SpvStorageClassPhysicalStorageBuffer &&
           offset_alignment(&value.pointer.offset) >= 4;
}

/* Without the device's narrow types, Vulkan allows only wider copies. */
static uint32_t copy_unit(struct lowering *lowering, const uint32_t *instruction)
{
    struct copy copy = read_copy(instruction, 4);
    if (module_id_is_fixed(lowering->module, instruction[3]) &&
        module_id(lowering->module, instruction[3])->constant % 4 == 0 &&
        is_word_aligned(lowering, copy.target, &copy.target_operands) &&
        is_word_aligned(lowering, copy.source, &copy.source_operands))
        return 4;
    return lowering_has_feature(lowering, REWRITE_FEATURE_INT8)    ? 1
           : lowering_has_feature(lowering, REWRITE_FEATURE_INT16) ? 2
                                                                   : 4;
}

static uint32_t advanced_pointer(struct lowering *lowering, uint32_t id, const struct offset *index, uint32_t unit)
{
    struct value value = value_get_pointer(lowering, id);
    uint32_t advanced = value_new_local(lowering, module_id(lowering->module, id)->type);
    offset_add_scaled(lowering->builder, &value.pointer.offset, index, unit);
    value.pointer.matrix = (struct matrix_layout){0};
    value_set(lowering, advanced, &value);
    return advanced;
}

static void copy_one_unit(struct lowering *lowering, struct copy copy, struct offset index, uint32_t unit)
{
    uint32_t type = memory_unsigned_type(lowering, unit)[1];
    copy.target = advanced_pointer(lowering, copy.target, &index, unit);
    copy.source = advanced_pointer(lowering, copy.source, &index, unit);
    /* What is stated holds for the first unit alone. */
    copy.target_operands.alignment = copy.source_operands.alignment = 0;
    copy_object(lowering, &copy, type);
}

static void write_copy_loop(struct lowering *lowering, const uint32_t *instruction, uint32_t unit)
{
    struct builder *builder = lowering->builder;
    struct offset size = offset_from_id(value_as_uint(lowering, instruction[3]));
    uint32_t count = offset_build(builder, &size, unit);
    uint32_t entry = builder->block;
    uint32_t header = module_new_id(lowering->module);
    uint32_t body = module_new_id(lowering->module);
    uint32_t exit = module_new_id(lowering->module);
    uint32_t next = module_new_id(lowering->module);

    emit(builder, SpvOpBranch, WORDS(header));
    emit_label(builder, header);
    uint32_t index =
        emit_value(builder, SpvOpPhi, builder->uint_type, WORDS(builder_uint(builder, 0), entry, next, body));
    uint32_t goes_on = emit_test(builder, SpvOpULessThan, index, count);
    emit(builder, SpvOpLoopMerge, WORDS(exit, body, SpvLoopControlMaskNone));
    emit(builder, SpvOpBranchConditional, WORDS(goes_on, body, exit));

    emit_label(builder, body);
    copy_one_unit(lowering, read_copy(instruction, 4), offset_from_id(index), unit);
    runs_close(lowering);
    emit(builder, SpvOpIAdd, WORDS(builder->uint_type, next, index, builder_uint(builder, 1)));
    emit(builder, SpvOpBranch, WORDS(header));

    emit_label(builder, exit);
    emit(builder, SpvOpReturn, NULL, 0);
}

bool lower_sized_copy(struct lowering *lowering, const uint32_t *instruction)
{
    const struct id_info *size = module_id(lowering->module, instruction[3]);
    uint32_t unit = copy_unit(lowering, instruction);

    if (!module_id_is_fixed(lowering->module, instruction[3]) || size->constant / unit > MAX_UNROLLED_UNITS) {
        helper_outline(lowering, instruction, write_copy_loop, unit);
        return true;
    }
    for (uint32_t i = 0; i < size->constant / unit; i++)
        copy_one_unit(lowering, read_copy(instruction, 4), (struct offset){.constant = i}, unit);
    return true;
}
