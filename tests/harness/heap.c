/* Heaps, and the descriptors in them. */
#include "harness.h"

static VkDeviceSize round_up(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

struct heap *heap_create(struct gpu *gpu, enum heap_kind kind, VkDeviceSize size)
{
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *limits = &gpu->heap_properties;
    bool samplers = kind == HEAP_SAMPLERS;
    VkDeviceSize alignment = samplers ? limits->samplerHeapAlignment : limits->resourceHeapAlignment;
    VkDeviceSize reserved =
        samplers ? limits->minSamplerHeapReservedRangeWithEmbedded : limits->minResourceHeapReservedRange;
    size = round_up(size, gpu->slot_size);

    struct heap *heap = gpu_allocate(gpu, sizeof(*heap));
    heap->kind = kind;
    heap->buffer = buffer_create_for(gpu, size + reserved,
                                     VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT | VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    CHECK_EQUAL(heap->buffer->address % alignment, 0);
    heap->bytes = heap->buffer->bytes;
    heap->bind_info = (VkBindHeapInfoEXT){.sType = VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT,
                                          .heapRange = {heap->buffer->address, size + reserved},
                                          .reservedRangeOffset = size,
                                          .reservedRangeSize = reserved};
    return heap;
}

VkResult try_write_resource(struct gpu *gpu, void *where, VkDescriptorType type, VkResourceDescriptorDataEXT data)
{
    bool is_buffer =
        type == UNIFORM_BUFFER || type == STORAGE_BUFFER || type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
    VkResourceDescriptorInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, .type = type, .data = data};
    VkHostAddressRangeEXT range = {where, is_buffer ? gpu->buffer_size : gpu->image_size};
    return gpu->vk.WriteResourceDescriptorsEXT(gpu->device, 1, &info, &range);
}

VkResult try_write_image(struct gpu *gpu, void *where, VkDescriptorType type, const VkImageViewCreateInfo *view)
{
    VkImageDescriptorInfoEXT image = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, .pView = view, .layout = VK_IMAGE_LAYOUT_GENERAL};
    return try_write_resource(gpu, where, type, (VkResourceDescriptorDataEXT){.pImage = &image});
}

VkResult try_write_texels(struct gpu *gpu, void *where, VkDescriptorType type, VkFormat format, VkDeviceAddress address,
                          VkDeviceSize size)
{
    VkTexelBufferDescriptorInfoEXT texels = {
        .sType = VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT, .format = format, .addressRange = {address, size}};
    return try_write_resource(gpu, where, type, (VkResourceDescriptorDataEXT){.pTexelBuffer = &texels});
}

VkResult try_write_sampler(struct gpu *gpu, void *where, VkSamplerCreateInfo info)
{
    VkHostAddressRangeEXT range = {where, gpu->sampler_size};
    return gpu->vk.WriteSamplerDescriptorsEXT(gpu->device, 1, &info, &range);
}

void write_range(struct gpu *gpu, void *where, VkDescriptorType type, VkDeviceAddress address, VkDeviceSize size)
{
    VkDeviceAddressRangeEXT range = {address, size};
    CHECK_VK(try_write_resource(gpu, where, type, (VkResourceDescriptorDataEXT){.pAddressRange = &range}));
}

void write_buffer(struct gpu *gpu, void *where, VkDescriptorType type, const struct buffer *buffer)
{
    write_range(gpu, where, type, buffer->address, buffer->size);
}

void write_null(struct gpu *gpu, void *where, VkDescriptorType type)
{
    CHECK_VK(try_write_resource(gpu, where, type, (VkResourceDescriptorDataEXT){NULL}));
}

uint8_t *resource_slot(struct gpu *gpu, uint32_t index)
{
    return gpu->resources->bytes + (size_t)index * gpu->slot_size;
}

uint8_t *sampler_slot(struct gpu *gpu, uint32_t index)
{
    return gpu->samplers->bytes + (size_t)index * gpu->sampler_size;
}
