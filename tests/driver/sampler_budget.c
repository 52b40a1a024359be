/* Programs write new samplers for ever, and a driver allows only so many. */
#include "counting_allocator.h"
#include "fixtures.h"

#include <stdlib.h>
#include <string.h>

#define BORDER_NEEDS "VK_EXT_custom_border_color customBorderColors"
#define SHORTAGE "samplers run short"
#define LEVELS 8
#define LEVEL_STEP 32 /* level N of the picture has the value 32 N */

struct bench {
    struct gpu *gpu;
    uint32_t *result;
    VkPipeline pipeline;
    long long idle_objects;
};

static struct bench bench_open(const char *words, const char *needs)
{
    struct gpu *gpu = probe_open(words, needs);
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1 << (LEVELS - 1), 1);
    info.mipLevels = LEVELS;
    struct image *image = image_create_from(gpu, &info);
    for (uint32_t level = 0; level < LEVELS; level++) {
        uint32_t texels[1 << (LEVELS - 1)], width = info.extent.width >> level;
        for (uint32_t i = 0; i < width; i++)
            texels[i] = level * LEVEL_STEP;
        VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
                                    .imageExtent = {width, 1, 1}};
        image_upload(gpu, image, &region, texels, width * sizeof(uint32_t));
    }
    write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &image->view);
    struct bench bench = {gpu, result_create(gpu), compute_create(gpu, SHADER("sample_level.comp", .map_slots = true)),
                          0};
    gpu_begin(gpu); /* the first heap bind may make objects too */
    gpu_finish(gpu);
    bench.idle_objects = probe.live_objects;
    return bench;
}

static long long bench_count_samplers(const struct bench *bench)
{
    return probe.live_objects - bench->idle_objects;
}

static VkSamplerCreateInfo level_sampler(float bias, float least, float most)
{
    VkSamplerCreateInfo info = sampler_info(BORDER);
    info.mipmapMode = VK_SAMPLER_MIPMAP_MODE_LINEAR;
    info.mipLodBias = bias;
    info.minLod = least;
    info.maxLod = most;
    return info;
}

/* The sampler in slot 1, given level 2, must reach what `info` asks for, within `tolerance` levels. */
static void bench_verify_level(const struct bench *bench, VkSamplerCreateInfo info, float tolerance)
{
    float level = 2;
    gpu_run(bench->gpu, bench->pipeline, &level, sizeof(level));
    level += info.mipLodBias;
    level = level < info.minLod ? info.minLod : level > info.maxLod ? info.maxLod : level;
    test_context("bias %g, clamps %g and %g gave %u", info.mipLodBias, info.minLod, info.maxLod, bench->result[0]);
    EXPECT(abs((int)bench->result[0] - (int)(level * LEVEL_STEP)) <= 2 + tolerance * LEVEL_STEP);
}

static float random_level(uint64_t *random, float first, float last)
{
    return first + (last - first) * (float)test_random(random, 1 << 20) / (1 << 20);
}

static VkSamplerCreateInfo random_sampler(uint64_t *random)
{
    float bias = random_level(random, -2, 2), least = random_level(random, 0, 2);
    return level_sampler(bias, least, random_level(random, 2, 5));
}

static VkSamplerCustomBorderColorCreateInfoEXT numbered_colour(uint32_t number)
{
    VkSamplerCustomBorderColorCreateInfoEXT colour = {VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_CREATE_INFO_EXT,
                                                      .format = VK_FORMAT_R8G8B8A8_UNORM};
    for (uint32_t i = 0; i < 4; i++)
        colour.customBorderColor.float32[i] = (float)(number >> 8 * i & 0xff) / 255;
    return colour;
}

static uint32_t colour_register(struct gpu *gpu, uint32_t number, bool request, uint32_t index)
{
    VkSamplerCustomBorderColorCreateInfoEXT colour = numbered_colour(number);
    CHECK_VK(gpu->vk.RegisterCustomBorderColorEXT(gpu->device, &colour, request, &index));
    return index;
}

