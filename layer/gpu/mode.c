#include "gpu/mode.h"

#include "base/util.h"
#include "gpu/quirks.h"

/* VK_EXT_descriptor_heap's caps, which applications hard-code. */
#define MAX_SAMPLER_SIZE 32u
#define MAX_IMAGE_SIZE 64u
#define MAX_BUFFER_SIZE 128u

/* vkd3d-proton copies samplers 16 bytes at a time. */
#define SETS_SAMPLER_SIZE 16u

#define MIN_EMBEDDED_SAMPLERS 2032u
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

/* Each of these sets the heap's sizes and returns null, or else says why the heap cannot be direct. */

static const char *mode_try_direct_resources(struct mode *mode, const struct driver *driver)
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

    mode->direct_resources = true;
    mode->properties.imageDescriptorSize = image_size;
    mode->properties.bufferDescriptorSize = buffer_size;
    /* Room for an image and a buffer descriptor in each slot, as vkd3d-proton packs them. */
    VkDeviceSize slot_size = 2 * (VkDeviceSize)MAX(MAX_IMAGE_SIZE, buffer_size);
    mode->properties.maxResourceHeapSize = MIN(range, MIN_RESOURCE_HEAP_DESCRIPTORS * slot_size);
    return NULL;
}

static const char *mode_try_direct_samplers(struct mode *mode, const struct driver *driver)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *limits = &driver->descriptor_buffer;
    VkDeviceSize size = limits->samplerDescriptorSize;
    if (!size_fits(size, sizeof(uint32_t), MAX_SAMPLER_SIZE))
        return "the driver's sampler descriptor size does not fit";
    if (!(driver->features & FEATURE(descriptorBindingVariableDescriptorCount)))
        return "the driver lacks variable descriptor counts";
    /* Where both heaps are direct, each counts as both kinds of descriptor buffer. */
    if (limits->maxSamplerDescriptorBufferBindings < 2u + mode->direct_resources ||
        (mode->direct_resources && limits->maxResourceDescriptorBufferBindings < 3) ||
        limits->maxDescriptorBufferBindings < 3)
        return "too few descriptor buffer bindings for the sampler heap";

    /* The other half of the limit is for embedded samplers. */
    VkDeviceSize count = driver_get_descriptor_limit(driver, VK_DESCRIPTOR_TYPE_SAMPLER) / 2;
    count = MIN(count, limits->maxSamplerDescriptorBufferRange / size);
    if (count < MIN_SAMPLER_HEAP_DESCRIPTORS)
        return "too few samplers per stage";
    if (MIN(limits->samplerDescriptorBufferAddressSpaceSize, limits->descriptorBufferAddressSpaceSize) <
        MIN_DIRECT_ADDRESS_SPACE)
        return "too little address space for sampler descriptors";

    mode->direct_samplers = true;
    mode->properties.samplerDescriptorSize = size;
    mode->properties.maxSamplerHeapSize = MIN(count, MAX_SAMPLER_HEAP_DESCRIPTORS) * size;
    return NULL;
}

static void mode_choose_capture_replay(struct mode *mode, const struct driver *driver)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *sizes = &driver->descriptor_buffer;
    mode->capture_replay = driver->features & FEATURE(bufferDeviceAddressCaptureReplay);
    mode->properties.imageCaptureReplayOpaqueDataSize = sizeof(uint64_t);
    /* The application stores opaque data for images only. The driver's own descriptors repeat only if it needs none
     * for views; a size of 1 is a placeholder. */
    if (mode->direct_resources || mode->direct_samplers)
        mode->capture_replay &= (driver->features & FEATURE(descriptorBufferCaptureReplay)) &&
                                sizes->imageViewCaptureReplayDescriptorDataSize <= 1;
    if (mode->direct_resources)
        mode->properties.imageCaptureReplayOpaqueDataSize = sizes->imageCaptureReplayDescriptorDataSize;
    if (!mode->capture_replay)
        mode->properties.imageCaptureReplayOpaqueDataSize = 0;
}

static void mode_set_alignments(struct mode *mode, const struct driver *driver)
{
    VkPhysicalDeviceDescriptorHeapPropertiesEXT *properties = &mode->properties;
    properties->samplerDescriptorAlignment = properties->samplerDescriptorSize;
    properties->imageDescriptorAlignment = properties->imageDescriptorSize;
    properties->bufferDescriptorAlignment = properties->bufferDescriptorSize;

    /* Each heap is bound as a storage buffer, and a direct one as a descriptor buffer too. */
    VkDeviceSize table = MAX(driver->properties.limits.minStorageBufferOffsetAlignment, SHIM_TABLE_BUFFER_SIZE);
    VkDeviceSize direct = MAX(table, driver->descriptor_buffer.descriptorBufferOffsetAlignment);
    properties->samplerHeapAlignment = mode->direct_samplers ? direct : table;
    properties->resourceHeapAlignment = mode->direct_resources ? direct : table;
}

static enum rewrite_input_attachments mode_choose_input_attachments(const struct driver *driver)
{
    if (quirk_applies(driver, QUIRK_ATTACHMENTS_BY_DECORATION))
        return REWRITE_INPUT_ATTACHMENTS_BY_DECORATION;
    return driver->features & FEATURE(shaderInputAttachmentArrayDynamicIndexing)
               ? REWRITE_INPUT_ATTACHMENTS_INDEXED
               : REWRITE_INPUT_ATTACHMENTS_UNSUPPORTED;
}

static void mode_describe(struct mode *mode, const char *resources, const char *samplers)
{
    const char *first = resources ? resources : samplers;
    const char *second = resources && samplers != resources ? samplers : NULL;
    snprintf(mode->description, sizeof(mode->description), "resources %s, samplers %s (%s%s%s), on descriptor %s",
             resources ? "table" : "direct", samplers ? "table" : "direct",
             first ? first : "the driver's sizes and limits fit", second ? "; " : "", second ? second : "",
             mode->backend == BACKEND_SETS ? "sets" : "buffers");
}

