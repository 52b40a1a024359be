/* Parts of buffers: ranges of indices, whole sizes, and views with one of two usages. */
#include "common.h"

#define ROBUST "robustBufferAccess VK_EXT_robustness2 robustBufferAccess2"
#define IGNORES_SIZE "lavapipe 26.2.6 reads indices past the size that was bound"
#define TEXEL_USAGES (VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)

static VkPipeline index_pipeline_create(struct gpu *gpu)
{
    struct graphics graphics = {.shaders = {SHADER("provided/point.vert"), SHADER("provided/white.frag")}};
    VkGraphicsPipelineCreateInfo info = points_info(gpu, &graphics);
    return graphics_create_from(gpu, &info, VK_NULL_HANDLE);
}

/* Draws `count` indices from the second word on. */
static uint32_t draw_indices(struct gpu *gpu, VkPipeline pipeline, VkBuffer indices, VkDeviceSize size, uint32_t count)
{
    struct image *canvas = canvas_begin(gpu, pipeline);
    gpu->vk.CmdBindIndexBuffer2KHR(gpu->cmd, indices, 4, size, VK_INDEX_TYPE_UINT32);
    gpu->vk.CmdDrawIndexed(gpu->cmd, count, 1, 0, 0, 0);
    return canvas_finish(gpu, canvas);
}

TEST(buffers, index_ranges)
{
    struct gpu *gpu = old_driver_open(NULL);
    VkPipeline pipeline = index_pipeline_create(gpu);
    VkBuffer indices = buffer_counting(gpu, 1, 5)->handle;
    EXPECT_EQUAL(draw_indices(gpu, pipeline, indices, 8, 2), DOT(2) | DOT(3));
    EXPECT_EQUAL(draw_indices(gpu, pipeline, indices, VK_WHOLE_SIZE, 4), DOT(2) | DOT(3) | DOT(4) | DOT(5));
    gpu_close(gpu);
}

TEST(buffers, robust_indices_past_the_range_are_zero)
{
    test_skip_natively(IGNORES_SIZE);
    struct gpu *gpu = old_driver_open(ROBUST);
    VkPipeline pipeline = index_pipeline_create(gpu);
    VkBuffer indices = buffer_counting(gpu, 1, 5)->handle;
    EXPECT_EQUAL(draw_indices(gpu, pipeline, indices, 8, 4), DOT(2) | DOT(3) | DOT(0));
    EXPECT_EQUAL(draw_indices(gpu, pipeline, indices, 4, 4), DOT(2) | DOT(0));
    EXPECT_EQUAL(draw_indices(gpu, pipeline, indices, 16, 4), DOT(2) | DOT(3) | DOT(4) | DOT(5));
    gpu_close(gpu);
}

TEST(buffers, robust_indices_in_dedicated_memory)
{
    test_skip_natively(IGNORES_SIZE);
    struct gpu *gpu = old_driver_open(ROBUST);
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                               .size = 20,
                               .usage = VK_BUFFER_USAGE_INDEX_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    VkMemoryDedicatedAllocateInfo dedicated = {.sType = VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO};
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &dedicated.buffer));
    VkMemoryRequirements requirements;
    gpu->vk.GetBufferMemoryRequirements(gpu->device, dedicated.buffer, &requirements);
    VkMemoryAllocateInfo allocation = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &dedicated, requirements.size,
                                       (uint32_t)__builtin_ctz(requirements.memoryTypeBits)};
    VkBindBufferMemoryInfo bind = {.sType = VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, .buffer = dedicated.buffer};
    CHECK_VK(gpu->vk.AllocateMemory(gpu->device, &allocation, NULL, &bind.memory));
    gpu_own(gpu, (PFN_vkVoidFunction)gpu->vk.FreeMemory, bind.memory);
    GPU_OWN(gpu, Buffer, bind.buffer);
    CHECK_VK(gpu->vk.BindBufferMemory2(gpu->device, 1, &bind));
    gpu->vk.CmdUpdateBuffer(gpu_begin(gpu), bind.buffer, 0, 20, (uint32_t[]){1, 2, 3, 4, 5});
    gpu_finish(gpu);
    EXPECT_EQUAL(draw_indices(gpu, index_pipeline_create(gpu), bind.buffer, 8, 4), DOT(2) | DOT(3) | DOT(0));
    gpu_close(gpu);
}

