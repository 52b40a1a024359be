#include "lowering/passes/images.h"

#include "lowering/passes/first_lane.h"
#include "lowering/passes/input_attachments.h"
#include "lowering/passes/outlining.h"
#include "lowering/passes/packing.h"
#include "lowering/passes/passes.h"
#include "lowering/resources/bindings.h"
#include "lowering/resources/descriptors.h"
#include "spirv/names.h"

#include <string.h>

#define IMAGE_TYPE_WORDS 9u

struct descriptor_kind {
    enum shim_table_binding table_binding;
    SpvCapability dynamic_indexing;
    SpvCapability non_uniform_indexing;
};

static struct descriptor_kind kind_of(const uint32_t *type)
{
    bool is_image = opcode_of(type) == SpvOpTypeImage;
    bool is_storage = is_image && type[7] == 2;

    if (is_image && type[3] == SpvDimSubpassData)
        return (struct descriptor_kind){SHIM_TABLE_INPUT_ATTACHMENTS, SpvCapabilityInputAttachmentArrayDynamicIndexing,
                                        SpvCapabilityInputAttachmentArrayNonUniformIndexing};
    if (is_storage && type[3] == SpvDimBuffer)
        return (struct descriptor_kind){SHIM_TABLE_STORAGE_TEXEL_BUFFERS,
                                        SpvCapabilityStorageTexelBufferArrayDynamicIndexing,
                                        SpvCapabilityStorageTexelBufferArrayNonUniformIndexing};
    if (is_image && type[3] == SpvDimBuffer)
        return (struct descriptor_kind){SHIM_TABLE_UNIFORM_TEXEL_BUFFERS,
                                        SpvCapabilityUniformTexelBufferArrayDynamicIndexing,
                                        SpvCapabilityUniformTexelBufferArrayNonUniformIndexing};
    if (is_storage)
        return (struct descriptor_kind){SHIM_TABLE_STORAGE_IMAGES, SpvCapabilityStorageImageArrayDynamicIndexing,
                                        SpvCapabilityStorageImageArrayNonUniformIndexing};
    return (struct descriptor_kind){is_image ? SHIM_TABLE_SAMPLED_IMAGES : SHIM_TABLE_SAMPLERS,
                                    SpvCapabilitySampledImageArrayDynamicIndexing,
                                    SpvCapabilitySampledImageArrayNonUniformIndexing};
}

uint32_t image_real_type(struct lowering *lowering, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    if (opcode_of(type) == SpvOpTypeSampler)
        return builder_type(builder, WORDS(SpvOpTypeSampler));
    if (opcode_of(type) == SpvOpTypeSampledImage)
        return builder_type(
            builder, WORDS(SpvOpTypeSampledImage, image_real_type(lowering, module_type(lowering->module, type[2]))));

    uint32_t words[IMAGE_TYPE_WORDS - 1];
    memcpy(words, type + 1, sizeof(words));
    words[0] = SpvOpTypeImage;
    return builder_type(builder, words, IMAGE_TYPE_WORDS - 1);
}

#define NOT_AN_ARRAY UINT32_MAX

/* A variable of the output. It is its own key in the builder's memo. */
struct image_variable {
    uint32_t memo_key;
    uint32_t type;
    uint32_t set;
    uint32_t binding;
    uint32_t length; /* 0 for a run-time array */
    uint32_t access;
    uint32_t input_attachment;
};

