#include "lowering/passes/pointers.h"

#include "lowering/core/addresses.h"
#include "lowering/core/numbering.h"
#include "lowering/memory/window.h"
#include "lowering/passes/outlining.h"
#include "lowering/passes/packing.h"
#include "lowering/resources/bindings.h"
#include "spirv/constants.h"

#include <string.h>

struct index {
    struct offset value;
    uint32_t flags; /* VALUE_VARYING and ACCESS_NON_UNIFORM */
    uint32_t uniform_in_loop;
};

static struct index constant_index(const struct module *module, uint32_t id)
{
    return (struct index){.value.constant = (uint32_t)constants_signed_value(module, id)};
}

static struct index read_index(struct lowering *lowering, uint32_t id)
{
    const struct module *module = lowering->module;
    if (module_id_is_fixed(module, id))
        return constant_index(module, id);

    struct index index = {.value = offset_from_id(numbering_first_name(lowering, id))};
    uint32_t decorations = module_decorations(module, id)->flags;
    bool varies = !module_id_is(module, id, ID_UNIFORM);
    bool is_non_uniform = decorations & ACCESS_NON_UNIFORM || lowering->is_non_uniform_by_default;

    if (is_non_uniform && (decorations & (DECORATED_UNIFORM | ACCESS_NON_UNIFORM)) == DECORATED_UNIFORM) {
        index.uniform_in_loop = module_id(module, id)->loop;
        is_non_uniform = lowering_has_left_loop(lowering, index.uniform_in_loop);
    }
    if (varies)
        index.flags |= VALUE_VARYING;
    /* Direct mode leaves it to the driver to see through the mark, as with its own heaps. Lavapipe is faster so. */
    if (is_non_uniform && (varies || lowering->target->direct_resources) && !module_id_is(module, id, ID_CONSTANT))
        index.flags |= ACCESS_NON_UNIFORM;
    return index;
}

/* A structure's member and an input attachment have to be known now, even if a specialization constant names them. */
static struct index read_index_into(struct lowering *lowering, const uint32_t *type, uint32_t id)
{
    const uint32_t *innermost = layout_innermost(lowering->module, type);
    bool must_be_known = opcode_of(type) == SpvOpTypeStruct ||
                         (opcode_of(innermost) == SpvOpTypeImage && innermost[3] == SpvDimSubpassData);
    if (must_be_known && module_id_is(lowering->module, id, ID_CONSTANT))
        return constant_index(lowering->module, id);
    return read_index(lowering, id);
}

static void advance(struct lowering *lowering, struct value *value, const struct index *index, uint32_t stride)
{
    const struct root *root = value->pointer.root;
    bool selects_descriptor = root && (root->kind == ROOT_BINDING || root->is_heap);
    offset_add_scaled(lowering->builder, &value->pointer.offset, &index->value, stride);
    if (index->value.term_count)
        value->pointer.index_count = 0;
    value->flags |= selects_descriptor ? index->flags : index->flags & VALUE_VARYING;
    if (selects_descriptor && index->uniform_in_loop > value->uniform_in_loop)
        value->uniform_in_loop = index->uniform_in_loop;
}

static uint32_t count_resources(const struct module *module, const uint32_t *type)
{
    uint32_t count = 1;
    for (; layout_is_array(type); type = module_type(module, type[2]))
        count *= layout_part_count(module, type);
    return count;
}

static const uint32_t *select_resource(struct lowering *lowering, struct value *value, const uint32_t *type,
                                       const struct index *index)
{
    if (!layout_is_array(type))
        refuse(lowering->arena, "malformed module: an index selects no part of type %%%u", type[1]);
    const uint32_t *element = module_type(lowering->module, type[2]);
    advance(lowering, value, index, count_resources(lowering->module, element));
    if (opcode_of(element) == SpvOpTypeStruct)
        *value = binding_resolve_buffer(lowering, value);
    return element;
}

/* Some compilers access a buffer through a copy of its type that has no layout. The pointer still knows the original.
 */
static const uint32_t *laid_out_type(const struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    const struct module *module = lowering->module;
    const struct pointer *pointer = &value->pointer;
    if (pointer->storage_class == SpvStorageClassWorkgroup ||
        pointer->storage_class == SpvStorageClassUniformConstant || !layout_is_missing(module, type))
        return type;

    const uint32_t *original = pointer->pointee ? module_type(module, pointer->pointee) : type;
    if (original[0] != type[0])
        original = type;
    if (layout_is_ambiguous(&lowering->layouts, original, (value->flags & VALUE_CONSTANT) != 0))
        refuse(lowering->arena,
               "type %%%u lies in a buffer, but has no Offset or ArrayStride to say where its parts are", type[1]);
    return original;
}

