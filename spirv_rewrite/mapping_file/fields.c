#include "mapping_file/fields.h"

/* A member that is missing here would make a dumped rewrite differ from its replay. */
_Static_assert(sizeof(struct rewrite_target) == 72, "list each member of struct rewrite_target in target_fields");
_Static_assert(sizeof(struct rewrite_mapping) == 72, "list each member of struct rewrite_mapping in mapping_fields");
_Static_assert(sizeof(enum rewrite_source) == sizeof(uint32_t), "choices are held in 32 bits");

#define SHADER(member, field_kind) \
    .key = #member, .kind = (field_kind), .offset = offsetof(struct rewrite_request, member)

static const struct field shader_fields[] = {
    {SHADER(entry_point, FIELD_STRING)},
    {SHADER(stage, FIELD_FLAGS),
     .names = "vertex, tessellation_control, tessellation_evaluation, geometry, fragment, compute, task, mesh, "
              "raygen, any_hit, closest_hit, miss, intersection, callable"},
    {SHADER(use_heaps, FIELD_BOOL)},
    {SHADER(checks, FIELD_FLAGS),
     .names = "uniform_buffers, storage_buffers, uniform_texel_buffers, storage_texel_buffers"},
    {SHADER(lenient_checks, FIELD_FLAGS), .names = "uniform_buffers, storage_buffers"},
};

#define TARGET(member, field_kind) \
    .key = #member, .kind = (field_kind), .offset = offsetof(struct rewrite_target, member)

static const struct field target_fields[] = {
    {TARGET(features, FIELD_FLAGS),
     .names = "int8, int16, int64, float16, storage_8bit, storage_16bit, uniform_8bit, uniform_16bit, workgroup_8bit, "
              "workgroup_16bit, nonuniform_input_attachments, multiview, geometry, viewport_index_layer"},
    {TARGET(direct_resources, FIELD_BOOL)},
    {TARGET(direct_samplers, FIELD_BOOL)},
    {TARGET(uniform_as_storage, FIELD_BOOL)},
    {TARGET(runs_idle_blocks, FIELD_BOOL)},
    {TARGET(sampler_size, FIELD_NUMBER)},
    {TARGET(image_size, FIELD_NUMBER)},
    {TARGET(buffer_size, FIELD_NUMBER)},
    {TARGET(paired_buffer_stride, FIELD_NUMBER)},
    {TARGET(sampler_stride, FIELD_NUMBER)},
    {TARGET(input_attachment_stride, FIELD_NUMBER)},
    {TARGET(input_attachments, FIELD_CHOICE),
     .names = "indexed, by_decoration, unsupported, fetched, from_render_pass"},
    {TARGET(attachment_bindings, FIELD_NUMBER)},
    {TARGET(push_constant_size, FIELD_NUMBER)},
    {TARGET(uniform_alignment, FIELD_NUMBER)},
    {TARGET(storage_alignment, FIELD_NUMBER)},
    {TARGET(max_uniform_range, FIELD_NUMBER)},
    {TARGET(ycbcr_set, FIELD_NUMBER)},
    {TARGET(ycbcr_slots, FIELD_NUMBER)},
    {TARGET(quirks, FIELD_FLAGS),
     .names =
         "misreads_push_colors, gathers_components, preloads_uniforms, "
         "always_checks_buffers, reads_first_lane, crashes_on_debug_info, "
         "loses_loop_values, whole_uniform_vectors, crashes_on_pointer_casts, "
         "loses_set_addresses, checks_in_code, loads_blocks, gathers_uniforms, prefers_indices, gathers_descriptors"},
    {TARGET(uniform_check_alignment, FIELD_NUMBER)},
};

#define SOURCE(name) (1u << REWRITE_SOURCE_##name)
#define WITH_INDEX (SOURCE(PUSH_INDEX) | SOURCE(INDIRECT_INDEX) | SOURCE(INDIRECT_INDEX_ARRAY) | SOURCE(RECORD_INDEX))
#define WITH_DESCRIPTOR (WITH_INDEX | SOURCE(CONSTANT_OFFSET))
#define WITH_ARRAY_STRIDE (WITH_DESCRIPTOR & ~SOURCE(INDIRECT_INDEX_ARRAY))
#define WITH_INDIRECT_INDEX (SOURCE(INDIRECT_INDEX) | SOURCE(INDIRECT_INDEX_ARRAY))
#define WITH_RECORD (SOURCE(RECORD_INDEX) | SOURCE(RECORD_DATA) | SOURCE(RECORD_ADDRESS))
#define WITH_PUSH (~(WITH_RECORD | SOURCE(CONSTANT_OFFSET)))

