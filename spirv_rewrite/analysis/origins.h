/* Finds which buffers and images the entry point writes, and which may be the same memory.
 *
 * Pointers and images that can flow into each other, through calls, OpPhi, OpSelect or variables, share an origin.
 * So do variables that may alias. What is done through one of them counts for all. */
#ifndef REWRITE_ORIGINS_H
#define REWRITE_ORIGINS_H

#include "spirv/builder.h"

struct origins {
    struct module *module;
    struct builder *builder;  /* for its memo */
    struct word_list parents; /* of each origin; that of a representative is itself */
    struct word_list uses;    /* of each representative */
    uint32_t aliased;         /* the origin of all that is decorated Aliased */
    uint32_t all_uses;
    bool needs_non_writable; /* the stage may lack the feature that allows writable variables */
};

enum origin_fact {
    ORIGIN_WRITTEN = 1 << 0,
    ORIGIN_READ = 1 << 1,
    ORIGIN_UNCHANGING = 1 << 2,   /* no write of the shader may reach it */
    ORIGIN_NON_WRITABLE = 1 << 3, /* each of its variables says so, or has to */
};

void origins_find(struct origins *origins, struct builder *builder, const uint32_t *entry_point);

/* Ids that are given the same memo key share their origin from then on. */
void origins_join_by_key(struct origins *origins, uint32_t id, const uint32_t *key, uint32_t key_length);

/* enum origin_fact bits, for an id whose id_info.origin is set. */
uint32_t origins_facts(struct origins *origins, uint32_t id);

#endif
