#include "random_types.h"

#include "check.h"

static uint32_t below(struct type_maker *maker, uint32_t bound)
{
    return test_random(maker->random, bound);
}

static uint32_t round_up(uint32_t value, uint32_t alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

static uint32_t size_of_kind(uint32_t kind)
{
    return kind == KIND_FLOAT ? 4 : 1u << kind;
}

uint32_t scalar_type(struct type_maker *maker, uint32_t kind)
{
    struct assembler *a = maker->assembler;
    if (kind == KIND_UINT)
        return a->uint_type;
    if (!maker->scalars[kind])
        maker->scalars[kind] = kind == KIND_FLOAT ? assemble_type(a, SpvOpTypeFloat, OPERANDS(32))
                                                  : assemble_type(a, SpvOpTypeInt, OPERANDS(8u << kind, 0));
    return maker->scalars[kind];
}

uint32_t vector_type(struct type_maker *maker, uint32_t kind, uint32_t count)
{
    uint32_t scalar = scalar_type(maker, kind);
    if (!maker->vectors[kind][count])
        maker->vectors[kind][count] = assemble_type(maker->assembler, SpvOpTypeVector, OPERANDS(scalar, count));
    return maker->vectors[kind][count];
}

static struct shape *new_shape(struct type_maker *maker, struct shape shape)
{
    CHECK_BELOW(maker->shape_count, COUNT_OF(maker->shapes));
    maker->shapes[maker->shape_count] = shape;
    return &maker->shapes[maker->shape_count++];
}

static struct shape *scalar(struct type_maker *maker, uint32_t kind)
{
    SpvOp opcode = kind == KIND_FLOAT ? SpvOpTypeFloat : SpvOpTypeInt;
    return new_shape(maker, (struct shape){scalar_type(maker, kind), opcode, .size = size_of_kind(kind),
                                           .alignment = size_of_kind(kind)});
}

static struct shape *repeat(struct type_maker *maker, uint32_t id, SpvOp opcode, const struct shape *part,
                            uint32_t count, uint32_t stride)
{
    struct shape *shape =
        new_shape(maker, (struct shape){id, opcode, count * stride, part->alignment, .part_count = count});
    for (uint32_t i = 0; i < count; i++) {
        shape->parts[i] = part;
        shape->offsets[i] = i * stride;
    }
    return shape;
}

static struct shape *vector(struct type_maker *maker, uint32_t kind, uint32_t count, uint32_t stride)
{
    return repeat(maker, vector_type(maker, kind, count), SpvOpTypeVector, scalar(maker, kind), count, stride);
}

static struct shape *random_matrix(struct type_maker *maker)
{
    uint32_t columns = 2 + below(maker, 3), rows = 2 + below(maker, 3);
    bool row_major = below(maker, 2);
    uint32_t stride = 4 * ((row_major ? columns : rows) + below(maker, 3));
    const struct shape *column = vector(maker, KIND_FLOAT, rows, row_major ? stride : 4);
    uint32_t *id = &maker->matrices[columns][rows];

    if (!*id)
        *id = assemble_type(maker->assembler, SpvOpTypeMatrix, OPERANDS(column->id, columns));
    struct shape *matrix = repeat(maker, *id, SpvOpTypeMatrix, column, columns, row_major ? 4 : stride);
    matrix->size = stride * (row_major ? rows : columns);
    matrix->matrix_stride = stride;
    matrix->row_major = row_major;
    return matrix;
}

static const struct shape *random_shape(struct type_maker *maker, uint32_t depth);

/* Half of all offsets are multiples of 16, where vectors are accessed whole. */
static uint32_t random_offset(struct type_maker *maker, uint32_t end, uint32_t alignment)
{
    return below(maker, 2) ? round_up(end, 16) : round_up(end, alignment) + alignment * below(maker, 3);
}

static struct shape *random_array(struct type_maker *maker, uint32_t depth)
{
    struct assembler *a = maker->assembler;
    const struct shape *element = random_shape(maker, depth);
    uint32_t count = 1 + below(maker, 3), stride = random_offset(maker, element->size, element->alignment);
    uint32_t length = assemble_uint(a, count);
    uint32_t id = assemble_type(a, SpvOpTypeArray, OPERANDS(element->id, length));
    struct shape *array = repeat(maker, id, SpvOpTypeArray, element, count, stride);

    assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(id, SpvDecorationArrayStride, stride));
    array->matrix_stride = element->matrix_stride;
    array->row_major = element->row_major;
    return array;
}

const struct shape *random_struct(struct type_maker *maker, uint32_t depth)
{
    struct assembler *a = maker->assembler;
    struct shape shape = {.opcode = SpvOpTypeStruct, .alignment = 1, .part_count = 1 + below(maker, MAX_PARTS)};
    uint32_t members[MAX_PARTS] = {0};

    for (uint32_t i = 0; i < shape.part_count; i++) {
        const struct shape *part = shape.parts[i] = random_shape(maker, depth);
        members[i] = part->id;
        shape.offsets[i] = random_offset(maker, shape.size, part->alignment);
        shape.size = shape.offsets[i] + part->size;
        shape.alignment = part->alignment > shape.alignment ? part->alignment : shape.alignment;
    }
    shape.size = round_up(shape.size, shape.alignment);
    shape.id = assemble_type(a, SpvOpTypeStruct, members, shape.part_count);
    for (uint32_t i = 0; i < shape.part_count; i++) {
        const struct shape *part = shape.parts[i];
        assemble(a, ANNOTATIONS, SpvOpMemberDecorate, OPERANDS(shape.id, i, SpvDecorationOffset, shape.offsets[i]));
        if (!part->matrix_stride)
            continue;
        assemble(a, ANNOTATIONS, SpvOpMemberDecorate,
                 OPERANDS(shape.id, i, SpvDecorationMatrixStride, part->matrix_stride));
        assemble(a, ANNOTATIONS, SpvOpMemberDecorate,
                 OPERANDS(shape.id, i, part->row_major ? SpvDecorationRowMajor : SpvDecorationColMajor));
    }
    return new_shape(maker, shape);
}

static const struct shape *random_shape(struct type_maker *maker, uint32_t depth)
{
    uint32_t kind = below(maker, SCALAR_KINDS);
    switch (below(maker, depth ? 6 : 3)) {
    case 0:
        return scalar(maker, kind);
    case 1:
        return vector(maker, kind, 2 + below(maker, 3), size_of_kind(kind));
    case 2:
        return maker->makes_matrices ? random_matrix(maker) : scalar(maker, kind);
    case 3:
        return random_struct(maker, depth - 1);
    default:
        return random_array(maker, depth - 1);
    }
}
