#include "lowering/passes/input_attachments.h"

#include "lowering/core/built_ins.h"
#include "lowering/memory/window.h"
#include "lowering/passes/images.h"
#include "lowering/passes/outlining.h"
#include "lowering/passes/packing.h"

/* ---- Fetching from the descriptor ---- */

/* Outside multiview the view is 0. Inside it, drivers give a layer of either 0 or the view. */
static uint32_t build_layer(struct lowering *lowering)
{
    struct builder *builder = lowering->builder;
    uint32_t layer = builder_uint(builder, 0);
    bool by_extension = lowering_has_feature(lowering, REWRITE_FEATURE_VIEWPORT_INDEX_LAYER);
    if (by_extension || lowering_has_feature(lowering, REWRITE_FEATURE_GEOMETRY)) {
        builder_require(builder, by_extension ? SpvCapabilityShaderViewportIndexLayerEXT : SpvCapabilityGeometry);
        layer = built_in_load(lowering, SpvBuiltInLayer, builder->uint_type);
    }
    if (!lowering_has_feature(lowering, REWRITE_FEATURE_MULTIVIEW))
        return layer;
    builder_require(builder, SpvCapabilityMultiView);
    return emit_uint(builder, SpvOpBitwiseOr, layer, built_in_load(lowering, SpvBuiltInViewIndex, builder->uint_type));
}

static uint32_t build_coordinate(struct lowering *lowering)
{
    struct builder *builder = lowering->builder;
    uint32_t float_type = builder_type(builder, WORDS(SpvOpTypeFloat, 32));
    uint32_t position =
        built_in_load(lowering, SpvBuiltInFragCoord, builder_type(builder, WORDS(SpvOpTypeVector, float_type, 4)));
    uint32_t parts[3];
    for (uint32_t i = 0; i < 2; i++) {
        uint32_t part = emit_value(builder, SpvOpCompositeExtract, float_type, WORDS(position, i));
        parts[i] = emit_value(builder, SpvOpConvertFToU, builder->uint_type, WORDS(part));
    }
    parts[2] = build_layer(lowering);
    return emit_value(builder, SpvOpCompositeConstruct, builder_uvec_type(builder, 3), parts, 3);
}

/* The sample of a multisampled read. Its operand follows those of the lower bits, which a read cannot have. */
static uint32_t find_sample(struct lowering *lowering, const uint32_t *read)
{
    const uint32_t lower_bits = SpvImageOperandsSampleMask - 1;
    if (length_of(read) < 7 || (read[5] & (SpvImageOperandsSampleMask | lower_bits)) != SpvImageOperandsSampleMask)
        refuse(lowering->arena, "malformed module: the multisampled read %%%u needs a sample and nothing before it",
               read[2]);
    return read[6];
}

static void fetch(struct lowering *lowering, const uint32_t *read, const struct value *value, const uint32_t *type,
                  uint32_t result)
{
    bool is_multisampled = type[6];
    const uint32_t texture[] = {first_word(SpvOpTypeImage, 9), 0, type[2], SpvDim2D, 0, 1, type[6], 1,
                                SpvImageFormatUnknown};
    uint32_t coordinate = build_coordinate(lowering);
    uint32_t image = image_build_object(lowering, value, texture);
    uint32_t operands =
        length_of(read) > 5 ? read[5] & (SpvImageOperandsSignExtendMask | SpvImageOperandsZeroExtendMask) : 0;
    operands |= is_multisampled ? SpvImageOperandsSampleMask : SpvImageOperandsLodMask;
    uint32_t sample_or_level = is_multisampled ? find_sample(lowering, read) : builder_uint(lowering->builder, 0);
    emit(lowering->builder, SpvOpImageFetch, WORDS(read[1], result, image, coordinate, operands, sample_or_level));
}

/* ---- Reading an attachment of the render pass ---- */

/* A case of the switch is an attachment's code, plus this for its stencil aspect. Code 0 fetches. */
#define STENCIL_CASE SHIM_ATTACHMENT_CODES

/* Returns 0 if the target has no binding for that case. */
static uint32_t declare_attachment(struct lowering *lowering, const uint32_t *type, uint32_t chosen)
{
    uint32_t code = chosen % SHIM_ATTACHMENT_CODES, count = lowering->target->attachment_bindings;
    uint32_t position = shim_attachment_position(code, chosen >= STENCIL_CASE, count);
    uint32_t index_plus_1 = code - SHIM_ATTACHMENT_UNINDEXED;
    if (!count)
        return image_declare_attachment(lowering, type, SHIM_SET_TABLE, SHIM_TABLE_INPUT_ATTACHMENTS, index_plus_1);
    if (position >= count)
        return 0;
    return image_declare_attachment(lowering, type, SHIM_SET_ROOT, SHIM_ROOT_BINDING_COUNT + position, index_plus_1);
}

