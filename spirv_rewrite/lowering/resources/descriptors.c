#include "lowering/resources/descriptors.h"

#include "lowering/core/addresses.h"
#include "lowering/core/roots.h"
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

static uint32_t load_field(struct lowering *lowering, struct root *heap, const struct value *place, size_t offset,
                           uint32_t type)
{
    struct value field = value_at_root(heap, SpvStorageClassUniformConstant, 0);
    field.pointer.offset = place->pointer.offset;
    field.pointer.offset.constant += (uint32_t)offset;
    return window_load_constant(lowering, &field, type);
}

static uint32_t load_resource_word(struct lowering *lowering, const struct value *place, size_t offset)
{
    return load_field(lowering, &lowering->resource_heap_root, place, offset, lowering->builder->uint_type);
}

static uint32_t load_resource_address(struct lowering *lowering, const struct value *place, size_t offset)
{
    return load_field(lowering, &lowering->resource_heap_root, place, offset, address_type(lowering));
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
    uint32_t address = load_resource_address(lowering, place, offsetof(struct shim_buffer_descriptor, address));
    struct value buffer = value_at_address(lowering, address, buffer_alignment(lowering, is_uniform), flags);
    if (flags & VALUE_CHECKED || lowering->guards_idle_blocks || (lowering->asks_for_lengths && !is_uniform))
        buffer.pointer.size = load_resource_word(lowering, place, offsetof(struct shim_buffer_descriptor, size));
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
        handle->image = load_resource_word(lowering, place, offsetof(struct shim_texel_descriptor, slot));
        handle->first_element =
            load_resource_word(lowering, place, offsetof(struct shim_texel_descriptor, first_element));
        handle->element_count =
            load_resource_word(lowering, place, offsetof(struct shim_texel_descriptor, element_count));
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
