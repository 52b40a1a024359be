/* Random types with random explicit layouts, valid under the scalar block layout, and their offsets on the host. */
#ifndef TEST_RANDOM_TYPES_H
#define TEST_RANDOM_TYPES_H

#include "assembler.h"

#include <stdbool.h>

#define MAX_PARTS 4u

/* Every part has its own offset here, so the host needs no notion of stride or majorness. */
struct shape {
    uint32_t id;
    SpvOp opcode;
    uint32_t size, alignment;
    uint32_t part_count;
    const struct shape *parts[MAX_PARTS];
    uint32_t offsets[MAX_PARTS];
    uint32_t matrix_stride; /* of a matrix, or an array of them */
    bool row_major;
};

/* An integer has 1 << kind bytes. */
enum {
    KIND_UBYTE,
    KIND_USHORT,
    KIND_UINT,
    KIND_ULONG,
    KIND_FLOAT,
    SCALAR_KINDS
};

struct type_maker {
    struct assembler *assembler;
    uint64_t *random;
    bool makes_matrices;
    uint32_t scalars[SCALAR_KINDS];
    uint32_t vectors[SCALAR_KINDS][MAX_PARTS + 1];
    uint32_t matrices[MAX_PARTS + 1][MAX_PARTS + 1];
    struct shape shapes[4096];
    uint32_t shape_count;
};

uint32_t scalar_type(struct type_maker *maker, uint32_t kind);
uint32_t vector_type(struct type_maker *maker, uint32_t kind, uint32_t count);

const struct shape *random_struct(struct type_maker *maker, uint32_t depth);

#endif
