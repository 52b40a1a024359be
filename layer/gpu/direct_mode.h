/* Whether a heap can hold the driver's own descriptors, and how. Each of these sets the heap's sizes and returns null,
 * or else changes nothing and says why the heap cannot be direct. */
#ifndef LAYER_DIRECT_MODE_H
#define LAYER_DIRECT_MODE_H

#include "gpu/mode.h"

const char *mode_try_direct_resources(struct mode *mode, const struct driver *driver, const struct settings *settings);

/* Pads the driver's descriptor to `least_size`. */
const char *mode_try_direct_samplers(struct mode *mode, const struct driver *driver, uint32_t least_size);

#endif
