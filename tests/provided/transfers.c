/* VK_REMAINING_ARRAY_LAYERS, copies between types of image, and the layouts of subresources. */
#include "common.h"

#include <string.h>

#define GENERAL VK_IMAGE_LAYOUT_GENERAL
#define LAYERS(first, count) ((VkImageSubresourceLayers){VK_IMAGE_ASPECT_COLOR_BIT, 0, first, count})
#define REST(first) LAYERS(first, VK_REMAINING_ARRAY_LAYERS)

/* `slices` are layers, or the depth of a 3D image. */
static VkImage image_of(struct gpu *gpu, VkImageType type, VkFormat format, VkExtent2D extent, uint32_t slices)
{
    VkImageCreateInfo info = image_info(format, extent.width, extent.height);
    info.imageType = type;
    info.usage = VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT;
    *(type == VK_IMAGE_TYPE_3D ? &info.extent.depth : &info.arrayLayers) = slices;
    return image_create_from(gpu, &info)->handle;
}

static VkImage layers_of(struct gpu *gpu, uint32_t layer_count)
{
    return image_of(gpu, VK_IMAGE_TYPE_2D, VK_FORMAT_R8G8B8A8_UNORM, (VkExtent2D){1, 1}, layer_count);
}

static void cmd_fill(struct gpu *gpu, VkImage image, VkImageSubresourceLayers layers, VkExtent3D extent)
{
    VkBufferImageCopy region = {.imageSubresource = layers, .imageExtent = extent};
    gpu->vk.CmdCopyBufferToImage(gpu->cmd, buffer_counting(gpu, 100, 64)->handle, image, GENERAL, 1, &region);
    cmd_barrier(gpu, gpu->cmd);
}

static const uint32_t *finish_and_read(struct gpu *gpu, VkImage image, VkBufferImageCopy region)
{
    struct buffer *result = buffer_create(gpu, 256);
    cmd_barrier(gpu, gpu->cmd);
    gpu->vk.CmdCopyImageToBuffer(gpu->cmd, image, GENERAL, result->handle, 1, &region);
    gpu_finish(gpu);
    return result->words;
}

TEST(transfers, remaining_layers)
{
    struct gpu *gpu = old_driver_open(NULL);
    VkImage first = layers_of(gpu, 5), second = layers_of(gpu, 4), third = layers_of(gpu, 3);
    VkExtent3D one = {1, 1, 1};
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_fill(gpu, first, REST(1), one);
    gpu->vk.CmdCopyImage(cmd, first, GENERAL, second, GENERAL, 1, &(VkImageCopy){REST(2), {0}, REST(1), {0}, one});
    cmd_barrier(gpu, cmd);
    VkImageBlit blit = {REST(2), {{0}, {1, 1, 1}}, LAYERS(1, 2), {{0}, {1, 1, 1}}};
    gpu->vk.CmdBlitImage(cmd, second, GENERAL, third, GENERAL, 1, &blit, VK_FILTER_NEAREST);
    const uint32_t *words =
        finish_and_read(gpu, third, (VkBufferImageCopy){.imageSubresource = REST(1), .imageExtent = one});
    EXPECT_WORDS(words, 102, 103, 0);
    gpu_close(gpu);
}

TEST(transfers, remaining_layers_in_copy_commands2)
{
    struct gpu *gpu = old_driver_open(NULL);
    VkImage first = layers_of(gpu, 5), second = layers_of(gpu, 4), third = layers_of(gpu, 3);
    struct buffer *result = buffer_create(gpu, 16);
    VkBufferImageCopy2 rest = {VK_STRUCTURE_TYPE_BUFFER_IMAGE_COPY_2, .imageSubresource = REST(1),
                               .imageExtent = {1, 1, 1}};
    VkImageCopy2 copy = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, REST(2), {0}, REST(1), {0}, {1, 1, 1}};
    VkImageBlit2 blit = {VK_STRUCTURE_TYPE_IMAGE_BLIT_2, NULL, REST(2), {{0}, {1, 1, 1}}, REST(1), {{0}, {1, 1, 1}}};
    VkCommandBuffer cmd = gpu_begin(gpu);
    gpu->vk.CmdCopyBufferToImage2(cmd, &(VkCopyBufferToImageInfo2){VK_STRUCTURE_TYPE_COPY_BUFFER_TO_IMAGE_INFO_2, NULL,
                                                                   buffer_counting(gpu, 100, 4)->handle, first, GENERAL,
                                                                   1, &rest});
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdCopyImage2(
        cmd, &(VkCopyImageInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, NULL, first, GENERAL, second, GENERAL, 1, &copy});
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdBlitImage2(cmd, &(VkBlitImageInfo2){VK_STRUCTURE_TYPE_BLIT_IMAGE_INFO_2, NULL, second, GENERAL, third,
                                                   GENERAL, 1, &blit, VK_FILTER_NEAREST});
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdCopyImageToBuffer2(cmd, &(VkCopyImageToBufferInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_BUFFER_INFO_2, NULL,
                                                                   third, GENERAL, result->handle, 1, &rest});
    gpu_finish(gpu);
    EXPECT_WORDS(result->words, 102, 103, 0);
    gpu_close(gpu);
}

