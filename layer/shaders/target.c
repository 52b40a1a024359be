#include "shaders/target.h"

#include "backend/backend.h"
#include "base/object_key.h"
#include "gpu/quirks.h"
#include "shaders/shaders.h"

/* Stored binaries stay valid from release to release. Raise this only if sets, bindings, descriptor formats or the
 * root record change, so that code compiled earlier would read the wrong bytes. */
#define SHADER_INTERFACE_VERSION 1u

static const struct {
    uint64_t feature;
    enum rewrite_feature bit;
} useful_features[] = {
    {FEATURE(shaderInt8), REWRITE_FEATURE_INT8},
    {FEATURE(shaderInt16), REWRITE_FEATURE_INT16},
    {FEATURE(shaderInt64), REWRITE_FEATURE_INT64},
    {FEATURE(shaderFloat16), REWRITE_FEATURE_FLOAT16},
    {FEATURE(storageBuffer8BitAccess), REWRITE_FEATURE_STORAGE_8BIT},
    {FEATURE(storageBuffer16BitAccess), REWRITE_FEATURE_STORAGE_16BIT},
    {FEATURE(uniformAndStorageBuffer8BitAccess), REWRITE_FEATURE_UNIFORM_8BIT},
    {FEATURE(uniformAndStorageBuffer16BitAccess), REWRITE_FEATURE_UNIFORM_16BIT},
    {FEATURE(workgroupMemoryExplicitLayout8BitAccess), REWRITE_FEATURE_WORKGROUP_8BIT},
    {FEATURE(workgroupMemoryExplicitLayout16BitAccess), REWRITE_FEATURE_WORKGROUP_16BIT},
    {FEATURE(shaderInputAttachmentArrayNonUniformIndexing), REWRITE_FEATURE_NONUNIFORM_INPUT_ATTACHMENTS},
};

static const struct {
    enum quirk quirk;
    enum rewrite_quirk bit;
} shader_quirks[] = {
    {QUIRK_MISREADS_PUSH_COLORS, REWRITE_QUIRK_MISREADS_PUSH_COLORS},
    {QUIRK_LOSES_SET_ADDRESSES, REWRITE_QUIRK_LOSES_SET_ADDRESSES},
    {QUIRK_PRELOADS_UNIFORMS, REWRITE_QUIRK_PRELOADS_UNIFORMS},
    {QUIRK_ALWAYS_CHECKS_BUFFERS, REWRITE_QUIRK_ALWAYS_CHECKS_BUFFERS},
    {QUIRK_CHECKS_IN_CODE, REWRITE_QUIRK_CHECKS_IN_CODE},
    {QUIRK_LOADS_BLOCKS, REWRITE_QUIRK_LOADS_BLOCKS},
    {QUIRK_READS_FIRST_LANE, REWRITE_QUIRK_READS_FIRST_LANE},
    {QUIRK_LOSES_LOOP_VALUES, REWRITE_QUIRK_LOSES_LOOP_VALUES},
    {QUIRK_CRASHES_ON_POINTER_CASTS, REWRITE_QUIRK_CRASHES_ON_POINTER_CASTS},
    {QUIRK_CRASHES_ON_DEBUG_INFO, REWRITE_QUIRK_CRASHES_ON_DEBUG_INFO},
    {QUIRK_WHOLE_UNIFORM_VECTORS, REWRITE_QUIRK_WHOLE_UNIFORM_VECTORS},
    {QUIRK_GATHERS_UNIFORMS, REWRITE_QUIRK_GATHERS_UNIFORMS},
    {QUIRK_PREFERS_INDICES, REWRITE_QUIRK_PREFERS_INDICES},
    {QUIRK_GATHERS_DESCRIPTORS, REWRITE_QUIRK_GATHERS_DESCRIPTORS},
    {QUIRK_GATHERS_COMPONENTS, REWRITE_QUIRK_GATHERS_COMPONENTS},
};

uint64_t target_get_useful_features(void)
{
    uint64_t set = 0;
    for (uint32_t i = 0; i < ARRAY_LENGTH(useful_features); i++)
        set |= useful_features[i].feature;
    return set;
}

