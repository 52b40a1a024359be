#include "list.h"

const struct check *check_get(uint32_t index)
{
    /* Robustness needs other devices, so it comes last. */
    static const struct check *const tables[] = {descriptor_checks,  mapping_checks, compiler_checks,
                                                 ray_tracing_checks, speed_checks,   robustness_checks};
    for (size_t i = 0; i < ARRAY_LENGTH(tables); i++) {
        for (const struct check *check = tables[i]; check->name; check++) {
            if (index-- == 0)
                return check;
        }
    }
    return NULL;
}