TEST(transfers, remaining_layers_of_a_resolve)
{
    struct gpu *gpu = old_driver_open(NULL);
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1, 1);
    info.samples = VK_SAMPLE_COUNT_4_BIT;
    info.arrayLayers = 3;
    info.usage |= VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
    struct image *source = image_create_from(gpu, &info);
    VkImage target = layers_of(gpu, 4);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_fill(gpu, target, REST(0), info.extent);
    gpu->vk.CmdClearColorImage(cmd, source->handle, GENERAL, &(VkClearColorValue){{1, 0, 0, 0}}, 1,
                               &source->view.subresourceRange);
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdResolveImage(cmd, source->handle, GENERAL, target, GENERAL, 1,
                            &(VkImageResolve){REST(1), {0}, REST(2), {0}, info.extent});
    VkBufferImageCopy all = {.imageSubresource = REST(0), .imageExtent = info.extent};
    const uint32_t *words = finish_and_read(gpu, target, all);
    EXPECT_WORDS(words, 100, 101, 255, 255);
    gpu_close(gpu);
}

TEST(transfers, remaining_layers_on_the_host)
{
    struct gpu *gpu = old_driver_open("VK_EXT_host_image_copy hostImageCopy");
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1, 1);
    info.arrayLayers = 3;
    info.usage |= VK_IMAGE_USAGE_HOST_TRANSFER_BIT;
    VkImage first = image_create_from(gpu, &info)->handle, second = image_create_from(gpu, &info)->handle;
    uint32_t given[] = {7, 8, 9}, got[3] = {0};
    VkMemoryToImageCopy in = {VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY, NULL, given, 0, 0, REST(0), {0}, info.extent};
    VkImageCopy2 across = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, REST(1), {0}, REST(1), {0}, info.extent};
    VkImageToMemoryCopy out = {VK_STRUCTURE_TYPE_IMAGE_TO_MEMORY_COPY, NULL, got, 0, 0, REST(1), {0}, info.extent};
    CHECK_VK(gpu->vk.CopyMemoryToImageEXT(
        gpu->device,
        &(VkCopyMemoryToImageInfo){VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INFO, NULL, 0, first, GENERAL, 1, &in}));
    CHECK_VK(gpu->vk.CopyImageToImageEXT(gpu->device,
                                         &(VkCopyImageToImageInfo){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_IMAGE_INFO, NULL, 0,
                                                                   first, GENERAL, second, GENERAL, 1, &across}));
    CHECK_VK(gpu->vk.CopyImageToMemoryEXT(
        gpu->device,
        &(VkCopyImageToMemoryInfo){VK_STRUCTURE_TYPE_COPY_IMAGE_TO_MEMORY_INFO, NULL, 0, second, GENERAL, 1, &out}));
    EXPECT_WORDS(got, 8, 9, 0);
    gpu_close(gpu);
}

