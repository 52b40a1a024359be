/* The layer's place in the loader's chains. */
#ifndef LAYER_LOADER_H
#define LAYER_LOADER_H

#include "gpu/device.h"

/* The loader's link to the next layer, which each layer advances in place. Null if the chain has none. */
void *loader_find_link(const void *chain, VkStructureType type);

/* For a device that has the heap extension without its feature. */
extern const struct entry_point heaps_off_entry_points[];

void loader_fill_instance_dispatch(struct instance *instance, PFN_vkGetInstanceProcAddr get_proc_addr);
void loader_fill_device_dispatch(struct device *device, PFN_vkGetDeviceProcAddr get_proc_addr);

#endif
