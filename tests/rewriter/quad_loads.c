/* Loads that the invocations of a quad may share: see quad_loads.h and quad_heap_reads.h in the rewriter. */
#include "results.h"

#define WORD_COUNT 32u
#define SIZE 8u
#define LOOP_COUNT 3u
#define DROPPED_COLUMN 4u

static uint32_t weigh(const uint32_t *words, size_t row)
{
    return words[4 * row] + 3 * words[4 * row + 1] + 5 * words[4 * row + 2] + 7 * words[4 * row + 3];
}

/* As shared_loads.frag. */
static uint32_t expected_sum(const uint32_t *words, uint32_t x)
{
    uint32_t sum = weigh(words, 1) + 11 * words[9] + 13 * words[19] + 17 * words[30];
    sum += 19 * words[LOOP_COUNT] + 23 * words[LOOP_COUNT + 1] + 29 * words[LOOP_COUNT + 4];
    for (uint32_t i = 0; i < LOOP_COUNT; i++)
        sum += (i + 2) * weigh(words, 2 * (size_t)i) + weigh(words, 2 * (size_t)i + 1);
    sum += 31 * weigh(words, 3) + 37 * weigh(words, x & 7) + 43 * weigh(words, 6);
    for (uint32_t i = 0; i < (x & 3); i++)
        sum += 41 * weigh(words, i);
    return sum;
}

/* The scissor cuts through the outer quads, so that helper invocations have to load their share. */
static void draw_and_check(struct gpu *gpu, VkPipeline pipeline, uint32_t length)
{
    struct buffer *source = buffer_create(gpu, WORD_COUNT * sizeof(uint32_t));
    uint32_t visible[WORD_COUNT] = {0};
    for (uint32_t i = 0; i < WORD_COUNT; i++) {
        source->words[i] = (i + 1) * 0x9e3779b1u;
        visible[i] = i < length ? source->words[i] : 0;
    }
    write_range(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, source->address, length * sizeof(uint32_t));
    write_range(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, source->address, length * sizeof(uint32_t));
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, SIZE, SIZE);
    info.usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    struct image *target = image_create_from(gpu, &info);

    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_begin_rendering(gpu, cmd, target, 0);
    gpu->vk.CmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    gpu->vk.CmdSetViewport(cmd, 0, 1, &(VkViewport){0, 0, SIZE, SIZE, 0, 1});
    gpu->vk.CmdSetScissor(cmd, 0, 1, &(VkRect2D){{1, 1}, {SIZE - 2, SIZE - 2}});
    cmd_push(gpu, cmd, 0, (uint32_t[]){LOOP_COUNT, DROPPED_COLUMN}, 8);
    gpu->vk.CmdDraw(cmd, 6, 1, 0, 0);
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);

    const uint32_t *pixels = image_read(gpu, target);
    for (uint32_t y = 1; y < SIZE - 1; y++) {
        for (uint32_t x = 1; x < SIZE - 1; x++) {
            test_context("a range of %u words, pixel %u, %u", length, x, y);
            EXPECT_EQUAL(pixels[y * SIZE + x], x == DROPPED_COLUMN ? pixels[0] : expected_sum(visible, x));
        }
    }
}

static VkPipeline pipeline_create(struct gpu *gpu, const char *fragment)
{
    return graphics_create(
        gpu, &(struct graphics){.shaders = {SHADER("rewriter/rectangle.vert"), SHADER(fragment, .map_slots = true)}});
}

TEST(quads, share_what_they_read_alike)
{
    struct gpu *gpu = gpu_open(.needs = "shaderDemoteToHelperInvocation");
    draw_and_check(gpu, pipeline_create(gpu, "rewriter/shared_loads.frag"), WORD_COUNT);
    draw_and_check(gpu, pipeline_create(gpu, "rewriter/shared_loads.frag.optimized"), WORD_COUNT);
    gpu_close(gpu);
}

TEST(quads, read_zeros_past_a_range)
{
    struct gpu *gpu =
        gpu_open(.needs = "shaderDemoteToHelperInvocation VK_EXT_robustness2 robustBufferAccess robustBufferAccess2");
    uint32_t step = gpu_get_uniform_check_words(gpu);
    VkPipeline pipeline = pipeline_create(gpu, "rewriter/shared_loads.frag.optimized");
    for (uint32_t length = step; length <= WORD_COUNT; length += step)
        draw_and_check(gpu, pipeline, length);
    gpu_close(gpu);
}

TEST(quads, share_the_descriptors_of_pushed_indices)
{
    static const struct {
        const char *shader;
        uint32_t width;
    } cases[] = {{"rewriter/pushed_indices.comp", 8}, {"rewriter/pushed_indices.comp.odd", 5}};
    const uint32_t pushed[] = {2, 0, 0x7654321, 3, 1};
    struct gpu *gpu = gpu_open(.needs = "shaderStorageBufferArrayDynamicIndexing");
    for (uint32_t i = 0; i < 4; i++)
        write_buffer(gpu, resource_slot(gpu, 1 + i), STORAGE_BUFFER, buffer_counting(gpu, 1000 << i, 1));

    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        test_context("%s", cases[i].shader);
        struct buffer *results = results_create(gpu, cases[i].width * sizeof(uint32_t));
        gpu_run(gpu, compute_create(gpu, SHADER(cases[i].shader, .map_slots = true)), pushed, sizeof(pushed));
        for (uint32_t j = 0; j < cases[i].width; j++)
            EXPECT_EQUAL(results->words[j], 8000 + 3 * 4000 + 5 * 1000 + 7 * 2000 + pushed[2]);
    }
    gpu_close(gpu);
}
