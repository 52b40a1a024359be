#include "analysis/origins.h"

#include "spirv/layout.h"

enum use {
    USE_WRITE = 1 << 0,
    USE_READ = 1 << 1,
    USE_SYNCHRONIZED = 1 << 2, /* read in a way that must see other invocations' writes */
    USE_WRITABLE = 1 << 3,     /* some declaration lacks NonWritable */
    USE_HEAP = 1 << 4,
    USE_UNNAMED_WRITE = 1 << 5, /* through a heap or an address, so that no variable says where it goes */
};

static uint32_t representative(struct origins *origins, uint32_t origin)
{
    uint32_t *parents = origins->parents.words;
    while (parents[origin] != origin)
        origin = parents[origin] = parents[parents[origin]];
    return origin;
}

static uint32_t new_origin(struct origins *origins)
{
    word_list_push(origins->module->arena, &origins->parents, (uint32_t)origins->parents.count);
    word_list_push(origins->module->arena, &origins->uses, 0);
    return (uint32_t)origins->parents.count - 1;
}

static void merge(struct origins *origins, uint32_t left, uint32_t right)
{
    left = representative(origins, left);
    right = representative(origins, right);
    origins->parents.words[right] = left;
    origins->uses.words[left] |= origins->uses.words[right];
}

static void put_in(struct origins *origins, uint32_t id, uint32_t origin)
{
    struct id_info *info = module_edit_id(origins->module, id);
    if (info->origin)
        merge(origins, origin, info->origin);
    info->origin = origin;
    if (module_decorations(origins->module, id)->flags & DECORATED_ALIASED)
        merge(origins, origins->aliased, origin);
}

static uint32_t origin_of(struct origins *origins, uint32_t id)
{
    if (!module_id(origins->module, id)->origin)
        put_in(origins, id, new_origin(origins));
    return representative(origins, module_id(origins->module, id)->origin);
}

static void join(struct origins *origins, uint32_t left, uint32_t right)
{
    put_in(origins, left, origin_of(origins, right));
}

static bool holds_resource(const struct module *module, uint32_t id)
{
    const struct id_info *info = module_id(module, id);
    return info->flags & ID_IN_BUFFER || module_id_is(module, info->type, ID_HOLDS_RESOURCE);
}

static void flow(struct origins *origins, uint32_t to, uint32_t from)
{
    if (holds_resource(origins->module, from))
        join(origins, to, from);
}

static void note(struct origins *origins, uint32_t id, uint32_t uses)
{
    uint32_t origin = origin_of(origins, id);
    origins->uses.words[origin] |= uses;
    origins->all_uses |= uses;
}

static uint32_t storage_class_of(const struct module *module, uint32_t id)
{
    const uint32_t *type = module_id(module, module_id(module, id)->type)->definition;
    return type && type_is_pointer(type) ? type[2] : SpvStorageClassMax;
}

static bool points_into_resource(const struct module *module, uint32_t id)
{
    uint32_t storage_class = storage_class_of(module, id);
    return storage_class == SpvStorageClassStorageBuffer || storage_class == SpvStorageClassUniform ||
           storage_class == SpvStorageClassImage || module_id_is(module, id, ID_IN_BUFFER);
}

static void note_access(struct origins *origins, uint32_t pointer, uint32_t uses)
{
    if (points_into_resource(origins->module, pointer))
        note(origins, pointer, uses);
    else if (uses & USE_WRITE && storage_class_of(origins->module, pointer) == SpvStorageClassPhysicalStorageBuffer)
        origins->all_uses |= USE_WRITE | USE_UNNAMED_WRITE;
}

static bool type_holds_resource(const struct module *module, const uint32_t *type)
{
    switch (opcode_of(type)) {
    case SpvOpTypePointer:
    case SpvOpTypeUntypedPointerKHR:
        return type[2] == SpvStorageClassUniformConstant || type[2] == SpvStorageClassUniform ||
               type[2] == SpvStorageClassStorageBuffer || type[2] == SpvStorageClassImage ||
               (opcode_of(type) == SpvOpTypePointer && module_id_is(module, type[3], ID_HOLDS_RESOURCE));
    case SpvOpTypeArray:
    case SpvOpTypeRuntimeArray:
        return module_id_is(module, type[2], ID_HOLDS_RESOURCE);
    case SpvOpTypeStruct:
        for (uint32_t i = 2; i < length_of(type); i++) {
            if (module_id_is(module, type[i], ID_HOLDS_RESOURCE))
                return true;
        }
        return false;
    default:
        return opcode_of(type) == SpvOpTypeImage;
    }
}

static bool is_heap(const struct module *module, uint32_t id)
{
    return module_decorations(module, id)->numbers[NUMBER_BUILT_IN] == SpvBuiltInResourceHeapEXT;
}

