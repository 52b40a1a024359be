#include "shaders/translation.h"

#include "base/chain.h"
#include "shaders/dump.h"
#include "shaders/identifier.h"

void translation_init(struct translation *translation, struct device *device, struct workspace *workspace, bool heaps)
{
    *translation = (struct translation){.device = device, .workspace = workspace, .heaps = heaps};
}

VkResult translation_take_mappings(struct translation *translation, const void **chain, struct mappings *mappings)
{
    VkResult result =
        mappings_read(translation->device, translation->heaps ? *chain : NULL, translation->workspace, mappings);
    /* Unused YCbCr samplers count too, so that stages with the same mappings get the same layout. */
    for (uint32_t i = 0; i < mappings->count && result == VK_SUCCESS; i++) {
        if (mappings->items[i].embedded == REWRITE_EMBEDDED_YCBCR)
            result = ycbcr_samplers_add(translation->device, &translation->ycbcr_samplers, mappings->samplers[i]);
    }
    chain_remove(translation->workspace, chain, MAPPING_INFO_TYPE);
    return result == VK_SUCCESS ? workspace_get_result(translation->workspace) : result;
}

/* Returns room for `count` more used samplers. The list doubles, so that many stages take linear time. */
static struct embedded_sampler *translation_extend_used(struct translation *translation, uint32_t count)
{
    if (translation->used_count + count > translation->used_capacity) {
        uint32_t capacity = 2 * (translation->used_count + count);
        struct embedded_sampler *used = workspace_allocate(translation->workspace, capacity * sizeof(*used));
        if (!used)
            return NULL;
        if (translation->used)
            memcpy(used, translation->used, translation->used_count * sizeof(*used));
        translation->used = used;
        translation->used_capacity = capacity;
    }
    translation->used_count += count;
    return &translation->used[translation->used_count - count];
}

static VkResult translation_refuse_ycbcr_mix(const struct translation *translation)
{
    return DEVICE_FAIL(translation->device, VK_ERROR_UNKNOWN,
                       "the libraries and stages of a pipeline embed different YCbCr samplers: give the same YCbCr "
                       "mappings to all that have any");
}

VkResult translation_include(struct translation *translation, const struct embedding *embedding)
{
    if (!embedding)
        return VK_SUCCESS;
    if (embedding->count) {
        struct embedded_sampler *used = translation_extend_used(translation, embedding->count);
        if (!used)
            return VK_ERROR_OUT_OF_HOST_MEMORY;
        memcpy(used, embedding->samplers, embedding->count * sizeof(*used));
    }
    if (!embedding->ycbcr)
        return VK_SUCCESS;
    struct ycbcr_samplers *compiled = &translation->compiled_ycbcr;
    if (compiled->count && !ycbcr_samplers_equal(compiled, &embedding->ycbcr->samplers))
        return translation_refuse_ycbcr_mix(translation);
    VkShaderStageFlags stages = compiled->stages;
    *compiled = embedding->ycbcr->samplers;
    compiled->stages |= stages;
    return VK_SUCCESS;
}

VkResult translation_choose_layout(struct translation *translation, bool indirect)
{
    struct ycbcr_samplers *own = &translation->ycbcr_samplers;
    const struct ycbcr_samplers *compiled = &translation->compiled_ycbcr;
    /* Nothing would bind the YCbCr set when the GPU switches shaders. */
    if (indirect && (own->count || compiled->count))
        return DEVICE_FAIL(
            translation->device, VK_ERROR_UNKNOWN,
            "with emulated heaps, a shader that generated commands can bind cannot embed YCbCr samplers");
    if (!compiled->count)
        return VK_SUCCESS;
    /* What is already compiled has fixed the bindings. */
    for (uint32_t i = 0; i < own->count; i++) {
        if (ycbcr_samplers_find(compiled, own->items[i]) == compiled->count)
            return translation_refuse_ycbcr_mix(translation);
    }
    *own = *compiled;
    return VK_SUCCESS;
}

VkResult translation_create_embedding(const struct translation *translation, bool graphics_pipeline,
                                      struct embedding **embedding)
{
    struct ycbcr_samplers ycbcr = translation->ycbcr_samplers;
    if (!graphics_pipeline)
        ycbcr.stages = translation->device->backend->layout.stages;
    if (!ycbcr.stages)
        ycbcr.count = 0;
    return embedding_create(translation->device, translation->used, translation->used_count, &ycbcr,
                            translation->workspace->allocator, embedding);
}

/* ---- Robustness ---- */

/* Replaces the device's default with what it stands for. The other values are in order of strength. */
static VkPipelineRobustnessBufferBehavior robustness_resolve(const struct device *device,
                                                             VkPipelineRobustnessBufferBehavior behavior)
{
    if (behavior != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DEVICE_DEFAULT)
        return behavior;
    if (device->features & FEATURE(robustBufferAccess2))
        return VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2;
    return device->features & FEATURE(robustBufferAccess) ? VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS
                                                          : VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED;
}

