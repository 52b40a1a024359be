/* Lavapipe ignores access masks, so these cases look at the calls that reach it. */
#include "fixtures.h"

#define HEAP_READS (VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT | VK_ACCESS_2_SAMPLER_HEAP_READ_BIT_EXT)
#define STAGE VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT
#define BOTH_WAYS(access) \
    .srcStageMask = STAGE, .srcAccessMask = (access), .dstStageMask = STAGE, .dstAccessMask = (access)

static bool has_descriptor_buffers;

static struct gpu *recording_open(const char *needs)
{
    struct gpu *gpu = probe_open("", needs);
    probe.recording = true;
    has_descriptor_buffers = !layer_has_sets(gpu);
    return gpu;
}

/* Every recorded access was `asked` in both directions. Shaders now read heaps and uniform buffers as storage, and
 * with descriptor sets, input attachments as textures. */
static void check_translated(VkAccessFlags2 asked, uint32_t count)
{
    CHECK_EQUAL(probe.access_count, count);
    for (uint32_t i = 0; i < 2 * count; i++) {
        test_context("access 0x%llx, barrier %u", (unsigned long long)asked, i / 2);
        VkAccessFlags2 access = i % 2 ? probe.accesses[i / 2].source : probe.accesses[i / 2].destination;
        CHECK(!(access & HEAP_READS));
        CHECK_EQUAL(access & asked, asked & ~HEAP_READS);
        if (asked & (HEAP_READS | VK_ACCESS_UNIFORM_READ_BIT))
            CHECK(access & (VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_READ_BIT));
        else if (asked == VK_ACCESS_INPUT_ATTACHMENT_READ_BIT && !has_descriptor_buffers)
            CHECK(access & (VK_ACCESS_2_SHADER_SAMPLED_READ_BIT | VK_ACCESS_2_SHADER_READ_BIT));
        else
            CHECK_EQUAL(access, asked);
        if (asked & HEAP_READS)
            CHECK_EQUAL((access & VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT) != 0, has_descriptor_buffers);
    }
    probe.access_count = 0;
}

static const VkAccessFlags2 accesses[] = {VK_ACCESS_2_UNIFORM_READ_BIT, VK_ACCESS_2_SHADER_WRITE_BIT,
                                          VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT, VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT,
                                          VK_ACCESS_2_SAMPLER_HEAP_READ_BIT_EXT | VK_ACCESS_2_SHADER_WRITE_BIT};
#define NARROW_ACCESS_COUNT 3 /* those that fit in 32 bits come first */

static VkEvent event_create(struct gpu *gpu)
{
    VkEvent event;
    CHECK_VK(gpu->vk.CreateEvent(gpu->device, &(VkEventCreateInfo){.sType = VK_STRUCTURE_TYPE_EVENT_CREATE_INFO}, NULL,
                                 &event));
    GPU_OWN(gpu, Event, event);
    return event;
}

TEST(barriers, and_events_of_synchronization_2)
{
    struct gpu *gpu = recording_open(NULL);
    struct image *image = image_solid(gpu, 0);
    VkCommandBuffer cmd = gpu_begin(gpu);
    probe.access_count = 0;
    for (size_t i = 0; i < COUNT_OF(accesses); i++) {
        VkAccessFlags2 access = accesses[i];
        VkMemoryBarrier2 memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, BOTH_WAYS(access)};
        VkBufferMemoryBarrier2 buffers[17];
        for (size_t j = 0; j < COUNT_OF(buffers); j++)
            buffers[j] =
                (VkBufferMemoryBarrier2){VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER_2, BOTH_WAYS(access),
                                         .buffer = gpu->resources->buffer->handle, .offset = 64 * j, .size = 64};
        VkImageMemoryBarrier2 images = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER_2,
                                        BOTH_WAYS(access),
                                        .oldLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                        .image = image->handle,
                                        .subresourceRange = image->view.subresourceRange};
        VkDependencyInfo info = {
            VK_STRUCTURE_TYPE_DEPENDENCY_INFO, NULL, 0, 1, &memory, COUNT_OF(buffers), buffers, 1, &images};
        VkEvent event = event_create(gpu);
        gpu->vk.CmdPipelineBarrier2(cmd, &info);
        gpu->vk.CmdSetEvent2(cmd, event, &info);
        gpu->vk.CmdWaitEvents2(cmd, 1, &event, &info);
        check_translated(access, 3 * (2 + COUNT_OF(buffers)));
        CHECK(memory.dstAccessMask == access && buffers[0].srcAccessMask == access);
    }
    gpu_finish(gpu);
    gpu_close(gpu);
}

