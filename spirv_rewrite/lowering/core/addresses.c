#include "lowering/core/addresses.h"

#include "lowering/core/roots.h"

static bool is_wide(const struct lowering *lowering)
{
    return lowering_has_feature(lowering, REWRITE_FEATURE_INT64);
}

uint32_t address_type(struct lowering *lowering)
{
    if (!is_wide(lowering))
        return builder_uvec_type(lowering->builder, 2);
    builder_require(lowering->builder, SpvCapabilityInt64);
    return builder_type(lowering->builder, WORDS(SpvOpTypeInt, 64, 0));
}

uint32_t address_from_halves(struct lowering *lowering, uint32_t low, uint32_t high)
{
    struct builder *builder = lowering->builder;
    uint32_t halves = emit_pure(builder, SpvOpCompositeConstruct, builder_uvec_type(builder, 2), WORDS(low, high));
    return is_wide(lowering) ? emit_pure(builder, SpvOpBitcast, address_type(lowering), WORDS(halves)) : halves;
}

uint32_t address_to_halves(struct lowering *lowering, uint32_t address)
{
    struct builder *builder = lowering->builder;
    return is_wide(lowering) ? emit_pure(builder, SpvOpBitcast, builder_uvec_type(builder, 2), WORDS(address))
                             : address;
}

uint32_t address_from_pointer(struct lowering *lowering, uint32_t pointer)
{
    SpvOp conversion = is_wide(lowering) ? SpvOpConvertPtrToU : SpvOpBitcast;
    return emit_pure(lowering->builder, conversion, address_type(lowering), WORDS(pointer));
}

uint32_t address_to_pointer(struct lowering *lowering, uint32_t address, uint32_t pointer_type)
{
    builder_require(lowering->builder, SpvCapabilityPhysicalStorageBufferAddresses);
    return emit_pure(lowering->builder, is_wide(lowering) ? SpvOpConvertUToPtr : SpvOpBitcast, pointer_type,
                     WORDS(address));
}

static uint32_t uint_pair_type(struct builder *builder)
{
    return builder_type(builder, WORDS(SpvOpTypeStruct, builder->uint_type, builder->uint_type));
}

static uint32_t add_halves(struct builder *builder, uint32_t address, uint32_t low, uint32_t high)
{
    uint32_t sum =
        emit_pure(builder, SpvOpIAddCarry, uint_pair_type(builder), WORDS(emit_uint_part(builder, address, 0), low));
    uint32_t carry = emit_uint_part(builder, sum, 1);
    uint32_t upper = emit_uint(builder, SpvOpIAdd, emit_uint_part(builder, address, 1), carry);
    if (high)
        upper = emit_uint(builder, SpvOpIAdd, upper, high);
    return emit_pure(builder, SpvOpCompositeConstruct, builder_uvec_type(builder, 2),
                     WORDS(emit_uint_part(builder, sum, 0), upper));
}

uint32_t address_add_offset(struct lowering *lowering, uint32_t address, const struct offset *offset)
{
    struct builder *builder = lowering->builder;
    if (!offset->constant && !offset->term_count)
        return address;
    if (!is_wide(lowering))
        return add_halves(builder, address, offset_build(builder, offset, 1), 0);

    /* Base + 32-bit register + constant is the form that GPUs have an addressing mode for. */
    uint32_t type = address_type(lowering);
    if (offset->term_count) {
        struct offset terms = *offset;
        terms.constant = 0;
        uint32_t wide = emit_pure(builder, SpvOpUConvert, type, WORDS(offset_build(builder, &terms, 1)));
        address = emit_pure(builder, SpvOpIAdd, type, WORDS(address, wide));
    }
    if (offset->constant) {
        uint32_t constant = builder_constant(builder, WORDS(SpvOpConstant, type, offset->constant, 0));
        address = emit_pure(builder, SpvOpIAdd, type, WORDS(address, constant));
    }
    return address;
}

uint32_t address_add_signed(struct lowering *lowering, uint32_t address, int32_t distance)
{
    struct builder *builder = lowering->builder;
    if (distance >= 0)
        return address_add_offset(lowering, address, &(struct offset){.constant = (uint32_t)distance});
    if (!is_wide(lowering))
        return add_halves(builder, address, builder_uint(builder, (uint32_t)distance),
                          builder_uint(builder, UINT32_MAX));
    uint32_t type = address_type(lowering);
    uint32_t constant = builder_constant(builder, WORDS(SpvOpConstant, type, (uint32_t)distance, UINT32_MAX));
    return emit_pure(builder, SpvOpIAdd, type, WORDS(address, constant));
}

uint32_t address_add_elements(struct lowering *lowering, uint32_t address, uint32_t element, uint32_t stride)
{
    struct builder *builder = lowering->builder;
    const uint32_t *element_type = module_type_of(lowering->module, element);

    if (!is_wide(lowering)) {
        uint32_t narrow = value_as_uint(lowering, element);
        uint32_t product = emit_pure(builder, SpvOpSMulExtended, uint_pair_type(builder),
                                     WORDS(narrow, builder_uint(builder, stride)));
        uint32_t low = emit_uint_part(builder, product, 0);
        return add_halves(builder, address, low, emit_uint_part(builder, product, 1));
    }
    uint32_t type = address_type(lowering);
    if (opcode_of(element_type) != SpvOpTypeInt || element_type[2] != 64)
        element = emit_pure(builder, SpvOpSConvert, type, WORDS(element));
    uint32_t factor = builder_constant(builder, WORDS(SpvOpConstant, type, stride, 0));
    uint32_t distance = emit_pure(builder, SpvOpIMul, type, WORDS(element, factor));
    return emit_pure(builder, SpvOpIAdd, type, WORDS(address, distance));
}

uint32_t address_select(struct lowering *lowering, uint32_t condition, uint32_t if_true, uint32_t if_false)
{
    struct builder *builder = lowering->builder;
    if (!is_wide(lowering)) {
        uint32_t pair_type = builder_type(builder, WORDS(SpvOpTypeVector, builder_bool_type(builder), 2));
        condition = emit_pure(builder, SpvOpCompositeConstruct, pair_type, WORDS(condition, condition));
    }
    return emit_pure(builder, SpvOpSelect, address_type(lowering), WORDS(condition, if_true, if_false));
}
