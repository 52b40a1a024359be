/* The driver runs four invocations in step, and each iteration of a loop overwrites what those that have left it read
 * from memory. Stores do heed who has left, so each such value goes through a variable: stored by an index that the
 * driver's optimizer cannot see through, and loaded by a constant one, for which the driver reads all four. */
#include "lowering/passes/loop_values.h"

#include "spirv/patch.h"

struct keeper {
    struct patch patch;
    /* The merge blocks of the enclosing loops that have had no exit yet. Only what comes before every exit of a loop
     * can be used after it without an OpPhi. */
    struct word_list open_loops;
    bool has_call_at_risk;
    struct word_list variables, body; /* of one function */
    uint32_t uint_type, zero, two, subgroup;
};

static void close_loop(struct keeper *keeper, uint32_t label)
{
    struct word_list *loops = &keeper->open_loops;
    for (size_t i = 0; i < loops->count; i++) {
        if (loops->words[i] == label)
            loops->words[i] = loops->words[--loops->count];
    }
}

static void follow_loops(struct keeper *keeper, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if (opcode == SpvOpLoopMerge)
        word_list_push(keeper->patch.module.arena, &keeper->open_loops, instruction[1]);
    if (opcode == SpvOpBranch || opcode == SpvOpLabel)
        close_loop(keeper, instruction[1]);
    if (opcode == SpvOpBranchConditional) {
        close_loop(keeper, instruction[2]);
        close_loop(keeper, instruction[3]);
    }
}

/* A loop's header block comes before its OpLoopMerge. */
static bool block_heads_loop(const uint32_t *label)
{
    const uint32_t *instruction = label + length_of(label);
    while (opcode_of(instruction) != SpvOpLabel && opcode_of(instruction) != SpvOpFunctionEnd &&
           opcode_of(instruction) != SpvOpLoopMerge)
        instruction += length_of(instruction);
    return opcode_of(instruction) == SpvOpLoopMerge;
}

static bool reads_for_active_lanes(const struct module *module, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if (grammar_shape(opcode).result_position != 2)
        return false;
    SpvOp type = opcode_of(module_type(module, instruction[1]));
    if (type != SpvOpTypeInt && type != SpvOpTypeFloat && type != SpvOpTypeVector && type != SpvOpTypeMatrix)
        return false;
    if (opcode == SpvOpLoad) {
        const uint32_t *pointer = module_id(module, instruction[3])->definition;
        return !pointer || opcode_of(pointer) != SpvOpVariable || pointer[3] == SpvStorageClassWorkgroup;
    }
    return (opcode >= SpvOpImageSampleImplicitLod && opcode <= SpvOpImageQuerySamples) ||
           (opcode >= SpvOpAtomicLoad && opcode <= SpvOpAtomicXor) ||
           (opcode >= SpvOpGroupNonUniformElect && opcode <= SpvOpGroupNonUniformQuadSwap);
}

static void declare_constants(struct keeper *keeper)
{
    struct patch *patch = &keeper->patch;
    patch_require(patch, SpvCapabilityGroupNonUniformArithmetic);
    keeper->uint_type = patch_shared_type(patch, SpvOpTypeInt, WORDS(32, 0));
    keeper->zero = patch_define(patch, &patch->globals, SpvOpConstant, keeper->uint_type, WORDS(0));
    keeper->two = patch_define(patch, &patch->globals, SpvOpConstant, keeper->uint_type, WORDS(2));
    keeper->subgroup = patch_define(patch, &patch->globals, SpvOpConstant, keeper->uint_type, WORDS(SpvScopeSubgroup));
}

