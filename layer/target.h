/* The description of the device that the rewriter works from. */
#ifndef LAYER_TARGET_H
#define LAYER_TARGET_H

#include "device.h"

/* The optional features that let the rewriter do better. */
uint64_t target_get_useful_features(void);

enum rewrite_input_attachments target_choose_input_attachments(const struct device *device);

/* Fills device->target, as the last step of creating a device. */
void target_describe(struct device *device);

/* Differs whenever code compiled for one device would not be right for the other. */
uint64_t target_hash(const struct device *device);

#endif
