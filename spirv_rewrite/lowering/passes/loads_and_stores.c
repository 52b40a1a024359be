#include "lowering/passes/loads_and_stores.h"

#include "lowering/core/numbering.h"
#include "lowering/memory/push_data.h"
#include "lowering/memory/quad_loads.h"
#include "lowering/memory/runs.h"
#include "lowering/memory/window.h"
#include "lowering/passes/outlining.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"
#include "lowering/passes/split_access.h"
#include "lowering/resources/bindings.h"
#include "lowering/resources/descriptors.h"

#include <GLSL.std.450.h>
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

/* Mesa deletes a loop that only loads through addresses, although it may be waiting for another invocation. It keeps
 * one that loads through a descriptor, or that has a barrier. */
static void keep_waiting_loop(struct lowering *lowering, const struct value *value)
{
    struct builder *builder = lowering->builder;
    uint32_t loop = module_id(lowering->module, builder->block)->loop;
    bool is_called = lowering->function != lowering->entry_point[2];
    bool may_wait = loop ? !lowering->loops.items[loop].has_effect : is_called && lowering->loops.has_call_in_loop;
    const struct root *root = value->pointer.root;
    bool may_be_address = root ? root->kind == ROOT_ADDRESS : lowering->request->use_heaps;

    if (!may_wait || !may_be_address || value->pointer.storage_class == SpvStorageClassPhysicalStorageBuffer ||
        value->pointer.storage_class == SpvStorageClassWorkgroup || lowering->fenced_block == builder->block)
        return;
    bool is_compute = lowering->entry_point[1] == SpvExecutionModelGLCompute;
    uint32_t scope = builder_uint(builder, is_compute ? SpvScopeWorkgroup : memory_widest_scope(lowering));
    uint32_t semantics = builder_uint(builder, SpvMemorySemanticsAcquireMask | SpvMemorySemanticsUniformMemoryMask);
    runs_close(lowering);
    emit(builder, SpvOpMemoryBarrier, WORDS(scope, semantics));
    lowering->fenced_block = builder->block;
}

bool lower_load(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_rewritten_pointer(lowering, instruction[3]))
        return false;

    const uint32_t *type = module_type(lowering->module, instruction[1]);
    struct value value = value_get(lowering, instruction[3]);
    uint32_t position = 4;
    struct memory_operands operands = memory_operands_read(instruction, &position);
    if (value.is_handle) {
        const uint32_t *declared = packed_handle_type(lowering, module_type_of(lowering->module, instruction[3]));
        if (declared && !handle_types_agree(lowering->module, declared, type))
            binding_refuse(lowering, instruction[3], "is loaded as another kind of image or sampler than it points to");
        define_handle(lowering, instruction, &value);
        return true;
    }
    if (!type_is_opaque(type) &&
        (value.flags & (ACCESS_COHERENT | ACCESS_VOLATILE) ||
         operands.mask & (SpvMemoryAccessVolatileMask | SpvMemoryAccessMakePointerVisibleMask)))
        keep_waiting_loop(lowering, &value);
    if (!has_root(lowering, instruction, 3, &value, type))
        return true;
    if (type_is_opaque(type) && lowering->request->use_heaps) {
        value = binding_load_handle(lowering, &value, type);
        define_handle(lowering, instruction, &value);
        return true;
    }

    window_state_alignment(&value.pointer, operands.alignment);
    if (!(operands.mask & ~(uint32_t)SpvMemoryAccessAlignedMask) && quad_loads_serve(lowering, &value, instruction[3]))
        value.flags |= VALUE_SHARED_BY_QUAD;
    if (!value_never_changes(&value) || operands.mask & ~(uint32_t)SpvMemoryAccessAlignedMask)
        runs_finish_stores(lowering);
    else
        numbering_note_load(lowering, instruction[2], &value.pointer);
    emit_result(lowering->builder, instruction[1], instruction[2], memory_load(lowering, &value, type, &operands));
    if (type[1] == lowering->builder->uint_type)
        push_data_note_word(lowering, instruction[2], &value.pointer);
    if (!(value.flags & VALUE_VARYING) && (value.pointer.root->kind == ROOT_PUSH_DATA || value.flags & VALUE_CONSTANT))
        module_edit_id(lowering->module, instruction[2])->flags |= ID_UNIFORM;
    return true;
}

/* A conversion with an FPRoundingMode may only be stored whole. So the store takes the wide value, and converts each
 * piece itself. Returns that store. */
