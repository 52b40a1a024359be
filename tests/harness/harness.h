/* The Vulkan boilerplate of the driver tests. Helpers fail the case on any error, and what they create belongs to the
 * gpu (see gpu.h). docs/testing.md has an example. */
#ifndef HARNESS_H
#define HARNESS_H

#include "gpu.h"

/* ---- Buffers (resources.c): mapped, coherent, zeroed, and with an address ---- */

struct buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceAddress address;
    VkDeviceSize size;
    union {
        uint8_t *bytes;
        uint32_t *words;
        uint64_t *addresses;
        float *floats;
    };
};

/* Usable as a uniform, storage, texel, vertex, index, indirect and transfer buffer. */
struct buffer *buffer_create(struct gpu *gpu, VkDeviceSize size);
struct buffer *buffer_create_for(struct gpu *gpu, VkDeviceSize size, VkBufferUsageFlags2 usage);
/* Word i holds first + i. */
struct buffer *buffer_counting(struct gpu *gpu, uint32_t first, uint32_t word_count);
VkDeviceMemory memory_allocate(struct gpu *gpu, VkMemoryRequirements requirements, VkMemoryPropertyFlags properties);

/* ---- Images (resources.c): always in VK_IMAGE_LAYOUT_GENERAL ---- */

struct image {
    VkImage handle;
    VkImageCreateInfo info;
    VkImageViewCreateInfo view; /* of the whole image */
};

/* A 2D image of one level, for sampling and transfers, to be adjusted and given to image_create_from. */
VkImageCreateInfo image_info(VkFormat format, uint32_t width, uint32_t height);
VkImageViewCreateInfo image_view_info(VkImage image, const VkImageCreateInfo *info);
struct image *image_create_from(struct gpu *gpu, const VkImageCreateInfo *info);
/* R8G8B8A8_UNORM, usable as a sampled or storage image and as an attachment. `texels` may be null. */
struct image *image_create(struct gpu *gpu, uint32_t width, uint32_t height, const uint32_t *texels);
struct image *image_solid(struct gpu *gpu, uint32_t colour);                 /* one texel */
void image_enter_general_layout(struct gpu *gpu, const struct image *image); /* for one made elsewhere */
void image_upload(struct gpu *gpu, const struct image *image, const VkBufferImageCopy *region, const void *data,
                  size_t size);
/* The texels of level 0, layer 0, for a format of four bytes. */
const uint32_t *image_read(struct gpu *gpu, const struct image *image);
VkImageView image_view_create(struct gpu *gpu, const struct image *image);
/* Nearest filtering. */
VkSamplerCreateInfo sampler_info(VkSamplerAddressMode address_mode);

/* ---- Heaps and descriptors (heap.c). Offsets are in bytes. ---- */

enum heap_kind {
    HEAP_RESOURCES,
    HEAP_SAMPLERS,
};

struct heap {
    enum heap_kind kind;
    struct buffer *buffer;
    uint8_t *bytes;
    VkBindHeapInfoEXT bind_info; /* the reserved range follows the `size` bytes that were asked for */
};

struct heap *heap_create(struct gpu *gpu, enum heap_kind kind, VkDeviceSize size);

/* Each writes a descriptor at `where`, such as gpu->resources->bytes + offset. The try_ forms return the result. */
VkResult try_write_resource(struct gpu *gpu, void *where, VkDescriptorType type, VkResourceDescriptorDataEXT data);
VkResult try_write_image(struct gpu *gpu, void *where, VkDescriptorType type, const VkImageViewCreateInfo *view);
VkResult try_write_texels(struct gpu *gpu, void *where, VkDescriptorType type, VkFormat format, VkDeviceAddress address,
                          VkDeviceSize size);
VkResult try_write_sampler(struct gpu *gpu, void *where, VkSamplerCreateInfo info);
#define write_image(...) CHECK_VK(try_write_image(__VA_ARGS__))
#define write_texels(...) CHECK_VK(try_write_texels(__VA_ARGS__))
#define write_sampler(...) CHECK_VK(try_write_sampler(__VA_ARGS__))
void write_range(struct gpu *gpu, void *where, VkDescriptorType type, VkDeviceAddress address, VkDeviceSize size);
void write_buffer(struct gpu *gpu, void *where, VkDescriptorType type, const struct buffer *buffer);
void write_null(struct gpu *gpu, void *where, VkDescriptorType type);

