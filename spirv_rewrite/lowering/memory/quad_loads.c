#include "lowering/memory/quad_loads.h"

#include "lowering/core/built_ins.h"
#include "lowering/core/roots.h"
#include "lowering/memory/window.h"

#define EACH_ITS_OWN_PART 0x03020100u

bool quad_loads_serve(const struct lowering *lowering, const struct value *value, uint32_t pointer)
{
    return lowering->target->quirks & REWRITE_QUIRK_GATHERS_UNIFORMS &&
           lowering->entry_point[1] == SpvExecutionModelFragment && value->pointer.root->kind == ROOT_ADDRESS &&
           value_never_changes(value) && lockstep_shares(&lowering->lockstep, lowering->builder->block, pointer);
}

uint32_t quad_build_lane(struct lowering *lowering)
{
    struct builder *builder = lowering->builder;
    uint32_t lane = built_in_load(lowering, SpvBuiltInSubgroupLocalInvocationId, builder->uint_type);
    return emit_uint(builder, SpvOpBitwiseAnd, lane, builder_uint(builder, QUAD_SIZE - 1));
}

uint32_t quad_take_from_lane(struct lowering *lowering, uint32_t word, uint32_t lane)
{
    struct builder *builder = lowering->builder;
    /* That driver's subgroups are quads, and their broadcast is the cheaper one. */
    bool is_subgroup = lowering->target->quirks & REWRITE_QUIRK_READS_FIRST_LANE;
    builder_require(builder, is_subgroup ? SpvCapabilityGroupNonUniformBallot : SpvCapabilityGroupNonUniformQuad);
    return emit_pure(builder, is_subgroup ? SpvOpGroupNonUniformBroadcast : SpvOpGroupNonUniformQuadBroadcast,
                     builder->uint_type,
                     WORDS(builder_uint(builder, SpvScopeSubgroup), word, builder_uint(builder, lane)));
}

/* `parts` holds a byte for each invocation of the quad. */
static uint32_t select_own_part(struct lowering *lowering, uint32_t parts)
{
    struct builder *builder = lowering->builder;
    if (parts == EACH_ITS_OWN_PART)
        return quad_build_lane(lowering);
    uint32_t shift = emit_uint(builder, SpvOpIMul, quad_build_lane(lowering), builder_uint(builder, 8));
    uint32_t shifted = emit_uint(builder, SpvOpShiftRightLogical, builder_uint(builder, parts), shift);
    return emit_uint(builder, SpvOpBitwiseAnd, shifted, builder_uint(builder, 0xff));
}

void quad_loads_write(struct lowering *lowering, const struct value *start, const uint32_t *places, uint32_t count,
                      uint32_t *words)
{
    struct builder *builder = lowering->builder;
    const uint32_t *word_type = module_type(lowering->module, builder->uint_type);
    /* An aligned pair of words is one load, even if only half of it is wanted. */
    bool takes_pairs = !(start->flags & VALUE_CHECKED) && lowering_has_feature(lowering, REWRITE_FEATURE_INT64) &&
                       window_alignment(lowering, start, word_type) >= 8 && count > QUAD_SIZE;
    uint32_t width = takes_pairs ? 2 : 1;
    const uint32_t *type = takes_pairs ? module_type(lowering->module, builder_uvec_type(builder, 2)) : word_type;

    for (uint32_t first = 0, end = 0; first < count; first = end) {
        /* Spare invocations repeat the first part. */
        uint32_t lanes[2 * QUAD_SIZE] = {0}, lane = 0, parts = 0, base = places[first] / width;
        for (end = first + 1; end < count; end++) {
            lane += places[end] / width != places[end - 1] / width;
            if (lane == QUAD_SIZE)
                break;
            lanes[end - first] = lane;
            parts |= (places[end] / width - base) << 8 * lane;
        }

        struct value own = *start;
        own.pointer.offset.constant += 4 * width * base;
        offset_add_term(builder, &own.pointer.offset, select_own_part(lowering, parts), 4 * width);
        window_state_alignment(&own.pointer, 4 * width);
        uint32_t loaded = window_load(lowering, &own, type, (struct memory_operands){0});
        for (uint32_t i = first; i < end; i++) {
            uint32_t word = takes_pairs ? emit_uint_part(builder, loaded, places[i] % 2) : loaded;
            words[i] = quad_take_from_lane(lowering, word, lanes[i - first]);
        }
    }
}
