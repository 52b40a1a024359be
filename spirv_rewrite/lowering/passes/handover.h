/* Resources that go from where they are made to a parameter, a result, a variable or a composite. The receiver unpacks
 * by its own type, and compilers do not always give both sides the same one. */
#ifndef REWRITE_HANDOVER_H
#define REWRITE_HANDOVER_H

#include "lowering/core/lowering.h"

/* The id of the resource in the form of the receiver's type. Refuses one that has no such form. */
uint32_t handover_pack(struct lowering *lowering, uint32_t id, uint32_t receiver_type);

/* Copies an instruction that only passes its operands on. Returns false for any other. */
bool lower_handover(struct lowering *lowering, const uint32_t *instruction);

#endif
