/* Which backend a device gets, and what that may cost the application. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdlib.h>
#include <string.h>

#define AMD_WITH_FMASK "driverID=1 +VK_AMD_shader_fragment_mask"
#define NVIDIA_PASCAL "driverID=4 -VK_EXT_mesh_shader"

static struct gpu *backend_open(const char *backend, const char *mode, const char *words)
{
    test_context("backend %s, mode %s, %s", backend, mode, words);
    setenv("VK_DESCRIPTOR_HEAP_BACKEND", backend, 1);
    setenv("VK_DESCRIPTOR_HEAP_MODE", mode, 1);
    return probe_open(words, NULL);
}

/* The driver has the command only if its extension is enabled. */
static bool has_descriptor_buffers(struct gpu *gpu)
{
    return vkGetDeviceProcAddr(gpu->device, "vkGetDescriptorEXT") != NULL;
}

static void check_backend(struct gpu *gpu, bool sets)
{
    CHECK(strncmp(layer_description(gpu), "emulated", 8) == 0);
    CHECK_EQUAL(strstr(layer_description(gpu), "descriptor sets") != NULL, sets);
    CHECK_EQUAL(strstr(layer_description(gpu), "descriptor buffers") != NULL, !sets);
    CHECK_EQUAL(has_descriptor_buffers(gpu), !sets);
    CHECK(!sets || gpu->sampler_size >= 16);
}

TEST(backends, default_choice)
{
    static const struct {
        const char *words;
        bool sets;
    } drivers[] = {
        {"", false},
        {"-descriptorBuffer", true},
        {"-VK_EXT_descriptor_buffer", true},
        {AMD_WITH_FMASK, true},
        {"driverID=1", false},
        {NVIDIA_PASCAL, true},
        {"driverID=4", false},
        {"driverID=5", true},
        {"driverID=3 +VK_AMD_shader_fragment_mask", false},
        {"driverID=5 -descriptorBindingPartiallyBound", false},
    };
    for (size_t i = 0; i < COUNT_OF(drivers); i++) {
        struct gpu *gpu = backend_open("auto", "auto", drivers[i].words);
        check_backend(gpu, drivers[i].sets);
        CHECK(!drivers[i].sets || !gpu_logged(gpu, "harm"));
        gpu_close(gpu);
    }
}

