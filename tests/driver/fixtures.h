/* What several groups of driver tests share. */
#ifndef DRIVER_FIXTURES_H
#define DRIVER_FIXTURES_H

#include "harness.h"
#include "probe.h"

#define REPEAT VK_SAMPLER_ADDRESS_MODE_REPEAT
#define CLAMP VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE
#define BORDER VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER
#define COMPUTE VK_PIPELINE_BIND_POINT_COMPUTE

/* A buffer of 128 words, described at resource_slot(gpu, 0), where the shaders write their results. */
uint32_t *result_create(struct gpu *gpu);
/* A buffer whose first word is `value`, described at `where`. */
void write_value(struct gpu *gpu, void *where, VkDescriptorType type, uint32_t value);
/* A texture of two texels, described at `where`. SAMPLE_OUTSIDE gives `value` with REPEAT, and one more with CLAMP. */
void write_picture(struct gpu *gpu, void *where, uint32_t value);
/* Binding 0 at resource_slot(gpu, 0), for shaders whose other mappings are spelled out. */
#define MAP_RESULT MAP(0, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0})
/* One binding at resource_slot(gpu, slot), with its sampler at sampler_slot(gpu, slot). */
VkDescriptorSetAndBindingMappingEXT map_to_slot(struct gpu *gpu, uint32_t binding, uint32_t slot);
/* combined.comp, with the picture of slot 1 and an embedded sampler. */
#define EMBEDDING_SHADER(sampler)                                 \
    SHADER("combined.comp",                                       \
           MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_CONSTANT_OFFSET, \
                                    .constantOffset = {.heapOffset = gpu->slot_size, .pEmbeddedSampler = (sampler)})))
/* Compiles the shader with map_slots, and runs it with one word of push data. */
void run_shader(struct gpu *gpu, const char *name, uint32_t push_word);

/* Two heaps of each kind, with different contents, for shaders/scene.glsl. Number 0 are the default heaps. */
struct scene {
    struct buffer *output;
    uint32_t *result;
    struct heap *resources[2], *samplers[2];
};

#define SCENE_SHADER(name) SHADER(name, .map_slots = true)
/* The mappings of a scene shader, but with an embedded sampler. */
#define SCENE_EMBEDDING(sampler)                                         \
    MAPPINGS(MAP_RESULT, map_to_slot(gpu, 1, 1), map_to_slot(gpu, 2, 2), \
             MAP(3, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {.pEmbeddedSampler = (sampler)}))
/* What a scene shader gives with these heaps bound, after cmd_push_scene with this tag. */
#define SCENE_VALUE(resources, samplers, tag) \
    ((0x10u * ((resources) + 1) + (samplers)) << 24 | (0xc0u + (resources)) << 16 | (0x80u + (tag)) << 8 | (tag))

struct scene scene_create(struct gpu *gpu);
/* The shader will store at result[index]. */
void cmd_push_scene(struct gpu *gpu, VkCommandBuffer cmd, uint32_t index, uint32_t tag);
VkPipeline scene_graphics_create(struct gpu *gpu); /* triangle.vert and scene.frag */
/* Runs scene.comp on a new scene, and checks the result. */
void scene_verify(struct gpu *gpu);
/* Runs a pipeline of scene.comp on the default heaps, and checks the result. */
void scene_verify_compute(struct gpu *gpu, const struct scene *scene, VkPipeline pipeline);
/* Runs a shader object of scene.comp on the default heaps with the tag 5, and returns the result. */
uint32_t scene_run_shader(struct gpu *gpu, const struct scene *scene, VkShaderEXT shader);
/* Draws one pixel with the default heaps and the tag 5, and returns it. `mesh`: with a mesh pipeline. */
uint32_t scene_draw(struct gpu *gpu, VkPipeline pipeline, bool mesh);

#define PART(name) VK_GRAPHICS_PIPELINE_LIBRARY_##name##_BIT_EXT
#define LIBRARY_NEEDS \
    "VK_KHR_pipeline_library VK_EXT_graphics_pipeline_library graphicsPipelineLibrary vertexPipelineStoresAndAtomics"
/* `shader` is null for the parts that have none. */
VkPipeline library_create(struct gpu *gpu, VkGraphicsPipelineLibraryFlagsEXT parts, const struct shader *shader);
VkPipeline libraries_link(struct gpu *gpu, const VkPipeline *libraries, uint32_t count, VkPipelineCreateFlags2 flags);

/* What restores `shader`, which was made from `info`, out of its binary. */
VkShaderCreateInfoEXT binary_info(struct gpu *gpu, VkShaderCreateInfoEXT info, VkShaderEXT shader);

/* Needs no device. */
void check_heap_properties(struct gpu *gpu);

/* Puts the probe layer next to the driver, with these words in HEAPSHIM_PROBE. Skips the case without heapshim. */
struct gpu_options probe_options(const char *words, const char *needs);
struct gpu *probe_open(const char *words, const char *needs);

#endif
