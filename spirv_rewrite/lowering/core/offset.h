/* A 32-bit offset, kept as constant + sum of (run-time value * scale). The form shows the offset's alignment, and
 * turns it into an array index without a run-time division. */
#ifndef REWRITE_OFFSET_H
#define REWRITE_OFFSET_H

#include "spirv/builder.h"

#define OFFSET_MAX_TERMS 3u

struct offset {
    uint32_t constant;
    uint32_t term_count;
    struct {
        uint32_t id; /* a 32-bit unsigned integer */
        uint32_t scale;
    } terms[OFFSET_MAX_TERMS];
};

struct offset offset_from_id(uint32_t id);
void offset_add_term(struct builder *builder, struct offset *offset, uint32_t id, uint32_t scale);
void offset_add_scaled(struct builder *builder, struct offset *offset, const struct offset *addend, uint32_t scale);

/* The largest power of two known to divide the offset, or its run-time part. */
uint32_t offset_alignment(const struct offset *offset);
uint32_t offset_term_alignment(const struct offset *offset);

/* The id of offset / divisor, rounded down. The divisor is a power of two. */
uint32_t offset_build(struct builder *builder, const struct offset *offset, uint32_t divisor);
/* The same offset as one term, whose sum is allowed to wrap. `scale` is a power of two that divides it. */
struct offset offset_collapse(struct builder *builder, const struct offset *offset, uint32_t scale);

#endif
