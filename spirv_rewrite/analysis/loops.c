#include "analysis/loops.h"

/* Deeper loops count as unrelated, which is the safe answer. */
#define MAX_FOLLOWED_DEPTH 64u

/* Mesa unrolls no more. */
#define MAX_UNROLLED_TURNS 32u

struct finder {
    struct module *module;
    struct loops *loops;
    uint32_t loop_count;
    uint32_t block;
    struct word_list pending;
};

static void reach(struct finder *finder, uint32_t label, uint32_t loop, enum id_flag how)
{
    if (!module_defined_by(finder->module, label, SpvOpLabel))
        return;
    struct id_info *info = module_edit_id(finder->module, label);
    if (info->flags & ID_REACHABLE) {
        /* Structured control flow joins only where a header says so, and at back edges. Nothing relies on that. */
        bool is_back_edge = info->loop && finder->loops->items[info->loop].header == label &&
                            loops_contain(finder->loops, info->loop, loop);
        if (!(info->flags & ID_MERGE) && !is_back_edge && info->dominator != finder->block)
            info->dominator = 0;
        return;
    }
    info->flags |= ID_REACHABLE | how;
    info->loop = loop;
    info->dominator = finder->block;
    word_list_push(finder->module->arena, &finder->pending, label);
}

static bool has_effect(const struct module *module, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if (opcode == SpvOpStore) {
        uint32_t storage_class = module_pointer_type(module, instruction[1])[2];
        return storage_class == SpvStorageClassStorageBuffer || storage_class == SpvStorageClassUniform ||
               storage_class == SpvStorageClassPhysicalStorageBuffer;
    }
    return opcode == SpvOpImageWrite || opcode == SpvOpControlBarrier ||
           (opcode >= SpvOpAtomicStore && opcode <= SpvOpAtomicXor);
}

static void reach_targets(struct finder *finder, const uint32_t *branch, uint32_t loop)
{
    if (opcode_of(branch) == SpvOpSelectionMerge) {
        reach(finder, branch[1], loop, ID_MERGE);
    } else if (opcode_of(branch) == SpvOpBranch) {
        reach(finder, branch[1], loop, ID_REACHABLE);
    } else if (opcode_of(branch) == SpvOpBranchConditional) {
        reach(finder, branch[2], loop, ID_REACHABLE);
        reach(finder, branch[3], loop, ID_REACHABLE);
    } else if (opcode_of(branch) == SpvOpSwitch) {
        const uint32_t *type = module_type_of(finder->module, branch[1]);
        uint32_t step = opcode_of(type) == SpvOpTypeInt && type[2] > 32 ? 3 : 2;
        for (uint32_t i = 2; i < length_of(branch); i += step)
            reach(finder, branch[i], loop, ID_REACHABLE);
    }
}

static bool is_comparison(const uint32_t *instruction)
{
    return instruction && opcode_of(instruction) >= SpvOpIEqual && opcode_of(instruction) <= SpvOpSLessThanEqual;
}

/* Looks for a branch that leaves the loop on `i < N` or `i + 1 < N`, or another comparison. */
static void find_counter(const struct finder *finder, const uint32_t *branch, struct loop *loop)
{
    const struct module *module = finder->module;
    if (opcode_of(branch) != SpvOpBranchConditional || (branch[2] != loop->merge && branch[3] != loop->merge))
        return;
    const uint32_t *test = module_id(module, branch[1])->definition;
    if (!is_comparison(test) || !module_id_is(module, test[4], ID_CONSTANT) ||
        module_id(module, test[4])->constant > MAX_UNROLLED_TURNS)
        return;

    const uint32_t *step = module_defined_by(module, test[3], SpvOpIAdd);
    uint32_t counted = step ? step[3] : test[3];
    const uint32_t *load = module_defined_by(module, counted, SpvOpLoad);
    if (load || module_defined_by(module, counted, SpvOpPhi)) {
        loop->counter = load ? load[3] : counted;
        loop->test_block = finder->block;
    }
}

/* A block lies where its first predecessor does, unless it starts a loop or follows one. */
static void visit_block(struct finder *finder, uint32_t label)
{
    struct module *module = finder->module;
    struct id_info *block = module_edit_id(module, label);
    const uint32_t *begin = block->definition + length_of(block->definition);
    const uint32_t *end = begin;

    finder->block = label;
    for (; end < module->end && opcode_of(end) != SpvOpLabel && opcode_of(end) != SpvOpFunctionEnd;
         end += length_of(end)) {
        if (opcode_of(end) == SpvOpLoopMerge) {
            reach(finder, end[1], block->loop, ID_MERGE);
            uint32_t outermost = block->loop ? finder->loops->items[block->loop].outermost : finder->loop_count + 1;
            finder->loops->items[++finder->loop_count] =
                (struct loop){.header = label, .parent = block->loop, .outermost = outermost, .merge = end[1]};
            block->loop = finder->loop_count;
            reach(finder, end[2], block->loop, ID_MERGE);
        }
    }
    FOR_EACH_INSTRUCTION (instruction, begin, end) {
        reach_targets(finder, instruction, block->loop);
        if (!block->loop)
            continue;
        if (grammar_shape(opcode_of(instruction)).result_position == 2)
            module_edit_id(module, instruction[2])->loop = block->loop;
        find_counter(finder, instruction, &finder->loops->items[block->loop]);
        finder->loops->items[block->loop].has_effect |= has_effect(module, instruction);
        finder->loops->has_call_in_loop |= opcode_of(instruction) == SpvOpFunctionCall;
    }
}

void loops_find(struct loops *loops, struct module *module)
{
    struct finder finder = {.module = module, .loops = loops};
    size_t count = 0;

    FOR_EACH_INSTRUCTION (instruction, module->functions, module->end)
        count += opcode_of(instruction) == SpvOpLoopMerge;
    *loops = (struct loops){.items = arena_allocate_zeroed(module->arena, (count + 1) * sizeof(struct loop))};

    bool starts_function = false;
    FOR_EACH_INSTRUCTION (instruction, module->functions, module->end) {
        if (opcode_of(instruction) == SpvOpFunction) {
            starts_function = module_id_is(module, instruction[2], ID_REACHABLE);
        } else if (opcode_of(instruction) == SpvOpLabel && starts_function) {
            reach(&finder, instruction[1], 0, ID_REACHABLE);
            starts_function = false;
        }
    }
    while (finder.pending.count)
        visit_block(&finder, finder.pending.words[--finder.pending.count]);
}

bool loops_contain(const struct loops *loops, uint32_t outer, uint32_t inner)
{
    for (uint32_t depth = 0; outer && inner && inner != outer && depth < MAX_FOLLOWED_DEPTH; depth++)
        inner = loops->items[inner].parent;
    return !outer || inner == outer;
}
