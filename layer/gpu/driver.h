/* What the driver offers, and whether that is enough. */
#ifndef LAYER_DRIVER_H
#define LAYER_DRIVER_H

#include "gpu/driver_features.h"
#include "gpu/known_values.h"

/* The specification's least number of descriptors in a resource heap: 2^20 - 2^15. */
#define MIN_RESOURCE_HEAP_DESCRIPTORS 1015808u

/* And of samplers, which it also asks of every device. */
#define MIN_HEAP_SAMPLERS 4000u

/* The largest descriptor that VK_EXT_descriptor_buffer allows. */
#define DRIVER_MAX_DESCRIPTOR_SIZE 256u

#define FEATURES_REQUIRED                                                                                            \
    (FEATURE(bufferDeviceAddress) | FEATURE(scalarBlockLayout) | FEATURE(runtimeDescriptorArray) |                   \
     FEATURE(shaderSampledImageArrayDynamicIndexing) | FEATURE(shaderStorageImageArrayDynamicIndexing) |             \
     FEATURE(shaderUniformTexelBufferArrayDynamicIndexing) | FEATURE(shaderStorageTexelBufferArrayDynamicIndexing) | \
     FEATURE(shaderSampledImageArrayNonUniformIndexing) | FEATURE(shaderStorageImageArrayNonUniformIndexing) |       \
     FEATURE(shaderUniformTexelBufferArrayNonUniformIndexing) |                                                      \
     FEATURE(shaderStorageTexelBufferArrayNonUniformIndexing))

/* Some drivers cannot have these together with robust buffer access. */
#define FEATURES_FOR_LATE_TEXEL_BUFFERS                            \
    (FEATURE(descriptorBindingUniformTexelBufferUpdateAfterBind) | \
     FEATURE(descriptorBindingStorageTexelBufferUpdateAfterBind))

#define FEATURES_FOR_SETS                                                                                            \
    (FEATURE(descriptorBindingPartiallyBound) | FEATURE(descriptorBindingUpdateUnusedWhilePending) |                 \
     FEATURE(descriptorBindingSampledImageUpdateAfterBind) | FEATURE(descriptorBindingStorageImageUpdateAfterBind) | \
     FEATURES_FOR_LATE_TEXEL_BUFFERS)

enum backend_kind {
    BACKEND_BUFFERS,
    BACKEND_SETS,
};

struct driver {
    uint32_t api_version; /* the lower of the application's and the driver's */
    const char *engine;   /* the application's */
    uint64_t extensions;
    bool lists_addresses;      /* as an extension, and not only as part of Vulkan 1.2 */
    bool lists_heaps_in_order; /* where the driver itself would put them: see QUIRK_REPORTS_HIDDEN_HEAPS */
    uint64_t features;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceDescriptorBufferPropertiesEXT descriptor_buffer;
    VkPhysicalDeviceDescriptorIndexingProperties indexing;
    struct known_values known_values;
    VkDriverId id;
    uint32_t max_custom_border_colors;
    uint32_t uniform_check_alignment; /* robustUniformBufferAccessSizeAlignment, or 0 */
    bool has_quads;                   /* quad operations, in fragment and compute shaders */
    VkShaderStageFlags generated_command_stages;
};

VkResult driver_query(struct driver *driver, struct instance *instance, VkPhysicalDevice handle);

/* The extensions that heaps depend on, where the driver lacks them and the layer could provide them. */
uint64_t driver_find_extensions_to_provide(const struct driver *driver);

/* Whether the application's Vulkan 1.1 keeps it from features that the driver lists no extension for. */
bool driver_needs_vulkan_1_2(const struct driver *driver);

/* Names the first thing that the backend needs and the driver lacks. Null if there is none. */
const char *driver_find_lack(const struct driver *driver, enum backend_kind backend);

/* Lists what keeps descriptor sets from serving, as far as there is room. They need less than descriptor buffers. */
void driver_describe_lacks(const struct driver *driver, char *text, size_t capacity);

/* `robust` stands for the robustBufferAccess feature. Returns 0 for types that the layer never asks the driver for. */
uint32_t driver_get_descriptor_size(const struct driver *driver, VkDescriptorType type, bool robust);

/* How many descriptors of a type one stage may see. Texel buffers count as images. */
uint32_t driver_get_descriptor_limit(const struct driver *driver, VkDescriptorType type);

/* The same, with update-after-bind sets. */
uint32_t driver_get_late_descriptor_limit(const struct driver *driver, VkDescriptorType type);

#endif
