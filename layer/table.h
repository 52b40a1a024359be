/* The layer's own descriptor set, which slot numbers index. Changes need the device's mutex. */
#ifndef LAYER_TABLE_H
#define LAYER_TABLE_H

#include "slot_pool.h"
#include "spirv_rewrite.h"

struct device;

struct table {
    VkDeviceSize size;
    VkDeviceSize offsets[SHIM_TABLE_BINDING_COUNT];
    uint32_t capacities[SHIM_TABLE_BINDING_COUNT];
    /* The first sampler slots are for embedded samplers, which sampler.c places itself. */
    uint32_t embedded_count;
    struct slot_pool pools[SHIM_TABLE_BINDING_COUNT];
};

/* Sets the capacities from the driver's limits. */
void table_choose_bindings(struct device *device, VkDescriptorSetLayoutBinding bindings[SHIM_TABLE_BINDING_COUNT]);

VkResult table_init(struct device *device);
void table_finish(struct device *device);

/* With a hash, the slot follows from it wherever that slot is free. Without, the lowest keeps the table compact. */
VkResult table_take_slot(struct device *device, VkDescriptorType type, const uint64_t *hash, uint32_t *slot);
void table_release_slot(struct device *device, VkDescriptorType type, uint32_t slot);

/* Where the driver's descriptor goes. */
void *table_get_entry(const struct device *device, VkDescriptorType type, uint32_t slot);

#endif
