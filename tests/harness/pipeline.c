/* Shaders, and pipelines that use heaps. */
#include "harness.h"

#include <stdio.h>
#include <string.h>

/* A copy of a compound literal that outlives the function. */
#define KEEP(Type, ...) ((Type *)gpu_copy(gpu, &(Type){__VA_ARGS__}, sizeof(Type)))

const uint32_t *shader_load(struct gpu *gpu, const char *name, size_t *word_count)
{
    char path[1024];
    snprintf(path, sizeof(path), "%s/%s.spv", HEAPSHIM_SHADER_DIR, name);
    FILE *file = fopen(path, "rb");
    if (!file)
        FAIL("cannot open %s", path);
    CHECK(fseek(file, 0, SEEK_END) == 0);
    *word_count = (size_t)ftell(file) / sizeof(uint32_t);
    rewind(file);
    uint32_t *words = gpu_allocate(gpu, *word_count * sizeof(*words));
    CHECK_EQUAL(fread(words, sizeof(*words), *word_count, file), *word_count);
    fclose(file);
    return words;
}

static VkShaderStageFlagBits stage_of(const struct shader *shader)
{
    /* In the order of the stage bits. */
    static const char *const endings[] = {".vert", ".tesc", ".tese",  ".geom",  ".frag",  ".comp", ".task",
                                          ".mesh", ".rgen", ".rahit", ".rchit", ".rmiss", ".rint", ".rcall"};
    for (size_t i = 0; !shader->stage && shader->name && i < COUNT_OF(endings); i++) {
        if (strstr(shader->name, endings[i]))
            return (VkShaderStageFlagBits)(1 << i);
    }
    return shader->stage ? shader->stage : VK_SHADER_STAGE_COMPUTE_BIT;
}

static const void *chain_mappings(struct gpu *gpu, const struct shader *shader)
{
    uint32_t count = shader->mapping_count;
    if (!count && !shader->map_slots)
        return shader->next;
    VkDescriptorSetAndBindingMappingEXT *mappings = gpu_allocate(gpu, (count + 2) * sizeof(*mappings));
    if (count)
        memcpy(mappings, shader->mappings, count * sizeof(*mappings));
    if (shader->map_slots) {
        VkSpirvResourceTypeFlagsEXT samplers = VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT, others = 0xff & ~samplers;
        if (gpu_has(gpu, "accelerationStructure"))
            others |= VK_SPIRV_RESOURCE_TYPE_ACCELERATION_STRUCTURE_BIT_EXT;
        mappings[count++] = MAP_RANGE(0, 0, 64, samplers, HEAP_WITH_CONSTANT_OFFSET,
                                      .constantOffset = {.heapArrayStride = gpu->sampler_size});
        mappings[count++] = MAP_RANGE(
            0, 0, 64, others, HEAP_WITH_CONSTANT_OFFSET,
            .constantOffset = {.heapArrayStride = gpu->slot_size, .samplerHeapArrayStride = gpu->sampler_size});
    }
    return KEEP(VkShaderDescriptorSetAndBindingMappingInfoEXT,
                VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, shader->next, count, mappings);
}

VkShaderCreateInfoEXT shader_object_info(struct gpu *gpu, const struct shader *shader)
{
    size_t word_count = shader->word_count;
    const uint32_t *words = shader->words ? gpu_copy(gpu, shader->words, word_count * sizeof(uint32_t))
                                          : shader_load(gpu, shader->name, &word_count);
    return (VkShaderCreateInfoEXT){.sType = VK_STRUCTURE_TYPE_SHADER_CREATE_INFO_EXT,
                                   .pNext = chain_mappings(gpu, shader),
                                   .flags = VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT,
                                   .stage = stage_of(shader),
                                   .codeType = VK_SHADER_CODE_TYPE_SPIRV_EXT,
                                   .codeSize = word_count * sizeof(*words),
                                   .pCode = words,
                                   .pName = shader->entry_point ? shader->entry_point : "main",
                                   .pSpecializationInfo = shader->specialization};
}

VkPipelineShaderStageCreateInfo shader_stage(struct gpu *gpu, const struct shader *shader)
{
    VkShaderCreateInfoEXT object = shader_object_info(gpu, shader);
    VkShaderModuleCreateInfo *code =
        KEEP(VkShaderModuleCreateInfo, .sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO,
             .codeSize = object.codeSize, .pCode = object.pCode);
    VkPipelineShaderStageCreateInfo stage = {.sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                                             .pNext = object.pNext,
                                             .stage = object.stage,
                                             .pName = object.pName,
                                             .pSpecializationInfo = object.pSpecializationInfo};
    if (shader->as_module || !gpu_has(gpu, "maintenance5")) {
        CHECK_VK(gpu->vk.CreateShaderModule(gpu->device, code, NULL, &stage.module));
        GPU_OWN(gpu, ShaderModule, stage.module);
    } else {
        code->pNext = stage.pNext;
        stage.pNext = code;
    }
    return stage;
}

const void *pipeline_flags(struct gpu *gpu, VkPipelineCreateFlags2 flags, const void *next)
{
    return KEEP(VkPipelineCreateFlags2CreateInfo, VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, next,
                flags | VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT);
}

VkComputePipelineCreateInfo compute_info(struct gpu *gpu, const struct shader *shader)
{
    return (VkComputePipelineCreateInfo){.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                         .pNext = pipeline_flags(gpu, 0, NULL),
                                         .stage = shader_stage(gpu, shader)};
}

