/* Each type of descriptor, and the ways in which a shader reaches a heap. */
#include "list.h"
#include "self_test/drawing.h"

static void uniform_buffer(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, ramp_get_range(scene, 64, 8));
    scene_run(scene, &uniform_buffer_shader);
    EXPECT_RESULTS(scene, 1064, 1069, 1071);
}

static void storage_buffer(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, 64, 12));
    scene->push[0] = 3;
    scene_run(scene, &storage_buffer_shader);
    EXPECT_RESULTS(scene, 1067, 12, 1068);
    EXPECT(scene, scene->ramp.words + 67, 1067, 1073, 77, 1070);
}

static void uniform_texel_buffer(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, ramp_get_range(scene, 128, 12));
    scene->push[0] = 3;
    scene_run(scene, &uniform_texels_shader);
    EXPECT_RESULTS(scene, 1131, 12);
}

static void storage_texel_buffer(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, ramp_get_range(scene, 128, 12));
    scene->push[0] = 3;
    scene_run(scene, &storage_texels_shader);
    EXPECT_RESULTS(scene, 1131);
    EXPECT(scene, scene->ramp.words + 131, 1131, 77, 1133);
}

static void sampled_image(struct scene *scene)
{
    const struct image texture = texture_create(scene, 10, VK_IMAGE_USAGE_SAMPLED_BIT);
    write_image(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &texture);
    write_sampler(scene, slot(scene, 2), VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    scene_run(scene, &sampled_image_shader);
    EXPECT_RESULTS(scene, 1011);
    write_sampler(scene, slot(scene, 2), VK_SAMPLER_ADDRESS_MODE_REPEAT);
    scene_run(scene, &sampled_image_shader);
    EXPECT_RESULTS(scene, 1010);
}

static void storage_image(struct scene *scene)
{
    const struct image picture = texture_create(scene, 10, VK_IMAGE_USAGE_STORAGE_BIT);
    write_image(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, &picture);
    scene_run(scene, &storage_image_shader);
    image_read_back(scene, &picture, 1, 2);
    EXPECT_RESULTS(scene, 1011, 77, 1016);
}

static void draw_from_inputs(struct scene *scene, bool dynamic_rendering)
{
    struct image inputs[DRAWING_INPUTS];
    for (uint32_t i = 0; i < DRAWING_INPUTS; i++) {
        inputs[i] = texture_create(scene, 10 * (i + 1), VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT);
        write_image(scene, slot(scene, 1 + i), VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, &inputs[i]);
    }
    const struct image target = texture_create(scene, 0, VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT);
    struct drawing drawing = {&input_attachments_shader, &target, .inputs = inputs,
                              .dynamic_rendering = dynamic_rendering};
    drawing_init(&drawing, scene);
    drawing_begin(&drawing, scene);
    scene->device->vk.CmdDraw(scene->commands, 3, 1, 0, 0);
    drawing_end(&drawing, scene);
    image_read_back(scene, &target, 0, 2);
    EXPECT_RESULTS(scene, 10201010, 10211011);
}

static void input_attachments(struct scene *scene)
{
    draw_from_inputs(scene, false);
}

/* These are in no framebuffer, so even a tiling GPU must read their descriptors. */
static void read_only_inputs(struct scene *scene)
{
    draw_from_inputs(scene, true);
}

static void textures_by_index(struct scene *scene)
{
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *sizes = &scene->device->heap_properties;
    const uint32_t first = scene->push[0] = 100;
    for (uint32_t i = 0; i < 4; i++) {
        const struct image texture = texture_create(scene, 10 * i, VK_IMAGE_USAGE_SAMPLED_BIT);
        write_image(scene, (first + i) * (uint32_t)sizes->imageDescriptorSize, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE,
                    &texture);
        write_sampler(scene, i * (uint32_t)sizes->samplerDescriptorSize,
                      i % 2 ? VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE : VK_SAMPLER_ADDRESS_MODE_REPEAT);
    }
    scene_run(scene, &heap_textures_shader);
    EXPECT_RESULTS(scene, 1000, 1011, 1020, 1031);
}

static void buffers_by_index(struct scene *scene)
{
    const uint32_t first = scene->push[0] = 100;
    for (uint32_t i = 0; i < 4; i++)
        write_range(scene, (first + i) * (uint32_t)scene->device->heap_properties.bufferDescriptorSize,
                    VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, i * RAMP_STEP, 4));
    scene_run(scene, &heap_buffers_shader);
    EXPECT_RESULTS(scene, 1001, 1065, 1129, 1193);
}

static void copied_by_device(struct scene *scene)
{
    const struct buffer *heap = &scene->resources.buffer;
    for (uint32_t i = 1; i <= 2; i++) {
        const struct image texture = texture_create(scene, 10 * i, VK_IMAGE_USAGE_SAMPLED_BIT);
        write_image(scene, slot(scene, i), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &texture);
    }
    write_sampler(scene, slot(scene, 1), VK_SAMPLER_ADDRESS_MODE_REPEAT);
    const VkBufferCopy copy = {heap->offset + slot(scene, 2), heap->offset + slot(scene, 1), scene->slot_size};
    scene->device->vk.CmdCopyBuffer(scene->commands, heap->handle, heap->handle, 1, &copy);
    commands_order(scene->device, scene->commands);
    scene_run(scene, &combined_sampler_shader);
    EXPECT_RESULTS(scene, 1020);
}

static void inherited_heaps(struct scene *scene)
{
    struct device *device = scene->device;
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, ramp_get_range(scene, 64, 8));
    const VkCommandBufferInheritanceDescriptorHeapInfoEXT heaps = {
        VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT, NULL, &scene->samplers.bind,
        &scene->resources.bind};
    const VkCommandBufferInheritanceInfo inherited = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_INFO,
                                                      .pNext = &heaps};
    const VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO, NULL, 0, &inherited};

    struct scene secondary = *scene;
    secondary.commands = commands_create(device, VK_COMMAND_BUFFER_LEVEL_SECONDARY);
    MUST(device->vk.BeginCommandBuffer(secondary.commands, &begin));
    scene_bind_compute(&secondary, &uniform_buffer_shader);
    device->vk.CmdDispatch(secondary.commands, 1, 1, 1);
    MUST(device->vk.EndCommandBuffer(secondary.commands));

    scene_bind_heaps(scene);
    device->vk.CmdExecuteCommands(scene->commands, 1, &secondary.commands);
    scene_submit(scene);
    EXPECT_RESULTS(scene, 1064, 1069, 1071);
}

const struct check descriptor_checks[] = {
    {"uniform buffer", uniform_buffer, ABILITY_BASICS},
    {"storage buffer", storage_buffer, ABILITY_BASICS},
    {"uniform texel buffer", uniform_texel_buffer, ABILITY_BASICS},
    {"storage texel buffer", storage_texel_buffer, ABILITY_BASICS},
    {"sampled image and sampler", sampled_image, ABILITY_BASICS},
    {"storage image", storage_image, ABILITY_BASICS},
    {"input attachments", input_attachments, ABILITY_BASICS},
    {"read-only input attachments", read_only_inputs, ABILITY_LOCAL_READ},
    {"textures and samplers by heap index", textures_by_index, ABILITY_BASICS},
    {"buffers by heap index", buffers_by_index, ABILITY_BASICS},
    {"descriptor copied by the device", copied_by_device, ABILITY_BASICS},
    {"inherited heaps", inherited_heaps, ABILITY_BASICS},
    {NULL, NULL, ABILITY_BASICS},
};
