/* A program that keeps only module identifiers must find its pipelines again, and never somebody else's. Each run here
 * is an instance of its own, which shares nothing with the last but the pipeline cache's data and the cache folder. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NEEDS                                                                              \
    "VK_EXT_shader_module_identifier shaderModuleIdentifier pipelineCreationCacheControl " \
    "samplerYcbcrConversion fragmentStoresAndAtomics "
#define NO_COMPILING VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT

static char folder[] = "/tmp/heapshim-identifiers-XXXXXX";
static char store[sizeof(folder) + 32];

static void folder_remove(void)
{
    unlink(store);
    rmdir(folder);
}

static void folder_create(void)
{
    CHECK(mkdtemp(folder) && setenv("VK_DESCRIPTOR_HEAP_CACHE_DIR", folder, 1) == 0);
    snprintf(store, sizeof(store), "%s/module-identifiers-1.bin", folder);
}

static struct gpu *gpu;
static VkPipelineCache cache;
static char cache_data[1 << 20];
static size_t cache_size;

static void run_begin(const char *needs)
{
    gpu = gpu_open(.needs = needs);
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, NULL, 0, cache_size, cache_data};
    CHECK_VK(gpu->vk.CreatePipelineCache(gpu->device, &info, NULL, &cache));
    GPU_OWN(gpu, PipelineCache, cache);
}

static void run_end(void)
{
    cache_size = sizeof(cache_data);
    CHECK_VK(gpu->vk.GetPipelineCacheData(gpu->device, cache, &cache_size, cache_data));
    gpu_close(gpu);
}

/* Replaces the inline code of a stage with its identifier. */
static void stage_forget_code(VkPipelineShaderStageCreateInfo *stage)
{
    VkShaderModuleCreateInfo code = *(const VkShaderModuleCreateInfo *)stage->pNext;
    VkPipelineShaderStageModuleIdentifierCreateInfoEXT name = {
        .sType = VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, .pNext = code.pNext};
    code.pNext = NULL;
    VkShaderModuleIdentifierEXT identifier = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    gpu->vk.GetShaderModuleCreateInfoIdentifierEXT(gpu->device, &code, &identifier);
    name.identifierSize = identifier.identifierSize;
    name.pIdentifier = gpu_copy(gpu, identifier.identifier, identifier.identifierSize);
    stage->pNext = gpu_copy(gpu, &name, sizeof(name));
}

static void compile(const struct shader *shader)
{
    VkComputePipelineCreateInfo info = compute_info(gpu, shader);
    compute_create_from(gpu, &info, cache);
}

/* Null if the driver would have to compile. */
static VkPipeline find(const struct shader *shader)
{
    struct shader inline_shader = *shader;
    inline_shader.as_module = false;
    VkComputePipelineCreateInfo info = compute_info(gpu, &inline_shader);
    stage_forget_code(&info.stage);
    info.pNext = pipeline_flags(gpu, NO_COMPILING, NULL);
    VkPipeline pipeline;
    VkResult result = gpu->vk.CreateComputePipelines(gpu->device, cache, 1, &info, NULL, &pipeline);
    CHECK_EQUAL(result, pipeline ? VK_SUCCESS : VK_PIPELINE_COMPILE_REQUIRED);
    GPU_OWN(gpu, Pipeline, pipeline);
    return pipeline;
}

#define COPY_FROM(offset)    \
    SHADER("copy_word.comp", \
           MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.heapOffset = (offset)})))

static VkSamplerCreateInfo video_sampler(void)
{
    VkSamplerYcbcrConversionCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                               .format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM};
    VkSamplerYcbcrConversionInfo conversion = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    CHECK_VK(gpu->vk.CreateSamplerYcbcrConversion(gpu->device, &info, NULL, &conversion.conversion));
    GPU_OWN(gpu, SamplerYcbcrConversion, conversion.conversion);
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = gpu_copy(gpu, &conversion, sizeof(conversion));
    return sampler;
}