static void write_coloured(struct gpu *gpu, void *where, VkSamplerCreateInfo info, uint32_t number, uint32_t index)
{
    VkSamplerCustomBorderColorCreateInfoEXT colour = numbered_colour(number);
    info.borderColor = VK_BORDER_COLOR_FLOAT_CUSTOM_EXT;
    info.pNext = &(VkSamplerCustomBorderColorIndexCreateInfoEXT){
        VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT, &colour, index};
    write_sampler(gpu, where, info);
}

/* The colour of the border, through the sampler that was written to `slot`. */
static uint32_t bench_read_border(const struct bench *bench, uint32_t slot)
{
    memmove(sampler_slot(bench->gpu, 1), sampler_slot(bench->gpu, slot), bench->gpu->sampler_size);
    gpu_run(bench->gpu, bench->pipeline, &(float){0}, sizeof(float));
    return bench->result[1];
}

TEST(sampler_budget, fields_without_effect_make_no_new_sampler)
{
    struct bench bench = bench_open("", "samplerFilterMinmax");
    VkSamplerReductionModeCreateInfo average = {VK_STRUCTURE_TYPE_SAMPLER_REDUCTION_MODE_CREATE_INFO, NULL,
                                                VK_SAMPLER_REDUCTION_MODE_WEIGHTED_AVERAGE};
    for (uint32_t i = 0; i < 100; i++) {
        VkSamplerCreateInfo info = level_sampler(1 + (float)i * 1e-5f, -(float)i, 20 + (float)i);
        info.addressModeU = info.addressModeV = info.addressModeW = CLAMP;
        info.borderColor = i % 6;
        info.compareOp = i % 8;
        info.maxAnisotropy = (float)i;
        info.pNext = i % 2 ? &average : NULL;
        write_sampler(bench.gpu, sampler_slot(bench.gpu, 1), info);
    }
    CHECK_EQUAL(bench_count_samplers(&bench), 1);
    bench_verify_level(&bench, level_sampler(1, 0, 20), 0);
    CHECK_EQUAL(gpu_count_warnings(bench.gpu, SHORTAGE), 0);
    gpu_close(bench.gpu);
}

/* Direct3D's sampler heap, on the drivers that allow the fewest. */
TEST(sampler_budget, a_full_heap_of_distinct_samplers_is_exact)
{
    struct bench bench = bench_open("maxSamplerAllocationCount=4000", NULL);
    for (uint32_t i = 0; i < 2048; i++)
        write_sampler(bench.gpu, sampler_slot(bench.gpu, 1),
                      level_sampler((float)(i % 64) / 16, 0, 3 + (float)(i >> 6) / 16));
    CHECK_EQUAL(bench_count_samplers(&bench), 2048);
    CHECK_EQUAL(gpu_count_warnings(bench.gpu, SHORTAGE), 0);
    gpu_close(bench.gpu);
}

TEST(sampler_budget, one_slot_survives_a_million_writes)
{
    struct bench bench =
        bench_open("maxSamplerAllocationCount=4000", "VK_EXT_custom_border_color? customBorderColors?");
    struct gpu *gpu = bench.gpu;
    const uint32_t count = test_scale(50000, 1000000);
    uint64_t random = 1;
    for (uint32_t i = 1; i <= count; i++) {
        VkSamplerCreateInfo info = random_sampler(&random);
        bool custom = i % 4 == 1 && gpu_has(gpu, "customBorderColors"), verified = i % (count / 8 + 1) == 0;
        uint32_t index = custom ? colour_register(gpu, i, false, 0) : 0;
        info.borderColor = i % 2 ? VK_BORDER_COLOR_FLOAT_OPAQUE_BLACK : VK_BORDER_COLOR_FLOAT_OPAQUE_WHITE;
        if (custom)
            write_coloured(gpu, sampler_slot(gpu, 1), info, i, index);
        else
            write_sampler(gpu, sampler_slot(gpu, 1), info);
        if (verified || i > count - 4) {
            bench_verify_level(&bench, info, 0.5f);
            EXPECT_EQUAL(bench.result[1], custom ? i : i % 2 ? 0xff000000 : 0xffffffff);
        }
        if (custom)
            gpu->vk.UnregisterCustomBorderColorEXT(gpu->device, index);
    }
    CHECK_BELOW(bench_count_samplers(&bench), 3001);
    CHECK_EQUAL(gpu_count_warnings(gpu, SHORTAGE), 1);

    /* There is still room for what is unlike all of those. */
    write_sampler(gpu, sampler_slot(gpu, 1), level_sampler(4, 0, 6.5f));
    bench_verify_level(&bench, level_sampler(4, 0, 6.5f), 0);
    write_sampler(gpu, sampler_slot(gpu, 2), sampler_info(REPEAT));
    EXPECT_EQUAL(bench_read_border(&bench, 2), 0);
    gpu_close(gpu);
}

