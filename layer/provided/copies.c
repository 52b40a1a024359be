/* Copies, blits and resolves: VK_REMAINING_ARRAY_LAYERS, and copies between 1D images and other types. */
#include "provided/command_buffers.h"
#include "provided/images.h"

struct transfer {
    struct provided *provided;
    VkCommandBuffer command_buffer; /* null for a copy on the host */
    struct workspace workspace;
};

static const struct device_dispatch *transfer_begin(struct transfer *transfer, const void *dispatchable,
                                                    VkCommandBuffer command_buffer)
{
    transfer->provided = provided_find(dispatchable);
    transfer->command_buffer = command_buffer;
    device_init_workspace(transfer->provided->device, &transfer->workspace, NULL);
    return &transfer->provided->next;
}

/* Whether the driver can be given the regions. If not, the command buffer has the error. */
static bool transfer_is_ready(struct transfer *transfer)
{
    VkResult result = workspace_get_result(&transfer->workspace);
    return transfer->command_buffer ? recording_check(transfer->provided, transfer->command_buffer, result)
                                    : result == VK_SUCCESS;
}

/* `offset` is that of a VkImageSubresourceLayers in each region. Returns the regions, copied if need be. */
static const void *regions_count_layers(struct transfer *transfer, VkImage image, const void *regions, uint32_t count,
                                        size_t stride, size_t offset)
{
    char *copy = NULL;
    for (uint32_t i = 0; i < count; i++) {
        const VkImageSubresourceLayers *layers = (const void *)((const char *)regions + i * stride + offset);
        if (layers->layerCount != VK_REMAINING_ARRAY_LAYERS)
            continue;
        if (!copy)
            copy = workspace_copy(&transfer->workspace, regions, count * stride);
        if (!copy)
            break;
        ((VkImageSubresourceLayers *)(copy + i * stride + offset))->layerCount =
            image_find_shape(transfer->provided, image)->layer_count - layers->baseArrayLayer;
    }
    return copy ? copy : regions;
}

#define COUNT_LAYERS(transfer, image, regions, count, member)                              \
    ((regions) = regions_count_layers(transfer, image, regions, count, sizeof(*(regions)), \
                                      (size_t)((const char *)&(regions)->member - (const char *)(regions))))
#define COUNT_BOTH_LAYERS(transfer, source, destination, regions, count) \
    (COUNT_LAYERS(transfer, source, regions, count, srcSubresource),     \
     COUNT_LAYERS(transfer, destination, regions, count, dstSubresource))

/* ---- Between a 1D image and another type: through a buffer ---- */

struct copy_side {
    VkImage image;
    VkImageLayout layout;
    const struct image_shape *shape;
};

struct crossing {
    struct copy_side source, destination;
};

/* Returns whether the driver cannot copy between the two directly. */
static bool crossing_init(struct crossing *crossing, struct provided *provided, const VkCopyImageInfo2 *info)
{
    crossing->source =
        (struct copy_side){info->srcImage, info->srcImageLayout, image_find_shape(provided, info->srcImage)};
    crossing->destination =
        (struct copy_side){info->dstImage, info->dstImageLayout, image_find_shape(provided, info->dstImage)};
    return (crossing->source.shape->type == VK_IMAGE_TYPE_1D) !=
           (crossing->destination.shape->type == VK_IMAGE_TYPE_1D);
}

static void scratch_barrier(const struct transfer *transfer, VkBuffer scratch)
{
    VkBufferMemoryBarrier barrier = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_MEMORY_BARRIER,
        .srcAccessMask = VK_ACCESS_TRANSFER_WRITE_BIT,
        .dstAccessMask = VK_ACCESS_TRANSFER_READ_BIT | VK_ACCESS_TRANSFER_WRITE_BIT,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .buffer = scratch,
        .size = VK_WHOLE_SIZE,
    };
    transfer->provided->next.CmdPipelineBarrier(transfer->command_buffer, VK_PIPELINE_STAGE_TRANSFER_BIT,
                                                VK_PIPELINE_STAGE_TRANSFER_BIT, 0, 0, NULL, 1, &barrier, 0, NULL);
}

/* One row of `blocks` texel blocks in each of `slices` layers or slices. A last block may hang over the edge. */
static VkBufferImageCopy side_get_region(const struct copy_side *side, VkImageSubresourceLayers layers,
                                         VkOffset3D offset, uint32_t blocks, uint32_t slices)
{
    const struct image_shape *shape = side->shape;
    struct texel_block block = format_get_block(shape->format);
    bool is_3d = shape->type == VK_IMAGE_TYPE_3D;
    layers.layerCount = is_3d ? 1 : slices;
    uint32_t width = MAX(shape->extent.width >> layers.mipLevel, 1) - (uint32_t)offset.x;
    uint32_t height = MAX(shape->extent.height >> layers.mipLevel, 1) - (uint32_t)offset.y;
    return (VkBufferImageCopy){
        .imageSubresource = layers,
        .imageOffset = offset,
        .imageExtent = {MIN(blocks * block.width, width), MIN(block.height, height), is_3d ? slices : 1},
    };
}

