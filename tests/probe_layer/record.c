/* Notes what reaches the driver, where a result read back would not show it. */
#include "internal.h"

#include <string.h>

static void record_access(VkAccessFlags2 source, VkAccessFlags2 destination)
{
    if (probe.recording && probe.access_count < PROBE_MAX_ACCESSES)
        probe.accesses[probe.access_count++] = (struct probe_access){source, destination};
}

#define RECORD_EACH(barriers, count)       \
    for (uint32_t i = 0; i < (count); i++) \
    record_access((barriers)[i].srcAccessMask, (barriers)[i].dstAccessMask)

static void record_maximum(uint32_t *maximum, uint32_t value)
{
    if (probe.recording && value > *maximum)
        *maximum = value;
}

void record_code(const VkShaderModuleCreateInfo *info)
{
    if (probe.recording && info && info->codeSize <= sizeof(probe.code)) {
        memcpy(probe.code, info->pCode, info->codeSize);
        probe.code_size = info->codeSize;
    }
}

static void record_dependency(const VkDependencyInfo *info)
{
    RECORD_EACH(info->pMemoryBarriers, info->memoryBarrierCount);
    RECORD_EACH(info->pBufferMemoryBarriers, info->bufferMemoryBarrierCount);
    RECORD_EACH(info->pImageMemoryBarriers, info->imageMemoryBarrierCount);
    const VkMemoryRangeBarriersInfoKHR *ranges =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR);
    if (ranges)
        RECORD_EACH(ranges->pMemoryRangeBarriers, ranges->memoryRangeBarrierCount);
}

static void probe_CmdPipelineBarrier2(VkCommandBuffer cmd, const VkDependencyInfo *info)
{
    record_dependency(info);
    (next.CmdPipelineBarrier2 ? next.CmdPipelineBarrier2 : next.CmdPipelineBarrier2KHR)(cmd, info);
}

static void probe_CmdSetEvent2(VkCommandBuffer cmd, VkEvent event, const VkDependencyInfo *info)
{
    record_dependency(info);
    next.CmdSetEvent2(cmd, event, info);
}

static void probe_CmdWaitEvents2(VkCommandBuffer cmd, uint32_t count, const VkEvent *events,
                                 const VkDependencyInfo *infos)
{
    for (uint32_t i = 0; i < count; i++)
        record_dependency(&infos[i]);
    next.CmdWaitEvents2(cmd, count, events, infos);
}

#define BARRIER_PARAMETERS                                                                                             \
    uint32_t memory_count, const VkMemoryBarrier *memory, uint32_t buffer_count, const VkBufferMemoryBarrier *buffers, \
        uint32_t image_count, const VkImageMemoryBarrier *images
#define BARRIER_ARGUMENTS memory_count, memory, buffer_count, buffers, image_count, images

static void record_barriers(BARRIER_PARAMETERS)
{
    RECORD_EACH(memory, memory_count);
    RECORD_EACH(buffers, buffer_count);
    RECORD_EACH(images, image_count);
}

static void probe_CmdPipelineBarrier(VkCommandBuffer cmd, VkPipelineStageFlags source, VkPipelineStageFlags destination,
                                     VkDependencyFlags flags, BARRIER_PARAMETERS)
{
    record_barriers(BARRIER_ARGUMENTS);
    next.CmdPipelineBarrier(cmd, source, destination, flags, BARRIER_ARGUMENTS);
}

static void probe_CmdWaitEvents(VkCommandBuffer cmd, uint32_t count, const VkEvent *events, VkPipelineStageFlags source,
                                VkPipelineStageFlags destination, BARRIER_PARAMETERS)
{
    record_barriers(BARRIER_ARGUMENTS);
    next.CmdWaitEvents(cmd, count, events, source, destination, BARRIER_ARGUMENTS);
}