TEST(sampler_budget, equal_create_infos_give_equal_bytes_throughout)
{
    struct bench bench = bench_open("maxSamplerAllocationCount=400", NULL);
    enum {
        COUNT = 8000
    };
    uint8_t(*bytes)[32] = gpu_allocate(bench.gpu, COUNT * sizeof(*bytes));
    for (uint32_t pass = 0; pass < 2; pass++) {
        uint64_t random = 2;
        for (uint32_t i = 0; i < COUNT; i++) {
            VkSamplerCreateInfo info = random_sampler(&random);
            info.addressModeU = test_random(&random, i < COUNT / 2 ? 2 : 4);
            info.addressModeV = test_random(&random, i < COUNT / 2 ? 1 : 4);
            info.magFilter = test_random(&random, i < COUNT / 2 ? 1 : 2);
            uint8_t written[32] = {0};
            write_sampler(bench.gpu, pass ? written : bytes[i], info);
            CHECK(!pass || memcmp(written, bytes[i], sizeof(written)) == 0);
        }
    }
    CHECK_EQUAL(bench_count_samplers(&bench), 300);
    gpu_close(bench.gpu);
}

TEST(sampler_budget, a_write_takes_the_nearest_sampler)
{
    struct bench bench = bench_open("maxSamplerAllocationCount=16", NULL);
    for (uint32_t i = 0; i < 12; i++)
        write_sampler(bench.gpu, sampler_slot(bench.gpu, 1), level_sampler((float)(i * 5 % 12) / 2 - 2, 0, 7));
    for (uint32_t i = 0; i < 12; i += 3) {
        VkSamplerCreateInfo info = level_sampler((float)i / 2 - 2 + (i % 2 ? 0.2f : -0.2f), 0, 7);
        info.addressModeW = i % 2 ? BORDER : REPEAT;
        write_sampler(bench.gpu, sampler_slot(bench.gpu, 1), info);
        bench_verify_level(&bench, level_sampler((float)i / 2 - 2, 0, 7), 0);
    }
    CHECK_EQUAL(bench_count_samplers(&bench), 12);
    gpu_close(bench.gpu);
}

TEST(sampler_budget, the_application_keeps_room_for_its_own)
{
    struct bench bench = bench_open("maxSamplerAllocationCount=400", NULL);
    struct gpu *gpu = bench.gpu;
    VkSamplerCreateInfo own = sampler_info(CLAMP);
    uint64_t random = 3;
    for (uint32_t i = 0; i < 250; i++) {
        VkSampler sampler;
        CHECK_VK(gpu->vk.CreateSampler(gpu->device, &own, NULL, &sampler));
        GPU_OWN(gpu, Sampler, sampler);
        for (uint32_t j = 0; i == 199 && j < 5000; j++)
            write_sampler(gpu, sampler_slot(gpu, 1), random_sampler(&random));
    }
    CHECK_BELOW(bench_count_samplers(&bench), 401);
    gpu_close(gpu);
}

TEST(sampler_budget, a_write_borrows_when_the_application_has_every_sampler)
{
    enum {
        LIMIT = 40
    };
    struct bench bench = bench_open("maxSamplerAllocationCount=40", NULL);
    struct gpu *gpu = bench.gpu;
    VkSamplerCreateInfo wanted = level_sampler(1, 0, 7), other = sampler_info(CLAMP);
    struct counting_allocator allocator;
    counting_allocator_init(&allocator);
    VkSampler own[LIMIT];
    for (uint32_t i = 0; i < LIMIT; i++)
        CHECK_VK(gpu->vk.CreateSampler(gpu->device, i == LIMIT - 3 ? &wanted : &other, &allocator.callbacks, &own[i]));
    write_sampler(gpu, sampler_slot(gpu, 1), wanted);
    write_sampler(gpu, sampler_slot(gpu, 2), sampler_info(REPEAT));
    CHECK_EQUAL(bench_count_samplers(&bench), LIMIT);
    CHECK_EQUAL(gpu_count_warnings(gpu, SHORTAGE), 1);

    /* The descriptor outlives its lender, and the lender's allocator. */
    for (uint32_t i = 0; i < LIMIT; i++)
        gpu->vk.DestroySampler(gpu->device, own[i], &allocator.callbacks);
    memset(&allocator, 0, sizeof(allocator));
    CHECK_EQUAL(bench_count_samplers(&bench), 1);
    bench_verify_level(&bench, wanted, 0);

    write_sampler(gpu, sampler_slot(gpu, 1), level_sampler(2, 0, 7));
    bench_verify_level(&bench, level_sampler(2, 0, 7), 0);
    gpu_close(gpu);
}

