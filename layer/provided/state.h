/* What the files of this folder share. */
#ifndef LAYER_PROVIDED_STATE_H
#define LAYER_PROVIDED_STATE_H

#include "base/handle_map.h"
#include "gpu/object_memory.h"

/* The bits of device->provided_work. */
enum provided_work {
    WORK_MAINTENANCE_5 = 1 << 0,
    WORK_IMAGE_FLAGS = 1 << 1,
    WORK_BUFFER_AND_PIPELINE_FLAGS = 1 << 2,
    WORK_ADDRESS_NAMES = 1 << 3,
    /* What else the application enabled. */
    WORK_HIDE_LATER_COMMANDS = 1 << 4,
    WORK_ROBUST_INDICES = 1 << 5,
    WORK_LATE_STAGES_SIZE_POINTS = 1 << 6,
    WORK_TOPOLOGY_MAY_CHANGE_CLASS = 1 << 7,
    WORK_DRIVER_HAS_LAYOUT_2 = 1 << 8,
};

struct provided {
    struct device *device;
    struct device_dispatch next;
    uint32_t work;
    uint32_t is_lost;             /* atomic */
    uint32_t has_warned_of_alias; /* atomic */
    struct os_mutex alias_mutex;
    struct handle_map buffers, images, swapchains, modules, command_pools, command_buffers;
};

/* Takes a VkDevice, a VkQueue or a VkCommandBuffer. */
struct provided *provided_find(const void *handle);

/* Once any command has reported a lost device, every later one must. */
VkResult provided_keep_loss(struct provided *provided, VkResult result);

#endif
