/* Walks the functions that the entry point reaches, and sends each instruction to its lowering. */
#include "lowering/core/addresses.h"
#include "lowering/core/numbering.h"
#include "lowering/memory/bounds.h"
#include "lowering/memory/runs.h"
#include "lowering/passes/copies.h"
#include "lowering/passes/handover.h"
#include "lowering/passes/images.h"
#include "lowering/passes/loads_and_stores.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"
#include "lowering/passes/pointers.h"
#include "lowering/resources/descriptors.h"
#include "lowering/resources/mapping_sources.h"
#include "spirv/hoisting.h"

/* An OpPhi operand that its predecessor block must pack. */
struct phi_edge {
    struct phi_edge *next;
    uint32_t type;
    uint32_t operand;
    uint32_t packed;
};

static bool is_lowered_phi(const struct lowering *lowering, const uint32_t *instruction)
{
    return opcode_of(instruction) == SpvOpPhi && module_id_is(lowering->module, instruction[1], ID_LOWERED_TYPE);
}

/* Gives the packed operands their ids in advance, since a back edge comes after its OpPhi. */
static void plan_phi(struct lowering *lowering, const uint32_t *phi)
{
    struct module *module = lowering->module;
    module_edit_id(module, phi[2])->first_phi_operand = module->bound;
    for (uint32_t i = 3; i + 1 < length_of(phi); i += 2) {
        struct id_info *block = module_edit_id(module, phi[i + 1]);
        if (!block->definition || opcode_of(block->definition) != SpvOpLabel)
            refuse(lowering->arena, "malformed module: OpPhi %%%u names no block", phi[2]);
        struct phi_edge *edge = arena_allocate(lowering->arena, sizeof(*edge));
        *edge = (struct phi_edge){block->phi_edges, phi[1], phi[i], module_new_id(module)};
        block->phi_edges = edge;
    }
}

static bool lower_phi(struct lowering *lowering, const uint32_t *phi)
{
    if (!is_lowered_phi(lowering, phi))
        return false;
    uint32_t packed = module_id(lowering->module, phi[2])->first_phi_operand;
    uint32_t *copy = builder_copy(lowering->builder, &lowering->builder->code, phi);
    for (uint32_t i = 3; i + 1 < length_of(phi); i += 2)
        copy[i] = packed++;
    return true;
}

static void pack_phi_operands(struct lowering *lowering)
{
    struct id_info *block = module_edit_id(lowering->module, lowering->builder->block);
    for (const struct phi_edge *edge = block->phi_edges; edge; edge = edge->next)
        emit_result(lowering->builder, edge->type, edge->packed, handover_pack(lowering, edge->operand, edge->type));
    block->phi_edges = NULL;
}

/* Member by member, because OpSelect takes structures only from SPIR-V 1.4 on. */
static bool lower_select(struct lowering *lowering, const uint32_t *select)
{
    struct builder *builder = lowering->builder;
    if (!module_id_is(lowering->module, select[1], ID_LOWERED_TYPE))
        return false;

    uint32_t if_true = handover_pack(lowering, select[4], select[1]);
    uint32_t if_false = handover_pack(lowering, select[5], select[1]);
    uint32_t operands[2 + PACKED_MEMBER_COUNT] = {select[1], select[2]};
    for (uint32_t i = 0; i < PACKED_MEMBER_COUNT; i++) {
        uint32_t true_part = emit_uint_part(builder, if_true, i);
        operands[2 + i] = emit_uint_select(builder, select[3], true_part, emit_uint_part(builder, if_false, i));
    }
    emit(builder, SpvOpCompositeConstruct, operands, 2 + PACKED_MEMBER_COUNT);
    return true;
}

