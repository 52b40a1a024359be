/* An instruction that needs control flow moves into a function of its own, so that the shader's blocks, and the
 * OpPhi instructions that name them, stay as they are. */
#ifndef REWRITE_OUTLINING_H
#define REWRITE_OUTLINING_H

#include "lowering/core/lowering.h"

/* For an operand whose root or variant is known only at run time: the helper switches over all that it can be, and
 * lowers the instruction once for each. `type` is what the instruction takes the operand to point to, or to be. */
void helper_dispatch(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                     const struct value *value, const uint32_t *type);

/* The same within a branch that is always taken, though no compiler can know it. Code after the instruction then cannot
 * reuse what the driver computes for it. */
void helper_dispatch_aside(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                           const struct value *value, const uint32_t *type);

/* Writes the blocks of a helper. The instruction's operands are now the helper's parameters. */
typedef void helper_body(struct lowering *lowering, const uint32_t *instruction, uint32_t argument);
void helper_outline(struct lowering *lowering, const uint32_t *instruction, helper_body *body, uint32_t argument);

#endif
