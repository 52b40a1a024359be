/* Recording and submitting. */
#include "harness.h"

VkCommandPool command_pool_create(struct gpu *gpu)
{
    VkCommandPoolCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                    .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT,
                                    .queueFamilyIndex = gpu->queue_family};
    VkCommandPool pool;
    CHECK_VK(gpu->vk.CreateCommandPool(gpu->device, &info, NULL, &pool));
    GPU_OWN(gpu, CommandPool, pool);
    return pool;
}

VkCommandBuffer cmd_allocate(struct gpu *gpu, VkCommandPool pool, VkCommandBufferLevel level)
{
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, NULL, pool, level, 1};
    VkCommandBuffer cmd;
    CHECK_VK(gpu->vk.AllocateCommandBuffers(gpu->device, &info, &cmd));
    return cmd;
}

void cmd_begin(struct gpu *gpu, VkCommandBuffer cmd)
{
    VkCommandBufferBeginInfo info = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    CHECK_VK(gpu->vk.BeginCommandBuffer(cmd, &info));
}

void cmd_barrier(struct gpu *gpu, VkCommandBuffer cmd)
{
    VkMemoryBarrier barrier = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, VK_ACCESS_MEMORY_WRITE_BIT,
                               VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    gpu->vk.CmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT,
                               VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &barrier, 0, NULL,
                               0, NULL);
}

void cmd_submit(struct gpu *gpu, VkCommandBuffer cmd)
{
    if (test_is_compile_only())
        return;
    VkSubmitInfo info = {.sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &cmd};
    CHECK_VK(gpu->vk.QueueSubmit(gpu->queue, 1, &info, VK_NULL_HANDLE));
    CHECK_VK(gpu->vk.QueueWaitIdle(gpu->queue));
}

void cmd_finish(struct gpu *gpu, VkCommandBuffer cmd)
{
    cmd_barrier(gpu, cmd);
    CHECK_VK(gpu->vk.EndCommandBuffer(cmd));
    cmd_submit(gpu, cmd);
}

void cmd_bind_heap(struct gpu *gpu, VkCommandBuffer cmd, const struct heap *heap)
{
    if (heap->kind == HEAP_SAMPLERS)
        gpu->vk.CmdBindSamplerHeapEXT(cmd, &heap->bind_info);
    else
        gpu->vk.CmdBindResourceHeapEXT(cmd, &heap->bind_info);
}

void cmd_push(struct gpu *gpu, VkCommandBuffer cmd, uint32_t offset, const void *data, size_t size)
{
    VkPushDataInfoEXT info = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, NULL, offset, {data, size}};
    gpu->vk.CmdPushDataEXT(cmd, &info);
}

void cmd_push_address(struct gpu *gpu, VkCommandBuffer cmd, uint32_t offset, VkDeviceAddress address)
{
    cmd_push(gpu, cmd, offset, &address, sizeof(address));
}

void cmd_dispatch(struct gpu *gpu, VkCommandBuffer cmd, VkPipeline pipeline)
{
    gpu->vk.CmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    gpu->vk.CmdDispatch(cmd, 1, 1, 1);
}

void cmd_bind_compute_shader(struct gpu *gpu, VkCommandBuffer cmd, VkShaderEXT shader)
{
    gpu->vk.CmdBindShadersEXT(cmd, 1, &(VkShaderStageFlagBits){VK_SHADER_STAGE_COMPUTE_BIT}, &shader);
}

void cmd_begin_rendering(struct gpu *gpu, VkCommandBuffer cmd, const struct image *target, VkRenderingFlags flags)
{
    VkRenderingAttachmentInfo attachment = {.sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
                                            .imageView = image_view_create(gpu, target),
                                            .imageLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkRenderingInfo info = {.sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
                            .flags = flags,
                            .renderArea.extent = {target->info.extent.width, target->info.extent.height},
                            .layerCount = 1,
                            .colorAttachmentCount = 1,
                            .pColorAttachments = &attachment};
    gpu->vk.CmdBeginRendering(cmd, &info);
}

void cmd_select_pixel(struct gpu *gpu, VkCommandBuffer cmd, uint32_t x)
{
    gpu->vk.CmdSetViewport(cmd, 0, 1, &(VkViewport){(float)x, 0, 1, 1, 0, 1});
    gpu->vk.CmdSetScissor(cmd, 0, 1, &(VkRect2D){{(int32_t)x, 0}, {1, 1}});
}

void cmd_draw_pixel(struct gpu *gpu, VkCommandBuffer cmd, VkPipeline pipeline, uint32_t x)
{
    gpu->vk.CmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
    cmd_select_pixel(gpu, cmd, x);
    gpu->vk.CmdDraw(cmd, 3, 1, 0, 0);
}

VkCommandBuffer gpu_begin(struct gpu *gpu)
{
    cmd_begin(gpu, gpu->cmd);
    if (gpu->resources) {
        cmd_bind_heap(gpu, gpu->cmd, gpu->resources);
        cmd_bind_heap(gpu, gpu->cmd, gpu->samplers);
    }
    return gpu->cmd;
}

void gpu_finish(struct gpu *gpu)
{
    cmd_finish(gpu, gpu->cmd);
}

void gpu_run(struct gpu *gpu, VkPipeline pipeline, const void *push_data, size_t push_size)
{
    gpu_begin(gpu);
    if (push_size)
        cmd_push(gpu, gpu->cmd, 0, push_data, push_size);
    cmd_dispatch(gpu, gpu->cmd, pipeline);
    gpu_finish(gpu);
}