static bool lower_copy_object(struct lowering *lowering, const uint32_t *instruction)
{
    const struct id_info *operand = module_id(lowering->module, instruction[3]);
    const uint32_t *type = module_type(lowering->module, instruction[1]);

    if (value_is_lowered(lowering, instruction[3]) && operand->value) {
        struct value value = value_get(lowering, instruction[3]);
        module_edit_id(lowering->module, instruction[2])->type = operand->type;
        value_set(lowering, instruction[2], &value);
        return true;
    }
    if (opcode_of(type) != SpvOpTypeUntypedPointerKHR || type[2] != SpvStorageClassImage)
        return false;
    /* The texel pointer was given a type. */
    module_edit_id(lowering->module, instruction[2])->type = operand->type;
    emit(lowering->builder, SpvOpCopyObject, WORDS(operand->type, instruction[2], instruction[3]));
    return true;
}

static bool lower_buffer_pointer(struct lowering *lowering, const uint32_t *instruction)
{
    const uint32_t *type = module_pointer_type(lowering->module, instruction[2]);
    if (!lowering->request->use_heaps || (type[2] != SpvStorageClassUniform && type[2] != SpvStorageClassStorageBuffer))
        refuse(lowering->arena, "OpBufferPointerEXT %%%u needs heaps and a buffer's storage class", instruction[2]);

    bool is_buffer_block = opcode_of(type) == SpvOpTypePointer &&
                           module_decorations(lowering->module, type[3])->flags & DECORATED_BUFFER_BLOCK;
    struct value place = value_get_pointer(lowering, instruction[3]);
    struct value buffer =
        descriptor_read_buffer(lowering, &place, type[2] == SpvStorageClassUniform && !is_buffer_block);
    buffer.pointer.storage_class = (SpvStorageClass)type[2];
    value_inherit(&buffer, &place);
    value_set(lowering, instruction[2], &buffer);
    return true;
}

static bool preserves_uniformity(SpvOp opcode)
{
    return (opcode >= SpvOpUConvert && opcode <= SpvOpSConvert) || (opcode >= SpvOpSNegate && opcode <= SpvOpSMod) ||
           (opcode >= SpvOpShiftRightLogical && opcode <= SpvOpBitFieldUExtract) || opcode == SpvOpBitcast ||
           opcode == SpvOpCompositeExtract || opcode == SpvOpCopyObject;
}

/* Any instruction that has no lowering of its own. What happens to it depends on its operands. */
static void lower_by_operands(struct lowering *lowering, const uint32_t *instruction)
{
    struct module *module = lowering->module;
    SpvOp opcode = opcode_of(instruction);
    uint32_t count = grammar_id_positions(instruction, module->positions);
    uint32_t lowered = 0;
    uint32_t lowered_count = 0;
    uint32_t shared_flags = ID_UNIFORM;

    numbering_observe(lowering, instruction, module->positions, count);
    for (uint32_t i = count; i--;) {
        uint32_t id = instruction[module->positions[i]];
        shared_flags &= module_id(module, id)->flags;
        if (value_is_lowered(lowering, id)) {
            lowered = module->positions[i];
            lowered_count++;
        }
    }
    if (!lowered) {
        builder_copy(lowering->builder, &lowering->builder->code, instruction);
        if (shared_flags && preserves_uniformity(opcode) && grammar_shape(opcode).result_position == 2)
            module_edit_id(module, instruction[2])->flags |= ID_UNIFORM;
        return;
    }
    if (lower_handover(lowering, instruction))
        return;
    if (lowered_count == 1 && grammar_shape(opcode).is_known &&
        type_is_opaque(module_type_of(module, instruction[lowered]))) {
        lower_image_use(lowering, instruction, lowered);
    } else if (lowered_count == 1 && opcode == SpvOpExtInst) {
        lower_extended_instruction(lowering, instruction, lowered);
    } else {
        refuse(lowering->arena, "%s (opcode %u) takes the resource %%%u in a way that cannot be translated",
               grammar_name(opcode), (unsigned)opcode, instruction[lowered]);
    }
}

