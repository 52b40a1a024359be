/* The rewriter's entry points, and the list of its passes. */
#include "lowering/memory/push_data.h"
#include "lowering/memory/run_functions.h"
#include "lowering/passes/loop_values.h"
#include "lowering/passes/passes.h"
#include "spirv/constants.h"
#include "spirv/entry_point.h"
#include "spirv/hoisting.h"
#include "spirv/writer.h"

#include <stdlib.h>

struct rewrite_target rewrite_default_target(void)
{
    return (struct rewrite_target){
        .features = REWRITE_FEATURE_NONUNIFORM_INPUT_ATTACHMENTS * 2 - 1,
        .sampler_size = SHIM_TABLE_SAMPLER_SIZE,
        .image_size = SHIM_TABLE_IMAGE_SIZE,
        .buffer_size = SHIM_TABLE_BUFFER_SIZE,
        .input_attachments = REWRITE_INPUT_ATTACHMENTS_INDEXED,
        .push_constant_size = SHIM_PUSH_DATA_SIZE,
        .uniform_alignment = 16,
        .storage_alignment = 16,
        .max_uniform_range = 65536,
        .ycbcr_set = SHIM_SET_TABLE + 1,
        .ycbcr_slots = 16,
    };
}

uint32_t rewrite_module_usage(const uint32_t *words, size_t word_count)
{
    uint32_t usage = 0;
    if (word_count < SPIRV_HEADER_WORDS || words[0] != SpvMagicNumber)
        return 0;

    FOR_EACH_INSTRUCTION (instruction, words + SPIRV_HEADER_WORDS, words + word_count) {
        bool is_capability = opcode_of(instruction) == SpvOpCapability;
        if ((!is_capability && opcode_of(instruction) != SpvOpExtension) || length_of(instruction) < 2 ||
            length_of(instruction) > (size_t)(words + word_count - instruction))
            break;
        if (is_capability ? instruction[1] == SpvCapabilityDescriptorHeapEXT
                          : grammar_string_equals(instruction, 1, "SPV_EXT_descriptor_heap"))
            usage |= REWRITE_USES_HEAPS | REWRITE_USES_UNTYPED_POINTERS;
        if (is_capability ? instruction[1] == SpvCapabilityUntypedPointersKHR
                          : grammar_string_equals(instruction, 1, "SPV_KHR_untyped_pointers"))
            usage |= REWRITE_USES_UNTYPED_POINTERS;
    }
    return usage;
}

const uint32_t *rewrite_placeholder_module(size_t *word_count)
{
#define OP(name, length) ((uint32_t)(length) << SpvWordCountShift | (uint32_t)SpvOp##name)
    // clang-format off
    static const uint32_t words[] = {
        SpvMagicNumber, SPIRV_VERSION(1, 0), 0, 5, 0,
        OP(Capability, 2), SpvCapabilityShader,
        OP(MemoryModel, 3), SpvAddressingModelLogical, SpvMemoryModelGLSL450,
        OP(EntryPoint, 4), SpvExecutionModelGLCompute, 1, 'm',
        OP(ExecutionMode, 6), 1, SpvExecutionModeLocalSize, 1, 1, 1,
        OP(TypeVoid, 2), 2,
        OP(TypeFunction, 3), 3, 2,
        OP(Function, 5), 2, 1, SpvFunctionControlMaskNone, 3,
        OP(Label, 2), 4,
        OP(Return, 1),
        OP(FunctionEnd, 1),
    };
    // clang-format on
#undef OP
    *word_count = sizeof(words) / sizeof(words[0]);
    return words;
}

static bool is_power_of_two(uint32_t value)
{
    return value && !(value & (value - 1));
}

static void check_target(struct arena *arena, const struct rewrite_target *target)
{
    if (!is_power_of_two(target->sampler_size) || !is_power_of_two(target->image_size) ||
        !is_power_of_two(target->buffer_size) || !is_power_of_two(target->uniform_alignment) ||
        !is_power_of_two(target->storage_alignment) ||
        (target->uniform_check_alignment && !is_power_of_two(target->uniform_check_alignment)) ||
        (target->sampler_stride && !is_power_of_two(target->sampler_stride)) ||
        (target->input_attachment_stride && !is_power_of_two(target->input_attachment_stride)))
        refuse(arena, "the target's sizes and alignments must be powers of two");
    if (target->paired_buffer_stride && target->paired_buffer_stride != target->buffer_size / 2)
        refuse(arena, "the stride of paired buffer descriptors must be half the buffer size");
    if (target->push_constant_size != SHIM_MIN_PUSH_CONSTANT_SIZE &&
        target->push_constant_size != SHIM_PUSH_DATA_SIZE && target->push_constant_size != SHIM_TAIL_ADDRESS_OFFSET)
        refuse(arena, "the target's push constant size must be 120, 128 or 256");
    if (target->max_uniform_range < 16384 || target->ycbcr_slots > 1024)
        refuse(arena, "the target needs a uniform range of at least 16384, and at most 1024 YCbCr slots");
}

