#include "gpu/mode.h"

#include "base/util.h"
#include "gpu/direct_mode.h"
#include "gpu/quirks.h"

#define MIN_EMBEDDED_SAMPLERS 2032u

/* An array holds the input attachments of the whole device, and not of one stage. */
#define MIN_INDEXED_ATTACHMENTS 4096u

/* No native driver has smaller samplers, and some programs rely on that. */
#define WIDE_SAMPLER_SIZE 16u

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
    properties->samplerHeapAlignment =
        MAX(mode->direct_samplers ? direct : table, properties->samplerDescriptorAlignment);
    VkDeviceSize resources = MAX(properties->imageDescriptorAlignment, properties->bufferDescriptorAlignment);
    properties->resourceHeapAlignment = MAX(mode->direct_resources ? direct : table, resources);
}

static enum rewrite_input_attachments mode_choose_attachment_route(const struct mode *mode, const struct driver *driver,
                                                                   const struct settings *settings)
{
    if (settings->input_attachments == SETTINGS_INPUT_ATTACHMENTS_FETCHED)
        return REWRITE_INPUT_ATTACHMENTS_FETCHED;
    if (settings->input_attachments == SETTINGS_INPUT_ATTACHMENTS_RENDER_PASS ||
        quirk_applies(driver, QUIRK_ATTACHMENTS_BY_DECORATION))
        return REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS;

    bool has_buffers = mode->backend == BACKEND_BUFFERS;
    bool keeps_first_layout = has_buffers && settings->descriptor_layout == SETTINGS_LAYOUT_0_1;
    bool has_room = driver_get_descriptor_limit(driver, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT) >= MIN_INDEXED_ATTACHMENTS;
    if (has_buffers && (driver->features & FEATURE(shaderInputAttachmentArrayDynamicIndexing)) &&
        (has_room || keeps_first_layout))
        return REWRITE_INPUT_ATTACHMENTS_INDEXED;
    return keeps_first_layout || quirk_applies(driver, QUIRK_ATTACHMENTS_ARE_TEXTURES)
               ? REWRITE_INPUT_ATTACHMENTS_FETCHED
               : REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS;
}

static void mode_choose_input_attachments(struct mode *mode, const struct driver *driver,
                                          const struct settings *settings)
{
    mode->input_attachments = mode_choose_attachment_route(mode, driver, settings);
    /* With descriptor buffers, the table has a binding to name for a driver that reads no descriptor. */
    bool needs_descriptors = mode->backend == BACKEND_SETS || !quirk_applies(driver, QUIRK_ATTACHMENTS_BY_DECORATION);
    if (mode_binds_attachments(mode) && needs_descriptors)
        mode->attachment_bindings =
            MIN(driver_get_descriptor_limit(driver, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT), SHIM_MAX_ATTACHMENT_BINDINGS);
}

