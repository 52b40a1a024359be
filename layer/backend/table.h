/* The slots of the layer's own descriptor set. Changes need the device's mutex. */
#ifndef LAYER_TABLE_H
#define LAYER_TABLE_H

#include "base/slot_pool.h"
#include "gpu/device.h"

struct table {
    uint32_t capacities[SHIM_TABLE_BINDING_COUNT];
    /* The first sampler slots are for embedded samplers, which sampler.c places itself. */
    uint32_t embedded_count;
    struct slot_pool pools[SHIM_TABLE_BINDING_COUNT];
};

/* What a backend allows. */
struct table_limits {
    uint32_t counts[SHIM_TABLE_BINDING_COUNT];
    uint32_t total; /* the driver's limit on all but samplers */
    uint32_t sizes[SHIM_TABLE_BINDING_COUNT];
    VkDeviceSize bytes;
};

VkDescriptorType table_get_type(enum shim_table_binding binding);
enum shim_table_binding table_find_binding(VkDescriptorType type);

/* The `table_size` setting in bytes, or else `fallback`. */
VkDeviceSize table_get_budget(const struct device *device, VkDeviceSize fallback);

/* How much of a driver's limit one array should take, if memory allows. */
uint32_t table_choose_share(const struct device *device, enum shim_table_binding binding, uint32_t limit);

void table_set_capacities(struct table *table, const struct table_limits *limits, bool embedded_samplers_only);
void table_describe_bindings(const struct table *table, VkShaderStageFlags stages,
                             VkDescriptorSetLayoutBinding bindings[SHIM_TABLE_BINDING_COUNT]);

VkResult table_init(const struct device *device, struct table *table);
void table_finish(const struct device *device, struct table *table);

/* With a hash, the slot follows from it wherever that slot is free. Without, the lowest keeps the table compact. */
VkResult table_take_slot(const struct device *device, struct table *table, VkDescriptorType type, const uint64_t *hash,
                         uint32_t *slot);
void table_release_slot(struct table *table, VkDescriptorType type, uint32_t slot);

#endif
