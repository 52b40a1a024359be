/* Learning the form of the driver's buffer descriptors, for direct mode. */
#include "backend/buffers/buffers.h"
#include "gpu/quirks.h"

struct probe {
    uint64_t words[DRIVER_MAX_DESCRIPTOR_SIZE / sizeof(uint64_t)];
};

static struct probe probe_driver(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range)
{
    struct probe probe = {0};
    buffers_write_range(device, type, range, VK_FORMAT_UNDEFINED, probe.words);
    return probe;
}

/* Whether the driver gives uniform and storage buffers the same bytes. */
static bool buffer_format_is_shared(const struct device *device)
{
    VkDeviceAddressRangeEXT range = {device->backend->roots.zero_address, SHIM_SCRATCH_SIZE};
    struct probe uniform = probe_driver(device, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, range);
    struct probe storage = probe_driver(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, range);
    return !memcmp(&uniform, &storage, sizeof(uniform));
}

static bool buffer_format_matches_driver(const struct device *device, const struct buffer_format *format)
{
    const VkDeviceAddressRangeEXT ranges[] = {
        {device->backend->roots.zero_address, 1},
        {device->backend->roots.sink_address, 22},
        {device->backend->roots.shared_record, SHIM_SCRATCH_SIZE},
        {device->backend->buffer.address, MIN(device->backend->roots.zero_address - device->backend->buffer.address + 7,
                                              device->driver->properties.limits.maxStorageBufferRange)},
    };
    for (uint32_t i = 0; i < ARRAY_LENGTH(ranges); i++) {
        struct probe expected = probe_driver(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, ranges[i]);
        struct probe own = {0};
        buffer_format_write(format, &ranges[i], own.words);
        if (memcmp(&own, &expected, sizeof(own)) != 0)
            return false;
    }
    return true;
}

static struct buffer_format buffer_format_find(const struct device *device, bool serves_uniforms)
{
    /* Descriptors are opaque, and samples cannot prove a rule. So the rule is taken only for drivers known to follow
     * it, and the samples guard against a version that has stopped. */
    if (!quirk_applies(device->driver, QUIRK_PLAIN_BUFFER_DESCRIPTORS) ||
        mode_get_buffer_stride(&device->mode) != sizeof(struct shim_buffer_descriptor))
        return (struct buffer_format){0};

    struct probe probe = probe_driver(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                      (VkDeviceAddressRangeEXT){device->backend->roots.zero_address, 1});
    struct shim_buffer_descriptor sample;
    memcpy(&sample, probe.words, sizeof(sample));
    struct buffer_format format = {.size_rounding = sample.size - 1,
                                   .size_mask = 0 - sample.size,
                                   .last_word = (uint64_t)sample.unused << 32,
                                   .address_mask = UINT64_MAX};
    if (quirk_applies(device->driver, QUIRK_48_BIT_BUFFER_ADDRESSES))
        format.address_mask = (UINT64_C(1) << 48) - 1;
    bool known = buffer_format_matches_driver(device, &format);
    format.known[0] = known && serves_uniforms;
    format.known[1] = known;
    log_message(device->log, LOG_DEBUG, "buffer descriptors are written by the %s", known ? "layer" : "driver");
    return format;
}

void buffers_find_buffer_format(struct device *device)
{
    enum uniform_form form = device->mode.uniform_form;
    bool shared = buffer_format_is_shared(device);
    device->backend->uniform_as_storage = form == UNIFORM_FORM_STORAGE && !shared;
    device->backend->buffer_format =
        buffer_format_find(device, form == UNIFORM_FORM_STORAGE || (form == UNIFORM_FORM_OWN && shared));
}
