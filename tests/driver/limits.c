/* Running into each limit gives an error and a message, and what was written before goes on working. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdio.h>
#include <stdlib.h>

static VkSamplerCreateInfo distinct_sampler(uint32_t number)
{
    VkSamplerCreateInfo info = sampler_info(CLAMP);
    info.maxLod = (float)number;
    return info;
}

TEST(limits, too_many_embedded_samplers)
{
    struct gpu *gpu = probe_open("maxSamplerAllocationCount=20", NULL);
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    VkSamplerCreateInfo samplers[21];
    VkDescriptorSetAndBindingMappingEXT mappings[21];
    for (uint32_t i = 0; i < 21; i++) {
        samplers[i] = distinct_sampler(i);
        mappings[i] = MAP(i + 1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.pEmbeddedSampler = &samplers[i]});
    }
    VkComputePipelineCreateInfo info =
        compute_info(gpu, SHADER("combined.comp", .mappings = mappings, .mapping_count = 21, .map_slots = true));
    VkPipeline pipeline;
    CHECK_EQUAL(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline),
                VK_ERROR_OUT_OF_DEVICE_MEMORY);
    CHECK(gpu_logged(gpu, "maxSamplerAllocationCount, 20"));
    gpu_run(gpu, compute_create(gpu, EMBEDDING_SHADER(&samplers[7])), &(uint32_t){0}, 4);
    EXPECT_WORDS(result, 501);
    gpu_close(gpu);
}

TEST(limits, as_many_embedded_samplers_as_advertised)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu), count = gpu->heap_properties.maxDescriptorHeapEmbeddedSamplers;
    VkSamplerCreateInfo *samplers = gpu_allocate(gpu, count * sizeof(*samplers));
    VkDescriptorSetAndBindingMappingEXT *mappings = gpu_allocate(gpu, (count + 1) * sizeof(*mappings));
    for (uint32_t i = 0; i < count; i++) {
        samplers[i] = distinct_sampler(i);
        samplers[i].addressModeU = i == count - 1 ? CLAMP : REPEAT;
        mappings[i] = MAP(count - i, HEAP_WITH_CONSTANT_OFFSET,
                          .constantOffset = {.heapOffset = gpu->slot_size, .pEmbeddedSampler = &samplers[i]});
    }
    mappings[count] = MAP_RESULT;
    write_picture(gpu, resource_slot(gpu, 1), 500);
    gpu_run(gpu, compute_create(gpu, SHADER("combined.comp", .mappings = mappings, .mapping_count = count + 1)),
            &(uint32_t){0}, 4);
    EXPECT_WORDS(result, 501);
    gpu_close(gpu);
}

static struct gpu *small_table_open(void)
{
    struct gpu *gpu = probe_open(
        "maxPerStageDescriptorSampledImages=256 maxPerStageDescriptorUpdateAfterBindSampledImages=256", NULL);
    if (layer_has_direct_resources(gpu))
        test_skip("direct mode has no table of images");
    return gpu;
}

TEST(limits, full_table_of_images)
{
    struct gpu *gpu = small_table_open();
    uint32_t *result = result_create(gpu), count = 0;
    write_sampler(gpu, sampler_slot(gpu, 0), sampler_info(CLAMP));
    VkPipeline pipeline = compute_create(
        gpu, SHADER("combined.comp", MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_PUSH_INDEX,
                                                              .pushIndex = {.heapOffset = gpu->slot_size,
                                                                            .pushOffset = 4,
                                                                            .heapIndexStride = gpu->slot_size}))));
    struct cleanup *mark = gpu_mark(gpu);
    while (try_write_image(gpu, resource_slot(gpu, 1 + count), SAMPLED_IMAGE, &image_solid(gpu, 1000 + count)->view) ==
           VK_SUCCESS)
        CHECK_BELOW(++count, 256);
    CHECK(count >= 128 && gpu_logged(gpu, "limit") && gpu_logged(gpu, "sampled image"));
    CHECK(gpu_logged(gpu, "table_size"));
    for (uint32_t i = 0; i < count; i++) {
        gpu_run(gpu, pipeline, (uint32_t[]){0, i}, 8);
        EXPECT_WORDS(result, 1000 + i);
    }
    /* Destroying the images makes room again. */
    gpu_release(gpu, mark);
    for (uint32_t i = 0; i < count; i++)
        write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &image_solid(gpu, 7)->view);
    gpu_run(gpu, pipeline, (uint32_t[]){0, 0}, 8);
    EXPECT_WORDS(result, 7);
    gpu_close(gpu);
}

TEST(limits, full_table_of_texel_buffers)
{
    struct gpu *gpu = small_table_open();
    uint32_t *result = result_create(gpu), count = 0;
    while (try_write_texels(gpu, resource_slot(gpu, 1 + count), UNIFORM_TEXELS, VK_FORMAT_R32_UINT,
                            buffer_counting(gpu, 1000 + count, 4)->address, 16) == VK_SUCCESS)
        CHECK_BELOW(++count, 256);
    CHECK(count > 0 && gpu_logged(gpu, "limit") && gpu_logged(gpu, "texel buffer"));
    run_shader(gpu, "uniform_texels.comp", 0);
    EXPECT_WORDS(result, 4, 1000);
    gpu_close(gpu);
}

