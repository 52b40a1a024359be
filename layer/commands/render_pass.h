/* Render passes and framebuffers, as far as input attachments from the render pass need them. */
#ifndef LAYER_RENDER_PASS_H
#define LAYER_RENDER_PASS_H

#include "base/handle_map.h"
#include "gpu/device.h"

struct subpass_input {
    uint32_t subpass;
    uint32_t index; /* the InputAttachmentIndex */
    uint32_t attachment;
    VkImageAspectFlags aspects;
    VkImageLayout layout, stencil_layout;
};

/* Only those with input attachments have a record, and so do their framebuffers unless imageless. */
struct render_pass {
    uint32_t input_count;
    struct subpass_input inputs[];
};

struct framebuffer {
    uint32_t view_count;
    VkImageView views[];
};

/* Each does nothing on a device that has another way to input attachments, and destroys the render pass if it fails. */
VkResult render_pass_remember(struct device *device, VkRenderPass handle, const VkRenderPassCreateInfo *info,
                              const VkAllocationCallbacks *allocator);
VkResult render_pass_remember2(struct device *device, VkRenderPass handle, const VkRenderPassCreateInfo2 *info,
                               const VkAllocationCallbacks *allocator);

#endif
