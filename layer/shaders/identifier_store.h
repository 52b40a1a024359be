/* Remembers, from run to run, the driver's identifier of each rewritten shader. It is a cache: any entry may be lost.
 */
#ifndef LAYER_IDENTIFIER_STORE_H
#define LAYER_IDENTIFIER_STORE_H

#include "base/digest.h"
#include "gpu/device.h"

/* As the file holds it. */
struct identifier_record {
    struct digest key;
    uint8_t identifier[VK_MAX_SHADER_MODULE_IDENTIFIER_SIZE_EXT];
    uint32_t identifier_size;
    uint32_t samples_ycbcr;
    uint64_t checksum; /* of the rest, since other processes write without a lock */
};

struct identifier_store {
    struct os_mutex mutex;
    bool opened;
    FILE *file;
    struct identifier_bucket *memory; /* stands in for a file that cannot be had */
};

void identifier_store_init(struct identifier_store *store);
void identifier_store_finish(const struct device *device, struct identifier_store *store);

bool identifier_store_find(const struct device *device, struct identifier_store *store, struct digest key,
                           struct identifier_record *record);
void identifier_store_add(const struct device *device, struct identifier_store *store, struct identifier_record record);

#endif
