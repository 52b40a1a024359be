#include "lowering/memory/address_window.h"

#include "lowering/core/addresses.h"
#include "lowering/core/narrow_types.h"
#include "lowering/core/numbering.h"
#include "lowering/core/roots.h"
#include "spirv/names.h"

#include <stddef.h>

/* Accesses that lie further apart are no neighbours. */
#define MAX_ANCHOR_DISTANCE 4096u
/* For each function. What is loaded early waits in registers, or in the driver's constant memory. */
#define MAX_HOISTED_BYTES 128u
#define MAX_PRELOADED_BYTES 1024u

static uint32_t load_scratch_address(struct lowering *lowering, bool writes)
{
    uint32_t offset =
        writes ? offsetof(struct shim_root_record, sink_address) : offsetof(struct shim_root_record, zero_address);
    return window_load_record(lowering, offset, address_type(lowering));
}

void address_window_save_zero_address(struct lowering *lowering)
{
    emit(lowering->builder, SpvOpStore, WORDS(lowering->saved_zero_address, load_scratch_address(lowering, false)));
}

static uint32_t scratch_address(struct lowering *lowering, bool writes)
{
    if (writes || !lowering->saved_zero_address)
        return load_scratch_address(lowering, writes);
    return emit_pure(lowering->builder, SpvOpLoad, address_type(lowering), WORDS(lowering->saved_zero_address));
}

/* offset + bytes could wrap. This limit cannot, and accesses of one size share it. */
static uint32_t build_offset_limit(struct builder *builder, uint32_t size, uint32_t bytes)
{
    if (bytes == 1)
        return size;
    uint32_t last = builder_uint(builder, bytes - 1);
    uint32_t has_room = emit_test(builder, SpvOpULessThan, last, size);
    return emit_uint(builder, SpvOpISub, emit_uint_select(builder, has_room, size, last), last);
}

uint32_t address_window_test_range(struct builder *builder, const struct offset *offset, uint32_t bytes, uint32_t size)
{
    if (!offset->term_count && offset->constant <= UINT32_MAX - bytes)
        return emit_test(builder, SpvOpULessThanEqual, builder_uint(builder, offset->constant + bytes), size);
    uint32_t start = offset_build(builder, offset, 1);
    return emit_test(builder, SpvOpULessThan, start, build_offset_limit(builder, size, bytes));
}

/* The driver's own uniform descriptors may round their range up. Within one such unit, the first byte decides for all.
 * Returns the unit, or 0 if the access may cross one. */
static uint32_t shared_check_unit(const struct lowering *lowering, const struct value *value, uint32_t bytes)
{
    const struct offset *offset = &value->pointer.offset;
    uint32_t unit = lowering->target->uniform_check_alignment;

    unit = unit < value->pointer.alignment ? unit : value->pointer.alignment;
    if (unit < 16 && lowering->target->quirks & REWRITE_QUIRK_WHOLE_UNIFORM_VECTORS)
        unit = 16;
    unit = unit < offset_term_alignment(offset) ? unit : offset_term_alignment(offset);
    return value->flags & VALUE_CONSTANT && unit >= 16 && offset->constant % unit + bytes <= unit ? unit : 0;
}

bool address_window_checks_components(const struct lowering *lowering, const struct value *value, const uint32_t *type,
                                      bool writes)
{
    if (value->flags & VALUE_CONSTANT && lowering->target->quirks & REWRITE_QUIRK_WHOLE_UNIFORM_VECTORS)
        return false;
    return value->pointer.root->kind == ROOT_ADDRESS && value->flags & VALUE_CHECKED && value->pointer.size &&
           (writes || !(value->flags & VALUE_CLAMPED)) &&
           !shared_check_unit(lowering, value, layout_size(&lowering->layouts, type, (struct matrix_layout){0}));
}

bool address_window_can_mask(const struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    const struct pointer *pointer = &value->pointer;
    uint32_t bytes = layout_size(&lowering->layouts, type, (struct matrix_layout){0});
    return opcode_of(type) == SpvOpTypeVector && bytes == 4 * type[3] && pointer->alignment >= 16 &&
           offset_term_alignment(&pointer->offset) >= 16 && pointer->offset.constant % 16 + bytes <= 16;
}

uint32_t address_window_mask(struct lowering *lowering, const struct value *value, const uint32_t *type,
                             uint32_t loaded)
{
    struct builder *builder = lowering->builder;
    struct offset offset = value->pointer.offset;
    uint32_t fit[4] = {0};

    for (uint32_t i = 0; i < type[3]; i++)
        fit[i] = address_window_test_range(builder, &offset, 4 * (i + 1), value->pointer.size);
    uint32_t conditions = builder_type(builder, WORDS(SpvOpTypeVector, builder_bool_type(builder), type[3]));
    uint32_t condition = emit_value(builder, SpvOpCompositeConstruct, conditions, fit, type[3]);
    uint32_t zeros = builder_constant(builder, WORDS(SpvOpConstantNull, type[1]));
    return emit_value(builder, SpvOpSelect, type[1], WORDS(condition, loaded, zeros));
}

