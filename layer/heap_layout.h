/* The one pipeline layout that all heap pipelines and shader objects share. */
#ifndef LAYER_HEAP_LAYOUT_H
#define LAYER_HEAP_LAYOUT_H

#include <vulkan/vulkan_core.h>

#include "spirv_rewrite.h"

struct device;
struct ycbcr_layout;

#define RAY_TRACING_STAGES                                                                                    \
    (VK_SHADER_STAGE_RAYGEN_BIT_KHR | VK_SHADER_STAGE_ANY_HIT_BIT_KHR | VK_SHADER_STAGE_CLOSEST_HIT_BIT_KHR | \
     VK_SHADER_STAGE_MISS_BIT_KHR | VK_SHADER_STAGE_INTERSECTION_BIT_KHR | VK_SHADER_STAGE_CALLABLE_BIT_KHR)

struct heap_layout {
    VkPipelineLayout handle;
    VkDescriptorSetLayout sets[SHIM_SET_COUNT];
    uint32_t set_count; /* ends with the last set that the mode uses */
    VkShaderStageFlags stages;
    VkPushConstantRange push_range;
    VkDeviceSize root_size;
    VkDeviceSize root_offsets[SHIM_ROOT_BINDING_COUNT];
    uint32_t input_attachment_stride;
};

/* Sizes the table too. Gives VK_ERROR_FEATURE_NOT_PRESENT if the driver refuses direct mode's arrays. */
VkResult heap_layout_init(struct device *device);
void heap_layout_finish(struct device *device);

/* The shared sets, and after them the YCbCr layout's own unless that is null. */
const VkDescriptorSetLayout *heap_layout_get_sets(const struct device *device, const struct ycbcr_layout *ycbcr,
                                                  uint32_t *count);

/* VK_NV_push_constant_bank: refuses any bank but 0, if the chain names one. `user` is for the message. */
VkResult heap_layout_check_bank(const struct device *device, const void *chain, const char *user);

/* Creates a set layout for descriptor buffers. `offsets` gets one entry for each of `bindings`. */
VkResult set_layout_create(const struct device *device, const VkDescriptorSetLayoutBinding *bindings, uint32_t count,
                           VkDescriptorSetLayout *layout, VkDeviceSize *size, VkDeviceSize *offsets);

/* Creates a pipeline layout with the shared push constant range. */
VkResult pipeline_layout_create(const struct device *device, const VkDescriptorSetLayout *sets, uint32_t count,
                                VkPipelineLayout *layout);

#endif
