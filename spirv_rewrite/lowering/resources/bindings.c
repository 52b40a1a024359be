#include "lowering/resources/bindings.h"

#include "lowering/core/roots.h"
#include "lowering/resources/descriptors.h"
#include "lowering/resources/mapping_lookup.h"
#include "lowering/resources/mapping_sources.h"
#include "spirv/hoisting.h"

#include <stdio.h>

void binding_refuse(const struct lowering *lowering, uint32_t variable, const char *cause)
{
    const struct module *module = lowering->module;
    const struct decorations *decorations = module_decorations(module, variable);
    char name[72];

    (void)snprintf(name, sizeof(name), "%%%u", variable);
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->annotations) {
        int size = (int)length_of(instruction) * 4 - 8;
        if (opcode_of(instruction) == SpvOpName && instruction[1] == variable && instruction[2] & 0xff)
            (void)snprintf(name, sizeof(name), "\"%.*s\"", size < 64 ? size : 64, (const char *)&instruction[2]);
    }
    if (!decorations_have(decorations, NUMBER_BINDING))
        refuse(lowering->arena, "%s %s", name, cause);
    refuse(lowering->arena, "set %u, binding %u (%s) %s", decorations->numbers[NUMBER_SET],
           decorations->numbers[NUMBER_BINDING], name, cause);
}

static bool is_uniform_buffer(const struct lowering *lowering, const struct root *binding)
{
    return binding->storage_class == SpvStorageClassUniform &&
           !(module_decorations(lowering->module, binding->element_type[1])->flags & DECORATED_BUFFER_BLOCK);
}

static struct root *create_set_buffer(struct lowering *lowering, const struct root *binding)
{
    struct root *buffer = arena_allocate(lowering->arena, sizeof(*buffer));
    root_init(lowering, buffer, ROOT_BUFFER,
              is_uniform_buffer(lowering, binding) ? SpvStorageClassUniform : SpvStorageClassStorageBuffer);
    buffer->set = binding->set;
    buffer->binding = binding->binding;
    buffer->is_array = layout_is_array(binding->type);
    buffer->array_length = opcode_of(binding->type) == SpvOpTypeArray ? binding->type[3] : 0;
    return buffer;
}

static enum rewrite_resource_bit classify(const struct lowering *lowering, const struct root *binding)
{
    const uint32_t *type = binding->element_type;
    bool is_read_only =
        layout_is_read_only(lowering->module, module_id(lowering->module, binding->variable)->definition);

    switch (opcode_of(type)) {
    case SpvOpTypeSampler:
        return REWRITE_RESOURCE_SAMPLER;
    case SpvOpTypeSampledImage:
        return REWRITE_RESOURCE_COMBINED_SAMPLED_IMAGE;
    case SpvOpTypeAccelerationStructureKHR:
        return REWRITE_RESOURCE_ACCELERATION_STRUCTURE;
    case SpvOpTypeImage:
        if (type[7] == 1)
            return REWRITE_RESOURCE_SAMPLED_IMAGE;
        return is_read_only ? REWRITE_RESOURCE_READ_ONLY_IMAGE : REWRITE_RESOURCE_READ_WRITE_IMAGE;
    case SpvOpTypeStruct:
        if (is_uniform_buffer(lowering, binding))
            return REWRITE_RESOURCE_UNIFORM_BUFFER;
        return is_read_only ? REWRITE_RESOURCE_READ_ONLY_STORAGE_BUFFER : REWRITE_RESOURCE_READ_WRITE_STORAGE_BUFFER;
    default:
        binding_refuse(lowering, binding->variable, "has a type that cannot be mapped");
    }
}

/* Two bindings that the mappings send to one place alias, whether or not they say so. */
static void join_same_descriptor(struct lowering *lowering, const struct root *binding)
{
    bool is_image = opcode_of(binding->element_type) == SpvOpTypeImage;
    if (is_image ? binding->element_type[7] != 2
                 : opcode_of(binding->element_type) != SpvOpTypeStruct || is_uniform_buffer(lowering, binding))
        return;
    const struct rewrite_mapping *mapping =
        mappings_find(lowering, binding->set, binding->binding, classify(lowering, binding));
    if (!mapping)
        return;

    const struct rewrite_lookup *lookup = &mapping->resource;
    uint32_t step = binding->binding - mapping->first_binding;
    bool steps_in_memory = mapping->source == REWRITE_SOURCE_INDIRECT_INDEX_ARRAY;
    const uint32_t key[] = {MEMO_SAME_DESCRIPTOR,
                            mapping->source,
                            lookup->heap_offset + step * lookup->array_stride,
                            lookup->data_offset,
                            lookup->address_offset + (steps_in_memory ? step * 4 : 0),
                            lookup->index_stride};
    origins_join_by_key(&lowering->origins, binding->variable, key, sizeof(key) / sizeof(key[0]));
}

