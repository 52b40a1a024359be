/* Memory for the layer's record of an application's object. It remembers the callbacks that it came from. */
#ifndef LAYER_OBJECT_MEMORY_H
#define LAYER_OBJECT_MEMORY_H

#include "base/handle_map.h"
#include "gpu/device.h"

/* Zeroed. `allocator` is the object's own, or null for the device's. */
void *object_memory_allocate(const struct device *device, const VkAllocationCallbacks *allocator, size_t size);

/* The same, and puts the record into a map. Null if either runs out of memory. */
void *object_memory_keep(const struct device *device, struct handle_map *map, uint64_t key,
                         const VkAllocationCallbacks *allocator, size_t size);

/* Null for the C library. */
const VkAllocationCallbacks *object_memory_get_allocator(const void *memory);

/* Takes null. */
void object_memory_free(void *memory);

/* The same, as a handle_map_visitor. */
void object_memory_free_value(void *context, void *memory);

#endif