static bool lower_by_opcode(struct lowering *lowering, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    switch (opcode) {
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
    case SpvOpUntypedAccessChainKHR:
    case SpvOpUntypedInBoundsAccessChainKHR:
    case SpvOpUntypedPtrAccessChainKHR:
    case SpvOpUntypedInBoundsPtrAccessChainKHR:
        return lower_access_chain(lowering, instruction);
    case SpvOpRawAccessChainNV:
        return lower_raw_access_chain(lowering, instruction);
    case SpvOpBufferPointerEXT:
        return lower_buffer_pointer(lowering, instruction);
    case SpvOpArrayLength:
    case SpvOpUntypedArrayLengthKHR:
        return lower_array_length(lowering, instruction);
    case SpvOpPtrEqual:
    case SpvOpPtrNotEqual:
    case SpvOpPtrDiff:
        return lower_pointer_comparison(lowering, instruction);
    case SpvOpLoad:
        return lower_load(lowering, instruction);
    case SpvOpStore:
        return lower_store(lowering, instruction);
    case SpvOpCopyMemory:
        return lower_copy(lowering, instruction);
    case SpvOpCopyMemorySized:
        return lower_sized_copy(lowering, instruction);
    case SpvOpCooperativeMatrixLoadKHR:
    case SpvOpCooperativeMatrixStoreKHR:
    case SpvOpCooperativeMatrixLoadNV:
    case SpvOpCooperativeMatrixStoreNV:
        return lower_cooperative_matrix_access(lowering, instruction);
    case SpvOpAtomicStore:
        return lower_pointer_operand(lowering, instruction, 1);
    case SpvOpAtomicFAddEXT:
    case SpvOpAtomicFMinEXT:
    case SpvOpAtomicFMaxEXT:
        return lower_pointer_operand(lowering, instruction, 3);
    case SpvOpSampledImage:
        return lower_sampled_image(lowering, instruction);
    case SpvOpImage:
        return lower_image_of_sampled_image(lowering, instruction);
    case SpvOpImageTexelPointer:
    case SpvOpUntypedImageTexelPointerEXT:
        return lower_texel_pointer(lowering, instruction);
    case SpvOpPhi:
        return lower_phi(lowering, instruction);
    case SpvOpSelect:
        return lower_select(lowering, instruction);
    case SpvOpCopyObject:
        return lower_copy_object(lowering, instruction);
    case SpvOpBitcast:
        return lower_pointer_cast(lowering, instruction);
    case SpvOpExtInst:
        return lower_debug_instruction(lowering, &lowering->builder->code, instruction);
    case SpvOpUntypedVariableKHR:
    case SpvOpUntypedPrefetchKHR:
        refuse(lowering->arena, "Vulkan allows no %s in a function", grammar_name(opcode));
    default:
        return opcode >= SpvOpAtomicLoad && opcode <= SpvOpAtomicXor && lower_pointer_operand(lowering, instruction, 3);
    }
}

void lower_instruction(struct lowering *lowering, const uint32_t *instruction)
{
    runs_prepare_for(lowering, instruction);
    if (!lower_by_opcode(lowering, instruction))
        lower_by_operands(lowering, instruction);
}

static void store_initializers(struct lowering *lowering, struct word_list *pairs)
{
    for (size_t i = 0; i < pairs->count; i += 2)
        emit(lowering->builder, SpvOpStore, WORDS(pairs->words[i], value_pack(lowering, pairs->words[i + 1])));
    pairs->count = 0;
}

