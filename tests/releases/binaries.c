/* Stores binaries in the working directory under one version of the layer, and restores them under another. */
#include "fixtures.h"

#include <stdio.h>
#include <string.h>

#define SHADER_NEEDS "VK_EXT_shader_object shaderObject"
#define ROBUST_NEEDS SHADER_NEEDS " robustBufferAccess VK_EXT_robustness2 robustBufferAccess2 nullDescriptor"
#define PIPELINE_NEEDS "VK_KHR_pipeline_binary pipelineBinaries"
#define MAX_FILE_SIZE (1u << 20)

static void file_write(const char *name, const void *data, size_t size)
{
    FILE *file = fopen(name, "wb");
    CHECK(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

static void *file_read(struct gpu *gpu, const char *name, size_t *size)
{
    void *data = gpu_allocate(gpu, MAX_FILE_SIZE);
    FILE *file = fopen(name, "rb");
    CHECK(file);
    *size = fread(data, 1, MAX_FILE_SIZE, file);
    CHECK(fclose(file) == 0 && *size > 0 && *size < MAX_FILE_SIZE);
    return data;
}

/* ---- Shader binaries ---- */

/* The shader reads both heaps, an embedded sampler, and push data at both ends. */
static VkShaderCreateInfoEXT stored_shader_info(struct gpu *gpu)
{
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    return shader_object_info(gpu, SHADER("scene.comp", SCENE_EMBEDDING(gpu_copy(gpu, &clamp, sizeof(clamp)))));
}

static void shader_store(const char *name, const char *needs)
{
    struct gpu *gpu = gpu_open(.needs = needs);
    VkShaderCreateInfoEXT info = stored_shader_info(gpu);
    info = binary_info(gpu, info, shader_object_create(gpu, info));
    file_write(name, info.pCode, info.codeSize);
    gpu_close(gpu);
}

static void shader_restore(const char *name, const char *needs, VkResult expected)
{
    struct gpu *gpu = gpu_open(.needs = needs);
    VkShaderCreateInfoEXT info = stored_shader_info(gpu);
    info.pNext = NULL;
    info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
    info.pCode = file_read(gpu, name, &info.codeSize);
    VkShaderEXT shader;
    CHECK_EQUAL(gpu->vk.CreateShadersEXT(gpu->device, 1, &info, NULL, &shader), expected);
    GPU_OWN(gpu, ShaderEXT, shader);
    if (expected == VK_SUCCESS) {
        struct scene scene = scene_create(gpu);
        uint32_t value = scene_run_shader(gpu, &scene, shader);
        EXPECT_EQUAL(value, SCENE_VALUE(0, 1, 5));
    }
    gpu_close(gpu);
}

TEST(shaders, store)
{
    shader_store("plain.bin", SHADER_NEEDS);
    shader_store("robust.bin", ROBUST_NEEDS);
}

TEST(shaders, restore)
{
    shader_restore("plain.bin", SHADER_NEEDS, VK_SUCCESS);
    shader_restore("robust.bin", ROBUST_NEEDS, VK_SUCCESS);
}

TEST(shaders, are_incompatible)
{
    shader_restore("plain.bin", SHADER_NEEDS, VK_INCOMPATIBLE_SHADER_BINARY_EXT);
}

/* ---- Pipeline binaries, of a pipeline that embeds nothing ---- */

static VkPipelineBinaryKeyKHR global_key(struct gpu *gpu)
{
    VkPipelineBinaryKeyKHR key = {.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    CHECK_VK(gpu->vk.GetPipelineKeyKHR(gpu->device, NULL, &key));
    return key;
}

TEST(pipelines, store)
{
    struct gpu *gpu = gpu_open(.needs = PIPELINE_NEEDS);
    VkComputePipelineCreateInfo info = compute_info(gpu, SCENE_SHADER("scene.comp"));
    info.pNext = pipeline_flags(gpu, VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR, NULL);
    VkPipelineBinaryCreateInfoKHR source = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR,
                                            .pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE)};
    VkPipelineBinaryDataInfoKHR binary = {.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_DATA_INFO_KHR};
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, NULL, 1,
                                              &binary.pipelineBinary};
    CHECK_VK(gpu->vk.CreatePipelineBinariesKHR(gpu->device, &source, NULL, &handles));
    GPU_OWN(gpu, PipelineBinaryKHR, binary.pipelineBinary);

    VkPipelineBinaryKeyKHR keys[] = {global_key(gpu), {.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR}};
    size_t size = 0;
    CHECK_VK(gpu->vk.GetPipelineBinaryDataKHR(gpu->device, &binary, &keys[1], &size, NULL));
    void *data = gpu_allocate(gpu, size);
    CHECK_VK(gpu->vk.GetPipelineBinaryDataKHR(gpu->device, &binary, &keys[1], &size, data));
    file_write("keys.bin", keys, sizeof(keys));
    file_write("pipeline.bin", data, size);
    gpu_close(gpu);
}

/* Goes on whatever the global key says, as a careless program would. */
static void pipeline_restore(bool is_compatible)
{
    struct gpu *gpu = gpu_open(.needs = PIPELINE_NEEDS);
    VkPipelineBinaryDataKHR data;
    const VkPipelineBinaryKeyKHR *keys = file_read(gpu, "keys.bin", &data.dataSize), current = global_key(gpu);
    CHECK_EQUAL(memcmp(current.key, keys[0].key, current.keySize) == 0, is_compatible);
    data.pData = file_read(gpu, "pipeline.bin", &data.dataSize);

    VkPipelineBinaryCreateInfoKHR source = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR,
                                            .pKeysAndDataInfo = &(VkPipelineBinaryKeysAndDataKHR){1, &keys[1], &data}};
    VkPipelineBinaryKHR binary;
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, NULL, 1, &binary};
    VkResult result = gpu->vk.CreatePipelineBinariesKHR(gpu->device, &source, NULL, &handles);
    GPU_OWN(gpu, PipelineBinaryKHR, binary);

    VkComputePipelineCreateInfo info = compute_info(gpu, SCENE_SHADER("scene.comp"));
    info.stage.pNext = NULL;
    info.pNext = pipeline_flags(
        gpu, 0, &(VkPipelineBinaryInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, NULL, 1, &binary});
    VkPipeline pipeline = VK_NULL_HANDLE;
    if (result == VK_SUCCESS)
        result = gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline);
    GPU_OWN(gpu, Pipeline, pipeline);
    CHECK_EQUAL(result == VK_SUCCESS, is_compatible);
    gpu_close(gpu);
}

TEST(pipelines, restore)
{
    pipeline_restore(true);
}

TEST(pipelines, are_incompatible)
{
    pipeline_restore(false);
}
