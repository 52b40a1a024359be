/* Moves between ids, struct value and the packed form. */
#ifndef REWRITE_VALUES_H
#define REWRITE_VALUES_H

#include "lowering.h"

enum packed_member {
    PACKED_TAG, /* of the root, or the handle's variant */
    PACKED_OFFSET,
    PACKED_SIZE,
    PACKED_LOW, /* of an address; or an array index */
    PACKED_HIGH,
    PACKED_MEMBER_COUNT,

    PACKED_IMAGE = PACKED_OFFSET,
    PACKED_SAMPLER = PACKED_SIZE,
    PACKED_FIRST_ELEMENT = PACKED_LOW,
    PACKED_ELEMENT_COUNT = PACKED_HIGH,
};

/* 0 for classes that are never lowered. */
uint32_t storage_class_bit(uint32_t storage_class);
bool type_is_opaque(const uint32_t *type);
bool type_is_block(const struct module *module, const uint32_t *type);

void root_init(struct lowering *lowering, struct root *root, enum root_kind kind, SpvStorageClass storage_class);
struct value value_at_root(struct root *root, SpvStorageClass storage_class, uint32_t flags);
struct value value_at_address(struct lowering *lowering, uint32_t address, uint32_t alignment, uint32_t flags);

/* Whether the id's type is redefined to the packed form. */
bool value_is_lowered(const struct lowering *lowering, uint32_t id);
/* Whether accesses through the id are rewritten. Physical pointers that were untyped are, yet stay pointers. */
bool value_is_rewritten_pointer(const struct lowering *lowering, uint32_t id);

struct value value_get(struct lowering *lowering, uint32_t id);
struct value value_get_pointer(struct lowering *lowering, uint32_t id);
struct value value_get_handle(struct lowering *lowering, uint32_t id);
/* Adds what the id's decorations say. */
void value_set(struct lowering *lowering, uint32_t id, const struct value *value);
/* An id for a made-up instruction. */
uint32_t value_new_local(struct lowering *lowering, uint32_t type);

uint32_t value_pack(struct lowering *lowering, uint32_t id);
/* Leaves the matrix layout behind. */
uint32_t value_pack_as(struct lowering *lowering, const struct value *value, const uint32_t *type);
struct value value_unpack(struct lowering *lowering, uint32_t packed, const uint32_t *type);
/* Completes an unpacked pointer, in code that runs only when it points into that root. */
void value_assume_root(struct lowering *lowering, struct value *value, struct root *root);

/* An integer id of any width and sign, as a 32-bit unsigned one. */
uint32_t value_as_uint(struct lowering *lowering, uint32_t id);

#endif
