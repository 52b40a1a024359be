/* What the layer does for drivers that cannot run here, on lavapipe with the probe layer imitating them. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdlib.h>
#include <string.h>

#define NVIDIA "driverID=4"
#define ANV "driverID=6"

static struct gpu *direct_open(const char *words, const char *engine, const char *needs)
{
    struct gpu_options options = probe_options(words, needs);
    options.engine = engine;
    struct gpu *gpu = gpu_open_instance(&options);
    if (!layer_has_direct_resources(gpu))
        test_skip("this is about direct mode");
    gpu_choose_features(gpu);
    gpu_create_device(gpu);
    return gpu;
}

static uint32_t read_word(const uint8_t *bytes)
{
    uint32_t word;
    memcpy(&word, bytes, sizeof(word));
    return word;
}

/* Reads the uniform buffer in slot 1 as one. */
static void verify_uniform(struct gpu *gpu, uint32_t value)
{
    uint32_t *result = result_create(gpu);
    run_shader(gpu, "copy_word.comp", 0);
    EXPECT_WORDS(result, value);
}

TEST(real_drivers, a_uniform_descriptor_holds_both_forms)
{
    probe.marks_uniform_descriptors = true;
    struct gpu *gpu = direct_open(NVIDIA, NULL, "VK_EXT_robustness2 nullDescriptor robustBufferAccess");
    CHECK_EQUAL(gpu->buffer_size, 32);
    CHECK_EQUAL(gpu->vk.GetPhysicalDeviceDescriptorSizeEXT(gpu->physical_device, STORAGE_BUFFER), 16);
    uint32_t *result = result_create(gpu);
    struct buffer *data = buffer_create_for(gpu, 64, VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT);
    memcpy(data->words, (uint32_t[]){10, 11, 12, 13}, 16);
    for (uint32_t slot = 1; slot <= 2; slot++)
        write_range(gpu, resource_slot(gpu, slot), UNIFORM_BUFFER, data->address, 48);
    CHECK(read_word(resource_slot(gpu, 1) + 12) != PROBE_UNIFORM_MARK);
    CHECK_EQUAL(read_word(resource_slot(gpu, 1) + 28), PROBE_UNIFORM_MARK);

    /* Binding 1 is a uniform buffer and binding 2 a storage buffer. Each must do without the other's half. */
    memset(resource_slot(gpu, 1), 0, 16);
    memset(resource_slot(gpu, 2) + 16, 0, 16);
    run_shader(gpu, "buffers.comp", 0);
    EXPECT_WORDS(result, 11, 12, 12);
    for (uint32_t slot = 1; slot <= 2; slot++)
        write_null(gpu, resource_slot(gpu, slot), UNIFORM_BUFFER);
    run_shader(gpu, "buffers.comp", 0);
    EXPECT_WORDS(result, 0, 0, 0);
    gpu_close(gpu);
}

TEST(real_drivers, direct3d_gets_the_uniform_form_alone)
{
    probe.marks_uniform_descriptors = true;
    const char *engines[] = {"DXVK", "vkd3d"};
    for (uint32_t i = 0; i < COUNT_OF(engines); i++) {
        struct gpu *gpu = direct_open(NVIDIA, engines[i], NULL);
        CHECK_EQUAL(gpu->buffer_size, 16);
        write_value(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, 77);
        CHECK_EQUAL(read_word(resource_slot(gpu, 1) + 12), PROBE_UNIFORM_MARK);
        verify_uniform(gpu, 77);
        gpu_close(gpu);
    }
}

TEST(real_drivers, the_layout_of_version_0_1_has_the_storage_form_alone)
{
    probe.marks_uniform_descriptors = true;
    setenv("VK_DESCRIPTOR_HEAP_DESCRIPTOR_LAYOUT", "0.1", 1);
    struct gpu *gpu = direct_open(NVIDIA, "DXVK", NULL);
    CHECK_EQUAL(gpu->buffer_size, 16);
    write_value(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, 77);
    CHECK(read_word(resource_slot(gpu, 1) + 12) != PROBE_UNIFORM_MARK);
    verify_uniform(gpu, 77);
    gpu_close(gpu);
}

/* Shaders have the sizes compiled in, through OpConstantSizeOfEXT and the application's strides. */
TEST(real_drivers, a_binary_does_not_restore_under_other_sizes)
{
    const char *needs = "VK_EXT_shader_object shaderObject";
    struct gpu_options options = probe_options(NVIDIA, needs);
    options.engine = "vkd3d";
    setenv("VK_DESCRIPTOR_HEAP_DESCRIPTOR_LAYOUT", "0.1", 1);
    struct gpu *first = gpu_open_with(&options), *same = gpu_open_with(&options);
    unsetenv("VK_DESCRIPTOR_HEAP_DESCRIPTOR_LAYOUT");
    options.engine = layer_has_direct_resources(first) ? NULL : "vkd3d";
    struct gpu *gpu = gpu_open_with(&options);
    if (gpu->sampler_size == first->sampler_size && gpu->buffer_size == first->buffer_size)
        test_skip("this backend has the same sizes in both layouts");
    VkShaderCreateInfoEXT info = shader_object_info(first, SCENE_SHADER("scene.comp"));
    info = binary_info(first, info, shader_object_create(first, info));
    VkShaderEXT shader;
    CHECK_EQUAL(gpu->vk.CreateShadersEXT(gpu->device, 1, &info, NULL, &shader), VK_INCOMPATIBLE_SHADER_BINARY_EXT);
    struct scene scene = scene_create(same);
    EXPECT_EQUAL(scene_run_shader(same, &scene, shader_object_create(same, info)), SCENE_VALUE(0, 0, 5));
    gpu_close(gpu);
    gpu_close(same);
    gpu_close(first);
}

