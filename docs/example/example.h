/* Draws marbles, each with a texture of its own, with VK_EXT_descriptor_heap.
 *
 *   heaps.c      creates, fills and binds the two heaps
 *   pipelines.c  one pipeline whose shaders index the heaps, and one that maps ordinary bindings onto them
 *   draw.c       records the frame, with push data
 *   gpu.c        links heapshim in, and asks for the extension
 *
 * resources.c and marbles.c hold plain Vulkan and the artwork. bundled_layer.c is no part of the example: it is for
 * programs that ship the layer instead. */
#ifndef EXAMPLE_H
#define EXAMPLE_H

#include <stdbool.h>
#include <stdint.h>

#include "commands.h"

#define PICTURE_WIDTH 1440
#define PICTURE_HEIGHT 560
#define COLOR_FORMAT VK_FORMAT_R8G8B8A8_SRGB

/* The first half lies on the left and is drawn through direct heap access; the second through a mapping. */
#define MARBLE_COUNT 256

/* Both print the cause and end the program. */
_Noreturn void fail(const char *format, ...);
void check_result(VkResult result, const char *call);
#define CHECK(call) check_result(call, #call)

/* ---- gpu.c ---- */

struct gpu {
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkPhysicalDeviceDescriptorHeapPropertiesEXT heap_properties;
    VkDevice device;
    uint32_t queue_family;
    VkQueue queue;
    bool has_debug_utils;

#define DECLARE_COMMAND(name) PFN_##name name;
    INSTANCE_COMMANDS(DECLARE_COMMAND)
    DEVICE_COMMANDS(DECLARE_COMMAND)
};

struct gpu gpu_open(void);
void gpu_close(const struct gpu *gpu);

/* ---- resources.c ---- */

/* Visible to the host, and always mapped. */
struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceAddress address;
    VkDeviceSize size;
    uint8_t *bytes;
};

struct image {
    VkImage handle;
    VkDeviceMemory memory;
    VkExtent3D extent;
};

struct buffer buffer_create(const struct gpu *gpu, VkDeviceSize size, VkBufferUsageFlags usage);
void buffer_destroy(const struct gpu *gpu, const struct buffer *buffer);
struct image image_create(const struct gpu *gpu, uint32_t width, uint32_t height, VkImageUsageFlags usage,
                          const char *name);
void image_destroy(const struct gpu *gpu, const struct image *image);
VkImageViewCreateInfo image_describe_view(const struct image *image);
void image_change_layout(const struct gpu *gpu, VkCommandBuffer commands, const struct image *image, VkImageLayout from,
                         VkImageLayout to);

/* ---- heaps.c ---- */

struct heap {
    struct buffer buffer;
    uint8_t *descriptors;
    VkDeviceSize used;
    VkBindHeapInfoEXT bind_info;
};

struct heaps {
    struct heap samplers;
    struct heap resources;
};

struct heaps heaps_create(const struct gpu *gpu, uint32_t samplers, uint32_t textures, uint32_t buffers);
void heaps_destroy(const struct gpu *gpu, const struct heaps *heaps);
void heaps_bind(const struct gpu *gpu, const struct heaps *heaps, VkCommandBuffer commands);

/* Each returns the index by which shaders find the descriptor. The names are for debuggers. */
uint32_t heaps_add_sampler(const struct gpu *gpu, struct heaps *heaps, VkSamplerCreateInfo sampler, const char *name);
uint32_t heaps_add_texture(const struct gpu *gpu, struct heaps *heaps, const struct image *texture, const char *name);
uint32_t heaps_add_storage_buffer(const struct gpu *gpu, struct heaps *heaps, const struct buffer *buffer);

/* ---- pipelines.c ---- */

VkPipeline pipeline_create_direct(const struct gpu *gpu);
VkPipeline pipeline_create_mapped(const struct gpu *gpu);

/* ---- marbles.c ---- */

/* As in shaders/marble.glsl. */
struct marble {
    float center[2];
    float radius[2];
    float turn;
    uint32_t texture_index;
};

void marbles_arrange(struct marble marbles[MARBLE_COUNT]);
uint32_t marble_texture_size(const struct marble *marble);
void marble_paint(uint32_t index, uint32_t size, uint8_t *texels);

/* ---- draw.c ---- */

struct scene {
    struct heaps heaps;
    struct marble marbles[MARBLE_COUNT];
    struct buffer marble_buffer;
    uint32_t marble_buffer_index;
    struct image textures[MARBLE_COUNT];
    struct buffer texels[MARBLE_COUNT]; /* on their way to the textures */
    VkPipeline direct_pipeline;
    VkPipeline mapped_pipeline;
};

/* Returns when `pixels` holds the picture. */
void scene_draw(const struct gpu *gpu, const struct scene *scene, const struct buffer *pixels);

#endif
