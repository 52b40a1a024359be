#include "spirv/layout.h"

#include "spirv/constants.h"

struct struct_layout {
    uint32_t size;
    uint32_t alignment;
    uint32_t base_alignment;
    bool is_tight; /* no member would be padded under any of Vulkan's rules for storage buffers */
    uint32_t offsets[];
};

uint32_t layout_descriptor_size(const struct rewrite_target *target, const uint32_t *type)
{
    switch (opcode_of(type)) {
    case SpvOpTypeSampler:
        return target->sampler_size;
    case SpvOpTypeImage:
        return target->image_size;
    case SpvOpTypeBufferEXT:
    case SpvOpTypeAccelerationStructureKHR:
        return target->buffer_size;
    default:
        return 0;
    }
}

bool layout_is_array(const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeArray || opcode_of(type) == SpvOpTypeRuntimeArray;
}

bool layout_is_vector(const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeVector || opcode_of(type) == SpvOpTypeVectorIdEXT;
}

bool layout_is_composite(const uint32_t *type)
{
    return layout_is_array(type) || layout_is_vector(type) || opcode_of(type) == SpvOpTypeMatrix ||
           opcode_of(type) == SpvOpTypeStruct;
}

const uint32_t *layout_innermost(const struct module *module, const uint32_t *type)
{
    while (layout_is_array(type))
        type = module_type(module, type[2]);
    return type;
}

uint32_t layout_part_count(const struct module *module, const uint32_t *type)
{
    switch (opcode_of(type)) {
    case SpvOpTypeStruct:
        return length_of(type) - 2;
    case SpvOpTypeVector:
    case SpvOpTypeMatrix:
        return type[3];
    case SpvOpTypeArray:
    case SpvOpTypeVectorIdEXT:
        return constants_require(module, type[3], "the length");
    default:
        refuse(module->arena, "malformed module: %s %%%u has no fixed number of parts", grammar_name(opcode_of(type)),
               type[1]);
    }
}

uint32_t layout_declared_stride(const struct module *module, uint32_t type)
{
    const struct decorations *decorations = module_decorations(module, type);
    if (decorations_have(decorations, NUMBER_ARRAY_STRIDE_ID))
        return constants_require(module, decorations->numbers[NUMBER_ARRAY_STRIDE_ID], "the array stride");
    return decorations->numbers[NUMBER_ARRAY_STRIDE];
}

static uint32_t checked_size(const struct layouts *layouts, const uint32_t *type, uint64_t size)
{
    if (size > UINT32_MAX)
        refuse(layouts->module->arena, "type %%%u is larger than 4 GiB", type[1]);
    return (uint32_t)size;
}

static struct matrix_layout member_matrix_layout(const struct decorations *member)
{
    return (struct matrix_layout){member->numbers[NUMBER_MATRIX_STRIDE], (member->flags & DECORATED_ROW_MAJOR) != 0};
}

static const struct struct_layout *struct_layout_of(const struct layouts *layouts, const uint32_t *type);

static uint32_t scalar_alignment(const struct layouts *layouts, const uint32_t *type)
{
    while (layout_is_composite(type) && opcode_of(type) != SpvOpTypeStruct)
        type = module_type(layouts->module, type[2]);
    if (opcode_of(type) == SpvOpTypeStruct)
        return struct_layout_of(layouts, type)->alignment;
    return layout_size(layouts, type, (struct matrix_layout){0});
}

/* As std430 has it. */
static uint32_t base_alignment(const struct layouts *layouts, const uint32_t *type)
{
    while (layout_is_array(type) || opcode_of(type) == SpvOpTypeMatrix)
        type = module_type(layouts->module, type[2]);
    if (opcode_of(type) == SpvOpTypeStruct)
        return struct_layout_of(layouts, type)->base_alignment;
    return scalar_alignment(layouts, type) * (opcode_of(type) != SpvOpTypeVector ? 1 : type[3] > 2 ? 4 : type[3]);
}

static uint64_t round_up(uint64_t value, uint32_t alignment)
{
    return alignment ? (value + alignment - 1) / alignment * alignment : value;
}

static const struct struct_layout *struct_layout_of(const struct layouts *layouts, const uint32_t *type)
{
    struct module *module = layouts->module;
    struct id_info *info = module_edit_id(module, type[1]);
    uint32_t member_count = length_of(type) - 2;
    if (info->layout)
        return info->layout;

    struct struct_layout *layout = arena_allocate(module->arena, sizeof(*layout) + member_count * sizeof(uint32_t));
    layout->size = 0;
    layout->alignment = layout->base_alignment = 1;
    layout->is_tight = true;
    for (uint32_t i = 0; i < member_count; i++) {
        const struct decorations *member = module_member_decorations(module, type[1], i);
        const uint32_t *member_type = module_type(module, type[2 + i]);
        uint32_t alignment = scalar_alignment(layouts, member_type);
        uint64_t offset = round_up(layout->size, alignment);

        if (decorations_have(member, NUMBER_OFFSET_ID))
            offset = constants_require(module, member->numbers[NUMBER_OFFSET_ID], "the member offset");
        else if (decorations_have(member, NUMBER_OFFSET))
            offset = member->numbers[NUMBER_OFFSET];
        uint32_t end =
            checked_size(layouts, type, offset + layout_size(layouts, member_type, member_matrix_layout(member)));
        uint32_t base = base_alignment(layouts, member_type);
        bool may_end_short = i + 1 == member_count || layout_is_vector(member_type);
        layout->is_tight &= !((offset | (may_end_short ? 0 : end)) & (base - 1));
        layout->base_alignment = base > layout->base_alignment ? base : layout->base_alignment;
        layout->offsets[i] = (uint32_t)offset;
        layout->size = end > layout->size ? end : layout->size;
        layout->alignment = alignment > layout->alignment ? alignment : layout->alignment;
    }
    info->layout = layout;
    return layout;
}