static uint32_t declare(struct builder *builder, struct image_variable wanted)
{
    uint32_t key[sizeof(wanted) / sizeof(uint32_t)];
    wanted.memo_key = MEMO_IMAGE_VARIABLE;
    memcpy(key, &wanted, sizeof(key));
    uint32_t variable = builder_recall(builder, key, sizeof(key) / sizeof(key[0]));
    if (variable)
        return variable;

    uint32_t type = wanted.type;
    if (!wanted.length) {
        builder_require(builder, SpvCapabilityRuntimeDescriptorArray);
        type = builder_type(builder, WORDS(SpvOpTypeRuntimeArray, type));
    } else if (wanted.length != NOT_AN_ARRAY) {
        type = builder_type(builder, WORDS(SpvOpTypeArray, type, builder_uint(builder, wanted.length)));
    }
    variable = builder_bound_variable(builder, SpvStorageClassUniformConstant, type, wanted.set, wanted.binding);
    builder_decorate_access(builder, variable, NO_MEMBER, wanted.access);
    if (wanted.access & DECORATED_ALIASED)
        builder_decorate(builder, WORDS(variable, SpvDecorationAliased));
    if (wanted.input_attachment)
        builder_decorate(builder, WORDS(variable, SpvDecorationInputAttachmentIndex, wanted.input_attachment - 1));
    return builder_remember(builder, variable, key, sizeof(key) / sizeof(key[0]));
}

uint32_t image_declare_attachment(struct lowering *lowering, const uint32_t *type, uint32_t set, uint32_t binding,
                                  uint32_t index_plus_1)
{
    return declare(lowering->builder, (struct image_variable){.type = image_real_type(lowering, type),
                                                              .set = set,
                                                              .binding = binding,
                                                              .length = NOT_AN_ARRAY,
                                                              .input_attachment = index_plus_1});
}

static uint32_t mark_uniformity(struct builder *builder, uint32_t id, const struct value *value)
{
    builder_decorate_access(builder, id, NO_MEMBER, value->flags & ACCESS_NON_UNIFORM);
    return id;
}

static uint32_t build_element_pointer(struct builder *builder, struct image_variable variable, uint32_t index)
{
    uint32_t array = declare(builder, variable);
    uint32_t type = builder_pointer_type(builder, SpvStorageClassUniformConstant, variable.type);
    return emit_value(builder, SpvOpAccessChain, type, WORDS(array, index));
}

static void check_input_attachment(const struct lowering *lowering, const struct value *value)
{
    enum rewrite_input_attachments support = lowering->target->input_attachments;
    if (support == REWRITE_INPUT_ATTACHMENTS_UNSUPPORTED)
        refuse(lowering->arena,
               "input attachments need shaderInputAttachmentArrayDynamicIndexing, which the device lacks");
    if (support == REWRITE_INPUT_ATTACHMENTS_BY_DECORATION && !value->handle.input_attachment)
        refuse(lowering->arena, "this driver cannot index input attachments: each needs a variable with an "
                                "InputAttachmentIndex, used directly and with constant indices");
    if (support == REWRITE_INPUT_ATTACHMENTS_INDEXED && value->flags & ACCESS_NON_UNIFORM &&
        !lowering_has_feature(lowering, REWRITE_FEATURE_NONUNIFORM_INPUT_ATTACHMENTS))
        refuse(lowering->arena, "an input attachment is chosen non-uniformly, which needs "
                                "shaderInputAttachmentArrayNonUniformIndexing; the device lacks it");
}

/* An array of input attachments must have an InputAttachmentIndex, though only the descriptor counts where they are
 * indexed. That of a variable of the same type is valid in the pipeline. Returns it plus 1, or 0. */
static uint32_t borrow_attachment_index(struct lowering *lowering, const uint32_t *type)
{
    const struct module *module = lowering->module;
    uint32_t borrowed = 0;
    FOR_EACH_INSTRUCTION (instruction, module->globals, module->functions) {
        builder_spend(lowering->builder, 1);
        if (opcode_of(instruction) != SpvOpVariable)
            continue;
        const struct decorations *decorations = module_decorations(module, instruction[2]);
        const uint32_t *pointer = module_pointer_type(module, instruction[2]);
        if (decorations_have(decorations, NUMBER_INPUT_ATTACHMENT) && opcode_of(pointer) == SpvOpTypePointer &&
            layout_innermost(module, module_type(module, pointer[3])) == type &&
            (!borrowed || module_id_is(module, instruction[2], ID_IN_INTERFACE)))
            borrowed = decorations->numbers[NUMBER_INPUT_ATTACHMENT] + 1;
    }
    return borrowed;
}

