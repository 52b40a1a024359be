#include "lowering/passes/first_lane.h"

#include "lowering/passes/images.h"

#define LANE_COUNT 4u

static uint32_t build_highest(struct builder *builder, uint32_t index)
{
    builder_require(builder, SpvCapabilityGroupNonUniformArithmetic);
    return emit_value(builder, SpvOpGroupNonUniformUMax, builder->uint_type,
                      WORDS(builder_uint(builder, SpvScopeSubgroup), SpvGroupOperationReduce, index));
}

uint32_t first_lane_spread_index(struct lowering *lowering, uint32_t index)
{
    bool is_needed = (lowering->target->quirks & REWRITE_QUIRK_READS_FIRST_LANE) &&
                     !module_id_is(lowering->module, index, ID_CONSTANT) &&
                     !lockstep_has_block(&lowering->lockstep, lowering->builder->block);
    return is_needed ? build_highest(lowering->builder, index) : index;
}

static bool is_query(SpvOp opcode)
{
    return opcode == SpvOpImageQuerySizeLod || opcode == SpvOpImageQuerySize || opcode == SpvOpImageQueryLevels ||
           opcode == SpvOpImageQuerySamples;
}

/* Before SPIR-V 1.4, a choice between vectors takes a vector of conditions. */
static uint32_t build_choice(struct lowering *lowering, uint32_t type_id, uint32_t condition, uint32_t if_true,
                             uint32_t if_false)
{
    struct builder *builder = lowering->builder;
    const uint32_t *type = module_type(lowering->module, type_id);
    if (opcode_of(type) == SpvOpTypeVector) {
        const uint32_t parts[] = {condition, condition, condition, condition};
        if (type[3] > sizeof(parts) / sizeof(parts[0]))
            refuse(lowering->arena, "malformed module: an image has a size of %u components", type[3]);
        uint32_t vector_type = builder_type(builder, WORDS(SpvOpTypeVector, builder_bool_type(builder), type[3]));
        condition = emit_value(builder, SpvOpCompositeConstruct, vector_type, parts, type[3]);
    }
    return emit_value(builder, SpvOpSelect, type_id, WORDS(condition, if_true, if_false));
}

/* Asks about each slot of the subgroup in turn, from the highest down. Spare turns ask about slot 0, which exists. */
bool first_lane_lower_query(struct lowering *lowering, const uint32_t *instruction, const struct value *value,
                            const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    if (!(lowering->target->quirks & REWRITE_QUIRK_READS_FIRST_LANE) || !is_query(opcode_of(instruction)) ||
        !(value->flags & ACCESS_NON_UNIFORM) || !value->handle.image)
        return false;

    struct value one = *value;
    one.flags &= ~(uint32_t)ACCESS_NON_UNIFORM;
    uint32_t own = value->handle.image, waiting = own, result = 0;
    for (uint32_t turn = 0; turn < LANE_COUNT; turn++) {
        one.handle.image = build_highest(builder, waiting);
        uint32_t operands[] = {image_build_object(lowering, &one, type),
                               length_of(instruction) > 4 ? instruction[4] : 0};
        uint32_t answer = emit_value(builder, opcode_of(instruction), instruction[1], operands, operands[1] ? 2 : 1);
        uint32_t is_own = emit_test(builder, SpvOpIEqual, own, one.handle.image);
        result = turn ? build_choice(lowering, instruction[1], is_own, answer, result) : answer;
        waiting = emit_uint_select(builder, is_own, builder_uint(builder, 0), waiting);
    }
    emit_result(builder, instruction[1], instruction[2], result);
    return true;
}
