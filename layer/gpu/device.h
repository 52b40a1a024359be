/* What every module needs of a device: the driver beneath, what is enabled there, memory and the log. */
#ifndef LAYER_DEVICE_H
#define LAYER_DEVICE_H

#include "base/util.h"
#include "gpu/physical_device.h"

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

    bool heaps_off; /* the extension is enabled, and its feature is not */

    /* What is enabled in the driver. */
    uint64_t extensions;
    uint64_t features;
    bool capture_replay;
    bool module_identifiers;
    VkQueueFlags queue_flags[MAX_QUEUE_FAMILIES]; /* 0 for a family without queues */

    /* Guards changes to the table and to the objects in it. Descriptors that were written before need no lock. */
    struct os_mutex mutex;

    uint32_t provided_work; /* for provided/, which settles it before the driver's device exists */

    /* Each module keeps its own state, of a type that no folder beneath it can see. loader/device.c starts them. */
    struct provided *provided;
    struct backend *backend;
    struct attachments *attachments; /* null where input attachments are indexed like other images */
    struct images *images;
    struct samplers *samplers;
    struct heap_samplers *heap_samplers;
    struct border_colors *border_colors;
    struct texel_buffers *texel_buffers;
    struct ycbcr *ycbcr;
    struct shaders *shaders;
    struct commands *commands;
};

/* Makes the device known to device_find, once it is complete. */
VkResult device_register(struct device *device);

/* Returns null if the device is not known. */
struct device *device_unregister(VkDevice handle);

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

/* Passes a descriptor's debug name, if `chain` has one, to the object behind it. Takes the device's mutex. */
void device_name_object(struct device *device, VkObjectType type, uint64_t handle, const void *chain);

/* The same, for a caller that has the mutex. */
void device_name_object_locked(struct device *device, VkObjectType type, uint64_t handle, const void *chain);

/* Logs an error, and evaluates to `result`. */
#define DEVICE_FAIL(device, result, ...) (log_message((device)->log, LOG_ERROR, __VA_ARGS__), (result))

#endif
