/* Image descriptors. */
#include "fixtures.h"

/* Texel i of the whole image, counting layers and depth, holds first + i. */
static struct image *image_counting(struct gpu *gpu, VkImageCreateInfo info, uint32_t first)
{
    uint32_t texels[16];
    for (uint32_t i = 0; i < COUNT_OF(texels); i++)
        texels[i] = first + i;
    struct image *image = image_create_from(gpu, &info);
    VkBufferImageCopy region = {.imageSubresource = {image->view.subresourceRange.aspectMask, 0, 0, info.arrayLayers},
                                .imageExtent = info.extent};
    image_upload(gpu, image, &region, texels, sizeof(texels));
    return image;
}

static void write_counting(struct gpu *gpu, uint32_t slot, VkImageViewType type, VkExtent3D extent, uint32_t layers)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1, 1);
    info.imageType = type <= VK_IMAGE_VIEW_TYPE_3D ? (VkImageType)type : VK_IMAGE_TYPE_2D;
    info.flags = type == VK_IMAGE_VIEW_TYPE_CUBE ? VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0;
    info.extent = extent;
    info.arrayLayers = layers;
    VkImageViewCreateInfo view = image_counting(gpu, info, 100 * slot)->view;
    view.viewType = type;
    write_image(gpu, resource_slot(gpu, slot), SAMPLED_IMAGE, &view);
}

TEST(images, every_dimension)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    write_counting(gpu, 1, VK_IMAGE_VIEW_TYPE_1D, (VkExtent3D){4, 1, 1}, 1);
    write_counting(gpu, 2, VK_IMAGE_VIEW_TYPE_2D_ARRAY, (VkExtent3D){2, 1, 1}, 3);
    write_counting(gpu, 3, VK_IMAGE_VIEW_TYPE_3D, (VkExtent3D){2, 1, 3}, 1);
    write_counting(gpu, 4, VK_IMAGE_VIEW_TYPE_CUBE, (VkExtent3D){1, 1, 1}, 6);
    write_sampler(gpu, sampler_slot(gpu, 4), sampler_info(CLAMP));
    const uint32_t one_half = 0x3f000000;
    struct image *depth = image_counting(gpu, image_info(VK_FORMAT_D32_SFLOAT, 1, 1), one_half);
    write_image(gpu, resource_slot(gpu, 5), SAMPLED_IMAGE, &depth->view);
    VkSamplerCreateInfo comparing = sampler_info(CLAMP);
    comparing.compareEnable = true;
    comparing.compareOp = VK_COMPARE_OP_LESS;
    write_sampler(gpu, sampler_slot(gpu, 5), comparing);
    struct image *integers = image_counting(gpu, image_info(VK_FORMAT_R32_UINT, 1, 1), 600);
    write_image(gpu, resource_slot(gpu, 6), SAMPLED_IMAGE, &integers->view);
    run_shader(gpu, "image_kinds.comp", 0);
    EXPECT_WORDS(result, 101, 202, 3, 304, 403, 1, 0, 600);
    gpu_close(gpu);
}

/* Views of one image that differ in one field each must not be mistaken for each other. */
TEST(images, views_of_one_image)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 2, 1);
    info.flags = VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT;
    info.mipLevels = info.arrayLayers = 2;
    struct image *image = image_counting(gpu, info, 0x11223340);
    VkBufferImageCopy level_1 = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 1, 0, 1}, .imageExtent = {1, 1, 1}};
    image_upload(gpu, image, &level_1, &(uint32_t){0x55667788}, 4);

    VkImageViewCreateInfo plain = image->view;
    plain.viewType = VK_IMAGE_VIEW_TYPE_2D;
    plain.subresourceRange.levelCount = plain.subresourceRange.layerCount = 1;
    VkImageViewCreateInfo views[] = {plain, plain, plain, plain, plain, plain};
    views[1].subresourceRange.baseArrayLayer = 1;
    views[2].subresourceRange.baseMipLevel = 1;
    views[3].components.r = VK_COMPONENT_SWIZZLE_ONE;
    views[4].format = VK_FORMAT_B8G8R8A8_UNORM;
    views[5].pNext =
        &(VkImageViewUsageCreateInfo){VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, NULL, VK_IMAGE_USAGE_SAMPLED_BIT};
    write_sampler(gpu, sampler_slot(gpu, 0), sampler_info(REPEAT));
    for (uint32_t i = 0; i < COUNT_OF(views); i++)
        write_image(gpu, resource_slot(gpu, 1 + i), SAMPLED_IMAGE, &views[i]);
    VkPipeline pipeline = compute_create(
        gpu, SHADER("combined.comp", MAPPINGS(MAP_RESULT, MAP(1, HEAP_WITH_PUSH_INDEX,
                                                              .pushIndex = {.heapOffset = gpu->slot_size,
                                                                            .heapIndexStride = gpu->slot_size}))));
    for (uint32_t i = 0; i < COUNT_OF(views); i++)
        gpu_run(gpu, pipeline, &i, sizeof(i));
    EXPECT_WORDS(result, 0x11223340, 0x11223342, 0x55667788, 0x112233ff, 0x11403322, 0x11223340);
    gpu_close(gpu);
}

