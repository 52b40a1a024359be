/* Counts the driver's objects and memory, and makes a chosen creation fail. */
#include "internal.h"

#include <pthread.h>
#include <stdlib.h>

struct allocation {
    struct allocation *next;
    VkDeviceMemory memory;
    VkDeviceSize size;
};

static struct allocation *allocations;
static pthread_mutex_t allocations_lock = PTHREAD_MUTEX_INITIALIZER;

static bool must_fail(void)
{
    return probe.calls_until_failure && --probe.calls_until_failure == 0;
}

static VkResult count_if_created(VkResult result)
{
    probe.live_objects += result == VK_SUCCESS;
    return result;
}

#define DEFINE_OBJECT(Type, observe)                                                                          \
    static VkResult probe_Create##Type(VkDevice device, const Vk##Type##CreateInfo *info,                     \
                                       const VkAllocationCallbacks *allocator, Vk##Type *handle)              \
    {                                                                                                         \
        observe(info);                                                                                        \
        return must_fail() ? VK_ERROR_OUT_OF_DEVICE_MEMORY                                                    \
                           : count_if_created(next.Create##Type(device, info, allocator, handle));            \
    }                                                                                                         \
    static void probe_Destroy##Type(VkDevice device, Vk##Type handle, const VkAllocationCallbacks *allocator) \
    {                                                                                                         \
        probe.live_objects -= handle != VK_NULL_HANDLE;                                                       \
        next.Destroy##Type(device, handle, allocator);                                                        \
    }
#define OBJECT_HOOKS(Type) HOOK(Create##Type), HOOK(Destroy##Type)

static void record_usage(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *wide =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    if (probe.recording)
        probe.buffer_usage = wide ? wide->usage : info->usage;
}

static void ignore(const void *info)
{
    (void)info;
}

DEFINE_OBJECT(Buffer, record_usage)
DEFINE_OBJECT(BufferView, ignore)
DEFINE_OBJECT(ImageView, ignore)
DEFINE_OBJECT(Sampler, ignore)
DEFINE_OBJECT(DescriptorSetLayout, imitations_observe_layout)
DEFINE_OBJECT(DescriptorPool, ignore)
DEFINE_OBJECT(PipelineLayout, ignore)
DEFINE_OBJECT(ShaderModule, record_code)

static VkResult probe_AllocateMemory(VkDevice device, const VkMemoryAllocateInfo *info,
                                     const VkAllocationCallbacks *allocator, VkDeviceMemory *memory)
{
    struct allocation *allocation = must_fail() ? NULL : malloc(sizeof(*allocation));
    if (!allocation)
        return VK_ERROR_OUT_OF_DEVICE_MEMORY;
    VkResult result = count_if_created(next.AllocateMemory(device, info, allocator, memory));
    if (result != VK_SUCCESS) {
        free(allocation);
        return result;
    }
    pthread_mutex_lock(&allocations_lock);
    *allocation = (struct allocation){allocations, *memory, info->allocationSize};
    allocations = allocation;
    pthread_mutex_unlock(&allocations_lock);
    probe.live_memory_bytes += (long long)info->allocationSize;
    return VK_SUCCESS;
}

static void probe_FreeMemory(VkDevice device, VkDeviceMemory memory, const VkAllocationCallbacks *allocator)
{
    pthread_mutex_lock(&allocations_lock);
    for (struct allocation **link = &allocations; *link; link = &(*link)->next) {
        struct allocation *allocation = *link;
        if (allocation->memory == memory) {
            probe.live_objects--;
            probe.live_memory_bytes -= (long long)allocation->size;
            *link = allocation->next;
            free(allocation);
            break;
        }
    }
    pthread_mutex_unlock(&allocations_lock);
    next.FreeMemory(device, memory, allocator);
}

static VkResult probe_MapMemory(VkDevice device, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                                VkMemoryMapFlags flags, void **data)
{
    VkResult result =
        must_fail() ? VK_ERROR_OUT_OF_DEVICE_MEMORY : next.MapMemory(device, memory, offset, size, flags, data);
    if (result == VK_SUCCESS && probe.numbers_combined_descriptors && !probe.first_mapping)
        probe.first_mapping = *data;
    return result;
}

static VkResult probe_BindBufferMemory(VkDevice device, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset)
{
    return must_fail() ? VK_ERROR_OUT_OF_DEVICE_MEMORY : next.BindBufferMemory(device, buffer, memory, offset);
}

static VkResult probe_AllocateDescriptorSets(VkDevice device, const VkDescriptorSetAllocateInfo *info,
                                             VkDescriptorSet *sets)
{
    return must_fail() ? VK_ERROR_OUT_OF_DEVICE_MEMORY : next.AllocateDescriptorSets(device, info, sets);
}

static VkResult fail_pipelines(uint32_t count, VkPipeline *pipelines)
{
    for (uint32_t i = 0; i < count; i++)
        pipelines[i] = VK_NULL_HANDLE;
    return VK_ERROR_OUT_OF_DEVICE_MEMORY;
}

static VkResult probe_CreateGraphicsPipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                              const VkGraphicsPipelineCreateInfo *infos,
                                              const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    return must_fail() ? fail_pipelines(count, pipelines)
                       : next.CreateGraphicsPipelines(device, cache, count, infos, allocator, pipelines);
}

