/* The application's buffers by device address. Heaps and texel buffers arrive as addresses, and both their lifetimes
 * and descriptor sets need the buffer. Buffers may alias, and an address does not say which of them it means. */
#ifndef LAYER_BUFFER_MAP_H
#define LAYER_BUFFER_MAP_H

#include "base/handle_map.h"
#include "base/object_key.h"
#include "gpu/device.h"

struct mapped_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;   /* null if it is sparse or not bound yet */
    VkDeviceAddress address; /* 0 while it is not among the extents */
    VkDeviceSize size;
    VkBufferUsageFlags2 usage; /* as the application gave it */
    uint64_t serial;
    uint32_t references;      /* the application's, and one for each driver object that names the handle */
    bool was_aliased;         /* when it left the extents */
    struct keyed_set windows; /* of texel_buffer.c */
};

struct buffer_extent {
    VkDeviceAddress start;
    VkDeviceAddress reach; /* the highest end among this buffer and those before it */
    struct mapped_buffer *buffer;
};

struct buffer_map {
    struct handle_map by_handle;
    struct os_mutex reference_mutex;

    struct os_rwlock lock;         /* guards the rest */
    struct buffer_extent *extents; /* of the buffers whose address is known, by that address */
    uint32_t extent_count;
    uint32_t capacity;
    uint32_t buffer_count; /* there is always room for all, since learning an address cannot fail */
    uint64_t last_serial;
};

void buffer_map_init(const struct device *device, struct buffer_map *map);
void buffer_map_finish(const struct device *device, struct buffer_map *map);

/* `allocator` is the one that the driver's buffer has. */
VkResult buffer_map_add(const struct device *device, struct buffer_map *map, VkBuffer handle, VkDeviceSize size,
                        VkBufferUsageFlags2 usage, const VkAllocationCallbacks *allocator);

/* These two ignore buffers that were not added. */
void buffer_map_set_memory(struct buffer_map *map, VkBuffer handle, VkDeviceMemory memory);
void buffer_map_set_address(struct buffer_map *map, VkBuffer handle, VkDeviceAddress address);

/* Takes a buffer out of the extents, if it is there. Needs the write lock. */
void buffer_map_unlink(struct buffer_map *map, struct mapped_buffer *buffer);

/* The application has destroyed an unlinked buffer. So does this, unless an alias may still rely on its handle. */
void buffer_map_retire(const struct device *device, struct buffer_map *map, struct mapped_buffer *buffer);

void buffer_map_acquire(struct buffer_map *map, struct mapped_buffer *buffer);
void buffer_map_release(const struct device *device, struct buffer_map *map, struct mapped_buffer *buffer);

/* The buffers that contain a range and have a usage. Searching needs the read lock. */
struct buffer_search {
    const struct buffer_extent *extents;
    uint32_t remaining;
    VkDeviceAddress end;
    VkBufferUsageFlags2 usage;
};

struct buffer_search buffer_map_search(const struct buffer_map *map, VkDeviceAddressRangeEXT range,
                                       VkBufferUsageFlags2 usage);
struct mapped_buffer *buffer_search_next(struct buffer_search *search);

/* The choice that stays the same while aliases come and go. Null if there is no buffer. */
struct mapped_buffer *buffer_search_find_oldest(struct buffer_search search);

#endif