/* Each type and each set of flags has its own variable over the same descriptors, so all of them alias. */
static uint32_t storage_access(const struct value *value)
{
    uint32_t access = DECORATED_ALIASED | (value->flags & (ACCESS_COHERENT | ACCESS_VOLATILE));
    if (value_is_read_only(value))
        access |= ACCESS_NON_WRITABLE;
    if (!(value->flags & VALUE_READ))
        access |= ACCESS_NON_READABLE;
    return access;
}

/* A pointer to the image or sampler in the array that holds it. */
static uint32_t build_pointer(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    const struct rewrite_target *target = lowering->target;
    const struct handle *handle = &value->handle;
    struct descriptor_kind kind = kind_of(type);
    struct image_variable variable = {
        .type = image_real_type(lowering, type), .set = SHIM_SET_TABLE, .binding = kind.table_binding};
    uint32_t index = kind.table_binding == SHIM_TABLE_SAMPLERS ? handle->sampler : handle->image;
    uint32_t direct_set = target->direct_resources ? SHIM_SET_DIRECT_IMAGES : 0;

    if (kind.table_binding == SHIM_TABLE_SAMPLERS) {
        direct_set = target->direct_samplers && handle->variant == VARIANT_PLAIN ? SHIM_SET_DIRECT_SAMPLERS : 0;
    } else if (kind.table_binding == SHIM_TABLE_INPUT_ATTACHMENTS) {
        check_input_attachment(lowering, value);
        variable.input_attachment = handle->input_attachment;
        if (target->input_attachments == REWRITE_INPUT_ATTACHMENTS_BY_DECORATION) {
            variable.length = NOT_AN_ARRAY;
            return declare(builder, variable);
        }
        if (!variable.input_attachment)
            variable.input_attachment = borrow_attachment_index(lowering, type);
        direct_set = direct_set ? SHIM_SET_DIRECT_INPUT_ATTACHMENTS : 0;
        /* A constant index would read as a distance from the InputAttachmentIndex. This one only picks a descriptor. */
        if (direct_set && index)
            index = emit_uint(builder, SpvOpIAdd, index, builder_uint(builder, 0));
    } else if (type[7] == 2) {
        variable.access = storage_access(value);
    }
    if (direct_set) {
        variable.set = direct_set;
        variable.binding = 0;
    }
    if (!index)
        refuse(lowering->arena, "malformed module: an image or sampler is used as the wrong type");
    /* One driver warns of Vulkan 1.0's capabilities for dynamic indexing, which compilers do not declare. */
    if (!(target->quirks & REWRITE_QUIRK_READS_FIRST_LANE) || kind.dynamic_indexing >= SpvCapabilityShaderNonUniform)
        builder_require(builder, kind.dynamic_indexing);
    if (value->flags & ACCESS_NON_UNIFORM)
        builder_require(builder, kind.non_uniform_indexing);
    else
        index = first_lane_spread_index(lowering, index);
    uint32_t pointer = build_element_pointer(builder, variable, index);
    names_inherit(builder, declare(builder, variable), value->variable);
    names_inherit(builder, pointer, value->variable);
    return mark_uniformity(builder, pointer, value);
}

static uint32_t load(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    uint32_t pointer = build_pointer(lowering, value, type);
    return mark_uniformity(lowering->builder,
                           emit_value(lowering->builder, SpvOpLoad, image_real_type(lowering, type), WORDS(pointer)),
                           value);
}