/* Everything up to the function's last variable. */
static void lower_prologue(struct lowering *lowering, const uint32_t *function, const uint32_t *body)
{
    struct builder *builder = lowering->builder;
    struct word_list initializers = {0};

    builder_start_function(builder);
    lowering->function = function[2];
    lowering->hoisted_bytes = 0;
    FOR_EACH_INSTRUCTION (instruction, function, body) {
        if (opcode_of(instruction) == SpvOpLabel) {
            emit_label(builder, instruction[1]);
        } else if (opcode_of(instruction) == SpvOpVariable && length_of(instruction) > 4 &&
                   module_id(lowering->module, instruction[4])->value) {
            emit(builder, SpvOpVariable, instruction + 1, 3);
            word_list_push(lowering->arena, &initializers, instruction[2]);
            word_list_push(lowering->arena, &initializers, instruction[4]);
        } else if (!lower_debug_instruction(lowering, &builder->code, instruction)) {
            builder_copy(builder, &builder->code, instruction);
        }
    }
    if (function[2] == lowering->entry_point[2]) {
        lowering->first_block = builder->block;
        if (lowering->saved_zero_address)
            bounds_save_zero_address(lowering);
        store_initializers(lowering, &lowering->private_initializers);
    }
    store_initializers(lowering, &initializers);
}

static bool ends_block(SpvOp opcode)
{
    return opcode == SpvOpSelectionMerge || opcode == SpvOpLoopMerge || opcode == SpvOpBranch ||
           opcode == SpvOpBranchConditional || opcode == SpvOpSwitch;
}

static void lower_function(struct lowering *lowering, const uint32_t *function)
{
    const uint32_t *body = NULL;
    const uint32_t *end = function;

    for (; opcode_of(end) != SpvOpFunctionEnd; end += length_of(end)) {
        if (opcode_of(end) == SpvOpVariable || (opcode_of(end) == SpvOpLabel && !body))
            body = end + length_of(end);
        else if (is_lowered_phi(lowering, end))
            plan_phi(lowering, end);
    }
    if (!body)
        refuse(lowering->arena, "malformed module: function %%%u has no body", function[2]);

    lower_prologue(lowering, function, body);
    if (!lowering->builder->entry_block)
        refuse(lowering->arena, "malformed module: function %%%u has a variable outside its blocks", function[2]);
    FOR_EACH_INSTRUCTION (instruction, body, end) {
        if (ends_block(opcode_of(instruction))) {
            pack_phi_operands(lowering);
            hoist_note_block_end(lowering->builder);
        }
        if (opcode_of(instruction) == SpvOpLabel)
            emit_label(lowering->builder, instruction[1]);
        else
            lower_instruction(lowering, instruction);
    }
    emit(lowering->builder, SpvOpFunctionEnd, NULL, 0);
}

static bool loads_need_idle_guard(const struct lowering *lowering)
{
    const struct rewrite_request *request = lowering->request;
    bool loads_from_addresses = !lowering->target->direct_resources;
    for (size_t i = 0; i < request->mapping_count; i++)
        loads_from_addresses |= source_kind_of(request->mappings[i].source) == SOURCE_GIVES_ADDRESS ||
                                request->mappings[i].source == REWRITE_SOURCE_INDIRECT_INDEX_ARRAY;
    return request->use_heaps && lowering->target->runs_idle_blocks && loads_from_addresses;
}

void lower_functions(struct lowering *lowering)
{
    uint32_t buffer_checks =
        lowering->request->checks & (REWRITE_CHECK_UNIFORM_BUFFERS | REWRITE_CHECK_STORAGE_BUFFERS);
    lowering->guards_idle_blocks = loads_need_idle_guard(lowering);
    if (lowering->guards_idle_blocks ||
        (buffer_checks && lowering->request->use_heaps && !lowering->target->direct_resources)) {
        lowering->saved_zero_address = module_new_id(lowering->module);
        builder_define_variable(lowering->builder, lowering->saved_zero_address, SpvStorageClassPrivate,
                                address_type(lowering), 0);
    }
    FOR_EACH_INSTRUCTION (instruction, lowering->module->functions, lowering->module->end) {
        if (opcode_of(instruction) == SpvOpFunction && module_id_is(lowering->module, instruction[2], ID_REACHABLE))
            lower_function(lowering, instruction);
    }
}
