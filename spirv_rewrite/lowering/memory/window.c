#include "lowering/memory/window.h"

#include "lowering/core/addresses.h"
#include "lowering/core/narrow_types.h"
#include "lowering/core/roots.h"
#include "lowering/memory/address_window.h"
#include "lowering/memory/bounds.h"
#include "spirv/names.h"

#define MAX_UNIFORM_WINDOW_SIZE (1u << 27)

static uint32_t size_of(const struct lowering *lowering, const uint32_t *type)
{
    return layout_size(&lowering->layouts, type, (struct matrix_layout){0});
}

static uint32_t scalar_size_of(const struct lowering *lowering, const uint32_t *type)
{
    return size_of(lowering, layout_is_vector(type) ? module_type(lowering->module, type[2]) : type);
}

struct narrow_storage {
    enum rewrite_feature feature;
    SpvCapability capability;
};

static struct narrow_storage narrow_storage_of(const struct root *root, uint32_t scalar_size)
{
    static const struct narrow_storage storage[3][2] = {
        {{REWRITE_FEATURE_STORAGE_8BIT, SpvCapabilityStorageBuffer8BitAccess},
         {REWRITE_FEATURE_STORAGE_16BIT, SpvCapabilityStorageBuffer16BitAccess}},
        {{REWRITE_FEATURE_UNIFORM_8BIT, SpvCapabilityUniformAndStorageBuffer8BitAccess},
         {REWRITE_FEATURE_UNIFORM_16BIT, SpvCapabilityUniformAndStorageBuffer16BitAccess}},
        {{REWRITE_FEATURE_WORKGROUP_8BIT, SpvCapabilityWorkgroupMemoryExplicitLayout8BitAccessKHR},
         {REWRITE_FEATURE_WORKGROUP_16BIT, SpvCapabilityWorkgroupMemoryExplicitLayout16BitAccessKHR}},
    };
    uint32_t row = root->kind == ROOT_WORKGROUP ? 2 : root->storage_class == SpvStorageClassUniform;
    return storage[row][scalar_size == 2];
}

bool window_supports_width(const struct lowering *lowering, const struct root *root, uint32_t scalar_size)
{
    if (root->kind != ROOT_ADDRESS && root->kind != ROOT_BUFFER && root->kind != ROOT_WORKGROUP)
        return false;
    struct narrow_storage storage = narrow_storage_of(root, scalar_size);
    return scalar_size >= 4 || lowering_has_feature(lowering, storage.feature) ||
           module_has_capability(lowering->module, storage.capability);
}

void window_state_alignment(struct pointer *pointer, uint32_t alignment)
{
    pointer->stated_at = pointer->offset.constant;
    pointer->stated_alignment = alignment;
}

static uint32_t stated_alignment(const struct pointer *pointer)
{
    uint32_t bits = pointer->stated_alignment | (pointer->offset.constant - pointer->stated_at);
    return pointer->stated_alignment ? bits & (0 - bits) : 1;
}

/* A scalar is aligned within its block. A block in a buffer or a heap is aligned only as the driver demands. */
static bool may_be_misaligned(const struct value *value, uint32_t scalar_size)
{
    const struct pointer *pointer = &value->pointer;
    if (scalar_size <= 4 || stated_alignment(pointer) >= scalar_size)
        return false;
    if (pointer->root->is_heap)
        return offset_alignment(&pointer->offset) < scalar_size;
    return pointer->root->kind == ROOT_ADDRESS && pointer->storage_class != SpvStorageClassPhysicalStorageBuffer &&
           pointer->alignment < scalar_size;
}

bool window_fits(const struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    const struct pointer *pointer = &value->pointer;
    bool is_vector = opcode_of(type) == SpvOpTypeVector;
    SpvOp scalar = opcode_of(is_vector ? module_type(lowering->module, type[2]) : type);

    if ((scalar != SpvOpTypeInt && scalar != SpvOpTypeFloat) ||
        !window_supports_width(lowering, pointer->root, scalar_size_of(lowering, type)) ||
        may_be_misaligned(value, scalar_size_of(lowering, type)))
        return false;
    if (!is_vector)
        return true;
    if (type[3] > 4 || pointer->matrix.row_major)
        return false;
    return pointer->root->kind == ROOT_ADDRESS ||
           (type[3] != 3 && offset_alignment(&pointer->offset) >= size_of(lowering, type));
}

