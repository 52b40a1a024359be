/* Moves between ids, struct value and the packed form. */
#ifndef REWRITE_PACKING_H
#define REWRITE_PACKING_H

#include "lowering/core/roots.h"

enum packed_member {
    PACKED_TAG, /* of the root, or the handle's variant */
    PACKED_OFFSET,
    PACKED_SIZE,
    PACKED_LOW, /* of an address; or an array index */
    PACKED_HIGH,
    PACKED_MEMBER_COUNT,

    PACKED_IMAGE = PACKED_OFFSET,
    PACKED_SAMPLER = PACKED_SIZE,
    PACKED_ATTACHMENT_CODE = PACKED_SIZE,
    PACKED_FIRST_ELEMENT = PACKED_LOW,
    PACKED_ELEMENT_COUNT = PACKED_HIGH,
};

/* Defines the id as a type of the packed form. */
void packed_type_declare(struct lowering *lowering, uint32_t type);

struct value value_get(struct lowering *lowering, uint32_t id);
struct value value_get_pointer(struct lowering *lowering, uint32_t id);
struct value value_get_handle(struct lowering *lowering, uint32_t id);
/* Adds what the id's decorations say. */
void value_set(struct lowering *lowering, uint32_t id, const struct value *value);

/* A typed pointer to one image or sampler is packed as the handle that it points to, since compilers pass images to
 * functions this way. Returns the handle's type, or null for any other pointer. */
const uint32_t *packed_handle_type(const struct lowering *lowering, const uint32_t *type);

/* Refuses a value that would lose something by being packed. */
void value_check_packable(struct lowering *lowering, uint32_t id, const struct value *value);
uint32_t value_pack(struct lowering *lowering, uint32_t id);
/* Leaves the matrix layout behind. */
uint32_t value_pack_as(struct lowering *lowering, const struct value *value, const uint32_t *type);
struct value value_unpack(struct lowering *lowering, uint32_t packed, const uint32_t *type);
/* Completes an unpacked pointer, in code that runs only when it points into that root. */
void value_assume_root(struct lowering *lowering, struct value *value, struct root *root);

#endif
