/* Gathers the decorations that the passes read, per id and per structure member. */
#include "spirv/module.h"

static struct decorations *edit_decorations(struct module *module, uint32_t id)
{
    struct id_info *info = module_edit_id(module, id);
    if (!info->decorations)
        info->decorations = arena_allocate_zeroed(module->arena, sizeof(struct decorations));
    return info->decorations;
}

static struct decorations *edit_member_decorations(struct module *module, uint32_t id, uint32_t member)
{
    const uint32_t *type = module_type(module, id);
    uint32_t member_count = length_of(type) - 2;
    if (opcode_of(type) != SpvOpTypeStruct || member >= member_count)
        refuse(module->arena, "malformed module: %%%u has no member %u to decorate", id, member);

    struct decorations *decorations = edit_decorations(module, id);
    if (!decorations->members)
        decorations->members = arena_allocate_zeroed(module->arena, member_count * sizeof(struct decorations));
    return &decorations->members[member];
}

static uint32_t flag_for(uint32_t decoration)
{
    switch (decoration) {
    case SpvDecorationCoherent:
        return ACCESS_COHERENT;
    case SpvDecorationVolatile:
        return ACCESS_VOLATILE;
    case SpvDecorationNonWritable:
        return ACCESS_NON_WRITABLE;
    case SpvDecorationNonReadable:
        return ACCESS_NON_READABLE;
    case SpvDecorationRestrict:
        return ACCESS_RESTRICT;
    case SpvDecorationNonUniform:
        return ACCESS_NON_UNIFORM;
    case SpvDecorationUniform:
    case SpvDecorationUniformId:
        return DECORATED_UNIFORM;
    case SpvDecorationAliased:
    case SpvDecorationAliasedPointer:
        return DECORATED_ALIASED;
    case SpvDecorationBlock:
        return DECORATED_BLOCK;
    case SpvDecorationBufferBlock:
        return DECORATED_BUFFER_BLOCK;
    case SpvDecorationRowMajor:
        return DECORATED_ROW_MAJOR;
    default:
        return 0;
    }
}

static const SpvDecoration numbered_decorations[NUMBER_COUNT] = {
    [NUMBER_SET] = SpvDecorationDescriptorSet,
    [NUMBER_BINDING] = SpvDecorationBinding,
    [NUMBER_BUILT_IN] = SpvDecorationBuiltIn,
    [NUMBER_SPEC_ID] = SpvDecorationSpecId,
    [NUMBER_INPUT_ATTACHMENT] = SpvDecorationInputAttachmentIndex,
    [NUMBER_OFFSET] = SpvDecorationOffset,
    [NUMBER_OFFSET_ID] = SpvDecorationOffsetIdEXT,
    [NUMBER_ARRAY_STRIDE] = SpvDecorationArrayStride,
    [NUMBER_ARRAY_STRIDE_ID] = SpvDecorationArrayStrideIdEXT,
    [NUMBER_MATRIX_STRIDE] = SpvDecorationMatrixStride,
    [NUMBER_ROUNDING_MODE] = SpvDecorationFPRoundingMode,
};

static void apply(struct module *module, struct decorations *target, const uint32_t *instruction, uint32_t position)
{
    uint32_t flag = flag_for(instruction[position]);
    target->flags |= (uint16_t)flag;
    module->all_access_flags |= flag & ACCESS_MASK;
    for (uint32_t i = 0; i < NUMBER_COUNT && position + 1 < length_of(instruction); i++) {
        if (instruction[position] == (uint32_t)numbered_decorations[i]) {
            target->present |= (uint16_t)(1u << i);
            target->numbers[i] = instruction[position + 1];
        }
    }
}

static void apply_group(struct decorations *target, const struct decorations *group)
{
    target->flags |= group->flags;
    target->present |= group->present;
    for (uint32_t i = 0; i < NUMBER_COUNT; i++) {
        if (decorations_have(group, (enum decoration_number)i))
            target->numbers[i] = group->numbers[i];
    }
}

void module_read_decorations(struct module *module)
{
    FOR_EACH_INSTRUCTION (instruction, module->annotations, module->globals) {
        switch (opcode_of(instruction)) {
        case SpvOpDecorate:
        case SpvOpDecorateId:
            apply(module, edit_decorations(module, instruction[1]), instruction, 2);
            break;
        case SpvOpMemberDecorate:
        case SpvOpMemberDecorateIdEXT:
            apply(module, edit_member_decorations(module, instruction[1], instruction[2]), instruction, 3);
            break;
        case SpvOpGroupDecorate:
            for (uint32_t i = 2; i < length_of(instruction); i++)
                apply_group(edit_decorations(module, instruction[i]), module_decorations(module, instruction[1]));
            break;
        case SpvOpGroupMemberDecorate:
            for (uint32_t i = 2; i + 1 < length_of(instruction); i += 2)
                apply_group(edit_member_decorations(module, instruction[i], instruction[i + 1]),
                            module_decorations(module, instruction[1]));
            break;
        default:
            break;
        }
    }
}
