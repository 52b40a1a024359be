#include "lowering/core/offset.h"

struct offset offset_from_id(uint32_t id)
{
    return (struct offset){.term_count = 1, .terms = {{id, 1}}};
}

static uint32_t lowest_bit(uint32_t bits)
{
    bits |= 1u << 31;
    return bits & (0 - bits);
}

uint32_t offset_term_alignment(const struct offset *offset)
{
    uint32_t bits = 0;
    for (uint32_t i = 0; i < offset->term_count; i++)
        bits |= offset->terms[i].scale;
    return lowest_bit(bits);
}

uint32_t offset_alignment(const struct offset *offset)
{
    return lowest_bit(offset->constant | offset_term_alignment(offset));
}

void offset_add_term(struct builder *builder, struct offset *offset, uint32_t id, uint32_t scale)
{
    if (!scale)
        return;
    if (offset->term_count == OFFSET_MAX_TERMS) {
        struct offset terms = *offset;
        terms.constant = 0;
        offset->terms[0].scale = offset_term_alignment(&terms);
        offset->terms[0].id = offset_build(builder, &terms, offset->terms[0].scale);
        offset->term_count = 1;
    }
    offset->terms[offset->term_count].id = id;
    offset->terms[offset->term_count++].scale = scale;
}

void offset_add_scaled(struct builder *builder, struct offset *offset, const struct offset *addend, uint32_t scale)
{
    offset->constant += addend->constant * scale;
    for (uint32_t i = 0; i < addend->term_count; i++)
        offset_add_term(builder, offset, addend->terms[i].id, addend->terms[i].scale * scale);
}

uint32_t offset_build(struct builder *builder, const struct offset *offset, uint32_t divisor)
{
    if (offset_term_alignment(offset) < divisor) {
        uint32_t shift = 0;
        while (divisor >> shift > 1)
            shift++;
        return emit_uint(builder, SpvOpShiftRightLogical, offset_build(builder, offset, 1),
                         builder_uint(builder, shift));
    }

    uint32_t sum = 0;
    for (uint32_t i = 0; i < offset->term_count; i++) {
        uint32_t scale = offset->terms[i].scale / divisor;
        uint32_t term = offset->terms[i].id;
        if (scale != 1)
            term = emit_uint(builder, SpvOpIMul, term, builder_uint(builder, scale));
        sum = sum ? emit_uint(builder, SpvOpIAdd, sum, term) : term;
    }
    if (sum && offset->constant < divisor)
        return sum;
    uint32_t constant = builder_uint(builder, offset->constant / divisor);
    return sum ? emit_uint(builder, SpvOpIAdd, sum, constant) : constant;
}

struct offset offset_collapse(struct builder *builder, const struct offset *offset, uint32_t scale)
{
    return (struct offset){.term_count = 1, .terms = {{offset_build(builder, offset, scale), scale}}};
}
