/* The ways of creating compute pipelines. */
#include "fixtures.h"

#include <string.h>

/* copy_word.comp, reading the value 100 + slot. */
static VkComputePipelineCreateInfo copy_info(struct gpu *gpu, uint32_t slot, const VkSpecializationInfo *specialization)
{
    write_value(gpu, resource_slot(gpu, slot), UNIFORM_BUFFER, 100 + slot);
    return compute_info(gpu, SHADER("copy_word.comp", MAPPINGS(MAP_RESULT, map_to_slot(gpu, 1, slot)),
                                    .specialization = specialization));
}

static void run_each(struct gpu *gpu, const VkPipeline *pipelines, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        gpu_run(gpu, pipelines[i], &i, sizeof(i));
}

/* Inline code with its mappings becomes a module with the same mappings. */
static void stage_use_module(VkPipelineShaderStageCreateInfo *stage, VkShaderModule module)
{
    stage->pNext = ((const VkShaderModuleCreateInfo *)stage->pNext)->pNext;
    stage->module = module;
}

TEST(pipelines, one_module_with_other_mappings_and_with_sets)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct cleanup *mark = gpu_mark(gpu);
    VkShaderModule module = shader_stage(gpu, SHADER("copy_word.comp", .as_module = true)).module;
    VkComputePipelineCreateInfo infos[] = {copy_info(gpu, 1, NULL), copy_info(gpu, 2, NULL), copy_info(gpu, 3, NULL)};
    for (size_t i = 0; i < 3; i++)
        stage_use_module(&infos[i].stage, module);
    struct buffer *output = buffer_create(gpu, 16);
    struct set_binding bindings[] = {{.type = STORAGE_BUFFER, .buffer = output},
                                     {.type = UNIFORM_BUFFER, .buffer = buffer_counting(gpu, 42, 4)}};
    struct set_layout layout = set_layout_create(gpu, bindings, 2, 0);
    infos[1].pNext = infos[1].stage.pNext = NULL;
    infos[1].layout = layout.layout;
    VkPipeline pipelines[3];
    CHECK_VK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 3, infos, NULL, pipelines));

    run_each(gpu, (VkPipeline[]){pipelines[0], pipelines[2]}, 2);
    VkDescriptorSet set = set_create(gpu, layout, bindings, 2);
    cmd_begin(gpu, gpu->cmd);
    gpu->vk.CmdBindDescriptorSets(gpu->cmd, COMPUTE, layout.layout, 0, 1, &set, 0, NULL);
    gpu->vk.CmdPushConstants(gpu->cmd, layout.layout, VK_SHADER_STAGE_ALL, 0, 4, &(uint32_t){0});
    cmd_dispatch(gpu, gpu->cmd, pipelines[1]);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 101, 103);
    EXPECT_WORDS(output->words, 42);
    for (size_t i = 0; i < 3; i++)
        gpu->vk.DestroyPipeline(gpu->device, pipelines[i], NULL);
    gpu_release(gpu, mark);
    gpu_close(gpu);
}

TEST(pipelines, outlive_their_module_and_its_code)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkComputePipelineCreateInfo info = compute_info(gpu, SCENE_SHADER("scene.comp"));
    VkShaderModuleCreateInfo code = *(const VkShaderModuleCreateInfo *)info.stage.pNext;
    code.pNext = NULL;
    VkShaderModule module;
    CHECK_VK(gpu->vk.CreateShaderModule(gpu->device, &code, NULL, &module));
    memset((void *)code.pCode, 0, code.codeSize);
    stage_use_module(&info.stage, module);
    VkPipeline pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE);
    gpu->vk.DestroyShaderModule(gpu->device, module, NULL);
    scene_verify_compute(gpu, &scene, pipeline);
    gpu_close(gpu);
}

TEST(pipelines, specialization_constants)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    const VkSpecializationMapEntry entries[] = {{9, 0, 4}, {3, 4, 4}};
    VkSpecializationInfo specialization = {2, entries, 8, (uint32_t[]){1, 5000}};
    VkComputePipelineCreateInfo special = copy_info(gpu, 1, &specialization), plain = copy_info(gpu, 1, NULL);
    run_each(gpu, (VkPipeline[]){compute_create_from(gpu, &special, NULL), compute_create_from(gpu, &plain, NULL)}, 2);
    EXPECT_WORDS(result, 5101, 101);
    gpu_close(gpu);
}

static VkPipelineCache cache_create(struct gpu *gpu, const void *data, size_t size)
{
    VkPipelineCacheCreateInfo info = {VK_STRUCTURE_TYPE_PIPELINE_CACHE_CREATE_INFO, NULL, 0, size, data};
    VkPipelineCache cache;
    CHECK_VK(gpu->vk.CreatePipelineCache(gpu->device, &info, NULL, &cache));
    GPU_OWN(gpu, PipelineCache, cache);
    return cache;
}

