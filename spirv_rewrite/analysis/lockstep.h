/* Finds the part of the entry point that all invocations run together, and the values there that they all share.
 * Once their ways may have parted, nothing that follows counts, so no rule of reconvergence matters. */
#ifndef REWRITE_LOCKSTEP_H
#define REWRITE_LOCKSTEP_H

#include "spirv/module.h"

/* All zeros knows nothing. */
struct lockstep {
    uint32_t bound;
    uint8_t *facts; /* by id */
};

void lockstep_find(struct lockstep *lockstep, struct module *module, uint32_t function);

bool lockstep_has_block(const struct lockstep *lockstep, uint32_t block);
/* Whether all invocations run that block together, and have the same value for the id there. */
bool lockstep_shares(const struct lockstep *lockstep, uint32_t block, uint32_t id);

#endif
