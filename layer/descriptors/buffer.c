/* The application's buffers: heap usage, and the addresses that texel buffer descriptors will name. */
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
    if (device->backend->uniform_as_storage && (usage & VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT))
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

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateBuffer(VkDevice handle, const VkBufferCreateInfo *application_info,
                                                  const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    struct device *device = device_find(handle);
    VkBufferUsageFlags2 usage = buffer_info_get_usage(application_info);
    if ((usage & VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT) &&
        (application_info->flags & VK_BUFFER_CREATE_PROTECTED_BIT))
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "protected heaps are not supported: see protectedDescriptorHeaps");

    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkBufferCreateInfo info = buffer_info_translate(device, application_info, &workspace);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateBuffer(handle, &info, allocator, buffer);
    workspace_finish(&workspace);

    bool has_texels = usage & (VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_2_STORAGE_TEXEL_BUFFER_BIT);
    if (result != VK_SUCCESS || !has_texels || device->mode.direct_resources)
        return result;
    result = texel_buffers_add(device, *buffer, info.size, usage, allocator);
    if (result != VK_SUCCESS)
        device->vk.DestroyBuffer(handle, *buffer, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyBuffer(VkDevice handle, VkBuffer buffer, const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    texel_buffers_remove(device, buffer);
    device->vk.DestroyBuffer(handle, buffer, allocator);
}

VKAPI_ATTR VkDeviceAddress VKAPI_CALL layer_GetBufferDeviceAddress(VkDevice handle,
                                                                   const VkBufferDeviceAddressInfo *info)
{
    struct device *device = device_find(handle);
    VkDeviceAddress address = device->vk.GetBufferDeviceAddress(handle, info);
    texel_buffers_set_address(device, info->buffer, address);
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
