#include "gpu/direct_mode.h"

#include "base/util.h"
#include "gpu/quirks.h"

/* VK_EXT_descriptor_heap's caps, which applications hard-code. */
#define MAX_SAMPLER_SIZE 32u
#define MAX_IMAGE_SIZE 64u
#define MAX_BUFFER_SIZE 128u

#define MIN_SAMPLER_HEAP_DESCRIPTORS 4096u
#define MAX_SAMPLER_HEAP_DESCRIPTORS 65536u

/* Direct heaps share the driver's descriptor address space with each other. With less, a few would exhaust it. */
#define MIN_DIRECT_ADDRESS_SPACE (1024 * MIB)

static const VkDescriptorType image_types[] = {DIRECT_IMAGE_TYPES};
static const VkDescriptorType buffer_types[] = {DIRECT_BUFFER_TYPES};

/* The stride of a mutable array of these types, or 0 if it would depend on robustBufferAccess. */
static uint32_t mutable_get_stride(const struct driver *driver, const VkDescriptorType *types, uint32_t count)
{
    uint32_t plain = 0;
    uint32_t robust = 0;
    for (uint32_t i = 0; i < count; i++) {
        plain = MAX(plain, driver_get_descriptor_size(driver, types[i], false));
        robust = MAX(robust, driver_get_descriptor_size(driver, types[i], true));
    }
    return plain == robust ? plain : 0;
}

static bool size_fits(VkDeviceSize size, VkDeviceSize least, VkDeviceSize most)
{
    return size >= least && size <= most && (size & (size - 1)) == 0;
}

static enum uniform_form uniforms_choose_form(const struct driver *driver, const struct settings *settings,
                                              uint32_t stride, VkDeviceSize heap_size)
{
    const VkPhysicalDeviceLimits *limits = &driver->properties.limits;
    if (limits->minUniformBufferOffsetAlignment < limits->minStorageBufferOffsetAlignment)
        return UNIFORM_FORM_OWN;
    bool same_size = driver_get_descriptor_size(driver, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, false) ==
                     driver_get_descriptor_size(driver, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, false);
    if (settings->descriptor_layout == SETTINGS_LAYOUT_0_1 ||
        (same_size && quirk_applies(driver, QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR)))
        return UNIFORM_FORM_STORAGE;
    if (quirk_applies(driver, QUIRK_KEEPS_BUFFER_TYPES_APART))
        return UNIFORM_FORM_OWN;
    bool fits = 2 * stride <= MAX_BUFFER_SIZE && heap_size >= (VkDeviceSize)MIN_RESOURCE_HEAP_DESCRIPTORS * 2 * stride;
    return fits ? UNIFORM_FORM_PAIRED : UNIFORM_FORM_STORAGE;
}

/* A slot with a texel buffer and then a storage buffer in it, and a power of two in size. */
static VkDeviceSize wide_slot_get_size(const struct driver *driver, uint32_t image_size, uint32_t buffer_size)
{
    uint32_t texels = MAX(driver_get_descriptor_size(driver, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, true),
                          driver_get_descriptor_size(driver, VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER, true));
    VkDeviceSize size = image_size;
    while (size < align_up(texels, buffer_size) + buffer_size)
        size *= 2;
    return size;
}

