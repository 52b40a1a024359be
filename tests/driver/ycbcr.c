/* YCbCr images, which need an embedded sampler. */
#include "fixtures.h"

#define FORMAT VK_FORMAT_G8_B8R8_2PLANE_420_UNORM

static VkSamplerYcbcrConversionInfo conversion_create(struct gpu *gpu, VkSamplerYcbcrModelConversion model)
{
    VkSamplerYcbcrConversionCreateInfo info = {
        VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
        .format = FORMAT,
        .ycbcrModel = model,
    };
    VkSamplerYcbcrConversionInfo result = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    CHECK_VK(gpu->vk.CreateSamplerYcbcrConversion(gpu->device, &info, NULL, &result.conversion));
    GPU_OWN(gpu, SamplerYcbcrConversion, result.conversion);
    return result;
}

/* Two by two texels of one colour. Its planes take up to three slots. */
static void write_video(struct gpu *gpu, uint32_t slot, const VkSamplerYcbcrConversionInfo *conversion, uint8_t y,
                        uint8_t cb, uint8_t cr)
{
    VkImageCreateInfo info = image_info(FORMAT, 2, 2);
    struct image *image = image_create_from(gpu, &info);
    VkBufferImageCopy luma = {.imageSubresource = {VK_IMAGE_ASPECT_PLANE_0_BIT, 0, 0, 1}, .imageExtent = {2, 2, 1}};
    VkBufferImageCopy chroma = {.imageSubresource = {VK_IMAGE_ASPECT_PLANE_1_BIT, 0, 0, 1}, .imageExtent = {1, 1, 1}};
    image_upload(gpu, image, &luma, (uint8_t[]){y, y, y, y}, 4);
    image_upload(gpu, image, &chroma, (uint8_t[]){cb, cr}, 2);
    image->view.pNext = conversion;
    VkImageDescriptorInfoEXT view = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL, &image->view,
                                     VK_IMAGE_LAYOUT_GENERAL};
    VkResourceDescriptorInfoEXT descriptor = {
        VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, SAMPLED_IMAGE, {&view}};
    VkHostAddressRangeEXT range = {resource_slot(gpu, slot), 3 * gpu->image_size};
    CHECK_VK(gpu->vk.WriteResourceDescriptorsEXT(gpu->device, 1, &descriptor, &range));
}

/* The video is at the slot in the second word of push data. An ordinary texture and sampler are in slot 2. */
static VkPipeline video_pipeline_create(struct gpu *gpu, const VkSamplerYcbcrConversionInfo *conversion)
{
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = conversion;
    write_picture(gpu, resource_slot(gpu, 2), 500);
    write_sampler(gpu, sampler_slot(gpu, 2), sampler_info(CLAMP));
    return compute_create(gpu, SHADER("ycbcr.comp", MAPPINGS(MAP_RESULT, map_to_slot(gpu, 2, 2),
                                                             MAP(1, HEAP_WITH_PUSH_INDEX,
                                                                 .pushIndex = {.pushOffset = 4,
                                                                               .heapIndexStride = gpu->slot_size,
                                                                               .pEmbeddedSampler = &sampler}))));
}

TEST(ycbcr, two_conversions_and_an_ordinary_pipeline)
{
    struct gpu *gpu = gpu_open(.needs = "samplerYcbcrConversion");
    uint32_t *result = result_create(gpu);
    VkSamplerYcbcrConversionInfo raw = conversion_create(gpu, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY);
    VkSamplerYcbcrConversionInfo television = conversion_create(gpu, VK_SAMPLER_YCBCR_MODEL_CONVERSION_YCBCR_601);
    write_video(gpu, 4, &raw, 0x11, 0x22, 0x33);
    VkPipeline pipelines[] = {
        video_pipeline_create(gpu, &raw), video_pipeline_create(gpu, &television),
        compute_create(gpu, SHADER("combined.comp", MAPPINGS(MAP_RESULT, map_to_slot(gpu, 1, 2))))};
    write_video(gpu, 8, &television, 0x40, 128, 128);
    write_video(gpu, 12, &raw, 0x44, 0x55, 0x66);

    const uint32_t steps[][2] = {{0, 4}, {1, 8}, {0, 12}, {2, 0}};
    VkCommandBuffer cmd = gpu_begin(gpu);
    for (uint32_t i = 0; i < COUNT_OF(steps); i++) {
        cmd_push_words(gpu, cmd, 0, 2 * i, steps[i][1]);
        cmd_dispatch(gpu, cmd, pipelines[steps[i][0]]);
    }
    gpu_finish(gpu);
    EXPECT_WORDS(result, 0xff221133, 501, 0xff404040, 501, 0xff554466, 501, 501);
    gpu_close(gpu);
}

