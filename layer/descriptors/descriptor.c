/* Writing resource descriptors, in the form that each mode keeps in the heap. */
#include "backend/backend.h"
#include "descriptors/attachment.h"
#include "descriptors/image.h"
#include "descriptors/texel_buffer.h"

static void descriptor_write_direct(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range,
                                    VkFormat format, void *out)
{
    /* Equal descriptors must have equal bytes, and the driver may skip some. */
    memset(out, 0, mode_get_descriptor_size(&device->mode, device->driver, type));
    device->backend->ops->direct->write_range(device, type, range, format, out);
}

static void descriptor_write_pair(const struct device *device, VkDeviceAddressRangeEXT range, uint8_t *out)
{
    const struct backend *backend = device->backend;
    if (range.address && buffer_format_serves(&backend->buffer_format, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER))
        buffer_format_write(&backend->buffer_format, &range, out);
    else
        descriptor_write_direct(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, range, VK_FORMAT_UNDEFINED, out);
    /* A buffer that shaders read as storage may be longer. */
    range.size = MIN(range.size, device->driver->properties.limits.maxUniformBufferRange);
    uint32_t stride = mode_get_buffer_stride(&device->mode);
    memset(out + stride, 0, stride);
    backend->ops->direct->write_range(device, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, range, VK_FORMAT_UNDEFINED,
                                      out + stride);
}

static void descriptor_write_buffer(const struct device *device, const VkResourceDescriptorInfoEXT *resource, void *out)
{
    const VkDeviceAddressRangeEXT *given = resource->data.pAddressRange;
    VkDeviceAddressRangeEXT range = given ? *given : (VkDeviceAddressRangeEXT){0};
    VkDescriptorType type = device->backend->uniform_as_storage ? VK_DESCRIPTOR_TYPE_STORAGE_BUFFER : resource->type;
    if (given && buffer_format_serves(&device->backend->buffer_format, type))
        buffer_format_write(&device->backend->buffer_format, given, out);
    else if (!device->mode.direct_resources)
        memset(out, 0, sizeof(struct shim_buffer_descriptor));
    else if (type == VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER && device->mode.uniform_form == UNIFORM_FORM_PAIRED)
        descriptor_write_pair(device, range, out);
    else
        descriptor_write_direct(device, type, range, VK_FORMAT_UNDEFINED, out);
}

static VkResult descriptor_write_texel_buffer(struct device *device, const VkResourceDescriptorInfoEXT *resource,
                                              void *out)
{
    const VkTexelBufferDescriptorInfoEXT *info = resource->data.pTexelBuffer;
    if (device->mode.direct_resources) {
        /* The driver takes no empty range. Without elements there is nothing to read, or else a null descriptor. */
        if (info && info->addressRange.size)
            descriptor_write_direct(device, resource->type, info->addressRange, info->format, out);
        else if (device->features & FEATURE(nullDescriptor))
            descriptor_write_direct(device, resource->type, (VkDeviceAddressRangeEXT){0}, VK_FORMAT_UNDEFINED, out);
        else
            memset(out, 0, mode_get_descriptor_size(&device->mode, device->driver, resource->type));
        return VK_SUCCESS;
    }
    struct shim_texel_descriptor descriptor = {0};
    VkResult result = info ? texel_buffers_describe(device, resource->type, info, &descriptor) : VK_SUCCESS;
    if (result == VK_SUCCESS)
        memcpy(out, &descriptor, sizeof(descriptor));
    return result;
}

static VkResult descriptor_write_image(struct device *device, const VkResourceDescriptorInfoEXT *resource, void *out)
{
    if (resource->data.pImage)
        return image_write_descriptor(device, resource, out);
    memset(out, 0, mode_get_descriptor_size(&device->mode, device->driver, resource->type));
    if (device->mode.direct_resources)
        device->backend->ops->direct->write_image(device, resource->type, NULL, out);
    return VK_SUCCESS;
}

