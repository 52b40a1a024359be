/* Push data and the shader record. An entry point may have one block of each, so each has a single window of words. */
#ifndef REWRITE_PUSH_DATA_H
#define REWRITE_PUSH_DATA_H

#include "lowering/core/lowering.h"

/* The word that holds the byte which the value points to. */
uint32_t push_data_load_word(struct lowering *lowering, const struct value *value);

/* The same, for a word that the shader takes as a float. */
uint32_t push_data_load_float_bits(struct lowering *lowering, const struct value *value);

/* For REWRITE_QUIRK_GATHERS_DESCRIPTORS. Returns whether the id is a word of the push constants, and where. */
bool push_data_find_position(const struct lowering *lowering, uint32_t id, uint32_t *position);
void push_data_note_word(struct lowering *lowering, uint32_t id, const struct pointer *pointer);

/* Declares the windows, now that their sizes are known. */
void push_data_declare_windows(struct lowering *lowering);

#endif
