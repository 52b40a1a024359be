/* The driver's descriptors, written into the table or, in direct mode, for the application. */
#include "backend/buffers/buffers.h"
#include "base/chain.h"

uint32_t buffers_get_descriptor_size(const struct device *device, VkDescriptorType type)
{
    return driver_get_descriptor_size(device->driver, type, device->features & FEATURE(robustBufferAccess));
}

static void descriptor_get(const struct device *device, VkDescriptorType type, VkDescriptorDataEXT data, void *out)
{
    VkDescriptorGetInfoEXT info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, .type = type, .data = data};
    device->vk.GetDescriptorEXT(device->handle, &info, buffers_get_descriptor_size(device, type), out);
}

static void buffers_write_image(const struct device *device, VkDescriptorType type, const VkDescriptorImageInfo *image,
                                void *out)
{
    VkDescriptorDataEXT data = {.pSampledImage = image};
    if (type == VK_DESCRIPTOR_TYPE_SAMPLER)
        data.pSampler = &image->sampler;
    descriptor_get(device, type, data, out);
}

void buffers_write_range(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range,
                         VkFormat format, void *out)
{
    VkDescriptorAddressInfoEXT info = {
        .sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
        .address = range.address,
        .range = range.size,
        .format = format,
    };
    descriptor_get(device, type, (VkDescriptorDataEXT){.pStorageBuffer = range.address ? &info : NULL}, out);
}

/* ---- The table ---- */

static void *table_get_entry(const struct device *device, VkDescriptorType type, uint32_t slot)
{
    return device->backend->buffer.bytes + buffers_of(device)->table_offsets[table_find_binding(type)] +
           (size_t)slot * buffers_get_descriptor_size(device, type);
}

void buffers_put_image(struct device *device, VkDescriptorType type, uint32_t slot, const VkDescriptorImageInfo *image)
{
    buffers_write_image(device, type, image, table_get_entry(device, type, slot));
}

VkResult buffers_put_texels(struct device *device, uint32_t slot, struct mapped_buffer *buffer, struct texel_view *view)
{
    (void)buffer;
    buffers_write_range(device, view->type, view->range, view->format, table_get_entry(device, view->type, slot));
    return VK_SUCCESS;
}

void buffers_drop_texels(struct device *device, struct texel_view *view)
{
    (void)device, (void)view; /* no object stands behind the descriptor */
}

void buffers_put_null_descriptors(struct device *device)
{
    for (uint32_t i = SHIM_TABLE_SAMPLED_IMAGES; i <= SHIM_TABLE_STORAGE_TEXEL_BUFFERS; i++) {
        VkDescriptorType type = table_get_type(i);
        if (device->backend->table.capacities[i] > 1)
            descriptor_get(device, type, (VkDescriptorDataEXT){NULL}, table_get_entry(device, type, 0));
    }
}

/* ---- Capture and replay ---- */

static VkResult buffers_get_opaque_data(const struct device *device, VkImage image, void *data)
{
    VkImageCaptureDescriptorDataInfoEXT info = {VK_STRUCTURE_TYPE_IMAGE_CAPTURE_DESCRIPTOR_DATA_INFO_EXT, NULL, image};
    return device->vk.GetImageOpaqueCaptureDescriptorDataEXT(device->handle, &info, data);
}

static void buffers_chain_opaque_data(const void *data, const void **chain, struct workspace *workspace)
{
    VkOpaqueCaptureDescriptorDataCreateInfoEXT *opaque =
        chain_edit_or_add(workspace, chain, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT);
    if (opaque)
        opaque->opaqueCaptureDescriptorData = data;
}

const struct direct_operations buffers_direct_operations = {
    .write_image = buffers_write_image,
    .write_range = buffers_write_range,
    .get_opaque_data = buffers_get_opaque_data,
    .chain_opaque_data = buffers_chain_opaque_data,
};
