#include "lowering/memory/bounds.h"

#include "lowering/core/addresses.h"
#include "lowering/core/numbering.h"
#include "lowering/memory/window.h"

#include <stddef.h>

/* Of REWRITE_QUIRK_LOADS_BLOCKS. */
#define BLOCK_SIZE 64u

static uint32_t load_scratch_address(struct lowering *lowering, bool writes)
{
    uint32_t offset =
        writes ? offsetof(struct shim_root_record, sink_address) : offsetof(struct shim_root_record, zero_address);
    return window_load_record(lowering, offset, address_type(lowering));
}

void bounds_save_zero_address(struct lowering *lowering)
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
static uint32_t build_offset_limit(struct builder *builder, uint32_t size, uint32_t bytes, uint32_t alignment)
{
    if (bytes == 1)
        return size;
    if (alignment % bytes == 0)
        return emit_uint(builder, SpvOpBitwiseAnd, size, builder_uint(builder, 0 - bytes));
    uint32_t last = builder_uint(builder, bytes - 1);
    uint32_t has_room = emit_test(builder, SpvOpULessThan, last, size);
    return emit_uint(builder, SpvOpISub, emit_uint_select(builder, has_room, size, last), last);
}

uint32_t bounds_test_range(struct builder *builder, const struct offset *offset, uint32_t bytes, uint32_t size)
{
    if (!offset->term_count && offset->constant <= UINT32_MAX - bytes)
        return emit_test(builder, SpvOpULessThanEqual, builder_uint(builder, offset->constant + bytes), size);
    uint32_t start = offset_build(builder, offset, 1);
    return emit_test(builder, SpvOpULessThan, start,
                     build_offset_limit(builder, size, bytes, offset_alignment(offset)));
}

uint32_t bounds_build_room(struct builder *builder, const struct offset *offset, uint32_t size)
{
    uint32_t start = offset_build(builder, offset, 1);
    uint32_t is_inside = emit_test(builder, SpvOpULessThan, start, size);
    return emit_uint(builder, SpvOpISub, emit_uint_select(builder, is_inside, size, start), start);
}

/* robustBufferAccess2 may round a uniform range up. Within one such unit, the first byte decides for all. Plain
 * robustness has no such leave, and the unit may reach past the buffer's memory. */
static uint32_t rounding_unit(const struct lowering *lowering, const struct value *value)
{
    uint32_t unit = value->flags & VALUE_CLAMPED ? 0 : lowering->target->uniform_check_alignment;
    unit = unit < value->pointer.alignment ? unit : value->pointer.alignment;
    return unit < 16 && lowering->target->quirks & REWRITE_QUIRK_WHOLE_UNIFORM_VECTORS ? 16 : unit;
}

/* The part of that unit in which the access is known to lie, or 0 if it may cross one. */
static uint32_t shared_check_unit(const struct lowering *lowering, const struct value *value, uint32_t bytes)
{
    const struct offset *offset = &value->pointer.offset;
    uint32_t unit = rounding_unit(lowering, value);
    unit = unit < offset_term_alignment(offset) ? unit : offset_term_alignment(offset);
    return value->flags & VALUE_CONSTANT && unit >= 16 && offset->constant % unit + bytes <= unit ? unit : 0;
}

bool bounds_checks_components(const struct lowering *lowering, const struct value *value, const uint32_t *type,
                              bool writes)
{
    if (value->flags & VALUE_CONSTANT && lowering->target->quirks & REWRITE_QUIRK_WHOLE_UNIFORM_VECTORS)
        return false;
    return value->pointer.root->kind == ROOT_ADDRESS && value->flags & VALUE_CHECKED && value->pointer.size &&
           (writes || !(value->flags & VALUE_CLAMPED)) &&
           !shared_check_unit(lowering, value, layout_size(&lowering->layouts, type, (struct matrix_layout){0}));
}

bool bounds_can_mask_components(const struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    const struct pointer *pointer = &value->pointer;
    return opcode_of(type) == SpvOpTypeVector && layout_is_made_of_words(&lowering->layouts, type) &&
           pointer->alignment >= 16 && offset_term_alignment(&pointer->offset) >= 16 &&
           pointer->offset.constant % 16 + 4 * type[3] <= 16;
}

