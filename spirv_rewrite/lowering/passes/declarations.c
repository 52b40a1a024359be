/* Decides which storage classes are lowered, redefines their types, and replaces their variables by values. */
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"
#include "lowering/resources/bindings.h"
#include "lowering/resources/mapping_sources.h"

#include <string.h>

/* Enough for any type that a window has. */
#define WORKGROUP_VARIABLE_ALIGNMENT 16u

static bool is_ray_tracing_stage(const struct lowering *lowering)
{
    return lowering->entry_point[1] >= SpvExecutionModelRayGenerationKHR &&
           lowering->entry_point[1] <= SpvExecutionModelCallableKHR;
}

static uint32_t classes_lowered_for_heaps(struct lowering *lowering)
{
    const struct rewrite_request *request = lowering->request;
    uint32_t classes = storage_class_bit(SpvStorageClassUniformConstant) | storage_class_bit(SpvStorageClassUniform) |
                       storage_class_bit(SpvStorageClassStorageBuffer) | storage_class_bit(SpvStorageClassPushConstant);

    for (size_t i = 0; i < request->mapping_count; i++) {
        const struct rewrite_mapping *mapping = &request->mappings[i];
        if (source_reads_shader_record(mapping->source) && is_ray_tracing_stage(lowering)) {
            classes |= storage_class_bit(SpvStorageClassShaderRecordBufferKHR);
            lowering->may_be_non_uniform = true;
        }
        if (mapping->embedded == REWRITE_EMBEDDED_YCBCR || (mapping->embedded && lowering->target->direct_samplers))
            lowering->has_handle_variants = true;
    }
    return classes;
}

static void survey_instructions(struct lowering *lowering)
{
    const struct module *module = lowering->module;
    FOR_EACH_INSTRUCTION (instruction, module->globals, module->end) {
        SpvOp opcode = opcode_of(instruction);
        if (opcode == SpvOpArrayLength || opcode == SpvOpUntypedArrayLengthKHR || opcode == SpvOpRawAccessChainNV)
            lowering->asks_for_lengths = true;
        /* Typed pointers of these classes are lowered too, since untyped instructions accept them. */
        if (opcode == SpvOpTypeUntypedPointerKHR)
            lowering->lowered_classes |= storage_class_bit(instruction[2]);
        else if (opcode == SpvOpUntypedArrayLengthKHR)
            lowering->lowered_classes |= storage_class_bit(module_pointer_type(module, instruction[4])[2]);
        else if (opcode == SpvOpCopyMemorySized)
            lowering->lowered_classes |= storage_class_bit(module_pointer_type(module, instruction[1])[2]) |
                                         storage_class_bit(module_pointer_type(module, instruction[2])[2]);
    }
}

static void init_buffer_root(struct lowering *lowering, struct root *root, SpvStorageClass storage_class, uint32_t set,
                             uint32_t binding)
{
    root_init(lowering, root, ROOT_BUFFER, storage_class);
    root->set = set;
    root->binding = binding;
    root->is_array = set == SHIM_SET_DIRECT_BUFFERS;
    root->is_heap = set == SHIM_SET_ROOT && binding != SHIM_ROOT_RECORD;
}

static void init_roots(struct lowering *lowering)
{
    root_init(lowering, &lowering->address_root, ROOT_ADDRESS, SpvStorageClassPhysicalStorageBuffer);
    root_init(lowering, &lowering->push_data_root, ROOT_PUSH_DATA, SpvStorageClassPushConstant);
    root_init(lowering, &lowering->shader_record_root, ROOT_SHADER_RECORD, SpvStorageClassShaderRecordBufferKHR);
    root_init(lowering, &lowering->workgroup_root, ROOT_WORKGROUP, SpvStorageClassWorkgroup);
    init_buffer_root(lowering, &lowering->record_root, SpvStorageClassUniform, SHIM_SET_ROOT, SHIM_ROOT_RECORD);
    init_buffer_root(lowering, &lowering->resource_heap_root, SpvStorageClassStorageBuffer, SHIM_SET_ROOT,
                     SHIM_ROOT_RESOURCE_HEAP);
    init_buffer_root(lowering, &lowering->sampler_heap_root, SpvStorageClassStorageBuffer, SHIM_SET_ROOT,
                     SHIM_ROOT_SAMPLER_HEAP);
    init_buffer_root(lowering, &lowering->direct_uniform_root, SpvStorageClassUniform, SHIM_SET_DIRECT_BUFFERS, 0);
    init_buffer_root(lowering, &lowering->direct_storage_root, SpvStorageClassStorageBuffer, SHIM_SET_DIRECT_BUFFERS,
                     0);
    lowering->record_root.end = sizeof(struct shim_root_record);
    if (lowering->request->use_heaps)
        lowering->push_data_root.end = SHIM_PUSH_DATA_SIZE;
}