static uint32_t packed_stride(const struct layouts *layouts, const uint32_t *element, uint32_t size)
{
    return checked_size(layouts, element, round_up(size, scalar_alignment(layouts, element)));
}

struct layout_part layout_part(const struct layouts *layouts, const uint32_t *type, struct matrix_layout matrix,
                               uint32_t member)
{
    const struct module *module = layouts->module;
    if (!layout_is_composite(type) || (opcode_of(type) == SpvOpTypeStruct && member >= length_of(type) - 2))
        refuse(module->arena, "malformed module: an index selects no part of type %%%u", type[1]);
    if (opcode_of(type) == SpvOpTypeStruct) {
        const struct decorations *decorations = module_member_decorations(module, type[1], member);
        return (struct layout_part){type[2 + member], struct_layout_of(layouts, type)->offsets[member],
                                    decorations->flags & ACCESS_MEMORY_MASK, member_matrix_layout(decorations)};
    }

    struct layout_part part = {.type = type[2], .matrix = matrix};
    const uint32_t *element = module_type(module, part.type);
    if (layout_is_array(type)) {
        part.offset = layout_declared_stride(module, type[1]);
    } else if (layout_is_vector(type)) {
        part.offset = matrix.row_major ? matrix.stride : 0;
        part.matrix = (struct matrix_layout){0};
    } else if (matrix.row_major) {
        part.offset = scalar_alignment(layouts, element);
    } else {
        part.offset = matrix.stride;
        part.matrix = (struct matrix_layout){0};
    }
    if (!part.offset)
        part.offset = packed_stride(layouts, element, layout_size(layouts, element, part.matrix));
    return part;
}

static uint32_t sequence_size(const struct layouts *layouts, const uint32_t *type, struct matrix_layout matrix)
{
    uint64_t count = layout_part_count(layouts->module, type);
    const uint32_t *element = module_type(layouts->module, type[2]);
    if (!count)
        return 0;
    /* Measuring the element once, not again for its stride, keeps nested arrays linear. */
    if (layout_is_array(type)) {
        uint32_t size = layout_size(layouts, element, matrix);
        uint32_t stride = layout_declared_stride(layouts->module, type[1]);
        return checked_size(layouts, type,
                            (count - 1) * (stride ? stride : packed_stride(layouts, element, size)) + size);
    }
    if (layout_is_composite(element) && opcode_of(type) != SpvOpTypeMatrix)
        refuse(layouts->module->arena, "malformed module: vector %%%u has composite components", type[1]);
    struct layout_part part = layout_part(layouts, type, matrix, 0);
    return checked_size(layouts, type, (count - 1) * part.offset + layout_size(layouts, element, part.matrix));
}

uint32_t layout_size(const struct layouts *layouts, const uint32_t *type, struct matrix_layout matrix)
{
    switch (opcode_of(type)) {
    case SpvOpTypeBool:
        return 4;
    case SpvOpTypeInt:
    case SpvOpTypeFloat:
        if (type[2] == 8 || type[2] == 16 || type[2] == 32 || type[2] == 64)
            return type[2] / 8;
        break;
    case SpvOpTypePointer:
    case SpvOpTypeUntypedPointerKHR:
        if (type[2] == SpvStorageClassPhysicalStorageBuffer)
            return 8;
        break;
    case SpvOpTypeRuntimeArray:
        return 0;
    case SpvOpTypeStruct:
        return struct_layout_of(layouts, type)->size;
    default:
        if (layout_is_composite(type))
            return sequence_size(layouts, type, matrix);
        if (layout_descriptor_size(layouts->target, type))
            return layout_descriptor_size(layouts->target, type);
    }
    refuse(layouts->module->arena, "%s %%%u has no layout in memory", grammar_name(opcode_of(type)), type[1]);
}

bool layout_is_missing(const struct module *module, const uint32_t *type)
{
    if (layout_is_array(type))
        return !layout_declared_stride(module, type[1]);
    if (opcode_of(type) != SpvOpTypeStruct || length_of(type) == 2)
        return false;
    const struct decorations *last = module_member_decorations(module, type[1], length_of(type) - 3);
    return !decorations_have(last, NUMBER_OFFSET) && !decorations_have(last, NUMBER_OFFSET_ID);
}

bool layout_is_ambiguous(const struct layouts *layouts, const uint32_t *type, bool is_uniform_buffer)
{
    if (!layout_is_missing(layouts->module, type))
        return false;
    if (opcode_of(type) == SpvOpTypeStruct)
        return !struct_layout_of(layouts, type)->is_tight;
    uint32_t stride = layout_part(layouts, type, (struct matrix_layout){0}, 0).offset;
    return stride & (base_alignment(layouts, type) - 1) || (is_uniform_buffer && stride % 16);
}

bool layout_is_read_only(const struct module *module, const uint32_t *variable)
{
    if (module_decorations(module, variable[2])->flags & ACCESS_NON_WRITABLE)
        return true;
    const uint32_t *type = module_data_type(module, variable);
    const uint32_t *block = type ? layout_innermost(module, type) : NULL;
    if (!block || opcode_of(block) != SpvOpTypeStruct)
        return false;
    for (uint32_t i = 0; i + 2 < length_of(block); i++) {
        if (!(module_member_decorations(module, block[1], i)->flags & ACCESS_NON_WRITABLE))
            return false;
    }
    return length_of(block) > 2;
}