static bool will_be_constant(struct lowering *lowering, const struct offset *offset)
{
    return !offset->term_count || numbering_of_counted_index(lowering, offset).unknown;
}

bool bounds_prefers_mask(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    const struct pointer *pointer = &value->pointer;
    const struct rewrite_target *target = lowering->target;
    if (opcode_of(type) == SpvOpTypeVector && bounds_checks_components(lowering, value, type, false))
        return true;
    return target->quirks & REWRITE_QUIRK_LOADS_BLOCKS && target->max_uniform_range <= INT32_MAX &&
           pointer->root->kind == ROOT_ADDRESS && pointer->size && value->flags & VALUE_CHECKED &&
           pointer->alignment >= BLOCK_SIZE && rounding_unit(lowering, value) < BLOCK_SIZE &&
           layout_is_made_of_words(&lowering->layouts, type) &&
           shared_check_unit(lowering, value, 4 * layout_component_count(type)) &&
           will_be_constant(lowering, &pointer->offset);
}

/* The offset, rounded down to a multiple of the unit, which is a power of two. */
static uint32_t build_unit_start(struct builder *builder, const struct offset *offset, uint32_t unit)
{
    if (!offset->term_count)
        return builder_uint(builder, offset->constant & (0 - unit));
    return emit_uint(builder, SpvOpBitwiseAnd, offset_build(builder, offset, 1), builder_uint(builder, 0 - unit));
}

/* With arithmetic, since a choice would keep Intel's compiler from starting the loads early. */
static uint32_t mask_unit(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t loaded)
{
    struct builder *builder = lowering->builder;
    const struct pointer *pointer = &value->pointer;
    uint32_t unit = rounding_unit(lowering, value);
    if (!pointer->offset.term_count && pointer->offset.constant % BLOCK_SIZE < unit)
        return loaded;

    uint32_t excess = emit_uint(builder, SpvOpISub, build_unit_start(builder, &pointer->offset, unit), pointer->size);
    uint32_t mask = emit_uint(builder, SpvOpShiftRightArithmetic, excess, builder_uint(builder, 31));
    uint32_t bits_type = builder->uint_type;
    if (opcode_of(type) == SpvOpTypeVector) {
        bits_type = builder_uvec_type(builder, type[3]);
        mask = emit_value(builder, SpvOpCompositeConstruct, bits_type, (uint32_t[]){mask, mask, mask, mask}, type[3]);
    }
    uint32_t bits = emit_bitcast(builder, bits_type, type[1], loaded);
    return emit_bitcast(builder, type[1], bits_type,
                        emit_value(builder, SpvOpBitwiseAnd, bits_type, WORDS(bits, mask)));
}

/* If the first word is outside, all came from scratch memory. So it needs no mask, and the difference may wrap. */
static uint32_t mask_components(struct builder *builder, const struct pointer *pointer, const uint32_t *type,
                                uint32_t loaded)
{
    uint32_t room = emit_uint(builder, SpvOpISub, pointer->size, offset_build(builder, &pointer->offset, 1));
    uint32_t fit[4] = {builder_constant(builder, WORDS(SpvOpConstantTrue, builder_bool_type(builder)))};

    for (uint32_t i = 1; i < type[3]; i++)
        fit[i] = emit_test(builder, SpvOpULessThanEqual, builder_uint(builder, 4 * (i + 1)), room);
    uint32_t conditions = builder_type(builder, WORDS(SpvOpTypeVector, builder_bool_type(builder), type[3]));
    uint32_t condition = emit_value(builder, SpvOpCompositeConstruct, conditions, fit, type[3]);
    uint32_t zeros = builder_constant(builder, WORDS(SpvOpConstantNull, type[1]));
    return emit_value(builder, SpvOpSelect, type[1], WORDS(condition, loaded, zeros));
}

uint32_t bounds_mask(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t loaded)
{
    if (shared_check_unit(lowering, value, 4 * layout_component_count(type)))
        return mask_unit(lowering, value, type, loaded);
    return opcode_of(type) == SpvOpTypeVector ? mask_components(lowering->builder, &value->pointer, type, loaded)
                                              : loaded;
}

