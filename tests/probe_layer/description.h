/* What the driver is made to look like: the words of HEAPSHIM_PROBE, over those of a described GPU. See probe.h. */
#ifndef PROBE_DESCRIPTION_H
#define PROBE_DESCRIPTION_H

#include <stdbool.h>

#include <vulkan/vulkan_core.h>

#define DESCRIPTION_MAX_WORDS 2048

/* Ends the program at a word that it cannot use. */
void description_load(void);

/* '+' for a feature or an extension that is pretended, '-' for one that is hidden, 0 for one left to the driver. */
char description_get_sign(const char *name);

/* The pretended extensions in turn, then null. `position` starts at 0. */
const char *description_next_extension(uint32_t *position);

void description_apply_properties(VkPhysicalDeviceProperties2 *properties);

/* Lowers a version of Vulkan to the described one. */
uint32_t description_limit_version(uint32_t version);

#endif
