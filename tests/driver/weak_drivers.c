/* Drivers that lack something. CMakeLists.txt also runs most other groups on one with the lowest limits. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void check_steps_aside(const char *missing, const char *other_words)
{
    test_context("without %s", missing);
    char words[192];
    snprintf(words, sizeof(words), "-VK_EXT_descriptor_heap -descriptorHeap -%s %s", missing, other_words);
    struct gpu_options options = probe_options(words, NULL);
    options.no_heaps = options.no_untyped_pointers = options.no_wide_flags = true;
    struct gpu *gpu = gpu_open_with(&options);
    VkPhysicalDeviceDescriptorHeapFeaturesEXT features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT};
    gpu_query_features(gpu, &features);
    CHECK(!features.descriptorHeap);
    CHECK_EQUAL(gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME), 0);
    CHECK(gpu_logged(gpu, missing));

    const char *extension = VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME;
    VkDeviceCreateInfo info = gpu->device_info;
    info.enabledExtensionCount = 1;
    info.ppEnabledExtensionNames = &extension;
    VkDevice device;
    CHECK_EQUAL(gpu->vk.CreateDevice(gpu->physical_device, &info, NULL, &device), VK_ERROR_EXTENSION_NOT_PRESENT);
    gpu_close(gpu);
}

TEST(weak_drivers, layer_steps_aside_and_says_why)
{
    check_steps_aside("descriptorBindingPartiallyBound", "-descriptorBuffer");
    check_steps_aside("descriptorBindingSampledImageUpdateAfterBind", "-VK_EXT_descriptor_buffer");
    check_steps_aside("runtimeDescriptorArray", "");
    check_steps_aside("scalarBlockLayout", "");
    check_steps_aside("shaderSampledImageArrayNonUniformIndexing", "");
}

TEST(weak_drivers, push_constants_of_128_bytes)
{
    struct gpu *gpu = probe_open("maxPushConstantsSize=128", NULL);
    CHECK_EQUAL(gpu->heap_properties.maxPushDataSize, 256);
    probe.recording = true;
    scene_verify(gpu);
    CHECK(probe.push_constant_end > 0 && probe.push_constant_end <= 128);
    gpu_close(gpu);
}

TEST(weak_drivers, one_descriptor_buffer_binding)
{
    struct gpu *gpu = probe_open("maxResourceDescriptorBufferBindings=1 maxSamplerDescriptorBufferBindings=1", NULL);
    probe.recording = true;
    scene_verify(gpu);
    CHECK_EQUAL(probe.descriptor_buffer_count, layer_has_sets(gpu) ? 0 : 1);
    gpu_close(gpu);
}

/* The validation layer refuses a module that declares Int64 here. */
TEST(weak_drivers, no_int64)
{
    struct gpu *gpu = probe_open("-shaderInt64", "shaderInt64?");
    CHECK(!gpu_has(gpu, "shaderInt64"));
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(weak_drivers, four_descriptor_sets)
{
    struct gpu *gpu = probe_open("maxBoundDescriptorSets=4", NULL);
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(weak_drivers, no_mutable_descriptors)
{
    struct gpu *gpu = probe_open("-VK_EXT_mutable_descriptor_type -mutableDescriptorType", NULL);
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(weak_drivers, no_null_descriptors)
{
    struct gpu *gpu = probe_open("-VK_EXT_robustness2 -VK_KHR_robustness2 -nullDescriptor", NULL);
    scene_verify(gpu);
    gpu_close(gpu);
}

/* Only a device can say so, and by then direct mode's sizes have been advertised. */
TEST(weak_drivers, no_descriptor_arrays_over_a_heap)
{
    probe.refuses_queried_set_layouts = true;
    struct gpu *gpu = probe_open("", NULL);
    CHECK(gpu_logged(gpu, "resources table, samplers table"));
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(weak_drivers, a_mode_that_does_not_fit_gets_a_warning)
{
    setenv("VK_DESCRIPTOR_HEAP_MODE", "direct", 1);
    struct gpu *gpu = probe_open("maxResourceDescriptorBufferBindings=1 maxSamplerDescriptorBufferBindings=1", NULL);
    CHECK(gpu_logged(gpu, "the mode setting does not fit") && !layer_has_direct_resources(gpu));
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(weak_drivers, table_mode_promises_no_robust_cooperative_matrices)
{
    struct gpu *gpu = probe_open("+VK_KHR_cooperative_matrix +cooperativeMatrixRobustBufferAccess", NULL);
    VkPhysicalDeviceCooperativeMatrixFeaturesKHR features = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_COOPERATIVE_MATRIX_FEATURES_KHR};
    gpu_query_features(gpu, &features);
    CHECK_EQUAL(features.cooperativeMatrixRobustBufferAccess, layer_has_direct_resources(gpu));
    gpu_close(gpu);
}

/* The application's push constants may land on whatever the layer keeps in its own. */
TEST(weak_drivers, push_data_after_128_bytes_of_push_constants)
{
    struct gpu *gpu = probe_open("maxPushConstantsSize=128", NULL);
    uint32_t *result = result_create(gpu), words[64];
    VkPipeline pipelines[4];
    static const uint32_t offsets[] = {116, 120, 124, 252};
    for (uint32_t i = 0; i < 4; i++)
        pipelines[i] = compute_create(
            gpu, SHADER("copy_word.comp", MAPPINGS(MAP_RESULT, MAP(1, PUSH_DATA, .pushDataOffset = offsets[i]))));
    struct set_binding binding = {STORAGE_BUFFER, buffer_create(gpu, 16), 0, 0, 0};
    VkPipelineLayout layout = set_layout_create(gpu, &binding, 1, 0).layout;
    memset(words, 0xee, sizeof(words));
    gpu->vk.CmdPushConstants(gpu_begin(gpu), layout, VK_SHADER_STAGE_ALL, 0, 128, words);
    cmd_bind_heap(gpu, gpu->cmd, gpu->resources);
    /* What this reads is undefined, but reading it must be harmless. */
    cmd_push_words(gpu, gpu->cmd, 0, 0);
    cmd_dispatch(gpu, gpu->cmd, pipelines[3]);
    cmd_barrier(gpu, gpu->cmd);

    for (uint32_t i = 0; i < 64; i++)
        words[i] = 1000 + 4 * i;
    cmd_push(gpu, gpu->cmd, 0, words, sizeof(words));
    cmd_push_words(gpu, gpu->cmd, 124, 7);
    for (uint32_t i = 0; i < 4; i++) {
        cmd_push_words(gpu, gpu->cmd, 0, i);
        cmd_dispatch(gpu, gpu->cmd, pipelines[i]);
    }
    gpu_finish(gpu);
    EXPECT_WORDS(result, 1116, 1120, 7, 1252);
    gpu_close(gpu);
}
