/* The default point size: which shader needs it, and its code with it. */
#ifndef LAYER_PROVIDED_POINTS_H
#define LAYER_PROVIDED_POINTS_H

#include "provided/state.h"

/* The stage that must set the size, among `count` that draw with the state of `info`. Null if none must. */
const VkPipelineShaderStageCreateInfo *points_find_stage(struct provided *provided,
                                                         const VkGraphicsPipelineCreateInfo *info,
                                                         const VkPipelineShaderStageCreateInfo *stages, uint32_t count);

/* Fills `code` from the workspace. It stays as it is if the stage needs no change, or has only an identifier. */
VkResult points_size_stage(struct provided *provided, struct workspace *workspace,
                           const VkPipelineShaderStageCreateInfo *stage, VkShaderModuleCreateInfo *code);

#endif
