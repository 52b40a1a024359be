/* A Vulkan instance with heapshim in it, and what that says about each GPU. */
#ifndef TOOLS_INSTANCE_H
#define TOOLS_INSTANCE_H

#include "system.h"

#define ARRAY_LENGTH(array) (sizeof(array) / sizeof((array)[0]))
#define MAX_GPUS 16
#define TEXT_SIZE 600

struct instance {
    PFN_vkGetInstanceProcAddr get_function;
    bool is_built_in;
    VkInstance handle;
    VkPhysicalDevice gpus[MAX_GPUS];
    uint32_t gpu_count;
};

#define INSTANCE_FUNCTION(instance, name) ((PFN_##name)(instance)->get_function((instance)->handle, #name))

/* Shows the loader a layer that lies beside this program, or in its installation. Call it once. */
void instance_find_own_layer(void);

/* Returns null, or why there is no instance with a GPU. The built-in heapshim stands in for a missing layer. */
const char *instance_open(struct instance *instance, bool may_use_built_in);
void instance_close(const struct instance *instance);

enum gpu_fact {
    GPU_NAME,
    GPU_DRIVER, /* empty before Vulkan 1.2 */
    GPU_VULKAN,
    GPU_IDS,
    GPU_LAYER,   /* empty if that was not loaded */
    GPU_VERDICT, /* the layer's own words, from its tool properties */
    GPU_FACT_COUNT,
};

struct gpu {
    char facts[GPU_FACT_COUNT][TEXT_SIZE];
};

void gpu_describe(struct gpu *gpu, const struct instance *instance, uint32_t index);
/* Only a device shows whether the driver accepts direct mode, so this creates one and asks the layer again. */
void gpu_confirm_verdict(struct gpu *gpu, const struct instance *instance, uint32_t index);
bool gpu_is_native(const struct gpu *gpu);
bool gpu_has_heaps(const struct gpu *gpu);

#endif
