/* The lowering passes, and what they ask of each other. */
#ifndef REWRITE_PASSES_H
#define REWRITE_PASSES_H

#include "lowering/core/lowering.h"

/* The passes, in their order. */
void lower_declarations(struct lowering *lowering);
void lower_functions(struct lowering *lowering);
void lower_helpers(struct lowering *lowering);

/* Lowers one instruction of a function body, which may be made up. */
void lower_instruction(struct lowering *lowering, const uint32_t *instruction);

/* Copies a non-semantic instruction, unless it names what the output lacks. Returns false for any other. */
bool lower_debug_instruction(struct lowering *lowering, struct word_list *output, const uint32_t *instruction);

#endif
