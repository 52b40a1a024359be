#include "lowering/resources/descriptors.h"

#include "lowering/core/addresses.h"
#include "lowering/core/roots.h"
#include "lowering/memory/quad_heap_reads.h"
#include "lowering/memory/window.h"

#include <stddef.h>

uint32_t buffer_flags(uint32_t flags, bool is_uniform)
{
    return is_uniform ? flags | ACCESS_NON_WRITABLE | ACCESS_RESTRICT | VALUE_CONSTANT : flags;
}

uint32_t buffer_alignment(const struct lowering *lowering, bool is_uniform)
{
    return is_uniform ? lowering->target->uniform_alignment : lowering->target->storage_alignment;
}

static bool reads_heaps_by_address(const struct lowering *lowering)
{
    return lowering->target->quirks & REWRITE_QUIRK_CHECKS_IN_CODE && lowering->request->checks &&
           !lowering->target->direct_resources;
}

static uint32_t load_field(struct lowering *lowering, struct root *heap, const struct value *place, size_t offset,
                           uint32_t type)
{
    struct value field = value_at_root(heap, SpvStorageClassUniformConstant, 0);
    if (reads_heaps_by_address(lowering)) {
        uint32_t in_record = heap == &lowering->sampler_heap_root
                                 ? offsetof(struct shim_root_record, sampler_heap_address)
                                 : offsetof(struct shim_root_record, resource_heap_address);
        field = value_at_address(lowering, window_load_record(lowering, in_record, address_type(lowering)),
                                 SHIM_TABLE_BUFFER_SIZE, VALUE_CONSTANT);
    }
    field.pointer.offset = place->pointer.offset;
    field.pointer.offset.constant += (uint32_t)offset;

    uint32_t words[2], count = type == lowering->builder->uint_type ? 1 : 2;
    if (!quad_read_heap(lowering, &field, count, words))
        return window_load_constant(lowering, &field, type);
    return count == 1 ? words[0] : address_from_halves(lowering, words[0], words[1]);
}

static uint32_t load_resource_word(struct lowering *lowering, const struct value *place, size_t offset)
{
    return load_field(lowering, &lowering->resource_heap_root, place, offset, lowering->builder->uint_type);
}

static uint32_t load_resource_address(struct lowering *lowering, const struct value *place, size_t offset)
{
    return load_field(lowering, &lowering->resource_heap_root, place, offset, address_type(lowering));
}

/* Of a buffer or texel descriptor. A driver does not merge loads by address unless it knows their alignment. */
static uint32_t load_range_word(struct lowering *lowering, const struct value *place, size_t offset)
{
    if (!reads_heaps_by_address(lowering))
        return load_resource_word(lowering, place, offset);
    uint32_t type = builder_uvec_type(lowering->builder, 4);
    uint32_t whole = load_field(lowering, &lowering->resource_heap_root, place, 0, type);
    return emit_uint_part(lowering->builder, whole, (uint32_t)offset / 4);
}

static uint32_t load_buffer_address(struct lowering *lowering, const struct value *place)
{
    const size_t offset = offsetof(struct shim_buffer_descriptor, address);
    if (!reads_heaps_by_address(lowering))
        return load_resource_address(lowering, place, offset);
    uint32_t low = load_range_word(lowering, place, offset);
    return address_from_halves(lowering, low, load_range_word(lowering, place, offset + 4));
}

struct value descriptor_read_buffer(struct lowering *lowering, const struct value *place, bool is_uniform)
{
    struct builder *builder = lowering->builder;
    const struct rewrite_target *target = lowering->target;
    uint32_t flags = buffer_flags(place->flags, is_uniform);

    if (target->direct_resources) {
        bool reads_as_uniform = is_uniform && !target->uniform_as_storage;
        struct value buffer =
            value_at_root(reads_as_uniform ? &lowering->direct_uniform_root : &lowering->direct_storage_root,
                          SpvStorageClassStorageBuffer, flags);
        uint32_t stride = target->paired_buffer_stride ? target->paired_buffer_stride : target->buffer_size;
        struct offset offset = place->pointer.offset;
        if (reads_as_uniform)
            offset.constant += target->paired_buffer_stride;
        buffer.pointer.index = offset_build(builder, &offset, stride);
        return buffer;
    }

