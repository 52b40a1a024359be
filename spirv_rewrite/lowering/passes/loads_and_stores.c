#include "lowering/passes/loads_and_stores.h"

#include "lowering/memory/window.h"
#include "lowering/passes/outlining.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/split_access.h"
#include "lowering/resources/bindings.h"
#include "lowering/resources/descriptors.h"

#include <string.h>

/* Whether the pointer's root is known. If not, the instruction has been handed to a helper. */
static bool has_root(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                     const struct value *value, const uint32_t *type)
{
    if (!value->pointer.root)
        helper_dispatch(lowering, instruction, position, value, type);
    return value->pointer.root != NULL;
}

static void define_handle(struct lowering *lowering, const uint32_t *instruction, const struct value *handle)
{
    if (module_id_is(lowering->module, instruction[1], ID_LOWERED_TYPE))
        value_set(lowering, instruction[2], handle);
    else
        emit_result(lowering->builder, instruction[1], instruction[2],
                    descriptor_build_acceleration_structure(lowering, handle, instruction[1]));
}

bool lower_load(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_rewritten_pointer(lowering, instruction[3]))
        return false;

    const uint32_t *type = module_type(lowering->module, instruction[1]);
    struct value value = value_get(lowering, instruction[3]);
    if (value.is_handle) {
        define_handle(lowering, instruction, &value);
        return true;
    }
    if (!has_root(lowering, instruction, 3, &value, type))
        return true;
    if (type_is_opaque(type) && lowering->request->use_heaps) {
        value = binding_load_handle(lowering, &value, type);
        define_handle(lowering, instruction, &value);
        return true;
    }

    uint32_t position = 4;
    struct memory_operands operands = memory_operands_read(instruction, &position);
    emit_result(lowering->builder, instruction[1], instruction[2], memory_load(lowering, &value, type, &operands));
    if (!(value.flags & VALUE_VARYING) && (value.pointer.root->kind == ROOT_PUSH_DATA || value.flags & VALUE_CONSTANT))
        module_edit_id(lowering->module, instruction[2])->flags |= ID_UNIFORM;
    return true;
}

bool lower_store(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_rewritten_pointer(lowering, instruction[1]))
        return false;

    const uint32_t *type = module_type_of(lowering->module, instruction[2]);
    struct value value = value_get_pointer(lowering, instruction[1]);
    if (has_root(lowering, instruction, 1, &value, type)) {
        uint32_t position = 3;
        struct memory_operands operands = memory_operands_read(instruction, &position);
        memory_store(lowering, &value, type, instruction[2], &operands);
    }
    return true;
}

static const uint32_t *accessed_type(const struct lowering *lowering, const uint32_t *instruction, uint32_t position)
{
    const uint32_t *pointer_type = module_pointer_type(lowering->module, instruction[position]);
    if (opcode_of(pointer_type) == SpvOpTypePointer)
        return module_type(lowering->module, pointer_type[3]);
    if (opcode_of(instruction) == SpvOpAtomicStore)
        return module_type_of(lowering->module, instruction[4]);
    /* An atomic's result has the accessed type, and so has that of Modf. */
    return module_type(lowering->module, instruction[1]);
}

bool lower_pointer_operand(struct lowering *lowering, const uint32_t *instruction, uint32_t position)
{
    if (!value_is_rewritten_pointer(lowering, instruction[position]))
        return false;

    SpvOp opcode = opcode_of(instruction);
    const uint32_t *type = accessed_type(lowering, instruction, position);
    struct value value = value_get_pointer(lowering, instruction[position]);
    if (!has_root(lowering, instruction, position, &value, type))
        return true;
    /* Atomics are aligned to their whole size, vectors too. */
    bool is_atomic = !strncmp(grammar_name(opcode), "OpAtomic", 8);
    if (!window_fits(lowering, &value, type) && !(is_atomic && opcode_of(type) == SpvOpTypeVector))
        refuse(lowering->arena, "%s cannot be given a pointer to type %%%u in this kind of memory",
               grammar_name(opcode), type[1]);
    uint32_t pointer = window_pointer(lowering, &value, type, opcode == SpvOpAtomicLoad ? WINDOW_READ : WINDOW_WRITE);
    builder_copy(lowering->builder, &lowering->builder->code, instruction)[position] = pointer;
    return true;
}

static const uint32_t *matrix_window_type(struct lowering *lowering, const struct root *root, const uint32_t *matrix)
{
    if (opcode_of(matrix) != SpvOpTypeCooperativeMatrixKHR)
        refuse(lowering->arena, "malformed module: type %%%u is no cooperative matrix", matrix[1]);
    const uint32_t *component = module_type(lowering->module, matrix[2]);
    if (window_supports_width(lowering, root, layout_size(&lowering->layouts, component, (struct matrix_layout){0})))
        return component;
    return module_type(lowering->module, lowering->builder->uint_type);
}

bool lower_cooperative_matrix_access(struct lowering *lowering, const uint32_t *instruction)
{
    struct builder *builder = lowering->builder;
    SpvOp opcode = opcode_of(instruction);
    bool is_store = opcode == SpvOpCooperativeMatrixStoreKHR || opcode == SpvOpCooperativeMatrixStoreNV;
    uint32_t position = is_store ? 1 : 3;
    uint32_t operands_position = is_store ? 5 : 6;
    if (!value_is_rewritten_pointer(lowering, instruction[position]))
        return false;

    const uint32_t *pointer_type = module_pointer_type(lowering->module, instruction[position]);
    const uint32_t *matrix =
        is_store ? module_type_of(lowering->module, instruction[2]) : module_type(lowering->module, instruction[1]);
    struct value value = value_get_pointer(lowering, instruction[position]);
    if (!has_root(lowering, instruction, position, &value, matrix))
        return true;
    if (length_of(instruction) < operands_position)
        refuse(lowering->arena, "%s has no stride", grammar_name(opcode));

    uint32_t words[6 + MAX_MEMORY_OPERAND_WORDS];
    memcpy(words, instruction, operands_position * sizeof(*words));
    const uint32_t *element = NULL;
    if (opcode_of(pointer_type) == SpvOpTypePointer) {
        element = module_type(lowering->module, pointer_type[3]);
    } else {
        /* Through an untyped pointer the stride is in bytes, and through a typed one in elements. */
        element = matrix_window_type(lowering, value.pointer.root, matrix);
        struct offset stride = offset_from_id(value_as_uint(lowering, words[operands_position - 1]));
        words[operands_position - 1] =
            offset_build(builder, &stride, layout_size(&lowering->layouts, element, (struct matrix_layout){0}));
    }
    words[position] = window_pointer(lowering, &value, element, is_store ? WINDOW_WRITE_ARRAY : WINDOW_READ_ARRAY);

    uint32_t count = operands_position;
    struct memory_operands operands = memory_operands_read(instruction, &operands_position);
    operands.alignment = window_alignment(lowering, &value, element);
    count += memory_operands_write(&operands, is_store, words + count);
    emit(builder, opcode, words + 1, count - 1);
    return true;
}
