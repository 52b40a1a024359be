/* Buffers, images and command buffers: plain Vulkan. All last until device_release. */
#ifndef SELF_TEST_RESOURCES_H
#define SELF_TEST_RESOURCES_H

#include "device.h"

/* Mapped. `address` meets every alignment, so it may lie `offset` bytes into the buffer. */
struct buffer {
    VkBuffer handle;
    VkDeviceSize offset;
    VkDeviceAddress address;
    uint32_t *words;
};

struct buffer buffer_create(struct device *device, VkDeviceSize size, VkBufferUsageFlags usage);

struct image {
    VkImageViewCreateInfo view;
    VkExtent2D extent;
    VkSampleCountFlagBits samples;
};

/* Records its move to VK_IMAGE_LAYOUT_GENERAL, where it stays. */
struct image image_create(struct device *device, VkCommandBuffer commands, VkFormat format, VkExtent2D extent,
                          VkSampleCountFlagBits samples, VkImageUsageFlags usage);
VkImageView image_create_view(struct device *device, const struct image *image);

VkCommandBuffer commands_create(struct device *device, VkCommandBufferLevel level);
void commands_begin(const struct device *device, VkCommandBuffer commands);
/* Makes all that was written visible to all that follows, the host included. */
void commands_order(const struct device *device, VkCommandBuffer commands);
/* Submits a command buffer that has ended, and waits. */
void commands_run(const struct device *device, VkCommandBuffer commands);

static inline VkDeviceSize round_up(VkDeviceSize value, VkDeviceSize multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

static inline VkDeviceSize larger(VkDeviceSize a, VkDeviceSize b)
{
    return a > b ? a : b;
}

#endif
