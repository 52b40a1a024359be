#include "lowering/passes/outlining.h"

#include "lowering/core/narrow_types.h"
#include "lowering/memory/runs.h"
#include "lowering/memory/window.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"

#include <stddef.h>
#include <string.h>

struct helper {
    struct helper *next;
    uint32_t function;
    uint32_t return_type;
    uint32_t *instruction;
    struct word_list parameter_positions;

    helper_body *body; /* null for a dispatch */
    uint32_t argument;

    uint32_t position;
    struct value value; /* what was known at the call */
    const uint32_t *type;
    bool is_aside;
};

/* Bodies are written last, when all roots that escape are known. Helpers that return a pointer can let more roots
 * escape, so they come first. */
enum {
    HELPERS_RETURNING_POINTERS,
    OTHER_HELPERS
};

static bool has_result(const uint32_t *instruction)
{
    return grammar_shape(opcode_of(instruction)).result_position == 2;
}

static uint32_t build_argument(struct lowering *lowering, const struct helper *helper, uint32_t position)
{
    uint32_t id = helper->instruction[position];
    const uint32_t *type = module_type_of(lowering->module, id);

    memory_require_arithmetic(lowering, type);
    if (position == helper->position)
        return value_pack_as(lowering, &helper->value, type);
    return value_is_lowered(lowering, id) ? value_pack(lowering, id) : id;
}

static void call_helper(struct lowering *lowering, const uint32_t *instruction, struct helper wanted)
{
    struct module *module = lowering->module;
    struct builder *builder = lowering->builder;
    struct helper *helper = arena_allocate(lowering->arena, sizeof(*helper));
    size_t size = length_of(instruction) * sizeof(*instruction);

    runs_close(lowering);
    *helper = wanted;
    helper->instruction = memcpy(arena_allocate(lowering->arena, size), instruction, size);
    helper->function = module_new_id(module);
    helper->return_type = has_result(instruction) ? instruction[1] : builder_type(builder, WORDS(SpvOpTypeVoid));
    memory_require_arithmetic(lowering, module_type(module, helper->return_type));

    uint32_t count = grammar_id_positions(instruction, module->positions);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t id = instruction[module->positions[i]];
        if (module_id_is(module, id, ID_LOCAL) || value_is_lowered(lowering, id))
            word_list_push(lowering->arena, &helper->parameter_positions, module->positions[i]);
    }

    count = (uint32_t)helper->parameter_positions.count;
    uint32_t *operands = arena_allocate(lowering->arena, (3 + count) * sizeof(*operands));
    operands[0] = helper->return_type;
    operands[1] = has_result(instruction) ? instruction[2] : module_new_id(module);
    operands[2] = helper->function;
    for (uint32_t i = 0; i < count; i++)
        operands[3 + i] = build_argument(lowering, helper, helper->parameter_positions.words[i]);
    emit(builder, SpvOpFunctionCall, operands, 3 + count);

    struct helper **list =
        &lowering->helpers[module_id_is(module, helper->return_type, ID_LOWERED_TYPE) ? HELPERS_RETURNING_POINTERS
                                                                                      : OTHER_HELPERS];
    helper->next = *list;
    *list = helper;
}

void helper_dispatch(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                     const struct value *value, const uint32_t *type)
{
    if (!value_is_lowered(lowering, instruction[position]))
        refuse(lowering->arena, "malformed module: %%%u has the wrong type", instruction[position]);
    call_helper(lowering, instruction, (struct helper){.position = position, .value = *value, .type = type});
}

void helper_dispatch_aside(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                           const struct value *value, const uint32_t *type)
{
    call_helper(lowering, instruction,
                (struct helper){.position = position, .value = *value, .type = type, .is_aside = true});
}

void helper_outline(struct lowering *lowering, const uint32_t *instruction, helper_body *body, uint32_t argument)
{
    call_helper(lowering, instruction, (struct helper){.body = body, .argument = argument});
}

