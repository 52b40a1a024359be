/* What a command buffer owns on behalf of the provided commands, until it is begun again. */
#ifndef LAYER_PROVIDED_COMMAND_BUFFERS_H
#define LAYER_PROVIDED_COMMAND_BUFFERS_H

#include "provided/state.h"

/* The first error comes out of vkEndCommandBuffer. Returns whether `result` is a success. */
bool recording_check(struct provided *provided, VkCommandBuffer handle, VkResult result);

/* On failure the buffer is destroyed at once. */
VkResult recording_adopt_buffer(struct provided *provided, VkCommandBuffer handle, VkBuffer buffer);

/* A buffer for transfers, of at least `size` bytes. Earlier commands may be using it. */
VkResult recording_get_scratch(struct provided *provided, VkCommandBuffer handle, VkDeviceSize size, VkBuffer *buffer);

/* A handle_map_visitor, whose context is the struct provided. */
void recording_destroy(void *provided, void *recording);

#endif
