/* The lives of command pools and command buffers. The application synchronizes each pool, so they need no lock. */
#include "commands/command_buffer.h"

#include "base/chain.h"
#include "gpu/object_memory.h"

struct command_pool {
    uint32_t bind_points;
    struct command_buffer *command_buffers;
};

static void command_buffer_free(void *context, void *object)
{
    (void)context;
    struct command_buffer *command_buffer = object;
    bindings_finish(command_buffer->device, &command_buffer->recording.bindings);
    device_free(command_buffer->device, command_buffer->views);
    object_memory_free(command_buffer);
}

VkResult commands_create(struct device *device)
{
    struct commands *commands = device_allocate(device, sizeof(*commands));
    if (!commands)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->commands = commands;
    commands->plain_push_size = device->backend->layout.push_data_size;
    handle_map_init(&commands->pools, device->allocator);
    handle_map_init(&commands->buffers, device->allocator);
    handle_map_init(&commands->framebuffers, device->allocator);
    return VK_SUCCESS;
}

void commands_destroy(struct device *device)
{
    struct commands *commands = device->commands;
    if (!commands)
        return;
    handle_map_finish(&commands->buffers, command_buffer_free, NULL);
    handle_map_finish(&commands->pools, object_memory_free_value, NULL);
    handle_map_finish(&commands->framebuffers, object_memory_free_value, NULL);
    device_free(device, commands);
}

/* Comes after the driver's own reset, since another thread may then write the root sets again. */
static void command_buffer_reset(struct command_buffer *command_buffer)
{
    bindings_finish(command_buffer->device, &command_buffer->recording.bindings);
    command_buffer->recording =
        (struct recording){.bindings = {.handle = command_buffer->handle, .bind_points = command_buffer->bind_points}};
}

/* Comes before the driver frees it, after which another thread may get the same handle. */
static void command_buffer_forget(struct device *device, VkCommandBuffer handle, struct command_buffer **forgotten)
{
    struct command_buffer *command_buffer = handle_map_remove(&device->commands->buffers, (uintptr_t)handle);
    if (!command_buffer)
        return;
    *command_buffer->link = command_buffer->next;
    if (command_buffer->next)
        command_buffer->next->link = command_buffer->link;
    command_buffer->next = *forgotten;
    *forgotten = command_buffer;
}

static void command_buffers_free(struct command_buffer *list)
{
    while (list) {
        struct command_buffer *next = list->next;
        command_buffer_free(NULL, list);
        list = next;
    }
}

