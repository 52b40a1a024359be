/* Assembles the output. Declarations that nothing uses are left out: many of them are no longer valid. */
#ifndef REWRITE_WRITER_H
#define REWRITE_WRITER_H

#include "spirv/builder.h"

void writer_write(struct builder *builder, const uint32_t *entry_point, struct rewrite_result *result);

#endif
