#include "feature_table.h"

#include "vulkan_registry.h"

#define BASE_ROW(name)                                   \
    {#name,                                              \
     VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,       \
     sizeof(VkPhysicalDeviceFeatures2),                  \
     offsetof(VkPhysicalDeviceFeatures2, features.name), \
     VK_API_VERSION_1_1,                                 \
     NULL},
#define CHAINED_ROW(name, Type, type, version, extension) \
    {#name, type, sizeof(Type), offsetof(Type, name), version, extension},

const struct feature feature_table[] = {BASE_FEATURES(BASE_ROW) CHAINED_FEATURES(CHAINED_ROW){0}};