/* Returns why the backend is descriptor sets, in `text` or elsewhere, or null if it is not. */
static const char *mode_find_reason_for_sets(const struct driver *driver, const struct settings *settings, char *text,
                                             size_t capacity)
{
    if (driver_find_lack(driver, BACKEND_SETS))
        return NULL;
    if (settings->backend == SETTINGS_BACKEND_SETS)
        return "the backend setting asks for it";
    const char *lack = driver_find_lack(driver, BACKEND_BUFFERS);
    if (lack) {
        snprintf(text, capacity, "the driver lacks %s", lack);
        return text;
    }
    bool asks_for_buffers = settings->backend == SETTINGS_BACKEND_BUFFERS || settings->mode == SETTINGS_MODE_DIRECT ||
                            settings->mode == SETTINGS_MODE_MIXED;
    return asks_for_buffers ? NULL : quirk_find_reason(driver, QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS);
}

static void mode_warn_of_backend(const struct mode *mode, const struct driver *driver, uint32_t setting,
                                 struct log *log)
{
    const char *name = driver->properties.deviceName;
    enum backend_kind asked = setting == SETTINGS_BACKEND_SETS ? BACKEND_SETS : BACKEND_BUFFERS;
    if (setting != SETTINGS_BACKEND_AUTO && asked != mode->backend)
        log_message(log, LOG_WARNING, "%s: the backend setting does not fit: the driver lacks %s", name,
                    driver_find_lack(driver, asked));
    const char *harm = quirk_find_reason(driver, QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS);
    if (harm && mode->backend == BACKEND_BUFFERS)
        log_message(log, LOG_WARNING, "%s: descriptor buffers do harm on this GPU: %s", name, harm);
}

void mode_choose(struct mode *mode, const struct driver *driver, const struct settings *settings, struct log *log)
{
    char text[100];
    const char *for_sets = mode_find_reason_for_sets(driver, settings, text, sizeof(text));
    mode->backend = for_sets ? BACKEND_SETS : BACKEND_BUFFERS;
    mode_warn_of_backend(mode, driver, settings->backend, log);

    VkDeviceSize heap_size = MIN(driver->properties.limits.maxStorageBufferRange, 2048 * MIB);
    mode->properties = (VkPhysicalDeviceDescriptorHeapPropertiesEXT){
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT,
        .maxSamplerHeapSize = heap_size,
        .maxResourceHeapSize = heap_size,
        .samplerDescriptorSize = for_sets ? SETS_SAMPLER_SIZE : SHIM_TABLE_SAMPLER_SIZE,
        .imageDescriptorSize = SHIM_TABLE_IMAGE_SIZE,
        .bufferDescriptorSize = SHIM_TABLE_BUFFER_SIZE,
        .maxPushDataSize = SHIM_PUSH_DATA_SIZE,
        .maxDescriptorHeapEmbeddedSamplers = MIN_EMBEDDED_SAMPLERS,
        .samplerYcbcrConversionCount = 1,
        .sparseDescriptorHeaps = (driver->features & FEATURE(sparseBinding)) != 0,
    };

    const char *for_table = for_sets ? for_sets : "the mode setting asks for it";
    bool table_resources = for_sets || settings->mode == SETTINGS_MODE_TABLE;
    bool table_samplers = table_resources || settings->mode == SETTINGS_MODE_MIXED;
    const char *resources = table_resources ? for_table : mode_try_direct_resources(mode, driver);
    const char *samplers = table_samplers ? for_table : mode_try_direct_samplers(mode, driver);
    mode_describe(mode, resources, samplers);
    mode_set_alignments(mode, driver);
    mode_choose_capture_replay(mode, driver);
    mode->input_attachments = for_sets ? REWRITE_INPUT_ATTACHMENTS_UNSUPPORTED : mode_choose_input_attachments(driver);
}

bool mode_fall_back_to_table(struct mode *mode, const struct driver *driver)
{
    struct mode table = *mode;
    table.direct_resources = table.direct_samplers = false;
    static const VkDescriptorType types[] = {DIRECT_IMAGE_TYPES};
    for (uint32_t i = 0; i < ARRAY_LENGTH(types); i++) {
        if (mode_get_descriptor_size(&table, driver, types[i]) > mode_get_descriptor_size(mode, driver, types[i]))
            return false;
    }
    if (mode->properties.bufferDescriptorSize < sizeof(struct shim_buffer_descriptor))
        return false;
    const char *reason = "the driver cannot lay descriptor arrays over a heap";
    mode_describe(&table, reason, reason);
    *mode = table;
    return true;
}

uint32_t mode_get_descriptor_size(const struct mode *mode, const struct driver *driver, VkDescriptorType type)
{
    uint32_t direct =
        MAX(driver_get_descriptor_size(driver, type, false), driver_get_descriptor_size(driver, type, true));
    switch (type) {
    case VK_DESCRIPTOR_TYPE_SAMPLER:
        return (uint32_t)mode->properties.samplerDescriptorSize;
    case VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE:
    case VK_DESCRIPTOR_TYPE_STORAGE_IMAGE:
    case VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT:
        return MAX(mode->direct_resources ? direct : 0, (uint32_t)sizeof(struct shim_slot_descriptor));
    case VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER:
        return mode->direct_resources ? direct : (uint32_t)sizeof(struct shim_texel_descriptor);
    case VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER:
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return (uint32_t)mode->properties.bufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        return sizeof(struct shim_acceleration_structure_descriptor);
    default:
        return 0;
    }
}