static void crossing_copy(struct transfer *transfer, const struct crossing *crossing, const VkImageCopy *region)
{
    const struct copy_side *source = &crossing->source, *destination = &crossing->destination;
    struct texel_block block = format_get_block(source->shape->format);
    uint32_t blocks = (region->extent.width + block.width - 1) / block.width;
    uint32_t slices =
        source->shape->type == VK_IMAGE_TYPE_1D ? region->srcSubresource.layerCount : region->dstSubresource.layerCount;
    VkBufferImageCopy read = side_get_region(source, region->srcSubresource, region->srcOffset, blocks, slices);
    VkBufferImageCopy write = side_get_region(destination, region->dstSubresource, region->dstOffset, blocks, slices);

    VkBuffer scratch;
    VkCommandBuffer commands = transfer->command_buffer;
    VkDeviceSize size = (VkDeviceSize)blocks * slices * MAX(block.size, sizeof(uint32_t));
    if (!recording_check(transfer->provided, commands,
                         recording_get_scratch(transfer->provided, commands, size, &scratch)))
        return;
    /* A buffer holds one aspect at a time. */
    const VkImageAspectFlags both = VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;
    const VkImageAspectFlags aspects[] = {VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT};
    bool has_both = region->srcSubresource.aspectMask == both;
    for (uint32_t i = 0; i < (has_both ? 2u : 1u); i++) {
        if (has_both)
            read.imageSubresource.aspectMask = write.imageSubresource.aspectMask = aspects[i];
        scratch_barrier(transfer, scratch);
        transfer->provided->next.CmdCopyImageToBuffer(commands, source->image, source->layout, scratch, 1, &read);
        scratch_barrier(transfer, scratch);
        transfer->provided->next.CmdCopyBufferToImage(commands, scratch, destination->image, destination->layout, 1,
                                                      &write);
    }
}

VKAPI_ATTR void VKAPI_CALL provided_CmdCopyImage(VkCommandBuffer handle, VkImage source, VkImageLayout source_layout,
                                                 VkImage destination, VkImageLayout destination_layout, uint32_t count,
                                                 const VkImageCopy *regions)
{
    struct transfer transfer;
    const struct device_dispatch *next = transfer_begin(&transfer, handle, handle);
    COUNT_BOTH_LAYERS(&transfer, source, destination, regions, count);
    VkCopyImageInfo2 images = {.srcImage = source,
                               .srcImageLayout = source_layout,
                               .dstImage = destination,
                               .dstImageLayout = destination_layout};
    struct crossing crossing;
    bool crosses = crossing_init(&crossing, transfer.provided, &images), is_ready = transfer_is_ready(&transfer);
    if (is_ready && !crosses)
        next->CmdCopyImage(handle, source, source_layout, destination, destination_layout, count, regions);
    for (uint32_t i = 0; is_ready && crosses && i < count; i++)
        crossing_copy(&transfer, &crossing, &regions[i]);
    workspace_finish(&transfer.workspace);
}

VKAPI_ATTR void VKAPI_CALL provided_CmdCopyImage2(VkCommandBuffer handle, const VkCopyImageInfo2 *application_info)
{
    struct transfer transfer;
    const struct device_dispatch *next = transfer_begin(&transfer, handle, handle);
    VkCopyImageInfo2 info = *application_info;
    COUNT_BOTH_LAYERS(&transfer, info.srcImage, info.dstImage, info.pRegions, info.regionCount);
    struct crossing crossing;
    bool crosses = crossing_init(&crossing, transfer.provided, &info), is_ready = transfer_is_ready(&transfer);
    if (is_ready && !crosses)
        next->CmdCopyImage2(handle, &info);
    for (uint32_t i = 0; is_ready && crosses && i < info.regionCount; i++) {
        const VkImageCopy2 *wide = &info.pRegions[i];
        VkImageCopy region = {wide->srcSubresource, wide->srcOffset, wide->dstSubresource, wide->dstOffset,
                              wide->extent};
        crossing_copy(&transfer, &crossing, &region);
    }
    workspace_finish(&transfer.workspace);
}

/* ---- The others only count layers ---- */

/* NOLINTBEGIN(bugprone-macro-parentheses): types and lists of parameters cannot stand in parentheses. */
#define DEFINE_COMMAND(name, parameters, count_layers, arguments)                       \
    VKAPI_ATTR void VKAPI_CALL provided_##name parameters                               \
    {                                                                                   \
        struct transfer transfer;                                                       \
        const struct device_dispatch *next = transfer_begin(&transfer, handle, handle); \
        count_layers;                                                                   \
        if (transfer_is_ready(&transfer))                                               \
            next->name arguments;                                                       \
        workspace_finish(&transfer.workspace);                                          \
    }

