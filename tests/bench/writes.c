/* What it costs to write a descriptor, one per call, into host memory. */
#define _GNU_SOURCE
#include "measure.h"
#include "scene.h"

#include <pthread.h>
#include <stdatomic.h>
#include <sys/resource.h>

#define WRITE_COUNT 16384
#define THREAD_WRITE_COUNT (2 * WRITE_COUNT)
#define MAX_ATTEMPTS 20
#define MAX_DESCRIPTOR_SIZE 256
#define BUFFER_STEP 256

struct writer {
    struct scene *scene;
    VkDescriptorType type;
};

typedef uint8_t descriptor_array[TEXTURE_COUNT][MAX_DESCRIPTOR_SIZE];

static void heap_descriptors_write(const struct writer *writer, uint32_t count, descriptor_array descriptors)
{
    const struct scene *scene = writer->scene;
    struct gpu *gpu = scene->gpu;
    bool is_image = writer->type == SAMPLED_IMAGE;
    VkImageDescriptorInfoEXT image = {.sType = VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT,
                                      .layout = VK_IMAGE_LAYOUT_GENERAL};
    VkDeviceAddressRangeEXT range = {.size = BUFFER_STEP};
    VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, writer->type, {&image}};
    if (!is_image)
        info.data.pAddressRange = &range;
    VkHostAddressRangeEXT where = {.size = is_image ? gpu->image_size : gpu->buffer_size};
    int failures = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = i % TEXTURE_COUNT;
        image.pView = &scene->textures[index]->view;
        range.address = scene->buffers[0]->address + index * BUFFER_STEP;
        where.address = descriptors[index];
        failures |= gpu->vk.WriteResourceDescriptorsEXT(gpu->device, 1, &info, &where);
    }
    CHECK_EQUAL(failures, 0);
}

static void buffer_descriptors_write(const struct writer *writer, uint32_t count, descriptor_array descriptors)
{
    const struct scene *scene = writer->scene;
    struct gpu *gpu = scene->gpu;
    VkDescriptorImageInfo image = {.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkDescriptorAddressInfoEXT range = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, .range = BUFFER_STEP};
    VkDescriptorGetInfoEXT info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, writer->type, {.pSampledImage = &image}};
    if (writer->type != SAMPLED_IMAGE)
        info.data.pStorageBuffer = &range;
    size_t size = descriptor_buffers_size(scene, writer->type);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = i % TEXTURE_COUNT;
        image.imageView = scene->views[index];
        range.address = scene->buffers[0]->address + index * BUFFER_STEP;
        gpu->vk.GetDescriptorEXT(gpu->device, &info, size, descriptors[index]);
    }
}

static void set_descriptors_write(const struct writer *writer, uint32_t count)
{
    const struct scene *scene = writer->scene;
    struct gpu *gpu = scene->gpu;
    VkDescriptorImageInfo image = {.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkDescriptorBufferInfo range = {.buffer = scene->buffers[0]->handle, .range = BUFFER_STEP};
    uint32_t binding = writer->type == SAMPLED_IMAGE ? BINDING_TEXTURES : BINDING_BYTE_BUFFERS;
    VkWriteDescriptorSet write = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, scene->set, binding, 0, 1, writer->type, &image, &range, NULL};
    for (uint32_t i = 0; i < count; i++) {
        write.dstArrayElement = i % TEXTURE_COUNT;
        image.imageView = scene->views[write.dstArrayElement];
        range.offset = write.dstArrayElement * BUFFER_STEP;
        gpu->vk.UpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
    }
}

static void descriptors_write(const struct writer *writer, uint32_t count)
{
    _Alignas(MAX_DESCRIPTOR_SIZE) descriptor_array descriptors;
    if (writer->scene->model == MODEL_SETS)
        set_descriptors_write(writer, count);
    else if (writer->scene->model == MODEL_HEAPS)
        heap_descriptors_write(writer, count, descriptors);
    else
        buffer_descriptors_write(writer, count, descriptors);
}

