#include "gpu/known_values.h"

#include <string.h>

void known_values_init(struct known_values *known, uint32_t api_version, const VkExtensionProperties *extensions,
                       uint32_t extension_count)
{
    for (uint32_t i = 0; i < value_origin_count; i++) {
        const struct value_origin *origin = &value_origins[i];
        known->has_origin[i] = !origin->extension && origin->api_version <= api_version;
        for (uint32_t j = 0; origin->extension && j < extension_count && !known->has_origin[i]; j++)
            known->has_origin[i] = !strcmp(origin->extension, extensions[j].extensionName);
    }
}

bool known_values_contain(const struct known_values *known, enum value_kind kind, uint32_t value)
{
    bool is_flags = kind >= VALUE_FIRST_FLAGS;
    for (uint32_t i = 0; i < value_origin_count; i++) {
        const struct value_origin *origin = &value_origins[i];
        if (origin->kind != kind || !known->has_origin[i])
            continue;
        if (is_flags)
            value &= ~origin->first;
        else if (value >= origin->first && value <= origin->last)
            return true;
    }
    return is_flags && value == 0;
}