TEST(barriers, and_events_of_vulkan_1_0)
{
    struct gpu *gpu = recording_open(NULL);
    VkBuffer data = buffer_create(gpu, 64)->handle;
    struct image *image = image_solid(gpu, 0);
    VkCommandBuffer cmd = gpu_begin(gpu);
    probe.access_count = 0;
    for (size_t i = 0; i < NARROW_ACCESS_COUNT; i++) {
        VkAccessFlags access = (VkAccessFlags)accesses[i];
        VkMemoryBarrier memory = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL, access, access};
        VkBufferMemoryBarrier buffer = {
            VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER, NULL, access, access, 0, 0, data, 0, 64};
        VkImageMemoryBarrier images = {VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                       NULL,
                                       access,
                                       access,
                                       VK_IMAGE_LAYOUT_GENERAL,
                                       VK_IMAGE_LAYOUT_GENERAL,
                                       .image = image->handle,
                                       .subresourceRange = image->view.subresourceRange};
        VkEvent event = event_create(gpu);
        gpu->vk.CmdPipelineBarrier(cmd, STAGE, STAGE, 0, 1, &memory, 1, &buffer, 1, &images);
        gpu->vk.CmdSetEvent(cmd, event, STAGE);
        gpu->vk.CmdWaitEvents(cmd, 1, &event, STAGE, STAGE, 1, &memory, 1, &buffer, 1, &images);
        check_translated(access, 6);
    }
    gpu_finish(gpu);
    gpu_close(gpu);
}

TEST(barriers, on_address_ranges)
{
    struct gpu *gpu = recording_open("VK_KHR_device_address_commands deviceAddressCommands");
    VkCommandBuffer cmd = gpu_begin(gpu);
    for (size_t i = 0; i < COUNT_OF(accesses); i++) {
        VkMemoryRangeBarrierKHR range = {VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIER_KHR, BOTH_WAYS(accesses[i]),
                                         .addressRange = {buffer_create(gpu, 64)->address, 64},
                                         .addressFlags = VK_ADDRESS_COMMAND_UNKNOWN_STORAGE_BUFFER_USAGE_BIT_KHR};
        VkMemoryRangeBarriersInfoKHR ranges = {VK_STRUCTURE_TYPE_MEMORY_RANGE_BARRIERS_INFO_KHR, NULL, 1, &range};
        gpu->vk.CmdPipelineBarrier2(cmd, &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .pNext = &ranges});
        check_translated(accesses[i], 1);
    }
    gpu_finish(gpu);
    gpu_close(gpu);
}

static void render_pass_2_create(struct gpu *gpu, VkSubpassDependency2 dependency)
{
    VkRenderPassCreateInfo2 info = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO_2, .subpassCount = 1,
                                    .pSubpasses =
                                        &(VkSubpassDescription2){.sType = VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_2},
                                    .dependencyCount = 1, .pDependencies = &dependency};
    VkRenderPass render_pass;
    CHECK_VK(gpu->vk.CreateRenderPass2(gpu->device, &info, NULL, &render_pass));
    GPU_OWN(gpu, RenderPass, render_pass);
}

TEST(barriers, in_render_pass_dependencies)
{
    struct gpu *gpu = recording_open(NULL);
    for (size_t i = 0; i < COUNT_OF(accesses); i++) {
        VkMemoryBarrier2 wide = {VK_STRUCTURE_TYPE_MEMORY_BARRIER_2, BOTH_WAYS(accesses[i])};
        render_pass_2_create(gpu, (VkSubpassDependency2){VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, &wide,
                                                         .srcSubpass = VK_SUBPASS_EXTERNAL});
        check_translated(accesses[i], 1);
    }
    for (size_t i = 0; i < NARROW_ACCESS_COUNT; i++) {
        VkAccessFlags access = (VkAccessFlags)accesses[i];
        render_pass_2_create(gpu, (VkSubpassDependency2){VK_STRUCTURE_TYPE_SUBPASS_DEPENDENCY_2, NULL,
                                                         VK_SUBPASS_EXTERNAL, 0, STAGE, STAGE, access, access, 0, 0});
        VkRenderPassCreateInfo info = {
            VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .subpassCount = 1, .pSubpasses = &(VkSubpassDescription){0},
            .dependencyCount = 1,
            .pDependencies = &(VkSubpassDependency){VK_SUBPASS_EXTERNAL, 0, STAGE, STAGE, access, access, 0}};
        VkRenderPass render_pass;
        CHECK_VK(gpu->vk.CreateRenderPass(gpu->device, &info, NULL, &render_pass));
        GPU_OWN(gpu, RenderPass, render_pass);
        check_translated(access, 2);
    }
    gpu_close(gpu);
}

TEST(barriers, heap_usage_never_reaches_the_driver)
{
    struct gpu *gpu = recording_open(NULL);
    buffer_create_for(gpu, 4096, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT);
    CHECK(!(probe.buffer_usage & VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT) &&
          (probe.buffer_usage & VK_BUFFER_USAGE_INDEX_BUFFER_BIT));
    gpu_close(gpu);
}