static VkResult probe_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                                       const VkAllocationCallbacks *allocator, VkRenderPass *render_pass)
{
    RECORD_EACH(info->pDependencies, info->dependencyCount);
    return next.CreateRenderPass(device, info, allocator, render_pass);
}

static VkResult probe_CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *info,
                                        const VkAllocationCallbacks *allocator, VkRenderPass *render_pass)
{
    for (uint32_t i = 0; i < info->dependencyCount; i++) {
        const VkSubpassDependency2 *dependency = &info->pDependencies[i];
        const VkMemoryBarrier2 *wide = chain_find(dependency->pNext, VK_STRUCTURE_TYPE_MEMORY_BARRIER_2);
        if (wide)
            record_access(wide->srcAccessMask, wide->dstAccessMask);
        else
            record_access(dependency->srcAccessMask, dependency->dstAccessMask);
    }
    return next.CreateRenderPass2(device, info, allocator, render_pass);
}

static void probe_CmdPushConstants(VkCommandBuffer cmd, VkPipelineLayout layout, VkShaderStageFlags stages,
                                   uint32_t offset, uint32_t size, const void *values)
{
    record_maximum(&probe.push_constant_end, offset + size);
    next.CmdPushConstants(cmd, layout, stages, offset, size, values);
}

static void probe_CmdPushConstants2(VkCommandBuffer cmd, const VkPushConstantsInfo *info)
{
    record_maximum(&probe.push_constant_end, info->offset + info->size);
    next.CmdPushConstants2(cmd, info);
}

static void probe_CmdBindDescriptorBuffersEXT(VkCommandBuffer cmd, uint32_t count,
                                              const VkDescriptorBufferBindingInfoEXT *bindings)
{
    record_maximum(&probe.descriptor_buffer_count, count);
    next.CmdBindDescriptorBuffersEXT(cmd, count, bindings);
}

static void probe_CmdSetDescriptorBufferOffsetsEXT(VkCommandBuffer cmd, VkPipelineBindPoint point,
                                                   VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                   const uint32_t *buffers, const VkDeviceSize *offsets)
{
    if (probe.recording && first == 0)
        probe.first_set = offsets[0];
    next.CmdSetDescriptorBufferOffsetsEXT(cmd, point, layout, first, count, buffers, offsets);
}

static void probe_CmdBindDescriptorSets(VkCommandBuffer cmd, VkPipelineBindPoint point, VkPipelineLayout layout,
                                        uint32_t first, uint32_t count, const VkDescriptorSet *sets,
                                        uint32_t offset_count, const uint32_t *offsets)
{
    if (probe.recording && first == 0)
        probe.first_set = (uint64_t)sets[0];
    next.CmdBindDescriptorSets(cmd, point, layout, first, count, sets, offset_count, offsets);
}

static void probe_CmdCopyMemoryToImageIndirectKHR(VkCommandBuffer cmd, const VkCopyMemoryToImageIndirectInfoKHR *info)
{
    if (probe.recording && info->copyCount > 0)
        probe.indirect_layer_count = info->pImageSubresources[0].layerCount;
    next.CmdCopyMemoryToImageIndirectKHR(cmd, info);
}

const struct hook record_hooks[] = {
    HOOK(CmdSetDescriptorBufferOffsetsEXT),
    HOOK(CmdBindDescriptorSets),
    HOOK(CmdPipelineBarrier),
    HOOK(CmdPipelineBarrier2),
    HOOK_ALIAS(CmdPipelineBarrier2, KHR),
    HOOK(CmdSetEvent2),
    HOOK(CmdWaitEvents),
    HOOK(CmdWaitEvents2),
    HOOK(CreateRenderPass),
    HOOK(CreateRenderPass2),
    HOOK(CmdPushConstants),
    HOOK(CmdPushConstants2),
    HOOK(CmdBindDescriptorBuffersEXT),
    HOOK(CmdCopyMemoryToImageIndirectKHR),
    {0},
};