static uint32_t load_ycbcr(struct lowering *lowering, uint32_t variant, const uint32_t *type)
{
    struct builder *builder = lowering->builder;
    uint32_t slots = lowering->target->ycbcr_slots;
    bool wants_image = opcode_of(type) == SpvOpTypeImage;
    uint32_t wanted_type = image_real_type(lowering, type);
    struct image_variable variable = {
        .type = wants_image ? builder_type(builder, WORDS(SpvOpTypeSampledImage, wanted_type)) : wanted_type,
        .set = lowering->target->ycbcr_set,
        .binding = (variant - VARIANT_FIRST_YCBCR) / slots,
        .length = slots,
    };
    uint32_t pointer =
        build_element_pointer(builder, variable, builder_uint(builder, (variant - VARIANT_FIRST_YCBCR) % slots));
    uint32_t combined = emit_value(builder, SpvOpLoad, variable.type, WORDS(pointer));
    return wants_image ? emit_value(builder, SpvOpImage, wanted_type, WORDS(combined)) : combined;
}

uint32_t image_build_object(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    static const uint32_t sampler_type[] = {2u << SpvWordCountShift | SpvOpTypeSampler, 0};

    if (value->handle.variant >= VARIANT_FIRST_YCBCR)
        return load_ycbcr(lowering, value->handle.variant, type);
    if (opcode_of(type) != SpvOpTypeSampledImage)
        return load(lowering, value, type);

    if (value->flags & ACCESS_NON_UNIFORM)
        builder_require(lowering->builder, SpvCapabilitySampledImageArrayNonUniformIndexing);
    /* One driver looks for NonUniform on each half, and not on the pair. */
    bool may_unmark = !(lowering->target->quirks & REWRITE_QUIRK_READS_FIRST_LANE);
    struct value sampler = *value;
    if (value->handle.sampler_variable)
        sampler.variable = value->handle.sampler_variable;
    if (may_unmark && value->handle.has_uniform_sampler)
        sampler.flags &= ~(uint32_t)ACCESS_NON_UNIFORM;
    struct value image = *value;
    if (may_unmark && value->handle.has_uniform_image)
        image.flags &= ~(uint32_t)ACCESS_NON_UNIFORM;
    uint32_t image_object = load(lowering, &image, module_type(lowering->module, type[2]));
    uint32_t sampler_object = load(lowering, &sampler, sampler_type);
    uint32_t combined = emit_value(lowering->builder, SpvOpSampledImage, image_real_type(lowering, type),
                                   WORDS(image_object, sampler_object));
    return mark_uniformity(lowering->builder, combined, value);
}

/* Moves a coordinate into the wide view. One that fails the check goes where the driver's own check fails too, since
 * only the driver knows what such a read returns for the format. */
static uint32_t build_texel_index(struct lowering *lowering, const struct handle *handle, const uint32_t *image_type,
                                  uint32_t coordinate)
{
    struct builder *builder = lowering->builder;
    const uint32_t *type = module_type_of(lowering->module, coordinate);
    uint32_t check = image_type[7] == 2 ? REWRITE_CHECK_STORAGE_TEXEL_BUFFERS : REWRITE_CHECK_UNIFORM_TEXEL_BUFFERS;

    if (opcode_of(type) == SpvOpTypeVector) {
        uint32_t vector = coordinate;
        coordinate = value_new_local(lowering, type[2]);
        emit(builder, SpvOpCompositeExtract, WORDS(type[2], coordinate, vector, 0));
    }
    uint32_t element = value_as_uint(lowering, coordinate);
    uint32_t index = emit_uint(builder, SpvOpIAdd, element, handle->first_element);
    if (!(lowering->request->checks & check))
        return index;
    uint32_t in_bounds = emit_test(builder, SpvOpULessThan, element, handle->element_count);
    return emit_uint_select(builder, in_bounds, index, builder_uint(builder, INT32_MAX));
}

/* Not only loops do: a merge block may stand before the blocks that lead to it. */
static bool branches_before(const struct module *module, const uint32_t *instruction, const uint32_t *place)
{
    SpvOp opcode = opcode_of(instruction);
    if (opcode != SpvOpBranch && opcode != SpvOpBranchConditional && opcode != SpvOpSwitch)
        return false;
    for (uint32_t i = 1; i < length_of(instruction); i++) {
        const uint32_t *label = module_defined_by(module, instruction[i], SpvOpLabel);
        if (label && label < place)
            return true;
    }
    return false;
}

