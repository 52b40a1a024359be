#include "lowering/passes/packing.h"

#include "lowering/core/addresses.h"
#include "lowering/resources/bindings.h"
#include "lowering/resources/descriptors.h"

/* Structures, unlike other types, may be declared many times over, so no use of the id has to change. */
void packed_type_declare(struct lowering *lowering, uint32_t type)
{
    struct builder *builder = lowering->builder;
    uint32_t operands[1 + PACKED_MEMBER_COUNT] = {type};
    for (uint32_t i = 1; i <= PACKED_MEMBER_COUNT; i++)
        operands[i] = builder->uint_type;
    builder_append(builder, &builder->globals, SpvOpTypeStruct, operands, 1 + PACKED_MEMBER_COUNT);
    module_edit_id(lowering->module, type)->flags |= ID_TYPE | ID_LOWERED_TYPE;
}

static void apply_decorations(const struct lowering *lowering, uint32_t id, struct value *value)
{
    const struct id_info *info = module_id(lowering->module, id);
    uint32_t flags = module_decorations(lowering->module, id)->flags;

    /* A parameter speaks for one function, and a variable of the output for all. */
    if (info->definition && opcode_of(info->definition) == SpvOpFunctionParameter)
        flags &= ~(uint32_t)(ACCESS_NON_WRITABLE | ACCESS_NON_READABLE | ACCESS_RESTRICT);
    value->flags |= flags & ACCESS_MASK;
    if (flags & DECORATED_UNIFORM && value->flags & ACCESS_NON_UNIFORM) {
        value->flags &= ~(uint32_t)ACCESS_NON_UNIFORM;
        value->uniform_in_loop = info->loop;
    }
}

/* What depends on the rest of the module, or on where the value is used. */
static struct value apply_context(struct lowering *lowering, uint32_t id, struct value value)
{
    if (module_id(lowering->module, id)->origin) {
        uint32_t facts = origins_facts(&lowering->origins, id);
        value.flags &= ~(uint32_t)(VALUE_WRITTEN | VALUE_READ | VALUE_UNCHANGING);
        value.flags |= (facts & ORIGIN_WRITTEN ? VALUE_WRITTEN : 0) | (facts & ORIGIN_READ ? VALUE_READ : 0) |
                       (facts & ORIGIN_UNCHANGING ? VALUE_UNCHANGING : 0) |
                       (facts & ORIGIN_NON_WRITABLE ? ACCESS_NON_WRITABLE : 0);
    }
    if (lowering_has_left_loop(lowering, value.uniform_in_loop))
        value.flags |= ACCESS_NON_UNIFORM;
    return value;
}

void value_set(struct lowering *lowering, uint32_t id, const struct value *value)
{
    struct value *copy = arena_allocate(lowering->arena, sizeof(*copy));
    *copy = *value;
    apply_decorations(lowering, id, copy);
    module_edit_id(lowering->module, id)->value = copy;
}

const uint32_t *packed_handle_type(const struct lowering *lowering, const uint32_t *type)
{
    if (opcode_of(type) == SpvOpTypePointer && type[2] == SpvStorageClassUniformConstant)
        type = module_type(lowering->module, type[3]);
    return type_is_opaque(type) ? type : NULL;
}

static uint32_t packed_address(struct lowering *lowering, uint32_t packed)
{
    uint32_t low = emit_uint_part(lowering->builder, packed, PACKED_LOW);
    return address_from_halves(lowering, low, emit_uint_part(lowering->builder, packed, PACKED_HIGH));
}

static struct handle unpack_handle(struct lowering *lowering, uint32_t packed, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    struct handle handle = {0};

    if (opcode_of(type) == SpvOpTypeAccelerationStructureKHR) {
        handle.address = packed_address(lowering, packed);
        return handle;
    }
    if (opcode_of(type) != SpvOpTypeImage)
        handle.sampler = emit_uint_part(builder, packed, PACKED_SAMPLER);
    if (opcode_of(type) != SpvOpTypeSampler)
        handle.image = emit_uint_part(builder, packed, PACKED_IMAGE);
    if (type_is_input_attachment(type))
        handle.attachment_code = emit_uint_part(builder, packed, PACKED_ATTACHMENT_CODE);
    if (descriptor_has_element_range(lowering, type)) {
        handle.first_element = emit_uint_part(builder, packed, PACKED_FIRST_ELEMENT);
        handle.element_count = emit_uint_part(builder, packed, PACKED_ELEMENT_COUNT);
    }
    if (lowering->has_handle_variants)
        handle.variant_id = emit_uint_part(builder, packed, PACKED_TAG);
    return handle;
}