static const uint32_t *select_by_index(struct lowering *lowering, struct value *value, const uint32_t *type,
                                       struct index index)
{
    struct pointer *pointer = &value->pointer;
    if (pointer->root && pointer->root->kind == ROOT_BINDING)
        return select_resource(lowering, value, type, &index);

    bool is_struct = opcode_of(type) == SpvOpTypeStruct;
    struct layout_part part =
        layout_part(&lowering->layouts, laid_out_type(lowering, value, type), pointer->matrix, index.value.constant);
    if (is_struct && index.value.term_count)
        refuse(lowering->arena, "malformed module: structure %%%u is indexed by a variable", type[1]);
    if (is_struct)
        pointer->offset.constant += part.offset;
    else
        advance(lowering, value, &index, part.offset);
    if (index.value.term_count && opcode_of(type) == SpvOpTypeArray && module_id_is_fixed(lowering->module, type[3]))
        pointer->index_count = (uint32_t)module_id(lowering->module, type[3])->constant;
    /* Vulkan lets arrays in push constants be indexed only uniformly. That holds for each iteration of a loop, so the
     * value that is read still varies. */
    if (index.flags & VALUE_VARYING &&
        (pointer->storage_class != SpvStorageClassPushConstant || !layout_is_array(type)))
        value->flags |= VALUE_DIVERGENT_OFFSET;
    value->flags |= part.access;
    pointer->matrix = part.matrix;
    pointer->pointee = part.type;
    return module_type(lowering->module, type[is_struct ? 2 + index.value.constant : 2]);
}

const uint32_t *pointer_select_part(struct lowering *lowering, struct value *value, const uint32_t *type,
                                    uint32_t index)
{
    return select_by_index(lowering, value, type, (struct index){.value.constant = index});
}

static void step_elements(struct lowering *lowering, struct value *value, uint32_t pointer_type, const uint32_t *type,
                          uint32_t element)
{
    struct pointer *pointer = &value->pointer;
    uint32_t stride = layout_declared_stride(lowering->module, pointer_type);

    if (module_id_is_fixed(lowering->module, element) && !module_id(lowering->module, element)->constant)
        return;
    if (pointer->root && pointer->root->kind == ROOT_BINDING)
        stride = count_resources(lowering->module, type);
    else if (!stride)
        stride = layout_size(&lowering->layouts, type, pointer->matrix);

    if (pointer->storage_class == SpvStorageClassPhysicalStorageBuffer) {
        pointer->address = address_add_elements(lowering, pointer->address, element, stride);
        return;
    }
    struct index index = read_index(lowering, element);
    advance(lowering, value, &index, stride);
    if (index.flags & VALUE_VARYING)
        value->flags |= VALUE_DIVERGENT_OFFSET;
    /* The step may be negative, and then the terms make sense only as a sum. */
    if (pointer->offset.term_count)
        pointer->offset = offset_from_id(offset_build(lowering->builder, &pointer->offset, 1));
}

/* Whether stepping through that type means something else for each root. */
static bool depends_on_root(const struct lowering *lowering, const struct pointer *pointer, const uint32_t *type)
{
    return pointer->storage_class == SpvStorageClassUniformConstant ||
           (layout_is_array(type) && type_is_block(lowering->module, layout_innermost(lowering->module, type)));
}

static const uint32_t *pointee_of(const struct lowering *lowering, uint32_t id)
{
    const uint32_t *type = module_pointer_type(lowering->module, id);
    if (opcode_of(type) != SpvOpTypePointer)
        refuse(lowering->arena, "malformed module: the untyped pointer %%%u is used where a typed one is needed", id);
    return module_type(lowering->module, type[3]);
}

/* Slang gives some access chains the wrong storage class. The id gets the type that it should have had. */
static void keep_storage_class(struct lowering *lowering, uint32_t id, SpvStorageClass storage_class)
{
    struct module *module = lowering->module;
    const uint32_t *stated = module_pointer_type(module, id);
    const uint32_t key[] = {MEMO_RETYPED_POINTER, stated[1], storage_class};
    uint32_t type = builder_recall(lowering->builder, key, 3);

    if (!type) {
        type = builder_remember(lowering->builder, module_new_id(module), key, 3);
        packed_type_declare(lowering, type);
        uint32_t *definition = arena_allocate(lowering->arena, length_of(stated) * sizeof(*definition));
        memcpy(definition, stated, length_of(stated) * sizeof(*definition));
        definition[1] = type;
        definition[2] = storage_class;
        module_edit_id(module, type)->definition = definition;
    }
    module_edit_id(module, id)->type = type;
}

