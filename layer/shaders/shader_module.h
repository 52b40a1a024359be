/* Shaders are rewritten when a pipeline is created, so the layer keeps the code of each module that may need it. */
#ifndef LAYER_SHADER_MODULE_H
#define LAYER_SHADER_MODULE_H

#include "gpu/device.h"

struct shader_code {
    const uint32_t *words;
    size_t word_count;
};

static inline struct shader_code shader_code_from_info(const VkShaderModuleCreateInfo *info)
{
    return (struct shader_code){info->pCode, info->codeSize / sizeof(uint32_t)};
}

static inline VkShaderModuleCreateInfo shader_code_to_info(struct shader_code code)
{
    return (VkShaderModuleCreateInfo){.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
                                      .codeSize = code.word_count * sizeof(uint32_t),
                                      .pCode = code.words};
}

/* Whether the driver must never see this code, even outside heap pipelines. */
bool shader_code_is_foreign(const struct device *device, struct shader_code code);

/* The words are null if the layer has none. A stage may have a module or inline code. */
struct shader_code shader_module_find_code(struct device *device, VkShaderModule handle);
struct shader_code shader_stage_find_code(struct device *device, const VkPipelineShaderStageCreateInfo *stage);

#endif
