/* The Vulkan commands that the example calls. All must come through heapshim_wrap, so the loader's own prototypes stay
 * undeclared. A program that uses volk needs no such lists. */
#ifndef EXAMPLE_COMMANDS_H
#define EXAMPLE_COMMANDS_H

#define VK_NO_PROTOTYPES
#include <vulkan/vulkan.h>

/* clang-format off */
#define INSTANCE_COMMANDS(X)                                                                                         \
    X(vkDestroyInstance) X(vkEnumeratePhysicalDevices) X(vkEnumerateDeviceExtensionProperties)                       \
    X(vkGetPhysicalDeviceProperties) X(vkGetPhysicalDeviceProperties2) X(vkGetPhysicalDeviceToolProperties)          \
    X(vkGetPhysicalDeviceQueueFamilyProperties) X(vkGetPhysicalDeviceMemoryProperties) X(vkCreateDevice)             \
    X(vkGetDeviceProcAddr) X(vkSetDebugUtilsObjectNameEXT) X(vkCmdInsertDebugUtilsLabelEXT)

#define DEVICE_COMMANDS(X)                                                                                           \
    X(vkDestroyDevice) X(vkGetDeviceQueue) X(vkAllocateCommandBuffers) X(vkAllocateMemory) X(vkBeginCommandBuffer)   \
    X(vkBindBufferMemory) X(vkBindImageMemory) X(vkCmdBeginRendering) X(vkCmdBindPipeline)                           \
    X(vkCmdBindResourceHeapEXT) X(vkCmdBindSamplerHeapEXT) X(vkCmdCopyBufferToImage) X(vkCmdCopyImageToBuffer)       \
    X(vkCmdDraw) X(vkCmdEndRendering) X(vkCmdPipelineBarrier) X(vkCmdPipelineBarrier2) X(vkCmdPushDataEXT)           \
    X(vkCreateBuffer) X(vkCreateCommandPool) X(vkCreateGraphicsPipelines) X(vkCreateImage) X(vkCreateImageView)      \
    X(vkDestroyBuffer) X(vkDestroyCommandPool) X(vkDestroyImage) X(vkDestroyImageView) X(vkDestroyPipeline)          \
    X(vkEndCommandBuffer) X(vkFreeMemory) X(vkGetBufferDeviceAddress) X(vkGetBufferMemoryRequirements)               \
    X(vkGetImageMemoryRequirements) X(vkMapMemory) X(vkQueueSubmit) X(vkQueueWaitIdle)                               \
    X(vkWriteResourceDescriptorsEXT) X(vkWriteSamplerDescriptorsEXT)
/* clang-format on */

#endif