#define MAPPING(name, member, field_kind) \
    .key = (name), .kind = (field_kind), .offset = offsetof(struct rewrite_mapping, member)
#define TERM(name, member, with) MAPPING(name, member, FIELD_NUMBER), .sources = (with)

/* The keys are the names of Vulkan's own members, where it has them. */
static const struct field mapping_fields[] = {
    {MAPPING("descriptor_set", set, FIELD_NUMBER)},
    {MAPPING("first_binding", first_binding, FIELD_NUMBER)},
    {MAPPING("binding_count", binding_count, FIELD_NUMBER)},
    {MAPPING("resource_mask", resource_mask, FIELD_FLAGS),
     .names = "sampler, sampled_image, read_only_image, read_write_image, combined_sampled_image, uniform_buffer, "
              "read_only_storage_buffer, read_write_storage_buffer, acceleration_structure"},
    {MAPPING("source", source, FIELD_CHOICE), .required = true,
     .names = "constant_offset, push_index, indirect_index, indirect_index_array, heap_data, push_data, push_address, "
              "indirect_address, shader_record_index, shader_record_data, shader_record_address"},
    {TERM("heap_offset", resource.heap_offset, WITH_DESCRIPTOR | SOURCE(HEAP_DATA))},
    {TERM("push_offset", resource.data_offset, WITH_PUSH)},
    {TERM("shader_record_offset", resource.data_offset, WITH_RECORD)},
    {TERM("address_offset", resource.address_offset, WITH_INDIRECT_INDEX | SOURCE(INDIRECT_ADDRESS))},
    {TERM("heap_index_stride", resource.index_stride, WITH_INDEX)},
    {TERM("heap_array_stride", resource.array_stride, WITH_ARRAY_STRIDE)},
    {TERM("sampler_heap_offset", sampler.heap_offset, WITH_DESCRIPTOR)},
    {TERM("sampler_push_offset", sampler.data_offset, (WITH_INDEX & WITH_PUSH))},
    {TERM("sampler_shader_record_offset", sampler.data_offset, SOURCE(RECORD_INDEX))},
    {TERM("sampler_address_offset", sampler.address_offset, WITH_INDIRECT_INDEX)},
    {TERM("sampler_heap_index_stride", sampler.index_stride, WITH_INDEX)},
    {TERM("sampler_heap_array_stride", sampler.array_stride, WITH_ARRAY_STRIDE)},
    {MAPPING("use_combined_image_sampler_index", packed_index, FIELD_BOOL), .sources = WITH_INDEX},
    {MAPPING("embedded", embedded, FIELD_CHOICE), .names = "none, sampler, ycbcr", .sources = WITH_DESCRIPTOR},
    {TERM("embedded_index", embedded_index, WITH_DESCRIPTOR)},
};

#define SPECIALIZATION(member, field_kind) \
    .key = #member, .kind = (field_kind), .offset = offsetof(struct rewrite_specialization, member), .required = true

static const struct field specialization_fields[] = {
    {SPECIALIZATION(constant_id, FIELD_NUMBER)},
    {SPECIALIZATION(value, FIELD_WIDE_NUMBER)},
};

#define FIELDS(array) array, sizeof(array) / sizeof((array)[0])

const struct field_section field_sections[MAPPING_FILE_SECTION_COUNT] = {
    [MAPPING_FILE_SHADER] = {"shader", FIELDS(shader_fields)},
    [MAPPING_FILE_TARGET] = {"target", FIELDS(target_fields)},
    [MAPPING_FILE_MAPPING] = {"mapping", FIELDS(mapping_fields)},
    [MAPPING_FILE_SPECIALIZATION] = {"specialization", FIELDS(specialization_fields)},
};

uint64_t field_get(const struct field *field, const void *object)
{
    const void *member = (const char *)object + field->offset;
    if (field->kind == FIELD_BOOL)
        return *(const bool *)member;
    return field->kind == FIELD_WIDE_NUMBER ? *(const uint64_t *)member : *(const uint32_t *)member;
}

void field_put(const struct field *field, void *object, uint64_t value)
{
    void *member = (char *)object + field->offset;
    if (field->kind == FIELD_BOOL)
        *(bool *)member = value != 0;
    else if (field->kind == FIELD_WIDE_NUMBER)
        *(uint64_t *)member = value;
    else
        *(uint32_t *)member = (uint32_t)value;
}