struct value binding_declare(struct lowering *lowering, uint32_t variable, SpvStorageClass storage_class,
                             const uint32_t *type)
{
    const struct decorations *decorations = module_decorations(lowering->module, variable);
    struct root *binding = arena_allocate(lowering->arena, sizeof(*binding));

    root_init(lowering, binding, ROOT_BINDING, storage_class);
    binding->set = decorations->numbers[NUMBER_SET];
    binding->binding = decorations->numbers[NUMBER_BINDING];
    binding->variable = variable;
    binding->type = type;
    binding->element_type = layout_innermost(lowering->module, type);
    if (lowering->request->use_heaps && decorations_have(decorations, NUMBER_BINDING))
        join_same_descriptor(lowering, binding);
    return value_at_root(binding, storage_class, 0);
}

static const char *check_mapping(const struct lowering *lowering, const struct root *binding,
                                 enum rewrite_resource_bit resource)
{
    const struct rewrite_mapping *mapping = binding->mapping;
    enum source_kind kind = source_kind_of(mapping->source);
    bool is_combined = resource == REWRITE_RESOURCE_COMBINED_SAMPLED_IMAGE;
    bool is_embedded_sampler = resource == REWRITE_RESOURCE_SAMPLER && mapping->embedded;
    const char *fault = is_embedded_sampler ? NULL : source_check(mapping, WHOLE_DESCRIPTOR);

    if (!fault && is_combined && !mapping->embedded)
        fault = source_check(mapping, SAMPLER_HALF);
    if (fault)
        return fault;
    if (kind == SOURCE_GIVES_DATA && resource != REWRITE_RESOURCE_UNIFORM_BUFFER)
        return "is mapped onto data, which only a uniform buffer can be";
    if (kind == SOURCE_GIVES_ADDRESS && opcode_of(binding->element_type) != SpvOpTypeStruct &&
        resource != REWRITE_RESOURCE_ACCELERATION_STRUCTURE)
        return "is mapped to an address, which only a buffer or an acceleration structure can be";
    if (kind != SOURCE_GIVES_DESCRIPTOR && layout_is_array(binding->type) &&
        (opcode_of(binding->type) != SpvOpTypeArray || layout_part_count(lowering->module, binding->type) != 1))
        return "is an array, so it must be mapped to descriptors in a heap";
    if (source_reads_shader_record(mapping->source) && !is_embedded_sampler &&
        !(lowering->lowered_classes & storage_class_bit(SpvStorageClassShaderRecordBufferKHR)))
        return "is mapped to the shader record, which only ray tracing stages have";
    if (mapping->embedded == REWRITE_EMBEDDED_YCBCR && resource == REWRITE_RESOURCE_SAMPLER)
        return "has an embedded YCbCr sampler, which only a combined image sampler can have";
    return NULL;
}

/* Only variables that the entry point uses need a mapping, so this waits for the first use. */
static const struct rewrite_mapping *mapping_of(struct lowering *lowering, struct root *binding)
{
    if (binding->mapping)
        return binding->mapping;
    if (!decorations_have(module_decorations(lowering->module, binding->variable), NUMBER_BINDING))
        binding_refuse(lowering, binding->variable, "has no Binding decoration, and is no heap");

    enum rewrite_resource_bit resource = classify(lowering, binding);
    binding->mapping = mappings_find(lowering, binding->set, binding->binding, resource);
    /* Input attachments are never written, whether or not they say so. */
    if (!binding->mapping && opcode_of(binding->element_type) == SpvOpTypeImage &&
        binding->element_type[3] == SpvDimSubpassData)
        binding->mapping = mappings_find(lowering, binding->set, binding->binding, REWRITE_RESOURCE_READ_ONLY_IMAGE);
    if (!binding->mapping) {
        char cause[96];
        (void)snprintf(cause, sizeof(cause), "has no mapping that covers its type: %s",
                       mappings_resource_name(resource));
        binding_refuse(lowering, binding->variable, cause);
    }
    const char *fault = check_mapping(lowering, binding, resource);
    if (fault)
        binding_refuse(lowering, binding->variable, fault);
    if (lowering->request->mappings_used)
        lowering->request->mappings_used[binding->mapping - lowering->request->mappings] = true;
    return binding->mapping;
}

static uint32_t source_flags(const struct rewrite_mapping *mapping)
{
    return source_reads_shader_record(mapping->source) ? VALUE_VARYING : 0;
}

/* A descriptor that a loop would read in each iteration is read before it. The loop may never run, and the pushed index
 * is then anything, so the driver must forgive a read outside the heap. */