static void mode_describe(struct mode *mode, const char *resources, const char *samplers)
{
    const char *first = resources ? resources : samplers;
    const char *second = resources && samplers != resources ? samplers : NULL;
    snprintf(mode->description, sizeof(mode->description), "resources %s, samplers %s, on descriptor %s (%s%s%s)",
             resources ? "table" : "direct", samplers ? "table" : "direct",
             mode->backend == BACKEND_SETS ? "sets" : "buffers", first ? first : "the driver's sizes and limits fit",
             second ? "; " : "", second ? second : "");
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
                            settings->mode == SETTINGS_MODE_MIXED || settings->descriptor_layout == SETTINGS_LAYOUT_0_1;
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

    bool pads = settings->descriptor_layout == SETTINGS_LAYOUT_AUTO && quirk_applies(driver, QUIRK_NEEDS_WIDE_SAMPLERS);
    uint32_t sampler_size = for_sets || pads ? WIDE_SAMPLER_SIZE : SHIM_TABLE_SAMPLER_SIZE;
    mode->pads_samplers = pads && !for_sets;
    VkDeviceSize heap_size = MIN(driver->properties.limits.maxStorageBufferRange, 2048 * MIB);
    mode->properties = (VkPhysicalDeviceDescriptorHeapPropertiesEXT){
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT,
        .maxSamplerHeapSize = heap_size,
        .maxResourceHeapSize = heap_size,
        .samplerDescriptorSize = sampler_size,
        .imageDescriptorSize = SHIM_TABLE_IMAGE_SIZE,
        .bufferDescriptorSize = SHIM_TABLE_BUFFER_SIZE,
        .maxPushDataSize = SHIM_PUSH_DATA_SIZE,
        .maxDescriptorHeapEmbeddedSamplers = MIN_EMBEDDED_SAMPLERS,
        .samplerYcbcrConversionCount = 1,
    };

    const char *for_table = for_sets ? for_sets : "the mode setting asks for it";
    bool table_resources = for_sets || settings->mode == SETTINGS_MODE_TABLE;
    bool table_samplers = table_resources || settings->mode == SETTINGS_MODE_MIXED;
    const char *resources = table_resources ? for_table : mode_try_direct_resources(mode, driver, settings);
    const char *samplers = table_samplers ? for_table : mode_try_direct_samplers(mode, driver, sampler_size);
    mode_describe(mode, resources, samplers);
    mode_set_alignments(mode, driver);
    mode_choose_capture_replay(mode, driver);
    bool heaps_are_descriptor_buffers = mode->direct_resources || mode->direct_samplers;
    mode->properties.sparseDescriptorHeaps =
        (driver->features & FEATURE(sparseBinding)) &&
        !(heaps_are_descriptor_buffers && quirk_applies(driver, QUIRK_NO_SPARSE_DESCRIPTOR_BUFFERS));
    mode_choose_input_attachments(mode, driver, settings);
}

bool mode_is_first_layout(const struct mode *mode, const struct driver *driver, const struct settings *settings)
{
    struct settings released = *settings;
    released.descriptor_layout = SETTINGS_LAYOUT_0_1;
    released.input_attachments = SETTINGS_INPUT_ATTACHMENTS_AUTO;
    struct mode first = {0};
    struct log silent = {.level = LOG_NONE, .mutex = OS_MUTEX_INIT};
    mode_choose(&first, driver, &released, &silent);
    log_finish(&silent);
    return mode->backend == BACKEND_BUFFERS && !settings->table_size &&
           mode->direct_resources == first.direct_resources && mode->direct_samplers == first.direct_samplers &&
           mode->pads_samplers == first.pads_samplers && mode->uniform_form == first.uniform_form &&
           mode->input_attachments == first.input_attachments;
}

bool mode_fall_back_to_table(struct mode *mode, const struct driver *driver)
{
    struct mode table = *mode;
    table.direct_resources = table.direct_samplers = false;
    table.fell_back = true;
    static const VkDescriptorType types[] = {DIRECT_IMAGE_TYPES};
    for (uint32_t i = 0; i < ARRAY_LENGTH(types); i++) {
        if (mode_get_descriptor_size(&table, driver, types[i]) > mode_get_descriptor_size(mode, driver, types[i]))
            return false;
    }
    if (mode_get_buffer_stride(mode) < sizeof(struct shim_buffer_descriptor))
        return false;
    const char *reason = "the driver cannot lay descriptor arrays over a heap";
    mode_describe(&table, reason, reason);
    *mode = table;
    return true;
}

uint32_t mode_get_descriptor_size(const struct mode *mode, const struct driver *driver, VkDescriptorType type)
{
    if (type == VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT && mode->input_attachments != REWRITE_INPUT_ATTACHMENTS_INDEXED)
        type = VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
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
        return (uint32_t)mode->properties.bufferDescriptorSize;
    case VK_DESCRIPTOR_TYPE_STORAGE_BUFFER:
        return mode_get_buffer_stride(mode);
    case VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR:
        return sizeof(struct shim_acceleration_structure_descriptor);
    default:
        return 0;
    }
}
