/* What each check starts with: both heaps, a buffer of known words, one for results, and an open command buffer.
 *
 * The heaps are cut into slots that fit any descriptor. Binding N is mapped to slot N until the check changes that, and
 * resource slot 0 holds the results. */
#ifndef SELF_TEST_SCENE_H
#define SELF_TEST_SCENE_H

#include "resources.h"
#include "shaders.h"

#define SCENE_BINDINGS 3
#define SCENE_WORDS 1024      /* in the ramp, and in the results */
#define SCENE_HEAP_SIZE 16384 /* without the reserved range */
#define RAMP_START 1000u      /* word i of the ramp holds RAMP_START + i */
#define RAMP_STEP 64u         /* words: the 256 bytes that meet every alignment */

struct heap {
    struct buffer buffer;
    VkBindHeapInfoEXT bind;
};

struct scene {
    struct device *device;
    VkCommandBuffer commands;
    struct buffer ramp, results;
    struct heap resources, samplers;
    uint32_t slot_size;
    VkDescriptorSetAndBindingMappingEXT mappings[SCENE_BINDINGS];
    uint32_t push[64];

    char mistake[TEXT_SIZE]; /* the first wrong result, or empty */
};

/* The scene lasts until device_release. */
void scene_begin(struct scene *scene, struct device *device);

/* ---- Data ---- */

VkDeviceAddressRangeEXT ramp_get_range(const struct scene *scene, uint32_t first_word, uint32_t word_count);
/* Two texels of VK_FORMAT_R32_UINT, which hold the ramp's words from `first_word` on. */
struct image texture_create(struct scene *scene, uint32_t first_word, VkImageUsageFlags usage);
void image_fill(struct scene *scene, const struct image *image, uint32_t first_word);
/* Copies the start of the image's first row into the results. */
void image_read_back(struct scene *scene, const struct image *image, uint32_t first_result, uint32_t count);
VkSamplerCreateInfo sampler_describe(VkSamplerAddressMode addressing);

/* ---- Descriptors. Offsets are in bytes. ---- */

static inline uint32_t slot(const struct scene *scene, uint32_t number)
{
    return number * scene->slot_size;
}

/* Takes buffers, texel buffers of VK_FORMAT_R32_UINT and acceleration structures. Address 0 gives a null descriptor. */
void write_range(struct scene *scene, uint32_t offset, VkDescriptorType type, VkDeviceAddressRangeEXT range);
/* A null image gives a null descriptor. */
void write_image(struct scene *scene, uint32_t offset, VkDescriptorType type, const struct image *image);
void write_sampler(struct scene *scene, uint32_t offset, VkSamplerAddressMode addressing);

/* Gives the binding another source, and returns the data for that, all zero. */
VkDescriptorMappingSourceDataEXT *map(struct scene *scene, uint32_t binding, VkDescriptorMappingSourceEXT source);

/* ---- Running ---- */

/* Holds what a stage's and a pipeline's create info point to. */
struct stage {
    VkPipelineShaderStageCreateInfo info;
    VkShaderDescriptorSetAndBindingMappingInfoEXT mappings;
    VkPipelineCreateFlags2CreateInfo heap_flag;
};

void stage_init(struct stage *stage, struct scene *scene, VkShaderStageFlagBits kind, const struct shader *shader);
void scene_bind_heaps(const struct scene *scene);
void scene_push(const struct scene *scene, uint32_t word_count);
/* Binds a new pipeline, and pushes all of `push`. */
void scene_bind_compute(struct scene *scene, const struct shader *shader);
/* Runs what was recorded, and opens the command buffer again. */
void scene_submit(struct scene *scene);
/* All of these for one workgroup. */
void scene_run(struct scene *scene, const struct shader *shader);

/* EXPECT(scene, scene->results.words, 1, 2, 3) */
#define EXPECT(scene, words, ...) \
    scene_expect(scene, words, (const uint32_t[]){__VA_ARGS__}, sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))
#define EXPECT_RESULTS(scene, ...) EXPECT(scene, (scene)->results.words, __VA_ARGS__)
void scene_expect(struct scene *scene, const uint32_t *words, const uint32_t *expected, size_t count);
void scene_complain(struct scene *scene, const char *format, ...) TEXT_PRINTF(2, 3);

#endif