#define DEFINE_COMMAND_2(name, Info, count_layers)                                                              \
    DEFINE_COMMAND(name, (VkCommandBuffer handle, const Info *application_info), Info info = *application_info; \
                   count_layers, (handle, &info))

#define DEFINE_HOST_COPY(name, Info, count_layers)                                                                \
    VKAPI_ATTR VkResult VKAPI_CALL provided_##name(VkDevice handle, const Info *application_info)                 \
    {                                                                                                             \
        struct transfer transfer;                                                                                 \
        const struct device_dispatch *next = transfer_begin(&transfer, handle, NULL);                             \
        Info info = *application_info;                                                                            \
        count_layers;                                                                                             \
        VkResult result = transfer_is_ready(&transfer) ? next->name(handle, &info) : VK_ERROR_OUT_OF_HOST_MEMORY; \
        workspace_finish(&transfer.workspace);                                                                    \
        return result;                                                                                            \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

#define IMAGE_PAIR VkImage source, VkImageLayout source_layout, VkImage destination, VkImageLayout destination_layout
#define OF_BOTH COUNT_BOTH_LAYERS(&transfer, info.srcImage, info.dstImage, info.pRegions, info.regionCount)
#define OF_ONE(image) COUNT_LAYERS(&transfer, info.image, info.pRegions, info.regionCount, imageSubresource)

/* clang-format off */
DEFINE_COMMAND(CmdBlitImage,
               (VkCommandBuffer handle, IMAGE_PAIR, uint32_t count, const VkImageBlit *regions, VkFilter filter),
               COUNT_BOTH_LAYERS(&transfer, source, destination, regions, count),
               (handle, source, source_layout, destination, destination_layout, count, regions, filter))
DEFINE_COMMAND(CmdResolveImage,
               (VkCommandBuffer handle, IMAGE_PAIR, uint32_t count, const VkImageResolve *regions),
               COUNT_BOTH_LAYERS(&transfer, source, destination, regions, count),
               (handle, source, source_layout, destination, destination_layout, count, regions))
DEFINE_COMMAND(CmdCopyBufferToImage,
               (VkCommandBuffer handle, VkBuffer buffer, VkImage image, VkImageLayout layout, uint32_t count,
                const VkBufferImageCopy *regions),
               COUNT_LAYERS(&transfer, image, regions, count, imageSubresource),
               (handle, buffer, image, layout, count, regions))
DEFINE_COMMAND(CmdCopyImageToBuffer,
               (VkCommandBuffer handle, VkImage image, VkImageLayout layout, VkBuffer buffer, uint32_t count,
                const VkBufferImageCopy *regions),
               COUNT_LAYERS(&transfer, image, regions, count, imageSubresource),
               (handle, image, layout, buffer, count, regions))
DEFINE_COMMAND(CmdCopyMemoryToImageIndirectNV,
               (VkCommandBuffer handle, VkDeviceAddress address, uint32_t count, uint32_t stride, VkImage image,
                VkImageLayout layout, const VkImageSubresourceLayers *layers),
               layers = regions_count_layers(&transfer, image, layers, count, sizeof(*layers), 0),
               (handle, address, count, stride, image, layout, layers))

DEFINE_COMMAND_2(CmdBlitImage2, VkBlitImageInfo2, OF_BOTH)
DEFINE_COMMAND_2(CmdResolveImage2, VkResolveImageInfo2, OF_BOTH)
DEFINE_COMMAND_2(CmdCopyBufferToImage2, VkCopyBufferToImageInfo2, OF_ONE(dstImage))
DEFINE_COMMAND_2(CmdCopyImageToBuffer2, VkCopyImageToBufferInfo2, OF_ONE(srcImage))
DEFINE_COMMAND_2(CmdCopyMemoryToImageKHR, VkCopyDeviceMemoryImageInfoKHR, OF_ONE(image))
DEFINE_COMMAND_2(CmdCopyImageToMemoryKHR, VkCopyDeviceMemoryImageInfoKHR, OF_ONE(image))
DEFINE_COMMAND_2(CmdCopyMemoryToImageIndirectKHR, VkCopyMemoryToImageIndirectInfoKHR,
                 info.pImageSubresources = regions_count_layers(&transfer, info.dstImage, info.pImageSubresources,
                                                                info.copyCount, sizeof(VkImageSubresourceLayers), 0))

DEFINE_HOST_COPY(CopyImageToImage, VkCopyImageToImageInfo, OF_BOTH)
DEFINE_HOST_COPY(CopyMemoryToImage, VkCopyMemoryToImageInfo, OF_ONE(dstImage))
DEFINE_HOST_COPY(CopyImageToMemory, VkCopyImageToMemoryInfo, OF_ONE(srcImage))
/* clang-format on */