VkPipeline compute_create_from(struct gpu *gpu, const VkComputePipelineCreateInfo *info, VkPipelineCache cache)
{
    VkPipeline pipeline;
    CHECK_VK(gpu->vk.CreateComputePipelines(gpu->device, cache, 1, info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);
    return pipeline;
}

VkPipeline compute_create(struct gpu *gpu, const struct shader *shader)
{
    VkComputePipelineCreateInfo info = compute_info(gpu, shader);
    return compute_create_from(gpu, &info, VK_NULL_HANDLE);
}

static void graphics_set_fixed_state(VkGraphicsPipelineCreateInfo *info)
{
    static const VkPipelineVertexInputStateCreateInfo vertex_input = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO};
    static const VkPipelineTessellationStateCreateInfo tessellation = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_TESSELLATION_STATE_CREATE_INFO, .patchControlPoints = 3};
    static const VkPipelineViewportStateCreateInfo viewport = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_VIEWPORT_STATE_CREATE_INFO, .viewportCount = 1, .scissorCount = 1};
    static const VkPipelineRasterizationStateCreateInfo rasterization = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_RASTERIZATION_STATE_CREATE_INFO, .lineWidth = 1};
    static const VkPipelineMultisampleStateCreateInfo multisample = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_MULTISAMPLE_STATE_CREATE_INFO,
        .rasterizationSamples = VK_SAMPLE_COUNT_1_BIT};
    static const VkPipelineDepthStencilStateCreateInfo depth = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_DEPTH_STENCIL_STATE_CREATE_INFO};
    static const VkPipelineColorBlendAttachmentState attachment = {.colorWriteMask = 0xf};
    static const VkPipelineColorBlendStateCreateInfo blend = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_COLOR_BLEND_STATE_CREATE_INFO,
        .attachmentCount = 1,
        .pAttachments = &attachment};
    info->pVertexInputState = &vertex_input;
    info->pTessellationState = &tessellation;
    info->pViewportState = &viewport;
    info->pRasterizationState = &rasterization;
    info->pMultisampleState = &multisample;
    info->pDepthStencilState = &depth;
    info->pColorBlendState = &blend;
}

VkGraphicsPipelineCreateInfo graphics_info(struct gpu *gpu, const struct graphics *graphics)
{
    static const VkFormat format = VK_FORMAT_R8G8B8A8_UNORM;
    VkPipelineShaderStageCreateInfo *stages = gpu_allocate(gpu, COUNT_OF(graphics->shaders) * sizeof(*stages));
    VkPrimitiveTopology topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_LIST;
    uint32_t count = 0;
    for (; count < COUNT_OF(graphics->shaders) && graphics->shaders[count]; count++) {
        stages[count] = shader_stage(gpu, graphics->shaders[count]);
        if (stages[count].stage == VK_SHADER_STAGE_TESSELLATION_CONTROL_BIT)
            topology = VK_PRIMITIVE_TOPOLOGY_PATCH_LIST;
    }
    const void *next = graphics->next;
    if (!graphics->render_pass)
        next = KEEP(VkPipelineRenderingCreateInfo, .sType = VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                    .pNext = next, .colorAttachmentCount = 1, .pColorAttachmentFormats = &format);
    VkDynamicState dynamic[] = {VK_DYNAMIC_STATE_VIEWPORT, VK_DYNAMIC_STATE_SCISSOR, graphics->dynamic_state};
    VkGraphicsPipelineCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
        .pNext = pipeline_flags(gpu, graphics->flags, next),
        .stageCount = count,
        .pStages = stages,
        .pInputAssemblyState =
            KEEP(VkPipelineInputAssemblyStateCreateInfo,
                 .sType = VK_STRUCTURE_TYPE_PIPELINE_INPUT_ASSEMBLY_STATE_CREATE_INFO, .topology = topology),
        .pDynamicState =
            KEEP(VkPipelineDynamicStateCreateInfo, .sType = VK_STRUCTURE_TYPE_PIPELINE_DYNAMIC_STATE_CREATE_INFO,
                 .dynamicStateCount = graphics->dynamic_state ? 3 : 2,
                 .pDynamicStates = gpu_copy(gpu, dynamic, sizeof(dynamic))),
        .renderPass = graphics->render_pass,
        .subpass = graphics->subpass,
    };
    graphics_set_fixed_state(&info);
    return info;
}

VkPipeline graphics_create_from(struct gpu *gpu, const VkGraphicsPipelineCreateInfo *info, VkPipelineCache cache)
{
    VkPipeline pipeline;
    CHECK_VK(gpu->vk.CreateGraphicsPipelines(gpu->device, cache, 1, info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);
    return pipeline;
}

VkPipeline graphics_create(struct gpu *gpu, const struct graphics *graphics)
{
    VkGraphicsPipelineCreateInfo info = graphics_info(gpu, graphics);
    return graphics_create_from(gpu, &info, VK_NULL_HANDLE);
}

VkShaderEXT shader_object_create(struct gpu *gpu, VkShaderCreateInfoEXT info)
{
    VkShaderEXT shader;
    CHECK_VK(gpu->vk.CreateShadersEXT(gpu->device, 1, &info, NULL, &shader));
    GPU_OWN(gpu, ShaderEXT, shader);
    return shader;
}
