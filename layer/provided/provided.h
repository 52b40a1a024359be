/* The extensions that heaps depend on, where the driver lacks them: VK_KHR_maintenance5, VK_KHR_extended_flags, and
 * the names of VK_KHR_buffer_device_address. This folder takes over entries of the device's dispatch table, so the rest
 * of the layer sees a driver that has them. */
#ifndef LAYER_PROVIDED_H
#define LAYER_PROVIDED_H

#include "gpu/device.h"

/* Takes the provided extensions out of `info`, and notes in the device what is left to do for them. */
void provided_translate_create_info(struct device *device, VkDeviceCreateInfo *info, struct workspace *workspace);

/* Starts before every other module, and stops after them. */
VkResult provided_create(struct device *device);
void provided_destroy(struct device *device);

/* The commands that VK_KHR_maintenance5 adds. Null for any other name. */
PFN_vkVoidFunction provided_find_new_command(const char *name);

/* These stand in for the driver's queries, on any physical device. */
VkResult provided_query_image_format(VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *info,
                                     VkImageFormatProperties *properties);
VkResult provided_query_image_format2(VkPhysicalDevice handle, const VkPhysicalDeviceImageFormatInfo2 *info,
                                      VkImageFormatProperties2 *properties);

#endif