static VkResult descriptor_write_attachment_as_texture(struct device *device,
                                                       const VkResourceDescriptorInfoEXT *resource, void *out)
{
    VkResourceDescriptorInfoEXT texture = {resource->sType, resource->pNext, VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, {NULL}};
    if (!resource->data.pImage)
        return descriptor_write_image(device, &texture, out);
    VkImageDescriptorInfoEXT image = *resource->data.pImage;
    if (!attachment_is_fetchable(device, image.pView->image)) {
        if (!mode_binds_attachments(&device->mode))
            return DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                               "an input attachment of format %u cannot be sampled, and so not be fetched: set "
                               "input_attachments to render_pass",
                               (unsigned)image.pView->format);
        memset(out, 0, mode_get_descriptor_size(&device->mode, device->driver, texture.type));
        return VK_SUCCESS;
    }

    VkImageViewUsageCreateInfo usage = {VK_STRUCTURE_TYPE_IMAGE_VIEW_USAGE_CREATE_INFO, NULL,
                                        VK_IMAGE_USAGE_SAMPLED_BIT};
    VkImageViewCreateInfo view = *image.pView;
    view.pNext = &usage;
    view.viewType = VK_IMAGE_VIEW_TYPE_2D_ARRAY;
    image.pView = &view;
    /* Vulkan has that layout for attachments alone. It is a general one to the drivers. */
    if (image.layout == VK_IMAGE_LAYOUT_RENDERING_LOCAL_READ)
        image.layout = VK_IMAGE_LAYOUT_GENERAL;
    texture.data.pImage = &image;
    return descriptor_write_image(device, &texture, out);
}

static VkResult descriptor_refuse(const struct device *device, VkDescriptorType type)
{
    const char *extension = "an extension that the layer does not know";
    if (type == VK_DESCRIPTOR_TYPE_TENSOR_ARM)
        extension = VK_ARM_TENSORS_EXTENSION_NAME;
    else if (type == VK_DESCRIPTOR_TYPE_SAMPLE_WEIGHT_IMAGE_QCOM || type == VK_DESCRIPTOR_TYPE_BLOCK_MATCH_IMAGE_QCOM)
        extension = VK_QCOM_IMAGE_PROCESSING_EXTENSION_NAME;
    else if (type == VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_NV)
        extension = VK_NV_RAY_TRACING_EXTENSION_NAME;
    else if (type == VK_DESCRIPTOR_TYPE_PARTITIONED_ACCELERATION_STRUCTURE_NV)
        extension = VK_NV_PARTITIONED_ACCELERATION_STRUCTURE_EXTENSION_NAME;
    return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "descriptors of type %u (%s) are not supported with emulated heaps",
                       (unsigned)type, extension);
}

static VkResult descriptor_write(struct device *device, const VkResourceDescriptorInfoEXT *resource, void *out)
{
    switch (resource->type) {
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        descriptor_write_buffer(device, resource, out);
        return VK_SUCCESS;
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return descriptor_write_texel_buffer(device, resource, out);
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
        return descriptor_write_image(device, resource, out);
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return device->attachments ? descriptor_write_attachment_as_texture(device, resource, out)
                                   : descriptor_write_image(device, resource, out);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR: {
        const VkDeviceAddressRangeEXT *range = resource->data.pAddressRange;
        struct shim_acceleration_structure_descriptor descriptor = {range ? range->address : 0};
        memcpy(out, &descriptor, sizeof(descriptor));
        return VK_SUCCESS;
    }
    default:
        return descriptor_refuse(device, resource->type);
    }
}

static NOINLINE VkResult descriptors_write(VkDevice handle, uint32_t count,
                                           const VkResourceDescriptorInfoEXT *resources,
                                           const VkHostAddressRangeEXT *descriptors)
{
    struct device *device = device_find(handle);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = descriptor_write(device, &resources[i], descriptors[i].address);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_WriteResourceDescriptorsEXT(VkDevice handle, uint32_t count,
                                                                 const VkResourceDescriptorInfoEXT *resources,
                                                                 const VkHostAddressRangeEXT *descriptors)
{
    /* Most calls write one buffer or one image, and take no more than the driver's own would. */
    if (count != 1 || !device_is_first(handle))
        return descriptors_write(handle, count, resources, descriptors);
    struct device *device = first_device.device;
    VkDescriptorType type = resources->type;
    if (buffer_format_serves(&device->backend->buffer_format, type) && resources->data.pAddressRange) {
        buffer_format_write(&device->backend->buffer_format, resources->data.pAddressRange, descriptors->address);
        return VK_SUCCESS;
    }
    if ((type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE) &&
        resources->data.pImage)
        return image_write_descriptor(device, resources, descriptors->address);
    return descriptors_write(handle, count, resources, descriptors);
}
