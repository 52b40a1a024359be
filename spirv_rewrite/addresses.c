#include "addresses.h"

#include "values.h"

static uint32_t uint64_type(struct builder *builder)
{
    builder_require(builder, SpvCapabilityInt64);
    return builder_type(builder, WORDS(SpvOpTypeInt, 64, 0));
}

/* The conversions come first, since OpBitcast may not touch pointers to 8-bit or 16-bit types that are only stored. */
uint32_t address_from_pointer(struct lowering *lowering, uint32_t pointer)
{
    struct builder *builder = lowering->builder;
    if (lowering_has_feature(lowering, REWRITE_FEATURE_INT64))
        pointer = emit_pure(builder, SpvOpConvertPtrToU, uint64_type(builder), WORDS(pointer));
    return emit_pure(builder, SpvOpBitcast, builder_uvec_type(builder, 2), WORDS(pointer));
}

uint32_t address_to_pointer(struct lowering *lowering, uint32_t address, uint32_t pointer_type)
{
    struct builder *builder = lowering->builder;
    builder_require(builder, SpvCapabilityPhysicalStorageBufferAddresses);
    if (!lowering_has_feature(lowering, REWRITE_FEATURE_INT64))
        return emit_value(builder, SpvOpBitcast, pointer_type, WORDS(address));
    uint32_t integer = emit_pure(builder, SpvOpBitcast, uint64_type(builder), WORDS(address));
    return emit_value(builder, SpvOpConvertUToPtr, pointer_type, WORDS(integer));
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
    if (!lowering_has_feature(lowering, REWRITE_FEATURE_INT64))
        return add_halves(builder, address, offset_build(builder, offset, 1), 0);

    /* Base + 32-bit register + constant is the form that GPUs have an addressing mode for. */
    uint32_t type = uint64_type(builder);
    uint32_t sum = emit_pure(builder, SpvOpBitcast, type, WORDS(address));
    if (offset->term_count) {
        struct offset terms = *offset;
        terms.constant = 0;
        uint32_t wide = emit_pure(builder, SpvOpUConvert, type, WORDS(offset_build(builder, &terms, 1)));
        sum = emit_pure(builder, SpvOpIAdd, type, WORDS(sum, wide));
    }
    if (offset->constant) {
        uint32_t constant = builder_constant(builder, WORDS(SpvOpConstant, type, offset->constant, 0));
        sum = emit_pure(builder, SpvOpIAdd, type, WORDS(sum, constant));
    }
    return emit_pure(builder, SpvOpBitcast, builder_uvec_type(builder, 2), WORDS(sum));
}

uint32_t address_add_elements(struct lowering *lowering, uint32_t address, uint32_t element, uint32_t stride)
{
    struct builder *builder = lowering->builder;
    const uint32_t *element_type = module_type_of(lowering->module, element);
    uint32_t product = 0;

    if (opcode_of(element_type) == SpvOpTypeInt && element_type[2] == 64) {
        uint32_t type = uint64_type(builder);
        uint32_t factor = builder_constant(builder, WORDS(SpvOpConstant, type, stride, 0));
        product = emit_pure(builder, SpvOpIMul, type, WORDS(element, factor));
        product = emit_pure(builder, SpvOpBitcast, builder_uvec_type(builder, 2), WORDS(product));
    } else {
        uint32_t narrow = value_as_uint(lowering, element);
        product = emit_pure(builder, SpvOpSMulExtended, uint_pair_type(builder),
                            WORDS(narrow, builder_uint(builder, stride)));
    }
    uint32_t low = emit_uint_part(builder, product, 0);
    return add_halves(builder, address, low, emit_uint_part(builder, product, 1));
}

uint32_t address_select(struct lowering *lowering, uint32_t condition, uint32_t if_true, uint32_t if_false)
{
    struct builder *builder = lowering->builder;
    if (lowering_has_feature(lowering, REWRITE_FEATURE_INT64)) {
        uint32_t type = uint64_type(builder);
        if_true = emit_pure(builder, SpvOpBitcast, type, WORDS(if_true));
        if_false = emit_pure(builder, SpvOpBitcast, type, WORDS(if_false));
        uint32_t chosen = emit_pure(builder, SpvOpSelect, type, WORDS(condition, if_true, if_false));
        return emit_pure(builder, SpvOpBitcast, builder_uvec_type(builder, 2), WORDS(chosen));
    }
    uint32_t conditions_type = builder_type(builder, WORDS(SpvOpTypeVector, builder_bool_type(builder), 2));
    uint32_t conditions = emit_pure(builder, SpvOpCompositeConstruct, conditions_type, WORDS(condition, condition));
    return emit_pure(builder, SpvOpSelect, builder_uvec_type(builder, 2), WORDS(conditions, if_true, if_false));
}
