#include "lowering/passes/handover.h"

#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"
#include "lowering/resources/bindings.h"

#include <stdio.h>
#include <string.h>

_Noreturn static void refuse_mismatch(const struct lowering *lowering, uint32_t id, const uint32_t *receiver)
{
    char cause[128];
    (void)snprintf(cause, sizeof(cause),
                   "has type %%%u, but is handed on as the %s %%%u, which it cannot be turned into",
                   module_id(lowering->module, id)->type, grammar_name(opcode_of(receiver)), receiver[1]);
    binding_refuse(lowering, id, cause);
}

/* As by OpLoad, which knows what to do when the pointer's root is not known yet. */
static uint32_t load_as(struct lowering *lowering, uint32_t pointer, const uint32_t *opaque)
{
    uint32_t loaded = value_new_local(lowering, opaque[1]);
    lower_instruction(lowering, (const uint32_t[]){first_word(SpvOpLoad, 4), opaque[1], loaded, pointer});
    return loaded;
}

uint32_t handover_pack(struct lowering *lowering, uint32_t id, uint32_t receiver_type)
{
    const struct module *module = lowering->module;
    if (module_id(module, id)->type == receiver_type)
        return value_pack(lowering, id);

    const uint32_t *receiver = module_type(module, receiver_type);
    const uint32_t *given = packed_handle_type(lowering, module_type_of(module, id));
    const uint32_t *wanted = packed_handle_type(lowering, receiver);
    struct value value = value_get(lowering, id);
    bool is_descriptor = given || value.pointer.storage_class == SpvStorageClassUniformConstant;

    if (!module_id_is(module, receiver_type, ID_LOWERED_TYPE) ||
        (wanted ? !is_descriptor || (given && !handle_types_agree(module, given, wanted))
                : value.is_handle || !type_is_pointer(receiver) ||
                      is_descriptor != (receiver[2] == SpvStorageClassUniformConstant)))
        refuse_mismatch(lowering, id, receiver);
    value_check_packable(lowering, id, &value);

    if (wanted && !value.is_handle && !value.pointer.root) {
        if (!module_id_is(module, wanted[1], ID_LOWERED_TYPE))
            refuse_mismatch(lowering, id, receiver);
        value = value_get_handle(lowering, load_as(lowering, id, wanted));
    } else if (!wanted && receiver[2] != (uint32_t)value.pointer.storage_class) {
        /* The receiver looks among the roots that escaped in its own storage class. */
        if (!value.pointer.root)
            refuse_mismatch(lowering, id, receiver);
        value.pointer.storage_class = (SpvStorageClass)receiver[2];
    }
    return value_pack_as(lowering, &value, receiver);
}

static uint32_t part_type(const struct module *module, uint32_t composite, uint32_t index)
{
    const uint32_t *type = module_type(module, composite);
    bool is_struct = opcode_of(type) == SpvOpTypeStruct;
    if (!layout_is_composite(type) || (is_struct && index >= length_of(type) - 2))
        refuse(module->arena, "malformed module: an index selects no part of type %%%u", composite);
    return type[is_struct ? 2 + index : 2];
}

static uint32_t receiver_type(const struct lowering *lowering, const uint32_t *instruction, uint32_t position)
{
    const struct module *module = lowering->module;
    switch (opcode_of(instruction)) {
    case SpvOpFunctionCall: {
        const uint32_t *function = module_id(module, instruction[3])->definition;
        if (!function || opcode_of(function) != SpvOpFunction ||
            opcode_of(module_type(module, function[4])) != SpvOpTypeFunction || position < 4 ||
            position > length_of(module_type(module, function[4])))
            refuse(lowering->arena, "malformed module: the call %%%u does not fit its function", instruction[2]);
        return module_type(module, function[4])[position - 1];
    }
    case SpvOpReturnValue:
        return module_id(module, lowering->function)->type;
    case SpvOpStore: {
        const uint32_t *pointer = module_pointer_type(module, instruction[1]);
        return opcode_of(pointer) == SpvOpTypePointer ? pointer[3] : module_id(module, instruction[2])->type;
    }
    case SpvOpCompositeInsert: {
        uint32_t type = instruction[1];
        for (uint32_t i = 5; i < length_of(instruction); i++)
            type = part_type(module, type, instruction[i]);
        return type;
    }
    case SpvOpCopyObject:
        return instruction[1];
    default:
        return part_type(module, instruction[1], position - 3);
    }
}

bool lower_handover(struct lowering *lowering, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if (opcode != SpvOpFunctionCall && opcode != SpvOpReturnValue && opcode != SpvOpStore &&
        opcode != SpvOpCopyObject && opcode != SpvOpCompositeConstruct &&
        opcode != SpvOpCompositeConstructReplicateEXT && opcode != SpvOpCompositeInsert)
        return false;

    uint32_t length = length_of(instruction);
    uint32_t *copy =
        memcpy(arena_allocate(lowering->arena, length * sizeof(*copy)), instruction, length * sizeof(*copy));
    uint32_t first = opcode == SpvOpReturnValue ? 1 : opcode == SpvOpStore ? 2 : 3;
    bool has_many = opcode == SpvOpFunctionCall || opcode == SpvOpCompositeConstruct;
    for (uint32_t i = first; i < (has_many ? length : first + 1); i++) {
        if (value_is_lowered(lowering, instruction[i]))
            copy[i] = handover_pack(lowering, instruction[i], receiver_type(lowering, instruction, i));
    }
    builder_copy(lowering->builder, &lowering->builder->code, copy);
    return true;
}
