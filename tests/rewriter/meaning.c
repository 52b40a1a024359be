/* Shaders whose meaning is easily lost in rewriting, run on a driver. test_rules.py has what no run here can show. */
#include "results.h"

#include <string.h>

static void run(struct gpu *gpu, const char *name, const void *push_data, size_t push_size)
{
    gpu_run(gpu, compute_create(gpu, SHADER(name, .map_slots = true)), push_data, push_size);
}

/* Where a shader's array of images or texel buffers has that index. */
static uint8_t *image_slot(struct gpu *gpu, uint32_t index)
{
    return gpu->resources->bytes + (size_t)index * gpu->image_size;
}

TEST(meaning, heap_descriptors_as_arguments)
{
    test_skip_natively("the validation layer rejects glslang's output");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_create(gpu, 16), *table = buffer_counting(gpu, 7000, 128);
    for (uint32_t i = 3; i <= 4; i++)
        write_image(gpu, image_slot(gpu, i), SAMPLED_IMAGE,
                    &image_create(gpu, 2, 1, (uint32_t[]){i * 10, i * 10 + 1})->view);
    write_texels(gpu, image_slot(gpu, 6), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, table->address + 256, 32);
    write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE));
    write_sampler(gpu, sampler_slot(gpu, 2), sampler_info(VK_SAMPLER_ADDRESS_MODE_REPEAT));
    run(gpu, "rewriter/heap_arguments.comp", NULL, 0);
    EXPECT_WORDS(results->words, 31, 41, 7066 + 41, 7066 + 40);
    gpu_close(gpu);
}

TEST(meaning, index_that_outlives_a_divergent_loop)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_create(gpu, 16);
    for (uint32_t i = 4; i < 8; i++)
        write_image(gpu, image_slot(gpu, i), SAMPLED_IMAGE, &image_solid(gpu, i * 11)->view);
    run(gpu, "rewriter/search.comp.optimized", (uint32_t[]){2, 4, 0, 5, 3, 6, 1, 7}, 32);
    EXPECT_WORDS(results->words, 55, 77, 44, 66);
    gpu_close(gpu);
}

TEST(meaning, loop_that_counts_down_through_a_mapped_address)
{
    test_skip_natively("lavapipe 26.2.6 loads at index -1 after the loop's exit, and crashes");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_create(gpu, 16), *terms = buffer_counting(gpu, 1, 5);
    struct buffer *indirect = buffer_create(gpu, 16);
    const VkDescriptorSetAndBindingMappingEXT sources[] = {MAP(1, PUSH_ADDRESS, .pushAddressOffset = 0),
                                                           MAP(1, INDIRECT_ADDRESS, .indirectAddress = {8, 8})};
    indirect->addresses[1] = terms->address;
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        struct shader shader = {"rewriter/descending.comp",
                                MAPPINGS(MAP(0, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0}), sources[i])};
        memset(results->bytes, 0, 16);
        gpu_run(gpu, compute_create(gpu, &shader), (uint64_t[]){terms->address, indirect->address, 4}, 20);
        EXPECT_WORDS(results->words, 15, 14, 12, 9);
    }
    gpu_close(gpu);
}

/* Lavapipe draws rectangles into this format with a rasteriser of its own. */
TEST(meaning, colour_from_push_data)
{
    test_skip_natively("lavapipe 26.2.6 takes the colour from the start of push data");
    static const VkFormat format = VK_FORMAT_B8G8R8A8_UNORM;
    struct gpu *gpu = gpu_open(0);
    VkImageCreateInfo info = image_info(format, 64, 64);
    info.usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    struct image *target = image_create_from(gpu, &info);
    struct graphics graphics = {.shaders = {SHADER("rewriter/rectangle.vert"), SHADER("rewriter/flat_colour.frag")}};
    VkGraphicsPipelineCreateInfo pipeline_info = graphics_info(gpu, &graphics);
    VkPipelineRenderingCreateInfo rendering = {VK_STRUCTURE_TYPE_PIPELINE_RENDERING_CREATE_INFO,
                                               .colorAttachmentCount = 1, .pColorAttachmentFormats = &format};
    pipeline_info.pNext = pipeline_flags(gpu, 0, &rendering);
    VkPipeline pipeline = graphics_create_from(gpu, &pipeline_info, VK_NULL_HANDLE);

    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_begin_rendering(gpu, cmd, target, 0);
    gpu->vk.CmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    gpu->vk.CmdSetViewport(cmd, 0, 1, &(VkViewport){0, 0, 64, 64, 0, 1});
    gpu->vk.CmdSetScissor(cmd, 0, 1, &(VkRect2D){.extent = {64, 64}});
    cmd_push(gpu, cmd, 0, (float[]){0, 0, 0, 0, 1.0f, 0.6f, 0.2f, 0.8f}, 32);
    gpu->vk.CmdDraw(cmd, 6, 1, 0, 0);
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    EXPECT_EQUAL(image_read(gpu, target)[64 * 20 + 20], 0xccff9933);
    gpu_close(gpu);
}

TEST(meaning, specialization_constants)
{
    static const VkSpecializationMapEntry entries[] = {{0, 0, 4}, {1, 4, 4}, {2, 8, 4}, {3, 12, 4}};
    struct gpu *gpu = gpu_open(.needs = "maintenance4");
    struct buffer *results = buffer_counting(gpu, 10, 5);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    for (uint32_t option = 1; option <= 5000; option += 4999) {
        VkSpecializationInfo values = {4, entries, 16, (uint32_t[]){1, 1, 2, option}};
        struct shader shader = {"rewriter/specialized.comp", .map_slots = true, .specialization = &values};
        gpu_run(gpu, compute_create(gpu, &shader), (uint32_t[]){77, 88}, 8);
        EXPECT_WORDS(results->words, 14, option == 1 ? 88 : 55);
    }
    gpu_close(gpu);
}

TEST(meaning, rare_but_valid_forms)
{
    struct gpu *gpu = gpu_open(.needs = "storageBuffer16BitAccess");
    struct buffer *data = results_create(gpu, 128);
    memcpy(data->floats, (float[]){1.5f, 6.25f, -20.75f}, 12);
    data->words[16] = 1234;
    run(gpu, "rewriter/rare_forms", NULL, 0);
    EXPECT(data->floats[0] == 0.5f && data->floats[1] == 0.25f && data->floats[2] == -0.75f);
    EXPECT(data->floats[4] == 1.0f && data->floats[5] == 6.0f && data->floats[6] == -20.0f);
    EXPECT_WORDS(data->words + 8, 1, 3, 5, 0, 0x46403e00, 0xcd30);
    EXPECT_EQUAL(data->words[24], 1234);
    gpu_close(gpu);
}

TEST(meaning, types_that_compilers_get_wrong)
{
    test_skip_natively("the shader is invalid");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_create(gpu, 8);
    write_buffer(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, buffer_counting(gpu, 500, 32));
    run(gpu, "rewriter/wrong_types", NULL, 0);
    EXPECT_WORDS(results->words, 504, 516);
    gpu_close(gpu);
}
