/* Eight threads on two devices. The threads use Vulkan directly: a lock in the harness would order them, and hide
 * races from ThreadSanitizer. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <pthread.h>
#include <string.h>

#define THREAD_COUNT 8u
#define IMAGES_PER_ROUND 20u

struct shared {
    struct gpu *gpu;
    struct scene scene;
    struct image *picture;
    struct buffer *texels;
    VkDeviceMemory image_memory;
    pthread_mutex_t queue_lock;
};

struct worker {
    struct shared *shared;
    uint32_t number;
    pthread_barrier_t *start;
    struct heap *resources, *samplers;
    VkCommandPool pool;
    VkSamplerCreateInfo embedded;
    VkComputePipelineCreateInfo pipeline_info;
};

/* Objects of the thread's own come and go, while all threads also describe the same image and buffer. */
static void worker_write_descriptors(struct worker *worker, uint32_t round)
{
    struct shared *shared = worker->shared;
    struct gpu *gpu = shared->gpu;
    uint8_t *spare = worker->resources->bytes + 8 * gpu->slot_size;
    for (uint32_t i = 0; i < IMAGES_PER_ROUND; i++) {
        VkImage image;
        CHECK_VK(gpu->vk.CreateImage(gpu->device, &shared->picture->info, NULL, &image));
        CHECK_VK(gpu->vk.BindImageMemory(gpu->device, image, shared->image_memory, 0));
        VkImageViewCreateInfo view = image_view_info(image, &shared->picture->info);
        write_image(gpu, spare, SAMPLED_IMAGE, &view);
        write_image(gpu, spare, STORAGE_IMAGE, &view);
        gpu->vk.DestroyImage(gpu->device, image, NULL);

        view = shared->picture->view;
        view.components.g = (VkComponentSwizzle)((round + i) % 3);
        write_image(gpu, spare, SAMPLED_IMAGE, &view);
        write_texels(gpu, spare, i % 2 ? UNIFORM_TEXELS : STORAGE_TEXELS,
                     i % 3 ? VK_FORMAT_R32_UINT : VK_FORMAT_R32_SFLOAT,
                     shared->texels->address + 256 * ((i + worker->number) % 8), 64);
        write_buffer(gpu, spare, STORAGE_BUFFER, shared->texels);
        VkSamplerCreateInfo sampler = sampler_info(REPEAT);
        sampler.maxLod = (float)(round * IMAGES_PER_ROUND + i);
        write_sampler(gpu, worker->samplers->bytes, sampler);
    }
    write_image(gpu, worker->resources->bytes + 2 * gpu->slot_size, SAMPLED_IMAGE, &shared->picture->view);
}

static void worker_cycle_buffer(struct worker *worker)
{
    struct gpu *gpu = worker->shared->gpu;
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256,
                               .usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                        VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkBufferDeviceAddressInfo address = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO};
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &address.buffer));
    CHECK_VK(
        gpu->vk.BindBufferMemory(gpu->device, address.buffer, worker->shared->texels->memory, 256 * worker->number));
    write_texels(gpu, worker->resources->bytes + 8 * gpu->slot_size, UNIFORM_TEXELS, VK_FORMAT_R32_UINT,
                 gpu->vk.GetBufferDeviceAddress(gpu->device, &address), 256);
    gpu->vk.DestroyBuffer(gpu->device, address.buffer, NULL);
}

static void worker_dispatch(struct worker *worker, uint32_t round)
{
    struct shared *shared = worker->shared;
    struct gpu *gpu = shared->gpu;
    VkPipeline pipeline;
    worker->embedded.maxLod = (float)round;
    CHECK_VK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &worker->pipeline_info, NULL, &pipeline));
    VkCommandBuffer cmd = cmd_allocate(gpu, worker->pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    cmd_begin(gpu, cmd);
    for (uint32_t i = 0; i < 100; i++) {
        cmd_bind_heap(gpu, cmd, i % 2 ? worker->resources : shared->scene.resources[1]);
        cmd_push_scene(gpu, cmd, worker->number, round % 100);
    }
    cmd_bind_heap(gpu, cmd, worker->samplers);
    cmd_dispatch(gpu, cmd, pipeline);
    pthread_mutex_lock(&shared->queue_lock);
    cmd_finish(gpu, cmd);
    pthread_mutex_unlock(&shared->queue_lock);
    EXPECT_EQUAL(shared->scene.result[worker->number], SCENE_VALUE(0, 1, round % 100));
    gpu->vk.FreeCommandBuffers(gpu->device, worker->pool, 1, &cmd);
    gpu->vk.DestroyPipeline(gpu->device, pipeline, NULL);
}

static void *worker_run(void *argument)
{
    struct worker *worker = argument;
    pthread_barrier_wait(worker->start);
    for (uint32_t round = 0; round < test_scale(4, 100); round++) {
        worker_write_descriptors(worker, round);
        worker_cycle_buffer(worker);
        worker_dispatch(worker, round);
    }
    return NULL;
}

static void shared_init(struct shared *shared)
{
    struct gpu *gpu = gpu_open(0);
    *shared = (struct shared){gpu, scene_create(gpu),
                              image_create(gpu, 2, 1, (uint32_t[]){0, SCENE_VALUE(0, 1, 0) & 0xff000000}),
                              buffer_create(gpu, 4096), .queue_lock = PTHREAD_MUTEX_INITIALIZER};
    VkMemoryRequirements requirements;
    gpu->vk.GetImageMemoryRequirements(gpu->device, shared->picture->handle, &requirements);
    shared->image_memory = memory_allocate(gpu, requirements, 0);
}

static void worker_init(struct worker *worker, struct shared *shared, uint32_t number, pthread_barrier_t *start)
{
    struct gpu *gpu = shared->gpu;
    *worker = (struct worker){shared,
                              number,
                              start,
                              heap_create(gpu, HEAP_RESOURCES, 4096),
                              heap_create(gpu, HEAP_SAMPLERS, 256),
                              command_pool_create(gpu),
                              .embedded = sampler_info(CLAMP)};
    memcpy(worker->resources->bytes, gpu->resources->bytes, 2 * gpu->slot_size);
    worker->pipeline_info =
        compute_info(gpu, SHADER("scene.comp", .as_module = number % 4 < 2, SCENE_EMBEDDING(&worker->embedded)));
}

TEST(threads, eight_on_two_devices)
{
    struct shared shared[2];
    struct worker workers[THREAD_COUNT];
    pthread_t threads[THREAD_COUNT];
    pthread_barrier_t start;
    CHECK(pthread_barrier_init(&start, NULL, THREAD_COUNT) == 0);
    shared_init(&shared[0]);
    shared_init(&shared[1]);
    for (uint32_t i = 0; i < THREAD_COUNT; i++)
        worker_init(&workers[i], &shared[i % 2], i, &start);
    for (uint32_t i = 0; i < THREAD_COUNT; i++)
        CHECK(pthread_create(&threads[i], NULL, worker_run, &workers[i]) == 0);
    for (uint32_t i = 0; i < THREAD_COUNT; i++)
        CHECK(pthread_join(threads[i], NULL) == 0);
    gpu_close(shared[1].gpu);
    gpu_close(shared[0].gpu);
}