static void define_pointer(struct lowering *lowering, const uint32_t *instruction, const struct value *value)
{
    const struct pointer *pointer = &value->pointer;
    uint32_t stated_class = module_pointer_type(lowering->module, instruction[2])[2];

    if (pointer->storage_class != SpvStorageClassPhysicalStorageBuffer) {
        if (stated_class != (uint32_t)pointer->storage_class)
            keep_storage_class(lowering, instruction[2], pointer->storage_class);
    } else if (stated_class == SpvStorageClassPhysicalStorageBuffer) {
        uint32_t address = address_add_offset(lowering, pointer->address, &pointer->offset);
        emit_result(lowering->builder, instruction[1], instruction[2],
                    address_to_pointer(lowering, address, instruction[1]));
    } else {
        refuse(lowering->arena, "malformed module: %%%u changes the storage class", instruction[2]);
    }
    value_set(lowering, instruction[2], value);
}

bool lower_access_chain(struct lowering *lowering, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    bool is_untyped = opcode >= SpvOpUntypedAccessChainKHR;
    bool has_element = opcode == SpvOpPtrAccessChain || opcode == SpvOpInBoundsPtrAccessChain ||
                       opcode == SpvOpUntypedPtrAccessChainKHR || opcode == SpvOpUntypedInBoundsPtrAccessChainKHR;
    uint32_t position = is_untyped ? 4 : 3;
    uint32_t base = instruction[position];

    if (!is_untyped && !value_is_lowered(lowering, base))
        return false;
    const uint32_t *type = is_untyped ? module_type(lowering->module, instruction[3]) : pointee_of(lowering, base);
    if (length_of(instruction) == position + 1 && type_is_opaque(type)) {
        struct value same = value_get(lowering, base);
        value_set(lowering, instruction[2], &same);
        return true;
    }

    struct value value = value_get_pointer(lowering, base);
    if (!value.pointer.root && depends_on_root(lowering, &value.pointer, type)) {
        helper_dispatch(lowering, instruction, position, &value, type);
        return true;
    }
    if (has_element)
        step_elements(lowering, &value, module_id(lowering->module, base)->type, type, instruction[++position]);
    while (++position < length_of(instruction))
        type = select_by_index(lowering, &value, type, read_index_into(lowering, type, instruction[position]));
    define_pointer(lowering, instruction, &value);
    return true;
}

bool lower_raw_access_chain(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_lowered(lowering, instruction[3]))
        return false;

    struct value value = value_get_pointer(lowering, instruction[3]);
    struct index element = read_index(lowering, instruction[5]);
    struct index offset = read_index(lowering, instruction[6]);
    advance(lowering, &value, &element, constants_require(lowering->module, instruction[4], "the stride"));
    advance(lowering, &value, &offset, 1);
    if (length_of(instruction) > 7 && instruction[7])
        value.flags = (value.flags | VALUE_CHECKED) & ~(uint32_t)VALUE_CLAMPED;
    define_pointer(lowering, instruction, &value);
    return true;
}

static uint32_t length_from_size(struct builder *builder, uint32_t size, uint32_t offset, uint32_t stride)
{
    if (offset) {
        uint32_t start = builder_uint(builder, offset);
        uint32_t has_room = emit_test(builder, SpvOpULessThan, start, size);
        uint32_t rest = emit_uint(builder, SpvOpISub, size, start);
        size = emit_uint_select(builder, has_room, rest, builder_uint(builder, 0));
    }
    return emit_value(builder, SpvOpUDiv, builder->uint_type, WORDS(size, builder_uint(builder, stride)));
}

