/* The structures that replace 32-bit flags. Each case puts nonsense in the field that must be ignored. */
#include "common.h"

#define NONSENSE 0x40000000u
#define TRANSFERS (VK_IMAGE_USAGE_2_TRANSFER_SRC_BIT_KHR | VK_IMAGE_USAGE_2_TRANSFER_DST_BIT_KHR)
#define IMAGE_USAGE(next, bits) \
    (&(VkImageUsageFlags2CreateInfoKHR){VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR, next, bits})
#define IMAGE_FLAGS(next, bits) \
    (&(VkImageCreateFlags2CreateInfoKHR){VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR, next, bits})

TEST(flags, buffers)
{
    struct gpu *gpu = old_driver_open("maintenance4");
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_UNIFORM_BUFFER_BIT};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &usage, .size = 100, .usage = NONSENSE};
    VkBuffer buffer;
    probe.recording = true;
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &buffer));
    GPU_OWN(gpu, Buffer, buffer);
    CHECK(!test_uses_layer() || probe.buffer_usage == usage.usage);

    VkMemoryRequirements of_buffer;
    VkMemoryRequirements2 of_info = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    gpu->vk.GetBufferMemoryRequirements(gpu->device, buffer, &of_buffer);
    gpu->vk.GetDeviceBufferMemoryRequirements(
        gpu->device,
        &(VkDeviceBufferMemoryRequirements){VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, NULL, &info},
        &of_info);
    CHECK_EQUAL(of_info.memoryRequirements.alignment, of_buffer.alignment);
    gpu_close(gpu);
}

TEST(flags, bits_that_the_driver_cannot_take_are_named)
{
    test_require_layer();
    struct gpu *gpu = old_driver_open(NULL);
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_PREPROCESS_BUFFER_BIT_EXT};
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &usage, .size = 100};
    VkBuffer buffer;
    CHECK_EQUAL(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &buffer), VK_ERROR_UNKNOWN);
    CHECK(gpu_logged(gpu, "a buffer has the flags 0x80000000"));
    gpu_close(gpu);
}

/* A derivative is valid only if its parent's flags arrived, and its index only if the batch stayed whole. */
TEST(flags, pipelines_in_one_batch)
{
    struct gpu *gpu = old_driver_open(NULL);
    struct graphics graphics = {.shaders = {SHADER("provided/point.vert"), SHADER("provided/white.frag")},
                                .flags = VK_PIPELINE_CREATE_2_ALLOW_DERIVATIVES_BIT};
    VkGraphicsPipelineCreateInfo infos[2] = {points_info(gpu, &graphics)};
    graphics.flags = VK_PIPELINE_CREATE_2_DERIVATIVE_BIT;
    infos[1] = points_info(gpu, &graphics);
    infos[0].flags = infos[1].flags = VK_PIPELINE_CREATE_LIBRARY_BIT_KHR;
    VkPipeline pipelines[2];
    long long objects = probe.live_objects;
    CHECK_VK(gpu->vk.CreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 2, infos, NULL, pipelines));
    CHECK_EQUAL(probe.live_objects, objects);
    GPU_OWN(gpu, Pipeline, pipelines[0]);
    GPU_OWN(gpu, Pipeline, pipelines[1]);
    struct image *canvas = canvas_begin(gpu, pipelines[1]);
    gpu->vk.CmdDraw(gpu->cmd, 1, 1, 3, 0);
    EXPECT_EQUAL(canvas_finish(gpu, canvas), DOT(3));

    if (test_uses_layer()) {
        objects = probe.live_objects;
        probe.calls_until_failure = 3;
        CHECK_EQUAL(gpu->vk.CreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 2, infos, NULL, pipelines),
                    VK_ERROR_OUT_OF_DEVICE_MEMORY);
        CHECK(!pipelines[0] && !pipelines[1] && probe.live_objects == objects);
    }
    gpu_close(gpu);
}