static bool is_uint_type(const uint32_t *instruction)
{
    return opcode_of(instruction) == SpvOpTypeInt && instruction[2] == 32 && !instruction[3];
}

/* Redefined types are made of it, so it moves to the front. */
static void declare_uint_type(struct lowering *lowering)
{
    struct builder *builder = lowering->builder;
    FOR_EACH_INSTRUCTION (instruction, lowering->module->globals, lowering->module->functions) {
        if (is_uint_type(instruction)) {
            builder_copy(builder, &builder->globals, instruction);
            builder_adopt_type(builder, instruction);
            break;
        }
    }
    builder->uint_type = builder_type(builder, WORDS(SpvOpTypeInt, 32, 0));
}

static bool is_lowered_type(const struct lowering *lowering, const uint32_t *type)
{
    switch (opcode_of(type)) {
    case SpvOpTypePointer:
        if (type[2] == SpvStorageClassUniformConstant && !lowering->request->use_heaps)
            return false;
        return (lowering->lowered_classes & storage_class_bit(type[2])) != 0;
    case SpvOpTypeUntypedPointerKHR:
        return storage_class_bit(type[2]) != 0;
    case SpvOpTypeImage:
        return lowering->request->use_heaps && type[3] != SpvDimTileImageDataEXT;
    case SpvOpTypeSampler:
    case SpvOpTypeSampledImage:
        return lowering->request->use_heaps;
    default:
        return opcode_of(type) == SpvOpTypeBufferEXT;
    }
}

static void lower_type(struct lowering *lowering, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    SpvOp opcode = opcode_of(type);

    if (is_lowered_type(lowering, type)) {
        packed_type_declare(lowering, type[1]);
    } else if (opcode == SpvOpTypeUntypedPointerKHR) {
        if (type[2] != SpvStorageClassPhysicalStorageBuffer && type[2] != SpvStorageClassImage)
            refuse(lowering->arena, "Vulkan allows no untyped pointers in storage class %u", type[2]);
        builder_append(builder, &builder->globals, SpvOpTypePointer, WORDS(type[1], type[2], builder->uint_type));
    } else if (type[1] != builder->uint_type) {
        builder_copy(builder, &builder->globals, type);
        if (opcode <= SpvOpTypeVector || opcode == SpvOpTypeFunction)
            builder_adopt_type(builder, type);
    }
}

static uint32_t initializer_of(const uint32_t *variable)
{
    uint32_t position = opcode_of(variable) == SpvOpUntypedVariableKHR ? 5 : 4;
    return position < length_of(variable) ? variable[position] : 0;
}

/* Whether the entry point can use the variable. Older modules do not say. */
static bool may_be_used(const struct module *module, uint32_t variable)
{
    return module->version < SPIRV_VERSION(1, 4) || module_id_is(module, variable, ID_IN_INTERFACE);
}

static uint32_t workgroup_size_of(const struct lowering *lowering, const uint32_t *variable)
{
    const uint32_t *type = module_data_type(lowering->module, variable);
    uint32_t size = type ? layout_size(&lowering->layouts, type, (struct matrix_layout){0}) : 0;
    if (size > 1u << 24)
        binding_refuse(lowering, variable[2], "is too large for workgroup memory");
    return (size + 3) & ~3u;
}

static bool is_variable(const uint32_t *instruction)
{
    return opcode_of(instruction) == SpvOpVariable || opcode_of(instruction) == SpvOpUntypedVariableKHR;
}

