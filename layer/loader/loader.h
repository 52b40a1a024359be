/* The layer's place in the loader's chains. */
#ifndef LAYER_LOADER_H
#define LAYER_LOADER_H

#include "gpu/device.h"

#if defined(__GNUC__) && !defined(_WIN32)
#define LAYER_EXPORT __attribute__((visibility("default")))
#else
#define LAYER_EXPORT /* exports.def has the list */
#endif

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL layer_GetPhysicalDeviceProcAddr(VkInstance handle, const char *name);

/* A command that the layers below lack stays missing. */
PFN_vkVoidFunction entry_point_intercept(const struct entry_point *entries, const char *name, PFN_vkVoidFunction next);

/* Gives a count, or as many items as fit, as vkEnumerate commands do. */
VkResult loader_answer_with_list(const void *items, uint32_t total, size_t item_size, uint32_t *count, void *out);

/* These warn of another layer that lies on the wrong side of this one. */
void order_check_instance(struct instance *instance, const VkInstanceCreateInfo *info);
void order_check_device(const struct device *device);

/* The loader's link to the next layer, which each layer advances in place. Null if the chain has none. */
void *loader_find_link(const void *chain, VkStructureType type);

/* For a device that has the heap extension without its feature. */
extern const struct entry_point heaps_off_entry_points[];

void loader_fill_instance_dispatch(struct instance *instance, PFN_vkGetInstanceProcAddr get_proc_addr);
void loader_fill_device_dispatch(struct device *device, PFN_vkGetDeviceProcAddr get_proc_addr);

#endif