bool lower_array_length(struct lowering *lowering, const uint32_t *instruction)
{
    bool is_untyped = opcode_of(instruction) == SpvOpUntypedArrayLengthKHR;
    uint32_t position = is_untyped ? 4 : 3;
    if (!is_untyped && !value_is_lowered(lowering, instruction[position]))
        return false;

    const uint32_t *block =
        is_untyped ? module_type(lowering->module, instruction[3]) : pointee_of(lowering, instruction[position]);
    struct value value = value_get_pointer(lowering, instruction[position]);
    const struct root *root = value.pointer.root;
    if (!root) {
        helper_dispatch(lowering, instruction, position, &value, block);
        return true;
    }

    struct layout_part array = layout_part(&lowering->layouts, block, value.pointer.matrix, instruction[position + 1]);
    uint32_t stride =
        layout_part(&lowering->layouts, module_type(lowering->module, array.type), array.matrix, 0).offset;
    uint32_t length = 0;
    if (root->kind == ROOT_BUFFER && !root->is_heap)
        length = window_array_length(lowering, &value, array.offset, stride);
    else if (value.pointer.size)
        length = length_from_size(lowering->builder, value.pointer.size, array.offset, stride);
    else
        binding_refuse(lowering, instruction[position], "has no descriptor, so the length of its array is unknown");
    emit_result(lowering->builder, instruction[1], instruction[2], length);
    return true;
}

static uint32_t build_difference(struct lowering *lowering, const uint32_t *instruction)
{
    struct builder *builder = lowering->builder;
    const uint32_t *type = module_pointer_type(lowering->module, instruction[3]);
    const uint32_t *result_type = module_type(lowering->module, instruction[1]);
    struct value left = value_get_pointer(lowering, instruction[3]);
    struct value right = value_get_pointer(lowering, instruction[4]);

    offset_add_scaled(builder, &left.pointer.offset, &right.pointer.offset, UINT32_MAX);
    uint32_t difference = offset_build(builder, &left.pointer.offset, 1);
    /* Untyped pointers count in bytes. */
    if (opcode_of(type) == SpvOpTypePointer) {
        uint32_t stride = layout_declared_stride(lowering->module, type[1]);
        if (!stride)
            stride = layout_size(&lowering->layouts, pointee_of(lowering, instruction[3]), left.pointer.matrix);
        difference = emit_uint(builder, SpvOpSDiv, difference, builder_uint(builder, stride));
    }
    if (opcode_of(result_type) != SpvOpTypeInt || result_type[1] == builder->uint_type)
        return difference;
    return emit_value(builder, result_type[2] == 32 ? SpvOpBitcast : SpvOpSConvert, result_type[1], WORDS(difference));
}

/* Unlike value_pack, takes pointers to matrices: a comparison needs no layout. */
static uint32_t pack_for_comparison(struct lowering *lowering, uint32_t id)
{
    struct value value = value_get(lowering, id);
    return value_pack_as(lowering, &value, module_type_of(lowering->module, id));
}

static uint32_t build_equality(struct lowering *lowering, const uint32_t *instruction)
{
    struct builder *builder = lowering->builder;
    uint32_t left = pack_for_comparison(lowering, instruction[3]);
    uint32_t right = pack_for_comparison(lowering, instruction[4]);
    uint32_t differences = builder_uint(builder, 0);

    for (uint32_t i = 0; i < PACKED_MEMBER_COUNT; i++) {
        if (i == PACKED_SIZE)
            continue;
        uint32_t left_part = emit_uint_part(builder, left, i);
        uint32_t difference = emit_uint(builder, SpvOpBitwiseXor, left_part, emit_uint_part(builder, right, i));
        differences = emit_uint(builder, SpvOpBitwiseOr, differences, difference);
    }
    return emit_test(builder, opcode_of(instruction) == SpvOpPtrEqual ? SpvOpIEqual : SpvOpINotEqual, differences,
                     builder_uint(builder, 0));
}

bool lower_pointer_cast(struct lowering *lowering, const uint32_t *instruction)
{
    const struct module *module = lowering->module;
    if (!(lowering->target->quirks & REWRITE_QUIRK_CRASHES_ON_POINTER_CASTS) ||
        !type_is_pointer(module_type(module, instruction[1])) ||
        !type_is_pointer(module_type_of(module, instruction[3])) || value_is_lowered(lowering, instruction[3]))
        return false;
    uint32_t pointer = address_to_pointer(lowering, address_from_pointer(lowering, instruction[3]), instruction[1]);
    emit_result(lowering->builder, instruction[1], instruction[2], pointer);
    return true;
}

bool lower_pointer_comparison(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_lowered(lowering, instruction[3]))
        return false;
    uint32_t result = opcode_of(instruction) == SpvOpPtrDiff ? build_difference(lowering, instruction)
                                                             : build_equality(lowering, instruction);
    emit_result(lowering->builder, instruction[1], instruction[2], result);
    return true;
}