static void cmd_copy_rest_by_address(struct gpu *gpu, PFN_vkCmdCopyMemoryToImageKHR copy, VkImage image,
                                     uint32_t first_layer, const struct buffer *buffer)
{
    VkDeviceMemoryImageCopyKHR region = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_MEMORY_IMAGE_COPY_KHR,
        .addressRange = {buffer->address, buffer->size},
        .addressFlags = VK_ADDRESS_COMMAND_UNKNOWN_STORAGE_BUFFER_USAGE_BIT_KHR,
        .imageSubresource = REST(first_layer),
        .imageLayout = GENERAL,
        .imageExtent = {1, 1, 1},
    };
    copy(gpu->cmd, &(VkCopyDeviceMemoryImageInfoKHR){VK_STRUCTURE_TYPE_COPY_DEVICE_MEMORY_IMAGE_INFO_KHR, NULL, image,
                                                     1, &region});
    cmd_barrier(gpu, gpu->cmd);
}

TEST(addresses, remaining_layers)
{
    struct gpu *gpu = old_driver_open("VK_KHR_device_address_commands deviceAddressCommands");
    VkImage image = layers_of(gpu, 4);
    struct buffer *result = buffer_create(gpu, 16);
    gpu_begin(gpu);
    cmd_copy_rest_by_address(gpu, gpu->vk.CmdCopyMemoryToImageKHR, image, 1, buffer_counting(gpu, 100, 4));
    cmd_copy_rest_by_address(gpu, gpu->vk.CmdCopyImageToMemoryKHR, image, 2, result);
    gpu_finish(gpu);
    EXPECT_WORDS(result->words, 101, 102, 0);
    gpu_close(gpu);
}

/* Validation does not look at this command's layers, so the probe does. */
TEST(addresses, remaining_layers_of_an_indirect_copy)
{
    struct gpu *gpu = old_driver_open("VK_KHR_copy_memory_indirect indirectMemoryToImageCopy");
    VkImage image = layers_of(gpu, 4);
    VkCopyMemoryToImageIndirectCommandKHR region = {
        .srcAddress = buffer_counting(gpu, 100, 4)->address, .imageSubresource = REST(1), .imageExtent = {1, 1, 1}};
    struct buffer *regions = buffer_create(gpu, sizeof(region));
    memcpy(regions->bytes, &region, sizeof(region));
    VkCopyMemoryToImageIndirectInfoKHR info = {
        .sType = VK_STRUCTURE_TYPE_COPY_MEMORY_TO_IMAGE_INDIRECT_INFO_KHR,
        .copyCount = 1,
        .copyAddressRange = {regions->address, sizeof(region), sizeof(region)},
        .dstImage = image,
        .dstImageLayout = GENERAL,
        .pImageSubresources = &region.imageSubresource,
    };
    probe.recording = true;
    gpu->vk.CmdCopyMemoryToImageIndirectKHR(gpu_begin(gpu), &info);
    if (test_uses_layer())
        CHECK_EQUAL(probe.indirect_layer_count, 3);
    const uint32_t *words =
        finish_and_read(gpu, image, (VkBufferImageCopy){.imageSubresource = REST(2), .imageExtent = {1, 1, 1}});
    EXPECT_WORDS(words, 101, 102, 0);
    gpu_close(gpu);
}

/* Part of a 1D image goes into a row of `type` and from there into another: two layers, or one slice. */
static void check_round_trip(VkImageType type)
{
    struct gpu *gpu = old_driver_open(NULL);
    const VkFormat format = VK_FORMAT_R32_UINT;
    VkImage line = image_of(gpu, VK_IMAGE_TYPE_1D, format, (VkExtent2D){4, 1}, 3);
    VkImage other = image_of(gpu, type, format, (VkExtent2D){8, 3}, 4);
    VkImage back = image_of(gpu, VK_IMAGE_TYPE_1D, format, (VkExtent2D){3, 1}, 2);
    bool is_3d = type == VK_IMAGE_TYPE_3D;
    VkImageSubresourceLayers layers = is_3d ? LAYERS(0, 1) : LAYERS(2, 2);
    VkOffset3D offset = {5, 2, is_3d ? 2 : 0};
    VkExtent3D extent = {3, 1, 1};
    static const uint32_t expected[] = {105, 106, 107, 109, 110, 111};

    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_fill(gpu, line, REST(0), (VkExtent3D){4, 1, 1});
    gpu->vk.CmdCopyImage(cmd, line, GENERAL, other, GENERAL, 1,
                         &(VkImageCopy){is_3d ? LAYERS(1, 1) : REST(1), {1, 0, 0}, layers, offset, extent});
    cmd_barrier(gpu, cmd);
    VkImageCopy2 region = {VK_STRUCTURE_TYPE_IMAGE_COPY_2, NULL, layers, offset,
                           LAYERS(0, layers.layerCount),   {0},  extent};
    gpu->vk.CmdCopyImage2(
        cmd, &(VkCopyImageInfo2){VK_STRUCTURE_TYPE_COPY_IMAGE_INFO_2, NULL, other, GENERAL, back, GENERAL, 1, &region});
    const uint32_t *words = finish_and_read(gpu, other, (VkBufferImageCopy){0, 0, 0, layers, offset, extent});
    EXPECT_ARRAY(words, expected, is_3d ? 3 : 6);
    gpu_begin(gpu);
    words = finish_and_read(gpu, back, (VkBufferImageCopy){0, 0, 0, REST(0), {0}, {3, 1, 1}});
    EXPECT_ARRAY(words, expected, is_3d ? 3 : 6);
    gpu_close(gpu);
    CHECK_EQUAL(probe.live_objects, 0);
}

