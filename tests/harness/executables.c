#include "executables.h"

#include <stdio.h>

#define MAX_ITEMS 64

VkPipelineExecutableInfoKHR executable_find(struct gpu *gpu, VkPipeline pipeline, VkShaderStageFlags stages)
{
    VkPipelineExecutablePropertiesKHR list[MAX_ITEMS];
    for (size_t i = 0; i < MAX_ITEMS; i++)
        list[i] = (VkPipelineExecutablePropertiesKHR){.sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_PROPERTIES_KHR};
    uint32_t count = MAX_ITEMS;
    VkPipelineInfoKHR info = {VK_STRUCTURE_TYPE_PIPELINE_INFO_KHR, NULL, pipeline};
    CHECK_VK(gpu->vk.GetPipelineExecutablePropertiesKHR(gpu->device, &info, &count, list));
    for (uint32_t i = 0; i < count; i++) {
        if (list[i].stages & stages)
            return (VkPipelineExecutableInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INFO_KHR, NULL, pipeline, i};
    }
    FAIL("the pipeline has no executable for the stages 0x%x", stages);
}

const VkPipelineExecutableStatisticKHR *executable_statistics(struct gpu *gpu, VkPipelineExecutableInfoKHR executable,
                                                              uint32_t *count)
{
    VkPipelineExecutableStatisticKHR *list = gpu_allocate(gpu, MAX_ITEMS * sizeof(*list));
    for (size_t i = 0; i < MAX_ITEMS; i++)
        list[i].sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_STATISTIC_KHR;
    *count = MAX_ITEMS;
    CHECK_VK(gpu->vk.GetPipelineExecutableStatisticsKHR(gpu->device, &executable, count, list));
    return list;
}

const char *executable_text(struct gpu *gpu, VkPipelineExecutableInfoKHR executable)
{
    VkPipelineExecutableInternalRepresentationKHR list[MAX_ITEMS];
    for (size_t i = 0; i < MAX_ITEMS; i++)
        list[i] = (VkPipelineExecutableInternalRepresentationKHR){
            .sType = VK_STRUCTURE_TYPE_PIPELINE_EXECUTABLE_INTERNAL_REPRESENTATION_KHR};
    uint32_t count = MAX_ITEMS;
    CHECK_VK(gpu->vk.GetPipelineExecutableInternalRepresentationsKHR(gpu->device, &executable, &count, list));
    size_t size = 1;
    for (uint32_t i = 0; i < count; i++) {
        list[i].pData = gpu_allocate(gpu, list[i].dataSize + 1);
        size += list[i].dataSize + sizeof(list[i].name) + sizeof("==== \n\n");
    }
    CHECK_VK(gpu->vk.GetPipelineExecutableInternalRepresentationsKHR(gpu->device, &executable, &count, list));
    char *text = gpu_allocate(gpu, size), *end = text;
    for (uint32_t i = 0; i < count; i++)
        end += sprintf(end, "==== %s\n%s\n", list[i].name, (const char *)list[i].pData);
    return text;
}
