/* Shaders with sets and bindings whose form is hard to rewrite, run on a driver. */
#include "harness.h"

#include <string.h>

TEST(mapped, each_entry_point_needs_only_its_own_mappings)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = buffer_create(gpu, 4);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    for (uint32_t i = 0; i < 2; i++) {
        struct shader shader = {"rewriter/entry_points", .entry_point = i ? "second" : "first",
                                MAPPINGS(MAP(i, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0}))};
        gpu_run(gpu, compute_create(gpu, &shader), NULL, 0);
        EXPECT_WORDS(results->words, i ? 22 : 11);
    }
    gpu_close(gpu);
}

TEST(mapped, decoration_groups)
{
    test_skip_natively("the validation layer cannot read decoration groups");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = buffer_create(gpu, 12);
    write_buffer(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, results);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/decoration_groups", .map_slots = true)), NULL, 0);
    EXPECT_WORDS(results->words, 0, 0, 33);
    gpu_close(gpu);
}

static void run_parameters(const char *name)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = buffer_create(gpu, 40), *texels = buffer_counting(gpu, 500, 64);
    VkSamplerCreateInfo repeating = sampler_info(VK_SAMPLER_ADDRESS_MODE_REPEAT);
    VkSamplerCreateInfo clamping = sampler_info(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);

    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    for (uint32_t i = 1; i <= 6; i++)
        write_image(gpu, resource_slot(gpu, i), SAMPLED_IMAGE,
                    &image_create(gpu, 2, 1, (uint32_t[]){i * 10, i * 10 + 1})->view);
    write_sampler(gpu, sampler_slot(gpu, 1), clamping);
    write_sampler(gpu, sampler_slot(gpu, 7), clamping);
    write_texels(gpu, resource_slot(gpu, 8), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, texels->address + 64, 20);
    write_texels(gpu, resource_slot(gpu, 9), STORAGE_TEXELS, VK_FORMAT_R32_UINT, texels->address + 128, 16);

    uint32_t slot = gpu->slot_size, all = VK_SPIRV_RESOURCE_TYPE_ALL_EXT,
             sampler = VK_SPIRV_RESOURCE_TYPE_SAMPLER_BIT_EXT;
    struct shader shader = {
        name,
        MAPPINGS(
            MAP_RANGE(0, 0, 2, all, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0, slot, NULL, 0, gpu->sampler_size}),
            MAP(2, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {2 * slot, .pEmbeddedSampler = &repeating}),
            MAP_RANGE(0, 3, 5, all & ~sampler, HEAP_WITH_CONSTANT_OFFSET,
                      .constantOffset = {3 * slot, .heapArrayStride = slot}),
            MAP_RANGE(0, 8, 2, all, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {8 * slot, .heapArrayStride = slot}),
            MAP_RANGE(0, 7, 1, sampler, HEAP_WITH_CONSTANT_OFFSET,
                      .constantOffset = {.heapOffset = 7 * gpu->sampler_size}))};
    gpu_run(gpu, compute_create(gpu, &shader), NULL, 0);
    EXPECT_WORDS(results->words, 11, 20, 41, 61, 520, 533, 10);
    EXPECT_EQUAL(texels->words[33], 538);
    gpu_close(gpu);
}

TEST(mapped, images_as_parameters)
{
    run_parameters("rewriter/parameters.comp");
}

TEST(mapped, spirv_1_0)
{
    run_parameters("rewriter/parameters.comp.1_0");
}

TEST(mapped, debug_information)
{
    run_parameters("rewriter/parameters.comp.debug");
}

static void check_block_layout(const float *results)
{
    static const uint32_t expected[2][12] = {{4, 2, 1, 5, 1, 10, 21, 19, 16, 32, 36, 6},
                                             {4, 2, 2, 6, 5, 14, 21, 19, 21, 44, 40, 6}};
    for (uint32_t lane = 0; lane < 2; lane++) {
        for (uint32_t i = 0; i < 12; i++)
            EXPECT_EQUAL(results[lane * 12 + i], expected[lane][i]);
    }
}

static void run_block_layout(uint32_t first_source)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = buffer_create(gpu, 96), *data = buffer_create(gpu, 192);
    uint8_t push[256] = {0};
    uint32_t pushed_offset = 256;

    for (uint32_t i = 0; i < 48; i++)
        data->floats[i] = (float)i;
    memcpy(push, &data->address, 8);
    memcpy(push + 8, &pushed_offset, 4);
    memcpy(push + 64, data->bytes, 192);
    memcpy(gpu->resources->bytes + 1024 + pushed_offset, data->bytes, 192);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    write_buffer(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, data);

    const VkDescriptorSetAndBindingMappingEXT sources[] = {
        MAP(1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.heapOffset = gpu->slot_size}),
        MAP(1, PUSH_ADDRESS, .pushAddressOffset = 0), MAP(1, PUSH_DATA, .pushDataOffset = 64),
        MAP(1, RESOURCE_HEAP_DATA, .heapData = {1024, 8})};
    for (uint32_t i = first_source; i < first_source + 2; i++) {
        struct shader shader = {"rewriter/block_layout.comp",
                                MAPPINGS(MAP(0, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0}), sources[i])};
        test_context("source %d", sources[i].source);
        memset(results->bytes, 0, 96);
        gpu_run(gpu, compute_create(gpu, &shader), push, sizeof(push));
        check_block_layout(results->floats);
    }
    gpu_close(gpu);
}

TEST(mapped, block_layout_in_buffers)
{
    run_block_layout(0);
}

TEST(mapped, block_layout_in_push_and_heap_data)
{
    test_skip_natively("lavapipe 26.2.6 misreads row-major matrices in its own push and heap data");
    run_block_layout(2);
}

TEST(mapped, narrow_types_and_addresses)
{
    struct gpu *gpu = gpu_open(.needs = "storageBuffer8BitAccess storageBuffer16BitAccess storagePushConstant8 "
                                        "storagePushConstant16 scalarBlockLayout");
    struct buffer *results = buffer_create(gpu, 32), *shorts = buffer_counting(gpu, 0x00630000, 4);
    struct {
        VkDeviceAddress reference;
        uint8_t lone, three[3];
        uint16_t halves[2];
    } push = {shorts->address, 0xab, {1, 2, 3}, {0x3c00, 0x4500}};

    results->bytes[19] = 0x77;
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/narrow_types.comp", .map_slots = true)), &push, sizeof(push));
    EXPECT_WORDS(results->words, 0xab, 5, 0x63, 0, 0x77030201, 0x00010003);
    EXPECT_EQUAL(results->addresses[3], shorts->address);
    gpu_close(gpu);
}

TEST(mapped, raw_access_chains)
{
    test_skip_natively("the module does not declare its extension, which no driver here has");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = buffer_create(gpu, 4);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    write_buffer(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, buffer_counting(gpu, 100, 16));
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/raw_access_chain", .map_slots = true)), NULL, 0);
    EXPECT_WORDS(results->words, 109);
    gpu_close(gpu);
}
