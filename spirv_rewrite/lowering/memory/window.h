/* A window is a typed view of a root: a block that holds just an array of one scalar or vector type. Any number of
 * windows alias one root, which is how typed SPIR-V reads the same bytes as several types. */
#ifndef REWRITE_WINDOW_H
#define REWRITE_WINDOW_H

#include "lowering/core/lowering.h"
#include "spirv/memory_operands.h"

enum window_use {
    WINDOW_READ,
    WINDOW_WRITE,
    WINDOW_READ_ARRAY, /* the access goes on past the element, as a cooperative matrix's does */
    WINDOW_WRITE_ARRAY,
};

/* Whether the root can have windows whose scalars have that many bytes. */
bool window_supports_width(const struct lowering *lowering, const struct root *root, uint32_t scalar_size);
/* Notes the Aligned operand of an access through the pointer, or 0. It then holds for the parts of that access. */
void window_state_alignment(struct pointer *pointer, uint32_t alignment);
/* Whether window_pointer can reach that scalar or vector as a whole. */
bool window_fits(const struct lowering *lowering, const struct value *value, const uint32_t *type);

/* A typed pointer to the scalar or vector. A failed bounds check yields a pointer to scratch memory. */
uint32_t window_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type,
                        enum window_use use);
/* The Aligned operand for an access through that pointer, or 0 if it needs none. */
uint32_t window_alignment(const struct lowering *lowering, const struct value *value, const uint32_t *type);

uint32_t window_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                     struct memory_operands operands);
void window_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                  struct memory_operands operands);

/* Loads a word or an address that nothing writes while the shader runs, at a multiple of its size. */
uint32_t window_load_constant(struct lowering *lowering, const struct value *value, uint32_t type);
/* The same for the field of struct shim_root_record at `offset`. */
uint32_t window_load_record(struct lowering *lowering, uint32_t offset, uint32_t type);

/* The length of a run-time array in a ROOT_BUFFER, as the driver computes it. */
uint32_t window_array_length(struct lowering *lowering, const struct value *value, uint32_t offset, uint32_t stride);

/* A Block structure with one array member. A `length` id of 0 makes a run-time array. */
uint32_t window_block_type(struct builder *builder, uint32_t element, uint32_t length, uint32_t stride,
                           uint32_t offset);

#endif
