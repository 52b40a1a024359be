/* Accesses outside a descriptor's range, and null descriptors. */
#include "fixtures.h"

#include <string.h>

#define ROBUST_2 "VK_EXT_robustness2 robustBufferAccess robustBufferAccess2"
#define NULLS "VK_EXT_robustness2 nullDescriptor"
#define FIRST 64u /* the described words of the buffer, which holds 1000 + its index */
#define COUNT 64u

static struct buffer *guarded_create(struct gpu *gpu)
{
    struct buffer *data = buffer_counting(gpu, 1000, 512);
    write_range(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, data->address + FIRST * 4, COUNT * 4);
    write_range(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, data->address + FIRST * 4, COUNT * 4);
    return data;
}

static void expect_untouched_outside(const struct buffer *data)
{
    for (uint32_t i = 0; i < data->size / 4; i++)
        EXPECT((i >= FIRST && i < FIRST + COUNT) || data->words[i] == 1000 + i);
}

/* Indices that reach the neighbours, that leave the buffer, that wrap around in 32 bits of bytes, and a negative one.
 */
static const uint32_t outside[] = {COUNT, COUNT + 100, 1024, 0x40000001, 0x7ffffff0, 0xfffffff0};

/* "Robust Buffer Access" lets a load out of range give zero, any word of the buffer, or what the invocation itself put
 * at that place: robust_buffers.comp stores 77 there, and adds 500. */
static bool is_robust_value(uint32_t value, const uint32_t *before, const struct buffer *data)
{
    bool allowed = value == 0 || value == 77 || value == 577;
    for (uint32_t i = 0; i < data->size / 4; i++)
        allowed |= value == before[i] || value == data->words[i];
    return allowed;
}

/* `exact`: loads out of range give zero, as with robustBufferAccess2. */
static void verify_buffers(struct gpu *gpu, const void *pipeline_next, const void *stage_next, bool exact)
{
    uint32_t *result = result_create(gpu);
    struct buffer *data = guarded_create(gpu);
    VkComputePipelineCreateInfo info =
        compute_info(gpu, SHADER("robust_buffers.comp", .map_slots = true, .next = stage_next));
    info.pNext = pipeline_flags(gpu, 0, pipeline_next);
    VkPipeline pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE);
    gpu_run(gpu, pipeline, (uint32_t[]){COUNT / 4 - 1, COUNT - 1, COUNT - 2, COUNT - 3}, 16);
    EXPECT_WORDS(result, 1124, 1125, 1127, COUNT);
    EXPECT_WORDS(data->words + 125, 1625, 77, 1127);
    for (size_t i = 0; i < COUNT_OF(outside); i++) {
        /* The specification leaves an offset that wraps in 32 bits to land anywhere in range. */
        bool wraps = outside[i] > UINT32_MAX / 4;
        test_context("index 0x%x", outside[i]);
        const uint32_t *before = gpu_copy(gpu, data->words, data->size);
        memset(result, 0xee, 4 * sizeof(*result));
        gpu_run(gpu, pipeline, (uint32_t[]){wraps ? outside[i] : outside[i] / 4, outside[i], outside[i], outside[i]},
                16);
        EXPECT(is_robust_value(result[0], before, data));
        EXPECT(is_robust_value(result[2], before, data));
        if (exact && !wraps)
            EXPECT(result[0] == 0 && result[2] == 0);
        EXPECT_EQUAL(result[3], COUNT);
        expect_untouched_outside(data);
    }
    gpu_close(gpu);
}

TEST(robustness, buffer_access)
{
    verify_buffers(gpu_open(.needs = "robustBufferAccess"), NULL, NULL, false);
}

TEST(robustness, buffer_access_2)
{
    verify_buffers(gpu_open(.needs = ROBUST_2), NULL, NULL, true);
}

static VkPipelineRobustnessCreateInfo robustness_info(VkPipelineRobustnessBufferBehavior behaviour)
{
    return (VkPipelineRobustnessCreateInfo){VK_STRUCTURE_TYPE_PIPELINE_ROBUSTNESS_CREATE_INFO,
                                            .storageBuffers = behaviour, .uniformBuffers = behaviour};
}

/* A pipeline may ask for robustBufferAccess2 if the driver has it, though the device leaves it off. */
static struct gpu *pipeline_robustness_open(void)
{
    struct gpu *gpu = gpu_open(.needs = "pipelineRobustness");
    VkPhysicalDeviceRobustness2FeaturesEXT features = {.sType =
                                                           VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_EXT};
    gpu_query_features(gpu, &features);
    if (!features.robustBufferAccess2)
        test_skip("the driver lacks robustBufferAccess2");
    return gpu;
}

TEST(robustness, of_one_pipeline)
{
    VkPipelineRobustnessCreateInfo robust =
        robustness_info(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2);
    verify_buffers(pipeline_robustness_open(), &robust, NULL, true);
}

TEST(robustness, of_a_stage_overrides_its_pipeline)
{
    VkPipelineRobustnessCreateInfo robust =
        robustness_info(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_ROBUST_BUFFER_ACCESS_2);
    VkPipelineRobustnessCreateInfo off = robustness_info(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED);
    verify_buffers(pipeline_robustness_open(), &off, &robust, true);
}