static struct hoist leave_loops(struct lowering *lowering, const struct value *element)
{
    struct root *binding = element->pointer.root;
    uint32_t loop = module_id(lowering->module, lowering->builder->block)->loop;
    if (!loop || !(lowering->target->quirks & REWRITE_QUIRK_ALWAYS_CHECKS_BUFFERS) || binding->kind != ROOT_BINDING ||
        element->pointer.offset.term_count || mapping_of(lowering, binding)->source > REWRITE_SOURCE_PUSH_INDEX)
        return (struct hoist){0};
    uint32_t header = lowering->loops.items[lowering->loops.items[loop].outermost].header;
    return hoist_begin(lowering->builder, module_id(lowering->module, header)->dominator);
}

static struct value resolve_mapped_buffer(struct lowering *lowering, const struct value *element, bool is_uniform)
{
    const struct rewrite_mapping *mapping = mapping_of(lowering, element->pointer.root);

    switch (source_kind_of(mapping->source)) {
    case SOURCE_GIVES_DATA:
        return source_locate_data(lowering, element);
    case SOURCE_GIVES_ADDRESS:
        return value_at_address(
            lowering, source_load_address(lowering, mapping), buffer_alignment(lowering, is_uniform),
            buffer_flags(element->flags | source_flags(mapping) | VALUE_MAPPED_ADDRESS, is_uniform));
    default: {
        struct value place = source_locate_descriptor(lowering, element, WHOLE_DESCRIPTOR);
        return descriptor_read_buffer(lowering, &place, is_uniform);
    }
    }
}

struct value binding_resolve_buffer(struct lowering *lowering, const struct value *element)
{
    struct root *binding = element->pointer.root;
    bool is_uniform = is_uniform_buffer(lowering, binding);
    struct value buffer;

    if (opcode_of(binding->element_type) != SpvOpTypeStruct || binding->storage_class == SpvStorageClassUniformConstant)
        binding_refuse(lowering, binding->variable, "is used as a buffer, but is none");
    if (lowering->request->use_heaps) {
        struct hoist hoist = leave_loops(lowering, element);
        buffer = resolve_mapped_buffer(lowering, element, is_uniform);
        hoist_end(lowering->builder, hoist);
    } else {
        if (!binding->set_buffer)
            binding->set_buffer = create_set_buffer(lowering, binding);
        buffer = value_at_root(binding->set_buffer, binding->storage_class, buffer_flags(element->flags, is_uniform));
        if (binding->set_buffer->is_array)
            buffer.pointer.index = offset_build(lowering->builder, &element->pointer.offset, 1);
    }
    buffer.pointer.storage_class = binding->storage_class;
    value_inherit(&buffer, element);
    return buffer;
}

static void use_embedded_sampler(struct lowering *lowering, const struct rewrite_mapping *mapping,
                                 struct handle *handle)
{
    handle->sampler = builder_uint(lowering->builder, mapping->embedded_index);
    handle->variant = lowering->target->direct_samplers ? VARIANT_EMBEDDED_SAMPLER : VARIANT_PLAIN;
}

static struct value load_ycbcr(struct lowering *lowering, const struct value *place, uint32_t binding,
                               uint32_t image_type)
{
    struct builder *builder = lowering->builder;
    struct value value = {.is_handle = true, .flags = place->flags, .handle = {.ycbcr_binding = binding + 1}};
    const uint32_t key[] = {MEMO_YCBCR_ESCAPE, binding, image_type};

    uint32_t slot = descriptor_read_slot(lowering, place);
    uint32_t first = builder_uint(builder, VARIANT_FIRST_YCBCR + binding * lowering->target->ycbcr_slots);
    value.handle.variant_id = emit_uint(builder, SpvOpIAdd, slot, first);
    if (!builder_recall(builder, key, 3)) {
        builder_remember(builder, 1, key, 3);
        word_list_push(lowering->arena, &lowering->escaped_ycbcr, binding);
        word_list_push(lowering->arena, &lowering->escaped_ycbcr, image_type);
    }
    return value;
}

static struct value load_combined(struct lowering *lowering, const struct value *element, const uint32_t *type)
{
    const struct rewrite_mapping *mapping = element->pointer.root->mapping;
    const uint32_t *image_type = module_type(lowering->module, type[2]);
    /* Old compilers declare uniform texel buffers this way. They have no sampler. */
    bool has_sampler = image_type[3] != SpvDimBuffer;
    struct value place = source_locate_descriptor(lowering, element, IMAGE_HALF);

    if (mapping->embedded == REWRITE_EMBEDDED_YCBCR)
        return load_ycbcr(lowering, &place, mapping->embedded_index, image_type[1]);
    struct value combined = descriptor_read_handle(lowering, &place, image_type);
    if (mapping->embedded) {
        use_embedded_sampler(lowering, mapping, &combined.handle);
    } else if (has_sampler) {
        place = source_locate_descriptor(lowering, element, SAMPLER_HALF);
        combined.handle.sampler = descriptor_read_sampler(lowering, &place);
    }
    return combined;
}