/* Whether no other use of an image can run after this one. */
static bool is_last_image_use(const struct lowering *lowering, const uint32_t *use)
{
    const struct module *module = lowering->module;
    if (lowering->function != lowering->entry_point[2] || grammar_shape(opcode_of(use)).result_position != 2 ||
        module_id(module, use[2])->definition != use)
        return false;
    for (const uint32_t *next = use + length_of(use); opcode_of(next) != SpvOpFunctionEnd; next += length_of(next)) {
        SpvOp opcode = opcode_of(next);
        if (opcode == SpvOpFunctionCall || !grammar_shape(opcode).is_known || branches_before(module, next, use) ||
            strstr(grammar_name(opcode), "Image") || strstr(grammar_name(opcode), "Atomic"))
            return false;
    }
    return true;
}

static bool use_spoils_set_address(const struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    return lowering->target->quirks & REWRITE_QUIRK_LOSES_SET_ADDRESSES && value->flags & ACCESS_NON_UNIFORM &&
           lowering->entry_point[1] == SpvExecutionModelFragment && value->handle.variant < VARIANT_FIRST_YCBCR &&
           !type_is_input_attachment(type) && !lowering->is_aside;
}

void lower_image_use(struct lowering *lowering, const uint32_t *instruction, uint32_t position)
{
    struct builder *builder = lowering->builder;
    const uint32_t *type = module_type_of(lowering->module, instruction[position]);
    struct value value = value_get_handle(lowering, instruction[position]);
    bool is_texel_buffer = value.handle.first_element && opcode_of(type) == SpvOpTypeImage;

    if (lower_input_attachment_use(lowering, instruction, position, type))
        return;
    if (use_spoils_set_address(lowering, &value, type) && !is_last_image_use(lowering, instruction)) {
        helper_dispatch_aside(lowering, instruction, position, &value, type);
        return;
    }
    if (value.handle.variant_id) {
        helper_dispatch(lowering, instruction, position, &value, type);
        return;
    }
    if (is_texel_buffer && opcode_of(instruction) == SpvOpImageQuerySize) {
        SpvOp conversion = instruction[1] == builder->uint_type ? SpvOpCopyObject : SpvOpBitcast;
        emit(builder, conversion, WORDS(instruction[1], instruction[2], value.handle.element_count));
        return;
    }

    if (first_lane_lower_query(lowering, instruction, &value, type))
        return;

    /* Whatever else takes a texel buffer has its coordinate next. */
    bool has_coordinate = is_texel_buffer && position + 1 < length_of(instruction);
    uint32_t index = has_coordinate ? build_texel_index(lowering, &value.handle, type, instruction[position + 1]) : 0;
    uint32_t object = image_build_object(lowering, &value, type);
    uint32_t *copy = builder_copy(builder, &builder->code, instruction);
    copy[position] = object;
    if (has_coordinate)
        copy[position + 1] = index;
}

bool lower_sampled_image(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_lowered(lowering, instruction[2]))
        return false;

    struct value combined = value_get_handle(lowering, instruction[3]);
    struct value sampler = value_get_handle(lowering, instruction[4]);
    /* Some compilers mark only the result as non-uniform. */
    bool is_marked = (module_decorations(lowering->module, instruction[2])->flags & ACCESS_NON_UNIFORM) != 0;
    combined.handle.has_uniform_image =
        !(combined.flags & (is_marked ? VALUE_VARYING : 0) || combined.flags & ACCESS_NON_UNIFORM);
    combined.handle.has_uniform_sampler =
        !(sampler.flags & (is_marked ? VALUE_VARYING : 0) || sampler.flags & ACCESS_NON_UNIFORM);
    combined.flags |= sampler.flags & (ACCESS_NON_UNIFORM | VALUE_VARYING);
    /* Both loops contain this block, so the inner one has the higher number. */
    if (sampler.uniform_in_loop > combined.uniform_in_loop)
        combined.uniform_in_loop = sampler.uniform_in_loop;
    if (combined.uniform_in_loop)
        combined.handle.has_uniform_image = combined.handle.has_uniform_sampler = false;
    combined.handle.sampler = sampler.handle.sampler;
    combined.handle.sampler_variable = sampler.variable;
    combined.handle.variant = sampler.handle.variant;
    combined.handle.variant_id = sampler.handle.variant_id;
    combined.handle.ycbcr_binding = 0;
    value_set(lowering, instruction[2], &combined);
    return true;
}

