/* Memory follows what is alive. These run without validation, whose own bookkeeping would be measured too. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MIB (1024 * 1024)

static int64_t resident_bytes(void)
{
    char line[128];
    FILE *file = fopen("/proc/self/statm", "r");
    CHECK(file && fgets(line, sizeof(line), file));
    fclose(file);
    return strtoll(strchr(line, ' '), NULL, 10) * sysconf(_SC_PAGESIZE);
}

static void check_growth(const char *what, uint32_t count, int64_t growth, int64_t allowance)
{
    printf("%u %s added %.2f MiB of resident memory\n", count, what, (double)growth / MIB);
    CHECK_BELOW(growth, allowance);
}

TEST(churn, texel_buffer_descriptors)
{
    static const VkFormat formats[] = {VK_FORMAT_R32_UINT, VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_R32G32B32A32_SFLOAT};
    const uint32_t count = 10000000, buffer_size = 16 * MIB;
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    VkDeviceAddress buffers[4];
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffers[i] = buffer_counting(gpu, 0, buffer_size / 4)->address;
    write_texels(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, buffers[0] + 4096, 64);

    uint64_t random = 1;
    int64_t before = resident_bytes();
    for (uint32_t i = 0; i < count; i++) {
        VkDeviceAddress address = buffers[i % 4] + 16 * test_random(&random, (buffer_size - 65536) / 16);
        write_texels(gpu, resource_slot(gpu, 2 + i % 500), i % 5 ? UNIFORM_TEXELS : STORAGE_TEXELS, formats[i % 3],
                     address, 16 + 16 * test_random(&random, 4096));
    }
    check_growth("texel buffer descriptors", count, resident_bytes() - before, 64 * MIB);
    run_shader(gpu, "uniform_texels.comp", 3);
    EXPECT_WORDS(result, 16, 1027);
    gpu_close(gpu);
}

/* Some hundred images are alive at any time, and they die in no particular order. */
TEST(churn, images)
{
    const uint32_t count = 1000000;
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 4, 4);
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    VkMemoryRequirements requirements;
    gpu->vk.GetImageMemoryRequirements(gpu->device, image_create_from(gpu, &info)->handle, &requirements);
    VkDeviceMemory memory = memory_allocate(gpu, requirements, 0);
    VkImage images[256] = {0};

    uint64_t random = 1;
    int64_t before = resident_bytes();
    for (uint32_t i = 0; i < count; i++) {
        uint32_t place = test_random(&random, COUNT_OF(images));
        gpu->vk.DestroyImage(gpu->device, images[place], NULL);
        CHECK_VK(gpu->vk.CreateImage(gpu->device, &info, NULL, &images[place]));
        CHECK_VK(gpu->vk.BindImageMemory(gpu->device, images[place], memory, 0));
        VkImageViewCreateInfo view = image_view_info(images[place], &info);
        write_image(gpu, resource_slot(gpu, 8 + place), i % 4 ? SAMPLED_IMAGE : STORAGE_IMAGE, &view);
    }
    check_growth("images", count, resident_bytes() - before, 16 * MIB);
    scene_verify_compute(gpu, &scene, compute_create(gpu, SCENE_SHADER("scene.comp")));
    for (size_t i = 0; i < COUNT_OF(images); i++)
        gpu->vk.DestroyImage(gpu->device, images[i], NULL);
    gpu_close(gpu);
}

/* Frames take turns at the three ways of recycling a command buffer. */
static void frame_run(struct gpu *gpu, const struct scene *scene, VkPipeline pipeline, uint32_t frame)
{
    if (frame % 3 == 1)
        CHECK_VK(gpu->vk.ResetCommandPool(gpu->device, gpu->command_pool, 0));
    if (frame % 3 == 2) {
        gpu->vk.FreeCommandBuffers(gpu->device, gpu->command_pool, 1, &gpu->cmd);
        gpu->cmd = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    }
    gpu_begin(gpu);
    for (uint32_t i = 0; i < 3; i++) {
        cmd_bind_heap(gpu, gpu->cmd, scene->resources[(frame + i) % 2]);
        cmd_bind_heap(gpu, gpu->cmd, scene->samplers[i % 2]);
        cmd_push_scene(gpu, gpu->cmd, i, frame % 100);
        cmd_dispatch(gpu, gpu->cmd, pipeline);
    }
    gpu_finish(gpu);
    EXPECT_EQUAL(scene->result[1], SCENE_VALUE((frame + 1) % 2, 1, frame % 100));
}

