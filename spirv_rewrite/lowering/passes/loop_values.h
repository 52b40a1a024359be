/* For REWRITE_QUIRK_LOSES_LOOP_VALUES. It runs on the rewritten module, so that it sees the layer's own loads too. */
#ifndef REWRITE_LOOP_VALUES_H
#define REWRITE_LOOP_VALUES_H

#include "spirv/arena.h"

/* An arena_job. Its status is REWRITE_UNCHANGED if no value is at risk. */
void loop_values_keep(struct arena *arena, const struct rewrite_request *request);

#endif
