#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include <png.h>

#include "example.h"

void fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)fflush(stdout);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_FAILURE);
}

void check_result(VkResult result, const char *call)
{
    if (result < VK_SUCCESS)
        fail("%s failed with VkResult %d", call, result);
}

static void scene_create(const struct gpu *gpu, struct scene *scene)
{
    scene->heaps = heaps_create(gpu, 1, MARBLE_COUNT, 1);
    const VkSamplerCreateInfo sampler = {
        .sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
        .magFilter = VK_FILTER_LINEAR,
        .minFilter = VK_FILTER_LINEAR,
        .addressModeU = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
        .addressModeV = VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE,
    };
    heaps_add_sampler(gpu, &scene->heaps, sampler, "marble sampler"); /* index 0, where the shaders look for it */

    marbles_arrange(scene->marbles);
    scene->marble_buffer = buffer_create(gpu, sizeof(scene->marbles), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    for (uint32_t i = 0; i < MARBLE_COUNT; i++) {
        char name[32];
        (void)snprintf(name, sizeof(name), "marble %u", i);
        uint32_t size = marble_texture_size(&scene->marbles[i]);
        scene->texels[i] = buffer_create(gpu, 4 * size * size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
        marble_paint(i, size, scene->texels[i].bytes);
        scene->textures[i] =
            image_create(gpu, size, size, VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT, name);
        scene->marbles[i].texture_index = heaps_add_texture(gpu, &scene->heaps, &scene->textures[i], name);
        ((struct marble *)scene->marble_buffer.bytes)[i] = scene->marbles[i];
    }
    scene->marble_buffer_index = heaps_add_storage_buffer(gpu, &scene->heaps, &scene->marble_buffer);

    scene->direct_pipeline = pipeline_create_direct(gpu);
    scene->mapped_pipeline = pipeline_create_mapped(gpu);
}

static void scene_destroy(const struct gpu *gpu, const struct scene *scene)
{
    gpu->vkDestroyPipeline(gpu->device, scene->direct_pipeline, NULL);
    gpu->vkDestroyPipeline(gpu->device, scene->mapped_pipeline, NULL);
    for (uint32_t i = 0; i < MARBLE_COUNT; i++) {
        image_destroy(gpu, &scene->textures[i]);
        buffer_destroy(gpu, &scene->texels[i]);
    }
    buffer_destroy(gpu, &scene->marble_buffer);
    heaps_destroy(gpu, &scene->heaps);
}

static void write_png(const char *path, const uint8_t *pixels)
{
    png_image png = {
        .version = PNG_IMAGE_VERSION, .width = PICTURE_WIDTH, .height = PICTURE_HEIGHT, .format = PNG_FORMAT_RGBA};
    if (!png_image_write_to_file(&png, path, 0, pixels, 0, NULL))
        fail("Cannot write %s: %s", path, png.message);
}

int main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : "example.png";
    if (argc > 2 || path[0] == '-')
        fail("Usage: heapshim-example [PICTURE.png]");

    struct gpu gpu = gpu_open();
    static struct scene scene;
    scene_create(&gpu, &scene);

    struct buffer pixels = buffer_create(&gpu, 4 * PICTURE_WIDTH * PICTURE_HEIGHT, VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    scene_draw(&gpu, &scene, &pixels);
    write_png(path, pixels.bytes);
    printf("Picture: %s\n", path);

    buffer_destroy(&gpu, &pixels);
    scene_destroy(&gpu, &scene);
    gpu_close(&gpu);
    return EXIT_SUCCESS;
}
