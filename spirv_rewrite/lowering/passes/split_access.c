#include "lowering/passes/split_access.h"

#include "lowering/core/addresses.h"
#include "lowering/core/narrow_types.h"
#include "lowering/memory/bounds.h"
#include "lowering/memory/early_loads.h"
#include "lowering/memory/push_data.h"
#include "lowering/memory/runs.h"
#include "lowering/memory/window.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/pointers.h"
#include "lowering/resources/bindings.h"
#include "lowering/resources/descriptors.h"

#include <GLSL.std.450.h>

SpvScope memory_widest_scope(const struct lowering *lowering)
{
    return module_has_capability(lowering->module, SpvCapabilityVulkanMemoryModel) ? SpvScopeQueueFamily
                                                                                   : SpvScopeDevice;
}

static uint32_t load_from_window(struct lowering *lowering, const struct value *value, const uint32_t *type,
                                 const struct memory_operands *operands)
{
    if (runs_take(lowering, value, type, operands, false))
        return runs_load(lowering, value, type, operands);

    struct value source = *value;
    struct hoist hoist = {0};
    if (bounds_prefers_mask(lowering, value, type))
        source.flags |= VALUE_MASKED;
    if (!(operands->mask & ~(uint32_t)SpvMemoryAccessAlignedMask))
        hoist = early_load_begin(lowering, &source, layout_size(&lowering->layouts, type, value->pointer.matrix));
    uint32_t loaded = window_load(lowering, &source, type, *operands);
    hoist_end(lowering->builder, hoist);
    return loaded;
}

static void store_to_window(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                            const struct memory_operands *operands)
{
    if (runs_take(lowering, value, type, operands, true)) {
        runs_store(lowering, value, type, object, operands);
        return;
    }
    runs_close(lowering);
    window_store(lowering, value, type, object, *operands);
}

/* A vector whose components need a bounds check each, and get it neither in a run nor from a mask, is split. */
static bool moves_whole(const struct lowering *lowering, const struct value *value, const uint32_t *type,
                        const struct memory_operands *operands, bool is_store)
{
    return window_fits(lowering, value, type) &&
           (opcode_of(type) != SpvOpTypeVector || !bounds_checks_components(lowering, value, type, is_store) ||
            runs_take(lowering, value, type, operands, is_store) ||
            (!is_store && bounds_can_mask_components(lowering, value, type)));
}

/* Moves the pointer back to the start of its word, and returns the id of the bit position that it had in it. */
static uint32_t align_to_word(struct builder *builder, struct offset *offset)
{
    if (offset_term_alignment(offset) >= 4) {
        uint32_t shift = offset->constant % 4 * 8;
        offset->constant &= ~3u;
        return builder_uint(builder, shift);
    }
    uint32_t byte = emit_uint(builder, SpvOpBitwiseAnd, offset_build(builder, offset, 1), builder_uint(builder, 3));
    *offset = offset_collapse(builder, offset, 4);
    return emit_uint(builder, SpvOpIMul, byte, builder_uint(builder, 8));
}

static uint32_t load_word(struct lowering *lowering, const struct value *value, const struct memory_operands *operands)
{
    if (window_supports_width(lowering, value->pointer.root, 4))
        return load_from_window(lowering, value, memory_unsigned_type(lowering, 4), operands);
    return push_data_load_word(lowering, value);
}

static uint32_t narrow_from_bits(struct lowering *lowering, const uint32_t *type, uint32_t bits)
{
    struct builder *builder = lowering->builder;
    if (opcode_of(type) == SpvOpTypeInt) {
        /* The input may have declared the type for a storage class that it no longer uses. */
        if (memory_has_arithmetic(lowering, type))
            memory_require_arithmetic(lowering, type);
        return memory_convert_width(lowering, type, bits);
    }
    if (memory_has_arithmetic(lowering, type)) {
        uint32_t word = builder_type(builder, WORDS(SpvOpTypeVector, type[1], 32 / type[2]));
        memory_require_arithmetic(lowering, type);
        return emit_value(builder, SpvOpCompositeExtract, type[1],
                          WORDS(emit_value(builder, SpvOpBitcast, word, WORDS(bits)), 0));
    }
    uint32_t wide = memory_widened_type(lowering, type)[1];
    uint32_t pair = emit_value(builder, SpvOpExtInst, builder_type(builder, WORDS(SpvOpTypeVector, wide, 2)),
                               WORDS(builder_glsl_set(builder), GLSLstd450UnpackHalf2x16, bits));
    return memory_convert_width(lowering, type, emit_value(builder, SpvOpCompositeExtract, wide, WORDS(pair, 0)));
}

