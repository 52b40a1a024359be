/* Finds the mapping that covers a binding. */
#ifndef REWRITE_MAPPING_LOOKUP_H
#define REWRITE_MAPPING_LOOKUP_H

#include "lowering/core/lowering.h"

/* Null if there is none. */
const struct rewrite_mapping *mappings_find(struct lowering *lowering, uint32_t set, uint32_t binding,
                                            enum rewrite_resource_bit resource);

const char *mappings_resource_name(enum rewrite_resource_bit resource);

#endif
