/* Where the parts of a type lie in memory. A missing stride or offset means that the parts are packed. */
#ifndef REWRITE_LAYOUT_H
#define REWRITE_LAYOUT_H

#include "spirv/module.h"

struct layouts {
    struct module *module;
    const struct rewrite_target *target;
};

/* A matrix takes its layout from the structure member that holds it, so this travels down with a pointer. */
struct matrix_layout {
    uint32_t stride;
    bool row_major;
};

struct layout_part {
    uint32_t type;
    uint32_t offset; /* of a structure member; for the other composites, the stride */
    uint32_t access; /* ACCESS_ flags of a structure member */
    struct matrix_layout matrix;
};

/* 0 for other types. */
uint32_t layout_descriptor_size(const struct rewrite_target *target, const uint32_t *type);

bool layout_is_array(const uint32_t *type);
bool layout_is_vector(const uint32_t *type);
bool layout_is_composite(const uint32_t *type);

/* The type under all array dimensions. */
const uint32_t *layout_innermost(const struct module *module, const uint32_t *type);

/* Refuses a run-time array. */
uint32_t layout_part_count(const struct module *module, const uint32_t *type);

/* `member` matters for structures only. */
struct layout_part layout_part(const struct layouts *layouts, const uint32_t *type, struct matrix_layout matrix,
                               uint32_t member);

/* The ArrayStride of an array or pointer type, or 0. */
uint32_t layout_declared_stride(const struct module *module, uint32_t type);

/* A run-time array counts as empty. */
uint32_t layout_size(const struct layouts *layouts, const uint32_t *type, struct matrix_layout matrix);

/* For a scalar or an OpTypeVector. */
static inline uint32_t layout_component_count(const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeVector ? type[3] : 1;
}

static inline bool layout_is_made_of_words(const struct layouts *layouts, const uint32_t *type)
{
    return layout_size(layouts, type, (struct matrix_layout){0}) == 4 * layout_component_count(type);
}

/* Whether a structure lacks its offsets, or an array its stride. */
bool layout_is_missing(const struct module *module, const uint32_t *type);
/* Whether it does, and Vulkan's standard layouts would not pack it. */
bool layout_is_ambiguous(const struct layouts *layouts, const uint32_t *type, bool is_uniform_buffer);

/* Compilers mark a read-only resource on its variable, or on each member of its block. */
bool layout_is_read_only(const struct module *module, const uint32_t *variable);

#endif
