#include "lowering/resources/mapping_sources.h"

#include "lowering/core/addresses.h"
#include "lowering/core/roots.h"
#include "lowering/memory/push_data.h"
#include "lowering/memory/window.h"

#define PACKED_IMAGE_INDEX_BITS 20u

enum source_kind source_kind_of(enum rewrite_source source)
{
    switch (source) {
    case REWRITE_SOURCE_HEAP_DATA:
    case REWRITE_SOURCE_PUSH_DATA:
    case REWRITE_SOURCE_RECORD_DATA:
        return SOURCE_GIVES_DATA;
    case REWRITE_SOURCE_PUSH_ADDRESS:
    case REWRITE_SOURCE_INDIRECT_ADDRESS:
    case REWRITE_SOURCE_RECORD_ADDRESS:
        return SOURCE_GIVES_ADDRESS;
    default:
        return SOURCE_GIVES_DESCRIPTOR;
    }
}

bool source_reads_shader_record(enum rewrite_source source)
{
    return source == REWRITE_SOURCE_RECORD_INDEX || source == REWRITE_SOURCE_RECORD_DATA ||
           source == REWRITE_SOURCE_RECORD_ADDRESS;
}

/* A packed index is read once, from where the image's would be. */
static const struct rewrite_lookup *index_lookup(const struct rewrite_mapping *mapping, enum descriptor_half half)
{
    return half == SAMPLER_HALF && !mapping->packed_index ? &mapping->sampler : &mapping->resource;
}

const char *source_check(const struct rewrite_mapping *mapping, enum descriptor_half half)
{
    const struct rewrite_lookup *lookup = index_lookup(mapping, half);
    bool reads_address = source_kind_of(mapping->source) == SOURCE_GIVES_ADDRESS ||
                         mapping->source == REWRITE_SOURCE_INDIRECT_INDEX ||
                         mapping->source == REWRITE_SOURCE_INDIRECT_INDEX_ARRAY;

    if ((uint32_t)mapping->source >= REWRITE_SOURCE_COUNT)
        return "has a mapping with an unknown source";
    if (mapping->source == REWRITE_SOURCE_CONSTANT_OFFSET)
        return NULL;
    if ((lookup->data_offset | lookup->address_offset) % 4)
        return "has a mapping with an offset that is no multiple of 4";
    if (!source_reads_shader_record(mapping->source) &&
        lookup->data_offset > SHIM_PUSH_DATA_SIZE - (reads_address ? 8 : 4))
        return "has a mapping that reads past the 256 bytes of push data";
    return NULL;
}

/* A pointer into push data, or into the shader record for the sources that read that. */
static struct value locate_input(struct lowering *lowering, enum rewrite_source source, uint32_t offset)
{
    bool in_record = source_reads_shader_record(source);
    struct value input = value_at_root(in_record ? &lowering->shader_record_root : &lowering->push_data_root,
                                       SpvStorageClassUniform, in_record ? VALUE_VARYING : 0);
    input.pointer.offset.constant = offset;
    return input;
}

static uint32_t load_input_word(struct lowering *lowering, enum rewrite_source source, uint32_t offset)
{
    struct value input = locate_input(lowering, source, offset);
    return push_data_load_word(lowering, &input);
}

static uint32_t load_input_address(struct lowering *lowering, enum rewrite_source source, uint32_t offset)
{
    uint32_t low = load_input_word(lowering, source, offset);
    return address_from_halves(lowering, low, load_input_word(lowering, source, offset + 4));
}

static uint32_t load_indirect(struct lowering *lowering, enum rewrite_source source,
                              const struct rewrite_lookup *lookup, const struct offset *element, uint32_t type)
{
    uint32_t address = load_input_address(lowering, source, lookup->data_offset);
    struct value indirect = value_at_address(lowering, address, 4, VALUE_CONSTANT | VALUE_MAPPED_ADDRESS);
    indirect.pointer.offset.constant = lookup->address_offset;
    if (element)
        offset_add_scaled(lowering->builder, &indirect.pointer.offset, element, 4);
    return window_load_constant(lowering, &indirect, type);
}