static bool is_aliased(const struct module *module, uint32_t variable)
{
    return (module_decorations(module, variable)->flags & DECORATED_ALIASED) != 0;
}

/* All workgroup windows alias. Aliased variables share the start of that memory, and the others follow in turn. */
static void reserve_aliased_workgroup_memory(struct lowering *lowering)
{
    const struct module *module = lowering->module;
    FOR_EACH_INSTRUCTION (variable, module->globals, module->functions) {
        if (is_variable(variable) && variable[3] == SpvStorageClassWorkgroup && may_be_used(module, variable[2]) &&
            is_aliased(module, variable[2]) && workgroup_size_of(lowering, variable) > lowering->workgroup_root.end)
            lowering->workgroup_root.end = workgroup_size_of(lowering, variable);
    }
}

static struct value place_workgroup_variable(struct lowering *lowering, const uint32_t *variable)
{
    struct root *root = &lowering->workgroup_root;
    struct value value = value_at_root(root, SpvStorageClassWorkgroup, VALUE_VARYING);

    if (!may_be_used(lowering->module, variable[2]))
        return value;
    root->is_zeroed |= initializer_of(variable) != 0;
    if (!is_aliased(lowering->module, variable[2])) {
        value.pointer.offset.constant =
            (root->end + WORKGROUP_VARIABLE_ALIGNMENT - 1) & ~(WORKGROUP_VARIABLE_ALIGNMENT - 1);
        root->end = value.pointer.offset.constant + workgroup_size_of(lowering, variable);
    }
    return value;
}

/* Without heaps the window must stay within the pipeline layout's range, as the block did. */
static struct value place_push_constants(struct lowering *lowering, uint32_t variable, const uint32_t *type)
{
    struct root *root = &lowering->push_data_root;
    struct value value = value_at_root(root, SpvStorageClassPushConstant, 0);

    value.pointer.end = layout_size(&lowering->layouts, type, value.pointer.matrix);
    if (lowering->request->use_heaps || !may_be_used(lowering->module, variable))
        return value;
    uint32_t begin = root->end ? root->begin : value.pointer.end;
    for (uint32_t i = 0; opcode_of(type) == SpvOpTypeStruct && i + 2 < length_of(type); i++) {
        uint32_t offset = layout_part(&lowering->layouts, type, value.pointer.matrix, i).offset;
        begin = offset < begin ? offset : begin;
    }
    root->begin = opcode_of(type) == SpvOpTypeStruct ? begin & ~3u : 0;
    root->end = value.pointer.end > root->end ? value.pointer.end : root->end;
    return value;
}

static struct root *heap_of(struct lowering *lowering, uint32_t variable)
{
    const struct decorations *decorations = module_decorations(lowering->module, variable);
    uint32_t built_in = decorations->numbers[NUMBER_BUILT_IN];
    if (built_in != SpvBuiltInResourceHeapEXT && built_in != SpvBuiltInSamplerHeapEXT)
        return NULL;
    if (!lowering->request->use_heaps && may_be_used(lowering->module, variable))
        binding_refuse(lowering, variable,
                       "is a heap, but the pipeline or shader was created without the descriptor heap flag");
    return built_in == SpvBuiltInResourceHeapEXT ? &lowering->resource_heap_root : &lowering->sampler_heap_root;
}

static struct value value_of_variable(struct lowering *lowering, const uint32_t *variable)
{
    SpvStorageClass storage_class = (SpvStorageClass)module_pointer_type(lowering->module, variable[2])[2];
    const uint32_t *type = module_data_type(lowering->module, variable);
    struct root *heap = heap_of(lowering, variable[2]);

    if (heap)
        return value_at_root(heap, storage_class, 0);
    if (!type)
        binding_refuse(lowering, variable[2], "has no data type, and is no heap");
    switch (storage_class) {
    case SpvStorageClassWorkgroup:
        return place_workgroup_variable(lowering, variable);
    case SpvStorageClassPushConstant:
        return place_push_constants(lowering, variable[2], type);
    case SpvStorageClassShaderRecordBufferKHR:
        return value_at_root(&lowering->shader_record_root, storage_class, VALUE_VARYING);
    default:
        return binding_declare(lowering, variable[2], storage_class, type);
    }
}

