/* Sampler descriptors, in the heap and embedded. */
#include "fixtures.h"

/* Binding 1 of combined.comp: the picture in slot 1, and the sampler that the first word of push data names. */
static VkPipeline indexed_sampler_pipeline(struct gpu *gpu)
{
    return compute_create(
        gpu,
        SHADER("combined.comp", MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_PUSH_INDEX,
                                                         .pushIndex = {.heapOffset = gpu->slot_size,
                                                                       .samplerPushOffset = 4,
                                                                       .samplerHeapIndexStride = gpu->sampler_size}))));
}

TEST(samplers, state_reaches_the_shader)
{
    struct gpu *gpu = gpu_open(.needs = "samplerFilterMinmax");
    uint32_t *result = result_create(gpu);
    write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE,
                &image_create(gpu, 4, 1, (uint32_t[]){10, 30, 50, 70})->view);
    VkSamplerCreateInfo infos[6] = {sampler_info(REPEAT), sampler_info(CLAMP),  sampler_info(BORDER),
                                    sampler_info(REPEAT), sampler_info(REPEAT), sampler_info(REPEAT)};
    infos[2].borderColor = VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
    for (uint32_t i = 3; i < 6; i++)
        infos[i].magFilter = infos[i].minFilter = VK_FILTER_LINEAR;
    VkSamplerReductionModeCreateInfo smallest = {VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, NULL,
                                                 VK_SAMPLER_REDUCTION_MODE_MIN},
                                     largest = smallest;
    largest.reductionMode = VK_SAMPLER_REDUCTION_MODE_MAX;
    infos[4].pNext = &smallest;
    infos[5].pNext = &largest;
    VkHostAddressRangeEXT places[6];
    for (uint32_t i = 0; i < 6; i++)
        places[i] = (VkHostAddressRangeEXT){sampler_slot(gpu, i), gpu->sampler_size};
    CHECK_VK(gpu->vk.WriteSamplerDescriptorsEXT(gpu->device, 6, infos, places));
    VkPipeline pipeline = indexed_sampler_pipeline(gpu);
    for (uint32_t i = 0; i < 6; i++)
        gpu_run(gpu, pipeline, (uint32_t[]){i, i}, 8);
    EXPECT_WORDS(result, 30, 70, 0xffffffff, 20, 10, 30);
    gpu_close(gpu);
}

/* DXVK's sampler heap. */
TEST(samplers, overwritten_in_place)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    VkPipeline pipeline = indexed_sampler_pipeline(gpu);
    for (uint32_t round = 0; round < 3; round++) {
        for (uint32_t i = 0; i < 2048; i++) {
            VkSamplerCreateInfo info = sampler_info((i + round) % 2 ? CLAMP : REPEAT);
            info.maxLod = (float)(i / 2 % 512) / 32;
            write_sampler(gpu, sampler_slot(gpu, i), info);
        }
        gpu_run(gpu, pipeline, (uint32_t[]){2 * round, 0}, 8);
        gpu_run(gpu, pipeline, (uint32_t[]){2 * round + 1, 2047}, 8);
    }
    EXPECT_WORDS(result, 500, 501, 501, 500, 500, 501);
    gpu_close(gpu);
}

static VkSamplerCustomBorderColorCreateInfoEXT border_colour(float red)
{
    return (VkSamplerCustomBorderColorCreateInfoEXT){.sType =
                                                         VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                                                     .customBorderColor.float32 = {red, 0, 1, 0},
                                                     .format = VK_FORMAT_R8G8B8A8_UNORM};
}

static uint32_t write_border(struct gpu *gpu, uint32_t slot, float red, bool request, uint32_t index)
{
    VkSamplerCustomBorderColorCreateInfoEXT colour = border_colour(red);
    CHECK_VK(gpu->vk.RegisterCustomBorderColorEXT(gpu->device, &colour, request, &index));
    VkSamplerCreateInfo info = sampler_info(BORDER);
    info.borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    info.pNext = &(VkSamplerCustomBorderColorIndexCreateInfoEXT){
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT, &colour, index};
    write_sampler(gpu, sampler_slot(gpu, slot), info);
    return index;
}

TEST(samplers, custom_border_colours)
{
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_custom_border_color customBorderColors");
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    VkPipeline pipeline = indexed_sampler_pipeline(gpu);
    uint32_t first = write_border(gpu, 0, 0.2f, false, 0), second = write_border(gpu, 1, 0.4f, false, 0);
    gpu_run(gpu, pipeline, (uint32_t[]){0, 0}, 8);
    gpu->vk.UnregisterCustomBorderColorEXT(gpu->device, first);
    CHECK_EQUAL(write_border(gpu, 0, 0.6f, true, first), first);
    gpu_run(gpu, pipeline, (uint32_t[]){1, 0}, 8);
    gpu_run(gpu, pipeline, (uint32_t[]){2, 1}, 8);
    EXPECT_WORDS(result, 0xff0033, 0xff0099, 0xff0066);
    gpu->vk.UnregisterCustomBorderColorEXT(gpu->device, first);
    gpu->vk.UnregisterCustomBorderColorEXT(gpu->device, second);
    gpu_close(gpu);
}

TEST(samplers, embedded_with_no_sampler_heap)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP), repeat = sampler_info(REPEAT);
    repeat.pNext = &(VkDebugUtilsObjectNameInfoEXT){VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                                    .pObjectName = "an embedded sampler"};
    VkPipeline separate = compute_create(gpu, SHADER("scene.comp", SCENE_EMBEDDING(&clamp)));
    VkPipeline combined = compute_create(
        gpu, SHADER("combined.comp", MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_PUSH_INDEX,
                                                              .pushIndex = {.pushOffset = 4,
                                                                            .heapIndexStride = gpu->slot_size,
                                                                            .pEmbeddedSampler = &repeat}))));
    cmd_begin(gpu, gpu->cmd);
    cmd_bind_heap(gpu, gpu->cmd, gpu->resources);
    cmd_push_scene(gpu, gpu->cmd, 0, 1);
    cmd_dispatch(gpu, gpu->cmd, separate);
    cmd_push_words(gpu, gpu->cmd, 0, 1, 2);
    cmd_dispatch(gpu, gpu->cmd, combined);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 1, 1), 0x10000000);
    gpu_close(gpu);
}

/* The specification forbids this, but the conformance tests do it. */
TEST(samplers, embedded_with_a_custom_border_colour)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_custom_border_color customBorderColors");
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    VkSamplerCreateInfo info = sampler_info(BORDER);
    info.borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    for (uint32_t i = 0; i < 2; i++) {
        VkSamplerCustomBorderColorCreateInfoEXT colour = border_colour(0.2f * (float)(i + 1));
        info.pNext = &colour;
        gpu_run(gpu, compute_create(gpu, EMBEDDING_SHADER(&info)), &i, sizeof(i));
    }
    EXPECT_WORDS(result, 0xff0033, 0xff0066);
    gpu_close(gpu);
}