static void write_round(void *context)
{
    measure_start();
    descriptors_write(context, WRITE_COUNT);
    measure_stop();
}

static const struct {
    const char *name;
    VkDescriptorType type;
} kinds[] = {{"buffer", STORAGE_BUFFER}, {"image again", SAMPLED_IMAGE}};

TEST(write, time)
{
    struct scene *scenes[] = {scene_open(SIDE_LAYER, false), scene_open(SIDE_PEER, false)};
    struct writer layer = {.scene = scenes[SIDE_LAYER]}, peer = {.scene = scenes[SIDE_PEER]};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        layer.type = peer.type = kinds[i].type;
        measure_compare(&(struct comparison){.name = kinds[i].name,
                                             .round = write_round,
                                             .contexts = {&layer, &peer},
                                             .units = {WRITE_COUNT},
                                             .rounds = 30});
    }
    scenes_close(scenes);
}

struct team {
    const struct writer *writer;
    bool has_second_thread;
    atomic_int step; /* 1: the second thread is running; 2: go; 3: it has finished */
    bool second_was_preempted;
};

/* Waiting for a lock is a voluntary switch, and is not counted. */
static long preemption_count(void)
{
    struct rusage usage;
    CHECK(getrusage(RUSAGE_THREAD, &usage) == 0);
    return usage.ru_nivcsw;
}

/* Spins, since waking a thread takes as long as a round. */
static void team_await(struct team *team, int step)
{
    while (atomic_load(&team->step) != step)
        continue;
}

static void *second_thread_run(void *context)
{
    struct team *team = context;
    long preemptions = preemption_count();
    atomic_store(&team->step, 1);
    team_await(team, 2);
    descriptors_write(team->writer, THREAD_WRITE_COUNT);
    team->second_was_preempted = preemption_count() != preemptions;
    atomic_store(&team->step, 3);
    return NULL;
}

/* Returns whether each thread had a core to itself throughout. */
static bool team_try_round(struct team *team)
{
    pthread_t thread;
    bool is_pair = team->has_second_thread;
    if (is_pair) {
        CHECK(pthread_create(&thread, NULL, second_thread_run, team) == 0);
        team_await(team, 1);
    }
    long preemptions = preemption_count();
    measure_start();
    atomic_store(&team->step, 2);
    descriptors_write(team->writer, THREAD_WRITE_COUNT);
    if (is_pair)
        team_await(team, 3);
    measure_stop();
    bool was_preempted = preemption_count() != preemptions;
    if (is_pair)
        CHECK(pthread_join(thread, NULL) == 0);
    return !was_preempted && !team->second_was_preempted;
}

static void team_round(void *context)
{
    for (int attempt = 0; attempt < MAX_ATTEMPTS && !team_try_round(context); attempt++)
        continue;
}

static void scaling_measure(const char *name, struct writer writer)
{
    struct team one = {.writer = &writer}, two = {.writer = &writer, .has_second_thread = true};
    measure_compare(&(struct comparison){.name = name,
                                         .round = team_round,
                                         .contexts = {&one, &two},
                                         .units = {THREAD_WRITE_COUNT, 2 * THREAD_WRITE_COUNT},
                                         .rounds = 200,
                                         .wall_clock = true});
}

/* Both threads describe the same resources, which is the worst case for sharing. Two virtual cores may be one physical
 * core, so the driver's own buffer descriptors show how much of a shortfall is the machine's. */
TEST(write, threads)
{
    struct scene *scenes[] = {scene_open(SIDE_LAYER, false), scene_open(SIDE_PEER, false)};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        scaling_measure(kinds[i].name, (struct writer){.scene = scenes[SIDE_LAYER], .type = kinds[i].type});
    scaling_measure("buffer, without the layer", (struct writer){.scene = scenes[SIDE_PEER], .type = STORAGE_BUFFER});
    scenes_close(scenes);
}
