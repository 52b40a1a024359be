/* The shaders of one pipeline, or one group of shader objects, on their way to the driver. All their mappings are read
 * before any is rewritten, because together they decide the layout. */
#ifndef LAYER_TRANSLATION_H
#define LAYER_TRANSLATION_H

#include "backend/backend.h"
#include "shaders/embedding.h"
#include "shaders/mapping.h"
#include "shaders/shader_module.h"
#include "shaders/shaders.h"

struct translation {
    struct device *device;
    struct workspace *workspace;
    bool heaps;
    struct ycbcr_samplers ycbcr_samplers; /* its stages are those that sample with one */
    struct ycbcr_samplers compiled_ycbcr; /* of the included libraries and binaries */
    struct embedded_sampler *used;        /* what the shaders so far embed */
    uint32_t used_count, used_capacity;
};

struct shader_source {
    struct shader_code code;
    const char *entry_point;
    VkShaderStageFlagBits stage;
    const VkSpecializationInfo *specialization;
    const VkPipelineRobustnessCreateInfo *robustness; /* or null */
    bool is_multiview;
    struct mappings mappings;
    const void *chain;     /* for its debug name */
    VkShaderModule module; /* or null */
    bool may_be_named;     /* later, by its module identifier */
};

void translation_init(struct translation *translation, struct device *device, struct workspace *workspace, bool heaps);

/* Step 1, for each shader: reads the mappings in its chain, and removes them from it. */
VkResult translation_take_mappings(struct translation *translation, const void **chain, struct mappings *mappings);

/* Step 1, for each library or binary that the result is made of. Takes null. */
VkResult translation_include(struct translation *translation, const struct embedding *embedding);

/* Step 2. `indirect` says that generated commands may bind the result. */
VkResult translation_choose_layout(struct translation *translation, bool indirect);

/* Step 3, for each shader. The output is in the workspace, or is the input. Refusal gives VK_ERROR_UNKNOWN. */
VkResult translation_rewrite(struct translation *translation, const struct shader_source *source,
                             struct shader_code *output);

/* Step 3, for a shader that has an identifier and no code: turns that into the identifier of its rewritten code. Gives
 * VK_PIPELINE_COMPILE_REQUIRED unless the same rewrite was done before. */
VkResult translation_rename(struct translation *translation, const struct shader_source *source,
                            VkPipelineShaderStageModuleIdentifierCreateInfoEXT *name);

/* Step 4: what the result must remember, its YCbCr layout included. Graphics libraries can link only if that set is
 * limited to the stages that use it. Other shaders can work together only if theirs are identical. */
VkResult translation_create_embedding(const struct translation *translation, bool graphics_pipeline,
                                      struct embedding **embedding);

/* Where uniform buffers have become storage buffers, makes those as robust as uniform buffers were asked to be. */
void translation_adjust_robustness(const struct translation *translation, const void **chain);

#endif
