#include "device.h"

#include <stdlib.h>
#include <string.h>

#define BIT(number) (1u << (number))

/* Each is enabled where the driver lists it, even if its version of Vulkan includes it. */
/* clang-format off */
#define EXTENSIONS(X)                                                                                             \
    X(KHR_portability_subset) X(KHR_buffer_device_address) X(KHR_shader_float_controls) X(KHR_spirv_1_4)          \
    X(EXT_descriptor_indexing) X(KHR_create_renderpass2) X(KHR_depth_stencil_resolve) X(KHR_dynamic_rendering)    \
    X(KHR_maintenance5) X(KHR_shader_untyped_pointers) X(EXT_descriptor_heap) X(KHR_dynamic_rendering_local_read) \
    X(EXT_robustness2) X(KHR_deferred_host_operations) X(KHR_acceleration_structure) X(KHR_ray_query)             \
    X(KHR_ray_tracing_pipeline)
/* clang-format on */

#define EXTENSION_NUMBER(name) name,
#define EXTENSION_NAME(name) "VK_" #name,
enum extension {
    EXTENSIONS(EXTENSION_NUMBER) EXTENSION_COUNT
};
static const char *const extension_names[] = {EXTENSIONS(EXTENSION_NAME)};

#define HEAP_EXTENSIONS (BIT(EXT_descriptor_heap) | BIT(KHR_shader_untyped_pointers))
#define RAY_EXTENSIONS (BIT(KHR_acceleration_structure) | BIT(KHR_ray_query) | BIT(KHR_ray_tracing_pipeline))

struct features {
    VkPhysicalDeviceFeatures2 core;
    VkPhysicalDeviceVariablePointersFeatures pointers;
    VkPhysicalDeviceBufferDeviceAddressFeatures addresses;
    VkPhysicalDeviceDescriptorIndexingFeatures indexing;
    VkPhysicalDeviceDynamicRenderingFeatures rendering;
    VkPhysicalDeviceMaintenance5Features maintenance5;
    VkPhysicalDeviceShaderUntypedPointersFeaturesKHR untyped;
    VkPhysicalDeviceDescriptorHeapFeaturesEXT heaps;
    VkPhysicalDeviceDynamicRenderingLocalReadFeatures local_read;
    VkPhysicalDeviceRobustness2FeaturesEXT robustness;
    VkPhysicalDeviceAccelerationStructureFeaturesKHR structures;
    VkPhysicalDeviceRayQueryFeaturesKHR ray_query;
    VkPhysicalDeviceRayTracingPipelineFeaturesKHR ray_pipeline;
};

#define NEED(ability, feature)                                \
    {                                                         \
        ABILITY_##ability, offsetof(struct features, feature) \
    }
static const struct {
    enum ability ability;
    size_t offset;
} needs[] = {
    NEED(BASICS, core.features.shaderSampledImageArrayDynamicIndexing),
    NEED(BASICS, indexing.shaderSampledImageArrayNonUniformIndexing),
    NEED(BASICS, indexing.runtimeDescriptorArray),
    NEED(BASICS, addresses.bufferDeviceAddress),
    NEED(BASICS, untyped.shaderUntypedPointers),
    NEED(BASICS, heaps.descriptorHeap),
    NEED(INT64, core.features.shaderInt64),
    NEED(VARIABLE_POINTERS, pointers.variablePointersStorageBuffer),
    NEED(LOCAL_READ, rendering.dynamicRendering),
    NEED(LOCAL_READ, local_read.dynamicRenderingLocalRead),
    NEED(RAY_QUERY, structures.accelerationStructure),
    NEED(RAY_QUERY, ray_query.rayQuery),
    NEED(RAY_PIPELINE, ray_pipeline.rayTracingPipeline),
    NEED(ROBUSTNESS, core.features.robustBufferAccess),
    NEED(ROBUSTNESS2, core.features.robustBufferAccess),
    NEED(ROBUSTNESS2, robustness.robustBufferAccess2),
    NEED(NULL_DESCRIPTOR, robustness.nullDescriptor),
};

