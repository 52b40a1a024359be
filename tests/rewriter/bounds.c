/* Accesses at and past the end of a range. Their code depends on the driver, so CMakeLists.txt runs these as several.
 */
#include "results.h"

#include <string.h>

#define ROBUSTNESS_2 "VK_EXT_robustness2 robustBufferAccess robustBufferAccess2 scalarBlockLayout"

/* In words. */
static uint32_t round_uniform_range(struct gpu *gpu, uint32_t length)
{
    uint32_t unit = gpu_get_uniform_check_words(gpu);
    return (length + unit - 1) / unit * unit;
}

/* The words in straddling.comp's Results. */
#define STRADDLING_RESULTS 37u

/* Words from `length` up to the length for their kind of buffer may read as anything. */
static void expect_straddling_loads(const uint32_t *results, uint32_t length, uint32_t storage_length,
                                    uint32_t uniform_length)
{
    enum {
        NONE = 99
    };
    static const uint32_t from_storage[] = {4, 5, 6, 7, 8, 9, 10, 11}, from_triple[] = {9, 10, 11},
                          from_words[] = {13, 4, 6, 7, 15, 11, NONE, NONE, 0, 1},
                          from_uniform[] = {4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    const struct {
        const uint32_t *words;
        uint32_t count, rounded_length;
    } parts[] = {{from_storage, 8, storage_length},
                 {from_uniform, 4, uniform_length},
                 {from_triple, 3, storage_length},
                 {from_uniform, 12, uniform_length},
                 {from_words, 10, storage_length}};

    for (size_t part = 0; part < COUNT_OF(parts); part++) {
        for (uint32_t i = 0; i < parts[part].count; i++, results++) {
            uint32_t word = parts[part].words[i];
            if (word < length || word >= parts[part].rounded_length)
                EXPECT_EQUAL(*results, word < length ? 100 + word : 0);
        }
    }
}

/* Checks the stores, which are the same under both kinds of robustness. */
static void run_straddling(struct gpu *gpu, VkPipeline pipeline, const struct buffer *source, uint32_t length)
{
    struct buffer *target = buffer_create(gpu, 64);
    write_range(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, source->address, length * 4);
    write_range(gpu, resource_slot(gpu, 2), UNIFORM_BUFFER, source->address, length * 4);
    write_range(gpu, resource_slot(gpu, 3), STORAGE_BUFFER, target->address, length * 4);
    write_range(gpu, resource_slot(gpu, 4), STORAGE_BUFFER, target->address, length * 4);
    gpu_run(gpu, pipeline, (uint32_t[]){1}, 4);
    for (uint32_t i = 0; i < 16; i++)
        EXPECT_EQUAL(target->words[i], i >= 4 && i < length && i != 10 && i != 13 ? 900 + i : 0);
}

TEST(bounds, loads_stay_in_their_buffer_under_plain_robustness)
{
    struct gpu *gpu = gpu_open(.needs = "robustBufferAccess scalarBlockLayout");
    struct buffer *results = results_create(gpu, STRADDLING_RESULTS * sizeof(uint32_t)),
                  *source = buffer_counting(gpu, 100, 64);
    VkPipeline pipeline = compute_create(gpu, SHADER("rewriter/straddling.comp", .map_slots = true));

    for (uint32_t length = 1; length <= 16; length++) {
        test_context("a range of %u words", length);
        run_straddling(gpu, pipeline, source, length);
        for (uint32_t i = 0; i < STRADDLING_RESULTS; i++)
            EXPECT(!results->words[i] || results->words[i] - 100 < length);
    }
    expect_straddling_loads(results->words, 16, UINT32_MAX, UINT32_MAX);
    gpu_close(gpu);
}

TEST(bounds, words_in_bounds_of_an_access_that_is_not)
{
    struct gpu *gpu = gpu_open(.needs = ROBUSTNESS_2);
    struct buffer *results = results_create(gpu, STRADDLING_RESULTS * sizeof(uint32_t)),
                  *source = buffer_counting(gpu, 100, 64);
    VkPipeline pipeline = compute_create(gpu, SHADER("rewriter/straddling.comp", .map_slots = true));

    for (uint32_t length = 1; length <= 16; length++) {
        test_context("a range of %u words", length);
        run_straddling(gpu, pipeline, source, length);
        expect_straddling_loads(results->words, length, length, round_uniform_range(gpu, length));
    }
    gpu_close(gpu);
}

/* Returns the results that follow. */
static const uint32_t *expect_copy(struct gpu *gpu, const uint32_t *results, uint32_t first, uint32_t count,
                                   uint32_t length)
{
    for (uint32_t word = first; word < first + count; word++, results++) {
        if (word < length || word >= round_uniform_range(gpu, length))
            EXPECT_EQUAL(*results, word < length ? 100 + word : 0);
    }
    return results;
}

/* In words, as short_loops.comp has them. */
#define NEAR_LENGTH 56u
#define FAR_START 1016u
#define SHORT_LOOP_RESULTS 76u

static void run_short_loops(struct gpu *gpu, const char *shader, uint32_t shortest)
{
    const uint32_t wanted = 0x5a;
    struct buffer *results = results_create(gpu, SHORT_LOOP_RESULTS * sizeof(uint32_t)),
                  *source = buffer_counting(gpu, 100, 1088);
    VkPipeline pipeline = compute_create(gpu, SHADER(shader, .map_slots = true));

    for (uint32_t length = shortest; length <= NEAR_LENGTH; length++) {
        uint32_t far_length = FAR_START + length / 2;
        test_context("%s, a range of %u words", shader, length);
        write_range(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, source->address, length * sizeof(uint32_t));
        write_range(gpu, resource_slot(gpu, 2), UNIFORM_BUFFER, source->address, far_length * sizeof(uint32_t));
        gpu_run(gpu, pipeline, &wanted, sizeof(wanted));

        const uint32_t *next = expect_copy(gpu, results->words, NEAR_LENGTH - 4, 4, length);
        next = expect_copy(gpu, next, 0, 4, length);
        for (uint32_t i = 0; i < 6; i++)
            next = expect_copy(gpu, next, 4 + 8 * i, 4, length);
        for (uint32_t i = 0; i < 6; i++, next += 4) {
            if (wanted >> (i + 1) & 1)
                expect_copy(gpu, next, 8 + 8 * i, 4, length);
            else
                EXPECT_WORDS(next, 7, 7, 7, 7);
        }
        next = expect_copy(gpu, next, FAR_START, 16, far_length);
        for (uint32_t i = 0; i < 4; i++)
            next = expect_copy(gpu, next, 18 + 8 * i, 1, length);
    }
}

TEST(bounds, uniform_arrays_in_short_loops)
{
    struct gpu *gpu = gpu_open(0);
    run_short_loops(gpu, "rewriter/short_loops.comp", NEAR_LENGTH);
    run_short_loops(gpu, "rewriter/short_loops.comp.optimized", NEAR_LENGTH);
    gpu_close(gpu);
}

TEST(bounds, ranges_that_end_within_those_arrays)
{
    struct gpu *gpu = gpu_open(.needs = ROBUSTNESS_2);
    run_short_loops(gpu, "rewriter/short_loops.comp", 1);
    run_short_loops(gpu, "rewriter/short_loops.comp.optimized", 1);
    gpu_close(gpu);
}

/* Drivers compute the offset in 32 bits, so it may wrap to the start of the buffer. It must not leave the buffer. */
TEST(bounds, index_whose_offset_wraps)
{
    struct gpu *gpu = gpu_open(.needs = "robustBufferAccess VK_EXT_robustness2? robustBufferAccess2?");
    struct buffer *results = results_create(gpu, 9 * sizeof(uint32_t)), *source = buffer_counting(gpu, 100, 64);
    write_range(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, source->address, 64);
    write_range(gpu, resource_slot(gpu, 2), UNIFORM_BUFFER, source->address, 64);
    write_buffer(gpu, resource_slot(gpu, 3), STORAGE_BUFFER, buffer_create(gpu, 64));
    VkPipeline pipeline = compute_create(gpu, SHADER("rewriter/huge_index.comp", .map_slots = true));

    for (uint32_t index = 1u << 28; index; index <<= 1) {
        test_context("index %#x", index);
        memset(results->bytes, 0xff, results->size);
        gpu_run(gpu, pipeline, &index, sizeof(index));
        for (uint32_t i = 0; i < 9; i++)
            EXPECT(!results->words[i] || results->words[i] - 100 < 64);
    }
    gpu_close(gpu);
}
