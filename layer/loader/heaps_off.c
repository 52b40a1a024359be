/* A device that names VK_EXT_descriptor_heap but leaves the descriptorHeap feature off has no backend. It still has the
 * extension's commands, and may create buffers with its usage. No shader can read a heap or push data there. */
#include "base/chain.h"
#include "loader/loader.h"

static VkResult refuse(VkDevice handle)
{
    return DEVICE_FAIL(device_find(handle), VK_ERROR_UNKNOWN, "the descriptorHeap feature is not enabled");
}

static VKAPI_ATTR VkResult VKAPI_CALL refuse_batch(VkDevice handle, uint32_t count, const void *in, const void *out)
{
    (void)count, (void)in, (void)out;
    return refuse(handle);
}

static VKAPI_ATTR VkResult VKAPI_CALL refuse_border_color(VkDevice handle, const void *color, VkBool32 request_index,
                                                          const uint32_t *index)
{
    (void)color, (void)request_index, (void)index;
    return refuse(handle);
}

static VKAPI_ATTR void VKAPI_CALL ignore_border_color(VkDevice handle, uint32_t index)
{
    (void)handle, (void)index;
}

static VKAPI_ATTR void VKAPI_CALL ignore_command(VkCommandBuffer handle, const void *info)
{
    (void)handle, (void)info;
}

static VkBufferUsageFlags2 usage_translate(VkBufferUsageFlags2 usage)
{
    const VkBufferUsageFlags2 heap = VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT;
    return usage & heap ? (usage & ~heap) | VK_BUFFER_USAGE_2_STORAGE_BUFFER_BIT : usage;
}

static VKAPI_ATTR VkResult VKAPI_CALL create_buffer(VkDevice handle, const VkBufferCreateInfo *application_info,
                                                    const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    const struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkBufferCreateInfo info = *application_info;
    info.usage = (VkBufferUsageFlags)usage_translate(info.usage);
    VkBufferUsageFlags2CreateInfo *wide =
        chain_edit(&workspace, &info.pNext, VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    if (wide)
        wide->usage = usage_translate(wide->usage);
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateBuffer(handle, &info, allocator, buffer);
    workspace_finish(&workspace);
    return result;
}

const struct entry_point heaps_off_entry_points[] = {
    {"vkCreateBuffer", (PFN_vkVoidFunction)create_buffer},
    {"vkWriteSamplerDescriptorsEXT", (PFN_vkVoidFunction)refuse_batch},
    {"vkWriteResourceDescriptorsEXT", (PFN_vkVoidFunction)refuse_batch},
    {"vkGetImageOpaqueCaptureDataEXT", (PFN_vkVoidFunction)refuse_batch},
    {"vkGetTensorOpaqueCaptureDataARM", (PFN_vkVoidFunction)refuse_batch},
    {"vkRegisterCustomBorderColorEXT", (PFN_vkVoidFunction)refuse_border_color},
    {"vkUnregisterCustomBorderColorEXT", (PFN_vkVoidFunction)ignore_border_color},
    {"vkCmdBindSamplerHeapEXT", (PFN_vkVoidFunction)ignore_command},
    {"vkCmdBindResourceHeapEXT", (PFN_vkVoidFunction)ignore_command},
    {"vkCmdPushDataEXT", (PFN_vkVoidFunction)ignore_command},
    {NULL, NULL},
};
