/* Accesses out of bounds, and null descriptors. */
#include "list.h"

/* The load may give 0 or any word of the buffer, and the stores may land anywhere in it. */
static void far_out_of_bounds(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, 64, 64));
    scene->push[0] = 1 << 28;
    scene_run(scene, &storage_buffer_shader);
    uint32_t loaded = scene->results.words[0];
    if (loaded != 0 && loaded != 5 && loaded != 77 && loaded - RAMP_START >= SCENE_WORDS + 5)
        scene_complain(scene, "got %u, which is not in the buffer", loaded);
    EXPECT(scene, scene->results.words + 1, 64);
}

/* Bounds may be rounded up to 256 bytes, so each range is a multiple of that. */
static void past_buffer(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ramp_get_range(scene, 64, 64));
    scene->push[0] = 64;
    scene_run(scene, &storage_buffer_shader);
    EXPECT_RESULTS(scene, 0, 64);
    scene->push[0] = 62;
    scene_run(scene, &storage_buffer_shader);
    EXPECT_RESULTS(scene, 1126, 64, 1127);
    EXPECT(scene, scene->ramp.words + 127, 1132, 1128, 1129, 1130);
}

static void past_texel_buffers(struct scene *scene)
{
    scene->push[0] = 12;
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, ramp_get_range(scene, 64, 12));
    scene_run(scene, &uniform_texels_shader);
    EXPECT_RESULTS(scene, 0, 12);
    scene->push[0] = 11;
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, ramp_get_range(scene, 64, 12));
    scene_run(scene, &storage_texels_shader);
    EXPECT_RESULTS(scene, 1075);
    EXPECT(scene, scene->ramp.words + 76, 1076);
}

static void null_buffers(struct scene *scene)
{
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, (VkDeviceAddressRangeEXT){0, 0});
    scene_run(scene, &storage_buffer_shader);
    EXPECT_RESULTS(scene, 0, 0);
    scene->results.words[0] = scene->results.words[1] = scene->results.words[2] = 1;
    write_range(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, (VkDeviceAddressRangeEXT){0, 0});
    scene_run(scene, &uniform_buffer_shader);
    EXPECT_RESULTS(scene, 0, 0, 0);
}

static void null_image(struct scene *scene)
{
    write_image(scene, slot(scene, 1), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, NULL);
    write_sampler(scene, slot(scene, 1), VK_SAMPLER_ADDRESS_MODE_REPEAT);
    scene_run(scene, &combined_sampler_shader);
    EXPECT_RESULTS(scene, 0);
}

const struct check robustness_checks[] = {
    {"robustness: past a buffer", past_buffer, ABILITY_ROBUSTNESS2},
    {"robustness: past texel buffers", past_texel_buffers, ABILITY_ROBUSTNESS2},
    {"robustness: null buffers", null_buffers, ABILITY_NULL_DESCRIPTOR},
    {"robustness: null image", null_image, ABILITY_NULL_DESCRIPTOR},
    {"robustness: far out of bounds", far_out_of_bounds, ABILITY_ROBUSTNESS},
    {NULL, NULL, ABILITY_BASICS},
};