static VkResult command_buffer_create(struct device *device, struct command_pool *pool, VkCommandBuffer handle,
                                      VkCommandBufferLevel level)
{
    struct command_buffer *command_buffer =
        object_memory_allocate(device, object_memory_get_allocator(pool), sizeof(*command_buffer));
    if (!command_buffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    command_buffer->handle = handle;
    command_buffer->device = device;
    command_buffer->bind_points = pool->bind_points;
    command_buffer->secondary = level == VK_COMMAND_BUFFER_LEVEL_SECONDARY;
    VkResult result = handle_map_insert(&device->commands->buffers, (uintptr_t)handle, command_buffer);
    if (result != VK_SUCCESS) {
        object_memory_free(command_buffer);
        return result;
    }
    command_buffer->link = &pool->command_buffers;
    command_buffer->next = pool->command_buffers;
    if (command_buffer->next)
        command_buffer->next->link = &command_buffer->next;
    pool->command_buffers = command_buffer;
    return VK_SUCCESS;
}

static uint32_t queue_family_get_bind_points(const struct device *device, uint32_t family)
{
    VkQueueFlags flags = family < MAX_QUEUE_FAMILIES ? device->queue_flags[family] : 0;
    uint32_t bind_points = flags & VK_QUEUE_GRAPHICS_BIT ? 1u << BIND_POINT_GRAPHICS : 0;
    if (flags & VK_QUEUE_COMPUTE_BIT) {
        bind_points |= 1u << BIND_POINT_COMPUTE;
        if (device->features & FEATURE(rayTracingPipeline))
            bind_points |= 1u << BIND_POINT_RAY_TRACING;
    }
    return bind_points;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateCommandPool(VkDevice handle, const VkCommandPoolCreateInfo *info,
                                                       const VkAllocationCallbacks *allocator, VkCommandPool *created)
{
    struct device *device = device_find(handle);
    VkResult result = device->vk.CreateCommandPool(handle, info, allocator, created);
    if (result != VK_SUCCESS)
        return result;
    struct command_pool *pool = object_memory_allocate(device, allocator, sizeof(*pool));
    result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (pool) {
        pool->bind_points = queue_family_get_bind_points(device, info->queueFamilyIndex);
        result = handle_map_insert(&device->commands->pools, HANDLE_KEY(*created), pool);
    }
    if (result != VK_SUCCESS) {
        object_memory_free(pool);
        device->vk.DestroyCommandPool(handle, *created, allocator);
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_ResetCommandPool(VkDevice handle, VkCommandPool pool_handle,
                                                      VkCommandPoolResetFlags flags)
{
    struct device *device = device_find(handle);
    const struct command_pool *pool = handle_map_find(&device->commands->pools, HANDLE_KEY(pool_handle));
    VkResult result = device->vk.ResetCommandPool(handle, pool_handle, flags);
    for (struct command_buffer *member = pool->command_buffers; member; member = member->next)
        command_buffer_reset(member);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyCommandPool(VkDevice handle, VkCommandPool pool_handle,
                                                    const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    struct command_pool *pool = handle_map_remove(&device->commands->pools, HANDLE_KEY(pool_handle));
    struct command_buffer *forgotten = NULL;
    while (pool && pool->command_buffers)
        command_buffer_forget(device, pool->command_buffers->handle, &forgotten);
    device->vk.DestroyCommandPool(handle, pool_handle, allocator);
    command_buffers_free(forgotten);
    object_memory_free(pool);
}

VKAPI_ATTR void VKAPI_CALL layer_FreeCommandBuffers(VkDevice handle, VkCommandPool pool, uint32_t count,
                                                    const VkCommandBuffer *command_buffers)
{
    struct device *device = device_find(handle);
    struct command_buffer *forgotten = NULL;
    for (uint32_t i = 0; i < count; i++)
        command_buffer_forget(device, command_buffers[i], &forgotten);
    device->vk.FreeCommandBuffers(handle, pool, count, command_buffers);
    command_buffers_free(forgotten);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_AllocateCommandBuffers(VkDevice handle, const VkCommandBufferAllocateInfo *info,
                                                            VkCommandBuffer *command_buffers)
{
    struct device *device = device_find(handle);
    VkResult result = device->vk.AllocateCommandBuffers(handle, info, command_buffers);
    if (result != VK_SUCCESS)
        return result;
    struct command_pool *pool = handle_map_find(&device->commands->pools, HANDLE_KEY(info->commandPool));
    for (uint32_t i = 0; i < info->commandBufferCount && result == VK_SUCCESS; i++)
        result = command_buffer_create(device, pool, command_buffers[i], info->level);
    if (result != VK_SUCCESS) {
        layer_FreeCommandBuffers(handle, info->commandPool, info->commandBufferCount, command_buffers);
        memset(command_buffers, 0, info->commandBufferCount * sizeof(VkCommandBuffer));
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_BeginCommandBuffer(VkCommandBuffer handle, const VkCommandBufferBeginInfo *info)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    struct device *device = command_buffer->device;
    struct workspace workspace;
    workspace_init(&workspace, device->allocator);

    /* A primary's pInheritanceInfo may be garbage. */
    const VkStructureType type = VK_STRUCTURE_TYPE_COMMAND_BUFFER_INHERITANCE_DESCRIPTOR_HEAP_INFO_EXT;
    const VkCommandBufferInheritanceDescriptorHeapInfoEXT *heaps =
        command_buffer->secondary && info->pInheritanceInfo ? chain_find(info->pInheritanceInfo->pNext, type) : NULL;
    VkCommandBufferBeginInfo translated = *info;
    VkCommandBufferInheritanceInfo inheritance;
    if (heaps) {
        inheritance = *info->pInheritanceInfo;
        chain_remove(&workspace, &inheritance.pNext, type);
        translated.pInheritanceInfo = &inheritance;
    }
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.BeginCommandBuffer(handle, &translated);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS)
        return result;

    command_buffer_reset(command_buffer);
    if (command_buffer->secondary && (info->flags & VK_COMMAND_BUFFER_USAGE_RENDER_PASS_CONTINUE_BIT) &&
        mode_binds_attachments(&device->mode))
        command_buffer_inherit_inputs(command_buffer, info->pInheritanceInfo);
    if (heaps && (heaps->pResourceHeapBindInfo || heaps->pSamplerHeapBindInfo))
        command_buffer_bind_heaps(command_buffer, heaps->pResourceHeapBindInfo, heaps->pSamplerHeapBindInfo);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_EndCommandBuffer(VkCommandBuffer handle)
{
    const struct command_buffer *command_buffer = command_buffer_find(handle);
    VkResult result = command_buffer->device->vk.EndCommandBuffer(handle);
    return command_buffer->recording.error != VK_SUCCESS ? command_buffer->recording.error : result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_ResetCommandBuffer(VkCommandBuffer handle, VkCommandBufferResetFlags flags)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    VkResult result = command_buffer->device->vk.ResetCommandBuffer(handle, flags);
    command_buffer_reset(command_buffer);
    return result;
}
