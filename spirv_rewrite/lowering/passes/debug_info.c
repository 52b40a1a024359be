/* Keeps non-semantic instructions valid although variables, functions and pointers have gone. */
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"

#define DEBUG_INFO_NONE 0u
#define FIRST_EXTENDED_OPERAND 5u

static bool is_gone(const struct lowering *lowering, uint32_t id)
{
    const struct id_info *info = module_id(lowering->module, id);
    if (info->definition && opcode_of(info->definition) == SpvOpFunction)
        return !(info->flags & ID_REACHABLE);
    return info->flags & ID_REMOVED || (info->value && value_is_lowered(lowering, id));
}

bool lower_debug_instruction(struct lowering *lowering, struct word_list *output, const uint32_t *instruction)
{
    struct builder *builder = lowering->builder;
    SpvOp opcode = opcode_of(instruction);
    if ((opcode != SpvOpExtInst && opcode != SpvOpExtInstWithForwardRefsKHR) ||
        !module_id_is(lowering->module, instruction[3], ID_NON_SEMANTIC_SET))
        return false;

    /* Declarations of debug information refer to each other, so they stay, with DebugInfoNone for what has gone. */
    const uint32_t *import = module_id(lowering->module, instruction[3])->definition;
    bool is_debug_info = grammar_string_starts_with(import, 2, "NonSemantic.Shader.DebugInfo");
    if (is_debug_info && (lowering->target->quirks & REWRITE_QUIRK_CRASHES_ON_DEBUG_INFO)) {
        module_edit_id(lowering->module, instruction[2])->flags |= ID_REMOVED;
        return true;
    }
    bool can_substitute = is_debug_info && output != &builder->code;
    uint32_t none = 0;
    for (uint32_t i = FIRST_EXTENDED_OPERAND; i < length_of(instruction) && !none; i++) {
        if (!is_gone(lowering, instruction[i]))
            continue;
        if (!can_substitute) {
            module_edit_id(lowering->module, instruction[2])->flags |= ID_REMOVED;
            return true;
        }
        none = module_new_id(lowering->module);
        builder_append(builder, output, SpvOpExtInst, WORDS(instruction[1], none, instruction[3], DEBUG_INFO_NONE));
    }

    uint32_t *copy = builder_copy(builder, output, instruction);
    for (uint32_t i = FIRST_EXTENDED_OPERAND; i < length_of(instruction) && none; i++)
        copy[i] = is_gone(lowering, instruction[i]) ? none : instruction[i];
    return true;
}
