/* Extensions that no driver here has. The probe layer pretends to, so this group runs without validation. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdlib.h>

TEST(interactions, push_constant_bank_0_works_and_others_are_refused)
{
    struct gpu *gpu = probe_open("+VK_NV_push_constant_bank +pushConstantBank", "VK_NV_push_constant_bank");
    uint32_t *result = result_create(gpu);
    VkPushConstantBankInfoNV bank = {.sType = VK_STRUCTURE_TYPE_PUSH_CONSTANT_BANK_INFO_NV};
    VkDescriptorSetAndBindingMappingEXT mapping = MAP(1, PUSH_DATA, .pushDataOffset = 4);
    mapping.pNext = &bank;
    VkComputePipelineCreateInfo info = compute_info(gpu, SHADER("copy_word.comp", MAPPINGS(MAP_RESULT, mapping)));
    VkPushDataInfoEXT push = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, &bank, 0, {(uint32_t[]){0, 42}, 8}};
    gpu->vk.CmdPushDataEXT(gpu_begin(gpu), &push);
    cmd_dispatch(gpu, gpu->cmd, compute_create_from(gpu, &info, VK_NULL_HANDLE));
    gpu_finish(gpu);
    EXPECT_WORDS(result, 42);

    bank.bank = 1;
    VkPipeline pipeline;
    CHECK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline) < 0);
    CHECK(gpu_logged(gpu, "VK_NV_push_constant_bank"));
    gpu->vk.CmdPushDataEXT(gpu_begin(gpu), &push);
    CHECK(gpu->vk.EndCommandBuffer(gpu->cmd) < 0);
    gpu_close(gpu);
}

TEST(interactions, foreign_descriptors_are_refused_by_name)
{
    struct gpu *gpu = probe_open("+VK_ARM_tensors +VK_QCOM_image_processing +VK_NV_ray_tracing",
                                 "VK_ARM_tensors VK_QCOM_image_processing VK_NV_ray_tracing");
    VkTensorViewCreateInfoARM tensor = {.sType = VK_STRUCTURE_TYPE_TENSOR_VIEW_CREATE_INFO_ARM};
    CHECK(try_write_resource(gpu, resource_slot(gpu, 0), VK_DESCRIPTOR_TYPE_TENSOR_ARM,
                             (VkResourceDescriptorDataEXT){.pTensorARM = &tensor}) < 0);
    CHECK(gpu_logged(gpu, "VK_ARM_tensors"));

    const VkImageViewCreateInfo *view = &image_solid(gpu, 0)->view;
    CHECK(try_write_image(gpu, resource_slot(gpu, 0), VK_DESCRIPTOR_TYPE_SAMPLE_WEIGHT_IMAGE_QCOM, view) < 0);
    CHECK(try_write_image(gpu, resource_slot(gpu, 0), VK_DESCRIPTOR_TYPE_BLOCK_MATCH_IMAGE_QCOM, view) < 0);
    CHECK(gpu_logged(gpu, "VK_QCOM_image_processing"));

    VkResourceDescriptorDataEXT handle = {.pAddressRange = &(VkDeviceAddressRangeEXT){256, 0}};
    CHECK(try_write_resource(gpu, resource_slot(gpu, 0), VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_NV, handle) < 0);
    CHECK(gpu_logged(gpu, "VK_NV_ray_tracing"));
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(interactions, subsampled_samplers_are_refused_by_name)
{
    struct gpu *gpu = probe_open("+VK_EXT_fragment_density_map", "VK_EXT_fragment_density_map");
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.flags = VK_SAMPLER_CREATE_SUBSAMPLED_BIT_EXT;
    VkComputePipelineCreateInfo info = compute_info(gpu, EMBEDDING_SHADER(&sampler));
    VkPipeline pipeline;
    CHECK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline) < 0);
    CHECK(gpu_logged(gpu, "subsampled"));
    gpu_close(gpu);
}

TEST(interactions, protected_heaps_are_not_advertised)
{
    struct gpu *gpu = probe_open("+protectedMemory", NULL);
    CHECK(!gpu->heap_properties.protectedDescriptorHeaps);
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, NULL, VK_BUFFER_CREATE_PROTECTED_BIT, 4096,
                               .usage = VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT};
    VkBuffer buffer;
    CHECK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &buffer) < 0);
    CHECK(gpu_logged(gpu, "protected"));
    gpu_close(gpu);
}

TEST(interactions, nv_push_data_tokens_become_push_constants)
{
    struct gpu *gpu = probe_open("+VK_NV_device_generated_commands", "VK_NV_device_generated_commands");
    VkIndirectCommandsLayoutPushDataTokenNV data = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_PUSH_DATA_TOKEN_NV, NULL,
                                                    24, 8};
    VkIndirectCommandsLayoutTokenNV token = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_TOKEN_NV, &data,
                                             VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_DATA_NV, .offset = 16};
    VkIndirectCommandsLayoutCreateInfoNV info = {VK_STRUCTURE_TYPE_INDIRECT_COMMANDS_LAYOUT_CREATE_INFO_NV,
                                                 .tokenCount = 1, .pTokens = &token, .streamCount = 1,
                                                 .pStreamStrides = &(uint32_t){32}};
    VkIndirectCommandsLayoutNV layout;
    CHECK_VK(gpu->vk.CreateIndirectCommandsLayoutNV(gpu->device, &info, NULL, &layout));
    CHECK_EQUAL(probe.nv_token.tokenType, VK_INDIRECT_COMMANDS_TOKEN_TYPE_PUSH_CONSTANT_NV);
    CHECK(probe.nv_token.pushconstantPipelineLayout && !probe.nv_token.pNext && probe.nv_token.offset == 16);
    CHECK(probe.nv_token.pushconstantOffset == 24 && probe.nv_token.pushconstantSize == 8);
    gpu_close(gpu);
}

TEST(interactions, nv_ray_tracing_pipelines_are_refused_by_name)
{
    struct gpu *gpu = probe_open("+VK_NV_ray_tracing", "VK_NV_ray_tracing");
    VkPipelineShaderStageCreateInfo stage = shader_stage(gpu, SHADER("record_only.glsl.rmiss", .map_slots = true));
    VkRayTracingPipelineCreateInfoNV info = {VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_NV,
                                             pipeline_flags(gpu, 0, NULL), .stageCount = 1, .pStages = &stage};
    VkPipeline pipeline;
    CHECK(gpu->vk.CreateRayTracingPipelinesNV(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline) < 0);
    CHECK(gpu_logged(gpu, "VK_NV_ray_tracing"));

    /* Without heaps they are the driver's business. */
    info.pNext = stage.pNext = NULL;
    info.layout = set_layout_create(gpu, &(struct set_binding){.type = STORAGE_BUFFER}, 1, 0).layout;
    stage.module = shader_stage(gpu, SHADER("record_only.glsl.rmiss", .as_module = true)).module;
    CHECK_VK(gpu->vk.CreateRayTracingPipelinesNV(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    CHECK(probe.nv_ray_tracing_layout == info.layout);
    gpu_close(gpu);
}

/* As under a Wine that passes the feature query on, but does not know the extension. */
TEST(interactions, driver_that_reports_heaps_and_lacks_their_commands)
{
    unsetenv("VK_DESCRIPTOR_HEAP_FORCE_ENABLE");
    struct gpu_options options = probe_options("+VK_EXT_descriptor_heap +descriptorHeap", NULL);
    options.no_untyped_pointers = true;
    struct gpu *gpu = gpu_open_instance(&options);
    gpu_choose_features(gpu);
    VkDevice device;
    CHECK_EQUAL(gpu->vk.CreateDevice(gpu->physical_device, &gpu->device_info, NULL, &device),
                VK_ERROR_EXTENSION_NOT_PRESENT);
    CHECK(gpu_logged(gpu, "force_enable"));
    CHECK_EQUAL(probe.live_objects, 0);
    gpu_close(gpu);
}
