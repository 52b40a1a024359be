/* The one pipeline layout that all heap pipelines and shader objects share. */
#ifndef LAYER_HEAP_LAYOUT_H
#define LAYER_HEAP_LAYOUT_H

#include "gpu/device.h"

#define RAY_TRACING_STAGES                                                                                    \
    (VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | \
     VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR)

/* Each costs a copy of the sampling code in the shader. Slot 0 stays empty. */
#define YCBCR_SLOTS 32u
#define YCBCR_MAX_SAMPLERS 8u

struct heap_layout {
    VkPipelineLayout handle;
    VkDescriptorSetLayout sets[SHIM_SET_COUNT];
    uint32_t set_count; /* ends with the last set that the mode uses */
    VkShaderStageFlags stages;
    VkPushConstantRange push_range;
    uint32_t push_data_size; /* that the push constants hold; see rewrite_target.push_constant_size */
    uint32_t input_attachment_stride;
};

static inline bool heap_layout_has_tail_address(const struct heap_layout *layout)
{
    return layout->push_data_size == SHIM_TAIL_ADDRESS_OFFSET;
}

/* One more set, of combined image samplers, and the layout that ends with it. A backend's own record starts so. */
struct ycbcr_set {
    VkPipelineLayout handle;
    VkDescriptorSetLayout sets[SHIM_SET_COUNT + 1];
};

struct ycbcr_set_description {
    VkDescriptorSetLayoutBinding bindings[YCBCR_MAX_SAMPLERS];
    VkSampler samplers[YCBCR_MAX_SAMPLERS][YCBCR_SLOTS];
};

/* Fills in all but the sets, which are the backend's to make, and the handle. */
void heap_layout_describe(const struct device *device, struct heap_layout *layout);
VkResult heap_layout_create_handle(const struct device *device, struct heap_layout *layout);
void heap_layout_finish(const struct device *device, struct heap_layout *layout);

/* The shared sets, and after them the YCbCr set unless that is null. */
const VkDescriptorSetLayout *heap_layout_get_sets(const struct heap_layout *layout, const struct ycbcr_set *ycbcr,
                                                  uint32_t *count);

/* VK_NV_push_constant_bank: refuses any bank but 0, if the chain names one. `user` is for the message. */
VkResult heap_layout_check_bank(const struct device *device, const void *chain, const char *user);

/* Leaves `*layout` alone if it fails. */
VkResult set_layout_create(const struct device *device, const VkDescriptorSetLayoutCreateInfo *info,
                           VkDescriptorSetLayout *layout);

void ycbcr_set_describe_binding(struct ycbcr_set_description *description, uint32_t binding, VkSampler sampler,
                                VkShaderStageFlags stages);

/* `set` starts zeroed, and must be finished even if this fails. `info` describes its own set. */
VkResult ycbcr_set_init(const struct device *device, const struct heap_layout *layout, struct ycbcr_set *set,
                        const VkDescriptorSetLayoutCreateInfo *info);
void ycbcr_set_finish(const struct device *device, const struct heap_layout *layout, struct ycbcr_set *set);

#endif
