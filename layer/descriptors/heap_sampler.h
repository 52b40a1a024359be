/* The samplers behind sampler descriptors. Nothing says when a descriptor is dead, and the driver allows only so many
 * samplers, so as they run short a write takes an existing one from ever further away. */
#ifndef LAYER_HEAP_SAMPLER_H
#define LAYER_HEAP_SAMPLER_H

#include "gpu/device.h"

/* These start and end the border colours too. They need the backend and the sampler counts. */
VkResult heap_samplers_create(struct device *device);
void heap_samplers_destroy(struct device *device);

/* Frees the samplers of unregistered colours, as far as they crowd the others. Needs the device's mutex. */
void heap_samplers_make_room(struct device *device);

#endif
