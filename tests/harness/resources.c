/* Buffers, images and samplers. */
#include "harness.h"

#include <string.h>

VkDeviceMemory memory_allocate(struct gpu *gpu, VkMemoryRequirements requirements, VkMemoryPropertyFlags properties)
{
    VkMemoryAllocateFlagsInfo flags = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {
        .sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, .pNext = &flags, .allocationSize = requirements.size};
    while (!(requirements.memoryTypeBits >> info.memoryTypeIndex & 1) ||
           (gpu->memory_properties.memoryTypes[info.memoryTypeIndex].propertyFlags & properties) != properties)
        CHECK_BELOW(++info.memoryTypeIndex, gpu->memory_properties.memoryTypeCount);
    VkDeviceMemory memory;
    CHECK_VK(gpu->vk.AllocateMemory(gpu->device, &info, NULL, &memory));
    gpu_own(gpu, (PFN_vkVoidFunction)gpu->vk.FreeMemory, memory);
    return memory;
}

struct buffer *buffer_create_for(struct gpu *gpu, VkDeviceSize size, VkBufferUsageFlags2 usage)
{
    usage |= VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT;
    VkBufferUsageFlags2CreateInfo wide_usage = {.sType = VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
                                                .usage = usage};
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                               .pNext = usage > INT32_MAX ? &wide_usage : NULL,
                               .size = size,
                               .usage = usage > INT32_MAX ? 0 : (VkBufferUsageFlags)usage};
    struct buffer *buffer = gpu_allocate(gpu, sizeof(*buffer));
    buffer->size = size;
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &buffer->handle));
    VkMemoryRequirements requirements;
    gpu->vk.GetBufferMemoryRequirements(gpu->device, buffer->handle, &requirements);
    buffer->memory =
        memory_allocate(gpu, requirements, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT);
    GPU_OWN(gpu, Buffer, buffer->handle);
    CHECK_VK(gpu->vk.BindBufferMemory(gpu->device, buffer->handle, buffer->memory, 0));
    void *data;
    CHECK_VK(gpu->vk.MapMemory(gpu->device, buffer->memory, 0, VK_WHOLE_SIZE, 0, &data));
    buffer->bytes = memset(data, 0, size);

    VkBufferDeviceAddressInfo address = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO,
                                         .buffer = buffer->handle};
    bool is_core = gpu->options.api_version >= VK_API_VERSION_1_2;
    buffer->address =
        (is_core ? gpu->vk.GetBufferDeviceAddress : gpu->vk.GetBufferDeviceAddressKHR)(gpu->device, &address);
    return buffer;
}

struct buffer *buffer_create(struct gpu *gpu, VkDeviceSize size)
{
    return buffer_create_for(gpu, size,
                             VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                                 VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                                 VK_BUFFER_USAGE_VERTEX_BUFFER_BIT | VK_BUFFER_USAGE_INDEX_BUFFER_BIT |
                                 VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT | VK_BUFFER_USAGE_TRANSFER_SRC_BIT |
                                 VK_BUFFER_USAGE_TRANSFER_DST_BIT);
}

struct buffer *buffer_counting(struct gpu *gpu, uint32_t first, uint32_t word_count)
{
    struct buffer *buffer = buffer_create(gpu, word_count * sizeof(uint32_t));
    for (uint32_t i = 0; i < word_count; i++)
        buffer->words[i] = first + i;
    return buffer;
}

VkImageCreateInfo image_info(VkFormat format, uint32_t width, uint32_t height)
{
    return (VkImageCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
        .imageType = VK_IMAGE_TYPE_2D,
        .format = format,
        .extent = {width, height, 1},
        .mipLevels = 1,
        .arrayLayers = 1,
        .samples = VK_SAMPLE_COUNT_1_BIT,
        .usage = VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_TRANSFER_SRC_BIT | VK_IMAGE_USAGE_TRANSFER_DST_BIT,
    };
}

VkImageViewCreateInfo image_view_info(VkImage image, const VkImageCreateInfo *info)
{
    bool is_depth = info->format == VK_FORMAT_D32_SFLOAT || info->format == VK_FORMAT_D16_UNORM;
    return (VkImageViewCreateInfo){
        .sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO,
        .image = image,
        .viewType = info->arrayLayers > 1 ? VK_IMAGE_VIEW_TYPE_2D_ARRAY : (VkImageViewType)info->imageType,
        .format = info->format,
        .subresourceRange = {is_depth ? VK_IMAGE_ASPECT_DEPTH_BIT : VK_IMAGE_ASPECT_COLOR_BIT, 0, info->mipLevels, 0,
                             info->arrayLayers},
    };
}