void origins_join_by_key(struct origins *origins, uint32_t id, const uint32_t *key, uint32_t key_length)
{
    uint32_t known = builder_recall(origins->builder, key, key_length);
    if (known)
        join(origins, id, known);
    else
        builder_remember(origins->builder, id, key, key_length);
}

static void visit_variable(struct origins *origins, const uint32_t *variable)
{
    const struct module *module = origins->module;
    const struct decorations *decorations = module_decorations(module, variable[2]);
    uint32_t initializer = opcode_of(variable) == SpvOpVariable && length_of(variable) > 4 ? variable[4] : 0;

    if (is_heap(module, variable[2])) {
        note(origins, variable[2], USE_HEAP | USE_WRITABLE);
    } else if (decorations_have(decorations, NUMBER_BINDING)) {
        note(origins, variable[2], layout_is_read_only(module, variable) ? 0 : USE_WRITABLE);
        origins_join_by_key(
            origins, variable[2],
            WORDS(MEMO_SAME_BINDING, decorations->numbers[NUMBER_SET], decorations->numbers[NUMBER_BINDING]));
    } else if (initializer) {
        flow(origins, variable[2], initializer);
    }
}

static void visit_chain(struct origins *origins, const uint32_t *chain, uint32_t position)
{
    struct module *module = origins->module;
    if (points_into_resource(module, chain[position]))
        module_edit_id(module, chain[2])->flags |= ID_IN_BUFFER;
    if (!is_heap(module, chain[position])) {
        flow(origins, chain[2], chain[position]);
        return;
    }
    /* Each descriptor taken from the heap is a declaration of its own. Those with one index are plainly the same. */
    uint32_t index = chain[length_of(chain) - 1];
    bool is_constant = module_id_is(module, index, ID_CONSTANT);
    note(origins, chain[2], USE_HEAP | USE_WRITABLE);
    origins_join_by_key(
        origins, chain[2],
        WORDS(MEMO_SAME_HEAP_INDEX, is_constant, is_constant ? (uint32_t)module_id(module, index)->constant : index));
}

static void visit_call(struct origins *origins, const uint32_t *call)
{
    const struct module *module = origins->module;
    const uint32_t *parameter = module_id(module, call[3])->definition;

    flow(origins, call[2], call[3]);
    for (uint32_t i = 4; i < length_of(call) && (parameter = module_next_parameter(module, parameter)); i++)
        flow(origins, parameter[2], call[i]);
}

static uint32_t read_with(const uint32_t *instruction, uint32_t position, uint32_t synchronizing_operands)
{
    bool is_synchronized = position < length_of(instruction) && instruction[position] & synchronizing_operands;
    return is_synchronized ? USE_READ | USE_SYNCHRONIZED : USE_READ;
}

/* An instruction that has no case of its own may do anything through its pointers. */
static void visit_operands(struct origins *origins, const uint32_t *instruction, bool passes_them_on)
{
    struct module *module = origins->module;
    uint32_t count = grammar_id_positions(instruction, module->positions);
    for (uint32_t i = 0; i < count; i++) {
        if (passes_them_on)
            flow(origins, instruction[2], instruction[module->positions[i]]);
        else
            note_access(origins, instruction[module->positions[i]], USE_READ | USE_WRITE);
    }
}

