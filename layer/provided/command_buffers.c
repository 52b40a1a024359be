#include "provided/command_buffers.h"

#define MIN_SCRATCH_SIZE 65536

struct owned_buffer {
    struct owned_buffer *next;
    VkBuffer handle;
    VkDeviceMemory memory; /* null if the buffer lies in the application's */
};

struct recording {
    struct recording *next, **link; /* in its pool's list */
    VkCommandBuffer handle;
    bool is_protected;
    VkResult error;
    struct owned_buffer *buffers;
    VkBuffer scratch;
    VkDeviceSize scratch_size;
};

/* The application synchronizes a pool together with its command buffers. */
struct pool {
    struct recording *recordings;
    bool is_protected;
};

static struct recording *recording_find(struct provided *provided, VkCommandBuffer handle)
{
    return handle_map_find(&provided->command_buffers, (uintptr_t)handle);
}

bool recording_check(struct provided *provided, VkCommandBuffer handle, VkResult result)
{
    struct recording *recording = result == VK_SUCCESS ? NULL : recording_find(provided, handle);
    if (recording && recording->error == VK_SUCCESS)
        recording->error = result;
    return result == VK_SUCCESS;
}

VkResult recording_adopt_buffer(struct provided *provided, VkCommandBuffer handle, VkBuffer buffer)
{
    struct recording *recording = recording_find(provided, handle);
    const struct device *device = provided->device;
    struct owned_buffer *owned = device_allocate(device, sizeof(*owned));
    if (!owned) {
        provided->next.DestroyBuffer(device->handle, buffer, device->allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *owned = (struct owned_buffer){.next = recording->buffers, .handle = buffer};
    recording->buffers = owned;
    return VK_SUCCESS;
}

static VkResult scratch_bind_memory(const struct provided *provided, struct owned_buffer *buffer)
{
    const struct device *device = provided->device;
    VkMemoryRequirements requirements;
    provided->next.GetBufferMemoryRequirements(device->handle, buffer->handle, &requirements);
    VkPhysicalDeviceMemoryProperties memory;
    device->physical->instance->vk.GetPhysicalDeviceMemoryProperties(device->physical->handle, &memory);

    /* Drivers list the plainest types first. */
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, NULL, requirements.size, UINT32_MAX};
    for (uint32_t i = 0; i < memory.memoryTypeCount; i++) {
        bool is_local = memory.memoryTypes[i].propertyFlags & VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
        if (!(requirements.memoryTypeBits >> i & 1) || (!is_local && info.memoryTypeIndex != UINT32_MAX))
            continue;
        info.memoryTypeIndex = i;
        if (is_local)
            break;
    }
    VkDeviceMemory allocation;
    VkResult result = provided->next.AllocateMemory(device->handle, &info, device->allocator, &allocation);
    if (result != VK_SUCCESS)
        return result;
    buffer->memory = allocation;
    return provided->next.BindBufferMemory(device->handle, buffer->handle, allocation, 0);
}

VkResult recording_get_scratch(struct provided *provided, VkCommandBuffer handle, VkDeviceSize size, VkBuffer *buffer)
{
    struct recording *recording = recording_find(provided, handle);
    *buffer = recording->scratch;
    if (size <= recording->scratch_size)
        return VK_SUCCESS;

    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .flags = recording->is_protected ? VK_BUFFER_CREATE_PROTECTED_BIT : 0,
        .size = MAX(size, MAX(2 * recording->scratch_size, MIN_SCRATCH_SIZE)),
        .usage = VK_BUFFER_USAGE_TRANSFER_SRC_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT,
    };
    VkResult result = provided->next.CreateBuffer(provided->device->handle, &info, provided->device->allocator, buffer);
    if (result == VK_SUCCESS)
        result = recording_adopt_buffer(provided, handle, *buffer);
    if (result == VK_SUCCESS)
        result = scratch_bind_memory(provided, recording->buffers);
    if (result == VK_SUCCESS) {
        recording->scratch = *buffer;
        recording->scratch_size = info.size;
    }
    return result;
}

static void recording_reset(const struct provided *provided, struct recording *recording)
{
    const struct device *device = provided->device;
    while (recording->buffers) {
        struct owned_buffer *buffer = recording->buffers;
        recording->buffers = buffer->next;
        provided->next.DestroyBuffer(device->handle, buffer->handle, device->allocator);
        provided->next.FreeMemory(device->handle, buffer->memory, device->allocator);
        device_free(device, buffer);
    }
    recording->scratch_size = 0;
    recording->error = VK_SUCCESS;
}