static uint32_t load_index(struct lowering *lowering, const struct rewrite_mapping *mapping, enum descriptor_half half,
                           const struct offset *shader_index)
{
    struct builder *builder = lowering->builder;
    const struct rewrite_lookup *lookup = index_lookup(mapping, half);
    uint32_t index = 0;

    if (mapping->source == REWRITE_SOURCE_INDIRECT_INDEX)
        index = load_indirect(lowering, mapping->source, lookup, NULL, builder->uint_type);
    else if (mapping->source == REWRITE_SOURCE_INDIRECT_INDEX_ARRAY)
        index = load_indirect(lowering, mapping->source, lookup, shader_index, builder->uint_type);
    else
        index = load_input_word(lowering, mapping->source, lookup->data_offset);

    if (!mapping->packed_index || half == WHOLE_DESCRIPTOR)
        return index;
    if (half == SAMPLER_HALF)
        return emit_uint(builder, SpvOpShiftRightLogical, index, builder_uint(builder, PACKED_IMAGE_INDEX_BITS));
    return emit_uint(builder, SpvOpBitwiseAnd, index, builder_uint(builder, (1u << PACKED_IMAGE_INDEX_BITS) - 1));
}

struct value source_locate_descriptor(struct lowering *lowering, const struct value *element, enum descriptor_half half)
{
    const struct root *binding = element->pointer.root;
    const struct rewrite_mapping *mapping = binding->mapping;
    const struct rewrite_lookup *lookup = half == SAMPLER_HALF ? &mapping->sampler : &mapping->resource;
    struct value place = value_at_root(&lowering->resource_heap_root, SpvStorageClassUniformConstant, element->flags);
    struct offset *offset = &place.pointer.offset;
    struct offset shader_index = element->pointer.offset;

    shader_index.constant += binding->binding - mapping->first_binding;
    offset->constant = lookup->heap_offset;
    if (mapping->source != REWRITE_SOURCE_CONSTANT_OFFSET && lookup->index_stride)
        offset_add_term(lowering->builder, offset, load_index(lowering, mapping, half, &shader_index),
                        lookup->index_stride);
    if (mapping->source != REWRITE_SOURCE_INDIRECT_INDEX_ARRAY)
        offset_add_scaled(lowering->builder, offset, &shader_index, lookup->array_stride);
    /* Rays that run together can have different records. */
    if (mapping->source == REWRITE_SOURCE_RECORD_INDEX)
        place.flags |= VALUE_VARYING | ACCESS_NON_UNIFORM;
    return place;
}

struct value source_locate_data(struct lowering *lowering, const struct value *element)
{
    const struct root *binding = element->pointer.root;
    const struct rewrite_mapping *mapping = binding->mapping;

    if (mapping->source != REWRITE_SOURCE_HEAP_DATA) {
        struct value data = locate_input(lowering, mapping->source, mapping->resource.data_offset);
        data.pointer.end =
            data.pointer.offset.constant + layout_size(&lowering->layouts, binding->element_type, data.pointer.matrix);
        return data;
    }

    /* Vulkan has the pushed offset aligned like a uniform buffer's. Saying so lets vectors be loaded whole. */
    struct offset pushed = offset_from_id(load_input_word(lowering, mapping->source, mapping->resource.data_offset));
    uint32_t alignment = lowering->target->uniform_alignment < 16 ? lowering->target->uniform_alignment : 16;
    struct value data = value_at_root(&lowering->resource_heap_root, SpvStorageClassUniform, VALUE_CONSTANT);
    data.pointer.offset.constant = mapping->resource.heap_offset;
    offset_add_term(lowering->builder, &data.pointer.offset, offset_build(lowering->builder, &pushed, alignment),
                    alignment);
    return data;
}

uint32_t source_load_address(struct lowering *lowering, const struct rewrite_mapping *mapping)
{
    if (mapping->source == REWRITE_SOURCE_INDIRECT_ADDRESS)
        return load_indirect(lowering, mapping->source, &mapping->resource, NULL, address_type(lowering));
    return load_input_address(lowering, mapping->source, mapping->resource.data_offset);
}