TEST(limits, too_many_custom_border_colours)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_custom_border_color customBorderColors");
    VkPhysicalDeviceCustomBorderColorPropertiesEXT limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_CUSTOM_BORDER_COLOR_PROPERTIES_EXT};
    gpu_query_properties(gpu, &limits);
    VkSamplerCustomBorderColorCreateInfoEXT colour = {VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                                                      .format = VK_FORMAT_R8G8B8A8_UNORM};
    uint32_t index = 0;
    for (uint32_t i = 0; i < limits.maxCustomBorderColorSamplers; i++) {
        CHECK_VK(gpu->vk.RegisterCustomBorderColorEXT(gpu->device, &colour, false, &index));
        CHECK_BELOW(index, limits.maxCustomBorderColorSamplers);
    }
    uint32_t extra = 0;
    CHECK_EQUAL(gpu->vk.RegisterCustomBorderColorEXT(gpu->device, &colour, false, &extra), VK_ERROR_TOO_MANY_OBJECTS);
    CHECK(gpu_logged(gpu, "maxCustomBorderColorSamplers"));
    gpu->vk.UnregisterCustomBorderColorEXT(gpu->device, index);
    CHECK_VK(gpu->vk.RegisterCustomBorderColorEXT(gpu->device, &colour, false, &extra));
    CHECK_EQUAL(extra, index);
    gpu_close(gpu);
}

/* Fills the table with views of one image, and returns how many fit. */
static uint32_t count_views_with_table_size(uint32_t mebibytes)
{
    char text[16];
    snprintf(text, sizeof(text), "%u", mebibytes);
    setenv("VK_DESCRIPTOR_HEAP_TABLE_SIZE", text, 1);
    struct gpu *gpu = probe_open("", NULL);
    if (layer_has_direct_resources(gpu))
        test_skip("direct mode has no table of images");
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1, 1);
    info.arrayLayers = 256;
    VkImageViewCreateInfo view = image_create_from(gpu, &info)->view;
    uint32_t count = 0;
    for (;; count++) {
        CHECK_BELOW(count, 128 * 128 * 6);
        view.subresourceRange.baseArrayLayer = count % 128;
        view.subresourceRange.layerCount = 1 + count / 128 % 128;
        view.components.r = VK_COMPONENT_SWIZZLE_ZERO + count / (128 * 128);
        if (try_write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &view) != VK_SUCCESS)
            break;
    }
    CHECK(gpu_logged(gpu, "table_size"));
    gpu_close(gpu);
    return count;
}

TEST(limits, table_size_raises_the_limit)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(0);
    VkPhysicalDeviceDescriptorBufferPropertiesEXT buffers = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = &buffers};
    bool sets = layer_has_sets(gpu);
    if (!sets)
        gpu->vk.GetPhysicalDeviceProperties2(gpu->physical_device, &properties);
    gpu_close(gpu);
    /* Descriptor buffers first give room to two slots for each sampler that the driver allows. */
    uint32_t samplers =
        2 * properties.properties.limits.maxSamplerAllocationCount * buffers.samplerDescriptorSize >> 20;
    uint32_t fewer = count_views_with_table_size(samplers + 1);
    CHECK_BELOW(fewer * 3 / 2, count_views_with_table_size(samplers + (sets ? 2 : 3)));
}

static struct gpu *one_binding_open(void)
{
    return probe_open("maxResourceDescriptorBufferBindings=1 maxSamplerDescriptorBufferBindings=1", NULL);
}

/* With one binding, the root sets of all command buffers share one buffer. */
TEST(limits, too_many_distinct_heaps_with_one_descriptor_buffer)
{
    struct gpu *gpu = one_binding_open();
    if (layer_has_sets(gpu))
        test_skip("descriptor sets have no such limit");
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    scene_verify_compute(gpu, &scene, pipeline);
    VkBindHeapInfoEXT heap = heap_create(gpu, HEAP_RESOURCES, 16 * 1000000)->bind_info;
    gpu_begin(gpu);
    for (uint32_t i = 0; !gpu_logged(gpu, "limit"); i++) {
        CHECK_BELOW(i, 1000000);
        heap.reservedRangeOffset = heap.heapRange.size = 16 * (i + 1);
        gpu->vk.CmdBindResourceHeapEXT(gpu->cmd, &heap);
    }
    CHECK_EQUAL(gpu->vk.EndCommandBuffer(gpu->cmd), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    scene_verify_compute(gpu, &scene, pipeline);
    gpu_close(gpu);
}

TEST(limits, command_buffers_with_equal_heaps_share_a_root_set)
{
    struct gpu *gpu = one_binding_open();
    scene_verify(gpu);
    long long objects = probe.live_objects;
    for (uint32_t i = 0; i < 6000; i++) {
        VkCommandBuffer cmd = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
        cmd_begin(gpu, cmd);
        cmd_bind_heap(gpu, cmd, gpu->resources);
        cmd_bind_heap(gpu, cmd, gpu->samplers);
        CHECK_VK(gpu->vk.EndCommandBuffer(cmd));
    }
    CHECK_EQUAL(probe.live_objects, objects);
    gpu_close(gpu);
}
