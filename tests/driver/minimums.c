/* The limits that VK_EXT_descriptor_heap sets on what a device may advertise. */
#include "fixtures.h"

static bool is_power_of_two(VkDeviceSize value)
{
    return value && !(value & (value - 1));
}

void check_heap_properties(struct gpu *gpu)
{
    VkPhysicalDeviceDescriptorHeapPropertiesEXT *heap = &gpu->heap_properties;
    heap->sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT;
    gpu_query_properties(gpu, heap);
    VkDeviceSize sampler_size = heap->samplerDescriptorSize, image_size = heap->imageDescriptorSize;
    VkDeviceSize buffer_size = heap->bufferDescriptorSize,
                 slot_size = image_size > buffer_size ? image_size : buffer_size;
    CHECK(is_power_of_two(heap->samplerHeapAlignment) && heap->samplerHeapAlignment <= 65536);
    CHECK(is_power_of_two(heap->resourceHeapAlignment) && heap->resourceHeapAlignment <= 65536);
    CHECK(is_power_of_two(sampler_size) && sampler_size <= 32);
    CHECK(is_power_of_two(image_size) && image_size <= 64);
    CHECK(is_power_of_two(buffer_size) && buffer_size <= 128);
    /* Programs, and Khronos' own tests, align descriptors to the heap's alignment. */
    if (test_uses_layer()) {
        CHECK(heap->samplerHeapAlignment >= heap->samplerDescriptorAlignment);
        CHECK(heap->resourceHeapAlignment >= heap->imageDescriptorAlignment);
        CHECK(heap->resourceHeapAlignment >= heap->bufferDescriptorAlignment);
    }
    CHECK(is_power_of_two(heap->samplerDescriptorAlignment) && heap->samplerDescriptorAlignment <= sampler_size);
    CHECK(is_power_of_two(heap->imageDescriptorAlignment) && heap->imageDescriptorAlignment <= image_size);
    CHECK(is_power_of_two(heap->bufferDescriptorAlignment) && heap->bufferDescriptorAlignment <= buffer_size);
    CHECK(heap->minSamplerHeapReservedRange <= 96 * sampler_size);
    CHECK(heap->minSamplerHeapReservedRangeWithEmbedded <= 2048 * sampler_size);
    CHECK(heap->minResourceHeapReservedRange <= 32768 * slot_size);
    CHECK(heap->maxSamplerHeapSize >= 4000 * sampler_size + heap->minSamplerHeapReservedRange);
    CHECK(heap->maxSamplerHeapSize >= 2048 * sampler_size + heap->minSamplerHeapReservedRangeWithEmbedded);
    CHECK(heap->maxResourceHeapSize >= 1015808ull * slot_size + heap->minResourceHeapReservedRange);
    CHECK(heap->maxPushDataSize >= 256);
    CHECK(heap->maxDescriptorHeapEmbeddedSamplers >= 2032);
    CHECK(heap->samplerYcbcrConversionCount <= 3);
    CHECK(heap->maxPushDataSize >= gpu->properties.limits.maxPushConstantsSize);
}