/* Redirects the pointer to scratch memory unless the first `needed` bytes of the access are in its buffer. */
static void redirect(struct lowering *lowering, struct pointer *pointer, uint32_t bytes, uint32_t needed, bool writes)
{
    uint32_t fits = address_window_test_range(lowering->builder, &pointer->offset, needed, pointer->size);

    /* A constant offset that fits the scratch area is added after the choice, where it costs a GPU nothing. */
    if (pointer->offset.term_count || pointer->offset.constant > SHIM_SCRATCH_SIZE - bytes) {
        struct offset total = offset_from_id(offset_build(lowering->builder, &pointer->offset, 1));
        pointer->address = address_add_offset(lowering, pointer->address, &total);
        pointer->offset = (struct offset){0};
    }
    pointer->address = address_select(lowering, fits, pointer->address, scratch_address(lowering, writes));
}

static void redirect_unit(struct lowering *lowering, struct pointer *pointer, uint32_t unit)
{
    uint32_t within = pointer->offset.constant % unit;
    pointer->offset.constant -= within;
    redirect(lowering, pointer, unit, 1, false);
    pointer->offset.constant += within;
}

uint32_t address_window_clamp(struct lowering *lowering, struct pointer *pointer, uint32_t bytes)
{
    struct builder *builder = lowering->builder;
    uint32_t has_room = address_window_test_range(builder, &(struct offset){0}, bytes, pointer->size);
    uint32_t fits = address_window_test_range(builder, &pointer->offset, bytes, pointer->size);
    uint32_t start = offset_build(builder, &pointer->offset, 1);

    pointer->address = address_select(lowering, has_room, pointer->address, scratch_address(lowering, false));
    pointer->offset = offset_from_id(emit_uint_select(builder, fits, start, builder_uint(builder, 0)));
    return fits;
}

/* An address has no size to check against, so this asks whether any invocation is active. Lavapipe has no subgroup
 * operations in the other stages. There it catches what a loop that counts down leaves behind: a negative offset. */
static uint32_t test_activity(struct lowering *lowering, uint32_t offset)
{
    struct builder *builder = lowering->builder;
    uint32_t model = lowering->entry_point[1];
    if (model != SpvExecutionModelFragment && model != SpvExecutionModelGLCompute &&
        model != SpvExecutionModelTaskEXT && model != SpvExecutionModelMeshEXT)
        return emit_test(builder, SpvOpULessThanEqual, offset, builder_uint(builder, INT32_MAX));

    builder_require(builder, SpvCapabilityGroupNonUniformBallot);
    uint32_t yes = builder_constant(builder, WORDS(SpvOpConstantTrue, builder_bool_type(builder)));
    uint32_t ballot = emit_value(builder, SpvOpGroupNonUniformBallot, builder_uvec_type(builder, 4),
                                 WORDS(builder_uint(builder, SpvScopeSubgroup), yes));
    return emit_test(builder, SpvOpINotEqual, emit_uint_part(builder, ballot, 0), builder_uint(builder, 0));
}

static void guard_mapped_address(struct lowering *lowering, struct pointer *pointer)
{
    struct builder *builder = lowering->builder;
    uint32_t offset = offset_build(builder, &pointer->offset, 1);
    uint32_t is_active = test_activity(lowering, offset);

    pointer->address = address_select(lowering, is_active, pointer->address, scratch_address(lowering, false));
    pointer->offset = offset_from_id(emit_uint_select(builder, is_active, offset, builder_uint(builder, 0)));
}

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

static void protect(struct lowering *lowering, const struct value *value, struct pointer *pointer, uint32_t bytes,
                    bool writes)
{
    bool may_be_idle = lowering->guards_idle_blocks && !writes && lowering->builder->block != lowering->first_block;
    bool is_guarded = may_be_idle && value->flags & VALUE_MAPPED_ADDRESS && pointer->offset.term_count;
    uint32_t unit = value->flags & VALUE_MASKED ? 16 : shared_check_unit(lowering, value, bytes);

    if (is_guarded)
        guard_mapped_address(lowering, pointer);
    if (pointer->size && value->flags & VALUE_CHECKED) {
        if (unit && !is_guarded)
            redirect_unit(lowering, pointer, unit);
        else if (value->flags & VALUE_CLAMPED && !writes && pointer->offset.term_count)
            address_window_clamp(lowering, pointer, bytes);
        else
            redirect(lowering, pointer, bytes, bytes, writes);
    } else if (pointer->size && may_be_idle) {
        redirect(lowering, pointer, bytes, 1, false);
    } else if (pointer->offset.term_count && !is_guarded &&
               pointer->storage_class != SpvStorageClassPhysicalStorageBuffer) {
        start_from_neighbour(lowering, pointer);
    }
}