uint32_t window_alignment(const struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    if (value->pointer.root->kind != ROOT_ADDRESS)
        return 0;
    uint32_t alignment = offset_alignment(&value->pointer.offset);
    uint32_t scalar_size = scalar_size_of(lowering, type);
    alignment = alignment < value->pointer.alignment ? alignment : value->pointer.alignment;
    alignment = alignment > stated_alignment(&value->pointer) ? alignment : stated_alignment(&value->pointer);
    alignment = alignment < 16 ? alignment : 16;
    return alignment > scalar_size ? alignment : scalar_size;
}

static uint32_t array_type(struct builder *builder, uint32_t element, uint32_t length)
{
    return length ? builder_distinct_type(builder, WORDS(SpvOpTypeArray, element, length))
                  : builder_distinct_type(builder, WORDS(SpvOpTypeRuntimeArray, element));
}

uint32_t window_block_type(struct builder *builder, uint32_t element, uint32_t length, uint32_t stride, uint32_t offset)
{
    uint32_t array = array_type(builder, element, length);
    builder_decorate(builder, WORDS(array, SpvDecorationArrayStride, stride));
    uint32_t block = builder_distinct_type(builder, WORDS(SpvOpTypeStruct, array));
    builder_decorate(builder, WORDS(block, SpvDecorationBlock));
    builder_decorate_member(builder, WORDS(block, 0, SpvDecorationOffset, offset));
    return block;
}

static uint32_t buffer_variable(struct lowering *lowering, const struct root *root, uint32_t block)
{
    struct builder *builder = lowering->builder;
    uint32_t type = root->is_array ? array_type(builder, block, root->array_length) : block;
    if (root->is_array && lowering->request->use_heaps) {
        builder_require(builder, SpvCapabilityRuntimeDescriptorArray);
        builder_require(builder, root->storage_class == SpvStorageClassUniform
                                     ? SpvCapabilityUniformBufferArrayDynamicIndexing
                                     : SpvCapabilityStorageBufferArrayDynamicIndexing);
    }
    return builder_bound_variable(builder, root->storage_class, type, root->set, root->binding);
}

static uint32_t create_workgroup_window(struct lowering *lowering, const struct root *root, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    uint32_t size = size_of(lowering, type);
    uint32_t length = root->end >= size ? root->end / size : 1;
    uint32_t block = window_block_type(builder, type[1], builder_uint(builder, length), size, 0);
    uint32_t zero = root->is_zeroed ? builder_constant(builder, WORDS(SpvOpConstantNull, block)) : 0;
    uint32_t variable = module_new_id(lowering->module);

    builder_require(builder, SpvCapabilityWorkgroupMemoryExplicitLayoutKHR);
    builder_define_variable(builder, variable, SpvStorageClassWorkgroup, block, zero);
    builder_decorate(builder, WORDS(variable, SpvDecorationAliased));
    return variable;
}

static uint32_t create_buffer_window(struct lowering *lowering, const struct root *root, const uint32_t *type,
                                     uint32_t access)
{
    struct builder *builder = lowering->builder;
    uint32_t size = size_of(lowering, type);
    uint32_t length = 0;

    if (root->storage_class == SpvStorageClassUniform) {
        uint32_t range = root->end ? root->end : lowering->target->max_uniform_range;
        length = builder_uint(builder, (range < MAX_UNIFORM_WINDOW_SIZE ? range : MAX_UNIFORM_WINDOW_SIZE) / size);
    }
    uint32_t block = window_block_type(builder, type[1], length, size, 0);
    uint32_t variable = buffer_variable(lowering, root, block);
    builder_decorate_access(builder, variable, NO_MEMBER, access);
    if (root->storage_class != SpvStorageClassUniform && !(access & ACCESS_RESTRICT))
        builder_decorate(builder, WORDS(variable, SpvDecorationAliased));
    return variable;
}

