/* A pointer to every Vulkan command. */
#ifndef HARNESS_VULKAN_COMMANDS_H
#define HARNESS_VULKAN_COMMANDS_H

#include "vulkan_registry.h"

#include <vulkan/vulkan_core.h>

#define DECLARE_COMMAND(name) PFN_vk##name name;
struct vulkan_commands {
    INSTANCE_COMMANDS(DECLARE_COMMAND)
    DEVICE_COMMANDS(DECLARE_COMMAND)
};
#undef DECLARE_COMMAND

#endif