static uint32_t input_attachment_of(const struct lowering *lowering, const struct pointer *element)
{
    const struct decorations *decorations = module_decorations(lowering->module, element->root->variable);
    if (!decorations_have(decorations, NUMBER_INPUT_ATTACHMENT) || element->offset.term_count)
        return 0;
    return decorations->numbers[NUMBER_INPUT_ATTACHMENT] + element->offset.constant + 1;
}

/* A run-time array may reach any index from its first on. */
static void give_attachment_code(struct lowering *lowering, const struct pointer *element, const uint32_t *type,
                                 struct handle *handle)
{
    const struct decorations *decorations = module_decorations(lowering->module, element->root->variable);
    struct offset code = {.constant = SHIM_ATTACHMENT_UNINDEXED};
    uint64_t first = code.constant, count = 1;
    if (decorations_have(decorations, NUMBER_INPUT_ATTACHMENT)) {
        code = element->offset;
        first += 1 + (uint64_t)decorations->numbers[NUMBER_INPUT_ATTACHMENT];
        code.constant += (uint32_t)first;
        const struct id_info *length = module_id(lowering->module, element->root->array_length);
        if (!code.term_count)
            first += element->offset.constant;
        else
            count = length->flags & ID_CONSTANT ? length->constant : SHIM_MAX_ATTACHMENT_BINDINGS;
    }
    /* No render pass has that many, so it is a read-only image. */
    if (first >= SHIM_ATTACHMENT_CODES)
        return;
    for (uint64_t i = first; i < SHIM_ATTACHMENT_CODES && i - first < count; i++)
        handle->attachment_codes |= 1u << i;
    handle->attachment_code = offset_build(lowering->builder, &code, 1);
    bool is_integer = opcode_of(module_type(lowering->module, type[2])) == SpvOpTypeInt;
    lowering->attachment_codes[is_integer][type[6] != 0] |= handle->attachment_codes;
}

static struct value load_handle(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    struct root *root = value->pointer.root;
    if (root->is_heap)
        return descriptor_read_handle(lowering, value, type);
    if (root->kind != ROOT_BINDING || !type_is_opaque(root->element_type))
        refuse(lowering->arena, "malformed module: type %%%u is loaded from something that holds none", type[1]);
    if (!handle_types_agree(lowering->module, root->element_type, type))
        binding_refuse(lowering, root->variable, "is used as another kind of image or sampler than it is declared as");

    const struct rewrite_mapping *mapping = mapping_of(lowering, root);
    struct value loaded = {.is_handle = true, .flags = value->flags, .handle = {0}};
    if (opcode_of(type) == SpvOpTypeSampledImage)
        return load_combined(lowering, value, type);
    if (opcode_of(type) == SpvOpTypeSampler && mapping->embedded) {
        use_embedded_sampler(lowering, mapping, &loaded.handle);
    } else if (source_kind_of(mapping->source) == SOURCE_GIVES_ADDRESS) {
        loaded.handle.address = source_load_address(lowering, mapping);
    } else {
        struct value place = source_locate_descriptor(lowering, value, WHOLE_DESCRIPTOR);
        loaded = descriptor_read_handle(lowering, &place, type);
        loaded.handle.input_attachment = input_attachment_of(lowering, &value->pointer);
        if (type_is_input_attachment(type) &&
            lowering->target->input_attachments == REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS)
            give_attachment_code(lowering, &value->pointer, type, &loaded.handle);
    }
    return loaded;
}

struct value binding_load_handle(struct lowering *lowering, const struct value *value, const uint32_t *type)
{
    struct hoist hoist = leave_loops(lowering, value);
    struct value handle = load_handle(lowering, value, type);
    hoist_end(lowering->builder, hoist);
    value_inherit(&handle, value);
    return handle;
}

uint32_t binding_typed_pointer(struct lowering *lowering, const struct value *element)
{
    struct builder *builder = lowering->builder;
    const struct root *root = element->is_handle ? NULL : element->pointer.root;
    if (!root || root->kind != ROOT_BINDING || root->storage_class != SpvStorageClassUniformConstant)
        refuse(lowering->arena, "an untyped pointer to an image or sampler must be used where it is made");
    if (!layout_is_array(root->type))
        return root->variable;

    uint32_t index = offset_build(builder, &element->pointer.offset, 1);
    uint32_t type = builder_pointer_type(builder, SpvStorageClassUniformConstant, root->element_type[1]);
    uint32_t chain = emit_value(builder, SpvOpAccessChain, type, WORDS(root->variable, index));
    builder_decorate_access(builder, chain, NO_MEMBER, element->flags & ACCESS_NON_UNIFORM);
    return chain;
}
