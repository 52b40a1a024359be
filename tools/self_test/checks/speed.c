/* Draws the same frame with heaps and with plain descriptor sets, and compares the pixels and the times. Each draw has
 * another material. The sets get a device of their own, and the target has four samples, because on some drivers the
 * mere feature of descriptor buffers slows multisampling down. */
#include <stdlib.h>
#include <string.h>

#include "list.h"
#include "self_test/drawing.h"

#define MATERIALS 4
#define SIDE 256
#define ROUNDS 5
#define LONG_ENOUGH 0.015 /* seconds for a frame, so that submitting it hardly counts */
#define MAX_DRAWS 16384
#define RECORDED_DRAWS 2048

struct renderer {
    struct scene *scene;
    struct image samples, picture;
    struct drawing drawing;
    VkDescriptorSet sets[MATERIALS];
    double drawing_time, recording_time; /* the least so far */
};

/* Material i has its constants at word i * RAMP_STEP of the ramp, and its texels behind all of those. */
static struct image material_create(struct scene *scene, uint32_t index)
{
    const float constants[] = {1, 0.5f, 0.25f * (float)index, 0, 0, 0.1f * (float)index, 0.1f, 0.4f};
    memcpy(scene->ramp.words + index * RAMP_STEP, constants, sizeof(constants));
    uint32_t first_texel = (MATERIALS + index) * RAMP_STEP;
    for (uint32_t i = 0; i < RAMP_STEP; i++)
        scene->ramp.words[first_texel + i] = (first_texel + i) * 2654435761u;
    struct image texture = image_create(scene->device, scene->commands, VK_FORMAT_R8G8B8A8_UNORM, (VkExtent2D){8, 8},
                                        VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_USAGE_SAMPLED_BIT);
    image_fill(scene, &texture, first_texel);
    return texture;
}

static void renderer_fill_heaps(struct renderer *renderer)
{
    struct scene *scene = renderer->scene;
    write_sampler(scene, 0, VK_SAMPLER_ADDRESS_MODE_REPEAT);
    for (uint32_t i = 0; i < MATERIALS; i++) {
        const struct image texture = material_create(scene, i);
        write_image(scene, slot(scene, 1 + 2 * i), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &texture);
        write_range(scene, slot(scene, 2 + 2 * i), VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER,
                    ramp_get_range(scene, i * RAMP_STEP, 8));
    }
    for (uint32_t binding = 1; binding <= 2; binding++)
        map(scene, binding, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT)->pushIndex =
            (VkDescriptorMappingSourcePushIndexEXT){.heapOffset = slot(scene, binding),
                                                    .heapIndexStride = slot(scene, 2)};
}

static void renderer_allocate_sets(struct renderer *renderer)
{
    struct device *device = renderer->scene->device;
    const VkDescriptorSetLayoutBinding bindings[] = {
        {1, VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, 1, VK_SHADER_STAGE_FRAGMENT_BIT, NULL},
        {2, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, 1, VK_SHADER_STAGE_FRAGMENT_BIT, NULL},
    };
    const VkDescriptorSetLayoutCreateInfo set_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, 0, 2,
                                                      bindings};
    VkDescriptorSetLayout layout;
    CREATE(device, DescriptorSetLayout, &set_info, &layout);
    const VkPipelineLayoutCreateInfo layout_info = {VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, .setLayoutCount = 1,
                                                    .pSetLayouts = &layout};
    CREATE(device, PipelineLayout, &layout_info, &renderer->drawing.layout);

    const VkDescriptorPoolSize sizes[] = {{bindings[0].descriptorType, MATERIALS},
                                          {bindings[1].descriptorType, MATERIALS}};
    const VkDescriptorPoolCreateInfo pool = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, MATERIALS, 2, sizes};
    VkDescriptorSetAllocateInfo one = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, .descriptorSetCount = 1,
                                       .pSetLayouts = &layout};
    CREATE(device, DescriptorPool, &pool, &one.descriptorPool);
    for (uint32_t i = 0; i < MATERIALS; i++)
        MUST(device->vk.AllocateDescriptorSets(device->handle, &one, &renderer->sets[i]));
}

