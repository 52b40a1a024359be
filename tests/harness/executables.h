/* What a driver's compiler made of a pipeline, through VK_KHR_pipeline_executable_properties. */
#ifndef HARNESS_EXECUTABLES_H
#define HARNESS_EXECUTABLES_H

#include "gpu.h"

#define NEEDS_EXECUTABLES "VK_KHR_pipeline_executable_properties pipelineExecutableInfo"
#define CAPTURE_EXECUTABLES \
    (VK_PIPELINE_CREATE_2_CAPTURE_STATISTICS_BIT_KHR | VK_PIPELINE_CREATE_2_CAPTURE_INTERNAL_REPRESENTATIONS_BIT_KHR)

/* The first executable for one of these stages, of a pipeline that was created with CAPTURE_EXECUTABLES. */
VkPipelineExecutableInfoKHR executable_find(struct gpu *gpu, VkPipeline pipeline, VkShaderStageFlags stages);
const VkPipelineExecutableStatisticKHR *executable_statistics(struct gpu *gpu, VkPipelineExecutableInfoKHR executable,
                                                              uint32_t *count);
/* The compiler's intermediate forms and the assembly, each after a line "==== NAME". */
const char *executable_text(struct gpu *gpu, VkPipelineExecutableInfoKHR executable);

#endif