const char *mode_try_direct_resources(struct mode *mode, const struct driver *driver, const struct settings *settings)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *limits = &driver->descriptor_buffer;
    uint32_t image_size = mutable_get_stride(driver, image_types, ARRAY_LENGTH(image_types));
    uint32_t buffer_size = mutable_get_stride(driver, buffer_types, ARRAY_LENGTH(buffer_types));
    if (!size_fits(image_size, sizeof(struct shim_slot_descriptor), MAX_IMAGE_SIZE) ||
        !size_fits(buffer_size, sizeof(struct shim_acceleration_structure_descriptor), MAX_BUFFER_SIZE) ||
        !size_fits(limits->inputAttachmentDescriptorSize, 1, image_size))
        return "the driver's resource descriptor sizes do not fit";
    if (FEATURES_FOR_DIRECT_RESOURCES & ~driver->features)
        return "the driver lacks mutable or non-uniformly indexed buffer descriptors";
    if (limits->maxResourceDescriptorBufferBindings < 2 || limits->maxDescriptorBufferBindings < 3)
        return "too few resource descriptor buffer bindings";
    if (driver->properties.limits.maxBoundDescriptorSets <= SHIM_SET_COUNT)
        return "maxBoundDescriptorSets is too low";

    static const VkDescriptorType counted[] = {DIRECT_IMAGE_TYPES, DIRECT_BUFFER_TYPES};
    for (uint32_t i = 0; i < ARRAY_LENGTH(counted); i++) {
        if (driver_get_descriptor_limit(driver, counted[i]) < MIN_RESOURCE_HEAP_DESCRIPTORS)
            return "too few descriptors per stage";
    }
    VkDeviceSize range = MIN(limits->maxResourceDescriptorBufferRange, mode->properties.maxResourceHeapSize);
    if (range < (VkDeviceSize)MIN_RESOURCE_HEAP_DESCRIPTORS * MAX(image_size, buffer_size) ||
        MIN(limits->resourceDescriptorBufferAddressSpaceSize, limits->descriptorBufferAddressSpaceSize) <
            MIN_DIRECT_ADDRESS_SPACE)
        return "too little address space for resource descriptors";

    enum uniform_form uniforms = uniforms_choose_form(driver, settings, buffer_size, range);
    if (uniforms == UNIFORM_FORM_PAIRED)
        buffer_size *= 2;
    const char *too_small = quirk_find_reason(driver, QUIRK_NEEDS_WIDE_SLOTS);
    if (too_small && settings->mode == SETTINGS_MODE_AUTO && settings->descriptor_layout == SETTINGS_LAYOUT_AUTO &&
        range < MIN_RESOURCE_HEAP_DESCRIPTORS * wide_slot_get_size(driver, image_size, buffer_size))
        return too_small;

    mode->direct_resources = true;
    mode->uniform_form = uniforms;
    mode->properties.imageDescriptorSize = image_size;
    mode->properties.bufferDescriptorSize = buffer_size;
    /* Room for an image and a buffer descriptor in each slot. */
    VkDeviceSize slot_size = 2 * (VkDeviceSize)MAX(MAX_IMAGE_SIZE, buffer_size);
    mode->properties.maxResourceHeapSize = MIN(range, MIN_RESOURCE_HEAP_DESCRIPTORS * slot_size);
    return NULL;
}

const char *mode_try_direct_samplers(struct mode *mode, const struct driver *driver, uint32_t least_size)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *limits = &driver->descriptor_buffer;
    VkDeviceSize stride = limits->samplerDescriptorSize;
    VkDeviceSize size = MAX(stride, least_size);
    if (!size_fits(stride, sizeof(uint32_t), MAX_SAMPLER_SIZE))
        return "the driver's sampler descriptor size does not fit";
    if (!(driver->features & FEATURE(descriptorBindingVariableDescriptorCount)))
        return "the driver lacks variable descriptor counts";
    /* Where both heaps are direct, each counts as both kinds of descriptor buffer. */
    if (limits->maxSamplerDescriptorBufferBindings < 2u + mode->direct_resources ||
        (mode->direct_resources && limits->maxResourceDescriptorBufferBindings < 3) ||
        limits->maxDescriptorBufferBindings < 3)
        return "too few descriptor buffer bindings for the sampler heap";

    /* The other half of the limit is for embedded samplers. */
    VkDeviceSize count = driver_get_descriptor_limit(driver, VK_DESCRIPTOR_TYPE_SAMPLER) / 2 / (size / stride);
    count = MIN(count, limits->maxSamplerDescriptorBufferRange / size);
    if (count < MIN_SAMPLER_HEAP_DESCRIPTORS)
        return "too few samplers per stage";
    if (MIN(limits->samplerDescriptorBufferAddressSpaceSize, limits->descriptorBufferAddressSpaceSize) <
        MIN_DIRECT_ADDRESS_SPACE)
        return "too little address space for sampler descriptors";

    mode->direct_samplers = true;
    mode->pads_samplers = size > stride;
    mode->properties.samplerDescriptorSize = size;
    mode->properties.maxSamplerHeapSize = MIN(count, MAX_SAMPLER_HEAP_DESCRIPTORS) * size;
    return NULL;
}
