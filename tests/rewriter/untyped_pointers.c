/* Untyped pointers, with ordinary descriptor sets and with heaps, run on a driver. */
#include "harness.h"

enum binding_model {
    WITH_SETS,
    WITH_HEAPS
};

static struct gpu *open_for(enum binding_model model, const char *needs)
{
    return gpu_open(.needs = needs, .no_heaps = model == WITH_SETS);
}

/* Binding N is at slot N of the heap, and an array's elements follow it. */
static void run(struct gpu *gpu, const char *name, const struct set_binding *bindings, uint32_t count, const void *push,
                uint32_t push_size)
{
    if (gpu->options.no_heaps) {
        gpu_run_with_set(gpu, SHADER(name), bindings, count, push, push_size);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        VkDeviceSize range = bindings[i].range ? bindings[i].range : bindings[i].buffer->size;
        for (uint32_t element = 0; element == 0 || element < bindings[i].count; element++)
            write_range(gpu, resource_slot(gpu, i + element), bindings[i].type,
                        bindings[i].buffer->address + element * range, range);
    }
    gpu_run(gpu, compute_create(gpu, SHADER(name, .map_slots = true)), push, push_size);
}

#define TEST_BOTH_MODELS(name)       \
    TEST(untyped, name##_with_sets)  \
    {                                \
        name(WITH_SETS);             \
    }                                \
    TEST(untyped, name##_with_heaps) \
    {                                \
        name(WITH_HEAPS);            \
    }

static void run_variable_pointers(struct gpu *gpu, uint32_t index, bool is_in_range)
{
    for (uint32_t choice = 0; choice < 2; choice++) {
        struct buffer *results = buffer_create(gpu, 64);
        struct buffer *data[] = {buffer_counting(gpu, 1000, 64), buffer_counting(gpu, 2000, 64)};
        const struct set_binding bindings[] = {{STORAGE_BUFFER, .buffer = results},
                                               {STORAGE_BUFFER, data[0], .range = 64},
                                               {STORAGE_BUFFER, data[1], .range = 64}};
        uint32_t first = 1000 + 1000 * choice, other = 2000 - 1000 * choice;

        run(gpu, "rewriter/variable_pointers", bindings, 3, (uint32_t[]){choice, index}, 8);
        EXPECT_WORDS(results->words, first + 6, first + 4, 24, 1, is_in_range ? first + index : 0, first);
        EXPECT_EQUAL(data[choice]->words[0], first + 100);
        EXPECT_EQUAL(data[choice]->words[index], is_in_range ? 7 : first + index);
        EXPECT_EQUAL(data[!choice]->words[0], other);
    }
    gpu_close(gpu);
}

static void variable_pointers(enum binding_model model)
{
    run_variable_pointers(open_for(model, "variablePointers variablePointersStorageBuffer"), 15, true);
}
TEST_BOTH_MODELS(variable_pointers)

static void robust_variable_pointers(enum binding_model model)
{
    run_variable_pointers(
        open_for(
            model,
            "variablePointers variablePointersStorageBuffer robustBufferAccess VK_EXT_robustness2 robustBufferAccess2"),
        16, false);
}
TEST_BOTH_MODELS(robust_variable_pointers)

static void punning_and_copies(enum binding_model model)
{
    struct gpu *gpu =
        open_for(model, "shaderInt8 shaderInt16 shaderInt64 storageBuffer8BitAccess storageBuffer16BitAccess");
    struct buffer *results = buffer_create(gpu, 64), *source = buffer_create(gpu, 64);
    const struct set_binding bindings[] = {{STORAGE_BUFFER, .buffer = results},
                                           {STORAGE_BUFFER, .buffer = source},
                                           {STORAGE_BUFFER, buffer_counting(gpu, 300, 128), .range = 256, .count = 2}};

    for (uint8_t i = 0; i < 64; i++)
        source->bytes[i] = i;
    run(gpu, "rewriter/punning", bindings, 3, (uint32_t[]){0, 0, 6}, 12);
    EXPECT_WORDS(results->words, 5, 0x0706, 0x0b0a0908, 0x0f0e0d0c, 367, 64, 0x0b0a0908, 0x0f0e0d0c, 0x07060500,
                 0x000a0908);
    gpu_close(gpu);
}
TEST_BOTH_MODELS(punning_and_copies)

static void workgroup_blocks(enum binding_model model)
{
    struct gpu *gpu = open_for(model, "VK_KHR_workgroup_memory_explicit_layout workgroupMemoryExplicitLayout");
    struct buffer *results = buffer_create(gpu, 8);
    run(gpu, "rewriter/workgroup", &(struct set_binding){STORAGE_BUFFER, .buffer = results}, 1, NULL, 0);
    EXPECT_WORDS(results->words, 7, 9);
    gpu_close(gpu);
}
TEST_BOTH_MODELS(workgroup_blocks)

static void cooperative_matrix(enum binding_model model)
{
    struct gpu *gpu = open_for(model, "VK_KHR_cooperative_matrix cooperativeMatrix vulkanMemoryModel");
    if (gpu->properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU)
        test_skip("the shader has lavapipe's matrix and subgroup size");
    struct buffer *results = buffer_create(gpu, 256);
    const struct set_binding bindings[] = {{STORAGE_BUFFER, .buffer = results},
                                           {STORAGE_BUFFER, .buffer = buffer_counting(gpu, 0x40000000, 160)}};

    run(gpu, "rewriter/cooperative_matrix", bindings, 2, NULL, 0);
    for (uint32_t i = 0; i < 64; i++)
        EXPECT_EQUAL(results->words[i], 0x40000000 + 4 + i / 8 * 16 + i % 8);
    gpu_close(gpu);
}
TEST_BOTH_MODELS(cooperative_matrix)

static void write_word_image(struct gpu *gpu, void *where, uint32_t word)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R32_UINT, 1, 1);
    VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = info.extent};
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    struct image *image = image_create_from(gpu, &info);
    image_upload(gpu, image, &region, &word, sizeof(word));
    write_image(gpu, where, STORAGE_IMAGE, &image->view);
}

TEST(untyped, heap_pointers_as_parameters_and_initializers)
{
    test_skip_natively("lavapipe 26.2.6 runs out of memory compiling this for its own heaps");
    struct gpu *gpu = gpu_open(.needs = "variablePointers variablePointersStorageBuffer");
    struct buffer *results = buffer_create(gpu, 8);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    write_word_image(gpu, gpu->resources->bytes + 256, 10);
    write_word_image(gpu, gpu->resources->bytes + 384, 20);
    VkPipeline pipeline = compute_create(gpu, SHADER("rewriter/heap_atomics", .map_slots = true));
    for (uint32_t choice = 0; choice < 2; choice++) {
        gpu_run(gpu, pipeline, (uint32_t[]){choice, 0}, 8);
        EXPECT_WORDS(results->words, 10 + 10 * choice, 15 + 10 * choice);
    }
    gpu_close(gpu);
}

TEST(untyped, image_variables)
{
    test_skip_natively("lavapipe 26.2.6 crashes on an untyped image variable");
    struct gpu *gpu = gpu_open(0);
    struct buffer *results = buffer_create(gpu, 4);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, results);
    write_word_image(gpu, resource_slot(gpu, 1), 10);
    write_word_image(gpu, resource_slot(gpu, 2), 20);
    gpu_run(gpu, compute_create(gpu, SHADER("rewriter/untyped_images", .map_slots = true)), NULL, 0);
    EXPECT_WORDS(results->words, 20);
    gpu_close(gpu);
}