TEST(robustness, through_variable_pointers)
{
    struct gpu *gpu = gpu_open(.needs = ROBUST_2 " variablePointers variablePointersStorageBuffer");
    uint32_t *result = result_create(gpu);
    struct buffer *data = guarded_create(gpu), *large = buffer_counting(gpu, 5000, 256);
    write_buffer(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, large);
    VkPipeline pipeline = compute_create(gpu, SHADER("variable_pointers", .map_slots = true));
    gpu_run(gpu, pipeline, (uint32_t[]){0, 100}, 8);
    EXPECT_WORDS(result, 5100, 5101);
    EXPECT_WORDS(large->words + 100, 77, 5601);
    gpu_run(gpu, pipeline, (uint32_t[]){1, 100}, 8);
    EXPECT_WORDS(result, 0);
    gpu_run(gpu, pipeline, (uint32_t[]){1, COUNT - 1}, 8);
    EXPECT_WORDS(result, 1000 + FIRST + COUNT - 1);
    expect_untouched_outside(data);
    gpu_close(gpu);
}

TEST(robustness, texel_buffers)
{
    struct gpu *gpu = gpu_open(.needs = ROBUST_2);
    uint32_t *result = result_create(gpu);
    struct buffer *data = buffer_counting(gpu, 1000, 512);
    VkPipeline fetch = compute_create(gpu, SHADER("uniform_texels.comp", .map_slots = true));
    VkPipeline modify =
        compute_create(gpu, SHADER("storage_texels.comp", MAPPINGS(MAP_RESULT, map_to_slot(gpu, 1, 2))));
    write_texels(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, data->address + FIRST * 4, COUNT * 4);
    write_texels(gpu, resource_slot(gpu, 2), STORAGE_TEXELS, VK_FORMAT_R32_UINT, data->address + FIRST * 4, COUNT * 4);
    for (size_t i = 0; i < COUNT_OF(outside); i++) {
        test_context("texel 0x%x", outside[i]);
        gpu_run(gpu, fetch, &outside[i], 4);
        EXPECT_WORDS(result, COUNT, 0, 0, 0, 1);
        gpu_run(gpu, modify, &outside[i], 4);
        EXPECT_WORDS(result, COUNT, 0);
        expect_untouched_outside(data);
    }
    gpu_close(gpu);
}

/* Without robust access. A store through a null descriptor must not show in a later load. */
TEST(robustness, null_buffers)
{
    struct gpu *gpu = gpu_open(.needs = NULLS);
    uint32_t *result = result_create(gpu);
    guarded_create(gpu);
    write_null(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER);
    write_null(gpu, resource_slot(gpu, 2), STORAGE_BUFFER);
    VkPipeline pipeline = compute_create(gpu, SHADER("robust_buffers.comp", .map_slots = true));
    for (uint32_t i = 0; i < 3; i++) {
        result[0] = result[2] = result[3] = 99;
        gpu_run(gpu, pipeline, (uint32_t[]){i / 2, i / 2, i / 2, i / 2}, 16);
        EXPECT(result[0] == 0 && result[2] == 0 && result[3] == 0);
    }
    gpu_close(gpu);
}

TEST(robustness, null_images_and_texel_buffers)
{
    struct gpu *gpu = gpu_open(.needs = NULLS);
    uint32_t *result = result_create(gpu);
    const struct {
        const char *shader;
        VkDescriptorType type;
        uint32_t second_word;
    } cases[] = {{"combined.comp", SAMPLED_IMAGE, 99},
                 {"storage_image.comp", STORAGE_IMAGE, 0},
                 {"uniform_texels.comp", UNIFORM_TEXELS, 0},
                 {"storage_texels.comp", STORAGE_TEXELS, 0}};
    write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(REPEAT));
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_context("%s", cases[i].shader);
        for (uint32_t slot = 1; slot <= 3; slot++) {
            write_picture(gpu, resource_slot(gpu, slot), 500);
            write_null(gpu, resource_slot(gpu, slot), cases[i].type);
        }
        result[0] = result[1] = 99;
        run_shader(gpu, cases[i].shader, 0);
        result[0] &= 0xffffff; /* alpha may be 0 or 1 */
        EXPECT_WORDS(result, 0, cases[i].second_word);
    }
    gpu_close(gpu);
}

/* Counts the comparisons and selections in the code that the driver gets for a shader that has none of its own. */
static uint32_t count_checks(const char *needs, const void *stage_next)
{
    enum {
        OP_SELECT = 169,
        OP_S_LESS_THAN_EQUAL = 179,
        HEADER_WORDS = 5
    };
    struct gpu *gpu = probe_open("", needs);
    if (layer_has_direct_resources(gpu))
        test_skip("in direct mode the driver does the checking");
    probe.recording = true;
    probe.code_size = 0;
    compute_create(gpu, SHADER("robust_buffers.comp", .map_slots = true, .next = stage_next));
    CHECK(probe.code_size > 0);
    uint32_t count = 0;
    for (size_t at = HEADER_WORDS; at < probe.code_size / 4; at += probe.code[at] >> 16)
        count += (probe.code[at] & 0xffff) >= OP_SELECT && (probe.code[at] & 0xffff) <= OP_S_LESS_THAN_EQUAL;
    gpu_close(gpu);
    return count;
}

TEST(robustness, costs_nothing_unless_asked_for)
{
    VkPipelineRobustnessCreateInfo off = robustness_info(VK_PIPELINE_ROBUSTNESS_BUFFER_BEHAVIOR_DISABLED);
    CHECK(count_checks("robustBufferAccess", NULL) > 0);
    CHECK_EQUAL(count_checks(NULL, NULL), 0);
    CHECK_EQUAL(count_checks("robustBufferAccess pipelineRobustness", &off), 0);
}
