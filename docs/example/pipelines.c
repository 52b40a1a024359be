#include <stddef.h>

#include "example.h"

#include <direct_frag.h>
#include <direct_vert.h>
#include <mapped_frag.h>
#include <mapped_vert.h>

/* `mappings` may be null, for shaders that have no sets and bindings. */
static VkShaderModuleCreateInfo describe_shader(const uint32_t *code, size_t size,
                                                const VkShaderDescriptorSetAndBindingMappingInfoEXT *mappings)
{
    return (VkShaderModuleCreateInfo){
        .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .pNext = mappings, .codeSize = size, .pCode = code};
}

static VkPipeline create_pipeline(const struct gpu *gpu, VkShaderModuleCreateInfo vertex,
                                  VkShaderModuleCreateInfo fragment)
{
    const VkPipelineShaderStageCreateInfo stages[] = {
        {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
         .pNext = &vertex,
         .stage = VK_SHADER_STAGE_VERTEX_BIT,
         .pName = "main"},
        {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
         .pNext = &fragment,
         .stage = VK_SHADER_STAGE_FRAGMENT_BIT,
         .pName = "main"},
    };
    const VkPipelineVertexInputStateCreateInfo vertex_input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
    };
    const VkPipelineInputAssemblyStateCreateInfo assembly = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO,
        .topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
    };
    const VkPipelineViewportStateCreateInfo viewport = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO,
        .viewportCount = 1,
        .pViewports = &(VkViewport){0, 0, PICTURE_WIDTH, PICTURE_HEIGHT, 0, 1},
        .scissorCount = 1,
        .pScissors = &(VkRect2D){.extent = {PICTURE_WIDTH, PICTURE_HEIGHT}},
    };
    const VkPipelineRasterizationStateCreateInfo rasterization = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO,
        .lineWidth = 1,
    };
    const VkPipelineMultisampleStateCreateInfo multisample = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT,
    };
    const VkPipelineColorBlendAttachmentState premultiplied = {
        .blendEnable = VK_TRUE,
        .srcColorBlendFactor = VK_BLEND_FACTOR_ONE,
        .dstColorBlendFactor = VK_BLEND_FACTOR_ONE_MINUS_SRC_ALPHA,
        .colorWriteMask = VK_COLOR_COMPONENT_R_BIT | VK_COLOR_COMPONENT_G_BIT | VK_COLOR_COMPONENT_B_BIT,
    };
    const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &premultiplied,
    };
    const VkPipelineRenderingCreateInfo rendering = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
        .colorAttachmentCount = 1,
        .pColorAttachmentFormats = &(VkFormat){COLOR_FORMAT},
    };

    /* A heap pipeline has this flag, and no layout. */
    const VkPipelineCreateFlags2CreateInfo flags = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO,
        .pNext = &rendering,
        .flags = VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT,
    };
    const VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = &flags,
        .stageCount = 2,
        .pStages = stages,
        .pVertexInputState = &vertex_input,
        .pInputAssemblyState = &assembly,
        .pViewportState = &viewport,
        .pRasterizationState = &rasterization,
        .pMultisampleState = &multisample,
        .pColorBlendState = &blend,
        .layout = VK_NULL_HANDLE,
    };
    VkPipeline pipeline;
    CHECK(gpu->vkCreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    return pipeline;
}

/* These shaders index the heaps themselves. */
VkPipeline pipeline_create_direct(const struct gpu *gpu)
{
    return create_pipeline(gpu, describe_shader(direct_vert, sizeof(direct_vert), NULL),
                           describe_shader(direct_frag, sizeof(direct_frag), NULL));
}

/* These shaders know nothing of heaps. Mappings say where each binding is found, given a struct marble in push data. */
VkPipeline pipeline_create_mapped(const struct gpu *gpu)
{
    const VkDescriptorSetAndBindingMappingEXT bindings[] = {
        /* The uniform block needs no buffer: it is the push data. */
        {
            .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
            .descriptorSet = 0,
            .firstBinding = 0,
            .bindingCount = 1,
            .resourceMask = VK_SPIRV_RESOURCE_TYPE_UNIFORM_BUFFER_BIT_EXT,
            .source = VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT,
            .sourceData.pushDataOffset = 0,
        },
        /* The texture lies at heapOffset + index * heapIndexStride. The sampler's terms are all 0: it is the first. */
        {
            .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT,
            .descriptorSet = 0,
            .firstBinding = 1,
            .bindingCount = 1,
            .resourceMask = VK_SPIRV_RESOURCE_TYPE_COMBINED_SAMPLED_IMAGE_BIT_EXT,
            .source = VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT,
            .sourceData.pushIndex.heapOffset = 0,
            .sourceData.pushIndex.pushOffset = offsetof(struct marble, texture_index),
            .sourceData.pushIndex.heapIndexStride = (uint32_t)gpu->heap_properties.imageDescriptorSize,
        },
    };
    const VkShaderDescriptorSetAndBindingMappingInfoEXT mappings = {
        .sType = VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT,
        .mappingCount = sizeof(bindings) / sizeof(bindings[0]),
        .pMappings = bindings,
    };
    return create_pipeline(gpu, describe_shader(mapped_vert, sizeof(mapped_vert), &mappings),
                           describe_shader(mapped_frag, sizeof(mapped_frag), &mappings));
}
