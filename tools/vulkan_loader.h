#ifndef TOOLS_VULKAN_LOADER_H
#define TOOLS_VULKAN_LOADER_H

#include <vulkan/vulkan_core.h>

/* Null if the system has no Vulkan loader. Linking to it would stop the program before it could say so. */
PFN_vkGetInstanceProcAddr vulkan_loader_open(void);

#endif
