/* Each mapping source that needs no shader record. random_mappings.c tries them with random terms. */
#include "fixtures.h"

#include <string.h>

#define MASK(name) VK_SPIRV_RESOURCE_TYPE_##name##_BIT_EXT
#define ANY_RESOURCE VK_SPIRV_RESOURCE_TYPE_ALL_EXT

/* Slot N holds a uniform buffer whose first word is 100 + N. */
struct mapping_test {
    struct gpu *gpu;
    uint32_t *result;
    uint32_t slot;
    struct buffer *table; /* for the indirect sources */
    union {
        uint32_t words[64];
        VkDeviceAddress addresses[32];
    } push;
};

static struct mapping_test mapping_test_create(void)
{
    struct gpu *gpu = gpu_open(0);
    for (uint32_t i = 1; i < 16; i++)
        write_value(gpu, resource_slot(gpu, i), UNIFORM_BUFFER, 100 + i);
    return (struct mapping_test){gpu, result_create(gpu), gpu->slot_size, buffer_create(gpu, 256), {{0}}};
}

/* Checks what binding 1 of copy_word.comp reads under the mapping, and ends the test. */
static void mapping_test_finish(struct mapping_test *test, VkDescriptorSetAndBindingMappingEXT mapping,
                                uint32_t expected)
{
    VkPipeline pipeline = compute_create(test->gpu, SHADER("copy_word.comp", MAPPINGS(mapping, MAP_RESULT)));
    gpu_run(test->gpu, pipeline, &test->push, sizeof(test->push));
    EXPECT_EQUAL(test->result[0], expected);
    gpu_close(test->gpu);
}

TEST(mappings, constant_offset)
{
    struct mapping_test t = mapping_test_create();
    mapping_test_finish(
        &t, MAP(1, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.heapOffset = 7 * t.slot, .heapArrayStride = t.slot}),
        107);
}

TEST(mappings, push_index)
{
    struct mapping_test t = mapping_test_create();
    t.push.words[63] = 3;
    mapping_test_finish(&t,
                        MAP(1, HEAP_WITH_PUSH_INDEX,
                            .pushIndex = {.heapOffset = 5 * t.slot, .pushOffset = 252, .heapIndexStride = 2 * t.slot}),
                        111);
}

/* DXVK pushes byte offsets on AMD. */
TEST(mappings, push_index_with_a_stride_of_1)
{
    struct mapping_test t = mapping_test_create();
    t.push.words[2] = 9 * t.slot;
    mapping_test_finish(
        &t, MAP(1, HEAP_WITH_PUSH_INDEX, .pushIndex = {.heapOffset = t.slot, .pushOffset = 8, .heapIndexStride = 1}),
        110);
}

TEST(mappings, indirect_index)
{
    struct mapping_test t = mapping_test_create();
    t.push.addresses[31] = t.table->address + 4;
    t.table->words[4] = 6;
    mapping_test_finish(&t,
                        MAP(1, HEAP_WITH_INDIRECT_INDEX,
                            .indirectIndex = {.heapOffset = 2 * t.slot,
                                              .pushOffset = 248,
                                              .addressOffset = 12,
                                              .heapIndexStride = t.slot}),
                        108);
}

TEST(mappings, indirect_index_array)
{
    struct mapping_test t = mapping_test_create();
    t.push.addresses[1] = t.table->address;
    t.table->words[5] = 4;
    mapping_test_finish(&t,
                        MAP(1, HEAP_WITH_INDIRECT_INDEX_ARRAY,
                            .indirectIndexArray = {.heapOffset = t.slot,
                                                   .pushOffset = 8,
                                                   .addressOffset = 20,
                                                   .heapIndexStride = 3 * t.slot}),
                        113);
}

TEST(mappings, heap_data)
{
    struct mapping_test t = mapping_test_create();
    t.push.words[40] = 512;
    t.gpu->resources->buffer->words[(4096 + 512) / 4] = 4242;
    mapping_test_finish(&t, MAP(1, RESOURCE_HEAP_DATA, .heapData = {.heapOffset = 4096, .pushOffset = 160}), 4242);
}

TEST(mappings, push_data)
{
    struct mapping_test t = mapping_test_create();
    t.push.words[33] = 4242;
    mapping_test_finish(&t, MAP(1, PUSH_DATA, .pushDataOffset = 132), 4242);
}

TEST(mappings, push_address)
{
    struct mapping_test t = mapping_test_create();
    t.push.addresses[16] = buffer_counting(t.gpu, 1000, 128)->address + 256;
    mapping_test_finish(&t, MAP(1, PUSH_ADDRESS, .pushAddressOffset = 128), 1064);
}

TEST(mappings, indirect_address)
{
    struct mapping_test t = mapping_test_create();
    t.push.addresses[15] = t.table->address;
    t.table->addresses[3] = buffer_counting(t.gpu, 1000, 128)->address + 256;
    mapping_test_finish(&t, MAP(1, INDIRECT_ADDRESS, .indirectAddress = {.pushOffset = 120, .addressOffset = 24}),
                        1064);
}

