/* The functions that runs call. Runs of one shape share theirs. */
#ifndef REWRITE_RUN_FUNCTIONS_H
#define REWRITE_RUN_FUNCTIONS_H

#include "lowering/core/lowering.h"

/* After all other code: writes the functions, and completes the calls. */
void run_functions_write(struct lowering *lowering);

#endif
