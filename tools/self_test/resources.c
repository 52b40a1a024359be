#include "resources.h"

#include <string.h>

static VkDeviceMemory memory_allocate(struct device *device, VkMemoryRequirements needs, VkMemoryPropertyFlags wanted)
{
    const VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                             .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, needs.size, 0};
    VkDeviceMemory memory = VK_NULL_HANDLE;
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    for (; result != VK_SUCCESS && info.memoryTypeIndex < device->memory.memoryTypeCount; info.memoryTypeIndex++) {
        VkMemoryPropertyFlags properties = device->memory.memoryTypes[info.memoryTypeIndex].propertyFlags;
        if ((needs.memoryTypeBits >> info.memoryTypeIndex & 1) && (properties & wanted) == wanted)
            result = device->vk.AllocateMemory(device->handle, &info, NULL, &memory);
    }
    worker_require(result, "AllocateMemory");
    OWN(device, FreeMemory, memory);
    return memory;
}

struct buffer buffer_create(struct device *device, VkDeviceSize size, VkBufferUsageFlags usage)
{
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *heaps = &device->heap_properties;
    VkDeviceSize alignment = larger(256, larger(heaps->resourceHeapAlignment, heaps->samplerHeapAlignment));
    const VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size + alignment,
                                     .usage = usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT |
                                              VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    struct buffer buffer;
    CREATE(device, Buffer, &info, &buffer.handle);

    VkMemoryRequirements needs;
    device->vk.GetBufferMemoryRequirements(device->handle, buffer.handle, &needs);
    VkDeviceMemory memory =
        memory_allocate(device, needs, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    void *bytes;
    MUST(device->vk.BindBufferMemory(device->handle, buffer.handle, memory, 0));
    MUST(device->vk.MapMemory(device->handle, memory, 0, VK_WHOLE_SIZE, 0, &bytes));
    memset(bytes, 0, (size_t)needs.size);

    VkDeviceAddress start = device->vk.GetBufferDeviceAddress(
        device->handle,
        &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer.handle});
    buffer.address = round_up(start, alignment);
    buffer.offset = buffer.address - start;
    buffer.words = (uint32_t *)bytes + buffer.offset / sizeof(uint32_t);
    return buffer;
}

struct image image_create(struct device *device, VkCommandBuffer commands, VkFormat format, VkExtent2D extent,
                          VkSampleCountFlagBits samples, VkImageUsageFlags usage)
{
    const VkImageCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {extent.width, extent.height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = samples,
        .usage = usage | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
    VkImage handle;
    CREATE(device, Image, &info, &handle);
    VkMemoryRequirements needs;
    device->vk.GetImageMemoryRequirements(device->handle, handle, &needs);
    VkDeviceMemory memory = memory_allocate(device, needs, VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    MUST(device->vk.BindImageMemory(device->handle, handle, memory, 0));

    const VkImageMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
        .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT,
        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
        .image = handle,
        .subresourceRange = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1},
    };
    device->vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0,
                                  NULL, 0, NULL, 1, &barrier);
    const VkImageViewCreateInfo view = {VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = handle,
                                        .viewType = VK_IMAGE_VIEW_TYPE_2D, .format = format,
                                        .subresourceRange = barrier.subresourceRange};
    return (struct image){view, extent, samples};
}

VkImageView image_create_view(struct device *device, const struct image *image)
{
    VkImageView view;
    CREATE(device, ImageView, &image->view, &view);
    return view;
}

VkCommandBuffer commands_create(struct device *device, VkCommandBufferLevel level)
{
    const VkCommandPoolCreateInfo pool = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO, NULL,
                                          VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT, device->queue_family};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .level = level,
                                        .commandBufferCount = 1};
    CREATE(device, CommandPool, &pool, &info.commandPool);
    VkCommandBuffer commands;
    MUST(device->vk.AllocateCommandBuffers(device->handle, &info, &commands));
    return commands;
}

void commands_begin(const struct device *device, VkCommandBuffer commands)
{
    const VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    MUST(device->vk.BeginCommandBuffer(commands, &info));
}

void commands_order(const struct device *device, VkCommandBuffer commands)
{
    const VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                                     VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT | VK_ACCESS_HOST_READ_BIT};
    device->vk.CmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                                  VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0,
                                  NULL, 0, NULL);
}

void commands_run(const struct device *device, VkCommandBuffer commands)
{
    const VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    MUST(device->vk.QueueSubmit(device->queue, 1, &submit, VK_NULL_HANDLE));
    MUST(device->vk.QueueWaitIdle(device->queue));
}
