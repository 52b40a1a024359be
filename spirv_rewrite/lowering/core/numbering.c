#include "lowering/core/numbering.h"

#include "lowering/core/roots.h"

/* An id is the unknown of its own value. Those of expressions lie above all ids. */
#define FIRST_EXPRESSION (1u << 31)
#define MAX_DEPTH 12u
#define MAX_OPERANDS 4u

struct number {
    struct linear form;
    uint32_t block; /* of a variable: the one in which it is known to hold `form` */
};

static bool is_word(const struct module *module, uint32_t type_id)
{
    const uint32_t *type = module_id(module, type_id)->definition;
    return type && opcode_of(type) == SpvOpTypeInt && type[2] == 32;
}

static struct linear set_number(struct lowering *lowering, uint32_t id, struct linear form)
{
    struct id_info *info = module_edit_id(lowering->module, id);
    if (!info->number)
        info->number = arena_allocate(lowering->arena, sizeof(struct number));
    *info->number = (struct number){form, lowering->builder->block};
    return form;
}

static struct linear expression(struct lowering *lowering, const uint32_t *key, uint32_t key_length)
{
    struct builder *builder = lowering->builder;
    uint32_t unknown = builder_recall(builder, key, key_length);
    if (!unknown)
        unknown = builder_remember(builder, FIRST_EXPRESSION + builder->function_memo.count, key, key_length);
    return (struct linear){unknown, 1, 0};
}

static struct linear scaled(struct linear form, uint32_t factor)
{
    return (struct linear){form.scale * factor != 0 ? form.unknown : 0, form.scale * factor, form.addend * factor};
}

static struct linear sum(struct lowering *lowering, struct linear left, struct linear right)
{
    struct linear result = left.unknown ? left : right;
    if (left.unknown && right.unknown)
        result =
            expression(lowering, WORDS(MEMO_NUMBER, SpvOpIAdd, left.unknown, left.scale, right.unknown, right.scale));
    result.addend = left.addend + right.addend;
    return result;
}

static struct linear number_of(struct lowering *lowering, uint32_t id, uint32_t depth);

static struct linear number_of_operation(struct lowering *lowering, const uint32_t *instruction, uint32_t depth)
{
    SpvOp opcode = opcode_of(instruction);
    uint32_t count = length_of(instruction) - 3;
    struct linear operands[MAX_OPERANDS] = {{0}};
    uint32_t key[3 + 3 * MAX_OPERANDS] = {MEMO_NUMBER, opcode, instruction[1]};

    for (uint32_t i = 0; i < count; i++) {
        bool is_literal = opcode == SpvOpCompositeExtract && i;
        operands[i] =
            is_literal ? (struct linear){0, 0, instruction[3 + i]} : number_of(lowering, instruction[3 + i], depth + 1);
        key[3 + 3 * i] = operands[i].unknown;
        key[4 + 3 * i] = operands[i].scale;
        key[5 + 3 * i] = operands[i].addend;
    }
    if (!is_word(lowering->module, instruction[1]))
        return expression(lowering, key, 3 + 3 * count);
    if (opcode == SpvOpCopyObject ||
        (opcode == SpvOpBitcast && is_word(lowering->module, module_id(lowering->module, instruction[3])->type)))
        return operands[0];
    if (opcode == SpvOpIAdd || opcode == SpvOpISub)
        return sum(lowering, operands[0], scaled(operands[1], opcode == SpvOpIAdd ? 1 : UINT32_MAX));
    if (opcode == SpvOpIMul && (!operands[0].unknown || !operands[1].unknown))
        return operands[0].unknown ? scaled(operands[0], operands[1].addend) : scaled(operands[1], operands[0].addend);
    if (opcode == SpvOpShiftLeftLogical && !operands[1].unknown && operands[1].addend < 32)
        return scaled(operands[0], 1u << operands[1].addend);
    return expression(lowering, key, 3 + 3 * count);
}

/* Whether the result depends on the operands alone. */
static bool is_pure(const struct module *module, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if (opcode == SpvOpLoad) {
        /* Some built-in inputs of ray tracing stages change, and are then marked volatile. */
        const uint32_t *type = module_id(module, module_id(module, instruction[3])->type)->definition;
        return type && type_is_pointer(type) && type[2] == SpvStorageClassInput && length_of(instruction) == 4 &&
               !(module->all_access_flags & ACCESS_VOLATILE);
    }
    return opcode == SpvOpAccessChain || opcode == SpvOpCompositeExtract || opcode == SpvOpCopyObject ||
           opcode == SpvOpBitcast || opcode == SpvOpIAdd || opcode == SpvOpISub || opcode == SpvOpIMul ||
           opcode == SpvOpUDiv || opcode == SpvOpUMod ||
           (opcode >= SpvOpShiftRightLogical && opcode <= SpvOpBitFieldUExtract);
}

static struct linear number_of(struct lowering *lowering, uint32_t id, uint32_t depth)
{
    const struct module *module = lowering->module;
    const struct id_info *info = module_id(module, id);
    const uint32_t *definition = info->definition;
    struct linear own = {id, 1, 0};

