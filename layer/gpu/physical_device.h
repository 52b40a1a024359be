/* The verdict on each GPU: native, emulated or unsupported. */
#ifndef LAYER_PHYSICAL_DEVICE_H
#define LAYER_PHYSICAL_DEVICE_H

#include "gpu/mode.h"

enum support {
    SUPPORT_NONE,
    SUPPORT_NATIVE,
    SUPPORT_EMULATED,
};

/* Only the description changes once it is made, under the instance's mutex. */
struct physical_device {
    struct physical_device *next;
    struct instance *instance;
    VkPhysicalDevice handle;
    struct driver driver;
    enum support support;
    uint64_t provided_extensions; /* see provided/ */
    struct mode mode;             /* if emulated */
    PFN_vkGetPhysicalDeviceDescriptorSizeEXT get_native_descriptor_size;
    char description[VK_MAX_DESCRIPTION_SIZE];
};

/* Examines the device on first sight. That is when it is enumerated, where a failure can still be reported. */
VkResult physical_device_get(VkPhysicalDevice handle, const struct physical_device **physical);

/* Makes the description say what devices turn out to do. */
void physical_device_note_fallback(const struct physical_device *physical, const struct mode *mode);

/* Null unless the layer emulates heaps there. */
const struct physical_device *physical_device_find_emulated(VkPhysicalDevice handle);

/* Null unless it emulates or provides anything there. */
const struct physical_device *physical_device_find_extended(VkPhysicalDevice handle);

void physical_devices_free(struct instance *instance);

#endif