static void keep_value(struct keeper *keeper, const uint32_t *instruction)
{
    struct patch *patch = &keeper->patch;
    struct word_list *globals = &patch->globals, *body = &keeper->body;
    if (!keeper->uint_type)
        declare_constants(keeper);
    uint32_t type = instruction[1];
    uint32_t array = patch_define(patch, globals, SpvOpTypeArray, 0, WORDS(type, keeper->two));
    uint32_t array_pointer = patch_define(patch, globals, SpvOpTypePointer, 0, WORDS(SpvStorageClassFunction, array));
    uint32_t pointer = patch_define(patch, globals, SpvOpTypePointer, 0, WORDS(SpvStorageClassFunction, type));
    uint32_t variable =
        patch_define(patch, &keeper->variables, SpvOpVariable, array_pointer, WORDS(SpvStorageClassFunction));

    uint32_t value =
        patch_define(patch, body, opcode_of(instruction), type, instruction + 3, length_of(instruction) - 3);
    uint32_t hidden_zero = patch_define(patch, body, SpvOpGroupNonUniformUMax, keeper->uint_type,
                                        WORDS(keeper->subgroup, SpvGroupOperationReduce, keeper->zero));
    uint32_t stored = patch_define(patch, body, SpvOpAccessChain, pointer, WORDS(variable, hidden_zero));
    patch_append(patch, body, SpvOpStore, WORDS(stored, value));
    uint32_t loaded = patch_define(patch, body, SpvOpAccessChain, pointer, WORDS(variable, keeper->zero));
    patch_append(patch, body, SpvOpLoad, WORDS(type, instruction[2], loaded));
}

/* Returns the instruction after the function. */
static const uint32_t *keep_in_function(struct keeper *keeper, const uint32_t *instruction, bool is_all_at_risk)
{
    struct patch *patch = &keeper->patch;
    struct word_list *output = &patch->code;
    bool is_in_header = false;
    keeper->variables.count = keeper->body.count = keeper->open_loops.count = 0;
    for (; opcode_of(instruction) != SpvOpFunctionEnd; instruction += length_of(instruction)) {
        follow_loops(keeper, instruction);
        if (opcode_of(instruction) == SpvOpLabel)
            is_in_header = block_heads_loop(instruction);
        bool is_at_risk = is_all_at_risk || is_in_header || keeper->open_loops.count;
        keeper->has_call_at_risk |= is_at_risk && opcode_of(instruction) == SpvOpFunctionCall;
        if (is_at_risk && reads_for_active_lanes(&patch->module, instruction))
            keep_value(keeper, instruction);
        else
            patch_copy(patch, output, instruction, length_of(instruction));
        if (opcode_of(instruction) == SpvOpLabel)
            output = &keeper->body;
    }
    patch_copy(patch, &patch->code, keeper->variables.words, keeper->variables.count);
    patch_copy(patch, &patch->code, keeper->body.words, keeper->body.count);
    patch_copy(patch, &patch->code, instruction, length_of(instruction));
    return instruction + length_of(instruction);
}

static void keep_in_module(struct keeper *keeper, bool are_callees_at_risk)
{
    const struct module *module = &keeper->patch.module;
    uint32_t entry_function = 0;
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->annotations) {
        if (opcode_of(instruction) == SpvOpEntryPoint)
            entry_function = instruction[2];
    }
    for (const uint32_t *instruction = module->functions; instruction < module->end;) {
        if (opcode_of(instruction) == SpvOpFunction) {
            instruction =
                keep_in_function(keeper, instruction, are_callees_at_risk && instruction[2] != entry_function);
        } else {
            patch_copy(&keeper->patch, &keeper->patch.code, instruction, length_of(instruction));
            instruction += length_of(instruction);
        }
    }
}

void loop_values_keep(struct arena *arena, const struct rewrite_request *request)
{
    struct module module;
    module_parse(&module, arena, request->words, request->word_count);
    struct keeper keeper = {.patch.module = module};
    keep_in_module(&keeper, false);
    /* The driver inlines every function. */
    if (keeper.has_call_at_risk) {
        keeper = (struct keeper){.patch.module = keeper.patch.module};
        keep_in_module(&keeper, true);
    }
    if (!keeper.uint_type) {
        arena->status = REWRITE_UNCHANGED;
        return;
    }
    patch_copy(&keeper.patch, &keeper.patch.preamble, module.preamble, (size_t)(module.annotations - module.preamble));
    patch_write(&keeper.patch);
}