/* Places in the default heaps, in steps of slot_size and sampler_size. */
uint8_t *resource_slot(struct gpu *gpu, uint32_t index);
uint8_t *sampler_slot(struct gpu *gpu, uint32_t index);

#define STORAGE_BUFFER VK_DESCRIPTOR_TYPE_STORAGE_BUFFER
#define UNIFORM_BUFFER VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER
#define STORAGE_TEXELS VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
#define UNIFORM_TEXELS VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
#define STORAGE_IMAGE VK_DESCRIPTOR_TYPE_STORAGE_IMAGE
#define SAMPLED_IMAGE VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE

/* ---- Shaders and pipelines (pipeline.c) ---- */

/* A mapping of one binding of set 0: MAP(1, HEAP_WITH_PUSH_INDEX, .pushIndex = {.heapIndexStride = 64}). */
#define MAP(binding, SOURCE, ...) MAP_RANGE(0, binding, 1, VK_SPIRV_RESOURCE_TYPE_ALL_EXT, SOURCE, __VA_ARGS__)
#define MAP_RANGE(set, first, count, mask, SOURCE, ...)                                                       \
    ((VkDescriptorSetAndBindingMappingEXT){.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT, \
                                           .descriptorSet = (set),                                            \
                                           .firstBinding = (first),                                           \
                                           .bindingCount = (count),                                           \
                                           .resourceMask = (mask),                                            \
                                           .source = VK_DESCRIPTOR_MAPPING_SOURCE_##SOURCE##_EXT,             \
                                           .sourceData = {__VA_ARGS__}})

struct shader {
    /* Either the name given by heapshim_add_shaders, without ".spv", or words. */
    const char *name;
    const uint32_t *words;
    size_t word_count;
    VkShaderStageFlagBits stage; /* by default from the name's ending, or else compute */
    const char *entry_point;     /* "main" by default */
    bool as_module;              /* a VkShaderModule rather than inline code */
    const VkDescriptorSetAndBindingMappingEXT *mappings;
    uint32_t mapping_count;
    /* Appends mappings of set 0 that put binding N at resource_slot(N), and its sampler at sampler_slot(N). */
    bool map_slots;
    const VkSpecializationInfo *specialization;
    const void *next;
};

/* In a struct shader: {"a.comp", MAPPINGS(MAP(...), MAP(...))}. */
#define MAPPINGS(...)                                                       \
    .mappings = (const VkDescriptorSetAndBindingMappingEXT[]){__VA_ARGS__}, \
    .mapping_count = COUNT_OF(((const VkDescriptorSetAndBindingMappingEXT[]){__VA_ARGS__}))
#define SHADER(...) (&(struct shader){.name = __VA_ARGS__})

const uint32_t *shader_load(struct gpu *gpu, const char *name, size_t *word_count);
/* Everything that the results point to is a copy, owned by the gpu, except specialization data and `next`. */
VkPipelineShaderStageCreateInfo shader_stage(struct gpu *gpu, const struct shader *shader);
VkShaderCreateInfoEXT shader_object_info(struct gpu *gpu, const struct shader *shader);
VkShaderEXT shader_object_create(struct gpu *gpu, VkShaderCreateInfoEXT info);
/* Chains the heap flag and `flags` before `next`. */
const void *pipeline_flags(struct gpu *gpu, VkPipelineCreateFlags2 flags, const void *next);

VkComputePipelineCreateInfo compute_info(struct gpu *gpu, const struct shader *shader);
VkPipeline compute_create_from(struct gpu *gpu, const VkComputePipelineCreateInfo *info, VkPipelineCache cache);
VkPipeline compute_create(struct gpu *gpu, const struct shader *shader);

struct graphics {
    const struct shader *shaders[5];
    VkRenderPass render_pass; /* by default, dynamic rendering to one R8G8B8A8_UNORM attachment */
    uint32_t subpass;
    VkPipelineCreateFlags2 flags;
    VkDynamicState dynamic_state; /* one more, beside the viewport and the scissor */
    const void *next;
};

