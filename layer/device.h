#ifndef LAYER_DEVICE_H
#define LAYER_DEVICE_H

#include "buffer_format.h"
#include "handle_map.h"
#include "heap_layout.h"
#include "object_memory.h"
#include "physical_device.h"
#include "root_pool.h"
#include "sampler.h"
#include "table.h"
#include "texel_buffer.h"
#include "util.h"
#include "ycbcr.h"

#define MAX_QUEUE_FAMILIES 32

struct device {
    VkDevice handle;
    struct device_dispatch vk;
    const struct physical_device *physical;
    const struct driver *driver;
    struct mode mode; /* the physical device's, unless that had to fall back to table mode */
    struct log *log;
    VkAllocationCallbacks callbacks;
    const VkAllocationCallbacks *allocator; /* null, the instance's, or the callbacks above */

    /* With neither of these, the device is idle and nothing below is used. */
    bool heaps;
    bool lowers_untyped_pointers; /* outside heap shaders too */

    uint64_t features; /* enabled in the driver */
    bool capture_replay;
    struct rewrite_target target;
    struct handle_map modules;

    /* The rest is for heaps. */
    VkQueueFlags queue_flags[MAX_QUEUE_FAMILIES]; /* 0 for a family without queues */
    struct heap_layout layout;
    struct device_buffer buffer; /* the table, then the YCbCr sets, then the first root sets */
    struct buffer_format buffer_format;
    struct root_pool roots;
    struct texel_buffers texel_buffers;

    /* Guards changes to these and to images' views. Descriptors that were written before need no lock. */
    struct os_mutex mutex;
    struct table table;
    struct samplers samplers;
    struct ycbcr ycbcr;
    struct slot_pool border_colors;
    uint64_t last_image_id;

    struct handle_map images;
    struct handle_map command_pools;
    struct handle_map command_buffers;
    /* These three hold embeddings: of all heap pipelines and shaders, and of the binaries that need one. */
    struct handle_map pipelines;
    struct handle_map shaders;
    struct handle_map pipeline_binaries;

    /* Atomic. Push data that ends within this many bytes is nothing but push constants. It drops to 0 once the
     * application binds descriptors of its own, since a push may then have to take the command buffer back. */
    uint32_t plain_push_size;
};

/* Nearly every program has one device with heaps, which the hottest commands find without a search. */
struct first_device {
    void *key; /* atomic */
    struct device *device;
};
extern struct first_device first_device;

/* These take a VkDevice or a VkCommandBuffer. */
struct device *device_find(const void *handle);

static inline bool device_is_first(const void *handle)
{
    return os_load_pointer(&first_device.key) == *(void *const *)handle;
}

/* For what belongs to no one object of the application's. */
static inline void *device_allocate(const struct device *device, size_t size)
{
    return host_allocate(device->allocator, size, VK_SYSTEM_ALLOCATION_SCOPE_OBJECT);
}

static inline void device_free(const struct device *device, void *memory)
{
    host_free(device->allocator, memory);
}

/* Starts a workspace on the call's allocator, or on the device's if the call has none. */
static inline void device_init_workspace(const struct device *device, struct workspace *workspace,
                                         const VkAllocationCallbacks *allocator)
{
    workspace_init(workspace, allocator ? allocator : device->allocator);
}

static inline uint32_t device_get_descriptor_size(const struct device *device, VkDescriptorType type)
{
    return driver_get_descriptor_size(device->driver, type, device->features & FEATURE(robustBufferAccess));
}

/* Writes the driver's descriptor. An address of 0 gives a null descriptor. */
void device_get_descriptor(const struct device *device, VkDescriptorType type, VkDescriptorDataEXT data, void *out);
void device_get_buffer_descriptor(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range,
                                  VkFormat format, void *out);

/* Passes a descriptor's debug name, if `chain` has one, to the object behind it. Takes the device's mutex. */
void device_name_object(struct device *device, VkObjectType type, uint64_t handle, const void *chain);

/* Logs an error, and evaluates to `result`. */
#define DEVICE_FAIL(device, result, ...) (log_message((device)->log, LOG_ERROR, __VA_ARGS__), (result))

#endif