TEST(mappings, storage_buffers_by_address)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *first = buffer_create(gpu, 16), *second = buffer_create(gpu, 16), *table = buffer_create(gpu, 16);
    table->addresses[1] = second->address;
    VkDeviceAddress push[] = {2, first->address, table->address, 42};
    VkDescriptorSetAndBindingMappingEXT value = MAP(1, PUSH_DATA, .pushDataOffset = 24);
    VkPipeline pipelines[] = {
        compute_create(gpu, SHADER("copy_word.comp", MAPPINGS(value, MAP(0, PUSH_ADDRESS, .pushAddressOffset = 8)))),
        compute_create(gpu, SHADER("copy_word.comp",
                                   MAPPINGS(value, MAP(0, INDIRECT_ADDRESS,
                                                       .indirectAddress = {.pushOffset = 16, .addressOffset = 8})))),
    };
    /* These sources need no heap, so none is bound. */
    cmd_begin(gpu, gpu->cmd);
    cmd_push(gpu, gpu->cmd, 0, push, sizeof(push));
    cmd_dispatch(gpu, gpu->cmd, pipelines[0]);
    cmd_dispatch(gpu, gpu->cmd, pipelines[1]);
    gpu_finish(gpu);
    EXPECT_WORDS(first->words, 0, 0, 42, 0);
    EXPECT_WORDS(second->words, 0, 0, 42, 0);
    gpu_close(gpu);
}

/* Two uniform buffers and the push constant block share the push data. One lies across byte 128. */
TEST(mappings, several_blocks_on_push_data)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    const uint32_t *push = buffer_counting(gpu, 1000, 64)->words;
    result[0] = 64;
    gpu_run(gpu,
            compute_create(gpu,
                           SHADER("push_data_blocks.comp", MAPPINGS(MAP_RESULT, MAP(1, PUSH_DATA, .pushDataOffset = 16),
                                                                    MAP(2, PUSH_DATA, .pushDataOffset = 96)))),
            push, 256);
    EXPECT_ARRAY(result, push, 64);
    EXPECT_ARRAY(result + 64, push + 4, 8);
    EXPECT_ARRAY(result + 72, push + 24, 16);
    gpu_close(gpu);
}

TEST(mappings, nested_arrays_keep_their_strides)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct buffer *data = buffer_counting(gpu, 0, 128);
    write_buffer(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, data);
    memcpy(gpu->resources->bytes + 4096, data->bytes, data->size);
    const VkDescriptorSetAndBindingMappingEXT sources[] = {
        map_to_slot(gpu, 1, 1), MAP(1, RESOURCE_HEAP_DATA, .heapData = {.heapOffset = 4096, .pushOffset = 8}),
        MAP(1, PUSH_ADDRESS, .pushAddressOffset = 0)};
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        test_context("source %d", sources[i].source);
        result[0] = 1;
        gpu_run(gpu, compute_create(gpu, SHADER("nested_constants.comp", MAPPINGS(MAP_RESULT, sources[i]))),
                (VkDeviceAddress[]){data->address, 0}, 16);
        EXPECT_WORDS(result, (16 + 240 + 16 + 112 + 16 + 48 + 32 + 4) / 4, (16 + 240 + 16 + 16 + 48 + 16) / 4,
                     (16 + 16 + 112) / 4, (16 + 16 + 112 + 16 + 48 + 4) / 4);
    }
    gpu_close(gpu);
}

TEST(mappings, packed_index)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 4), 400);
    write_picture(gpu, resource_slot(gpu, 5), 500);
    write_sampler(gpu, sampler_slot(gpu, 2), sampler_info(REPEAT));
    write_sampler(gpu, sampler_slot(gpu, 2047), sampler_info(CLAMP));
    VkDescriptorSetAndBindingMappingEXT packed = MAP(1, HEAP_WITH_PUSH_INDEX,
                                                     .pushIndex = {.heapOffset = gpu->slot_size,
                                                                   .pushOffset = 4,
                                                                   .heapIndexStride = gpu->slot_size,
                                                                   .useCombinedImageSamplerIndex = true,
                                                                   .samplerHeapOffset = gpu->sampler_size,
                                                                   .samplerHeapIndexStride = gpu->sampler_size});
    VkPipeline pipeline = compute_create(gpu, SHADER("combined.comp", MAPPINGS(MAP_RESULT, packed)));
    gpu_run(gpu, pipeline, (uint32_t[]){0, 1u << 20 | 4}, 8);
    gpu_run(gpu, pipeline, (uint32_t[]){1, 2046u << 20 | 3}, 8);
    EXPECT_WORDS(result, 500, 401);
    gpu_close(gpu);
}

