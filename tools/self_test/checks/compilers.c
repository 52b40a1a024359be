/* Shapes that an optimising compiler gets wrong if the rewritten shader promises it too much. */
#include <string.h>

#include "list.h"

static void store_between_image_loads(struct scene *scene, const struct shader *shader)
{
    const struct image picture = texture_create(scene, 10, VK_IMAGE_USAGE_STORAGE_BIT);
    for (uint32_t i = 1; i <= 2; i++)
        write_image(scene, slot(scene, i), VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, &picture);
    scene_run(scene, shader);
    EXPECT_RESULTS(scene, 1010, 77);
}

static void aliased_images(struct scene *scene)
{
    store_between_image_loads(scene, &aliased_images_shader);
}

static void image_parameter(struct scene *scene)
{
    store_between_image_loads(scene, &image_parameter_shader);
}

static void store_between_buffer_loads(struct scene *scene, const struct shader *shader)
{
    for (uint32_t i = 1; i <= 2; i++)
        write_range(scene, slot(scene, i), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, 64, 4));
    scene_run(scene, shader);
    EXPECT_RESULTS(scene, 1064, 77);
}

static void aliased_buffers(struct scene *scene)
{
    store_between_buffer_loads(scene, &aliased_buffers_shader);
}

static void buffer_parameter(struct scene *scene)
{
    store_between_buffer_loads(scene, &buffer_parameter_shader);
}

static void loop_exit(struct scene *scene)
{
    for (uint32_t i = 0; i < 4; i++) {
        const struct image texture = texture_create(scene, 10 * i, VK_IMAGE_USAGE_SAMPLED_BIT);
        scene->push[i] = 100 - i;
        write_image(scene, scene->push[i] * (uint32_t)scene->device->heap_properties.imageDescriptorSize,
                    VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &texture);
    }
    scene_run(scene, &loop_exit_shader);
    EXPECT_RESULTS(scene, 1000, 1010, 1020, 1030);
}

/* The block lies at the least alignment that the driver allows, which may be less than its member's. */
static void barely_aligned(struct scene *scene)
{
    uint32_t step = (uint32_t)larger(scene->device->properties.limits.minUniformBufferOffsetAlignment, 4);
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT)->heapData.heapOffset = 1024 + step;
    memcpy(scene->resources.buffer.words + 1024 / sizeof(uint32_t), scene->ramp.words, 512);
    scene_run(scene, &wide_value_shader);
    EXPECT_RESULTS(scene, RAMP_START + step / 4, RAMP_START + step / 4 + 1);
}

static void empty_member(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, 64, 16));
    scene_run(scene, &empty_member_shader);
    EXPECT(scene, scene->ramp.words + 71, 1071, 1064);
}

static void wait_for_flag(struct scene *scene)
{
    const struct device *device = scene->device;
    memset(scene->ramp.words, 0, 16);
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, 0, 4));
    scene_bind_heaps(scene);
    scene_bind_compute(scene, &wait_for_flag_shader);
    /* A CPU may put the first workgroup to sleep for longer than the second will wait. */
    bool in_turn = device->properties.deviceType == VK_PHYSICAL_DEVICE_TYPE_CPU;
    if (in_turn) {
        device->vk.CmdDispatch(scene->commands, 1, 1, 1);
        commands_order(device, scene->commands);
    }
    device->vk.CmdDispatch(scene->commands, in_turn ? 1 : 2, 1, 1);
    scene_submit(scene);
    EXPECT_RESULTS(scene, 256);
}

const struct check compiler_checks[] = {
    {"compiler: aliased images", aliased_images, ABILITY_BASICS},
    {"compiler: write-only image parameter", image_parameter, ABILITY_BASICS},
    {"compiler: aliased buffers", aliased_buffers, ABILITY_BASICS},
    {"compiler: read-only buffer parameter", buffer_parameter, ABILITY_VARIABLE_POINTERS},
    {"compiler: index from a divergent loop", loop_exit, ABILITY_BASICS},
    {"compiler: barely aligned 64-bit value", barely_aligned, ABILITY_INT64},
    {"compiler: empty structure", empty_member, ABILITY_BASICS},
    {"compiler: waiting for a volatile flag", wait_for_flag, ABILITY_COHERENCE},
    {NULL, NULL, ABILITY_BASICS},
};
