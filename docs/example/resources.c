/* Buffers and images, kept simple: a real renderer would share allocations and use narrower barriers. */
#include "example.h"

static VkDeviceMemory allocate(const struct gpu *gpu, VkMemoryRequirements needs, VkMemoryPropertyFlags wanted)
{
    VkPhysicalDeviceMemoryProperties properties;
    gpu->vkGetPhysicalDeviceMemoryProperties(gpu->physical_device, &properties);
    uint32_t type = 0;
    while (!(needs.memoryTypeBits >> type & 1) || (properties.memoryTypes[type].propertyFlags & wanted) != wanted) {
        if (++type == properties.memoryTypeCount)
            fail("The GPU has no suitable type of memory.");
    }

    const VkMemoryAllocateFlagsInfo flags = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
        .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT,
    };
    const VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
        .pNext = &flags,
        .allocationSize = needs.size,
        .memoryTypeIndex = type,
    };
    VkDeviceMemory memory;
    CHECK(gpu->vkAllocateMemory(gpu->device, &info, NULL, &memory));
    return memory;
}

/* Heaps and buffer descriptors both name a buffer by its address, so each buffer gets one. */
struct buffer buffer_create(const struct gpu *gpu, VkDeviceSize size, VkBufferUsageFlags usage)
{
    struct buffer buffer = {.size = size};
    const VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT,
    };
    CHECK(gpu->vkCreateBuffer(gpu->device, &info, NULL, &buffer.handle));

    VkMemoryRequirements needs;
    gpu->vkGetBufferMemoryRequirements(gpu->device, buffer.handle, &needs);
    buffer.memory = allocate(gpu, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    CHECK(gpu->vkBindBufferMemory(gpu->device, buffer.handle, buffer.memory, 0));

    void *bytes;
    CHECK(gpu->vkMapMemory(gpu->device, buffer.memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    buffer.bytes = bytes;
    const VkBufferDeviceAddressInfo address = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
        .buffer = buffer.handle,
    };
    buffer.address = gpu->vkGetBufferDeviceAddress(gpu->device, &address);
    return buffer;
}

void buffer_destroy(const struct gpu *gpu, const struct buffer *buffer)
{
    gpu->vkDestroyBuffer(gpu->device, buffer->handle, NULL);
    gpu->vkFreeMemory(gpu->device, buffer->memory, NULL);
}

struct image image_create(const struct gpu *gpu, uint32_t width, uint32_t height, VkImageUsageFlags usage,
                          const char *name)
{
    struct image image = {.extent = {width, height, 1}};
    const VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = COLOR_FORMAT,
        .extent = image.extent,
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = usage,
    };
    CHECK(gpu->vkCreateImage(gpu->device, &info, NULL, &image.handle));
    const VkDebugUtilsObjectNameInfoEXT label = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
        .objectType = VK_OBJECT_TYPE_IMAGE,
        .objectHandle = (uint64_t)image.handle,
        .pObjectName = name,
    };
    if (gpu->has_debug_utils)
        CHECK(gpu->vkSetDebugUtilsObjectNameEXT(gpu->device, &label));

    VkMemoryRequirements needs;
    gpu->vkGetImageMemoryRequirements(gpu->device, image.handle, &needs);
    image.memory = allocate(gpu, needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    CHECK(gpu->vkBindImageMemory(gpu->device, image.handle, image.memory, 0));
    return image;
}

void image_destroy(const struct gpu *gpu, const struct image *image)
{
    gpu->vkDestroyImage(gpu->device, image->handle, NULL);
    gpu->vkFreeMemory(gpu->device, image->memory, NULL);
}

VkImageViewCreateInfo image_describe_view(const struct image *image)
{
    return (VkImageViewCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image->handle,
        .viewType = VK_IMAGE_VIEW_TYPE_2D,
        .format = COLOR_FORMAT,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
}

void image_change_layout(const struct gpu *gpu, VkCommandBuffer commands, const struct image *image, VkImageLayout from,
                         VkImageLayout to)
{
    const VkImageMemoryBarrier2 barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
        .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
        .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
        .dstStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
        .dstAccessMask = VK_ACCESS_2_MEMORY_READ_BIT | VK_ACCESS_2_MEMORY_WRITE_BIT,
        .oldLayout = from,
        .newLayout = to,
        .image = image->handle,
        .subresourceRange = image_describe_view(image).subresourceRange,
    };
    const VkDependencyInfo dependency = {
        .sType = VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
        .imageMemoryBarrierCount = 1,
        .pImageMemoryBarriers = &barrier,
    };
    gpu->vkCmdPipelineBarrier2(commands, &dependency);
}