TEST(real_drivers, amd_leaves_variable_bindings_out_of_a_layouts_size)
{
    probe.omits_variable_bindings = true;
    struct gpu *gpu = direct_open("", NULL, NULL);
    CHECK(gpu_logged(gpu, "emulated: resources direct") && layer_has_direct_resources(gpu));
    CHECK_EQUAL(gpu_count_warnings(gpu, ""), 0);
    scene_verify(gpu);
    gpu_close(gpu);
}

TEST(real_drivers, a_fallback_is_a_warning_and_changes_the_verdict)
{
    probe.refuses_queried_set_layouts = true;
    struct gpu *gpu = direct_open("", NULL, NULL);
    CHECK_EQUAL(gpu_count_warnings(gpu, "falling back to table mode"), 1);
    CHECK(strstr(layer_description(gpu), "emulated: resources table, samplers table"));

    /* The driver's default robustness was advertised. */
    uint32_t *result = result_create(gpu);
    struct buffer *data = buffer_counting(gpu, 1000, 16);
    write_buffer(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, data);
    write_range(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, data->address, 8);
    run_shader(gpu, "buffers.comp", 0);
    EXPECT_WORDS(result, 1001, 0, 2);
    gpu_close(gpu);
}

TEST(real_drivers, arc_has_sparse_direct_heaps_only_on_the_xe_kernel_driver)
{
    struct gpu *gpu = probe_open(ANV " sparseAddressSpaceSize=17587891077120", "sparseBinding");
    CHECK_EQUAL(gpu->heap_properties.sparseDescriptorHeaps, !layer_has_direct_resources(gpu));
    gpu_close(gpu);
    gpu = probe_open(ANV " sparseAddressSpaceSize=263000000000000", "sparseBinding");
    CHECK(gpu->heap_properties.sparseDescriptorHeaps);
    gpu_close(gpu);
}

/* Lavapipe could not sample from such an array, so this looks at the bytes. */
TEST(real_drivers, intel_wants_ycbcr_images_and_samplers_in_two_arrays)
{
    probe.numbers_combined_descriptors = true;
    struct gpu_options options = probe_options("combinedImageSamplerDescriptorSingleArray=0", "samplerYcbcrConversion");
    struct gpu *gpu = gpu_open_instance(&options);
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    gpu_query_properties(gpu, &sizes);
    if (!strstr(layer_description(gpu), "descriptor buffers") ||
        sizes.combinedImageSamplerDescriptorSize != sizes.sampledImageDescriptorSize + sizes.samplerDescriptorSize)
        test_skip("this needs descriptor buffers, and a combined descriptor that is an image and a sampler");
    gpu_choose_features(gpu);
    gpu_create_device(gpu);

    VkImageCreateInfo video = image_info(VK_FORMAT_G8_B8R8_2PLANE_420_UNORM, 2, 2);
    VkSamplerYcbcrConversionCreateInfo info = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                               .format = video.format};
    VkSamplerYcbcrConversionInfo conversion = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    CHECK_VK(gpu->vk.CreateSamplerYcbcrConversion(gpu->device, &info, NULL, &conversion.conversion));
    GPU_OWN(gpu, SamplerYcbcrConversion, conversion.conversion);
    struct image *image = image_create_from(gpu, &video);
    image->view.pNext = &conversion;
    write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &image->view);
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = &conversion;
    compute_create(gpu, EMBEDDING_SHADER(&sampler));

    /* The image is element 1 of 32, in the first memory that the layer mapped. */
    const size_t planes = probe.combined_descriptor_size / sizes.combinedImageSamplerDescriptorSize;
    const size_t image_words = planes * sizes.sampledImageDescriptorSize / 4;
    const size_t sampler_words = planes * sizes.samplerDescriptorSize / 4;
    CHECK(planes > 0);
    const uint32_t *element = probe.first_mapping;
    while (*element != PROBE_COMBINED_MARK)
        CHECK_BELOW(++element - (const uint32_t *)probe.first_mapping, 64 << 20);
    const uint32_t *samplers = element + 31 * image_words;
    for (size_t i = 0; i < image_words + sampler_words; i++)
        CHECK_EQUAL(i < image_words ? element[i] : samplers[sampler_words + i - image_words], PROBE_COMBINED_MARK + i);
    CHECK_EQUAL(element[image_words], 0);
    gpu_close(gpu);
}