const char *ability_get_name(enum ability ability)
{
    static const char *const names[ABILITY_COUNT] = {
        [ABILITY_BASICS] = "heaps, SPIR-V 1.4, and a queue for both graphics and compute",
        [ABILITY_INT64] = "shaderInt64",
        [ABILITY_VARIABLE_POINTERS] = "variablePointersStorageBuffer",
        [ABILITY_LOCAL_READ] = "dynamicRenderingLocalRead",
        [ABILITY_COHERENCE] = "coherence between workgroups, which Metal does not promise",
        [ABILITY_RAY_QUERY] = "rayQuery",
        [ABILITY_RAY_PIPELINE] = "rayTracingPipeline",
        [ABILITY_ROBUSTNESS] = "robustBufferAccess",
        [ABILITY_ROBUSTNESS2] = "robustBufferAccess2",
        [ABILITY_NULL_DESCRIPTOR] = "nullDescriptor",
    };
    return names[ability];
}

static void chain_add(void *head, void *structure, VkStructureType type, bool wanted)
{
    VkBaseOutStructure *first = head, *added = structure;
    if (!wanted)
        return;
    *added = (VkBaseOutStructure){type, first->pNext};
    first->pNext = added;
}

static void features_link(struct features *features, uint32_t extensions, uint32_t version)
{
#define LINK(member, type, wanted) \
    chain_add(&features->core, &features->member, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type, wanted)
    features->core.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2;
    bool has_1_2 = version >= VK_API_VERSION_1_2;
    LINK(pointers, VARIABLE_POINTERS_FEATURES, true);
    LINK(addresses, BUFFER_DEVICE_ADDRESS_FEATURES, has_1_2 || (extensions & BIT(KHR_buffer_device_address)));
    LINK(indexing, DESCRIPTOR_INDEXING_FEATURES, has_1_2 || (extensions & BIT(EXT_descriptor_indexing)));
    LINK(rendering, DYNAMIC_RENDERING_FEATURES, extensions & BIT(KHR_dynamic_rendering));
    LINK(maintenance5, MAINTENANCE_5_FEATURES, extensions & BIT(KHR_maintenance5));
    LINK(untyped, SHADER_UNTYPED_POINTERS_FEATURES_KHR, extensions & BIT(KHR_shader_untyped_pointers));
    LINK(heaps, DESCRIPTOR_HEAP_FEATURES_EXT, extensions & BIT(EXT_descriptor_heap));
    LINK(local_read, DYNAMIC_RENDERING_LOCAL_READ_FEATURES, extensions & BIT(KHR_dynamic_rendering_local_read));
    LINK(robustness, ROBUSTNESS_2_FEATURES_EXT, extensions & BIT(EXT_robustness2));
    LINK(structures, ACCELERATION_STRUCTURE_FEATURES_KHR, extensions & BIT(KHR_acceleration_structure));
    LINK(ray_query, RAY_QUERY_FEATURES_KHR, extensions & BIT(KHR_ray_query));
    LINK(ray_pipeline, RAY_TRACING_PIPELINE_FEATURES_KHR, extensions & BIT(KHR_ray_tracing_pipeline));
}

static void device_find_extensions(struct device *device)
{
    static VkExtensionProperties listed[1024];
    uint32_t count = ARRAY_LENGTH(listed);
    if (INSTANCE_FUNCTION(device->instance, vkEnumerateDeviceExtensionProperties)(device->physical, NULL, &count,
                                                                                  listed) < VK_SUCCESS)
        return;
    for (uint32_t known = 0; known < EXTENSION_COUNT; known++) {
        for (uint32_t i = 0; i < count; i++)
            device->offered_extensions |= strcmp(listed[i].extensionName, extension_names[known]) == 0 ? BIT(known) : 0;
    }
}

static bool device_find_queue_family(struct device *device)
{
    const VkQueueFlags both = VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT;
    VkQueueFamilyProperties families[32];
    uint32_t count = ARRAY_LENGTH(families);
    INSTANCE_FUNCTION(device->instance, vkGetPhysicalDeviceQueueFamilyProperties)(device->physical, &count, families);
    while (device->queue_family < count && (families[device->queue_family].queueFlags & both) != both)
        device->queue_family++;
    return device->queue_family < count;
}

