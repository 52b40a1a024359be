/* The description of the device that the rewriter works from. */
#ifndef LAYER_TARGET_H
#define LAYER_TARGET_H

#include "gpu/device.h"

/* The optional features that let the rewriter do better. */
uint64_t target_get_useful_features(void);

void target_describe(const struct device *device, struct rewrite_target *target);

/* Differs whenever code compiled for one device would not be right for the other. */
uint64_t target_hash(const struct device *device);

#endif