static uint32_t build_case(struct lowering *lowering, uint32_t code, bool may_be_stencil)
{
    struct builder *builder = lowering->builder;
    uint32_t zero = builder_uint(builder, 0);
    uint32_t bit = emit_uint(builder, SpvOpShiftLeftLogical, builder_uint(builder, 1), code);
    uint32_t bound =
        window_load_record(lowering, offsetof(struct shim_root_record, bound_attachments), builder->uint_type);
    uint32_t is_bound = emit_test(builder, SpvOpINotEqual, emit_uint(builder, SpvOpBitwiseAnd, bound, bit), zero);
    uint32_t chosen = emit_uint_select(builder, is_bound, code, zero);
    if (!may_be_stencil)
        return chosen;
    uint32_t stencil =
        window_load_record(lowering, offsetof(struct shim_root_record, stencil_attachments), builder->uint_type);
    uint32_t is_stencil = emit_test(builder, SpvOpINotEqual, emit_uint(builder, SpvOpBitwiseAnd, stencil, bit), zero);
    uint32_t stencil_case = emit_uint(builder, SpvOpIAdd, code, builder_uint(builder, STENCIL_CASE));
    return emit_uint_select(builder, is_stencil, stencil_case, chosen);
}

static void read_attachment(struct lowering *lowering, const uint32_t *read, const uint32_t *type, uint32_t variable,
                            uint32_t result)
{
    struct builder *builder = lowering->builder;
    uint32_t image = emit_value(builder, SpvOpLoad, image_real_type(lowering, type), WORDS(variable));
    uint32_t origin = builder_constant(builder, WORDS(SpvOpConstantNull, builder_uvec_type(builder, 2)));
    uint32_t *copy = builder_copy(builder, &builder->code, read);
    copy[2] = result;
    copy[3] = image;
    copy[4] = origin;
}

/* Whether an index names an attachment or a read-only image is known only when drawing. `codes` are those that the
 * handle can have, or 0 for all that the shader uses with its type. */
static void write_switch(struct lowering *lowering, const uint32_t *read, uint32_t codes)
{
    struct builder *builder = lowering->builder;
    const uint32_t *type = module_type_of(lowering->module, read[3]);
    struct value value = value_get_handle(lowering, read[3]);
    bool may_be_stencil = opcode_of(module_type(lowering->module, type[2])) == SpvOpTypeInt;
    if (!codes)
        codes = lowering->attachment_codes[may_be_stencil][type[6] != 0];

    uint32_t merge = module_new_id(lowering->module);
    uint32_t operands[2 + 4 * SHIM_ATTACHMENT_CODES] = {
        build_case(lowering, value.handle.attachment_code, may_be_stencil), module_new_id(lowering->module)};
    uint32_t count = 2;
    for (uint32_t chosen = 1; chosen < (may_be_stencil ? 2 : 1) * SHIM_ATTACHMENT_CODES; chosen++) {
        if (codes >> chosen % SHIM_ATTACHMENT_CODES & 1 && declare_attachment(lowering, type, chosen)) {
            operands[count++] = chosen;
            operands[count++] = module_new_id(lowering->module);
        }
    }
    emit(builder, SpvOpSelectionMerge, WORDS(merge, SpvSelectionControlMaskNone));
    emit(builder, SpvOpSwitch, operands, count);
    for (uint32_t i = 0; i < count; i += 2) {
        uint32_t result = module_new_id(lowering->module);
        emit_label(builder, operands[i + 1]);
        if (i == 0)
            fetch(lowering, read, &value, type, result);
        else
            read_attachment(lowering, read, type, declare_attachment(lowering, type, operands[i]), result);
        emit(builder, SpvOpReturnValue, WORDS(result));
    }
    emit_label(builder, merge);
    emit(builder, SpvOpUnreachable, NULL, 0);
}

bool lower_input_attachment_use(struct lowering *lowering, const uint32_t *instruction, uint32_t position,
                                const uint32_t *type)
{
    enum rewrite_input_attachments route = lowering->target->input_attachments;
    if (!type_is_input_attachment(type) ||
        (route != REWRITE_INPUT_ATTACHMENTS_FETCHED && route != REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS))
        return false;
    if (opcode_of(instruction) != SpvOpImageRead || position != 3 || length_of(instruction) < 5)
        refuse(lowering->arena, "on this driver the input attachment %%%u can be used by OpImageRead alone",
               instruction[position]);

    struct value value = value_get_handle(lowering, instruction[3]);
    if (route == REWRITE_INPUT_ATTACHMENTS_FETCHED)
        fetch(lowering, instruction, &value, type, instruction[2]);
    else
        helper_outline(lowering, instruction, write_switch, value.handle.attachment_codes);
    return true;
}
