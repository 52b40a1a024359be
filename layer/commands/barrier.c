/* Access masks, in barriers, events and render passes. Shaders read heaps as storage buffers, and what
 * the application knows as uniform buffers through device addresses, which count as storage reads. */
#include "base/chain.h"
#include "commands/command_buffer.h"
#include "shaders/render_pass.h"

#define HEAP_READS (VK_ACCESS_2_SAMPLER_HEAP_READ_BIT_EXT | VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT)

/* A kind of structure with a source and a destination mask. */
struct barrier_kind {
    size_t size;
    size_t masks[2];
    bool wide;
};

#define BARRIER_KIND(type)                                                            \
    (struct barrier_kind)                                                             \
    {                                                                                 \
        sizeof(type), {offsetof(type, srcAccessMask), offsetof(type, dstAccessMask)}, \
            sizeof(((type *)0)->srcAccessMask) == sizeof(VkAccessFlags2)              \
    }

static VkAccessFlags2 access_translate(const struct device *device, VkAccessFlags2 access, bool wide)
{
    if (access & HEAP_READS)
        access = (access & ~HEAP_READS) | device->backend->heap_access;
    if (access & VK_ACCESS_2_UNIFORM_READ_BIT)
        access |= wide ? VK_ACCESS_2_SHADER_STORAGE_READ_BIT : VK_ACCESS_2_SHADER_READ_BIT;
    if ((access & VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT) && device->attachments)
        access |= wide ? VK_ACCESS_2_SHADER_SAMPLED_READ_BIT : VK_ACCESS_2_SHADER_READ_BIT;
    return access;
}

/* Returns a translated copy, or the array itself if nothing changes or the workspace fails. */
static const void *barriers_translate(const struct device *device, struct workspace *workspace, const void *barriers,
                                      uint32_t count, struct barrier_kind kind)
{
    char *copy = NULL;
    for (size_t i = 0; i < 2 * (size_t)count; i++) {
        size_t offset = i / 2 * kind.size + kind.masks[i % 2];
        const void *mask = (const char *)barriers + offset;
        VkAccessFlags2 access = kind.wide ? *(const VkAccessFlags2 *)mask : *(const VkAccessFlags *)mask;
        VkAccessFlags2 translated = access_translate(device, access, kind.wide);
        if (translated == access)
            continue;
        if (!copy)
            copy = workspace_copy(workspace, barriers, count * kind.size);
        if (!copy)
            break;
        if (kind.wide)
            *(VkAccessFlags2 *)(copy + offset) = translated;
        else
            *(VkAccessFlags *)(copy + offset) = (VkAccessFlags)translated;
    }
    return copy ? copy : barriers;
}

static void dependency_translate(const struct device *device, struct workspace *workspace, VkDependencyInfo *info)
{
    info->pMemoryBarriers = barriers_translate(device, workspace, info->pMemoryBarriers, info->memoryBarrierCount,
                                               BARRIER_KIND(VkMemoryBarrier2));
    info->pBufferMemoryBarriers =
        barriers_translate(device, workspace, info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount,
                           BARRIER_KIND(VkBufferMemoryBarrier2));
    info->pImageMemoryBarriers = barriers_translate(device, workspace, info->pImageMemoryBarriers,
                                                    info->imageMemoryBarrierCount, BARRIER_KIND(VkImageMemoryBarrier2));
    VkMemoryRangeBarriersInfoKHR *ranges =
        info->pNext ? chain_edit(workspace, &info->pNext, VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR) : NULL;
    if (ranges)
        ranges->pMemoryRangeBarriers =
            barriers_translate(device, workspace, ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount,
                               BARRIER_KIND(VkMemoryRangeBarrierKHR));
}

/* ---- Commands ---- */

static const struct device *barrier_begin(VkCommandBuffer handle, struct workspace *workspace)
{
    const struct device *device = device_find(handle);
    workspace_init(workspace, device->allocator);
    return device;
}

