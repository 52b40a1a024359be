#include "spirv/entry_point.h"

/* The VkShaderStageFlagBits value of an execution model. */
static uint32_t stage_of(uint32_t model)
{
    if (model <= SpvExecutionModelGLCompute)
        return 1u << model;
    if (model == SpvExecutionModelTaskEXT || model == SpvExecutionModelTaskNV)
        return 0x40;
    if (model == SpvExecutionModelMeshEXT || model == SpvExecutionModelMeshNV)
        return 0x80;
    /* Ray generation, intersection, any hit, closest hit, miss, callable. */
    static const uint32_t ray_stages[] = {0x100, 0x1000, 0x200, 0x400, 0x800, 0x2000};
    if (model >= SpvExecutionModelRayGenerationKHR && model <= SpvExecutionModelCallableKHR)
        return ray_stages[model - SpvExecutionModelRayGenerationKHR];
    return 0;
}

static void reach(struct module *module, struct word_list *pending, uint32_t id)
{
    const struct id_info *info = module_id(module, id);
    if (info->definition && opcode_of(info->definition) == SpvOpFunction && !(info->flags & ID_REACHABLE)) {
        module_edit_id(module, id)->flags |= ID_REACHABLE;
        word_list_push(module->arena, pending, id);
    }
}

static void mark_reachable_functions(struct module *module, uint32_t entry_function)
{
    struct word_list pending = {0};
    reach(module, &pending, entry_function);
    if (!pending.count)
        refuse(module->arena, "malformed module: the entry point %%%u is no function", entry_function);

    while (pending.count) {
        const uint32_t *instruction = module_id(module, pending.words[--pending.count])->definition;
        for (; opcode_of(instruction) != SpvOpFunctionEnd; instruction += length_of(instruction)) {
            /* Some extensions' instructions take functions as operands. */
            if (opcode_of(instruction) != SpvOpFunctionCall && opcode_of(instruction) <= SpvOpPtrDiff)
                continue;
            uint32_t count = grammar_id_positions(instruction, module->positions);
            for (uint32_t i = 0; i < count; i++)
                reach(module, &pending, instruction[module->positions[i]]);
        }
    }
}

const uint32_t *entry_point_select(struct module *module, const char *name, uint32_t stage)
{
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->annotations) {
        if (opcode_of(instruction) != SpvOpEntryPoint || (stage && stage_of(instruction[1]) != stage) ||
            (name && !grammar_string_equals(instruction, 3, name)))
            continue;
        uint32_t interface = grammar_skip_string(instruction, 3);
        if (interface > length_of(instruction))
            refuse(module->arena, "malformed module: the name of an entry point has no end");
        for (uint32_t i = interface; i < length_of(instruction); i++)
            module_edit_id(module, instruction[i])->flags |= ID_IN_INTERFACE;
        mark_reachable_functions(module, instruction[2]);
        return instruction;
    }
    refuse(module->arena, "the module has no entry point \"%.100s\" for this stage", name ? name : "");
}

/* 1 where specialization may change it. */
static uint32_t fixed_width(const struct module *module, uint32_t id)
{
    return module_id_is_fixed(module, id) ? (uint32_t)module_id(module, id)->constant : 1;
}

static uint32_t find_workgroup_width(const struct module *module, uint32_t function)
{
    uint32_t width = 1;
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->globals) {
        SpvOp opcode = opcode_of(instruction);
        if (length_of(instruction) < 4)
            continue;
        if (opcode == SpvOpExecutionMode && instruction[1] == function && instruction[2] == SpvExecutionModeLocalSize)
            width = instruction[3];
        if (opcode == SpvOpExecutionModeId && instruction[1] == function &&
            instruction[2] == SpvExecutionModeLocalSizeId)
            width = fixed_width(module, instruction[3]);
        /* This constant overrides the execution mode. */
        if (opcode == SpvOpDecorate && instruction[2] == SpvDecorationBuiltIn &&
            instruction[3] == SpvBuiltInWorkgroupSize) {
            const uint32_t *size = module_defined_by(module, instruction[1], SpvOpConstantComposite);
            return size && length_of(size) > 3 ? fixed_width(module, size[3]) : 1;
        }
    }
    return width;
}

bool entry_point_has_full_quads(const struct module *module, const uint32_t *entry_point)
{
    return entry_point[1] == SpvExecutionModelFragment ||
           (entry_point[1] == SpvExecutionModelGLCompute && find_workgroup_width(module, entry_point[2]) % 4 == 0);
}
