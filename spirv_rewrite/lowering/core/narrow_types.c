#include "lowering/core/narrow_types.h"

struct arithmetic {
    SpvCapability capability;
    enum rewrite_feature feature;
    char name[16];
};

/* Null for a type that needs nothing. */
static const struct arithmetic *arithmetic_of(const struct module *module, const uint32_t *type)
{
    static const struct arithmetic needs[] = {{SpvCapabilityInt8, REWRITE_FEATURE_INT8, "shaderInt8"},
                                              {SpvCapabilityInt16, REWRITE_FEATURE_INT16, "shaderInt16"},
                                              {SpvCapabilityFloat16, REWRITE_FEATURE_FLOAT16, "shaderFloat16"}};
    if (layout_is_vector(type))
        type = module_type(module, type[2]);
    /* Floats with an encoding operand have capabilities of their own. */
    if (opcode_of(type) == SpvOpTypeFloat && type[2] == 16 && length_of(type) == 3)
        return &needs[2];
    return opcode_of(type) == SpvOpTypeInt && type[2] < 32 ? &needs[type[2] == 16] : NULL;
}

bool memory_has_arithmetic(const struct lowering *lowering, const uint32_t *type)
{
    const struct arithmetic *need = arithmetic_of(lowering->module, type);
    return !need || lowering_has_feature(lowering, need->feature) ||
           module_has_capability(lowering->module, need->capability);
}

void memory_require_arithmetic(struct lowering *lowering, const uint32_t *type)
{
    const struct arithmetic *need = arithmetic_of(lowering->module, type);
    if (!need)
        return;
    if (!memory_has_arithmetic(lowering, type))
        refuse(lowering->arena, "accessing type %%%u in this way needs %s, which the device lacks", type[1],
               need->name);
    builder_require(lowering->builder, need->capability);
}

const uint32_t *memory_widened_type(struct lowering *lowering, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    if (opcode_of(type) == SpvOpTypeVector) {
        uint32_t component = memory_widened_type(lowering, module_type(lowering->module, type[2]))[1];
        return module_type(lowering->module, builder_type(builder, WORDS(SpvOpTypeVector, component, type[3])));
    }
    return module_type(lowering->module, opcode_of(type) == SpvOpTypeFloat
                                             ? builder_type(builder, WORDS(SpvOpTypeFloat, 32))
                                             : builder->uint_type);
}

uint32_t memory_convert_width(struct lowering *lowering, const uint32_t *type, uint32_t value)
{
    const uint32_t *scalar = layout_is_vector(type) ? module_type(lowering->module, type[2]) : type;
    SpvOp opcode = opcode_of(scalar) == SpvOpTypeFloat ? SpvOpFConvert : scalar[3] ? SpvOpSConvert : SpvOpUConvert;
    return emit_value(lowering->builder, opcode, type[1], WORDS(value));
}

const uint32_t *memory_unsigned_type(struct lowering *lowering, uint32_t size)
{
    const uint32_t *type =
        module_type(lowering->module, builder_type(lowering->builder, WORDS(SpvOpTypeInt, size * 8, 0)));
    memory_require_arithmetic(lowering, type);
    return type;
}