static void visit(struct origins *origins, const uint32_t *instruction, uint32_t function)
{
    const struct module *module = origins->module;
    SpvOp opcode = opcode_of(instruction);

    switch (opcode) {
    case SpvOpVariable:
        visit_variable(origins, instruction);
        break;
    case SpvOpAccessChain:
    case SpvOpInBoundsAccessChain:
    case SpvOpPtrAccessChain:
    case SpvOpInBoundsPtrAccessChain:
    case SpvOpRawAccessChainNV:
    case SpvOpCopyObject:
        visit_chain(origins, instruction, 3);
        break;
    case SpvOpUntypedAccessChainKHR:
    case SpvOpUntypedInBoundsAccessChainKHR:
    case SpvOpUntypedPtrAccessChainKHR:
    case SpvOpUntypedInBoundsPtrAccessChainKHR:
        visit_chain(origins, instruction, 4);
        break;
    case SpvOpBufferPointerEXT:
    case SpvOpImageTexelPointer:
    case SpvOpUntypedImageTexelPointerEXT:
    case SpvOpPhi:
    case SpvOpSelect:
    case SpvOpCopyLogical:
    case SpvOpCompositeConstruct:
    case SpvOpCompositeConstructReplicateEXT:
    case SpvOpCompositeExtract:
    case SpvOpCompositeInsert:
        if (holds_resource(module, instruction[2]))
            visit_operands(origins, instruction, true);
        break;
    case SpvOpFunctionCall:
        visit_call(origins, instruction);
        break;
    case SpvOpReturnValue:
        flow(origins, function, instruction[1]);
        break;
    case SpvOpLoad:
        if (holds_resource(module, instruction[2]))
            flow(origins, instruction[2], instruction[3]);
        note_access(origins, instruction[3],
                    read_with(instruction, 4, SpvMemoryAccessVolatileMask | SpvMemoryAccessNonPrivatePointerMask));
        break;
    case SpvOpStore:
        flow(origins, instruction[1], instruction[2]);
        note_access(origins, instruction[1], USE_WRITE);
        break;
    case SpvOpCopyMemory:
    case SpvOpCopyMemorySized:
        if (!points_into_resource(module, instruction[2]))
            flow(origins, instruction[1], instruction[2]);
        note_access(origins, instruction[1], USE_WRITE);
        note_access(origins, instruction[2], read_with(instruction, opcode == SpvOpCopyMemory ? 3 : 4, UINT32_MAX));
        break;
    case SpvOpAtomicLoad:
    case SpvOpCooperativeMatrixLoadKHR:
    case SpvOpCooperativeMatrixLoadNV:
        note_access(origins, instruction[3], USE_READ | USE_SYNCHRONIZED);
        break;
    case SpvOpImageRead:
    case SpvOpImageSparseRead:
        note(origins, instruction[3],
             read_with(instruction, 5, SpvImageOperandsNonPrivateTexelMask | SpvImageOperandsVolatileTexelMask));
        break;
    case SpvOpImageWrite:
        note(origins, instruction[1], USE_WRITE);
        break;
    case SpvOpTraceRayKHR:
    case SpvOpTraceRayMotionNV:
    case SpvOpExecuteCallableKHR:
    case SpvOpReportIntersectionKHR:
        /* The shaders that these call are in other modules. */
        origins->all_uses |= USE_READ | USE_WRITE | USE_UNNAMED_WRITE;
        break;
    case SpvOpUntypedArrayLengthKHR:
        break;
    default:
        if (opcode == SpvOpExtInst ? !module_id_is(module, instruction[3], ID_NON_SEMANTIC_SET)
                                   : (opcode >= SpvOpAtomicStore && opcode <= SpvOpAtomicXor) || opcode > SpvOpPtrDiff)
            visit_operands(origins, instruction, false);
    }
}

void origins_find(struct origins *origins, struct builder *builder, const uint32_t *entry_point)
{
    struct module *module = builder->module;
    uint32_t function = 0;

    *origins = (struct origins){
        .module = module, .builder = builder, .needs_non_writable = entry_point[1] <= SpvExecutionModelFragment};
    new_origin(origins); /* 0 is none */
    origins->aliased = new_origin(origins);
    FOR_EACH_INSTRUCTION (instruction, module->globals, module->end) {
        SpvOp opcode = opcode_of(instruction);
        if (opcode == SpvOpFunction)
            function = instruction[2];
        else if (module_id_is(module, function, ID_REACHABLE))
            visit(origins, instruction, function);
        else if (!function && (opcode == SpvOpVariable || opcode == SpvOpUntypedVariableKHR))
            visit_variable(origins, instruction);
        else if (grammar_shape(opcode).is_type && type_holds_resource(module, instruction))
            module_edit_id(module, instruction[1])->flags |= ID_HOLDS_RESOURCE;
    }
    for (size_t i = 0; i < origins->uses.count; i++) {
        if ((origins->uses.words[i] & (USE_HEAP | USE_WRITE)) == (USE_HEAP | USE_WRITE))
            origins->all_uses |= USE_UNNAMED_WRITE;
    }
    if (origins->all_uses & USE_UNNAMED_WRITE)
        origins->uses.words[representative(origins, origins->aliased)] |= USE_WRITE;
}

uint32_t origins_facts(struct origins *origins, uint32_t id)
{
    uint32_t uses = origins->uses.words[representative(origins, module_id(origins->module, id)->origin)];
    /* A heap's descriptor may be that of any variable. */
    uint32_t nearby = uses & USE_HEAP ? origins->all_uses : 0;
    uint32_t facts = (uses | nearby) & USE_READ ? ORIGIN_READ : 0;

    if (uses & USE_WRITE)
        return facts | ORIGIN_WRITTEN;
    if (!(uses & USE_WRITABLE) || (nearby && origins->needs_non_writable && !(nearby & USE_WRITE)))
        facts |= ORIGIN_NON_WRITABLE;
    if (!(uses & USE_SYNCHRONIZED) && !(nearby & USE_WRITE) && !(origins->all_uses & USE_UNNAMED_WRITE))
        facts |= ORIGIN_UNCHANGING;
    return facts;
}