/* For memory that has no window of the scalar's width. */
static uint32_t load_through_words(struct lowering *lowering, struct value value, const uint32_t *type,
                                   const struct memory_operands *operands)
{
    struct builder *builder = lowering->builder;
    uint32_t size = layout_size(&lowering->layouts, type, value.pointer.matrix);

    if (size < 4) {
        uint32_t shift = align_to_word(builder, &value.pointer.offset);
        uint32_t bits = emit_uint(builder, SpvOpShiftRightLogical, load_word(lowering, &value, operands), shift);
        return narrow_from_bits(lowering, type, bits);
    }
    if (size == 4 && opcode_of(type) == SpvOpTypeFloat && value.pointer.root->kind == ROOT_PUSH_DATA)
        return emit_bitcast(builder, type[1], builder->uint_type, push_data_load_float_bits(lowering, &value));
    uint32_t low = load_word(lowering, &value, operands);
    if (opcode_of(type) == SpvOpTypeBool)
        return emit_test(builder, SpvOpINotEqual, low, builder_uint(builder, 0));
    if (size == 4)
        return emit_bitcast(builder, type[1], builder->uint_type, low);
    value.pointer.offset.constant += 4;
    uint32_t high = load_word(lowering, &value, operands);
    if (type_is_pointer(type))
        return address_to_pointer(lowering, address_from_halves(lowering, low, high), type[1]);
    uint32_t pair = emit_value(builder, SpvOpCompositeConstruct, builder_uvec_type(builder, 2), WORDS(low, high));
    return emit_value(builder, SpvOpBitcast, type[1], WORDS(pair));
}

/* Other invocations may write the rest of the word, so the update is atomic. */
static void store_part_of_word(struct lowering *lowering, struct value value, const uint32_t *type, uint32_t object)
{
    struct builder *builder = lowering->builder;
    uint32_t size = layout_size(&lowering->layouts, type, value.pointer.matrix);
    uint32_t shift = align_to_word(builder, &value.pointer.offset);

    memory_require_arithmetic(lowering, type);
    uint32_t bits = emit_bitcast(builder, memory_unsigned_type(lowering, size)[1], type[1], object);
    bits = emit_value(builder, SpvOpUConvert, builder->uint_type, WORDS(bits));
    bits = emit_uint(builder, SpvOpShiftLeftLogical, bits, shift);
    uint32_t mask = emit_uint(builder, SpvOpShiftLeftLogical, builder_uint(builder, size == 1 ? 0xff : 0xffff), shift);
    uint32_t keep = emit_value(builder, SpvOpNot, builder->uint_type, WORDS(mask));

    SpvScope widest = memory_widest_scope(lowering);
    uint32_t scope = builder_uint(builder, value.pointer.root->kind == ROOT_WORKGROUP ? SpvScopeWorkgroup : widest);
    uint32_t relaxed = builder_uint(builder, SpvMemorySemanticsMaskNone);
    runs_close(lowering);
    uint32_t word = window_pointer(lowering, &value, memory_unsigned_type(lowering, 4), WINDOW_WRITE);
    emit_value(builder, SpvOpAtomicAnd, builder->uint_type, WORDS(word, scope, relaxed, keep));
    emit_value(builder, SpvOpAtomicOr, builder->uint_type, WORDS(word, scope, relaxed, bits));
}

static void store_through_words(struct lowering *lowering, const struct value *value, const uint32_t *type,
                                uint32_t object, const struct memory_operands *operands)
{
    struct builder *builder = lowering->builder;

    if (!window_supports_width(lowering, value->pointer.root, 4) || type_is_opaque(type) ||
        opcode_of(type) == SpvOpTypeBufferEXT)
        refuse(lowering->arena, "the shader writes to push data, a shader record or a descriptor");
    if (opcode_of(type) == SpvOpTypeBool) {
        uint32_t one = builder_uint(builder, 1);
        uint32_t word = emit_uint_select(builder, object, one, builder_uint(builder, 0));
        store_to_window(lowering, value, memory_unsigned_type(lowering, 4), word, operands);
    } else if (type_is_pointer(type)) {
        const uint32_t *as_address = module_type(lowering->module, address_type(lowering));
        memory_store(lowering, value, as_address, address_from_pointer(lowering, object), operands);
    } else if (layout_size(&lowering->layouts, type, value->pointer.matrix) == 8) {
        const uint32_t *pair = module_type(lowering->module, builder_uvec_type(builder, 2));
        memory_store(lowering, value, pair, emit_bitcast(builder, pair[1], type[1], object), operands);
    } else {
        store_part_of_word(lowering, *value, type, object);
    }
}

static uint32_t count_parts(struct lowering *lowering, const uint32_t *type)
{
    uint32_t count = layout_part_count(lowering->module, type);
    if (count > MAX_INSTRUCTION_WORDS - 3)
        refuse(lowering->arena, "type %%%u is accessed as a whole, but passes the limit of %u parts", type[1],
               MAX_INSTRUCTION_WORDS - 3);
    if (opcode_of(type) == SpvOpTypeMatrix)
        memory_require_arithmetic(lowering, module_type(lowering->module, type[2]));
    return count;
}

