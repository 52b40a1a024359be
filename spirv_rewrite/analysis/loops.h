/* Finds the loop that each block and each result lies in. id_info.loop holds its number, or 0 outside all loops.
 * On the way, it finds id_info.dominator. */
#ifndef REWRITE_LOOPS_H
#define REWRITE_LOOPS_H

#include "spirv/module.h"

struct loop {
    uint32_t header;
    uint32_t parent;
    uint32_t outermost;
    uint32_t merge;
    /* Where it ends after a few turns, so that drivers may unroll it: the OpPhi or the variable that counts them, and
     * the block that tests it. This is a guess, on which only speed may depend. */
    uint32_t counter, test_block;
    bool has_effect; /* its own blocks write memory that others see, or hold a barrier */
};

struct loops {
    struct loop *items; /* by number */
    bool has_call_in_loop;
};

void loops_find(struct loops *loops, struct module *module);

/* Whether `inner` is `outer` or lies inside it. */
bool loops_contain(const struct loops *loops, uint32_t outer, uint32_t inner);

#endif