void target_describe(const struct device *device, struct rewrite_target *target)
{
    const VkPhysicalDeviceLimits *limits = &device->driver->properties.limits;
    *target = rewrite_default_target();
    target->features = 0;
    for (uint32_t i = 0; i < ARRAY_LENGTH(useful_features); i++) {
        if (device->features & useful_features[i].feature)
            target->features |= useful_features[i].bit;
    }
    for (uint32_t i = 0; i < ARRAY_LENGTH(shader_quirks); i++) {
        if (quirk_applies(device->driver, shader_quirks[i].quirk))
            target->quirks |= shader_quirks[i].bit;
    }
    target->uniform_check_alignment = device->driver->uniform_check_alignment;
    target->uniform_alignment = (uint32_t)limits->minUniformBufferOffsetAlignment;
    target->storage_alignment = (uint32_t)limits->minStorageBufferOffsetAlignment;
    target->max_uniform_range = limits->maxUniformBufferRange;
    if (!device->heaps)
        return;

    target->direct_resources = device->mode.direct_resources;
    target->direct_samplers = device->mode.direct_samplers;
    target->uniform_as_storage = device->backend->uniform_as_storage;
    target->runs_idle_blocks = quirk_applies(device->driver, QUIRK_RUNS_IDLE_BLOCKS);
    target->sampler_size = (uint32_t)device->mode.properties.samplerDescriptorSize;
    target->image_size = (uint32_t)device->mode.properties.imageDescriptorSize;
    target->buffer_size = (uint32_t)device->mode.properties.bufferDescriptorSize;
    if (device->mode.direct_resources && device->mode.uniform_form == UNIFORM_FORM_PAIRED)
        target->paired_buffer_stride = mode_get_buffer_stride(&device->mode);
    if (device->mode.direct_samplers && device->mode.pads_samplers)
        target->sampler_stride = (uint32_t)device->driver->descriptor_buffer.samplerDescriptorSize;
    target->input_attachment_stride = device->backend->layout.input_attachment_stride;
    target->input_attachments = device->mode.input_attachments;
    target->attachment_bindings = device->mode.attachment_bindings;
    if (device->features & FEATURE(multiview))
        target->features |= REWRITE_FEATURE_MULTIVIEW;
    if (device->features & FEATURE(geometryShader))
        target->features |= REWRITE_FEATURE_GEOMETRY;
    if (device->extensions & EXTENSION(EXT_shader_viewport_index_layer))
        target->features |= REWRITE_FEATURE_VIEWPORT_INDEX_LAYER;
    target->push_constant_size = device->backend->layout.push_data_size;
    target->ycbcr_set = device->backend->layout.set_count;
    target->ycbcr_slots = YCBCR_SLOTS;
}

uint64_t target_hash(const struct device *device)
{
    const struct rewrite_target *target = &device->shaders->target;
    const uint32_t facts[] = {
        target->direct_resources,
        target->direct_samplers,
        target->uniform_as_storage,
        target->input_attachment_stride,
        target->push_constant_size,
        (device->features & FEATURE(robustBufferAccess)) != 0,
        (device->features & FEATURE(nullDescriptor)) != 0,
    };
    uint64_t hash = hash_bytes(SHADER_INTERFACE_VERSION, facts, sizeof(facts));
    /* Only where they differ from version 0.1's, whose hashes must stay. */
    const uint32_t sizes[] = {target->sampler_size, target->buffer_size};
    if (device->mode.pads_samplers || device->mode.uniform_form == UNIFORM_FORM_PAIRED)
        hash = hash_bytes(hash, sizes, sizeof(sizes));
    bool could_index = (device->driver->features & FEATURE(shaderInputAttachmentArrayDynamicIndexing)) &&
                       !quirk_applies(device->driver, QUIRK_ATTACHMENTS_BY_DECORATION);
    const uint32_t attachments[] = {target->input_attachments, target->attachment_bindings};
    if (target->attachment_bindings || (could_index && target->input_attachments != REWRITE_INPUT_ATTACHMENTS_INDEXED))
        hash = hash_bytes(hash, attachments, sizeof(attachments));
    if (device->backend->layout_variant)
        hash = hash_bytes(hash, &device->backend->layout_variant, sizeof(device->backend->layout_variant));
    return hash_bytes(hash, device->backend->table.capacities, sizeof(device->backend->table.capacities));
}
