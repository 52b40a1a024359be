/* Writing each kind of descriptor, and reading through it. */
#include "harness.h"

TEST(descriptors, buffers)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *result = buffer_create(gpu, 64), *data = buffer_counting(gpu, 1000, 256);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, result);
    write_range(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, data->address + 256, 16);
    write_range(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, data->address + 512, 40);
    gpu_run(gpu, compute_create(gpu, SHADER("buffers.comp", .map_slots = true)), NULL, 0);
    EXPECT_WORDS(result->words, 1065, 1130, 10);
    gpu_close(gpu);
}
