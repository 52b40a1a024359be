/* The enumerants and flags that a driver has heard of. Without VK_KHR_maintenance5 it may be asked about no others. */
#ifndef LAYER_KNOWN_VALUES_H
#define LAYER_KNOWN_VALUES_H

#include <stdbool.h>

#include "base/registry.h"

struct known_values {
    bool has_origin[MAX_VALUE_ORIGINS];
};

void known_values_init(struct known_values *known, uint32_t api_version, const VkExtensionProperties *extensions,
                       uint32_t extension_count);

/* For flags: whether every bit is known. */
bool known_values_contain(const struct known_values *known, enum value_kind kind, uint32_t value);

#endif