static uint32_t window_type(struct lowering *lowering, const uint32_t *type, uint32_t bytes, uint32_t start,
                            uint32_t access)
{
    struct builder *builder = lowering->builder;
    const uint32_t key[] = {MEMO_WINDOW_BLOCK, type[1], start, access};
    uint32_t known = builder_recall(builder, key, 4);
    if (known)
        return known;

    /* Without 64-bit integers the pointer comes from OpBitcast, which may not name a type that is only stored. */
    if (!lowering_has_feature(lowering, REWRITE_FEATURE_INT64))
        memory_require_arithmetic(lowering, type);
    /* Only a structure member can carry Coherent, Volatile or NonWritable for a physical pointer. */
    uint32_t block = window_block_type(builder, type[1], 0, bytes, start);
    builder_decorate_access(builder, block, 0, access);
    return builder_remember(builder, builder_pointer_type(builder, SpvStorageClassPhysicalStorageBuffer, block), key,
                            4);
}

uint32_t address_window_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type,
                                uint32_t access, enum window_use use)
{
    struct builder *builder = lowering->builder;
    struct pointer pointer = value->pointer;
    uint32_t bytes = layout_size(&lowering->layouts, type, (struct matrix_layout){0});
    const uint32_t *scalar = layout_is_vector(type) ? module_type(lowering->module, type[2]) : type;
    uint32_t index = 0, start = 0;

    if (use == WINDOW_READ || use == WINDOW_WRITE)
        protect(lowering, value, &pointer, bytes, use == WINDOW_WRITE);
    /* A constant that the access chain adds stays an offset in the instruction, and lets the driver merge neighbours.
     */
    if (pointer.offset.constant <= INT32_MAX) {
        index = pointer.offset.constant / bytes;
        start = pointer.offset.constant % bytes;
        start -= start % layout_size(&lowering->layouts, scalar, (struct matrix_layout){0});
        pointer.offset.constant -= index * bytes + start;
    }
    uint32_t address = address_add_offset(lowering, pointer.address, &pointer.offset);
    uint32_t window = address_to_pointer(lowering, address, window_type(lowering, type, bytes, start, access));
    names_inherit(builder, window, value->variable);
    uint32_t element_type = builder_pointer_type(builder, SpvStorageClassPhysicalStorageBuffer, type[1]);
    return emit_pure(builder, SpvOpAccessChain, element_type,
                     WORDS(window, builder_uint(builder, 0), builder_uint(builder, index)));
}

struct hoist address_window_hoist(struct lowering *lowering, const struct value *value, uint32_t bytes)
{
    struct builder *builder = lowering->builder;
    const struct pointer *pointer = &value->pointer;
    if (pointer->root->kind != ROOT_ADDRESS || value->flags & VALUE_VARYING || !value_never_changes(value) ||
        pointer->offset.term_count || pointer->offset.constant > INT32_MAX)
        return (struct hoist){0};

    /* Memory is mapped in larger units than any alignment, so the rest of an aligned unit can be read too. */
    uint32_t end = pointer->offset.constant + bytes, unit = pointer->alignment < 256 ? pointer->alignment : 256;
    uint32_t first = builder_recall(builder, WORDS(MEMO_FIRST_LOAD, pointer->address));
    if (!builder_follows(builder, first))
        first = builder_remember(builder, builder->block, WORDS(MEMO_FIRST_LOAD, pointer->address));
    uint32_t loaded = builder_recall(builder, WORDS(MEMO_LOADED_BYTES, pointer->address, first));
    if (first == builder->block && end > loaded)
        builder_remember(builder, (end + unit - 1) / unit * unit, WORDS(MEMO_LOADED_BYTES, pointer->address, first));

    uint32_t budget =
        lowering->target->quirks & REWRITE_QUIRK_PRELOADS_UNIFORMS ? MAX_PRELOADED_BYTES : MAX_HOISTED_BYTES;
    bool is_safe = end <= loaded || (value->flags & VALUE_CHECKED && pointer->size);
    if (first == builder->block || !is_safe || lowering->hoisted_bytes + bytes > budget)
        return (struct hoist){0};
    lowering->hoisted_bytes += bytes;
    return hoist_begin(builder, first);
}