TEST(pipelines, a_cache_keeps_mappings_apart)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    VkPipelineCache cache = cache_create(gpu, NULL, 0);
    VkComputePipelineCreateInfo infos[] = {copy_info(gpu, 1, NULL), copy_info(gpu, 2, NULL)};
    VkPipeline pipelines[4];
    for (uint32_t i = 0; i < 4; i++) {
        pipelines[i] = compute_create_from(gpu, &infos[i % 2], cache);
        size_t size;
        CHECK_VK(gpu->vk.GetPipelineCacheData(gpu->device, cache, &size, NULL));
        void *data = gpu_allocate(gpu, size);
        CHECK_VK(gpu->vk.GetPipelineCacheData(gpu->device, cache, &size, data));
        cache = cache_create(gpu, data, size);
    }
    run_each(gpu, pipelines, 4);
    EXPECT_WORDS(result, 101, 102, 101, 102);
    gpu_close(gpu);
}

/* Caches hit only if the driver gets the same words again, whatever the program did before. */
TEST(pipelines, driver_gets_the_same_code_in_every_run)
{
    static struct probe first;
    for (uint32_t run = 0; run < 2; run++) {
        struct gpu *gpu = probe_open("", NULL);
        VkSamplerCreateInfo sampler = sampler_info(BORDER);
        for (uint32_t i = 0; i < 5 * run; i++) {
            sampler.maxLod = (float)i;
            write_sampler(gpu, sampler_slot(gpu, i), sampler);
            compute_create(gpu, EMBEDDING_SHADER(&sampler));
        }
        sampler = sampler_info(CLAMP);
        probe.recording = true;
        compute_create(gpu, EMBEDDING_SHADER(&sampler));
        if (run == 0)
            first = probe;
        CHECK(probe.code_size > 0 && probe.code_size == first.code_size);
        CHECK(memcmp(probe.code, first.code, probe.code_size) == 0);
        probe.code_size = 0;
        gpu_close(gpu);
    }
}

TEST(pipelines, ordinary_shaders_reach_the_driver_unchanged)
{
    struct gpu *gpu = probe_open("", NULL);
    struct set_binding bindings[] = {{.type = STORAGE_BUFFER}, {.type = UNIFORM_BUFFER}};
    VkPipelineLayout layout = set_layout_create(gpu, bindings, 2, 0).layout;
    size_t word_count;
    const uint32_t *words = shader_load(gpu, "copy_word.comp", &word_count);
    probe.recording = true;
    for (int as_module = 0; as_module < 2; as_module++) {
        probe.code_size = 0;
        compute_create_with_layout(gpu, SHADER("copy_word.comp", .as_module = as_module), layout, 0);
        CHECK(probe.code_size == word_count * 4 && memcmp(probe.code, words, probe.code_size) == 0);
    }
    gpu_close(gpu);
}

TEST(pipelines, an_unmapped_binding_is_refused_by_name)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(.needs = "pipelineCreationCacheControl");
    uint32_t *result = result_create(gpu);
    VkComputePipelineCreateInfo infos[] = {compute_info(gpu, SHADER("copy_word.comp", MAPPINGS(MAP_RESULT))),
                                           copy_info(gpu, 1, NULL)};
    VkPipeline pipelines[2];
    memset(pipelines, 0xff, sizeof(pipelines));
    CHECK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 2, infos, NULL, pipelines) < 0);
    CHECK(gpu_logged(gpu, "binding 1") && gpu_logged(gpu, "set 0") && gpu_logged(gpu, "compute"));
    CHECK(gpu_logged(gpu, "in dump_dir"));
    /* Each pipeline of a call is attempted, and only those that fail are null. */
    CHECK(!pipelines[0] && pipelines[1]);
    GPU_OWN(gpu, Pipeline, pipelines[1]);
    run_each(gpu, &pipelines[1], 1);
    EXPECT_WORDS(result, 101);

    infos[0].pNext = pipeline_flags(gpu, VK_PIPELINE_CREATE_2_EARLY_RETURN_ON_FAILURE_BIT, NULL);
    CHECK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 2, infos, NULL, pipelines) < 0);
    CHECK(!pipelines[0] && !pipelines[1]);
    gpu_close(gpu);
}

TEST(pipelines, a_truncated_module_is_refused)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(0);
    size_t word_count;
    const uint32_t *words = shader_load(gpu, "scene.comp", &word_count);
    for (size_t length = 1; length < word_count; length += 37) {
        test_context("%zu words", length);
        VkComputePipelineCreateInfo info =
            compute_info(gpu, &(struct shader){.words = words, .word_count = length, .map_slots = true});
        VkPipeline pipeline;
        CHECK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline) < 0 && !pipeline);
    }
    gpu_close(gpu);
}