TEST(sampler_budget, a_write_borrows_when_shaders_embed_every_sampler)
{
    struct bench bench = bench_open("maxSamplerAllocationCount=2", NULL);
    struct gpu *gpu = bench.gpu;
    VkSamplerCreateInfo embedded[] = {level_sampler(1, 0, 7), sampler_info(CLAMP)};
    for (uint32_t i = 0; i < 2; i++)
        compute_create(gpu, EMBEDDING_SHADER(&embedded[i]));
    write_sampler(gpu, sampler_slot(gpu, 1), level_sampler(1.25f, 0, 7));
    bench_verify_level(&bench, embedded[0], 0);
    CHECK_EQUAL(gpu_count_warnings(gpu, SHORTAGE), 1);
    gpu_close(gpu);
}

TEST(sampler_budget, unregistered_colours_give_their_samplers_back)
{
    struct bench bench = bench_open("maxCustomBorderColorSamplers=64", BORDER_NEEDS);
    struct gpu *gpu = bench.gpu;
    VkSamplerCreateInfo info = sampler_info(BORDER);
    write_coloured(gpu, sampler_slot(gpu, 2), info, 0x11223344, colour_register(gpu, 0x11223344, false, 0));
    write_coloured(gpu, sampler_slot(gpu, 3), info, 0x55667788, 50);
    for (uint32_t i = 0; i < 20000; i++) {
        uint32_t index = colour_register(gpu, i, false, 0);
        write_coloured(gpu, sampler_slot(gpu, 4), info, i, index);
        if (i == 19999)
            EXPECT_EQUAL(bench_read_border(&bench, 4), i);
        gpu->vk.UnregisterCustomBorderColorEXT(gpu->device, index);
    }
    CHECK_BELOW(bench_count_samplers(&bench), 65);
    EXPECT_EQUAL(bench_read_border(&bench, 2), 0x11223344);
    /* A descriptor may be written before its colour is registered, and outlast a gap in the registration. */
    colour_register(gpu, 0x55667788, true, 50);
    EXPECT_EQUAL(bench_read_border(&bench, 3), 0x55667788);
    colour_register(gpu, 19999, true, 1);
    EXPECT_EQUAL(bench_read_border(&bench, 4), 19999);
    CHECK_EQUAL(gpu_count_warnings(gpu, SHORTAGE), 0);
    gpu_close(gpu);
}

TEST(sampler_budget, every_colour_that_can_be_registered_is_exact)
{
    struct bench bench = bench_open("maxCustomBorderColorSamplers=64", BORDER_NEEDS);
    struct gpu *gpu = bench.gpu;
    for (uint32_t i = 0; i < 64; i++)
        write_coloured(gpu, sampler_slot(gpu, 2 + i), sampler_info(BORDER), ~i, colour_register(gpu, ~i, false, 0));
    EXPECT_EQUAL(bench_read_border(&bench, 2 + 63), ~63u);
    CHECK_EQUAL(gpu_count_warnings(gpu, SHORTAGE), 0);

    /* One more with such a colour gets the nearest that needs no room. */
    write_coloured(gpu, sampler_slot(gpu, 2), level_sampler(1, 0, 7), ~5u, 5);
    EXPECT_EQUAL(bench_read_border(&bench, 2), 0xffffffff);
    CHECK_EQUAL(gpu_count_warnings(gpu, SHORTAGE), 1);
    gpu_close(gpu);
}