struct value value_unpack(struct lowering *lowering, uint32_t packed, const uint32_t *type)
{
    struct value value = {.flags = VALUE_VARYING | VALUE_DIVERGENT_OFFSET |
                                   (lowering->may_be_non_uniform ? ACCESS_NON_UNIFORM : 0)};
    const uint32_t *opaque = packed_handle_type(lowering, type);

    if (opaque) {
        /* Any image of the module could be behind it. */
        value.flags |= lowering->module->all_access_flags & (ACCESS_COHERENT | ACCESS_VOLATILE);
        value.is_handle = true;
        value.handle = unpack_handle(lowering, packed, opaque);
    } else if (opcode_of(type) == SpvOpTypeBufferEXT) {
        refuse(lowering->arena, "malformed module: a buffer descriptor is used as a value");
    } else {
        /* Drivers whose pointers are addresses forgive a missing NonUniform here, so shaders lack it. */
        value.flags |= lowering->request->use_heaps ? ACCESS_NON_UNIFORM : 0;
        value.pointer.packed = packed;
        value.pointer.storage_class = (SpvStorageClass)type[2];
        value.pointer.offset = offset_from_id(emit_uint_part(lowering->builder, packed, PACKED_OFFSET));
    }
    return value;
}

void value_assume_root(struct lowering *lowering, struct value *value, struct root *root)
{
    struct pointer *pointer = &value->pointer;
    pointer->root = root;
    value->flags |= root->escaped_flags;
    if (root->kind == ROOT_ADDRESS) {
        pointer->address = packed_address(lowering, pointer->packed);
        uint32_t uniform = buffer_alignment(lowering, true), storage = buffer_alignment(lowering, false);
        pointer->alignment = uniform < storage ? uniform : storage;
        pointer->size = emit_uint_part(lowering->builder, pointer->packed, PACKED_SIZE);
    } else if (root->kind == ROOT_BUFFER && root->is_array) {
        pointer->index = emit_uint_part(lowering->builder, pointer->packed, PACKED_LOW);
    }
}

struct value value_get(struct lowering *lowering, uint32_t id)
{
    const struct value *known = module_id(lowering->module, id)->value;
    const uint32_t *type = module_type_of(lowering->module, id);

    if (known) {
        const struct root *root = known->is_handle ? NULL : known->pointer.root;
        if (root && root->kind == ROOT_BINDING && opcode_of(root->type) == SpvOpTypeStruct)
            return apply_context(lowering, id, binding_resolve_buffer(lowering, known));
        return apply_context(lowering, id, *known);
    }

    struct value value;
    if (value_is_lowered(lowering, id))
        value = value_unpack(lowering, id, type);
    else if (module_pointer_type(lowering->module, id)[2] == SpvStorageClassPhysicalStorageBuffer)
        value = value_at_address(lowering, address_from_pointer(lowering, id), 1, VALUE_VARYING);
    else
        refuse(lowering->arena, "%%%u is in a storage class that has no explicit layout", id);
    apply_decorations(lowering, id, &value);
    return apply_context(lowering, id, value);
}

struct value value_get_pointer(struct lowering *lowering, uint32_t id)
{
    struct value value = value_get(lowering, id);
    if (value.is_handle)
        refuse(lowering->arena, "malformed module: %%%u is an image or sampler, but is used as memory", id);
    return value;
}

struct value value_get_handle(struct lowering *lowering, uint32_t id)
{
    struct value value = value_get(lowering, id);
    if (!value.is_handle)
        refuse(lowering->arena, "malformed module: %%%u is used as an image or sampler, but is none", id);
    return value;
}