void recording_destroy(void *provided, void *recording)
{
    recording_reset(provided, recording);
    object_memory_free(recording);
}

static void recording_forget(struct provided *provided, VkCommandBuffer handle)
{
    struct recording *recording = handle_map_remove(&provided->command_buffers, (uintptr_t)handle);
    if (!recording)
        return;
    *recording->link = recording->next;
    if (recording->next)
        recording->next->link = recording->link;
    recording_destroy(provided, recording);
}

static VkResult recording_add(struct provided *provided, struct pool *pool, VkCommandBuffer handle)
{
    struct recording *recording = object_memory_keep(provided->device, &provided->command_buffers, (uintptr_t)handle,
                                                     object_memory_get_allocator(pool), sizeof(*recording));
    if (!recording)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    *recording = (struct recording){
        .next = pool->recordings, .link = &pool->recordings, .handle = handle, .is_protected = pool->is_protected};
    if (recording->next)
        recording->next->link = &recording->next;
    pool->recordings = recording;
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateCommandPool(VkDevice handle, const VkCommandPoolCreateInfo *info,
                                                          const VkAllocationCallbacks *allocator,
                                                          VkCommandPool *created)
{
    struct provided *provided = provided_find(handle);
    VkResult result = provided->next.CreateCommandPool(handle, info, allocator, created);
    if (result != VK_SUCCESS)
        return result;
    struct pool *pool =
        object_memory_keep(provided->device, &provided->command_pools, HANDLE_KEY(*created), allocator, sizeof(*pool));
    if (!pool) {
        provided->next.DestroyCommandPool(handle, *created, allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    pool->is_protected = info->flags & VK_COMMAND_POOL_CREATE_PROTECTED_BIT;
    return VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL provided_DestroyCommandPool(VkDevice handle, VkCommandPool pool_handle,
                                                       const VkAllocationCallbacks *allocator)
{
    struct provided *provided = provided_find(handle);
    struct pool *pool = handle_map_remove(&provided->command_pools, HANDLE_KEY(pool_handle));
    for (struct recording *recording = pool ? pool->recordings : NULL, *next; recording; recording = next) {
        next = recording->next;
        recording_forget(provided, recording->handle);
    }
    object_memory_free(pool);
    provided->next.DestroyCommandPool(handle, pool_handle, allocator);
}

VKAPI_ATTR void VKAPI_CALL provided_FreeCommandBuffers(VkDevice handle, VkCommandPool pool, uint32_t count,
                                                       const VkCommandBuffer *buffers)
{
    struct provided *provided = provided_find(handle);
    for (uint32_t i = 0; i < count; i++)
        recording_forget(provided, buffers[i]);
    provided->next.FreeCommandBuffers(handle, pool, count, buffers);
}

VKAPI_ATTR VkResult VKAPI_CALL provided_AllocateCommandBuffers(VkDevice handle, const VkCommandBufferAllocateInfo *info,
                                                               VkCommandBuffer *buffers)
{
    struct provided *provided = provided_find(handle);
    VkResult result = provided->next.AllocateCommandBuffers(handle, info, buffers);
    if (result != VK_SUCCESS)
        return result;
    struct pool *pool = handle_map_find(&provided->command_pools, HANDLE_KEY(info->commandPool));
    for (uint32_t i = 0; i < info->commandBufferCount && result == VK_SUCCESS; i++)
        result = recording_add(provided, pool, buffers[i]);
    if (result != VK_SUCCESS) {
        provided_FreeCommandBuffers(handle, info->commandPool, info->commandBufferCount, buffers);
        for (uint32_t i = 0; i < info->commandBufferCount; i++)
            buffers[i] = VK_NULL_HANDLE;
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo *info)
{
    struct provided *provided = provided_find(handle);
    recording_reset(provided, recording_find(provided, handle));
    return provided->next.BeginCommandBuffer(handle, info);
}

VKAPI_ATTR VkResult VKAPI_CALL provided_EndCommandBuffer(VkCommandBuffer handle)
{
    struct provided *provided = provided_find(handle);
    VkResult result = provided->next.EndCommandBuffer(handle);
    return result == VK_SUCCESS ? recording_find(provided, handle)->error : result;
}
