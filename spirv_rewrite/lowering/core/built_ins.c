#include "lowering/core/built_ins.h"

static bool is_built_in(const struct decorations *decorations, SpvBuiltIn built_in)
{
    return decorations_have(decorations, NUMBER_BUILT_IN) && decorations->numbers[NUMBER_BUILT_IN] == built_in;
}

/* An interface may have each built-in only once. Returns 0 if the shader has none; else its value, and sets `type`. */
static uint32_t load_own_built_in(struct lowering *lowering, SpvBuiltIn built_in, uint32_t *type)
{
    struct builder *builder = lowering->builder;
    const struct module *module = lowering->module;
    const uint32_t *entry_point = lowering->entry_point;

    for (uint32_t i = grammar_skip_string(entry_point, 3); i < length_of(entry_point); i++) {
        uint32_t variable = entry_point[i];
        const uint32_t *pointer = module_pointer_type(module, variable);
        builder_spend(builder, 1);
        if (opcode_of(pointer) != SpvOpTypePointer || pointer[2] != SpvStorageClassInput)
            continue;
        if (is_built_in(module_decorations(module, variable), built_in)) {
            *type = pointer[3];
            return emit_value(builder, SpvOpLoad, *type, WORDS(variable));
        }
        const uint32_t *block = module_type(module, pointer[3]);
        for (uint32_t member = 0; opcode_of(block) == SpvOpTypeStruct && member + 2 < length_of(block); member++) {
            if (!is_built_in(module_member_decorations(module, block[1], member), built_in))
                continue;
            *type = block[2 + member];
            uint32_t chain_type = builder_pointer_type(builder, SpvStorageClassInput, *type);
            uint32_t chain =
                emit_value(builder, SpvOpAccessChain, chain_type, WORDS(variable, builder_uint(builder, member)));
            return emit_value(builder, SpvOpLoad, *type, WORDS(chain));
        }
    }
    return 0;
}

uint32_t built_in_load(struct lowering *lowering, SpvBuiltIn built_in, uint32_t type)
{
    struct builder *builder = lowering->builder;
    uint32_t own_type;
    uint32_t own = load_own_built_in(lowering, built_in, &own_type);
    if (own)
        return own_type == type ? own : emit_value(builder, SpvOpBitcast, type, WORDS(own));

    uint32_t variable = builder_recall(builder, WORDS(MEMO_BUILT_IN, built_in));
    if (!variable) {
        variable = builder_remember(builder, builder_input_variable(builder, type), WORDS(MEMO_BUILT_IN, built_in));
        builder_decorate(builder, WORDS(variable, SpvDecorationBuiltIn, built_in));
        if (type == builder->uint_type && lowering->entry_point[1] == SpvExecutionModelFragment)
            builder_decorate(builder, WORDS(variable, SpvDecorationFlat));
    }
    return emit_pure(builder, SpvOpLoad, type, WORDS(variable));
}