static void note_escape(struct lowering *lowering, const struct value *value)
{
    struct root *root = value->pointer.root;
    if (!root->has_escaped) {
        root->has_escaped = true;
        root->next_escaped = lowering->escaped_roots;
        lowering->escaped_roots = root;
    }
    root->escaped_classes |= storage_class_bit(value->pointer.storage_class);
    root->escaped_flags |= value->flags & (ACCESS_COHERENT | ACCESS_VOLATILE | VALUE_CHECKED | VALUE_MAPPED_ADDRESS);
}

static void fill_address(struct lowering *lowering, uint32_t address, uint32_t *members)
{
    uint32_t halves = address_to_halves(lowering, address);
    members[PACKED_LOW] = emit_uint_part(lowering->builder, halves, 0);
    members[PACKED_HIGH] = emit_uint_part(lowering->builder, halves, 1);
}

static void fill_handle(struct lowering *lowering, const struct handle *handle, uint32_t *members)
{
    members[PACKED_TAG] = handle->variant_id ? handle->variant_id : builder_uint(lowering->builder, handle->variant);
    members[PACKED_IMAGE] = handle->image;
    members[PACKED_SAMPLER] = handle->sampler;
    if (handle->attachment_code)
        members[PACKED_ATTACHMENT_CODE] = handle->attachment_code;
    members[PACKED_FIRST_ELEMENT] = handle->first_element;
    members[PACKED_ELEMENT_COUNT] = handle->element_count;
    if (handle->address)
        fill_address(lowering, handle->address, members);
}

static void fill_pointer(struct lowering *lowering, const struct value *value, uint32_t *members)
{
    struct builder *builder = lowering->builder;
    const struct pointer *pointer = &value->pointer;

    note_escape(lowering, value);
    members[PACKED_TAG] = builder_uint(builder, pointer->root->tag);
    members[PACKED_OFFSET] = offset_build(builder, &pointer->offset, 1);
    members[PACKED_LOW] = pointer->index;
    if (pointer->root->kind == ROOT_ADDRESS) {
        members[PACKED_SIZE] = pointer->size ? pointer->size : builder_uint(builder, UINT32_MAX);
        fill_address(lowering, pointer->address, members);
    }
}

uint32_t value_pack_as(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    const uint32_t *opaque = packed_handle_type(lowering, type);
    uint32_t members[PACKED_MEMBER_COUNT] = {0};

    if (value->is_handle) {
        fill_handle(lowering, &value->handle, members);
    } else if (!value->pointer.root) {
        uint32_t offset = offset_build(builder, &value->pointer.offset, 1);
        for (uint32_t i = 0; i < PACKED_MEMBER_COUNT; i++)
            members[i] = i == PACKED_OFFSET ? offset : emit_uint_part(builder, value->pointer.packed, i);
    } else if (opaque) {
        struct value loaded = binding_load_handle(lowering, value, opaque);
        fill_handle(lowering, &loaded.handle, members);
    } else {
        fill_pointer(lowering, value, members);
    }
    for (uint32_t i = 0; i < PACKED_MEMBER_COUNT; i++)
        members[i] = members[i] ? members[i] : builder_uint(builder, 0);
    return emit_value(builder, SpvOpCompositeConstruct, type[1], members, PACKED_MEMBER_COUNT);
}

void value_check_packable(struct lowering *lowering, uint32_t id, const struct value *value)
{
    if (value->is_handle)
        return;
    if (value->pointer.matrix.stride)
        refuse(lowering->arena, "%%%u points to a matrix, so it may only be loaded from or stored to", id);
    if (!lowering->request->use_heaps && value->pointer.storage_class == SpvStorageClassUniformConstant)
        refuse(lowering->arena, "the untyped pointer %%%u to an image or sampler must be used where it is made", id);
}

uint32_t value_pack(struct lowering *lowering, uint32_t id)
{
    if (!module_id(lowering->module, id)->value)
        return id;

    struct value value = value_get(lowering, id);
    value_check_packable(lowering, id, &value);
    return value_pack_as(lowering, &value, module_type_of(lowering->module, id));
}
