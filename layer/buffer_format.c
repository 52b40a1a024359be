#include "device.h"

struct probe {
    uint64_t words[DRIVER_MAX_DESCRIPTOR_SIZE / sizeof(uint64_t)];
};

static struct probe probe_driver(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range)
{
    struct probe probe = {0};
    device_get_buffer_descriptor(device, type, range, VK_FORMAT_UNDEFINED, probe.words);
    return probe;
}

bool buffer_format_is_shared(const struct device *device)
{
    VkDeviceAddressRangeEXT range = {device->roots.zero_address, SHIM_SCRATCH_SIZE};
    struct probe uniform = probe_driver(device, VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, range);
    struct probe storage = probe_driver(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, range);
    return !memcmp(&uniform, &storage, sizeof(uniform));
}

static bool buffer_format_matches_driver(const struct device *device, const struct buffer_format *format)
{
    const VkDeviceAddressRangeEXT ranges[] = {
        {device->roots.zero_address, 1},
        {device->roots.sink_address, 22},
        {device->roots.shared_record, SHIM_SCRATCH_SIZE},
        {device->buffer.address, MIN(device->roots.zero_address - device->buffer.address + 7,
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

struct buffer_format buffer_format_find(const struct device *device)
{
    struct buffer_format format = {.known = true, .address_mask = UINT64_MAX};
    if (!device->target.direct_resources)
        return format;

    /* Descriptors are opaque, and samples cannot prove a rule. So the rule is taken only for drivers known to follow
     * it, and the samples guard against a version that has stopped. */
    VkDriverId id = device->driver->id;
    if ((id != VK_DRIVER_ID_MESA_RADV && id != VK_DRIVER_ID_MESA_NVK && id != VK_DRIVER_ID_MESA_LLVMPIPE) ||
        device->target.buffer_size != sizeof(struct shim_buffer_descriptor) ||
        !(device->target.uniform_as_storage || buffer_format_is_shared(device)))
        return (struct buffer_format){0};

    struct probe probe = probe_driver(device, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                                      (VkDeviceAddressRangeEXT){device->roots.zero_address, 1});
    struct shim_buffer_descriptor sample;
    memcpy(&sample, probe.words, sizeof(sample));
    format.size_rounding = sample.size - 1;
    format.last_word = sample.unused;
    if (id == VK_DRIVER_ID_MESA_RADV)
        format.address_mask = (UINT64_C(1) << 48) - 1;
    format.known = buffer_format_matches_driver(device, &format);
    log_message(device->log, LOG_DEBUG, "buffer descriptors are written by the %s", format.known ? "layer" : "driver");
    return format;
}
