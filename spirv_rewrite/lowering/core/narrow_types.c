#include "lowering/core/narrow_types.h"

void memory_require_arithmetic(struct lowering *lowering, const uint32_t *type)
{
    if (layout_is_vector(type))
        type = module_type(lowering->module, type[2]);
    /* Floats with an encoding operand have capabilities of their own. */
    bool is_half = opcode_of(type) == SpvOpTypeFloat && type[2] == 16 && length_of(type) == 3;
    if (!is_half && (opcode_of(type) != SpvOpTypeInt || type[2] >= 32))
        return;

    static const struct {
        SpvCapability capability;
        enum rewrite_feature feature;
        char name[16];
    } needs[] = {{SpvCapabilityInt8, REWRITE_FEATURE_INT8, "shaderInt8"},
                 {SpvCapabilityInt16, REWRITE_FEATURE_INT16, "shaderInt16"},
                 {SpvCapabilityFloat16, REWRITE_FEATURE_FLOAT16, "shaderFloat16"}};
    uint32_t need = is_half ? 2 : type[2] == 16;
    if (!lowering_has_feature(lowering, needs[need].feature) &&
        !module_has_capability(lowering->module, needs[need].capability))
        refuse(lowering->arena, "accessing type %%%u in this way needs %s, which the device lacks", type[1],
               needs[need].name);
    builder_require(lowering->builder, needs[need].capability);
}

const uint32_t *memory_unsigned_type(struct lowering *lowering, uint32_t size)
{
    const uint32_t *type =
        module_type(lowering->module, builder_type(lowering->builder, WORDS(SpvOpTypeInt, size * 8, 0)));
    memory_require_arithmetic(lowering, type);
    return type;
}