bool lower_image_of_sampled_image(struct lowering *lowering, const uint32_t *instruction)
{
    if (!value_is_lowered(lowering, instruction[2]))
        return false;
    struct value image = value_get_handle(lowering, instruction[3]);
    value_set(lowering, instruction[2], &image);
    return true;
}

static const uint32_t *texel_pointer_image_type(const struct lowering *lowering, const uint32_t *instruction,
                                                const struct value *value)
{
    const uint32_t *type = NULL;
    if (opcode_of(instruction) == SpvOpUntypedImageTexelPointerEXT)
        type = module_type(lowering->module, instruction[3]);
    else if (opcode_of(module_pointer_type(lowering->module, instruction[3])) == SpvOpTypePointer)
        type = module_type(lowering->module, module_pointer_type(lowering->module, instruction[3])[3]);
    else if (value && !value->is_handle && value->pointer.root)
        type = value->pointer.root->element_type;
    if (!type || opcode_of(type) != SpvOpTypeImage)
        refuse(lowering->arena, "the image type of the texel pointer %%%u is unknown", instruction[2]);
    return type;
}

bool lower_texel_pointer(struct lowering *lowering, const uint32_t *instruction)
{
    struct builder *builder = lowering->builder;
    uint32_t position = opcode_of(instruction) == SpvOpUntypedImageTexelPointerEXT ? 4 : 3;
    uint32_t image = instruction[position];
    uint32_t coordinate = instruction[position + 1];
    bool is_lowered = value_is_lowered(lowering, image);
    struct value value = is_lowered ? value_get(lowering, image) : (struct value){0};
    const uint32_t *type = texel_pointer_image_type(lowering, instruction, is_lowered ? &value : NULL);

    if (is_lowered && !lowering->request->use_heaps) {
        image = binding_typed_pointer(lowering, &value);
    } else if (is_lowered) {
        if (!value.is_handle && !value.pointer.root) {
            /* A helper cannot return a texel pointer, but it can return the image. */
            uint32_t loaded = value_new_local(lowering, type[1]);
            lower_instruction(lowering, (const uint32_t[]){first_word(SpvOpLoad, 4), type[1], loaded, image});
            value = value_get_handle(lowering, loaded);
        } else if (!value.is_handle) {
            value = binding_load_handle(lowering, &value, type);
        }
        uint32_t marks = module_decorations(lowering->module, instruction[2])->flags & ACCESS_NON_UNIFORM;
        value.flags |= marks | VALUE_READ | VALUE_WRITTEN;
        image = build_pointer(lowering, &value, type);
        if (value.handle.first_element)
            coordinate = build_texel_index(lowering, &value.handle, type, coordinate);
        if (!marks)
            mark_uniformity(builder, instruction[2], &value);
    }

    uint32_t result_type = instruction[1];
    if (opcode_of(module_type(lowering->module, result_type)) != SpvOpTypePointer)
        result_type = builder_pointer_type(builder, SpvStorageClassImage, type[2]);
    module_edit_id(lowering->module, instruction[2])->type = result_type;
    emit(builder, SpvOpImageTexelPointer,
         WORDS(result_type, instruction[2], image, coordinate, instruction[position + 2]));
    return true;
}