void translation_adjust_robustness(const struct translation *translation, const void **chain)
{
    const struct device *device = translation->device;
    if (!translation->heaps || !device->backend->uniform_as_storage)
        return;
    VkPipelineRobustnessCreateInfo *info =
        chain_edit(translation->workspace, chain, VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO);
    if (info && robustness_resolve(device, info->uniformBuffers) > robustness_resolve(device, info->storageBuffers))
        info->storageBuffers = info->uniformBuffers;
}

static uint32_t robustness_get_checks(const struct device *device, const VkPipelineRobustnessCreateInfo *info)
{
    static const VkPipelineRobustnessCreateInfo defaults = {0};
    if (!info)
        info = &defaults;
    /* Direct mode was advertised, and with it whatever the driver checks unasked. */
    if (device->mode.fell_back)
        return REWRITE_CHECK_UNIFORM_BUFFERS | REWRITE_CHECK_UNIFORM_TEXEL_BUFFERS | REWRITE_CHECK_STORAGE_BUFFERS |
               REWRITE_CHECK_STORAGE_TEXEL_BUFFERS;
    uint32_t checks = 0;
    if (robustness_resolve(device, info->uniformBuffers) != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED)
        checks |= REWRITE_CHECK_UNIFORM_BUFFERS | REWRITE_CHECK_UNIFORM_TEXEL_BUFFERS;
    if (robustness_resolve(device, info->storageBuffers) != VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED)
        checks |= REWRITE_CHECK_STORAGE_BUFFERS | REWRITE_CHECK_STORAGE_TEXEL_BUFFERS;
    if (device->features & FEATURE(nullDescriptor))
        checks |= REWRITE_CHECK_UNIFORM_BUFFERS | REWRITE_CHECK_STORAGE_BUFFERS;
    return checks;
}

/* The checks for which robustBufferAccess2 does not say what a load outside its buffer gives. */
static uint32_t robustness_get_lenient_checks(const struct device *device, const VkPipelineRobustnessCreateInfo *info)
{
    const VkPipelineRobustnessBufferBehavior exact = VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2;
    VkPipelineRobustnessCreateInfo asked = info ? *info : (VkPipelineRobustnessCreateInfo){0};
    return (robustness_resolve(device, asked.uniformBuffers) == exact ? 0 : REWRITE_CHECK_UNIFORM_BUFFERS) |
           (robustness_resolve(device, asked.storageBuffers) == exact ? 0 : REWRITE_CHECK_STORAGE_BUFFERS);
}

/* ---- Rewriting ---- */

static void request_add_specializations(struct rewrite_request *request, const VkSpecializationInfo *info,
                                        struct workspace *workspace)
{
    struct rewrite_specialization *values =
        info ? workspace_allocate(workspace, info->mapEntryCount * sizeof(*values)) : NULL;
    for (uint32_t i = 0; values && i < info->mapEntryCount; i++) {
        const VkSpecializationMapEntry *entry = &info->pMapEntries[i];
        if (entry->offset > info->dataSize || entry->size > info->dataSize - entry->offset || entry->size == 0)
            continue;
        struct rewrite_specialization *value = &values[request->specialization_count++];
        value->constant_id = entry->constantID;
        memcpy(&value->value, (const char *)info->pData + entry->offset, MIN(entry->size, sizeof(value->value)));
    }
    request->specializations = values;
}

