/* What glslang, Slang and DXC emit for heaps, run on a driver. */
#include "harness.h"

#include <string.h>

static struct buffer *results_at(struct gpu *gpu, uint32_t offset)
{
    struct buffer *results = buffer_create(gpu, 64);
    write_buffer(gpu, gpu->resources->bytes + offset, STORAGE_BUFFER, results);
    return results;
}

static void write_counting(struct gpu *gpu, size_t offset, VkDescriptorType type, uint32_t first)
{
    write_buffer(gpu, gpu->resources->bytes + offset, type, buffer_counting(gpu, first, 16));
}

TEST(shapes, untyped_buffer_pointer)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_at(gpu, 0);
    write_counting(gpu, gpu->buffer_size, UNIFORM_BUFFER, 100);
    write_counting(gpu, (size_t)2 * gpu->buffer_size, STORAGE_BUFFER, 200);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/untyped_buffer_pointer")), NULL, 0);
    EXPECT_WORDS(results->words, 106, 209, (64 - 12) / 8);
    gpu_close(gpu);
}

TEST(shapes, structured_heap)
{
    test_skip_natively("lavapipe 26.2.6 misreads plain data in its own heaps");
    struct gpu *gpu = gpu_open(.needs = "shaderInt8");
    uint32_t outer = 1024, inner = outer + 256, plain = 41, cell = 42;
    struct buffer *results = results_at(gpu, outer + 512);
    memcpy(gpu->resources->bytes + outer, &plain, 4);
    memcpy(gpu->resources->bytes + inner + gpu->buffer_size + 32 + 16, &cell, 4);
    write_counting(gpu, inner, STORAGE_BUFFER, 43);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/structured_heap")), &outer, 4);
    EXPECT_WORDS(results->words, 41, 42, 43);
    gpu_close(gpu);
}

TEST(shapes, read_only_images_without_non_uniform)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_at(gpu, 0);
    for (size_t i = 0; i < 4; i++)
        write_image(gpu, gpu->resources->bytes + (8 + i) * gpu->image_size, STORAGE_IMAGE,
                    &image_solid(gpu, 70 + i)->view);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/read_only_images.comp")), NULL, 0);
    EXPECT_WORDS(results->words, 70, 71, 72, 73);
    gpu_close(gpu);
}

static void run_slang_strides(VkDescriptorType type)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_at(gpu, 0);
    uint32_t factor = 3;
    VkSpecializationInfo specialization = {1, &(VkSpecializationMapEntry){7, 0, 4}, 4, &factor};
    write_counting(gpu, (size_t)3 * 384, type, 10);
    write_counting(gpu, gpu->slot_size, type, 20);
    write_counting(gpu, (size_t)2 * factor * gpu->slot_size, type, 30);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/slang_strides", .specialization = &specialization)), NULL, 0);
    EXPECT_WORDS(results->words, 10, 20, 30);
    gpu_close(gpu);
}

TEST(shapes, slang_strides)
{
    run_slang_strides(STORAGE_BUFFER);
}

TEST(shapes, slang_constant_buffer_as_storage)
{
    run_slang_strides(UNIFORM_BUFFER);
}

TEST(shapes, slang_acceleration_structure)
{
    struct gpu *gpu = gpu_open(.needs = NEEDS_STRUCTURES " VK_KHR_ray_query rayQuery shaderInt64");
    struct buffer *results = results_at(gpu, 0);
    write_range(gpu, gpu->resources->bytes + 256, VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR, world_build(gpu, 1),
                0);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/slang_acceleration_structure")), NULL, 0);
    EXPECT_WORDS(results->words, 3);
    gpu_close(gpu);
}

TEST(shapes, dxc_missing_stride)
{
    test_skip_natively("the module is invalid, so a driver need not take it");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_at(gpu, 0);
    write_counting(gpu, (size_t)3 * gpu->buffer_size, STORAGE_BUFFER, 55);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/missing_stride")), NULL, 0);
    EXPECT_WORDS(results->words, 55);
    gpu_close(gpu);
}

TEST(shapes, lengths_of_divergent_buffers)
{
    if (!strncmp(test_configuration(), "new", 3) && strcmp(test_configuration(), "new-table") != 0)
        test_skip("lavapipe 26.2.6 gives all invocations one length, with its own heaps and so in direct mode");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = results_at(gpu, 0);
    for (uint32_t i = 1; i <= 4; i++)
        write_buffer(gpu, gpu->resources->bytes + (size_t)i * gpu->buffer_size, STORAGE_BUFFER,
                     buffer_counting(gpu, 0, 4 * i));
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/divergent_lengths.comp")), NULL, 0);
    EXPECT_WORDS(results->words, 4, 8, 12, 16);
    gpu_close(gpu);
}
