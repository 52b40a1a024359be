/* VK_KHR_maintenance5's default point size, for drivers that leave an unwritten PointSize undefined. */
#ifndef REWRITE_POINT_SIZE_H
#define REWRITE_POINT_SIZE_H

#include "spirv_rewrite.h"

enum point_usage {
    POINT_USAGE_BEFORE_RASTERIZATION = 1 << 0, /* some entry point may be the last before the rasterizer */
    POINT_USAGE_MAKES_POINTS = 1 << 1,         /* some execution mode turns primitives into points */
};

/* Reads only the module's entry points and execution modes. Returns enum point_usage bits. */
uint32_t point_size_examine(const uint32_t *words, size_t word_count);

/* Makes each vertex start with a PointSize of 1.0. Of the request, it reads the words, the entry point, the stage and
 * the allocator. Gives REWRITE_UNCHANGED for a mesh shader that writes its own. */
enum rewrite_status point_size_add_default(const struct rewrite_request *request, struct rewrite_result *result);

#endif
