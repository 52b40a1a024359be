/* Passes the names of variables that the output lacks on to what takes their place, for debuggers. */
#ifndef REWRITE_NAMES_H
#define REWRITE_NAMES_H

#include "spirv/builder.h"

/* Gives `id` the name of the input's `variable`, if that has one, after any others that it was given. */
void names_inherit(struct builder *builder, uint32_t id, uint32_t variable);

/* Appends an OpName for each such id that `is_kept` accepts. */
void names_write(struct builder *builder, struct word_list *output, bool (*is_kept)(const void *context, uint32_t id),
                 const void *context);

#endif
