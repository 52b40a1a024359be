/* Images that can be input attachments, where the driver cannot take such descriptors from an array. Their descriptors
 * are then those of textures, so the images need sampled usage. The application's own views go on without it. */
#ifndef LAYER_ATTACHMENT_H
#define LAYER_ATTACHMENT_H

#include "gpu/device.h"

/* What an input attachment descriptor needs of one of the application's views. */
struct attachment_view {
    VkImageView colour_or_depth; /* either may be null */
    VkImageView stencil;
    uint64_t serial; /* never repeats, as handles do */
};

VkResult attachments_create(struct device *device);
void attachments_destroy(struct device *device);

/* Both leave other images alone. The second takes the application's create info. */
void attachment_translate_image(const struct device *device, VkImageCreateInfo *info, struct workspace *workspace);
VkResult attachment_add_image(struct device *device, VkImage handle, const VkImageCreateInfo *info,
                              const VkAllocationCallbacks *allocator);
void attachment_forget_image(struct device *device, VkImage handle);

bool attachment_is_fetchable(struct device *device, VkImage handle);

/* An imageless framebuffer must name the usage that the application's views have come to have. */
VkImageUsageFlags2KHR attachment_translate_view_usage(const struct device *device, VkImageUsageFlags2KHR usage);

/* For input attachments from the render pass. Null if the view cannot be one. */
const struct attachment_view *attachment_find_view(struct device *device, VkImageView handle);

VkImageAspectFlags format_get_attachment_aspects(VkFormat format);

#endif
