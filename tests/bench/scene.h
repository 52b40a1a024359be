/* The resources and workloads of the benchmark, on one of the two sides of a comparison. */
#ifndef BENCH_SCENE_H
#define BENCH_SCENE_H

#include "harness.h"

#define TEXTURE_COUNT 16
#define BUFFER_COUNT 6
/* Lavapipe 25.0.7 crashes on VK_SHADER_STAGE_ALL in the layout of a descriptor buffer. */
#define SCENE_STAGES (VK_SHADER_STAGE_VERTEX_BIT | VK_SHADER_STAGE_FRAGMENT_BIT | VK_SHADER_STAGE_COMPUTE_BIT)

/* The timed workloads use the textures, the sampler, and as buffers two inputs, the result and three uniform buffers.
 * The other bindings serve shaders that are only compiled, and have no descriptors. */
enum {
    BINDING_TEXTURES,
    BINDING_SAMPLER,
    BINDING_FIRST_BUFFER,
    BINDING_BYTE_BUFFERS = 21,
    BINDING_COUNT,
};

VkDescriptorSetLayoutBinding scene_binding(uint32_t binding);

enum side {
    SIDE_LAYER,
    SIDE_PEER, /* the driver without the layer */
    SIDE_COUNT,
};

enum binding_model {
    MODEL_HEAPS,
    MODEL_DESCRIPTOR_BUFFERS,
    MODEL_SETS,
};

struct workload {
    const char *name;
    const char *shaders[2]; /* compute, or vertex and fragment */
    uint32_t vertex_count;  /* 0 for compute */
};

#define WORKLOAD_COUNT 4
extern const struct workload workloads[WORKLOAD_COUNT];

struct push_data {
    uint32_t textures[4];
    uint32_t buffer_slots[BUFFER_COUNT]; /* for the heaps' mappings */
};

struct scene {
    struct gpu *gpu;
    enum binding_model model;
    bool robust;
    struct image *textures[TEXTURE_COUNT], *target;
    struct buffer *buffers[BUFFER_COUNT];
    VkDescriptorSetAndBindingMappingEXT mappings[BINDING_COUNT];
    uint32_t mapping_count;
    struct push_data push_data;

    /* Without heaps. */
    VkPipelineLayout layout;
    VkImageView views[TEXTURE_COUNT];
    VkDescriptorSet set;
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes;
    struct buffer *descriptors;
};

struct pipeline_request {
    const struct workload *workload;
    float salt; /* see shaders/salt.glsl */
    VkPipelineCreateFlags2 flags;
    const void *next;
};

/* A request made ready, so that creation can be timed by itself. */
struct pipeline_plan {
    VkComputePipelineCreateInfo compute;
    VkGraphicsPipelineCreateInfo graphics;
};

/* A device with or without the layer, as the side asks. */
struct gpu *side_open(enum side side, struct gpu_options options);

struct scene *scene_open(enum side side, bool robust);
/* The same, above an explicit layer. */
struct scene *scene_open_above(enum side side, bool robust, const char *layer);
void scenes_close(struct scene *scenes[SIDE_COUNT]);
struct pipeline_plan scene_plan_pipeline(struct scene *scene, const struct pipeline_request *request);
VkPipeline scene_create_pipeline(struct scene *scene, const struct pipeline_plan *plan, VkPipelineCache cache);
VkPipeline scene_pipeline(struct scene *scene, const struct workload *workload, VkPipelineCreateFlags2 flags);
/* Begins the gpu's command buffer with everything bound, and inside a render pass if the workload draws. */
void scene_begin(struct scene *scene, const struct workload *workload, VkPipeline pipeline);
void scene_issue(struct scene *scene, const struct workload *workload);
void scene_end(struct scene *scene, const struct workload *workload);
const uint32_t *scene_result(struct scene *scene, const struct workload *workload, size_t *word_count);

/* The peers without heaps (bound_descriptors.c). */
void bound_descriptors_create(struct scene *scene, const VkSamplerCreateInfo *sampler_info);
void bound_descriptors_bind(struct scene *scene, VkPipelineBindPoint bind_point);
size_t descriptor_buffers_size(const struct scene *scene, VkDescriptorType type);

#endif