/* The identifier is of the code alone, so it must not find the pipeline that was made with another mapping. */
TEST(pipeline_identity, module_identifiers)
{
    struct gpu *gpu =
        gpu_open(.needs = "VK_EXT_shader_module_identifier shaderModuleIdentifier pipelineCreationCacheControl");
    VkPipelineCache cache = cache_create(gpu, NULL, 0);
    VkComputePipelineCreateInfo first = copy_info(gpu, 1, NULL), second = copy_info(gpu, 2, NULL);
    compute_create_from(gpu, &first, cache);

    VkShaderModuleCreateInfo code = *(const VkShaderModuleCreateInfo *)second.stage.pNext;
    const void *mappings = code.pNext;
    code.pNext = NULL;
    VkShaderModuleIdentifierEXT identifier = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    gpu->vk.GetShaderModuleCreateInfoIdentifierEXT(gpu->device, &code, &identifier);
    second.stage.pNext = &(VkPipelineShaderStageModuleIdentifierCreateInfoEXT){
        VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_MODULE_IDENTIFIER_CREATE_INFO_EXT, mappings, identifier.identifierSize,
        identifier.identifier};
    second.pNext = pipeline_flags(gpu, VK_PIPELINE_CREATE_2_FAIL_ON_PIPELINE_COMPILE_REQUIRED_BIT, NULL);
    VkPipeline pipeline;
    CHECK_EQUAL(gpu->vk.CreateComputePipelines(gpu->device, cache, 1, &second, NULL, &pipeline),
                VK_PIPELINE_COMPILE_REQUIRED);
    CHECK(!pipeline);
    gpu_close(gpu);
}

static VkPipelineBinaryKeyKHR pipeline_key(struct gpu *gpu, VkComputePipelineCreateInfo info)
{
    VkPipelineBinaryKeyKHR key = {.sType = VK_STRUCTURE_TYPE_PIPELINE_BINARY_KEY_KHR};
    CHECK_VK(gpu->vk.GetPipelineKeyKHR(
        gpu->device, &(VkPipelineCreateInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_CREATE_INFO_KHR, &info}, &key));
    return key;
}

TEST(pipeline_identity, binary_keys_follow_the_mappings)
{
    struct gpu *gpu = gpu_open(.needs = "VK_KHR_pipeline_binary pipelineBinaries");
    VkPipelineBinaryKeyKHR first = pipeline_key(gpu, copy_info(gpu, 1, NULL)),
                           other = pipeline_key(gpu, copy_info(gpu, 2, NULL));
    VkPipelineBinaryKeyKHR again = pipeline_key(gpu, copy_info(gpu, 1, NULL));
    CHECK(first.keySize && memcmp(first.key, again.key, first.keySize) == 0);
    CHECK(memcmp(first.key, other.key, first.keySize) != 0);
    gpu_close(gpu);
}

TEST(pipeline_identity, binaries_restore_a_pipeline)
{
    struct gpu *gpu = gpu_open(.needs = "VK_KHR_pipeline_binary pipelineBinaries");
    uint32_t *result = result_create(gpu);
    VkComputePipelineCreateInfo info = copy_info(gpu, 1, NULL);
    info.pNext = pipeline_flags(gpu, VK_PIPELINE_CREATE_2_CAPTURE_DATA_BIT_KHR, NULL);
    VkPipelineBinaryCreateInfoKHR source = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_CREATE_INFO_KHR,
                                            .pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE)};
    VkPipelineBinaryKHR binaries[8];
    VkPipelineBinaryHandlesInfoKHR handles = {VK_STRUCTURE_TYPE_PIPELINE_BINARY_HANDLES_INFO_KHR, NULL, 8, binaries};
    CHECK_VK(gpu->vk.CreatePipelineBinariesKHR(gpu->device, &source, NULL, &handles));
    for (uint32_t i = 0; i < handles.pipelineBinaryCount; i++)
        GPU_OWN(gpu, PipelineBinaryKHR, binaries[i]);

    /* With binaries, the stage needs no code. */
    stage_use_module(&info.stage, VK_NULL_HANDLE);
    info.pNext = pipeline_flags(gpu, 0,
                                &(VkPipelineBinaryInfoKHR){VK_STRUCTURE_TYPE_PIPELINE_BINARY_INFO_KHR, NULL,
                                                           handles.pipelineBinaryCount, binaries});
    run_each(gpu, (VkPipeline[]){compute_create_from(gpu, &info, VK_NULL_HANDLE)}, 1);
    EXPECT_WORDS(result, 101);
    gpu_close(gpu);
}