TEST(identifiers, a_second_run_compiles_nothing)
{
    folder_create();
    for (uint32_t run = 0; run < 2; run++) {
        run_begin(NEEDS);
        VkSamplerCreateInfo clamp = sampler_info(CLAMP), video = video_sampler();
        const struct shader *shaders[] = {
            COPY_FROM(256),
            SHADER("scene.comp", .map_slots = true, .as_module = true),
            SHADER("heap_and_mapping.comp", .map_slots = true),
            EMBEDDING_SHADER(&clamp),
            EMBEDDING_SHADER(&video),
        };
        for (uint32_t i = 0; i < COUNT_OF(shaders); i++) {
            test_context("run %u, shader %u", run, i);
            if (run == 0) {
                CHECK(!find(shaders[i]));
                compile(shaders[i]);
            }
            VkPipeline pipeline = find(shaders[i]);
            CHECK(pipeline);
            gpu_run(gpu, pipeline, NULL, 0);
        }

        VkGraphicsPipelineCreateInfo info =
            graphics_info(gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"), SCENE_SHADER("scene.frag")},
                                                  .flags = run ? NO_COMPILING : 0});
        for (uint32_t i = 0; run && i < info.stageCount; i++)
            stage_forget_code((VkPipelineShaderStageCreateInfo *)&info.pStages[i]);
        graphics_create_from(gpu, &info, cache);
        run_end();
    }
    folder_remove();
}

/* DXVK drops the libraries that it is not using, and asks for them again so. */
TEST(identifiers, a_library_is_found)
{
    folder_create();
    for (uint32_t run = 0; run < 2; run++) {
        run_begin(NEEDS LIBRARY_NEEDS);
        VkGraphicsPipelineLibraryCreateInfoEXT part = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT,
                                                       NULL, PART(PRE_RASTERIZATION_SHADERS)};
        VkGraphicsPipelineCreateInfo info = graphics_info(
            gpu, &(struct graphics){.shaders = {SCENE_SHADER("scene.vert")},
                                    .next = &part,
                                    .flags = VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR | (run ? NO_COMPILING : 0)});
        if (run)
            stage_forget_code((VkPipelineShaderStageCreateInfo *)info.pStages);
        graphics_create_from(gpu, &info, cache);
        run_end();
    }
    folder_remove();
}

TEST(identifiers, other_mappings_samplers_or_features_are_not_found)
{
    test_require_layer();
    folder_create();
    VkSamplerCreateInfo clamp = sampler_info(CLAMP), repeat = sampler_info(REPEAT);
    run_begin(NEEDS);
    compile(COPY_FROM(256));
    compile(EMBEDDING_SHADER(&clamp));
    run_end();

    run_begin(NEEDS);
    CHECK(find(COPY_FROM(256)) && find(EMBEDDING_SHADER(&clamp)));
    CHECK(!find(COPY_FROM(512)) && !find(EMBEDDING_SHADER(&repeat)));
    run_end();

    run_begin(NEEDS "robustBufferAccess");
    CHECK(!find(COPY_FROM(256)));
    run_end();
    folder_remove();
}

TEST(identifiers, another_mode_is_not_found)
{
    test_require_layer();
    folder_create();
    run_begin(NEEDS);
    bool direct = layer_has_direct_resources(gpu);
    compile(COPY_FROM(256));
    run_end();
    if (!direct) {
        folder_remove();
        test_skip("this needs direct mode to leave");
    }
    CHECK(setenv("VK_DESCRIPTOR_HEAP_MODE", "table", 1) == 0);
    run_begin(NEEDS);
    CHECK(!layer_has_direct_resources(gpu) && !find(COPY_FROM(256)));
    run_end();
    folder_remove();
}

TEST(identifiers, a_damaged_store_is_a_miss_and_mends_itself)
{
    test_require_layer();
    folder_create();
    run_begin(NEEDS);
    compile(COPY_FROM(256));
    run_end();

    /* The only record starts the last bucket. This is a byte of its identifier. */
    FILE *file = fopen(store, "r+b");
    CHECK(file && fseek(file, -512 + 20, SEEK_END) == 0);
    int byte = fgetc(file);
    CHECK(fseek(file, -1, SEEK_CUR) == 0 && fputc(byte ^ 1, file) != EOF && fclose(file) == 0);
    for (uint32_t run = 0; run < 2; run++) {
        run_begin(NEEDS);
        CHECK_EQUAL(find(COPY_FROM(256)) != VK_NULL_HANDLE, run);
        compile(COPY_FROM(256));
        run_end();
    }
    folder_remove();
}

TEST(identifiers, without_a_folder_they_last_for_the_run)
{
    test_require_layer();
    const char *folders[] = {"none", "/dev/null/cache"};
    for (uint32_t i = 0; i < COUNT_OF(folders); i++) {
        CHECK(setenv("VK_DESCRIPTOR_HEAP_CACHE_DIR", folders[i], 1) == 0);
        run_begin(NEEDS);
        CHECK(!find(COPY_FROM(256)));
        compile(COPY_FROM(256));
        CHECK(find(COPY_FROM(256)));
        CHECK_EQUAL(gpu_count_warnings(gpu, "will not outlast this run"), i);
        run_end();
    }
    CHECK(access("none", F_OK) != 0);
}
