/* VK_EXT_shader_module_identifier. The application's identifier names its own code, while the driver knows a pipeline
 * by the rewritten code. So the layer notes which identifier each rewrite led to, under a digest of all its inputs. */
#ifndef LAYER_IDENTIFIER_H
#define LAYER_IDENTIFIER_H

#include "shaders/identifier_store.h"
#include "shaders/shader_module.h"

#define IDENTIFIER_INFO_TYPE VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT

/* Whether the stage is named by the identifier of foreign code. */
bool shader_stage_has_foreign_identifier(const VkPipelineShaderStageCreateInfo *stage);

/* Does nothing unless the application has enabled identifiers. */
VkResult identifier_remember(struct device *device, const struct rewrite_request *request, struct shader_code output,
                             bool samples_ycbcr, const VkAllocationCallbacks *allocator);

/* `request` has no code, and `name` stands for it. VK_PIPELINE_COMPILE_REQUIRED if no such rewrite is remembered. */
VkResult identifier_recall(struct device *device, const struct rewrite_request *request,
                           const VkPipelineShaderStageModuleIdentifierCreateInfoEXT *name,
                           const VkAllocationCallbacks *allocator, struct identifier_record *record);

#endif
