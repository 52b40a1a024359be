/* What a device remembers of its shaders. */
#ifndef LAYER_SHADERS_H
#define LAYER_SHADERS_H

#include "base/handle_map.h"
#include "shaders/identifier_store.h"

struct shaders {
    struct rewrite_target target;
    /* Version 0.1 gave most pipeline binaries no header, so under any other layout all must have one. */
    bool has_first_layout;
    struct handle_map modules;
    struct handle_map render_passes;
    /* These three hold embeddings: of all heap pipelines and shader objects, and of the binaries that need one. */
    struct handle_map pipelines;
    struct handle_map objects;
    struct handle_map pipeline_binaries;
    struct identifier_store identifiers;
};

VkResult shaders_create(struct device *device);
void shaders_destroy(struct device *device);

#endif