/* A decoder makes and destroys images without end. */
TEST(ycbcr, images_replaced_by_others)
{
    struct gpu *gpu = gpu_open(.needs = "samplerYcbcrConversion");
    uint32_t *result = result_create(gpu);
    VkSamplerYcbcrConversionInfo raw = conversion_create(gpu, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY);
    VkPipeline pipeline = video_pipeline_create(gpu, &raw);
    for (uint32_t frame = 0; frame < 200; frame++) {
        struct cleanup *mark = gpu_mark(gpu);
        uint8_t luma = (uint8_t)(frame % 100); /* SwiftShader converts in 15 bits, and is off by one from 130 on */
        write_video(gpu, 4, &raw, luma, 1, 2);
        gpu_run(gpu, pipeline, (uint32_t[]){0, 4}, 8);
        EXPECT_WORDS(result, 0xff010002 | (uint32_t)luma << 8);
        gpu_release(gpu, mark);
    }
    gpu_close(gpu);
}

TEST(ycbcr, in_a_shader_object)
{
    struct gpu *gpu = gpu_open(.needs = "samplerYcbcrConversion VK_EXT_shader_object shaderObject");
    uint32_t *result = result_create(gpu);
    VkSamplerYcbcrConversionInfo raw = conversion_create(gpu, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY);
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = &raw;
    write_video(gpu, 1, &raw, 0x11, 0x22, 0x33);
    VkShaderEXT shader = shader_object_create(gpu, shader_object_info(gpu, EMBEDDING_SHADER(&sampler)));
    /* The heap comes after the shader, and must not unbind what the layer keeps for it. */
    cmd_begin(gpu, gpu->cmd);
    cmd_bind_compute_shader(gpu, gpu->cmd, shader);
    cmd_bind_heap(gpu, gpu->cmd, gpu->resources);
    cmd_push_words(gpu, gpu->cmd, 0, 0);
    gpu->vk.CmdDispatch(gpu->cmd, 1, 1, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 0xff221133);
    gpu_close(gpu);
}

TEST(ycbcr, in_a_shader_restored_on_another_device)
{
    test_skip_natively("lavapipe 26.2.6 leaves embedded samplers out of its own shader binaries");
    const char *needs = "samplerYcbcrConversion VK_EXT_shader_object shaderObject";
    struct gpu *gpu = gpu_open(.needs = needs), *second = gpu_open(.needs = needs);
    VkSamplerYcbcrConversionInfo raw = conversion_create(gpu, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY);
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = &raw;
    VkShaderCreateInfoEXT info = shader_object_info(gpu, EMBEDDING_SHADER(&sampler));
    VkShaderEXT restored = shader_object_create(second, binary_info(gpu, info, shader_object_create(gpu, info)));

    uint32_t *result = result_create(second);
    raw = conversion_create(second, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY);
    write_video(second, 1, &raw, 0x44, 0x55, 0x66);
    cmd_bind_compute_shader(second, gpu_begin(second), restored);
    cmd_push_words(second, second->cmd, 0, 0);
    second->vk.CmdDispatch(second->cmd, 1, 1, 1);
    gpu_finish(second);
    EXPECT_WORDS(result, 0xff554466);
    gpu_close(second);
    gpu_close(gpu);
}

/* Only the fragment library has the sampler, so the layer gives the libraries different layouts. */
TEST(ycbcr, in_one_library_of_a_pipeline)
{
    test_skip_natively("lavapipe 26.2.6 frees a library's own embedded samplers twice");
    struct gpu *gpu = gpu_open(.needs = "samplerYcbcrConversion " LIBRARY_NEEDS);
    VkSamplerYcbcrConversionInfo raw = conversion_create(gpu, VK_SAMPLER_YCBCR_MODEL_CONVERSION_RGB_IDENTITY);
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = &raw;
    write_video(gpu, 0, &raw, 0x11, 0x22, 0x33);
    const struct shader *fragment = SHADER(
        "ycbcr.frag", MAPPINGS(MAP(1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.pEmbeddedSampler = &sampler})));
    VkPipeline parts[] = {library_create(gpu, PART(VERTEX_INPUT_INTERFACE), NULL),
                          library_create(gpu, PART(PRE_RASTERIZATION_SHADERS), SHADER("triangle.vert")),
                          library_create(gpu, PART(FRAGMENT_SHADER), fragment),
                          library_create(gpu, PART(FRAGMENT_OUTPUT_INTERFACE), NULL)};
    EXPECT_EQUAL(scene_draw(gpu, libraries_link(gpu, parts, 4, 0), false), 0xff221133);
    VkPipeline optimized = libraries_link(gpu, parts, 4, VK_PIPELINE_CREATE_2_LINK_TIME_OPTIMIZATION_BIT_EXT);
    EXPECT_EQUAL(scene_draw(gpu, optimized, false), 0xff221133);
    gpu_close(gpu);
}