/* sRGB allows no storage, so the view is valid only with the image's flags and its own narrower usage. */
TEST(flags, images_and_views)
{
    struct gpu *gpu = old_driver_open(EXTENDED_FLAGS " maintenance4");
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1, 1);
    info.pNext = IMAGE_USAGE(IMAGE_FLAGS(NULL, VK_IMAGE_CREATE_2_MUTABLE_FORMAT_BIT_KHR),
                             TRANSFERS | VK_IMAGE_USAGE_2_STORAGE_BIT_KHR | VK_IMAGE_USAGE_2_SAMPLED_BIT_KHR);
    info.usage = info.flags = NONSENSE;
    struct image *image = image_create_from(gpu, &info);
    image->view.format = VK_FORMAT_R8G8B8A8_SRGB;
    image->view.pNext = &(VkImageViewUsage2CreateInfoKHR){VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_2_CREATE_INFO_KHR, NULL,
                                                          VK_IMAGE_USAGE_2_SAMPLED_BIT_KHR};
    image_view_create(gpu, image);

    VkMemoryRequirements of_image;
    VkMemoryRequirements2 of_info = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    gpu->vk.GetImageMemoryRequirements(gpu->device, image->handle, &of_image);
    gpu->vk.GetDeviceImageMemoryRequirements(
        gpu->device,
        &(VkDeviceImageMemoryRequirements){VK_STRUCTURE_TYPE_DEVICE_IMAGE_MEMORY_REQUIREMENTS, .pCreateInfo = &info},
        &of_info);
    CHECK_EQUAL(of_info.memoryRequirements.size, of_image.size);
    gpu_close(gpu);
}

static VkResult query_format(struct gpu *gpu, VkFormat format, const void *next)
{
    VkPhysicalDeviceImageFormatInfo2 info = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_IMAGE_FORMAT_INFO_2,
                                             next,
                                             format,
                                             VK_IMAGE_TYPE_2D,
                                             VK_IMAGE_TILING_OPTIMAL,
                                             NONSENSE,
                                             0};
    VkImageFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2};
    return gpu->vk.GetPhysicalDeviceImageFormatProperties2(gpu->physical_device, &info, &properties);
}

TEST(flags, format_queries)
{
    struct gpu *gpu = old_driver_open(EXTENDED_FLAGS);
    const VkFormat color = VK_FORMAT_R8G8B8A8_UNORM;
    CHECK_VK(query_format(gpu, color, IMAGE_USAGE(NULL, VK_IMAGE_USAGE_2_COLOR_ATTACHMENT_BIT_KHR)));
    CHECK_EQUAL(query_format(gpu, color, IMAGE_USAGE(NULL, VK_IMAGE_USAGE_2_DEPTH_STENCIL_ATTACHMENT_BIT_KHR)),
                VK_ERROR_FORMAT_NOT_SUPPORTED);
    CHECK_EQUAL(query_format(gpu, color, IMAGE_USAGE(NULL, TRANSFERS | UINT64_C(1) << 50)),
                VK_ERROR_FORMAT_NOT_SUPPORTED);
    VkImageStencilUsage2CreateInfoKHR stencil = {VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_2_CREATE_INFO_KHR, NULL,
                                                 TRANSFERS};
    CHECK_VK(query_format(gpu, VK_FORMAT_D32_SFLOAT_S8_UINT, IMAGE_USAGE(&stencil, TRANSFERS)));

    VkFormatProperties3 third = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3};
    VkFormatProperties4KHR fourth = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_4_KHR, &third, 1, 1, 1};
    VkFormatProperties2 properties = {.sType = VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, .pNext = &fourth};
    gpu->vk.GetPhysicalDeviceFormatProperties2(gpu->physical_device, color, &properties);
    CHECK(properties.pNext == &fourth && fourth.pNext == &third && third.optimalTilingFeatures);
    CHECK_EQUAL(fourth.linearTilingFeatures | fourth.optimalTilingFeatures | fourth.bufferFeatures, 0);
    gpu_close(gpu);
}