/* Triangle lists, or patches of three, with no vertex input, depth or blending. */
VkGraphicsPipelineCreateInfo graphics_info(struct gpu *gpu, const struct graphics *graphics);
VkPipeline graphics_create_from(struct gpu *gpu, const VkGraphicsPipelineCreateInfo *info, VkPipelineCache cache);
VkPipeline graphics_create(struct gpu *gpu, const struct graphics *graphics);

/* ---- Ordinary descriptor sets (descriptor_set.c) ---- */

struct set_binding {
    VkDescriptorType type; /* a uniform or storage buffer */
    const struct buffer *buffer;
    VkDeviceSize offset, range; /* a range of 0 is the rest of the buffer */
    uint32_t count;             /* above 1: an array, whose elements are consecutive ranges */
};

struct set_layout {
    VkDescriptorSetLayout set_layout;
    VkPipelineLayout layout; /* set 0 for compute, and 128 bytes of push constants for all stages */
};

/* Element i describes binding i. */
struct set_layout set_layout_create(struct gpu *gpu, const struct set_binding *bindings, uint32_t count,
                                    VkDescriptorSetLayoutCreateFlags flags);
VkDescriptorSet set_create(struct gpu *gpu, struct set_layout layout, const struct set_binding *bindings,
                           uint32_t count);
VkPipeline compute_create_with_layout(struct gpu *gpu, const struct shader *shader, VkPipelineLayout layout,
                                      VkPipelineCreateFlags flags);
/* All of the above, then one workgroup, to its end. */
void gpu_run_with_set(struct gpu *gpu, const struct shader *shader, const struct set_binding *bindings, uint32_t count,
                      const void *push_constants, uint32_t push_size);

/* ---- Acceleration structures (acceleration_structure.c) ---- */

#define NEEDS_STRUCTURES "VK_KHR_deferred_host_operations VK_KHR_acceleration_structure accelerationStructure"

/* Returns the address of a top level with one instance, whose custom index is `number`, of the triangle (0, 0, 0),
 * (1, 0, 0), (0, 1, 0). Uses gpu->cmd. */
VkDeviceAddress world_build(struct gpu *gpu, uint32_t number);

/* ---- Commands (commands.c) ---- */

VkCommandPool command_pool_create(struct gpu *gpu);
VkCommandBuffer cmd_allocate(struct gpu *gpu, VkCommandPool pool, VkCommandBufferLevel level);
void cmd_begin(struct gpu *gpu, VkCommandBuffer cmd);
/* Makes all writes visible to the host, ends the buffer, submits it and waits. */
void cmd_finish(struct gpu *gpu, VkCommandBuffer cmd);
void cmd_submit(struct gpu *gpu, VkCommandBuffer cmd);
void cmd_barrier(struct gpu *gpu, VkCommandBuffer cmd); /* everything before, against everything after */
void cmd_bind_heap(struct gpu *gpu, VkCommandBuffer cmd, const struct heap *heap);
void cmd_push(struct gpu *gpu, VkCommandBuffer cmd, uint32_t offset, const void *data, size_t size);
void cmd_push_address(struct gpu *gpu, VkCommandBuffer cmd, uint32_t offset, VkDeviceAddress address);
#define cmd_push_words(gpu, cmd, offset, ...) \
    cmd_push(gpu, cmd, offset, (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}))
void cmd_dispatch(struct gpu *gpu, VkCommandBuffer cmd, VkPipeline pipeline); /* binds; one workgroup */
void cmd_bind_compute_shader(struct gpu *gpu, VkCommandBuffer cmd, VkShaderEXT shader);
void cmd_begin_rendering(struct gpu *gpu, VkCommandBuffer cmd, const struct image *target, VkRenderingFlags flags);
/* Sets the viewport and the scissor to one pixel of the top row. */
void cmd_select_pixel(struct gpu *gpu, VkCommandBuffer cmd, uint32_t x);
void cmd_draw_pixel(struct gpu *gpu, VkCommandBuffer cmd, VkPipeline pipeline, uint32_t x); /* binds; one triangle */

/* Begins gpu->cmd, and binds the default heaps if there are any. */
VkCommandBuffer gpu_begin(struct gpu *gpu);
void gpu_finish(struct gpu *gpu);
/* Runs one workgroup to its end, with the default heaps and this push data. */
void gpu_run(struct gpu *gpu, VkPipeline pipeline, const void *push_data, size_t push_size);

#endif