static uint32_t access_of(const struct value *value, bool writes)
{
    const struct root *root = value->pointer.root;
    uint32_t access = value->flags & (ACCESS_COHERENT | ACCESS_VOLATILE);

    if (root->kind == ROOT_WORKGROUP || root->storage_class == SpvStorageClassUniform)
        return 0;
    if (root->is_heap)
        return ACCESS_NON_WRITABLE | ACCESS_RESTRICT;
    if (writes || !value_is_read_only(value))
        return access;
    /* The windows of one buffer alias each other, which is harmless only when nothing writes it. */
    if (root->kind != ROOT_ADDRESS && value->flags & (ACCESS_RESTRICT | VALUE_UNCHANGING) && !access)
        access |= ACCESS_RESTRICT;
    return access | ACCESS_NON_WRITABLE;
}

static uint32_t window_variable(struct lowering *lowering, const struct root *root, const uint32_t *type,
                                uint32_t access)
{
    const uint32_t key[] = {MEMO_WINDOW, root->tag, type[1], access};
    uint32_t variable = builder_recall(lowering->builder, key, 4);
    if (variable)
        return variable;
    variable = root->kind == ROOT_WORKGROUP ? create_workgroup_window(lowering, root, type)
                                            : create_buffer_window(lowering, root, type, access);
    return builder_remember(lowering->builder, variable, key, 4);
}

/* `indices` has a spare first word for the variable and a second for the array index. */
static uint32_t chain_into(struct lowering *lowering, const struct value *value, uint32_t variable, uint32_t pointee,
                           uint32_t *indices, uint32_t count)
{
    struct builder *builder = lowering->builder;
    const struct root *root = value->pointer.root;
    uint32_t type = builder_pointer_type(builder, root->storage_class, pointee);

    if (!root->is_array) {
        indices[1] = variable;
        return emit_pure(builder, SpvOpAccessChain, type, indices + 1, count - 1);
    }
    indices[0] = variable;
    indices[1] = value->pointer.index;
    uint32_t chain = emit_value(builder, SpvOpAccessChain, type, indices, count);
    if (value->flags & ACCESS_NON_UNIFORM) {
        builder_decorate_access(builder, chain, NO_MEMBER, ACCESS_NON_UNIFORM);
        if (lowering->request->use_heaps)
            builder_require(builder, root->storage_class == SpvStorageClassUniform
                                         ? SpvCapabilityUniformBufferArrayNonUniformIndexing
                                         : SpvCapabilityStorageBufferArrayNonUniformIndexing);
    }
    return chain;
}

uint32_t window_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type, enum window_use use)
{
    struct builder *builder = lowering->builder;
    const struct root *root = value->pointer.root;
    bool writes = use == WINDOW_WRITE || use == WINDOW_WRITE_ARRAY;
    uint32_t scalar_size = scalar_size_of(lowering, type);
    uint32_t size = size_of(lowering, type);

    if (!window_supports_width(lowering, root, scalar_size) || !size ||
        (root->kind != ROOT_ADDRESS && size & (size - 1)))
        refuse(lowering->arena, "the device cannot point to a value of type %%%u in this kind of memory", type[1]);
    if (writes && (root->is_heap || root->storage_class == SpvStorageClassUniform))
        refuse(lowering->arena, "the shader writes to a heap or a uniform buffer");
    if (scalar_size < 4)
        builder_require(builder, narrow_storage_of(root, scalar_size).capability);
    if (root->kind == ROOT_ADDRESS)
        return address_window_pointer(lowering, value, type, access_of(value, writes), use);

    uint32_t variable = window_variable(lowering, root, type, access_of(value, writes));
    names_inherit(builder, variable, value->variable);
    uint32_t indices[] = {0, 0, builder_uint(builder, 0), offset_build(builder, &value->pointer.offset, size)};
    return chain_into(lowering, value, variable, type[1], indices, 4);
}