/* Without heaps an image variable stays, under its own id and with its decorations, and gets a type. */
static void give_type(struct lowering *lowering, uint32_t variable, const struct root *binding)
{
    struct builder *builder = lowering->builder;
    const uint32_t *data = binding->type;
    uint32_t type = data[1];

    /* The input's array has a stride, which only an untyped variable's may have. */
    if (opcode_of(data) == SpvOpTypeArray)
        type = builder_type(builder, WORDS(SpvOpTypeArray, data[2], data[3]));
    else if (opcode_of(data) == SpvOpTypeRuntimeArray)
        type = builder_type(builder, WORDS(SpvOpTypeRuntimeArray, data[2]));
    type = builder_pointer_type(builder, SpvStorageClassUniformConstant, type);
    builder_append(builder, &builder->globals, SpvOpVariable, WORDS(type, variable, SpvStorageClassUniformConstant));
    module_edit_id(lowering->module, variable)->flags |= ID_RETYPED;
}

static void lower_variable(struct lowering *lowering, const uint32_t *variable)
{
    struct builder *builder = lowering->builder;

    if (value_is_lowered(lowering, variable[2])) {
        struct value value = value_of_variable(lowering, variable);
        value.variable = variable[2];
        value_set(lowering, variable[2], &value);
        if (!lowering->request->use_heaps && value.pointer.root->kind == ROOT_BINDING &&
            value.pointer.storage_class == SpvStorageClassUniformConstant)
            give_type(lowering, variable[2], value.pointer.root);
    } else if (opcode_of(variable) == SpvOpUntypedVariableKHR) {
        binding_refuse(lowering, variable[2], "is in a storage class that allows no untyped variables");
    } else if (module_id(lowering->module, initializer_of(variable))->value) {
        /* A packed pointer is no constant, so the entry point stores it. */
        builder_append(builder, &builder->globals, SpvOpVariable, variable + 1, 3);
        if (may_be_used(lowering->module, variable[2]))
            memcpy(word_list_extend(lowering->arena, &lowering->private_initializers, 2),
                   (uint32_t[]){variable[2], initializer_of(variable)}, 2 * sizeof(uint32_t));
    } else {
        builder_copy(builder, &builder->globals, variable);
    }
}

static void lower_size_of(struct lowering *lowering, const uint32_t *instruction)
{
    const struct id_info *size = module_id(lowering->module, instruction[2]);
    const uint32_t *type = module_type(lowering->module, instruction[1]);
    const uint32_t operands[] = {instruction[1], instruction[2], (uint32_t)size->constant, 0};
    if (opcode_of(type) != SpvOpTypeInt)
        refuse(lowering->arena, "malformed module: OpConstantSizeOfEXT %%%u is no integer", instruction[2]);
    builder_append(lowering->builder, &lowering->builder->globals, SpvOpConstant, operands, type[2] > 32 ? 4 : 3);
}

void lower_declarations(struct lowering *lowering)
{
    struct module *module = lowering->module;
    struct builder *builder = lowering->builder;

    survey_instructions(lowering);
    if (lowering->request->use_heaps)
        lowering->lowered_classes |= classes_lowered_for_heaps(lowering);
    init_roots(lowering);
    declare_uint_type(lowering);
    if (lowering->lowered_classes & storage_class_bit(SpvStorageClassWorkgroup))
        reserve_aliased_workgroup_memory(lowering);

    FOR_EACH_INSTRUCTION (instruction, module->globals, module->functions) {
        if (grammar_shape(opcode_of(instruction)).is_type)
            lower_type(lowering, instruction);
        else if (is_variable(instruction))
            lower_variable(lowering, instruction);
        else if (opcode_of(instruction) == SpvOpConstantSizeOfEXT)
            lower_size_of(lowering, instruction);
        else if (!lower_debug_instruction(lowering, &builder->globals, instruction))
            builder_copy(builder, &builder->globals, instruction);
    }
}
