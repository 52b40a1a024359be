#include "lowering/memory/address_window.h"

#include "lowering/core/addresses.h"
#include "lowering/core/narrow_types.h"
#include "lowering/core/numbering.h"
#include "lowering/core/roots.h"
#include "lowering/memory/bounds.h"
#include "spirv/names.h"

/* Accesses that lie further apart are no neighbours. */
#define MAX_ANCHOR_DISTANCE 4096u

/* A compiler cannot merge the accesses at i and i + 1, since the sum might wrap before it is widened. Both are within
 * the buffer here, so the later one can start from the earlier one's address. */
static void start_from_neighbour(struct lowering *lowering, struct pointer *pointer)
{
    struct builder *builder = lowering->builder;
    struct offset terms = pointer->offset;
    terms.constant = 0;
    struct linear form = numbering_of_offset(lowering, &terms);
    uint32_t key[] = {MEMO_ANCHOR, builder->block, pointer->address, form.unknown};
    uint32_t anchor = builder_recall(builder, key, 4);

    if (!anchor) {
        builder_remember(builder, address_add_offset(lowering, pointer->address, &terms), key, 4);
        key[0] = MEMO_ANCHOR_ADDEND;
        builder_remember(builder, form.addend, key, 4);
        return;
    }
    key[0] = MEMO_ANCHOR_ADDEND;
    uint32_t distance = form.addend - builder_recall(builder, key, 4);
    if (distance > MAX_ANCHOR_DISTANCE && 0 - distance > MAX_ANCHOR_DISTANCE)
        return;
    int64_t total = (int64_t)pointer->offset.constant + (int32_t)distance;
    pointer->address = total < 0 ? address_add_signed(lowering, anchor, (int32_t)total) : anchor;
    pointer->offset = (struct offset){.constant = total < 0 ? 0 : (uint32_t)total};
}

static uint32_t window_type(struct lowering *lowering, const uint32_t *type, uint32_t stride, uint32_t start,
                            uint32_t access)
{
    struct builder *builder = lowering->builder;
    const uint32_t key[] = {MEMO_WINDOW_BLOCK, type[1], stride, start, access};
    uint32_t known = builder_recall(builder, key, 5);
    if (known)
        return known;

    /* Without 64-bit integers the pointer comes from OpBitcast, which may not name a type that is only stored. */
    if (!lowering_has_feature(lowering, REWRITE_FEATURE_INT64))
        memory_require_arithmetic(lowering, type);
    /* Only a structure member can carry Coherent, Volatile or NonWritable for a physical pointer. */
    uint32_t block = window_block_type(builder, type[1], 0, stride, start);
    builder_decorate_access(builder, block, 0, access);
    return builder_remember(builder, builder_pointer_type(builder, SpvStorageClassPhysicalStorageBuffer, block), key,
                            5);
}

/* The stride of a window that the offset's run-time part can index, or 0 if that part is to be added to the address. */
static uint32_t choose_index_stride(struct lowering *lowering, const struct offset *offset, uint32_t bytes)
{
    uint32_t stride = 4;
    while (stride < bytes)
        stride *= 2;
    if (!offset->term_count || offset_term_alignment(offset) < stride || offset->constant > INT32_MAX)
        return 0;
    /* Compilers do not see through an addition with carry, and so cannot merge the loads of a loop that they unroll. */
    bool needs_carry = !lowering_has_feature(lowering, REWRITE_FEATURE_INT64);
    bool is_wanted = lowering->target->quirks & REWRITE_QUIRK_PREFERS_INDICES ||
                     (needs_carry && numbering_of_counted_index(lowering, offset).unknown);
    return is_wanted ? stride : 0;
}

/* Takes the run-time part out of the offset, as a number of strides. */
static struct offset take_index(struct builder *builder, struct pointer *pointer, uint32_t stride)
{
    struct offset terms = pointer->offset;
    terms.constant = 0;
    pointer->offset = (struct offset){.constant = pointer->offset.constant};
    /* A bounds check has seen the bytes, whose number may have wrapped where that of the strides has not. */
    if (pointer->size)
        terms = offset_from_id(offset_build(builder, &terms, 1));
    return offset_from_id(offset_build(builder, &terms, stride));
}

uint32_t address_window_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type,
                                uint32_t access, enum window_use use)
{
    struct builder *builder = lowering->builder;
    struct pointer pointer = value->pointer;
    uint32_t bytes = layout_size(&lowering->layouts, type, (struct matrix_layout){0});
    const uint32_t *scalar = layout_is_vector(type) ? module_type(lowering->module, type[2]) : type;
    bool is_single = use == WINDOW_READ || use == WINDOW_WRITE;
    bool is_protected = is_single && bounds_protect(lowering, value, &pointer, bytes, use == WINDOW_WRITE);
    uint32_t stride = is_single ? choose_index_stride(lowering, &pointer.offset, bytes) : 0, start = 0;
    struct offset index = {0};

    if (stride)
        index = take_index(builder, &pointer, stride);
    else if (is_single && !is_protected && pointer.offset.term_count &&
             pointer.storage_class != SpvStorageClassPhysicalStorageBuffer)
        start_from_neighbour(lowering, &pointer);
    stride = stride ? stride : bytes;
    /* A constant that the access chain adds stays an offset in the instruction, and lets the driver merge neighbours.
     */
    if (pointer.offset.constant <= INT32_MAX) {
        index.constant = pointer.offset.constant / stride;
        start = pointer.offset.constant % stride;
        start -= start % layout_size(&lowering->layouts, scalar, (struct matrix_layout){0});
        pointer.offset.constant -= index.constant * stride + start;
    }
    uint32_t address = address_add_offset(lowering, pointer.address, &pointer.offset);
    uint32_t window = address_to_pointer(lowering, address, window_type(lowering, type, stride, start, access));
    names_inherit(builder, window, value->variable);
    uint32_t element_type = builder_pointer_type(builder, SpvStorageClassPhysicalStorageBuffer, type[1]);
    return emit_pure(builder, SpvOpAccessChain, element_type,
                     WORDS(window, builder_uint(builder, 0), offset_build(builder, &index, 1)));
}
