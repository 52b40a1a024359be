/* Render passes that matter to heaps: those with multiview, and those whose input attachments the layer must bind. */
#ifndef LAYER_RENDER_PASS_H
#define LAYER_RENDER_PASS_H

#include "gpu/device.h"

struct subpass_input {
    uint32_t subpass;
    uint32_t index; /* the InputAttachmentIndex */
    uint32_t attachment;
    VkImageAspectFlags aspects;
    VkImageLayout layout, stencil_layout;
};

struct render_pass {
    bool is_multiview;
    uint32_t input_count;
    struct subpass_input inputs[];
};

/* Null for most. */
const struct render_pass *render_pass_find(const struct device *device, VkRenderPass handle);

/* Each destroys the render pass if it fails. */
VkResult render_pass_remember(struct device *device, VkRenderPass handle, const VkRenderPassCreateInfo *info,
                              const VkAllocationCallbacks *allocator);
VkResult render_pass_remember2(struct device *device, VkRenderPass handle, const VkRenderPassCreateInfo2 *info,
                               const VkAllocationCallbacks *allocator);

#endif