/* Fewer and wider components, for a driver that pays for each. */
static const uint32_t *carrier_type(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    if (!(lowering->target->quirks & REWRITE_QUIRK_GATHERS_COMPONENTS) || opcode_of(type) != SpvOpTypeVector ||
        type[3] % 2 || module_type(lowering->module, type[2])[2] != 32 ||
        !lowering_has_feature(lowering, REWRITE_FEATURE_INT64) || window_alignment(lowering, value, type) < 8)
        return type;
    uint32_t pair = address_type(lowering);
    return module_type(lowering->module, type[3] == 2 ? pair : builder_type(builder, WORDS(SpvOpTypeVector, pair, 2)));
}

uint32_t window_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                     struct memory_operands operands)
{
    const uint32_t *carrier = carrier_type(lowering, value, type);
    uint32_t words[1 + MAX_MEMORY_OPERAND_WORDS] = {window_pointer(lowering, value, carrier, WINDOW_READ)};
    operands.alignment = window_alignment(lowering, value, carrier);
    uint32_t loaded = emit_value(lowering->builder, SpvOpLoad, carrier[1], words,
                                 1 + memory_operands_write(&operands, false, words + 1));
    loaded = emit_bitcast(lowering->builder, type[1], carrier[1], loaded);
    return value->flags & VALUE_MASKED ? bounds_mask(lowering, value, type, loaded) : loaded;
}

void window_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                  struct memory_operands operands)
{
    const uint32_t *carrier = carrier_type(lowering, value, type);
    uint32_t words[2 + MAX_MEMORY_OPERAND_WORDS] = {window_pointer(lowering, value, carrier, WINDOW_WRITE)};
    words[1] = emit_bitcast(lowering->builder, carrier[1], type[1], object);
    operands.alignment = window_alignment(lowering, value, carrier);
    emit(lowering->builder, SpvOpStore, words, 2 + memory_operands_write(&operands, true, words + 2));
}

uint32_t window_load_constant(struct lowering *lowering, const struct value *value, uint32_t type)
{
    const uint32_t *definition = module_type(lowering->module, type);
    const uint32_t operands[] = {window_pointer(lowering, value, definition, WINDOW_READ), SpvMemoryAccessAlignedMask,
                                 size_of(lowering, definition)};
    return emit_pure(lowering->builder, SpvOpLoad, type, operands, value->pointer.root->kind == ROOT_ADDRESS ? 3 : 1);
}

uint32_t window_load_record(struct lowering *lowering, uint32_t offset, uint32_t type)
{
    struct value field = value_at_root(&lowering->record_root, SpvStorageClassUniform, 0);
    field.pointer.offset.constant = offset;
    return window_load_constant(lowering, &field, type);
}

uint32_t window_array_length(struct lowering *lowering, const struct value *value, uint32_t offset, uint32_t stride)
{
    struct builder *builder = lowering->builder;
    const struct root *root = value->pointer.root;
    uint32_t unit = (offset | stride) & 1 ? 1 : (offset | stride) & 2 ? 2 : 4;

    if (root->storage_class != SpvStorageClassStorageBuffer || !window_supports_width(lowering, root, unit))
        refuse(lowering->arena, "the device cannot give the length of this array");
    if (unit < 4)
        builder_require(builder, narrow_storage_of(root, unit).capability);

    const uint32_t block_key[] = {MEMO_LENGTH_BLOCK, offset, stride};
    uint32_t block = builder_recall(builder, block_key, 3);
    if (!block) {
        uint32_t element = builder_type(builder, WORDS(SpvOpTypeInt, unit * 8, 0));
        block = builder_remember(builder, window_block_type(builder, element, 0, stride, offset), block_key, 3);
    }
    const uint32_t variable_key[] = {MEMO_WINDOW, root->tag, block};
    uint32_t variable = builder_recall(builder, variable_key, 3);
    if (!variable) {
        variable = builder_remember(builder, buffer_variable(lowering, root, block), variable_key, 3);
        builder_decorate_access(builder, variable, NO_MEMBER, ACCESS_NON_WRITABLE);
    }
    uint32_t indices[2] = {0};
    uint32_t pointer = root->is_array ? chain_into(lowering, value, variable, block, indices, 2) : variable;
    return emit_value(builder, SpvOpArrayLength, builder->uint_type, WORDS(pointer, 0));
}