TEST(transfers, between_1d_and_2d)
{
    check_round_trip(VK_IMAGE_TYPE_2D);
}

TEST(transfers, between_1d_and_3d)
{
    check_round_trip(VK_IMAGE_TYPE_3D);
}

/* The image's last block of 4 by 4 hangs over both its edges. */
TEST(transfers, from_1d_to_compressed_blocks)
{
    struct gpu *gpu = old_driver_open("textureCompressionBC");
    VkImage line = image_of(gpu, VK_IMAGE_TYPE_1D, VK_FORMAT_R32G32_UINT, (VkExtent2D){2, 1}, 1);
    VkImage blocks = image_of(gpu, VK_IMAGE_TYPE_2D, VK_FORMAT_BC1_RGB_UNORM_BLOCK, (VkExtent2D){10, 6}, 1);
    gpu_begin(gpu);
    cmd_fill(gpu, line, REST(0), (VkExtent3D){2, 1, 1});
    gpu->vk.CmdCopyImage(gpu->cmd, line, GENERAL, blocks, GENERAL, 1,
                         &(VkImageCopy){REST(0), {0}, REST(0), {4, 4, 0}, {2, 1, 1}});
    const uint32_t *words = finish_and_read(gpu, blocks, (VkBufferImageCopy){0, 0, 0, REST(0), {4, 4, 0}, {6, 2, 1}});
    EXPECT_WORDS(words, 100, 101, 102, 103, 0);
    gpu_close(gpu);
}

TEST(transfers, subresource_layouts)
{
    struct gpu *gpu = old_driver_open(NULL);
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 37, 5);
    info.tiling = VK_IMAGE_TILING_LINEAR;
    VkImage image = image_create_from(gpu, &info)->handle;
    VkImageSubresource2 subresource = {VK_STRUCTURE_TYPE_IMAGE_SUBRESOURCE_2, NULL, {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0}};
    VkSubresourceLayout expected;
    gpu->vk.GetImageSubresourceLayout(gpu->device, image, &subresource.imageSubresource, &expected);

    VkSubresourceLayout2 of_image = {.sType = VK_STRUCTURE_TYPE_SUBRESOURCE_LAYOUT_2}, of_info = of_image;
    VkDeviceImageSubresourceInfo query = {VK_STRUCTURE_TYPE_DEVICE_IMAGE_SUBRESOURCE_INFO, NULL, &info, &subresource};
    gpu->vk.GetImageSubresourceLayout2KHR(gpu->device, image, &subresource, &of_image);
    gpu->vk.GetDeviceImageSubresourceLayoutKHR(gpu->device, &query, &of_info);
    CHECK(expected.rowPitch >= 148 && !memcmp(&of_image.subresourceLayout, &expected, sizeof(expected)));
    CHECK(!memcmp(&of_info.subresourceLayout, &expected, sizeof(expected)));
    /* Unlike the older command, these may be asked about optimal tiling. */
    info.tiling = VK_IMAGE_TILING_OPTIMAL;
    gpu->vk.GetDeviceImageSubresourceLayoutKHR(gpu->device, &query, &of_info);
    gpu_close(gpu);
}