    uint32_t check = is_uniform ? REWRITE_CHECK_UNIFORM_BUFFERS : REWRITE_CHECK_STORAGE_BUFFERS;
    if (lowering->request->checks & check)
        flags |= VALUE_CHECKED | (lowering->request->lenient_checks & check ? VALUE_CLAMPED : 0);
    uint32_t address = load_buffer_address(lowering, place);
    struct value buffer = value_at_address(lowering, address, buffer_alignment(lowering, is_uniform), flags);
    if (flags & VALUE_CHECKED || lowering->guards_idle_blocks || (lowering->asks_for_lengths && !is_uniform))
        buffer.pointer.size = load_range_word(lowering, place, offsetof(struct shim_buffer_descriptor, size));
    return buffer;
}

bool descriptor_has_element_range(const struct lowering *lowering, const uint32_t *type)
{
    if (opcode_of(type) == SpvOpTypeSampledImage)
        type = module_type(lowering->module, type[2]);
    return opcode_of(type) == SpvOpTypeImage && type[3] == SpvDimBuffer && !lowering->target->direct_resources;
}

uint32_t descriptor_read_slot(struct lowering *lowering, const struct value *place)
{
    return load_resource_word(lowering, place, offsetof(struct shim_slot_descriptor, slot));
}

uint32_t descriptor_read_sampler(struct lowering *lowering, const struct value *place)
{
    const struct rewrite_target *target = lowering->target;
    if (target->direct_samplers)
        return offset_build(lowering->builder, &place->pointer.offset,
                            target->sampler_stride ? target->sampler_stride : target->sampler_size);
    return load_field(lowering, &lowering->sampler_heap_root, place, offsetof(struct shim_slot_descriptor, slot),
                      lowering->builder->uint_type);
}

static void read_image(struct lowering *lowering, const struct value *place, const uint32_t *type,
                       struct handle *handle)
{
    struct builder *builder = lowering->builder;
    const struct rewrite_target *target = lowering->target;

    if (target->direct_resources) {
        uint32_t stride = type[3] == SpvDimSubpassData && target->input_attachment_stride
                              ? target->input_attachment_stride
                              : target->image_size;
        handle->image = offset_build(builder, &place->pointer.offset, stride);
    } else if (descriptor_has_element_range(lowering, type)) {
        handle->image = load_range_word(lowering, place, offsetof(struct shim_texel_descriptor, slot));
        handle->first_element = load_range_word(lowering, place, offsetof(struct shim_texel_descriptor, first_element));
        handle->element_count = load_range_word(lowering, place, offsetof(struct shim_texel_descriptor, element_count));
    } else {
        handle->image = descriptor_read_slot(lowering, place);
    }
}

struct value descriptor_read_handle(struct lowering *lowering, const struct value *place, const uint32_t *type)
{
    struct value value = {.is_handle = true, .flags = place->flags, .handle = {0}};

    switch (opcode_of(type)) {
    case SpvOpTypeImage:
        read_image(lowering, place, type, &value.handle);
        break;
    case SpvOpTypeSampler:
        value.handle.sampler = descriptor_read_sampler(lowering, place);
        break;
    case SpvOpTypeAccelerationStructureKHR:
        value.handle.address =
            load_resource_address(lowering, place, offsetof(struct shim_acceleration_structure_descriptor, address));
        break;
    default:
        refuse(lowering->arena, "a heap holds no descriptors of %s", grammar_name(opcode_of(type)));
    }
    return value;
}

uint32_t descriptor_build_acceleration_structure(struct lowering *lowering, const struct value *handle, uint32_t type)
{
    if (!handle->handle.address)
        refuse(lowering->arena, "malformed module: an image or sampler is loaded as type %%%u", type);
    return emit_value(lowering->builder, SpvOpConvertUToAccelerationStructureKHR, type, WORDS(handle->handle.address));
}