TEST(flags, imageless_framebuffers)
{
    struct gpu *gpu = old_driver_open(EXTENDED_FLAGS " imagelessFramebuffer");
    struct image *target = image_create(gpu, 1, 1, NULL);
    VkAttachmentDescription attachment = {.format = target->info.format,
                                          .samples = VK_SAMPLE_COUNT_1_BIT,
                                          .loadOp = VK_ATTACHMENT_LOAD_OP_CLEAR,
                                          .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkSubpassDescription subpass = {.colorAttachmentCount = 1,
                                    .pColorAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    VkRenderPassCreateInfo pass = {
        VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, NULL, 0, 1, &attachment, 1, &subpass, 0, NULL};
    VkImageView view = image_view_create(gpu, target);
    VkRenderPassBeginInfo begin = {
        VK_STRUCTURE_TYPE_RENDER_PASS_BEGIN_INFO,
        &(VkRenderPassAttachmentBeginInfo){VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO, NULL, 1, &view},
        .renderArea = {{0, 0}, {1, 1}}, .clearValueCount = 1, .pClearValues = &(VkClearValue){{{0, 1, 0, 0}}}};
    CHECK_VK(gpu->vk.CreateRenderPass(gpu->device, &pass, NULL, &begin.renderPass));
    GPU_OWN(gpu, RenderPass, begin.renderPass);

    VkFramebufferAttachmentImageInfo image = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENT_IMAGE_INFO,
                                              IMAGE_USAGE(IMAGE_FLAGS(NULL, 0), target->info.usage),
                                              NONSENSE,
                                              NONSENSE,
                                              1,
                                              1,
                                              1,
                                              1,
                                              &attachment.format};
    VkFramebufferAttachmentsCreateInfo list = {VK_STRUCTURE_TYPE_FRAMEBUFFER_ATTACHMENTS_CREATE_INFO, NULL, 1, &image};
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    &list,
                                    VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT,
                                    begin.renderPass,
                                    1,
                                    NULL,
                                    1,
                                    1,
                                    1};
    CHECK_VK(gpu->vk.CreateFramebuffer(gpu->device, &info, NULL, &begin.framebuffer));
    GPU_OWN(gpu, Framebuffer, begin.framebuffer);
    gpu->vk.CmdBeginRenderPass(gpu_begin(gpu), &begin, VK_SUBPASS_CONTENTS_INLINE);
    gpu->vk.CmdEndRenderPass(gpu->cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(image_read(gpu, target), 0xff00);
    gpu_close(gpu);
}

TEST(flags, surfaces_and_swapchains)
{
    struct gpu_options options = old_driver_options(EXTENDED_FLAGS " VK_KHR_swapchain");
    options.instance_extensions = "VK_KHR_surface VK_KHR_get_surface_capabilities2 VK_EXT_headless_surface";
    struct gpu *gpu = gpu_open_with(&options);
    VkPhysicalDeviceSurfaceInfo2KHR surface = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SURFACE_INFO_2_KHR};
    VkHeadlessSurfaceCreateInfoEXT headless = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    CHECK_VK(gpu->vk.CreateHeadlessSurfaceEXT(gpu->instance, &headless, NULL, &surface.surface));
    VkImageUsageFlags2CreateInfoKHR *usage = IMAGE_USAGE(NULL, 0);
    VkSurfaceCapabilities2KHR capabilities = {.sType = VK_STRUCTURE_TYPE_SURFACE_CAPABILITIES_2_KHR, .pNext = usage};
    CHECK_VK(gpu->vk.GetPhysicalDeviceSurfaceCapabilities2KHR(gpu->physical_device, &surface, &capabilities));
    CHECK(usage->usage && usage->usage == capabilities.surfaceCapabilities.supportedUsageFlags);

    VkSwapchainCreateInfoKHR info = {VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     IMAGE_USAGE(NULL, TRANSFERS),
                                     0,
                                     surface.surface,
                                     capabilities.surfaceCapabilities.minImageCount,
                                     VK_FORMAT_B8G8R8A8_UNORM,
                                     .imageExtent = {2, 2},
                                     .imageArrayLayers = 1,
                                     .imageUsage = NONSENSE,
                                     .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    VkSwapchainKHR swapchain;
    CHECK_VK(gpu->vk.CreateSwapchainKHR(gpu->device, &info, NULL, &swapchain));
    VkImage images[8];
    uint32_t count = COUNT_OF(images);
    CHECK_VK(gpu->vk.GetSwapchainImagesKHR(gpu->device, swapchain, &count, images));
    VkBufferImageCopy all = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, VK_REMAINING_ARRAY_LAYERS},
                             .imageExtent = {2, 2, 1}};
    gpu->vk.CmdCopyBufferToImage(gpu_begin(gpu), buffer_create(gpu, 16)->handle, images[0], VK_IMAGE_LAYOUT_GENERAL, 1,
                                 &all);
    CHECK_VK(gpu->vk.EndCommandBuffer(gpu->cmd));
    gpu->vk.DestroySwapchainKHR(gpu->device, swapchain, NULL);
    gpu->vk.DestroySurfaceKHR(gpu->instance, surface.surface, NULL);
    gpu_close(gpu);
}
