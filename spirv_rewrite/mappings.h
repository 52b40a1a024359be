/* Finds the mapping that covers a binding. */
#ifndef REWRITE_MAPPINGS_H
#define REWRITE_MAPPINGS_H

#include "lowering.h"

/* Null if there is none. */
const struct rewrite_mapping *mappings_find(struct lowering *lowering, uint32_t set, uint32_t binding,
                                            enum rewrite_resource_bit resource);

const char *mappings_resource_name(enum rewrite_resource_bit resource);

#endif
