/* Shaders that index the heaps themselves. tests/rewriter has the forms that other compilers emit. */
#include "fixtures.h"

#include <string.h>

TEST(heap_access, every_kind_indexed_divergently)
{
    struct gpu *gpu = gpu_open(.needs = "runtimeDescriptorArray shaderUniformTexelBufferArrayDynamicIndexing "
                                        "shaderStorageTexelBufferArrayDynamicIndexing");
    uint32_t *result = result_create(gpu);
    const uint32_t first_buffer = 3, first_image = 2048 / gpu->image_size;
    struct buffer *counters = buffer_counting(gpu, 0, 256);
    for (uint32_t i = 0; i < 4; i++) {
        uint8_t *buffers = gpu->resources->bytes + (first_buffer + i) * gpu->buffer_size;
        uint8_t *images = gpu->resources->bytes + (first_image + i) * gpu->image_size;
        write_value(gpu, buffers, UNIFORM_BUFFER, 100 + i);
        write_buffer(gpu, buffers + 4 * gpu->buffer_size, STORAGE_BUFFER, buffer_counting(gpu, 200 + i, 4 + i));
        write_picture(gpu, images, 300 + 10 * i);
        write_sampler(gpu, sampler_slot(gpu, i), sampler_info(i ? CLAMP : REPEAT));
        write_value(gpu, images + 4 * gpu->image_size, UNIFORM_TEXELS, 400 + 10 * i);
        write_texels(gpu, images + 8 * gpu->image_size, STORAGE_TEXELS, VK_FORMAT_R32_UINT, counters->address + 256 * i,
                     16);
        write_image(gpu, images + 12 * gpu->image_size, STORAGE_IMAGE,
                    &image_create(gpu, 2, 1, (uint32_t[]){0, 600 + i})->view);
    }
    gpu_run(gpu, compute_create(gpu, SHADER("heap_access.comp")), (uint32_t[]){first_buffer, first_image}, 8);
    EXPECT_WORDS(result, 100, 101, 102, 103, 201, 202, 203, 204, 300, 311, 320, 331, 401, 411, 421, 431, 0, 64, 128,
                 192, 600, 601, 602, 603, 5);
    EXPECT_EQUAL(counters->words[128], 1128);
    gpu_close(gpu);
}

/* The module is one that an older driver must never see. */
TEST(heap_access, beside_a_mapping_and_from_a_module)
{
    struct gpu *gpu = gpu_open(.needs = "runtimeDescriptorArray");
    uint32_t *result = result_create(gpu);
    write_value(gpu, gpu->resources->bytes + 20 * gpu->buffer_size, STORAGE_BUFFER, 42);
    gpu_run(gpu, compute_create(gpu, SHADER("heap_and_mapping.comp", .map_slots = true, .as_module = true)),
            &(uint32_t){20}, 4);
    EXPECT_WORDS(result, 42);
    gpu_close(gpu);
}

TEST(heap_access, offsets_of_nested_structs_add_up)
{
    test_skip_natively("lavapipe 26.2.6 misplaces heap data that comes before a nested struct");
    struct gpu *gpu = gpu_open(.needs = "shaderInt8");
    uint32_t *result = result_create(gpu);
    /* glslang aligns each struct, and the image in it, to the size of an image descriptor. Two words come first. */
    uint32_t size = gpu->image_size, head_size = size > 8 ? size : 8;
    uint8_t *heap = gpu->resources->bytes + 1024, *outer = heap + head_size,
            *inner = outer + head_size + (head_size + size);
    memcpy(heap + 4, &(uint32_t){11}, 4);
    memcpy(outer + 4, &(uint32_t){22}, 4);
    memcpy(inner + 4, &(uint32_t){33}, 4);
    write_picture(gpu, inner + head_size, 44);
    run_shader(gpu, "structured_heap.comp", 1);
    EXPECT_WORDS(result, 11, 22, 33, 44);
    gpu_close(gpu);
}
