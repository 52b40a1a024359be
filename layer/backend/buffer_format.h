/* Applications write buffer descriptors at every update, and a call into the driver would be most of the cost. Table
 * mode's form is simple, and so is that of some drivers, so the layer writes those itself. */
#ifndef LAYER_BUFFER_FORMAT_H
#define LAYER_BUFFER_FORMAT_H

#include <stddef.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

#include "base/util.h"
#include "spirv_rewrite.h"

/* A struct shim_buffer_descriptor, with these changes. */
struct buffer_format {
    bool known[2];          /* for uniform and storage buffers; if not, only the driver can write a descriptor */
    uint32_t size_rounding; /* one less than the power of two that sizes are rounded up to */
    uint64_t size_mask;     /* its complement */
    uint64_t last_word;     /* in the upper half */
    uint64_t address_mask;
};

static inline bool buffer_format_serves(const struct buffer_format *format, VkDescriptorType type)
{
    uint32_t index = (uint32_t)type - VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER;
    return index < ARRAY_LENGTH(format->known) && format->known[index];
}

static inline void buffer_format_write(const struct buffer_format *format, const VkDeviceAddressRangeEXT *range,
                                       void *out)
{
    /* As two little-endian halves, which compilers build in fewer instructions than the structure. */
    uint64_t address = range->address & format->address_mask;
    uint64_t rest = (MIN(range->size + format->size_rounding, UINT32_MAX) & format->size_mask) | format->last_word;
    memcpy(out, &address, sizeof(address));
    memcpy((char *)out + offsetof(struct shim_buffer_descriptor, size), &rest, sizeof(rest));
}

#endif
