/* A device with the features that the checks use, and the objects that die with a check. */
#ifndef SELF_TEST_DEVICE_H
#define SELF_TEST_DEVICE_H

#include "worker.h"

/* clang-format off */
#define DEVICE_COMMANDS(X)                                                                                            \
    X(DestroyDevice) X(GetDeviceQueue) X(QueueSubmit) X(QueueWaitIdle)                                                \
    X(CreateCommandPool) X(DestroyCommandPool) X(AllocateCommandBuffers) X(BeginCommandBuffer) X(EndCommandBuffer)    \
    X(AllocateMemory) X(FreeMemory) X(MapMemory)                                                                      \
    X(CreateBuffer) X(DestroyBuffer) X(GetBufferMemoryRequirements) X(BindBufferMemory) X(GetBufferDeviceAddress)     \
    X(CreateImage) X(DestroyImage) X(GetImageMemoryRequirements) X(BindImageMemory)                                   \
    X(CreateImageView) X(DestroyImageView) X(CreateSampler) X(DestroySampler)                                         \
    X(CreateRenderPass) X(DestroyRenderPass) X(CreateFramebuffer) X(DestroyFramebuffer)                               \
    X(CreateShaderModule) X(DestroyShaderModule) X(CreateComputePipelines) X(CreateGraphicsPipelines)                 \
    X(DestroyPipeline) X(CreatePipelineLayout) X(DestroyPipelineLayout)                                               \
    X(CreateDescriptorSetLayout) X(DestroyDescriptorSetLayout) X(CreateDescriptorPool) X(DestroyDescriptorPool)       \
    X(AllocateDescriptorSets) X(UpdateDescriptorSets) X(CmdBindDescriptorSets)                                        \
    X(CmdBindPipeline) X(CmdDispatch) X(CmdDraw) X(CmdPipelineBarrier) X(CmdExecuteCommands)                          \
    X(CmdCopyBuffer) X(CmdCopyBufferToImage) X(CmdCopyImageToBuffer)                                                  \
    X(CmdBeginRenderPass) X(CmdEndRenderPass) X(CmdBeginRenderingKHR) X(CmdEndRenderingKHR)                           \
    X(WriteSamplerDescriptorsEXT) X(WriteResourceDescriptorsEXT)                                                      \
    X(CmdBindSamplerHeapEXT) X(CmdBindResourceHeapEXT) X(CmdPushDataEXT)                                              \
    X(CreateAccelerationStructureKHR) X(DestroyAccelerationStructureKHR) X(GetAccelerationStructureBuildSizesKHR)     \
    X(GetAccelerationStructureDeviceAddressKHR) X(CmdBuildAccelerationStructuresKHR)                                  \
    X(CreateRayTracingPipelinesKHR) X(GetRayTracingShaderGroupHandlesKHR) X(CmdTraceRaysKHR)
/* clang-format on */

/* What a check may need. Those from ABILITY_ROBUSTNESS on change all shaders, so only their own checks have them on. */
enum ability {
    ABILITY_BASICS,
    ABILITY_INT64,
    ABILITY_VARIABLE_POINTERS,
    ABILITY_LOCAL_READ,
    ABILITY_COHERENCE,
    ABILITY_RAY_QUERY,
    ABILITY_RAY_PIPELINE,
    ABILITY_ROBUSTNESS,
    ABILITY_ROBUSTNESS2,
    ABILITY_NULL_DESCRIPTOR,
    ABILITY_COUNT,
};

#define MAX_OWNED 128

typedef void(VKAPI_PTR *destructor)(VkDevice device, uint64_t handle, const VkAllocationCallbacks *allocator);

struct device {
    const struct instance *instance;
    VkPhysicalDevice physical;
    VkPhysicalDeviceProperties properties;
    VkPhysicalDeviceDescriptorHeapPropertiesEXT heap_properties;
    VkPhysicalDeviceRayTracingPipelinePropertiesKHR ray_properties;
    VkPhysicalDeviceMemoryProperties memory;
    uint32_t queue_family;
    uint32_t offered_extensions; /* a bit for each that the checks know */
    uint32_t abilities;          /* a bit for each */

    VkDevice handle; /* null while it is closed */
    uint32_t enabled_abilities;
    bool has_heaps;
    VkQueue queue;
    struct {
#define DECLARE_COMMAND(name) PFN_vk##name name;
        DEVICE_COMMANDS(DECLARE_COMMAND)
    } vk;

    struct {
        destructor destroy;
        uint64_t handle;
    } owned[MAX_OWNED];
    uint32_t owned_count;
};

const char *ability_get_name(enum ability ability);

void device_examine(struct device *device, const struct instance *instance, VkPhysicalDevice physical);

static inline bool device_has(const struct device *device, enum ability ability)
{
    return device->abilities >> ability & 1;
}

/* Keeps the device if it is open and suits. */
void device_open_for(struct device *device, enum ability ability);
void device_open_without_heaps(struct device *device);
void device_close(struct device *device);

/* CREATE(device, Sampler, &info, &sampler) makes an object that lasts until device_release. */
#define CREATE(device, Type, info, object)                                                            \
    (worker_require((device)->vk.Create##Type((device)->handle, info, NULL, object), "Create" #Type), \
     OWN(device, Destroy##Type, *(object)))
#define OWN(device, Destroy, object) device_own(device, (PFN_vkVoidFunction)(device)->vk.Destroy, (uint64_t)(object))
void device_own(struct device *device, PFN_vkVoidFunction destroy, uint64_t handle);
void device_release(struct device *device);

#endif
