#include "analysis/lockstep.h"

/* Each loop may need another pass. A function that needs more than this is given up on. */
#define MAX_PASSES 8u

enum fact {
    FACT_IN_FUNCTION = 1 << 0,
    /* Of a value: invocations may differ in it. Of a variable: in its content. Of a block: some may skip it. */
    FACT_DIVERGES = 1 << 1,
};

struct finder {
    struct module *module;
    uint8_t *facts;
    bool has_changed;
    bool calls_may_end_invocations;
    bool has_buffer_blocks; /* which make the Uniform class writable */
};

static bool diverges(const struct finder *finder, uint32_t id)
{
    return id < finder->module->bound && finder->facts[id] & FACT_DIVERGES;
}

static void mark(struct finder *finder, uint32_t id)
{
    if (id >= finder->module->bound || diverges(finder, id))
        return;
    finder->facts[id] |= FACT_DIVERGES;
    finder->has_changed = true;
}

static bool is_local_variable(const struct module *module, uint32_t id)
{
    return module_defined_by(module, id, SpvOpVariable) && module_id_is(module, id, ID_LOCAL);
}

static bool reads_shared_memory(const struct finder *finder, uint32_t pointer)
{
    uint32_t storage_class = module_pointer_type(finder->module, pointer)[2];
    return storage_class == SpvStorageClassPushConstant || is_local_variable(finder->module, pointer) ||
           (storage_class == SpvStorageClassUniform && !finder->has_buffer_blocks);
}

static bool follows_from_operands(const struct finder *finder, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    switch (opcode) {
    case SpvOpLoad:
        return reads_shared_memory(finder, instruction[3]);
    case SpvOpVariable:
    case SpvOpPhi:
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpUntypedAccessChainKHR:
    case SpvOpUntypedInBoundsAccessChainKHR:
    case SpvOpBufferPointerEXT:
        return true;
    default:
        /* Composites; then conversions, arithmetic, comparisons and bits. */
        return (opcode >= SpvOpVectorExtractDynamic && opcode <= SpvOpTranspose) ||
               (opcode >= SpvOpConvertFToU && opcode <= SpvOpBitCount);
    }
}

static void visit_instruction(struct finder *finder, const uint32_t *instruction)
{
    struct module *module = finder->module;
    SpvOp opcode = opcode_of(instruction);
    uint32_t count = grammar_id_positions(instruction, module->positions);
    bool takes_divergent = false;

    for (uint32_t i = 0; i < count; i++) {
        uint32_t position = module->positions[i];
        bool is_accessed = (opcode == SpvOpLoad && position == 3) || (opcode == SpvOpStore && position == 1);
        if (!is_accessed && is_local_variable(module, instruction[position]))
            mark(finder, instruction[position]);
        takes_divergent |= diverges(finder, instruction[position]);
    }
    if (opcode == SpvOpStore && takes_divergent && is_local_variable(module, instruction[1]))
        mark(finder, instruction[1]);
    if (grammar_shape(opcode).result_position == 2 && (takes_divergent || !follows_from_operands(finder, instruction)))
        mark(finder, instruction[2]);
}

static void mark_targets(struct finder *finder, const uint32_t *branch)
{
    for (uint32_t i = 1; i < length_of(branch); i++) {
        if (module_defined_by(finder->module, branch[i], SpvOpLabel))
            mark(finder, branch[i]);
    }
}

static void visit_function(struct finder *finder, const uint32_t *function)
{
    uint32_t block = 0;
    for (const uint32_t *instruction = function; opcode_of(instruction) != SpvOpFunctionEnd;
         instruction += length_of(instruction)) {
        SpvOp opcode = opcode_of(instruction);
        if (opcode == SpvOpLabel) {
            block = instruction[1];
            finder->facts[block] |= FACT_IN_FUNCTION;
        } else if (opcode == SpvOpBranch || opcode == SpvOpBranchConditional || opcode == SpvOpSwitch) {
            if (diverges(finder, block) || (opcode != SpvOpBranch && diverges(finder, instruction[1])))
                mark_targets(finder, instruction);
        } else if (!grammar_shape(opcode).is_known ||
                   (opcode == SpvOpFunctionCall && finder->calls_may_end_invocations)) {
            mark(finder, block);
        } else if (block && !diverges(finder, block)) {
            visit_instruction(finder, instruction);
        }
    }
}

void lockstep_find(struct lockstep *lockstep, struct module *module, uint32_t function)
{
    struct finder finder = {module, arena_allocate_zeroed(module->arena, module->bound), .has_changed = true};

    FOR_EACH_INSTRUCTION (instruction, module->annotations, module->end) {
        SpvOp opcode = opcode_of(instruction);
        finder.calls_may_end_invocations |= opcode == SpvOpKill || opcode == SpvOpTerminateInvocation;
        finder.has_buffer_blocks |= opcode == SpvOpDecorate && instruction[2] == SpvDecorationBufferBlock;
    }
    for (uint32_t pass = 0; pass < MAX_PASSES && finder.has_changed; pass++) {
        finder.has_changed = false;
        visit_function(&finder, module_id(module, function)->definition);
    }
    *lockstep = (struct lockstep){finder.has_changed ? 0 : module->bound, finder.facts};
}

bool lockstep_has_block(const struct lockstep *lockstep, uint32_t block)
{
    return block < lockstep->bound && lockstep->facts[block] == FACT_IN_FUNCTION;
}

bool lockstep_shares(const struct lockstep *lockstep, uint32_t block, uint32_t id)
{
    return lockstep_has_block(lockstep, block) && id < lockstep->bound && !(lockstep->facts[id] & FACT_DIVERGES);
}