    if (module_id_is_fixed(module, id) && is_word(module, info->type))
        return (struct linear){0, 0, (uint32_t)info->constant};
    if (!(info->flags & ID_LOCAL) || !info->type || module_id_is(module, info->type, ID_LOWERED_TYPE) ||
        module_defined_by(module, id, SpvOpVariable))
        return own;
    if (info->number)
        return info->number->form;
    if (!definition || depth == MAX_DEPTH || length_of(definition) > 3 + MAX_OPERANDS || !is_pure(module, definition))
        return own;
    /* In case a malformed module has the id among its own operands. */
    set_number(lowering, id, own);
    return set_number(lowering, id, number_of_operation(lowering, definition, depth));
}

static bool is_followed_variable(const struct module *module, uint32_t id)
{
    const struct id_info *info = module_id(module, id);
    if ((info->flags & (ID_LOCAL | ID_UNFOLLOWED)) != ID_LOCAL || !info->definition ||
        opcode_of(info->definition) != SpvOpVariable)
        return false;
    const uint32_t *type = module_type(module, info->type);
    return opcode_of(type) == SpvOpTypePointer && is_word(module, type[3]);
}

void numbering_observe(struct lowering *lowering, const uint32_t *instruction, const uint16_t *positions,
                       uint32_t count)
{
    struct module *module = lowering->module;
    SpvOp opcode = opcode_of(instruction);

    for (uint32_t i = 0; i < count; i++) {
        uint32_t id = instruction[positions[i]];
        if (!is_followed_variable(module, id))
            continue;
        struct id_info *variable = module_edit_id(module, id);
        if (opcode == SpvOpStore && positions[i] == 1) {
            set_number(lowering, id, number_of(lowering, instruction[2], 0));
        } else if (opcode == SpvOpLoad && is_word(module, instruction[1])) {
            bool is_known = variable->number && variable->number->block == lowering->builder->block;
            set_number(lowering, instruction[2],
                       is_known ? variable->number->form
                                : set_number(lowering, id, (struct linear){instruction[2], 1, 0}));
        } else if (opcode == SpvOpFunctionCall && !type_is_pointer(module_type(module, instruction[1]))) {
            variable->number = NULL;
        } else {
            variable->flags |= ID_UNFOLLOWED;
        }
    }
}

struct linear numbering_of_offset(struct lowering *lowering, const struct offset *offset)
{
    struct linear total = {0, 0, offset->constant};
    for (uint32_t i = 0; i < offset->term_count; i++)
        total = sum(lowering, total, scaled(number_of(lowering, offset->terms[i].id, 0), offset->terms[i].scale));
    if (total.unknown)
        total.unknown = expression(lowering, WORDS(MEMO_NUMBER, SpvOpIMul, total.unknown, total.scale)).unknown;
    total.scale = 1;
    return total;
}

struct linear numbering_of_counted_index(struct lowering *lowering, const struct offset *offset)
{
    const struct module *module = lowering->module;
    uint32_t counter = lowering->loops.items[module_id(module, lowering->builder->block)->loop].counter;
    if (!counter || offset->term_count != 1)
        return (struct linear){0};

    struct linear form = number_of(lowering, offset->terms[0].id, 0);
    const uint32_t *definition = module_defined_by(module, form.unknown, SpvOpLoad);
    bool loads_counter = definition && definition[3] == counter && is_followed_variable(module, counter);
    return loads_counter || form.unknown == counter ? form : (struct linear){0};
}

void numbering_note_load(struct lowering *lowering, uint32_t result, const struct pointer *pointer)
{
    if (!is_word(lowering->module, module_id(lowering->module, result)->type))
        return;
    struct linear offset = numbering_of_offset(lowering, &pointer->offset);
    set_number(lowering, result,
               expression(lowering, WORDS(MEMO_NUMBER, SpvOpNop, pointer->root->tag, pointer->address, pointer->size,
                                          pointer->index, offset.unknown, offset.addend)));
}

uint32_t numbering_first_name(struct lowering *lowering, uint32_t id)
{
    struct module *module = lowering->module;
    struct builder *builder = lowering->builder;
    if (!is_word(module, module_type_of(module, id)[1]) || !module_id_is(module, id, ID_LOCAL))
        return value_as_uint(lowering, id);

    struct linear form = number_of(lowering, id, 0);
    const uint32_t key[] = {MEMO_FIRST_WITH_NUMBER, form.unknown, form.scale, form.addend};
    uint32_t first = builder_recall(builder, key, 4);
    if (first && builder_follows(builder, module_id(module, first)->dominator))
        return first;
    first = value_as_uint(lowering, id);
    if (first != id) {
        module_edit_id(module, first)->type = lowering->builder->uint_type;
        module_edit_id(module, first)->flags |= ID_LOCAL;
        set_number(lowering, first, form);
    }
    if (!builder_follows(builder, module_id(module, first)->dominator))
        module_edit_id(module, first)->dominator = builder->block;
    return builder_remember(builder, first, key, 4);
}
