/* heapshim as a library: VK_EXT_descriptor_heap for drivers that lack it, with no layer to install or to find.
 * With volk, include volk.h first. */
#ifndef HEAPSHIM_H
#define HEAPSHIM_H

#include <vulkan/vulkan_core.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Takes the vkGetInstanceProcAddr of a loader or of a driver, and returns one that adds heaps where they are missing.
 *
 * Take every Vulkan command from the result, vkCreateInstance and vkGetDeviceProcAddr included. A command that the
 * program calls through the loader's own exports passes heapshim by.
 *
 * Any thread may call this at any time, and there is nothing to undo. The same argument gives the same result. Returns
 * null for null, and after 32 different arguments. */
PFN_vkGetInstanceProcAddr heapshim_wrap(PFN_vkGetInstanceProcAddr next);

#ifdef __cplusplus
}
#endif

#endif