static void barrier_end(VkCommandBuffer handle, struct workspace *workspace)
{
    if (workspace->failed)
        command_buffer_fail(command_buffer_find(handle), VK_ERROR_OUT_OF_HOST_MEMORY);
    workspace_finish(workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPipelineBarrier(VkCommandBuffer handle, VkPipelineStageFlags source,
                                                    VkPipelineStageFlags destination, VkDependencyFlags flags,
                                                    uint32_t memory_count, const VkMemoryBarrier *memory,
                                                    uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                                    uint32_t image_count, const VkImageMemoryBarrier *images)
{
    struct workspace workspace;
    const struct device *device = barrier_begin(handle, &workspace);
    memory = barriers_translate(device, &workspace, memory, memory_count, BARRIER_KIND(VkMemoryBarrier));
    buffers = barriers_translate(device, &workspace, buffers, buffer_count, BARRIER_KIND(VkBufferMemoryBarrier));
    images = barriers_translate(device, &workspace, images, image_count, BARRIER_KIND(VkImageMemoryBarrier));
    if (!workspace.failed)
        device->vk.CmdPipelineBarrier(handle, source, destination, flags, memory_count, memory, buffer_count, buffers,
                                      image_count, images);
    barrier_end(handle, &workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdWaitEvents(VkCommandBuffer handle, uint32_t count, const VkEvent *events,
                                               VkPipelineStageFlags source, VkPipelineStageFlags destination,
                                               uint32_t memory_count, const VkMemoryBarrier *memory,
                                               uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                               uint32_t image_count, const VkImageMemoryBarrier *images)
{
    struct workspace workspace;
    const struct device *device = barrier_begin(handle, &workspace);
    memory = barriers_translate(device, &workspace, memory, memory_count, BARRIER_KIND(VkMemoryBarrier));
    buffers = barriers_translate(device, &workspace, buffers, buffer_count, BARRIER_KIND(VkBufferMemoryBarrier));
    images = barriers_translate(device, &workspace, images, image_count, BARRIER_KIND(VkImageMemoryBarrier));
    if (!workspace.failed)
        device->vk.CmdWaitEvents(handle, count, events, source, destination, memory_count, memory, buffer_count,
                                 buffers, image_count, images);
    barrier_end(handle, &workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPipelineBarrier2(VkCommandBuffer handle, const VkDependencyInfo *dependency)
{
    struct workspace workspace;
    const struct device *device = barrier_begin(handle, &workspace);
    VkDependencyInfo info = *dependency;
    dependency_translate(device, &workspace, &info);
    if (!workspace.failed)
        device->vk.CmdPipelineBarrier2(handle, &info);
    barrier_end(handle, &workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdSetEvent2(VkCommandBuffer handle, VkEvent event, const VkDependencyInfo *dependency)
{
    struct workspace workspace;
    const struct device *device = barrier_begin(handle, &workspace);
    VkDependencyInfo info = *dependency;
    dependency_translate(device, &workspace, &info);
    if (!workspace.failed)
        device->vk.CmdSetEvent2(handle, event, &info);
    barrier_end(handle, &workspace);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdWaitEvents2(VkCommandBuffer handle, uint32_t count, const VkEvent *events,
                                                const VkDependencyInfo *dependencies)
{
    struct workspace workspace;
    const struct device *device = barrier_begin(handle, &workspace);
    VkDependencyInfo *infos = workspace_copy(&workspace, dependencies, count * sizeof(*infos));
    for (uint32_t i = 0; infos && i < count; i++)
        dependency_translate(device, &workspace, &infos[i]);
    if (!workspace.failed)
        device->vk.CmdWaitEvents2(handle, count, events, infos);
    barrier_end(handle, &workspace);
}

/* ---- Render passes ---- */

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateRenderPass(VkDevice handle, const VkRenderPassCreateInfo *application_info,
                                                      const VkAllocationCallbacks *allocator, VkRenderPass *pass)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkRenderPassCreateInfo info = *application_info;
    info.pDependencies = barriers_translate(device, &workspace, info.pDependencies, info.dependencyCount,
                                            BARRIER_KIND(VkSubpassDependency));
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateRenderPass(handle, &info, allocator, pass);
    workspace_finish(&workspace);
    return result == VK_SUCCESS ? render_pass_remember(device, *pass, application_info, allocator) : result;
}

static void subpass_dependency_translate(const struct device *device, struct workspace *workspace,
                                         VkSubpassDependency2 *dependency)
{
    dependency->srcAccessMask = (VkAccessFlags)access_translate(device, dependency->srcAccessMask, false);
    dependency->dstAccessMask = (VkAccessFlags)access_translate(device, dependency->dstAccessMask, false);
    VkMemoryBarrier2 *barrier = chain_edit(workspace, &dependency->pNext, VK_STRUCTURE_TYPE_MEMORY_BARRIER_2);
    if (barrier) {
        barrier->srcAccessMask = access_translate(device, barrier->srcAccessMask, true);
        barrier->dstAccessMask = access_translate(device, barrier->dstAccessMask, true);
    }
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateRenderPass2(VkDevice handle, const VkRenderPassCreateInfo2 *application_info,
                                                       const VkAllocationCallbacks *allocator, VkRenderPass *pass)
{
    struct device *device = device_find(handle);
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkRenderPassCreateInfo2 info = *application_info;
    VkSubpassDependency2 *dependencies =
        workspace_copy(&workspace, info.pDependencies, info.dependencyCount * sizeof(*dependencies));
    for (uint32_t i = 0; dependencies && i < info.dependencyCount; i++)
        subpass_dependency_translate(device, &workspace, &dependencies[i]);
    info.pDependencies = dependencies;
    VkResult result =
        workspace.failed ? VK_ERROR_OUT_OF_HOST_MEMORY : device->vk.CreateRenderPass2(handle, &info, allocator, pass);
    workspace_finish(&workspace);
    return result == VK_SUCCESS ? render_pass_remember2(device, *pass, application_info, allocator) : result;
}