static void start_helper(struct lowering *lowering, const struct helper *helper)
{
    struct builder *builder = lowering->builder;
    const struct word_list *positions = &helper->parameter_positions;
    uint32_t *signature = arena_allocate(lowering->arena, (2 + positions->count) * sizeof(*signature));

    signature[0] = SpvOpTypeFunction;
    signature[1] = helper->return_type;
    for (size_t i = 0; i < positions->count; i++)
        signature[2 + i] = module_id(lowering->module, helper->instruction[positions->words[i]])->type;
    uint32_t function_type = builder_type(builder, signature, 2 + (uint32_t)positions->count);

    emit(builder, SpvOpFunction,
         WORDS(helper->return_type, helper->function, SpvFunctionControlInlineMask, function_type));
    for (size_t i = 0; i < positions->count; i++) {
        uint32_t parameter = value_new_local(lowering, signature[2 + i]);
        emit(builder, SpvOpFunctionParameter, WORDS(signature[2 + i], parameter));
        helper->instruction[positions->words[i]] = parameter;
    }
    builder_start_function(builder);
    lowering->function = helper->function;
    emit_label(builder, module_new_id(lowering->module));
}

struct dispatch_case {
    struct dispatch_case *next;
    uint32_t tag;
    uint32_t label;
    struct root *root;
};

static void add_case(struct lowering *lowering, struct dispatch_case **cases, uint32_t tag, struct root *root)
{
    struct dispatch_case *added = arena_allocate(lowering->arena, sizeof(*added));
    *added = (struct dispatch_case){*cases, tag, module_new_id(lowering->module), root};
    *cases = added;
}

static bool may_point_into(const struct lowering *lowering, const struct helper *helper, const struct root *root)
{
    SpvStorageClass storage_class = helper->value.pointer.storage_class;
    const uint32_t *innermost = layout_innermost(lowering->module, helper->type);
    bool is_array = innermost != helper->type;

    if (!(root->escaped_classes & storage_class_bit(storage_class)))
        return false;
    if (root->kind == ROOT_BINDING)
        return innermost == root->element_type && (is_array || type_is_opaque(innermost));
    return root->is_heap || root->kind == ROOT_WORKGROUP || !is_array || !type_is_block(lowering->module, innermost);
}

static struct dispatch_case *list_roots(struct lowering *lowering, const struct helper *helper)
{
    struct dispatch_case *cases = NULL;
    for (struct root *root = lowering->escaped_roots; root; root = root->next_escaped) {
        builder_spend(lowering->builder, 1);
        if (may_point_into(lowering, helper, root))
            add_case(lowering, &cases, root->tag, root);
    }
    return cases;
}

static struct dispatch_case *list_variants(struct lowering *lowering, const struct helper *helper)
{
    const struct word_list *ycbcr = &lowering->escaped_ycbcr;
    uint32_t image_type = opcode_of(helper->type) == SpvOpTypeSampledImage ? helper->type[2] : helper->type[1];
    uint32_t known_binding = helper->value.handle.ycbcr_binding;
    uint32_t slots = lowering->target->ycbcr_slots;
    struct dispatch_case *cases = NULL;

    for (size_t i = 0; i < ycbcr->count; i += 2) {
        builder_spend(lowering->builder, 1);
        if (ycbcr->words[i + 1] != image_type || (known_binding && known_binding != ycbcr->words[i] + 1))
            continue;
        for (uint32_t slot = slots; slot--;)
            add_case(lowering, &cases, VARIANT_FIRST_YCBCR + ycbcr->words[i] * slots + slot, NULL);
    }
    if (known_binding)
        return cases;
    if (lowering->target->direct_samplers && opcode_of(helper->type) != SpvOpTypeImage)
        add_case(lowering, &cases, VARIANT_EMBEDDED_SAMPLER, NULL);
    add_case(lowering, &cases, VARIANT_PLAIN, NULL);
    return cases;
}

static void write_case(struct lowering *lowering, const struct helper *helper, struct value value,
                       const struct dispatch_case *chosen)
{
    uint32_t *instruction = helper->instruction;
    uint32_t parameter = instruction[helper->position];

    if (chosen->root) {
        value_assume_root(lowering, &value, chosen->root);
    } else {
        value.handle.variant_id = 0;
        value.handle.variant = chosen->tag;
    }
    value_set(lowering, parameter, &value);
    if (has_result(instruction))
        instruction[2] = value_new_local(lowering, helper->return_type);
    lower_instruction(lowering, instruction);
    runs_close(lowering);

    if (!has_result(instruction) || opcode_of(module_type(lowering->module, helper->return_type)) == SpvOpTypeVoid)
        emit(lowering->builder, SpvOpReturn, NULL, 0);
    else if (value_is_lowered(lowering, instruction[2]))
        emit(lowering->builder, SpvOpReturnValue, WORDS(value_pack(lowering, instruction[2])));
    else
        emit(lowering->builder, SpvOpReturnValue, WORDS(instruction[2]));
}

