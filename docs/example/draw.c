#include "example.h"

static void push_data(const struct gpu *gpu, VkCommandBuffer commands, const void *data, size_t size)
{
    const VkPushDataInfoEXT info = {.sType = VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .offset = 0, .data = {data, size}};
    gpu->vkCmdPushDataEXT(commands, &info);
}

static void draw_marbles(const struct gpu *gpu, const struct scene *scene, VkCommandBuffer commands)
{
    /* Once per command buffer. The heaps stay bound when the pipeline changes. */
    heaps_bind(gpu, &scene->heaps, commands);

    /* Direct access: a single draw, in which each instance finds its own texture. */
    gpu->vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, scene->direct_pipeline);
    push_data(gpu, commands, &scene->marble_buffer_index, sizeof(scene->marble_buffer_index));
    gpu->vkCmdDraw(commands, 4, MARBLE_COUNT / 2, 0, 0);

    /* A mapping: push data takes the place of binding a descriptor set for each draw. */
    gpu->vkCmdBindPipeline(commands, VK_PIPELINE_BIND_POINT_GRAPHICS, scene->mapped_pipeline);
    for (uint32_t i = MARBLE_COUNT / 2; i < MARBLE_COUNT; i++) {
        push_data(gpu, commands, &scene->marbles[i], sizeof(scene->marbles[i]));
        gpu->vkCmdDraw(commands, 4, 1, 0, 0);
    }
}

static VkBufferImageCopy whole_image(const struct image *image)
{
    return (VkBufferImageCopy){.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = image->extent};
}

static void upload_textures(const struct gpu *gpu, const struct scene *scene, VkCommandBuffer commands)
{
    for (uint32_t i = 0; i < MARBLE_COUNT; i++) {
        const struct image *texture = &scene->textures[i];
        const VkBufferImageCopy region = whole_image(texture);
        image_change_layout(gpu, commands, texture, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        gpu->vkCmdCopyBufferToImage(commands, scene->texels[i].handle, texture->handle,
                                    VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL, 1, &region);
        image_change_layout(gpu, commands, texture, VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL,
                            VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL);
    }
}

static void begin_rendering(const struct gpu *gpu, VkCommandBuffer commands, const struct image *target,
                            VkImageView view)
{
    const VkRenderingAttachmentInfo attachment = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_ATTACHMENT_INFO,
        .imageView = view,
        .imageLayout = VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
        .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
        .storeOp = VK_ATTACHMENT_STORE_OP_STORE,
        .clearValue.color.float32 = {0.016f, 0.019f, 0.032f, 1.0f},
    };
    const VkRenderingInfo info = {
        .sType = VK_STRUCTURE_TYPE_RENDERING_INFO,
        .renderArea.extent = {PICTURE_WIDTH, PICTURE_HEIGHT},
        .layerCount = 1,
        .colorAttachmentCount = 1,
        .pColorAttachments = &attachment,
    };
    image_change_layout(gpu, commands, target, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
    gpu->vkCmdBeginRendering(commands, &info);
}

static void read_back(const struct gpu *gpu, VkCommandBuffer commands, const struct image *target,
                      const struct buffer *pixels)
{
    const VkBufferImageCopy region = whole_image(target);
    image_change_layout(gpu, commands, target, VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL,
                        VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL);
    gpu->vkCmdCopyImageToBuffer(commands, target->handle, VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL, pixels->handle, 1,
                                &region);

    const VkMemoryBarrier to_host = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_HOST_READ_BIT,
    };
    gpu->vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_TRANSFER_BIT, VK_PIPELINE_STAGE_HOST_BIT, 0, 1, &to_host, 0,
                              NULL, 0, NULL);
}

static VkCommandBuffer begin_commands(const struct gpu *gpu, VkCommandPool *pool)
{
    const VkCommandPoolCreateInfo pool_info = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
        .queueFamilyIndex = gpu->queue_family,
    };
    CHECK(gpu->vkCreateCommandPool(gpu->device, &pool_info, NULL, pool));

    const VkCommandBufferAllocateInfo allocation = {
        .sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO,
        .commandPool = *pool,
        .commandBufferCount = 1,
    };
    const VkCommandBufferBeginInfo begin = {.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkCommandBuffer commands;
    CHECK(gpu->vkAllocateCommandBuffers(gpu->device, &allocation, &commands));
    CHECK(gpu->vkBeginCommandBuffer(commands, &begin));
    return commands;
}

static void insert_label(const struct gpu *gpu, VkCommandBuffer commands, const char *text)
{
    const VkDebugUtilsLabelEXT label = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_LABEL_EXT, .pLabelName = text};
    if (gpu->has_debug_utils)
        gpu->vkCmdInsertDebugUtilsLabelEXT(commands, &label);
}

void scene_draw(const struct gpu *gpu, const struct scene *scene, const struct buffer *pixels)
{
    const struct image target =
        image_create(gpu, PICTURE_WIDTH, PICTURE_HEIGHT,
                     VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT, "picture");
    const VkImageViewCreateInfo view_info = image_describe_view(&target);
    VkImageView view;
    CHECK(gpu->vkCreateImageView(gpu->device, &view_info, NULL, &view));

    VkCommandPool pool;
    VkCommandBuffer commands = begin_commands(gpu, &pool);
    /* With no window, nothing else would tell RenderDoc where the frame starts and ends. */
    insert_label(gpu, commands, "capture-marker,begin_capture");
    upload_textures(gpu, scene, commands);
    begin_rendering(gpu, commands, &target, view);
    draw_marbles(gpu, scene, commands);
    gpu->vkCmdEndRendering(commands);
    read_back(gpu, commands, &target, pixels);
    insert_label(gpu, commands, "capture-marker,end_capture");
    CHECK(gpu->vkEndCommandBuffer(commands));

    const VkSubmitInfo submit = {
        .sType = VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1, .pCommandBuffers = &commands};
    CHECK(gpu->vkQueueSubmit(gpu->queue, 1, &submit, VK_NULL_HANDLE));
    CHECK(gpu->vkQueueWaitIdle(gpu->queue));

    gpu->vkDestroyCommandPool(gpu->device, pool, NULL);
    gpu->vkDestroyImageView(gpu->device, view, NULL);
    image_destroy(gpu, &target);
}
