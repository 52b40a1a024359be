/* An instance and a device with descriptor heaps, and the objects that die with them. */
#ifndef HARNESS_GPU_H
#define HARNESS_GPU_H

#include "check.h"
#include "vulkan_commands.h"

#define LAYER_NAME "VK_LAYER_HEAPSHIM_descriptor_heap"

struct gpu_options {
    /* Device extensions and features by name, such as "VK_EXT_robustness2 nullDescriptor shaderInt64". The case is
     * skipped if one is missing, unless its name ends in "?". Heaps, untyped pointers, bufferDeviceAddress,
     * synchronization2, dynamicRendering and maintenance5 are on by default. Without dynamic rendering, extendedFlags
     * stands in for the last two. */
    const char *needs;
    bool no_heaps;                   /* leaves VK_EXT_descriptor_heap off */
    bool no_untyped_pointers;        /* leaves VK_KHR_shader_untyped_pointers off */
    bool no_wide_flags;              /* leaves maintenance5 and its companions off */
    uint32_t api_version;            /* 1.4 or the driver's. Below it, the defaults come from extensions. */
    const char *instance_extensions; /* by name too */
    const char *layer;               /* an explicit layer; it sits beneath the validation layer */
    const char *engine;
    const void *instance_next;
    const VkAllocationCallbacks *allocator; /* for the instance and the device */
};

struct gpu {
    struct vulkan_commands vk; /* gpu->vk.CmdDraw(...): from vkGetDeviceProcAddr, so without the loader's trampolines */
    struct gpu_options options;
    VkInstance instance;
    VkPhysicalDevice physical_device;
    VkDevice device;
    uint32_t queue_family; /* the first in device_info: 0 by default */
    VkQueue queue;
    VkCommandPool command_pool;
    VkCommandBuffer cmd; /* see gpu_begin */

    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceMemoryProperties memory_properties;
    VkPhysicalDeviceDescriptorHeapPropertiesEXT heap_properties;
    uint32_t sampler_size, image_size, buffer_size;
    uint32_t slot_size; /* the larger of image_size and buffer_size */

    struct heap *resources, *samplers; /* DEFAULT_HEAP_SIZE bytes each */

    VkDeviceCreateInfo device_info;
    VkDebugUtilsMessengerEXT messenger;
    struct message_log *log;
    struct cleanup *cleanups;
    const char *enabled; /* the names of all that is on, with a space before and after each */
};

#define DEFAULT_HEAP_SIZE 65536u

/* gpu_open(.needs = "shaderInt64"), or gpu_open(0) for the defaults. */
#define gpu_open(...) gpu_open_with(&(struct gpu_options){__VA_ARGS__})
struct gpu *gpu_open_with(const struct gpu_options *options);
/* Destroys everything, and fails the case if the validation layer has reported an error. */
void gpu_close(struct gpu *gpu);

/* The steps of gpu_open, for cases that look between them. */
struct gpu *gpu_open_instance(const struct gpu_options *options);
void gpu_choose_features(struct gpu *gpu); /* fills in device_info */
void gpu_create_device(struct gpu *gpu);

bool gpu_has(const struct gpu *gpu, const char *extension_or_feature); /* whether it was enabled */
uint32_t gpu_count_extension(struct gpu *gpu, const char *name);       /* how often the device lists it */
/* Each fills in one structure, whose sType is set. */
void gpu_query_features(struct gpu *gpu, void *features);
void gpu_query_properties(struct gpu *gpu, void *properties);

/* ---- The layer ---- */

/* The layer's description of itself as a tool, which names its modes; empty if it is not listed. */
const char *layer_description(struct gpu *gpu);
bool layer_has_direct_resources(struct gpu *gpu);
bool layer_has_direct_samplers(struct gpu *gpu);
bool layer_has_sets(struct gpu *gpu); /* the backend on descriptor sets */
bool address_is_in_layer(const void *address);
/* Fails if the device is not emulated in the mode that was asked for. gpu_create_device calls it. */
void layer_check_configuration(struct gpu *gpu);

/* ---- Lifetimes. These calls, and all helpers that create something, are for one thread at a time. ---- */

/* Zeroed memory that lasts until gpu_close or gpu_release. */
void *gpu_allocate(struct gpu *gpu, size_t size);
void *gpu_copy(struct gpu *gpu, const void *data, size_t size);
/* Destroys the object at gpu_close or gpu_release: GPU_OWN(gpu, Pipeline, pipeline). */
#define GPU_OWN(gpu, Type, handle) gpu_own(gpu, (PFN_vkVoidFunction)(gpu)->vk.Destroy##Type, handle)
void gpu_own(struct gpu *gpu, PFN_vkVoidFunction destroy, void *handle);
/* gpu_release destroys all that was made since gpu_mark. */
struct cleanup *gpu_mark(struct gpu *gpu);
void gpu_release(struct gpu *gpu, struct cleanup *mark);

/* ---- Messages of VK_EXT_debug_utils ---- */

void gpu_listen(struct gpu *gpu, VkDebugUtilsMessengerCreateInfoEXT *info);
/* Whether a message of heapshim's has contained the text. */
bool gpu_logged(struct gpu *gpu, const char *text);
/* How many of its warnings have. */
uint32_t gpu_count_warnings(struct gpu *gpu, const char *text);
/* Returns the number of validation errors so far, and forgives them. */
uint32_t gpu_take_validation_errors(struct gpu *gpu);
/* Keeps later errors off the terminal, for a case that provokes them. They are still counted. */
void gpu_expect_validation_errors(struct gpu *gpu);
/* For a mistake of the validation layer itself. */
void gpu_ignore_validation_error(struct gpu *gpu, const char *id);

#endif
