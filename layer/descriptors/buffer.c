/* The application's buffers: heap usage, and keeping the buffer map up to date. */
#include "backend/backend.h"
#include "base/chain.h"
#include "descriptors/texel_buffer.h"

static VkBufferUsageFlags2 buffer_info_get_usage(const VkBufferCreateInfo *info)
{
    const VkBufferUsageFlags2CreateInfo *wide =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return wide ? wide->usage : info->usage;
}

static VkBufferUsageFlags2 buffer_usage_translate(const struct device *device, VkBufferUsageFlags2 usage)
{
    bool has_storage_form = device->backend->uniform_as_storage || device->mode.uniform_form == UNIFORM_FORM_PAIRED;
    if (has_storage_form && (usage & VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT))
        usage |= VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT;
    if (!(usage & VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT))
        return usage;
    return (usage & ~VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT) | device->backend->heap_usage;
}

static VkBufferCreateInfo buffer_info_translate(const struct device *device, const VkBufferCreateInfo *application_info,
                                                struct workspace *workspace)
{
    VkBufferCreateInfo info = *application_info;
    info.usage = (VkBufferUsageFlags)buffer_usage_translate(device, info.usage);
    VkBufferUsageFlags2CreateInfo *wide =
        chain_edit(workspace, &info.pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    if (wide)
        wide->usage = buffer_usage_translate(device, wide->usage);
    return info;
}

/* Buffers with any of these must be found by their address. */
static VkBufferUsageFlags2 buffer_get_mapped_usage(const struct device *device)
{
    VkBufferUsageFlags2 usage = device->backend->names_buffers ? VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT : 0;
    if (!device->mode.direct_resources)
        usage |= VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT;
    return usage;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateBuffer(VkDevice handle, const VkBufferCreateInfo *application_info,
                                                  const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    struct device *device = device_find(handle);
    VkBufferUsageFlags2 usage = buffer_info_get_usage(application_info);
    if ((usage & VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT) &&
        (application_info->flags & VK_BUFFER_CREATE_PROTECTED_BIT))
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "protected heaps are not supported: see protectedDescriptorHeaps");

    /* A buffer that driver objects name may outlive this object, and so its callbacks. */
    bool is_mapped = usage & buffer_get_mapped_usage(device);
    if (is_mapped && (!allocator || device->backend->names_buffers))
        allocator = device->allocator;

    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkBufferCreateInfo info = buffer_info_translate(device, application_info, &workspace);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateBuffer(handle, &info, allocator, buffer);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS || !is_mapped)
        return result;
    result = buffer_map_add(device, &device->backend->buffer_map, *buffer, info.size, usage, allocator);
    if (result != VK_SUCCESS)
        device->vk.DestroyBuffer(handle, *buffer, allocator);
    return result;
}

/* Needs the write lock. */
static void buffer_lose_address(struct device *device, struct mapped_buffer *buffer)
{
    buffer_map_unlink(&device->backend->buffer_map, buffer);
    texel_buffers_release_windows(device, buffer);
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyBuffer(VkDevice handle, VkBuffer buffer, const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    struct buffer_map *map = &device->backend->buffer_map;
    struct mapped_buffer *mapped = handle_map_find(&map->by_handle, HANDLE_KEY(buffer));
    if (!mapped) {
        device->vk.DestroyBuffer(handle, buffer, allocator);
        return;
    }
    os_rwlock_lock_write(&map->lock);
    buffer_lose_address(device, mapped);
    os_rwlock_unlock_write(&map->lock);
    buffer_map_retire(device, map, mapped);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_BindBufferMemory(VkDevice handle, VkBuffer buffer, VkDeviceMemory memory,
                                                      VkDeviceSize offset)
{
    struct device *device = device_find(handle);
    buffer_map_set_memory(&device->backend->buffer_map, buffer, memory);
    return device->vk.BindBufferMemory(handle, buffer, memory, offset);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_BindBufferMemory2(VkDevice handle, uint32_t count,
                                                       const VkBindBufferMemoryInfo *infos)
{
    struct device *device = device_find(handle);
    for (uint32_t i = 0; i < count; i++)
        buffer_map_set_memory(&device->backend->buffer_map, infos[i].buffer, infos[i].memory);
    return device->vk.BindBufferMemory2(handle, count, infos);
}

/* Buffers may outlive their memory, whose addresses then go to others. */
VKAPI_ATTR void VKAPI_CALL layer_FreeMemory(VkDevice handle, VkDeviceMemory memory,
                                            const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    struct buffer_map *map = &device->backend->buffer_map;
    os_rwlock_lock_write(&map->lock);
    for (uint32_t i = map->extent_count; memory && i-- > 0;) {
        if (map->extents[i].buffer->memory == memory)
            buffer_lose_address(device, map->extents[i].buffer);
    }
    os_rwlock_unlock_write(&map->lock);
    device->vk.FreeMemory(handle, memory, allocator);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL layer_GetBufferDeviceAddress(VkDevice handle,
                                                                   const VkBufferDeviceAddressInfo *info)
{
    struct device *device = device_find(handle);
    VkDeviceAddress address = device->vk.GetBufferDeviceAddress(handle, info);
    buffer_map_set_address(&device->backend->buffer_map, info->buffer, address);
    return address;
}

VKAPI_ATTR void VKAPI_CALL layer_GetDeviceBufferMemoryRequirements(VkDevice handle,
                                                                   const VkDeviceBufferMemoryRequirements *query,
                                                                   VkMemoryRequirements2 *requirements)
{
    struct device *device = device_find(handle);
    struct workspace workspace; /* holds every structure that can extend a buffer, without allocating */
    workspace_init(&workspace, device->allocator);
    VkBufferCreateInfo info = buffer_info_translate(device, query->pCreateInfo, &workspace);
    VkDeviceBufferMemoryRequirements translated = {query->sType, query->pNext, &info};
    device->vk.GetDeviceBufferMemoryRequirements(handle, &translated, requirements);
    workspace_finish(&workspace);
}
