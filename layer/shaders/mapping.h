/* The application's mappings in the rewriter's form. */
#ifndef LAYER_MAPPING_H
#define LAYER_MAPPING_H

#include "descriptors/sampler.h"

#define MAPPING_INFO_TYPE VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT

struct mappings {
    uint32_t count;
    struct rewrite_mapping *items; /* those with a YCbCr sampler still lack their embedded_index */
    struct sampler **samplers;     /* for each item, its embedded sampler or null */
};

/* Reads the mappings in a shader's chain into the workspace, and gives their embedded samplers table slots. */
VkResult mappings_read(struct device *device, const void *chain, struct workspace *workspace,
                       struct mappings *mappings);

#endif
