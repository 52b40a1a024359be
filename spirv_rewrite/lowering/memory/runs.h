/* A run is a set of neighbouring words that one block loads from one buffer, or stores to it. They share one bounds
 * check. Only when that fails is each word checked by itself, as a driver's own descriptors do it.
 *
 * The loads that a quad shares make runs too, checked or not.
 *
 * A run's loads happen at the first of them, and its stores after the last. Each is a call: see run_functions.h. */
#ifndef REWRITE_RUNS_H
#define REWRITE_RUNS_H

#include "lowering/core/lowering.h"
#include "spirv/memory_operands.h"

/* The most words from a run's first to its last. */
#define MAX_RUN_SPAN 32u

/* The flags of a value that all accesses of a run share. */
#define RUN_FLAGS                                                                                                \
    (ACCESS_COHERENT | ACCESS_NON_WRITABLE | VALUE_CONSTANT | VALUE_WRITTEN | VALUE_UNCHANGING | VALUE_CHECKED | \
     VALUE_SHARED_BY_QUAD)

struct run {
    struct run *next;
    bool is_store;
    bool may_wrap;      /* its words have different indices, of which only the lower ones may have wrapped */
    struct value value; /* of the first access */
    struct memory_operands operands;
    uint32_t alignment; /* the highest that is known, and the word that has it */
    int32_t aligned_place;
    uint32_t unknown, addend;
    uint32_t block, epoch;
    size_t call; /* where its OpFunctionCall starts in the code */

    uint32_t count;
    int32_t lowest, highest;
    int32_t places[MAX_RUN_SPAN];   /* in words from the first access, in the order of their use */
    uint32_t objects[MAX_RUN_SPAN]; /* the words to store */
};

/* Whether an access that window_fits belongs in a run. */
bool runs_take(const struct lowering *lowering, const struct value *value, const uint32_t *type,
               const struct memory_operands *operands, bool is_store);
uint32_t runs_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                   const struct memory_operands *operands);
void runs_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                const struct memory_operands *operands);

/* Before an instruction that may read what the stores so far wrote. */
void runs_finish_stores(struct lowering *lowering);
/* Before one that may also change what later loads read, or end the block. */
void runs_close(struct lowering *lowering);
/* Closes the runs unless the instruction is known to be harmless, or is a load or store that will see to it. */
void runs_prepare_for(struct lowering *lowering, const uint32_t *instruction);

#endif