/* The type to assemble a composite in, or take it apart in. */
static const uint32_t *working_type(struct lowering *lowering, const uint32_t *type)
{
    if (opcode_of(type) == SpvOpTypeVector && !memory_has_arithmetic(lowering, type))
        return memory_widened_type(lowering, type);
    if (layout_is_vector(type))
        memory_require_arithmetic(lowering, type);
    return type;
}

/* An image, sampler or acceleration structure as an object of the output that has that type. */
static uint32_t load_opaque(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    if (!lowering->request->use_heaps)
        return emit_value(lowering->builder, SpvOpLoad, type[1], WORDS(binding_typed_pointer(lowering, value)));

    struct value handle = binding_load_handle(lowering, value, type);
    if (opcode_of(type) == SpvOpTypeAccelerationStructureKHR)
        return descriptor_build_acceleration_structure(lowering, &handle, type[1]);
    return value_pack_as(lowering, &handle, type);
}

static uint32_t load_parts(struct lowering *lowering, const struct value *value, const uint32_t *type,
                           const struct memory_operands *operands)
{
    uint32_t count = count_parts(lowering, type);
    /* Mesa crashes on an OpCompositeConstruct without parts. */
    if (!count)
        return builder_constant(lowering->builder, WORDS(SpvOpConstantNull, type[1]));

    const uint32_t *working = working_type(lowering, type);
    uint32_t few_parts[4];
    uint32_t *parts = count <= 4 ? few_parts : arena_allocate(lowering->arena, count * sizeof(*parts));
    for (uint32_t i = 0; i < count; i++) {
        struct value part = *value;
        const uint32_t *part_type = pointer_select_part(lowering, &part, type, i);
        parts[i] = memory_load(lowering, &part, part_type, operands);
        if (working != type)
            parts[i] = memory_convert_width(lowering, module_type(lowering->module, working[2]), parts[i]);
    }
    uint32_t composite = emit_value(lowering->builder, SpvOpCompositeConstruct, working[1], parts, count);
    return working == type ? composite : memory_convert_width(lowering, type, composite);
}

uint32_t memory_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                     const struct memory_operands *operands)
{
    if (type_is_opaque(type))
        return load_opaque(lowering, value, type);
    if (opcode_of(type) == SpvOpTypeBufferEXT || (value->pointer.root->kind == ROOT_BINDING && !layout_is_array(type)))
        refuse(lowering->arena, "malformed module: a descriptor is loaded as type %%%u", type[1]);
    if (moves_whole(lowering, value, type, operands, false))
        return load_from_window(lowering, value, type, operands);
    if (!layout_is_composite(type))
        return load_through_words(lowering, *value, type, operands);

    return load_parts(lowering, value, type, operands);
}

static uint32_t apply_rounding(struct lowering *lowering, const struct pointer *pointer, const uint32_t *type,
                               uint32_t object)
{
    if (!pointer->rounded)
        return object;
    uint32_t mode = module_decorations(lowering->module, pointer->rounded)->numbers[NUMBER_ROUNDING_MODE];
    uint32_t narrow = emit_value(lowering->builder, SpvOpFConvert, type[1], WORDS(object));
    builder_decorate(lowering->builder, WORDS(narrow, SpvDecorationFPRoundingMode, mode));
    return narrow;
}

static void store_parts(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                        const struct memory_operands *operands)
{
    const struct module *module = lowering->module;
    uint32_t count = count_parts(lowering, type);
    uint32_t rounded = value->pointer.rounded;
    const uint32_t *working =
        rounded ? module_type_of(module, module_id(module, rounded)->definition[3]) : working_type(lowering, type);

    if (working != type && opcode_of(working) != SpvOpTypeVector)
        refuse(lowering->arena, "malformed module: %%%u converts a value of another shape", rounded);
    if (working != type && !rounded)
        object = memory_convert_width(lowering, working, object);
    for (uint32_t i = 0; i < count; i++) {
        struct value part = *value;
        const uint32_t *part_type = pointer_select_part(lowering, &part, type, i);
        uint32_t piece = emit_value(lowering->builder, SpvOpCompositeExtract,
                                    working == type ? part_type[1] : working[2], WORDS(object, i));
        if (working != type && !rounded)
            piece = memory_convert_width(lowering, part_type, piece);
        memory_store(lowering, &part, part_type, piece, operands);
    }
}

void memory_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                  const struct memory_operands *operands)
{
    if (moves_whole(lowering, value, type, operands, true)) {
        store_to_window(lowering, value, type, apply_rounding(lowering, &value->pointer, type, object), operands);
    } else if (layout_is_composite(type)) {
        store_parts(lowering, value, type, object, operands);
    } else if (value->pointer.rounded) {
        refuse(lowering->arena, "%%%u is rounded for a 16-bit store, which the device lacks for this kind of memory",
               value->pointer.rounded);
    } else {
        store_through_words(lowering, value, type, object, operands);
    }
}
