/* A layer for tests, which sits next to the driver. It makes the driver look weaker or more exotic than it is, records
 * what heapshim sends down, and makes creations fail. A test that links to it shares `probe` with it.
 *
 * vkCreateInstance reads words from HEAPSHIM_PROBE:
 *   gpu=FILE    says what a described GPU says (see tests/gpus), whether or not the driver can do it
 *   within=FILE keeps to what both the driver and the described GPU have
 *   NAME=N      sets any integer property, for example maxPushConstantsSize=128 or apiVersion=1.3
 *   -NAME       hides a feature or an extension, and vkCreateDevice refuses it
 *   +NAME       pretends to have a feature or an extension */
#ifndef PROBE_H
#define PROBE_H

#include <stdatomic.h>
#include <stdbool.h>

#include <vulkan/vulkan_core.h>

#define PROBE_LAYER_NAME "VK_LAYER_HEAPSHIM_probe"
#define PROBE_MAX_ACCESSES 64
#define PROBE_MAX_CODE_WORDS 65536
#define PROBE_UNIFORM_MARK 0x51f0a400u
#define PROBE_COMBINED_MARK 0x5c0b1000u

struct probe_access {
    VkAccessFlags2 source, destination;
};

struct probe {
    /* While `recording` is set, one thread alone may call Vulkan. */
    bool recording;
    struct probe_access accesses[PROBE_MAX_ACCESSES]; /* of barriers, events and subpass dependencies */
    uint32_t access_count;
    uint32_t code[PROBE_MAX_CODE_WORDS]; /* of the latest shader module, shader object or compute pipeline */
    size_t code_size;
    uint32_t push_constant_end;               /* the highest so far */
    uint32_t descriptor_buffer_count;         /* the most that were bound at once */
    uint64_t first_set;                       /* the latest set 0: its handle, or its offset in a descriptor buffer */
    VkIndirectCommandsLayoutTokenNV nv_token; /* the first of the latest layout */
    VkPipelineLayout nv_ray_tracing_layout;
    VkBufferUsageFlags2 buffer_usage; /* of the latest buffer */
    uint32_t indirect_layer_count;    /* of the first region of the latest indirect copy to an image */

    bool refuses_queried_set_layouts; /* in vkGetDescriptorSetLayoutSupport */
    bool omits_variable_bindings;     /* from the size of the latest layout, as AMD's own driver does */
    bool marks_uniform_descriptors;   /* in their last word, so that they differ from storage descriptors */
    /* Word i of a combined image sampler's descriptor becomes PROBE_COMBINED_MARK + i, and these two are noted. */
    bool numbers_combined_descriptors;
    size_t combined_descriptor_size;
    const void *first_mapping;

    bool next_queue_wait_reports_loss;

    /* Each call that can run out of device memory counts this down, and the one that reaches 0 fails. */
    atomic_uint calls_until_failure;

    atomic_llong live_objects; /* buffers, views, samplers, layouts, pools, modules and allocations */
    atomic_llong live_memory_bytes;
};

extern __attribute__((visibility("default"))) struct probe probe;

#endif