static const uint32_t *take_over_rounding(struct lowering *lowering, const uint32_t *store, struct pointer *pointer)
{
    const uint32_t *conversion = module_id(lowering->module, store[2])->definition;
    if (!conversion || opcode_of(conversion) != SpvOpFConvert ||
        !decorations_have(module_decorations(lowering->module, store[2]), NUMBER_ROUNDING_MODE) || pointer->rounded)
        return store;
    size_t size = length_of(store) * sizeof(*store);
    uint32_t *copy = memcpy(arena_allocate(lowering->arena, size), store, size);
    pointer->rounded = store[2];
    copy[2] = conversion[3];
    return copy;
}

bool lower_store(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_rewritten_pointer(lowering, instruction[1]))
        return false;

    struct value value = value_get_pointer(lowering, instruction[1]);
    instruction = take_over_rounding(lowering, instruction, &value.pointer);
    const uint32_t *type =
        module_type_of(lowering->module, value.pointer.rounded ? value.pointer.rounded : instruction[2]);
    if (has_root(lowering, instruction, 1, &value, type)) {
        uint32_t position = 3;
        struct memory_operands operands = memory_operands_read(instruction, &position);
        window_state_alignment(&value.pointer, operands.alignment);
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
    /* An atomic's result has the accessed type. */
    return module_type(lowering->module, instruction[1]);
}

bool lower_pointer_operand(struct lowering *lowering, const uint32_t *instruction, uint32_t position)
{
    if (!value_is_rewritten_pointer(lowering, instruction[position]))
        return false;

    SpvOp opcode = opcode_of(instruction);
    const uint32_t *type = accessed_type(lowering, instruction, position);
    struct value value = value_get_pointer(lowering, instruction[position]);
    if (opcode == SpvOpAtomicLoad)
        keep_waiting_loop(lowering, &value);
    if (!has_root(lowering, instruction, position, &value, type))
        return true;
    /* Atomics are aligned to their whole size, vectors too. */
    bool is_atomic = !strncmp(grammar_name(opcode), "OpAtomic", 8);
    if (is_atomic)
        window_state_alignment(&value.pointer, layout_size(&lowering->layouts, type, (struct matrix_layout){0}));
    if (!window_fits(lowering, &value, type) && !(is_atomic && opcode_of(type) == SpvOpTypeVector))
        refuse(lowering->arena, "%s cannot be given a pointer to type %%%u in this kind of memory",
               grammar_name(opcode), type[1]);
    uint32_t pointer = window_pointer(lowering, &value, type, opcode == SpvOpAtomicLoad ? WINDOW_READ : WINDOW_WRITE);
    builder_copy(lowering->builder, &lowering->builder->code, instruction)[position] = pointer;
    return true;
}

void lower_extended_instruction(struct lowering *lowering, const uint32_t *instruction, uint32_t position)
{
    struct builder *builder = lowering->builder;
    bool is_modf = instruction[4] == GLSLstd450Modf;
    if (instruction[3] != builder_glsl_set(builder) || position != 6 ||
        (!is_modf && instruction[4] != GLSLstd450Frexp)) {
        lower_pointer_operand(lowering, instruction, position);
        return;
    }

    /* The forms that return both results leave an ordinary store, which may be split. */
    const uint32_t *type = accessed_type(lowering, instruction, position);
    if (!is_modf && type[1] == instruction[1]) {
        uint32_t exponent = builder_type(builder, WORDS(SpvOpTypeInt, 32, 1));
        if (opcode_of(type) == SpvOpTypeVector)
            exponent = builder_type(builder, WORDS(SpvOpTypeVector, exponent, type[3]));
        type = module_type(lowering->module, exponent);
    }
    uint32_t both =
        emit_value(builder, SpvOpExtInst, builder_type(builder, WORDS(SpvOpTypeStruct, instruction[1], type[1])),
                   WORDS(instruction[3], is_modf ? GLSLstd450ModfStruct : GLSLstd450FrexpStruct, instruction[5]));
    uint32_t second = value_new_local(lowering, type[1]);
    emit(builder, SpvOpCompositeExtract, WORDS(instruction[1], instruction[2], both, 0));
    emit(builder, SpvOpCompositeExtract, WORDS(type[1], second, both, 1));
    lower_instruction(lowering, (const uint32_t[]){first_word(SpvOpStore, 3), instruction[position], second});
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
