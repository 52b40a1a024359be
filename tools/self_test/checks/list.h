/* The checks. Each file of this folder has a table of them, which ends with a null name. */
#ifndef SELF_TEST_CHECKS_LIST_H
#define SELF_TEST_CHECKS_LIST_H

#include "self_test/scene.h"

struct check {
    const char *name;
    void (*run)(struct scene *scene);
    enum ability needs;
};

extern const struct check descriptor_checks[], mapping_checks[], compiler_checks[], ray_tracing_checks[],
    speed_checks[], robustness_checks[];

/* Null past the last. */
const struct check *check_get(uint32_t index);

#endif