void device_examine(struct device *device, const struct instance *instance, VkPhysicalDevice physical)
{
    *device = (struct device){.instance = instance, .physical = physical, .abilities = BIT(ABILITY_COUNT) - 1};
    device_find_extensions(device);
    uint32_t extensions = device->offered_extensions;

    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2};
    chain_add(&properties, &device->heap_properties, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT,
              extensions & BIT(EXT_descriptor_heap));
    chain_add(&properties, &device->ray_properties,
              VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_RAY_TRACING_PIPELINE_PROPERTIES_KHR,
              extensions & BIT(KHR_ray_tracing_pipeline));
    INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceProperties2)(physical, &properties);
    INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceMemoryProperties)(physical, &device->memory);
    device->properties = properties.properties;

    struct features features = {0};
    features_link(&features, extensions, device->properties.apiVersion);
    INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceFeatures2)(physical, &features.core);
    for (size_t i = 0; i < ARRAY_LENGTH(needs); i++) {
        if (!*(VkBool32 *)((char *)&features + needs[i].offset))
            device->abilities &= ~BIT(needs[i].ability);
    }
    if (extensions & BIT(KHR_portability_subset))
        device->abilities &= ~BIT(ABILITY_COHERENCE);
    bool has_spirv = device->properties.apiVersion >= VK_API_VERSION_1_2 || (extensions & BIT(KHR_spirv_1_4));
    if (!device_find_queue_family(device) || !has_spirv)
        device->abilities &= ~BIT(ABILITY_BASICS);
}

static void device_load_commands(struct device *device)
{
    PFN_vkGetDeviceProcAddr find = INSTANCE_FUNCTION(device->instance, vkGetDeviceProcAddr);
#define LOAD_COMMAND(name) device->vk.name = (PFN_vk##name)find(device->handle, "vk" #name);
    DEVICE_COMMANDS(LOAD_COMMAND)
    if (device->properties.apiVersion < VK_API_VERSION_1_2)
        device->vk.GetBufferDeviceAddress =
            (PFN_vkGetBufferDeviceAddress)find(device->handle, "vkGetBufferDeviceAddressKHR");
}

static void device_open(struct device *device, uint32_t abilities, uint32_t extensions)
{
    if (!(abilities & (BIT(ABILITY_RAY_QUERY) | BIT(ABILITY_RAY_PIPELINE))))
        extensions &= ~RAY_EXTENSIONS;
    struct features features = {.maintenance5.maintenance5 = VK_TRUE};
    features_link(&features, extensions, device->properties.apiVersion);
    for (size_t i = 0; i < ARRAY_LENGTH(needs); i++)
        *(VkBool32 *)((char *)&features + needs[i].offset) |= abilities >> needs[i].ability & 1;

    const char *names[EXTENSION_COUNT];
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
                                           .queueFamilyIndex = device->queue_family, .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &features.core, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue, .ppEnabledExtensionNames = names};
    for (uint32_t i = 0; i < EXTENSION_COUNT; i++) {
        if (extensions & BIT(i))
            names[info.enabledExtensionCount++] = extension_names[i];
    }
    worker_require(INSTANCE_FUNCTION(device->instance, vkCreateDevice)(device->physical, &info, NULL, &device->handle),
                   "CreateDevice");
    device_load_commands(device);
    device->vk.GetDeviceQueue(device->handle, device->queue_family, 0, &device->queue);
    device->enabled_abilities = abilities;
    device->has_heaps = extensions & BIT(EXT_descriptor_heap);
}

void device_open_for(struct device *device, enum ability ability)
{
    uint32_t wanted = BIT(ABILITY_ROBUSTNESS) - 1;
    if (ability == ABILITY_ROBUSTNESS)
        wanted = BIT(ABILITY_BASICS) | BIT(ABILITY_ROBUSTNESS);
    else if (ability > ABILITY_ROBUSTNESS)
        wanted = BIT(ABILITY_BASICS) | BIT(ABILITY_ROBUSTNESS2) | BIT(ABILITY_NULL_DESCRIPTOR);
    wanted &= device->abilities;
    if (device->handle && device->enabled_abilities == wanted)
        return;
    device_close(device);
    device_open(device, wanted, device->offered_extensions);
}

void device_open_without_heaps(struct device *device)
{
    device_open(device, BIT(ABILITY_BASICS), device->offered_extensions & ~HEAP_EXTENSIONS);
}

void device_close(struct device *device)
{
    if (device->handle)
        device->vk.DestroyDevice(device->handle, NULL);
    device->handle = VK_NULL_HANDLE;
}

void device_own(struct device *device, PFN_vkVoidFunction destroy, uint64_t handle)
{
    if (device->owned_count == MAX_OWNED)
        abort();
    device->owned[device->owned_count].destroy = (destructor)destroy;
    device->owned[device->owned_count++].handle = handle;
}

void device_release(struct device *device)
{
    while (device->owned_count) {
        device->owned_count--;
        device->owned[device->owned_count].destroy(device->handle, device->owned[device->owned_count].handle, NULL);
    }
}