static VkResult probe_CreateRayTracingPipelinesKHR(VkDevice device, VkDeferredOperationKHR operation,
                                                   VkPipelineCache cache, uint32_t count,
                                                   const VkRayTracingPipelineCreateInfoKHR *infos,
                                                   const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    return must_fail()
               ? fail_pipelines(count, pipelines)
               : next.CreateRayTracingPipelinesKHR(device, operation, cache, count, infos, allocator, pipelines);
}

static VkResult probe_CreateComputePipelines(VkDevice device, VkPipelineCache cache, uint32_t count,
                                             const VkComputePipelineCreateInfo *infos,
                                             const VkAllocationCallbacks *allocator, VkPipeline *pipelines)
{
    record_code(chain_find(infos->stage.pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO));
    return must_fail() ? fail_pipelines(count, pipelines)
                       : next.CreateComputePipelines(device, cache, count, infos, allocator, pipelines);
}

static VkResult probe_CreateShadersEXT(VkDevice device, uint32_t count, const VkShaderCreateInfoEXT *infos,
                                       const VkAllocationCallbacks *allocator, VkShaderEXT *shaders)
{
    record_code(&(VkShaderModuleCreateInfo){.codeSize = infos->codeSize, .pCode = infos->pCode});
    return next.CreateShadersEXT(device, count, infos, allocator, shaders);
}

static VkResult probe_QueueWaitIdle(VkQueue queue)
{
    VkResult result = next.QueueWaitIdle(queue);
    if (!probe.next_queue_wait_reports_loss)
        return result;
    probe.next_queue_wait_reports_loss = false;
    return VK_ERROR_DEVICE_LOST;
}

const struct hook object_hooks[] = {
    HOOK(CreateShadersEXT),
    HOOK(QueueWaitIdle),
    OBJECT_HOOKS(Buffer),
    OBJECT_HOOKS(BufferView),
    OBJECT_HOOKS(ImageView),
    OBJECT_HOOKS(Sampler),
    OBJECT_HOOKS(DescriptorSetLayout),
    OBJECT_HOOKS(DescriptorPool),
    HOOK(AllocateDescriptorSets),
    HOOK(CreateGraphicsPipelines),
    HOOK(CreateRayTracingPipelinesKHR),
    OBJECT_HOOKS(PipelineLayout),
    OBJECT_HOOKS(ShaderModule),
    HOOK(AllocateMemory),
    HOOK(FreeMemory),
    HOOK(MapMemory),
    HOOK(BindBufferMemory),
    HOOK(CreateComputePipelines),
    {0},
};
