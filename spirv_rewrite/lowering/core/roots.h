/* Makes roots and pointers into them, and tells which ids and types are lowered. */
#ifndef REWRITE_ROOTS_H
#define REWRITE_ROOTS_H

#include "lowering/core/lowering.h"

/* 0 for classes that are never lowered. */
uint32_t storage_class_bit(uint32_t storage_class);
bool type_is_opaque(const uint32_t *type);
/* Whether a descriptor declared as one opaque type may be used as the other. */
bool handle_types_agree(const struct module *module, const uint32_t *declared, const uint32_t *used);
bool type_is_block(const struct module *module, const uint32_t *type);

void root_init(struct lowering *lowering, struct root *root, enum root_kind kind, SpvStorageClass storage_class);
struct value value_at_root(struct root *root, SpvStorageClass storage_class, uint32_t flags);
struct value value_at_address(struct lowering *lowering, uint32_t address, uint32_t alignment, uint32_t flags);

/* For a resource that was reached through `source`. */
void value_inherit(struct value *value, const struct value *source);
/* Whether accesses through the value may go through a NonWritable variable. Drivers merge and move such loads across
 * any store, so this asks more than that the access itself is a load. */
bool value_is_read_only(const struct value *value);
/* Whether two loads through the value give the same, whatever lies between them. */
bool value_never_changes(const struct value *value);
/* Whether the code being written runs after the last iteration of that loop. */
bool lowering_has_left_loop(const struct lowering *lowering, uint32_t loop);

/* Whether the id's type is redefined to the packed form. */
bool value_is_lowered(const struct lowering *lowering, uint32_t id);
/* Whether accesses through the id are rewritten. Physical pointers that were untyped are, yet stay pointers. */
bool value_is_rewritten_pointer(const struct lowering *lowering, uint32_t id);

/* An id for a made-up instruction. */
uint32_t value_new_local(struct lowering *lowering, uint32_t type);
/* An integer id of any width and sign, as a 32-bit unsigned one. */
uint32_t value_as_uint(struct lowering *lowering, uint32_t id);

#endif
