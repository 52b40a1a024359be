/* The embedded samplers that a pipeline, a shader object or a pipeline binary relies on. Stored binaries are restored
 * without their mappings, so the layer puts this before the driver's bytes, as a header. */
#ifndef LAYER_EMBEDDING_H
#define LAYER_EMBEDDING_H

#include "descriptors/ycbcr.h"

struct embedded_sampler {
    struct sampler *sampler;
    uint32_t slot;
};

struct embedding {
    struct ycbcr_layout *ycbcr; /* a reference, or null */
    uint32_t count;
    struct embedded_sampler samplers[]; /* by slot, each once */
};

/* `samplers` may be in any order, and repeat. */
VkResult embedding_create(struct device *device, const struct embedded_sampler *samplers, uint32_t count,
                          const struct ycbcr_samplers *ycbcr, const VkAllocationCallbacks *allocator,
                          struct embedding **created);

/* A handle_map_visitor, with the device as context. Takes null. */
void embedding_destroy(void *device, void *embedding);

/* Puts a copy into one of the device's maps. */
VkResult embedding_attach(struct device *device, struct handle_map *map, uint64_t key,
                          const struct embedding *embedding, const VkAllocationCallbacks *allocator);

/* Returns the header's size, a multiple of 16, and writes it unless `out` is null. */
size_t embedding_write_header(const struct device *device, const struct embedding *embedding, void *out);

/* A hash of all that the header holds. */
uint64_t embedding_hash(const struct embedding *embedding);

bool embedding_has_header(const void *data, size_t size);

/* Puts the samplers back where the binary expects them. Gives VK_ERROR_INITIALIZATION_FAILED, after a message, if the
 * header is damaged, is for another version or mode, or needs a slot that is taken. */
VkResult embedding_read_header(struct device *device, const void *data, size_t size, struct workspace *workspace,
                               struct embedding **embedding, size_t *header_size);

#endif
