/* A buffer of the layer's own, mapped for as long as it lives. */
#ifndef LAYER_DEVICE_BUFFER_H
#define LAYER_DEVICE_BUFFER_H

#include "gpu/device.h"

/* No offset alignment of a uniform, storage or descriptor buffer may exceed this. */
#define DEVICE_BUFFER_ALIGNMENT 256u

struct device_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkBufferUsageFlags usage;
    VkDeviceAddress address;
    uint8_t *bytes;
};

/* `buffer` starts zeroed, and must be finished even if this fails. */
VkResult device_buffer_init(const struct device *device, struct device_buffer *buffer, VkDeviceSize size,
                            VkBufferUsageFlags extra_usage);
void device_buffer_finish(const struct device *device, struct device_buffer *buffer);

#endif