TEST(buffers, streamed_index_ranges_do_not_pile_up)
{
    test_require_layer();
    struct gpu *gpu = old_driver_open(ROBUST);
    VkBuffer indices = buffer_create(gpu, 65536)->handle;
    long long objects[3];
    for (uint32_t frame = 0; frame < COUNT_OF(objects); frame++) {
        VkCommandBuffer cmd = gpu_begin(gpu);
        for (VkDeviceSize i = 0; i < 1500; i++)
            gpu->vk.CmdBindIndexBuffer2KHR(cmd, indices, 4 * (i + (VkDeviceSize)frame * 1500), 4, VK_INDEX_TYPE_UINT32);
        CHECK_VK(gpu->vk.EndCommandBuffer(cmd));
        objects[frame] = probe.live_objects;
    }
    CHECK_EQUAL(objects[2], objects[1]);

    VkCommandBuffer cmd = gpu_begin(gpu);
    probe.calls_until_failure = 1;
    gpu->vk.CmdBindIndexBuffer2KHR(cmd, indices, 60000, 4, VK_INDEX_TYPE_UINT32);
    CHECK_EQUAL(gpu->vk.EndCommandBuffer(cmd), VK_ERROR_OUT_OF_DEVICE_MEMORY);
    gpu_close(gpu);
    CHECK_EQUAL(probe.live_objects, 0);
}

TEST(buffers, whole_vertex_buffers)
{
    struct gpu *gpu = old_driver_open("robustBufferAccess");
    struct graphics graphics = {.shaders = {SHADER("provided/attribute.vert"), SHADER("provided/white.frag")}};
    VkGraphicsPipelineCreateInfo info = points_info(gpu, &graphics);
    info.pVertexInputState = &(VkPipelineVertexInputStateCreateInfo){
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO, .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){0, 4, VK_VERTEX_INPUT_RATE_VERTEX},
        .vertexAttributeDescriptionCount = 1,
        .pVertexAttributeDescriptions = &(VkVertexInputAttributeDescription){0, 0, VK_FORMAT_R32_UINT, 0}};
    struct image *canvas = canvas_begin(gpu, graphics_create_from(gpu, &info, VK_NULL_HANDLE));
    VkDeviceSize offset = 8, size = VK_WHOLE_SIZE;
    gpu->vk.CmdBindVertexBuffers2(gpu->cmd, 0, 1, &buffer_counting(gpu, 2, 5)->handle, &offset, &size, NULL);
    gpu->vk.CmdDraw(gpu->cmd, 3, 1, 0, 0);
    EXPECT_EQUAL(canvas_finish(gpu, canvas), DOT(4) | DOT(5) | DOT(6));
    gpu_close(gpu);
}

static VkFormat find_uniform_only_format(struct gpu *gpu)
{
    for (VkFormat format = VK_FORMAT_R8_UNORM; format < VK_FORMAT_D16_UNORM; format++) {
        VkFormatProperties properties;
        gpu->vk.GetPhysicalDeviceFormatProperties(gpu->physical_device, format, &properties);
        if ((properties.bufferFeatures & VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT) &&
            !(properties.bufferFeatures & VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT))
            return format;
    }
    test_skip("every format of the driver's texel buffers can be stored to");
}

TEST(buffers, a_view_with_fewer_usages_than_its_buffer)
{
    struct gpu *gpu = old_driver_open(NULL);
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_UNIFORM_TEXEL_BUFFER_BIT};
    VkBufferViewCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO, &usage,
                                   .buffer = buffer_create_for(gpu, 768, TEXEL_USAGES)->handle,
                                   .format = find_uniform_only_format(gpu), .range = VK_WHOLE_SIZE};
    for (uint32_t i = 0; i < 2; i++) {
        VkBufferView view;
        probe.recording = true;
        probe.buffer_usage = 0;
        CHECK_VK(gpu->vk.CreateBufferView(gpu->device, &info, NULL, &view));
        GPU_OWN(gpu, BufferView, view);
        /* The second view shares the first one's narrower buffer. */
        CHECK_EQUAL(probe.buffer_usage, test_uses_layer() && i == 0 ? usage.usage : 0);
    }
    gpu_close(gpu);
}