/* The scratch area is aligned, so the early return is never taken. */
static void write_opaque_branch(struct lowering *lowering, const struct helper *helper)
{
    struct builder *builder = lowering->builder;
    uint32_t low_half =
        window_load_record(lowering, offsetof(struct shim_root_record, zero_address), builder->uint_type);
    uint32_t never = emit_test(builder, SpvOpIEqual, low_half, builder_uint(builder, 1));
    uint32_t leave = module_new_id(lowering->module), stay = module_new_id(lowering->module);

    emit(builder, SpvOpSelectionMerge, WORDS(stay, SpvSelectionControlDontFlattenMask));
    emit(builder, SpvOpBranchConditional, WORDS(never, leave, stay));
    emit_label(builder, leave);
    if (has_result(helper->instruction))
        emit(builder, SpvOpReturnValue,
             WORDS(builder_constant(builder, WORDS(SpvOpConstantNull, helper->return_type))));
    else
        emit(builder, SpvOpReturn, NULL, 0);
    emit_label(builder, stay);
}

static void write_dispatch(struct lowering *lowering, const struct helper *helper)
{
    struct builder *builder = lowering->builder;
    uint32_t parameter = helper->instruction[helper->position];
    struct dispatch_case *cases =
        helper->value.is_handle ? list_variants(lowering, helper) : list_roots(lowering, helper);
    struct value value = value_get(lowering, parameter);

    if (value.is_handle != helper->value.is_handle)
        refuse(lowering->arena, "malformed module: an image or sampler is used as memory");
    value.flags = helper->value.flags;
    if (!value.is_handle) {
        value.pointer.matrix = helper->value.pointer.matrix;
        value.pointer.pointee = helper->value.pointer.pointee;
        value.pointer.rounded = helper->value.pointer.rounded;
    }
    if (!cases) {
        /* The pointer can only be null or undefined. */
        emit(builder, SpvOpUnreachable, NULL, 0);
        return;
    }
    if (!cases->next) {
        write_case(lowering, helper, value, cases);
        return;
    }

    uint32_t merge = module_new_id(lowering->module);
    struct word_list operands = {0};
    word_list_push(lowering->arena, &operands, emit_uint_part(builder, parameter, PACKED_TAG));
    word_list_push(lowering->arena, &operands, cases->label);
    for (const struct dispatch_case *other = cases->next; other; other = other->next) {
        word_list_push(lowering->arena, &operands, other->tag);
        word_list_push(lowering->arena, &operands, other->label);
    }
    emit(builder, SpvOpSelectionMerge, WORDS(merge, SpvSelectionControlMaskNone));
    emit(builder, SpvOpSwitch, operands.words, (uint32_t)operands.count);
    for (; cases; cases = cases->next) {
        emit_label(builder, cases->label);
        write_case(lowering, helper, value, cases);
    }
    emit_label(builder, merge);
    emit(builder, SpvOpUnreachable, NULL, 0);
}

void lower_helpers(struct lowering *lowering)
{
    for (;;) {
        struct helper **list =
            &lowering
                 ->helpers[lowering->helpers[HELPERS_RETURNING_POINTERS] ? HELPERS_RETURNING_POINTERS : OTHER_HELPERS];
        const struct helper *helper = *list;
        if (!helper)
            return;
        *list = helper->next;

        start_helper(lowering, helper);
        lowering->is_aside = helper->is_aside;
        if (helper->is_aside)
            write_opaque_branch(lowering, helper);
        if (helper->body)
            helper->body(lowering, helper->instruction, helper->argument);
        else
            write_dispatch(lowering, helper);
        emit(lowering->builder, SpvOpFunctionEnd, NULL, 0);
    }
}