TEST(backends, forcing_buffers_names_the_harm)
{
    static const char *const cases[][4] = {
        {"buffers", "auto", AMD_WITH_FMASK, "FMASK"},
        {"auto", "direct", NVIDIA_PASCAL, "slower"},
        {"auto", "mixed", "driverID=5", "device loss"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct gpu *gpu = backend_open(cases[i][0], cases[i][1], cases[i][2]);
        check_backend(gpu, false);
        CHECK(gpu_logged(gpu, "do harm") && gpu_logged(gpu, cases[i][3]));
        gpu_close(gpu);
    }
}

TEST(backends, one_that_does_not_fit_gives_way_with_a_warning)
{
    struct gpu *gpu = backend_open("buffers", "auto", "-VK_EXT_descriptor_buffer");
    check_backend(gpu, true);
    CHECK(gpu_logged(gpu, "the backend setting does not fit: the driver lacks VK_EXT_descriptor_buffer"));
    scene_verify(gpu);
    gpu_close(gpu);
    gpu = backend_open("sets", "auto", "-descriptorBindingStorageImageUpdateAfterBind");
    check_backend(gpu, false);
    CHECK(gpu_logged(gpu, "does not fit: the driver lacks descriptorBindingStorageImageUpdateAfterBind"));
    gpu_close(gpu);
    gpu = backend_open("sets", "direct", "");
    check_backend(gpu, true);
    CHECK(gpu_logged(gpu, "the mode setting does not fit"));
    gpu_close(gpu);
}

TEST(backends, sets_allow_fragment_masks)
{
    setenv("VK_DESCRIPTOR_HEAP_BACKEND", "auto", 1);
    setenv("VK_DESCRIPTOR_HEAP_MODE", "auto", 1);
    struct gpu *gpu = probe_open(AMD_WITH_FMASK, "VK_AMD_shader_fragment_mask");
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(backends, none_without_the_feature)
{
    struct gpu_options options = probe_options("", "VK_EXT_descriptor_heap");
    options.no_heaps = options.no_untyped_pointers = true;
    struct gpu *gpu = gpu_open_instance(&options);
    gpu_choose_features(gpu);
    CHECK_VK(gpu->vk.CreateDevice(gpu->physical_device, &gpu->device_info, NULL, &gpu->device));
    CHECK_EQUAL(probe.live_objects, 0);
    CHECK(!has_descriptor_buffers(gpu));
    CHECK(!address_is_in_layer((void *)vkGetDeviceProcAddr(gpu->device, "vkCmdBindPipeline")));
    vkDestroyDevice(gpu->device, NULL);

    gpu_create_device(gpu);
    probe.recording = true;
    struct buffer *heap = buffer_create_for(gpu, 256, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
    CHECK(!(probe.buffer_usage & VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT));
    CHECK_EQUAL(try_write_sampler(gpu, heap->bytes, sampler_info(CLAMP)), VK_ERROR_UNKNOWN);
    CHECK(gpu_logged(gpu, "descriptorHeap feature is not enabled"));
    gpu_close(gpu);
}

/* The validation layer sees whether the forbidden features are enabled. */
TEST(backends, sets_with_robustness_where_it_excludes_late_texel_buffers)
{
    setenv("VK_DESCRIPTOR_HEAP_BACKEND", "sets", 1);
    setenv("VK_DESCRIPTOR_HEAP_MODE", "auto", 1);
    struct gpu *gpu = probe_open("robustBufferAccessUpdateAfterBind=0", "robustBufferAccess");
    uint32_t *result = result_create(gpu);
    cmd_push_words(gpu, gpu_begin(gpu), 0, 0);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SHADER("uniform_texels.comp", .map_slots = true)));
    write_texels(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, buffer_counting(gpu, 70, 4)->address,
                 16);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 4, 70);
    gpu_close(gpu);
}

static void check_binary(const char *made_with, const char *restored_with, VkResult expected)
{
    const char *needs = "VK_EXT_shader_object shaderObject";
    setenv("VK_DESCRIPTOR_HEAP_MODE", "table", 1);
    setenv("VK_DESCRIPTOR_HEAP_BACKEND", made_with, 1);
    struct gpu *first = probe_open("", needs);
    VkShaderCreateInfoEXT info = shader_object_info(first, SCENE_SHADER("scene.comp"));
    info = binary_info(first, info, shader_object_create(first, info));
    setenv("VK_DESCRIPTOR_HEAP_BACKEND", restored_with, 1);
    struct gpu *gpu = probe_open("", needs);
    VkShaderEXT shader;
    CHECK_EQUAL(gpu->vk.CreateShadersEXT(gpu->device, 1, &info, NULL, &shader), expected);
    GPU_OWN(gpu, ShaderEXT, shader);
    gpu_close(gpu);
    gpu_close(first);
}

TEST(backends, binaries_restore_only_under_their_own)
{
    check_binary("sets", "sets", VK_SUCCESS);
    check_binary("sets", "buffers", VK_INCOMPATIBLE_SHADER_BINARY_EXT);
    check_binary("buffers", "sets", VK_INCOMPATIBLE_SHADER_BINARY_EXT);
}

TEST(backends, warn_where_a_fetched_attachment_cannot_know_its_layer)
{
    setenv("VK_DESCRIPTOR_HEAP_BACKEND", "sets", 1);
    static const struct {
        const char *words, *needs;
        uint32_t warnings;
    } cases[] = {{"", "shaderOutputLayer", 0},
                 {"-VK_EXT_shader_viewport_index_layer", "shaderOutputLayer", 1},
                 {"-VK_EXT_shader_viewport_index_layer", "shaderOutputLayer geometryShader", 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct gpu *gpu = probe_open(cases[i].words, cases[i].needs);
        CHECK_EQUAL(gpu_count_warnings(gpu, "will read its layer 0"), cases[i].warnings);
        gpu_close(gpu);
    }
}
