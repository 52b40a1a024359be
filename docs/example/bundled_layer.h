/* For a program that ships the layer beside it, rather than link libheapshim.a. */
#ifndef BUNDLED_LAYER_H
#define BUNDLED_LAYER_H

#include <stdbool.h>

#define HEAPSHIM_LAYER_NAME "VK_LAYER_HEAPSHIM_descriptor_heap"

/* Shows the Vulkan loader the heapshim manifest in `folder`, which is relative to the executable. False if there is
 * none. It sets an environment variable, so call it before the program starts threads. */
bool bundled_layer_find(const char *folder);

#endif