TEST(churn, frames_that_switch_heaps)
{
    const uint32_t warm_up = 300, count = test_scale(6000, 100000);
    struct gpu *gpu = probe_open("", NULL);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    for (uint32_t frame = 0; frame < warm_up; frame++)
        frame_run(gpu, &scene, pipeline, frame);
    int64_t before = resident_bytes(), device_before = probe.live_memory_bytes;
    for (uint32_t frame = 0; frame < count; frame++)
        frame_run(gpu, &scene, pipeline, frame);
    check_growth("frames", count, resident_bytes() - before, MIB / 2);
    CHECK_EQUAL(probe.live_memory_bytes, device_before);
    gpu_close(gpu);
}

/* Leaves out the budget of a table that is a descriptor set, which a CPU driver allocates up front. */
static int64_t device_cost(bool with_heaps)
{
    struct gpu *gpu =
        gpu_open_instance(&(struct gpu_options){.no_heaps = !with_heaps, .no_untyped_pointers = !with_heaps});
    gpu_choose_features(gpu);
    int64_t before = resident_bytes();
    gpu_create_device(gpu);
    return resident_bytes() - before - (with_heaps && layer_has_sets(gpu) ? 32 * MIB : 0);
}

TEST(churn, samplers)
{
    const uint32_t count = test_scale(200000, 1000000);
    struct gpu *gpu = gpu_open(0);
    int64_t before = resident_bytes();
    uint64_t random = 1;
    for (uint32_t i = 0; i < count; i++) {
        VkSamplerCreateInfo info = sampler_info(BORDER);
        info.mipLodBias = (float)test_random(&random, 4096) / 1024 - 2;
        info.minLod = (float)test_random(&random, 4096) / 1024;
        info.maxLod = (float)test_random(&random, 4096) / 1024 + 4;
        info.borderColor = i % 6;
        write_sampler(gpu, sampler_slot(gpu, 0), info);
    }
    check_growth("sampler descriptors", count, resident_bytes() - before, 32 * MIB);
    gpu_close(gpu);
}

/* The devices stay open, so that a later one cannot reuse their memory. The first pages the driver's code in. */
TEST(churn, idle_device)
{
    device_cost(false);
    int64_t plain = device_cost(false);
    check_growth("device with heaps, over one without,", 1, device_cost(true) - plain, 16 * MIB);
}

/* Objects that the layer makes behind descriptors and pipelines die with what they were made for. */
TEST(churn, driver_objects_follow_their_owners)
{
    struct gpu *gpu = probe_open("", NULL);
    long long objects = 0, bytes = 0;
    for (uint32_t round = 0; round < 3; round++) {
        struct cleanup *mark = gpu_mark(gpu);
        for (uint32_t i = 0; i < 20; i++) {
            write_picture(gpu, resource_slot(gpu, 1), i);
            write_value(gpu, resource_slot(gpu, 2), i % 2 ? UNIFORM_TEXELS : STORAGE_TEXELS, i);
            write_sampler(gpu, sampler_slot(gpu, i), sampler_info(CLAMP));
        }
        compute_create(gpu, SHADER("heap_and_mapping.comp", .map_slots = true, .as_module = true));
        VkCommandBuffer cmd = cmd_allocate(gpu, command_pool_create(gpu), VK_COMMAND_BUFFER_LEVEL_PRIMARY);
        cmd_begin(gpu, cmd);
        cmd_bind_heap(gpu, cmd, gpu->resources);
        gpu_release(gpu, mark);
        if (round > 0)
            CHECK(probe.live_objects == objects && probe.live_memory_bytes == bytes);
        objects = probe.live_objects;
        bytes = probe.live_memory_bytes;
    }
    gpu_close(gpu);
    CHECK_EQUAL(probe.live_objects, 0);
}
