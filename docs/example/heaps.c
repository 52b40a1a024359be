/* A heap is a buffer, and a descriptor is a few bytes in it. There are no pools, sets or layouts, and not even
 * VkSampler or VkImageView objects. */
#include "example.h"

/* Any multiple of 256 bytes meets every descriptor alignment. */
#define RESERVED_RANGE_ALIGNMENT 256

static VkDeviceSize round_up(VkDeviceSize value, VkDeviceSize multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

/* The program's descriptors come first. The driver may ask for a range of its own, which goes behind them. */
static struct heap heap_create(const struct gpu *gpu, VkDeviceSize size, VkDeviceSize alignment, VkDeviceSize reserved)
{
    size = round_up(size, RESERVED_RANGE_ALIGNMENT);
    struct buffer buffer = buffer_create(gpu, size + reserved + alignment, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
    VkDeviceAddress start = round_up(buffer.address, alignment);
    return (struct heap){
        .buffer = buffer,
        .descriptors = buffer.bytes + (start - buffer.address),
        .bind_info.sType = VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT,
        .bind_info.heapRange = {start, size + reserved},
        .bind_info.reservedRangeOffset = size,
        .bind_info.reservedRangeSize = reserved,
    };
}

/* Descriptor sizes differ between drivers, so always take them from the properties. */
struct heaps heaps_create(const struct gpu *gpu, uint32_t samplers, uint32_t textures, uint32_t buffers)
{
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *properties = &gpu->heap_properties;
    VkDeviceSize larger_size = properties->imageDescriptorSize > properties->bufferDescriptorSize
                                   ? properties->imageDescriptorSize
                                   : properties->bufferDescriptorSize;
    return (struct heaps){
        .samplers = heap_create(gpu, samplers * properties->samplerDescriptorSize, properties->samplerHeapAlignment,
                                properties->minSamplerHeapReservedRange),
        .resources = heap_create(gpu, (textures + buffers) * larger_size, properties->resourceHeapAlignment,
                                 properties->minResourceHeapReservedRange),
    };
}

void heaps_destroy(const struct gpu *gpu, const struct heaps *heaps)
{
    buffer_destroy(gpu, &heaps->samplers.buffer);
    buffer_destroy(gpu, &heaps->resources.buffer);
}

void heaps_bind(const struct gpu *gpu, const struct heaps *heaps, VkCommandBuffer commands)
{
    gpu->vkCmdBindSamplerHeapEXT(commands, &heaps->samplers.bind_info);
    gpu->vkCmdBindResourceHeapEXT(commands, &heaps->resources.bind_info);
}

/* A shader sees the heap as an array of one kind of descriptor, so each lies at a multiple of its own size. */
static uint32_t heap_reserve(struct heap *heap, VkDeviceSize size, VkHostAddressRangeEXT *destination)
{
    VkDeviceSize offset = round_up(heap->used, size);
    heap->used = offset + size;
    if (heap->used > heap->bind_info.reservedRangeOffset)
        fail("The heap is full.");
    *destination = (VkHostAddressRangeEXT){heap->descriptors + offset, (size_t)size};
    return (uint32_t)(offset / size);
}

/* A descriptor has no handle to name, so its name goes along with the write. */
static VkDebugUtilsObjectNameInfoEXT describe_name(const char *name)
{
    return (VkDebugUtilsObjectNameInfoEXT){.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                           .pObjectName = name};
}

uint32_t heaps_add_sampler(const struct gpu *gpu, struct heaps *heaps, VkSamplerCreateInfo sampler, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT label = describe_name(name);
    sampler.pNext = gpu->has_debug_utils ? &label : NULL;
    VkHostAddressRangeEXT destination;
    uint32_t index = heap_reserve(&heaps->samplers, gpu->heap_properties.samplerDescriptorSize, &destination);
    CHECK(gpu->vkWriteSamplerDescriptorsEXT(gpu->device, 1, &sampler, &destination));
    return index;
}

static uint32_t heaps_add_resource(const struct gpu *gpu, struct heaps *heaps, VkDescriptorType type,
                                   VkResourceDescriptorDataEXT data, VkDeviceSize size, const char *name)
{
    const VkDebugUtilsObjectNameInfoEXT label = describe_name(name);
    const VkResourceDescriptorInfoEXT resource = {
        .sType = VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT,
        .pNext = gpu->has_debug_utils && name ? &label : NULL,
        .type = type,
        .data = data,
    };
    VkHostAddressRangeEXT destination;
    uint32_t index = heap_reserve(&heaps->resources, size, &destination);
    CHECK(gpu->vkWriteResourceDescriptorsEXT(gpu->device, 1, &resource, &destination));
    return index;
}

uint32_t heaps_add_texture(const struct gpu *gpu, struct heaps *heaps, const struct image *texture, const char *name)
{
    const VkImageViewCreateInfo view = image_describe_view(texture);
    const VkImageDescriptorInfoEXT image = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT,
        .pView = &view,
        .layout = VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL,
    };
    return heaps_add_resource(gpu, heaps, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
                              (VkResourceDescriptorDataEXT){.pImage = &image}, gpu->heap_properties.imageDescriptorSize,
                              name);
}

uint32_t heaps_add_storage_buffer(const struct gpu *gpu, struct heaps *heaps, const struct buffer *buffer)
{
    const VkDeviceAddressRangeEXT range = {buffer->address, buffer->size};
    return heaps_add_resource(gpu, heaps, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                              (VkResourceDescriptorDataEXT){.pAddressRange = &range},
                              gpu->heap_properties.bufferDescriptorSize, NULL);
}
