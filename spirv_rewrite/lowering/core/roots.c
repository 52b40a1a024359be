#include "lowering/core/roots.h"

uint32_t storage_class_bit(uint32_t storage_class)
{
    switch (storage_class) {
    case SpvStorageClassUniformConstant:
    case SpvStorageClassUniform:
    case SpvStorageClassWorkgroup:
    case SpvStorageClassPushConstant:
    case SpvStorageClassStorageBuffer:
        return 1u << storage_class;
    case SpvStorageClassShaderRecordBufferKHR:
        return 1u << 31;
    default:
        return 0;
    }
}

bool type_is_opaque(const uint32_t *type)
{
    SpvOp opcode = opcode_of(type);
    return opcode == SpvOpTypeImage || opcode == SpvOpTypeSampler || opcode == SpvOpTypeSampledImage ||
           opcode == SpvOpTypeAccelerationStructureKHR;
}

bool handle_types_agree(const struct module *module, const uint32_t *declared, const uint32_t *used)
{
    if (opcode_of(declared) != opcode_of(used))
        return false;
    if (opcode_of(used) == SpvOpTypeSampledImage)
        return handle_types_agree(module, module_type(module, declared[2]), module_type(module, used[2]));
    if (opcode_of(used) != SpvOpTypeImage)
        return true;
    /* Vulkan ignores the depth operand, and the view's format stands in for an unknown one. */
    bool formats_agree =
        declared[8] == used[8] || declared[8] == SpvImageFormatUnknown || used[8] == SpvImageFormatUnknown;
    return declared[2] == used[2] && declared[3] == used[3] && declared[5] == used[5] && declared[6] == used[6] &&
           declared[7] == used[7] && formats_agree;
}

bool type_is_block(const struct module *module, const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeStruct &&
           module_decorations(module, type[1])->flags & (DECORATED_BLOCK | DECORATED_BUFFER_BLOCK);
}

void root_init(struct lowering *lowering, struct root *root, enum root_kind kind, SpvStorageClass storage_class)
{
    *root = (struct root){.kind = kind, .tag = ++lowering->root_count, .storage_class = storage_class};
}

struct value value_at_root(struct root *root, SpvStorageClass storage_class, uint32_t flags)
{
    return (struct value){.flags = flags, .pointer = {.root = root, .storage_class = storage_class}};
}

struct value value_at_address(struct lowering *lowering, uint32_t address, uint32_t alignment, uint32_t flags)
{
    struct value value = value_at_root(&lowering->address_root, SpvStorageClassPhysicalStorageBuffer, flags);
    value.pointer.address = address;
    value.pointer.alignment = alignment;
    return value;
}

void value_inherit(struct value *value, const struct value *source)
{
    value->variable = source->variable;
    value->uniform_in_loop = source->uniform_in_loop;
}

bool value_is_read_only(const struct value *value)
{
    uint32_t flags = value->flags;
    if (flags & VALUE_CONSTANT)
        return true;
    return !(flags & VALUE_WRITTEN) && (flags & ACCESS_NON_WRITABLE ||
                                        (flags & VALUE_UNCHANGING && !(flags & (ACCESS_COHERENT | ACCESS_VOLATILE))));
}

bool value_never_changes(const struct value *value)
{
    enum root_kind kind = value->pointer.root->kind;
    return kind == ROOT_PUSH_DATA || kind == ROOT_SHADER_RECORD ||
           (value_is_read_only(value) && !(value->flags & (ACCESS_COHERENT | ACCESS_VOLATILE)));
}

bool lowering_has_left_loop(const struct lowering *lowering, uint32_t loop)
{
    return !loops_contain(&lowering->loops, loop, module_id(lowering->module, lowering->builder->block)->loop);
}

bool value_is_lowered(const struct lowering *lowering, uint32_t id)
{
    const struct id_info *info = module_id(lowering->module, id);
    return module_id_is(lowering->module, info->type, ID_LOWERED_TYPE) &&
           !(info->definition && opcode_of(info->definition) == SpvOpFunction);
}

bool value_is_rewritten_pointer(const struct lowering *lowering, uint32_t id)
{
    const uint32_t *type = module_pointer_type(lowering->module, id);
    return module_id(lowering->module, id)->value || module_id_is(lowering->module, type[1], ID_LOWERED_TYPE) ||
           (opcode_of(type) == SpvOpTypeUntypedPointerKHR && type[2] == SpvStorageClassPhysicalStorageBuffer);
}

uint32_t value_new_local(struct lowering *lowering, uint32_t type)
{
    uint32_t id = module_new_id(lowering->module);
    struct id_info *info = module_edit_id(lowering->module, id);
    info->type = type;
    info->flags = ID_LOCAL;
    return id;
}

uint32_t value_as_uint(struct lowering *lowering, uint32_t id)
{
    struct builder *builder = lowering->builder;
    const uint32_t *type = module_type_of(lowering->module, id);
    if (opcode_of(type) != SpvOpTypeInt)
        refuse(lowering->arena, "malformed module: %%%u is used as an integer, but is none", id);
    if (type[1] == builder->uint_type)
        return id;
    /* A constant index needs no feature for dynamic indexing, so it stays one. */
    if (type[2] == 32 && module_id_is(lowering->module, id, ID_SPECIALIZABLE))
        return builder_constant(
            builder, WORDS(SpvOpSpecConstantOp, builder->uint_type, SpvOpIAdd, id, builder_uint(builder, 0)));
    /* Indices count as signed, whatever their type says. */
    return emit_pure(builder, type[2] == 32 ? SpvOpBitcast : SpvOpSConvert, builder->uint_type, WORDS(id));
}
