/* Where each feature of Vulkan lives. A feature has a row for each structure that holds it. */
#ifndef HARNESS_FEATURE_TABLE_H
#define HARNESS_FEATURE_TABLE_H

#include <vulkan/vulkan_core.h>

struct feature {
    const char *name;
    VkStructureType structure_type;
    size_t structure_size, offset;
    uint32_t version;      /* from which the structure may be used, or 0 */
    const char *extension; /* with which it may be used, or null */
};

extern const struct feature feature_table[]; /* ends with a null name */

#endif