static void *rewriter_allocate(void *user_data, size_t size)
{
    const VkAllocationCallbacks *allocator = user_data;
    return allocator->pfnAllocation(allocator->pUserData, size, 2 * sizeof(void *), VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
}

static void rewriter_release(void *user_data, void *memory)
{
    host_free(user_data, memory);
}

static const char *stage_get_name(VkShaderStageFlagBits stage)
{
    static const char *const names[] = {
        "vertex",
        "tessellation control",
        "tessellation evaluation",
        "geometry",
        "fragment",
        "compute",
        "task",
        "mesh",
        "ray generation",
        "any-hit",
        "closest-hit",
        "miss",
        "intersection",
        "callable",
    };
    for (uint32_t i = 0; i < ARRAY_LENGTH(names); i++) {
        if (stage >> i & 1)
            return names[i];
    }
    return "unknown";
}

/* Nearly every entry point is "main", so the message gives all else that could tell which shader this is. */
static VkResult translation_refuse_shader(const struct translation *translation, const struct shader_source *source,
                                          const struct rewrite_request *request, const char *cause)
{
    char label[160] = "";
    const VkDebugUtilsObjectNameInfoEXT *name =
        chain_find(source->chain, VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT);
    if (name && name->pObjectName)
        snprintf(label, sizeof(label), "%.150s, ", name->pObjectName);
    else if (source->module)
        snprintf(label, sizeof(label), "VkShaderModule 0x%llx, ", (unsigned long long)HANDLE_KEY(source->module));
    return DEVICE_FAIL(translation->device, VK_ERROR_UNKNOWN,
                       "cannot translate the %s shader \"%s\" (%s%016llx in dump_dir): %s",
                       stage_get_name(source->stage), source->entry_point ? source->entry_point : "", label,
                       (unsigned long long)dump_get_name(request, translation->workspace->allocator), cause);
}

static struct rewrite_request translation_build_request(struct translation *translation,
                                                        const struct shader_source *source)
{
    const struct device *device = translation->device;
    const struct mappings *mappings = &source->mappings;
    for (uint32_t i = 0; i < mappings->count; i++) {
        if (mappings->items[i].embedded == REWRITE_EMBEDDED_YCBCR)
            mappings->items[i].embedded_index =
                ycbcr_samplers_find(&translation->ycbcr_samplers, mappings->samplers[i]);
    }
    bool uses_table = translation->heaps && !device->mode.direct_resources;
    struct rewrite_request request = {
        .words = source->code.words,
        .word_count = source->code.word_count,
        .entry_point = source->entry_point,
        .stage = source->stage,
        .use_heaps = translation->heaps,
        .checks = uses_table ? robustness_get_checks(device, source->robustness) : 0,
        .lenient_checks = uses_table ? robustness_get_lenient_checks(device, source->robustness) : 0,
        .mappings = mappings->items,
        .mapping_count = mappings->count,
        .mappings_used = workspace_allocate(translation->workspace, mappings->count * sizeof(bool)),
        .target = device->shaders->target,
    };
    /* Multiview forbids the Layer built-in, even as an input. */
    if (source->is_multiview)
        request.target.features &= ~(uint32_t)(REWRITE_FEATURE_GEOMETRY | REWRITE_FEATURE_VIEWPORT_INDEX_LAYER);
    request_add_specializations(&request, source->specialization, translation->workspace);
    if (translation->workspace->allocator)
        request.allocator =
            (struct rewrite_allocator){(void *)translation->workspace->allocator, rewriter_allocate, rewriter_release};
    return request;
}

/* Notes the embedded samplers that a shader relies on. With null for `used`, that is all of them. */
static VkResult translation_use_samplers(struct translation *translation, const struct mappings *mappings,
                                         const bool *used)
{
    for (uint32_t i = 0; i < mappings->count; i++) {
        if ((used && !used[i]) || mappings->items[i].embedded != REWRITE_EMBEDDED_SAMPLER)
            continue;
        struct embedded_sampler *entry = translation_extend_used(translation, 1);
        if (entry)
            *entry = (struct embedded_sampler){mappings->samplers[i], mappings->items[i].embedded_index};
    }
    return workspace_get_result(translation->workspace);
}

static bool request_samples_ycbcr(const struct rewrite_request *request)
{
    for (size_t i = 0; i < request->mapping_count; i++) {
        if (request->mappings_used[i] && request->mappings[i].embedded == REWRITE_EMBEDDED_YCBCR)
            return true;
    }
    return false;
}

VkResult translation_rewrite(struct translation *translation, const struct shader_source *source,
                             struct shader_code *output)
{
    struct device *device = translation->device;
    struct workspace *workspace = translation->workspace;
    if (translation->heaps && !(source->stage & device->backend->layout.stages))
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "shaders of stage 0x%x cannot use emulated heaps",
                           (unsigned)source->stage);
    struct rewrite_request request = translation_build_request(translation, source);
    if (workspace->failed)
        return VK_ERROR_OUT_OF_HOST_MEMORY;

    struct rewrite_result result;
    switch (dump_and_rewrite(device->physical->instance->settings.dump_dir, &request, &result, workspace->allocator,
                             device->log)) {
    case REWRITE_OK:
        output->words = workspace_copy(workspace, result.words, result.word_count * sizeof(uint32_t));
        output->word_count = result.word_count;
        host_free(workspace->allocator, result.words);
        break;
    case REWRITE_UNCHANGED:
        *output = source->code;
        break;
    case REWRITE_REFUSED:
        return translation_refuse_shader(translation, source, &request, result.message);
    default:
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    bool samples_ycbcr = request_samples_ycbcr(&request);
    if (samples_ycbcr)
        translation->ycbcr_samplers.stages |= source->stage;
    VkResult outcome = translation_use_samplers(translation, &source->mappings, request.mappings_used);
    if (outcome != VK_SUCCESS || !source->may_be_named)
        return outcome;
    return identifier_remember(device, &request, *output, samples_ycbcr, workspace->allocator);
}

VkResult translation_rename(struct translation *translation, const struct shader_source *source,
                            VkPipelineShaderStageModuleIdentifierCreateInfoEXT *name)
{
    struct workspace *workspace = translation->workspace;
    struct rewrite_request request = translation_build_request(translation, source);
    struct identifier_record *record = workspace_allocate(workspace, sizeof(*record));
    if (workspace->failed)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = identifier_recall(translation->device, &request, name, workspace->allocator, record);
    if (result != VK_SUCCESS)
        return result;
    name->identifierSize = record->identifier_size;
    name->pIdentifier = record->identifier;
    if (record->samples_ycbcr)
        translation->ycbcr_samplers.stages |= source->stage;
    return translation_use_samplers(translation, &source->mappings, NULL);
}