static void check_capabilities(const struct module *module, bool use_heaps)
{
    static const struct {
        SpvCapability capability;
        bool only_with_heaps;
        char extension[32];
    } unsupported[] = {
        {SpvCapabilityTensorsARM, true, "VK_ARM_tensors"},
        {SpvCapabilityTextureSampleWeightedQCOM, true, "VK_QCOM_image_processing"},
        {SpvCapabilityTextureBlockMatchQCOM, true, "VK_QCOM_image_processing"},
        {SpvCapabilityTextureBlockMatch2QCOM, true, "VK_QCOM_image_processing2"},
        {SpvCapabilityTileShadingQCOM, true, "VK_QCOM_tile_shading"},
        {SpvCapabilityRayTracingNV, true, "VK_NV_ray_tracing"},
        {SpvCapabilityBindlessTextureNV, true, "SPV_NV_bindless_texture"},
        {SpvCapabilityPushConstantBanksNV, false, "VK_NV_push_constant_bank"},
        {SpvCapabilityShader64BitIndexingEXT, false, "VK_EXT_shader_64bit_indexing"},
    };
    for (size_t i = 0; i < sizeof(unsupported) / sizeof(unsupported[0]); i++) {
        if ((use_heaps || !unsupported[i].only_with_heaps) && module_has_capability(module, unsupported[i].capability))
            refuse(module->arena, "the shader uses %s, which cannot be combined with emulated %s",
                   unsupported[i].extension, use_heaps ? "descriptor heaps" : "untyped pointers");
    }
}

static void run_passes(struct arena *arena, const struct rewrite_request *request)
{
    struct module module;
    struct builder *builder = arena_allocate(arena, sizeof(*builder));

    check_target(arena, &request->target);
    module_parse(&module, arena, request->words, request->word_count);
    check_capabilities(&module, request->use_heaps);
    module_read_decorations(&module);
    constants_evaluate(&module, request);
    builder_init(builder, &module);

    struct lowering lowering = {
        .request = request,
        .target = &request->target,
        .arena = arena,
        .module = &module,
        .builder = builder,
        .layouts = {&module, &request->target},
        .entry_point = entry_point_select(&module, request->entry_point, request->stage),
        .is_non_uniform_by_default = module_has_capability(&module, SpvCapabilityDescriptorHeapEXT),
    };
    lowering.may_be_non_uniform = lowering.is_non_uniform_by_default || module.all_access_flags & ACCESS_NON_UNIFORM;
    loops_find(&lowering.loops, &module);
    if (request->target.quirks &
        (REWRITE_QUIRK_GATHERS_UNIFORMS | REWRITE_QUIRK_GATHERS_DESCRIPTORS | REWRITE_QUIRK_READS_FIRST_LANE)) {
        lockstep_find(&lowering.lockstep, &module, lowering.entry_point[2]);
        lowering.has_full_quads = entry_point_has_full_quads(&module, lowering.entry_point);
    }
    origins_find(&lowering.origins, builder, lowering.entry_point);
    lower_declarations(&lowering);
    lower_functions(&lowering);
    lower_helpers(&lowering);
    run_functions_write(&lowering);
    hoist_finish(builder);
    push_data_declare_windows(&lowering);
    writer_write(builder, lowering.entry_point, arena->result);
}

/* Runs a job on the result so far, which it replaces unless it changes nothing. */
static enum rewrite_status run_on_result(arena_job *job, struct rewrite_request request, struct rewrite_result *result)
{
    struct rewrite_result next;
    request.words = result->words;
    request.word_count = result->word_count;
    enum rewrite_status status = arena_run(job, &request, &next);
    if (status == REWRITE_UNCHANGED)
        return REWRITE_OK;
    if (request.allocator.allocate)
        request.allocator.release(request.allocator.user_data, result->words);
    else
        free(result->words);
    *result = next;
    return status;
}

enum rewrite_status rewrite_module(const struct rewrite_request *request, struct rewrite_result *result)
{
    if (!request->use_heaps && !rewrite_module_usage(request->words, request->word_count)) {
        *result = (struct rewrite_result){0};
        return REWRITE_UNCHANGED;
    }
    enum rewrite_status status = arena_run(run_passes, request, result);
    if (status == REWRITE_OK && (request->target.quirks & REWRITE_QUIRK_LOSES_LOOP_VALUES))
        status = run_on_result(loop_values_keep, *request, result);
    return status;
}