static void zero_offset_unless(struct lowering *lowering, uint32_t condition, struct offset *offset)
{
    struct builder *builder = lowering->builder;
    bool keeps_index = lowering->target->quirks & REWRITE_QUIRK_PREFERS_INDICES && offset->term_count;
    *offset = offset_collapse(builder, offset, keeps_index ? offset_alignment(offset) : 1);
    offset->terms[0].id = emit_uint_select(builder, condition, offset->terms[0].id, builder_uint(builder, 0));
}

/* Redirects the pointer to scratch memory unless the first `needed` bytes of the access are in its buffer. */
static void redirect(struct lowering *lowering, struct pointer *pointer, uint32_t bytes, uint32_t needed, bool writes)
{
    uint32_t fits = bounds_test_range(lowering->builder, &pointer->offset, needed, pointer->size);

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

/* Longer than redirect_unit, but where the offset turns into a constant, all of a unit comes to share one choice. */
static void redirect_counted_unit(struct lowering *lowering, struct pointer *pointer, uint32_t unit)
{
    struct builder *builder = lowering->builder;
    uint32_t fits =
        emit_test(builder, SpvOpULessThan, build_unit_start(builder, &pointer->offset, unit), pointer->size);
    struct offset far = offset_from_id(build_unit_start(builder, &pointer->offset, SHIM_SCRATCH_SIZE));
    uint32_t scale = offset_alignment(&pointer->offset) < unit ? offset_alignment(&pointer->offset) : unit;

    uint32_t page = address_add_offset(lowering, pointer->address, &far);
    pointer->address = address_select(lowering, fits, page, scratch_address(lowering, false));
    pointer->offset = offset_collapse(builder, &pointer->offset, scale);
    pointer->offset.terms[0].id = emit_uint(builder, SpvOpBitwiseAnd, pointer->offset.terms[0].id,
                                            builder_uint(builder, SHIM_SCRATCH_SIZE / scale - 1));
}

static void redirect_uniform(struct lowering *lowering, const struct value *value, struct pointer *pointer,
                             uint32_t known_unit)
{
    uint32_t widest = value->flags & VALUE_MASKED ? BLOCK_SIZE : rounding_unit(lowering, value);
    if (widest <= known_unit || !will_be_constant(lowering, &pointer->offset))
        redirect_unit(lowering, pointer, known_unit);
    else if (pointer->offset.term_count)
        redirect_counted_unit(lowering, pointer, widest);
    else
        redirect_unit(lowering, pointer, widest);
}

uint32_t bounds_clamp(struct lowering *lowering, struct pointer *pointer, uint32_t bytes)
{
    struct builder *builder = lowering->builder;
    uint32_t has_room = bounds_test_range(builder, &(struct offset){0}, bytes, pointer->size);
    uint32_t fits = bounds_test_range(builder, &pointer->offset, bytes, pointer->size);

    pointer->address = address_select(lowering, has_room, pointer->address, scratch_address(lowering, false));
    zero_offset_unless(lowering, fits, &pointer->offset);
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

bool bounds_protect(struct lowering *lowering, const struct value *value, struct pointer *pointer, uint32_t bytes,
                    bool writes)
{
    bool may_be_idle = lowering->guards_idle_blocks && !writes && lowering->builder->block != lowering->first_block;
    bool is_guarded = may_be_idle && value->flags & VALUE_MAPPED_ADDRESS && pointer->offset.term_count;
    bool is_checked = pointer->size && value->flags & VALUE_CHECKED;
    uint32_t unit = is_checked && !is_guarded ? shared_check_unit(lowering, value, bytes) : 0;

    if (is_guarded)
        guard_mapped_address(lowering, pointer);
    if (unit)
        redirect_uniform(lowering, value, pointer, unit);
    else if (is_checked && value->flags & VALUE_MASKED)
        redirect(lowering, pointer, bytes, 4, false);
    else if (is_checked && value->flags & VALUE_CLAMPED && !writes && pointer->offset.term_count)
        bounds_clamp(lowering, pointer, bytes);
    else if (is_checked)
        redirect(lowering, pointer, bytes, bytes, writes);
    else if (pointer->size && may_be_idle)
        redirect(lowering, pointer, bytes, 1, false);
    else
        return is_guarded;
    return true;
}