static void renderer_fill_sets(struct renderer *renderer)
{
    struct scene *scene = renderer->scene;
    const VkSamplerCreateInfo sampler = sampler_describe(VK_SAMPLER_ADDRESS_MODE_REPEAT);
    VkDescriptorImageInfo image = {.imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    CREATE(scene->device, Sampler, &sampler, &image.sampler);
    renderer_allocate_sets(renderer);
    for (uint32_t i = 0; i < MATERIALS; i++) {
        const struct image texture = material_create(scene, i);
        image.imageView = image_create_view(scene->device, &texture);
        const VkDescriptorBufferInfo buffer = {scene->ramp.handle,
                                               scene->ramp.offset + i * RAMP_STEP * sizeof(uint32_t), 32};
        const VkWriteDescriptorSet writes[] = {
            {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, renderer->sets[i], 1, 0, 1,
             VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER, .pImageInfo = &image},
            {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, renderer->sets[i], 2, 0, 1,
             VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, .pBufferInfo = &buffer},
        };
        scene->device->vk.UpdateDescriptorSets(scene->device->handle, 2, writes, 0, NULL);
    }
}

static void renderer_init(struct renderer *renderer, struct scene *scene)
{
    *renderer = (struct renderer){.scene = scene, .drawing_time = 1e9, .recording_time = 1e9};
    renderer->drawing = (struct drawing){&material_shader, &renderer->samples, .resolved = &renderer->picture};
    const VkExtent2D extent = {SIDE, SIDE};
    renderer->samples = image_create(scene->device, scene->commands, VK_FORMAT_R8G8B8A8_UNORM, extent,
                                     VK_SAMPLE_COUNT_4_BIT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    renderer->picture = image_create(scene->device, scene->commands, VK_FORMAT_R8G8B8A8_UNORM, extent,
                                     VK_SAMPLE_COUNT_1_BIT, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    if (scene->device->has_heaps)
        renderer_fill_heaps(renderer);
    else
        renderer_fill_sets(renderer);
    drawing_init(&renderer->drawing, scene);
    scene_submit(scene);
}

static void renderer_record(const struct renderer *renderer, uint32_t draws)
{
    struct scene *scene = renderer->scene;
    const struct device *device = scene->device;
    drawing_begin(&renderer->drawing, scene);
    for (uint32_t i = 0; i < draws; i++) {
        scene->push[0] = i % MATERIALS;
        if (device->has_heaps)
            scene_push(scene, 1);
        else
            device->vk.CmdBindDescriptorSets(scene->commands, VK_PIPELINE_BIND_POINT_GRAPHICS, renderer->drawing.layout,
                                             0, 1, &renderer->sets[i % MATERIALS], 0, NULL);
        device->vk.CmdDraw(scene->commands, 3, 1, 0, 0);
    }
    drawing_end(&renderer->drawing, scene);
    MUST(device->vk.EndCommandBuffer(scene->commands));
}

/* Returns the seconds from submitting to finishing. */
static double renderer_draw(const struct renderer *renderer, uint32_t draws)
{
    renderer_record(renderer, draws);
    double start = system_get_seconds();
    commands_run(renderer->scene->device, renderer->scene->commands);
    double seconds = system_get_seconds() - start;
    commands_begin(renderer->scene->device, renderer->scene->commands);
    return seconds;
}

static void keep_least(double *least, double seconds)
{
    *least = seconds < *least ? seconds : *least;
}

static void renderer_measure(struct renderer *renderer, uint32_t draws)
{
    keep_least(&renderer->drawing_time, renderer_draw(renderer, draws));
    double start = system_get_seconds();
    renderer_record(renderer, RECORDED_DRAWS);
    keep_least(&renderer->recording_time, system_get_seconds() - start);
    commands_begin(renderer->scene->device, renderer->scene->commands);
}

/* Two pipelines may round differently. */
static void pictures_compare(struct renderer *heaps, struct renderer *sets)
{
    image_read_back(heaps->scene, &heaps->picture, 0, SIDE);
    image_read_back(sets->scene, &sets->picture, 0, SIDE);
    const uint8_t *found = (uint8_t *)heaps->scene->results.words, *expected = (uint8_t *)sets->scene->results.words;
    for (uint32_t i = 0; i < 4 * SIDE; i++) {
        if (abs(found[i] - expected[i]) > 3)
            scene_complain(heaps->scene, "channel %u of pixel %u is %u, and %u with sets", i % 4, i / 4, found[i],
                           expected[i]);
    }
    if (expected[3] == 0)
        scene_complain(heaps->scene, "plain descriptor sets draw nothing");
}

static void frame(struct scene *scene)
{
    struct device plain;
    struct scene plain_scene;
    device_examine(&plain, scene->device->instance, scene->device->physical);
    device_open_without_heaps(&plain);
    scene_begin(&plain_scene, &plain);
    struct renderer heaps, sets;
    renderer_init(&heaps, scene);
    renderer_init(&sets, &plain_scene);

    /* The first frames also pay for compiling. */
    uint32_t draws = MATERIALS;
    renderer_draw(&heaps, draws);
    renderer_draw(&sets, draws);
    while (draws < MAX_DRAWS && renderer_draw(&sets, draws) < LONG_ENOUGH)
        draws *= 2;
    for (uint32_t round = 0; round < ROUNDS; round++) {
        renderer_measure(&heaps, draws);
        renderer_measure(&sets, draws);
    }
    pictures_compare(&heaps, &sets);
    if (!scene->mistake[0])
        worker_say(WORKER_TIMES, 0, "%f %f", heaps.drawing_time / sets.drawing_time,
                   heaps.recording_time / sets.recording_time);
    device_release(&plain);
    device_close(&plain);
}

const struct check speed_checks[] = {
    {"a frame, against plain descriptor sets", frame, ABILITY_BASICS},
    {NULL, NULL, ABILITY_BASICS},
};