TEST(images, storage)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct image *source = image_create(gpu, 3, 1, (uint32_t[]){7, 0x11223344, 9}), *destination = image_solid(gpu, 0);
    VkImageCreateInfo info = image_info(VK_FORMAT_R32_UINT, 1, 1);
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    struct image *counter = image_counting(gpu, info, 30);
    /* The same view as another type first, which must not be shared with the storage descriptor. */
    write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &source->view);
    write_image(gpu, resource_slot(gpu, 1), STORAGE_IMAGE, &source->view);
    write_image(gpu, resource_slot(gpu, 2), STORAGE_IMAGE, &destination->view);
    write_image(gpu, resource_slot(gpu, 3), STORAGE_IMAGE, &counter->view);
    run_shader(gpu, "storage_image.comp", 0);
    EXPECT_WORDS(result, 0x11223344, 3, 30);
    EXPECT_WORDS(image_read(gpu, destination), 0x11223344);
    EXPECT_WORDS(image_read(gpu, counter), 35);
    gpu_close(gpu);
}

/* A new image often gets the handle of one that was just destroyed. */
TEST(images, replaced_by_others)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SHADER("combined.comp", .map_slots = true));
    write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(REPEAT));
    for (uint32_t i = 0; i < 16; i++) {
        struct cleanup *mark = gpu_mark(gpu);
        write_picture(gpu, resource_slot(gpu, 1), 100 + i);
        gpu_run(gpu, pipeline, &i, sizeof(i));
        EXPECT_EQUAL(result[i], 100 + i);
        gpu_release(gpu, mark);
    }
    gpu_close(gpu);
}

static VkSwapchainKHR swapchain_create(struct gpu *gpu, VkSurfaceKHR surface, const VkImageCreateInfo *image)
{
    VkSurfaceCapabilitiesKHR capabilities;
    CHECK_VK(gpu->vk.GetPhysicalDeviceSurfaceCapabilitiesKHR(gpu->physical_device, surface, &capabilities));
    VkSwapchainCreateInfoKHR info = {.sType = VK_STRUCTURE_TYPE_SWAPCHAIN_CREATE_INFO_KHR,
                                     .surface = surface,
                                     .minImageCount = capabilities.minImageCount,
                                     .imageFormat = image->format,
                                     .imageExtent = {image->extent.width, image->extent.height},
                                     .imageArrayLayers = 1,
                                     .imageUsage = image->usage,
                                     .preTransform = VK_SURFACE_TRANSFORM_IDENTITY_BIT_KHR,
                                     .compositeAlpha = VK_COMPOSITE_ALPHA_OPAQUE_BIT_KHR,
                                     .presentMode = VK_PRESENT_MODE_FIFO_KHR};
    VkSwapchainKHR swapchain;
    CHECK_VK(gpu->vk.CreateSwapchainKHR(gpu->device, &info, NULL, &swapchain));
    GPU_OWN(gpu, SwapchainKHR, swapchain);
    return swapchain;
}

static VkImage swapchain_acquire(struct gpu *gpu, VkSwapchainKHR swapchain)
{
    VkImage images[8];
    uint32_t count = COUNT_OF(images), index;
    CHECK_VK(gpu->vk.GetSwapchainImagesKHR(gpu->device, swapchain, &count, images));
    VkFence fence;
    CHECK_VK(gpu->vk.CreateFence(gpu->device, &(VkFenceCreateInfo){.sType = VK_STRUCTURE_TYPE_FENCE_CREATE_INFO}, NULL,
                                 &fence));
    GPU_OWN(gpu, Fence, fence);
    CHECK_VK(gpu->vk.AcquireNextImageKHR(gpu->device, swapchain, UINT64_MAX, VK_NULL_HANDLE, fence, &index));
    CHECK_VK(gpu->vk.WaitForFences(gpu->device, 1, &fence, true, UINT64_MAX));
    return images[index];
}

/* The validation layer reports a view that outlives its swapchain as a leak. */
TEST(images, of_swapchains)
{
    if (test_is_compile_only())
        test_skip("a DRM shim cannot present");
    struct gpu *gpu =
        gpu_open(.needs = "VK_KHR_swapchain", .instance_extensions = "VK_KHR_surface VK_EXT_headless_surface");
    uint32_t *result = result_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SHADER("combined.comp", .map_slots = true));
    write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(REPEAT));
    VkSurfaceKHR surface;
    VkHeadlessSurfaceCreateInfoEXT surface_info = {.sType = VK_STRUCTURE_TYPE_HEADLESS_SURFACE_CREATE_INFO_EXT};
    CHECK_VK(gpu->vk.CreateHeadlessSurfaceEXT(gpu->instance, &surface_info, NULL, &surface));
    for (uint32_t i = 0; i < 3; i++) {
        struct cleanup *mark = gpu_mark(gpu);
        struct image image = {.info = image_info(VK_FORMAT_B8G8R8A8_UNORM, 1, 1)};
        image.handle = swapchain_acquire(gpu, swapchain_create(gpu, surface, &image.info));
        image.view = image_view_info(image.handle, &image.info);
        image_enter_general_layout(gpu, &image);
        VkBufferImageCopy region = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1}, .imageExtent = {1, 1, 1}};
        image_upload(gpu, &image, &region, &(uint32_t){0xff000100 + (i << 8)}, 4);
        write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &image.view);
        gpu_run(gpu, pipeline, &i, sizeof(i));
        gpu_release(gpu, mark);
    }
    EXPECT_WORDS(result, 0xff000100, 0xff000200, 0xff000300);
    gpu->vk.DestroySurfaceKHR(gpu->instance, surface, NULL);
    gpu_close(gpu);
}