/* Transfers have a command buffer of their own, so that they can happen while gpu->cmd is recording. */
static VkCommandBuffer transfer_begin(struct gpu *gpu)
{
    VkCommandBuffer cmd = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    cmd_begin(gpu, cmd);
    return cmd;
}

static void transfer_finish(struct gpu *gpu, VkCommandBuffer cmd)
{
    cmd_finish(gpu, cmd);
    gpu->vk.FreeCommandBuffers(gpu->device, gpu->command_pool, 1, &cmd);
}

void image_enter_general_layout(struct gpu *gpu, const struct image *image)
{
    VkImageMemoryBarrier barrier = {.sType = VK_STRUCTURE_TYPE_IMAGE_MEMORY_BARRIER,
                                    .newLayout = VK_IMAGE_LAYOUT_GENERAL,
                                    .image = image->handle,
                                    .subresourceRange = image->view.subresourceRange};
    VkCommandBuffer cmd = transfer_begin(gpu);
    gpu->vk.CmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_TOP_OF_PIPE_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                               0, NULL, 1, &barrier);
    transfer_finish(gpu, cmd);
}

struct image *image_create_from(struct gpu *gpu, const VkImageCreateInfo *info)
{
    struct image *image = gpu_allocate(gpu, sizeof(*image));
    CHECK_VK(gpu->vk.CreateImage(gpu->device, info, NULL, &image->handle));
    VkMemoryRequirements requirements;
    gpu->vk.GetImageMemoryRequirements(gpu->device, image->handle, &requirements);
    CHECK_VK(gpu->vk.BindImageMemory(gpu->device, image->handle, memory_allocate(gpu, requirements, 0), 0));
    GPU_OWN(gpu, Image, image->handle);
    image->info = *info;
    image->view = image_view_info(image->handle, info);
    image_enter_general_layout(gpu, image);
    return image;
}

void image_upload(struct gpu *gpu, const struct image *image, const VkBufferImageCopy *region, const void *data,
                  size_t size)
{
    struct cleanup *mark = gpu_mark(gpu);
    struct buffer *staging = buffer_create_for(gpu, size, VK_BUFFER_USAGE_TRANSFER_SRC_BIT);
    memcpy(staging->bytes, data, size);
    VkCommandBuffer cmd = transfer_begin(gpu);
    gpu->vk.CmdCopyBufferToImage(cmd, staging->handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1, region);
    transfer_finish(gpu, cmd);
    gpu_release(gpu, mark);
}

static VkBufferImageCopy first_level(const struct image *image)
{
    return (VkBufferImageCopy){.imageSubresource = {image->view.subresourceRange.aspectMask, 0, 0, 1},
                               .imageExtent = image->info.extent};
}

struct image *image_create(struct gpu *gpu, uint32_t width, uint32_t height, const uint32_t *texels)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, width, height);
    info.usage |=
        VK_IMAGE_USAGE_STORAGE_BIT | VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    struct image *image = image_create_from(gpu, &info);
    VkBufferImageCopy region = first_level(image);
    size_t size = width * height * sizeof(*texels);
    image_upload(gpu, image, &region, texels ? texels : gpu_allocate(gpu, size), size);
    return image;
}

struct image *image_solid(struct gpu *gpu, uint32_t colour)
{
    return image_create(gpu, 1, 1, &colour);
}

const uint32_t *image_read(struct gpu *gpu, const struct image *image)
{
    VkExtent3D extent = image->info.extent;
    struct buffer *texels = buffer_create_for(gpu, extent.width * extent.height * extent.depth * sizeof(uint32_t),
                                              VK_BUFFER_USAGE_TRANSFER_DST_BIT);
    VkBufferImageCopy region = first_level(image);
    VkCommandBuffer cmd = transfer_begin(gpu);
    gpu->vk.CmdCopyImageToBuffer(cmd, image->handle, VK_IMAGE_LAYOUT_GENERAL, texels->handle, 1, &region);
    transfer_finish(gpu, cmd);
    return texels->words;
}

VkImageView image_view_create(struct gpu *gpu, const struct image *image)
{
    VkImageView view;
    CHECK_VK(gpu->vk.CreateImageView(gpu->device, &image->view, NULL, &view));
    GPU_OWN(gpu, ImageView, view);
    return view;
}

VkSamplerCreateInfo sampler_info(VkSamplerAddressMode address_mode)
{
    return (VkSamplerCreateInfo){.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO,
                                 .addressModeU = address_mode,
                                 .addressModeV = address_mode,
                                 .addressModeW = address_mode,
                                 .maxLod = VK_LOD_CLAMP_NONE};
}