TEST(mappings, arrays_indexed_divergently)
{
    struct gpu *gpu =
        gpu_open(.needs =
                     "runtimeDescriptorArray shaderUniformBufferArrayNonUniformIndexing "
                     "shaderStorageBufferArrayNonUniformIndexing shaderSampledImageArrayNonUniformIndexing "
                     "shaderUniformTexelBufferArrayNonUniformIndexing shaderUniformTexelBufferArrayDynamicIndexing");
    uint32_t *result = result_create(gpu);
    for (uint32_t i = 0; i < 4; i++) {
        write_value(gpu, resource_slot(gpu, 1 + i), UNIFORM_BUFFER, 100 + i);
        write_value(gpu, resource_slot(gpu, 5 + i), STORAGE_BUFFER, 200 + i);
        write_picture(gpu, resource_slot(gpu, 9 + i), 300 + 10 * i);
        write_sampler(gpu, sampler_slot(gpu, 13 + i), sampler_info(i ? CLAMP : REPEAT));
        write_value(gpu, resource_slot(gpu, 15 + i), UNIFORM_TEXELS, 400 + i);
    }
    run_shader(gpu, "arrays.comp", 0);
    EXPECT_WORDS(result, 103, 102, 101, 100, 203, 202, 201, 200, 330, 321, 310, 301, 403, 402, 401, 400);
    gpu_close(gpu);
}

TEST(mappings, textures_in_a_branch_and_divergent_sizes)
{
    struct gpu *gpu = gpu_open(.needs = "shaderSampledImageArrayNonUniformIndexing");
    uint32_t *result = result_create(gpu);
    for (uint32_t i = 0; i < 4; i++) {
        const uint32_t texels[4] = {100 * (i + 1)};
        write_image(gpu, resource_slot(gpu, 1 + i), SAMPLED_IMAGE, &image_create(gpu, i + 1, 1, texels)->view);
    }
    run_shader(gpu, "lanes.comp", 0);
    EXPECT_WORDS(result, 0, 303, 303, 303, 3, 4, 1, 2);
    gpu_close(gpu);
}

TEST(mappings, a_pointer_from_a_mapped_buffer_is_cast)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct buffer *holder = buffer_create(gpu, 16);
    holder->addresses[0] = buffer_counting(gpu, 70, 4)->address;
    write_buffer(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, holder);
    run_shader(gpu, "pointer_cast.comp", 0);
    EXPECT_WORDS(result, 72);
    gpu_close(gpu);
}

/* The binding's offset and the array index add up. vkd3d-proton leaves the count open, so first + count wraps. */
TEST(mappings, arrays_alias_the_next_binding)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    for (uint32_t i = 1; i < 8; i++)
        write_value(gpu, resource_slot(gpu, i), STORAGE_BUFFER, 100 + i);
    VkDescriptorSetAndBindingMappingEXT open_ended =
        MAP_RANGE(2, 6998, UINT32_MAX, ANY_RESOURCE, HEAP_WITH_CONSTANT_OFFSET,
                  .constantOffset = {.heapOffset = gpu->slot_size, .heapArrayStride = gpu->slot_size});
    gpu_run(gpu, compute_create(gpu, SHADER("overlapping_arrays.comp", MAPPINGS(MAP_RESULT, open_ended))), NULL, 0);
    EXPECT_WORDS(result, 103, 104, 104, 105, 105);
    gpu_close(gpu);
}

TEST(mappings, ranges_that_differ_only_in_their_mask)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    const VkSpirvResourceTypeFlagsEXT masks[] = {MASK(SAMPLER),
                                                 MASK(UNIFORM_BUFFER),
                                                 MASK(READ_ONLY_STORAGE_BUFFER),
                                                 MASK(READ_WRITE_STORAGE_BUFFER),
                                                 MASK(SAMPLED_IMAGE),
                                                 MASK(COMBINED_SAMPLED_IMAGE),
                                                 MASK(READ_ONLY_IMAGE),
                                                 MASK(READ_WRITE_IMAGE)};
    VkDescriptorSetAndBindingMappingEXT mappings[COUNT_OF(masks) + 1] = {[COUNT_OF(masks)] = MAP_RESULT};
    for (uint32_t i = 0; i < COUNT_OF(masks); i++) {
        mappings[i] = map_to_slot(gpu, 1, i);
        mappings[i].resourceMask = masks[i];
    }
    write_sampler(gpu, sampler_slot(gpu, 0), sampler_info(CLAMP));
    write_value(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, 100);
    write_value(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, 200);
    write_value(gpu, resource_slot(gpu, 3), STORAGE_BUFFER, 300);
    write_picture(gpu, resource_slot(gpu, 4), 400);
    write_picture(gpu, resource_slot(gpu, 5), 500);
    write_sampler(gpu, sampler_slot(gpu, 5), sampler_info(REPEAT));
    write_image(gpu, resource_slot(gpu, 6), STORAGE_IMAGE, &image_solid(gpu, 600)->view);
    write_image(gpu, resource_slot(gpu, 7), STORAGE_IMAGE, &image_solid(gpu, 700)->view);
    gpu_run(gpu,
            compute_create(gpu, SHADER("one_binding.comp", .mappings = mappings, .mapping_count = COUNT_OF(mappings))),
            NULL, 0);
    EXPECT_WORDS(result, 100, 200, 300, 401, 500, 600, 700);
    gpu_close(gpu);
}
