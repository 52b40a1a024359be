/* Shaders are rewritten when a pipeline is created, so the layer keeps the code of each module that may need it. */
#ifndef LAYER_SHADER_MODULE_H
#define LAYER_SHADER_MODULE_H

#include "gpu/device.h"

struct shader_code {
    const uint32_t *words;
    size_t word_count;
};

/* Whether the driver must never see this code, even outside heap pipelines. */
bool shader_code_is_foreign(const struct device *device, struct shader_code code);

/* From the stage's module or its inline code. The words are null if the layer has none. */
struct shader_code shader_stage_find_code(struct device *device, const VkPipelineShaderStageCreateInfo *stage);

/* Whether the stage is named by the identifier of foreign code. */
bool shader_stage_has_foreign_identifier(const VkPipelineShaderStageCreateInfo *stage);

#endif
