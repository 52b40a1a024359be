/* Facts about particular drivers and clients that no Vulkan query tells. Nothing else in the layer names either. */
#ifndef LAYER_QUIRKS_H
#define LAYER_QUIRKS_H

#include <stdbool.h>

struct driver;

enum quirk {
    QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS,
    QUIRK_LARGE_SET_DESCRIPTORS, /* about 256 bytes each */
    QUIRK_HUGE_SET_DESCRIPTORS,  /* about 1.3 kB each */
    QUIRK_RUNS_IDLE_BLOCKS,
    QUIRK_LOSES_SET_ADDRESSES,
    QUIRK_MISREADS_PUSH_COLORS,
    QUIRK_PRELOADS_UNIFORMS,
    QUIRK_ALWAYS_CHECKS_BUFFERS,
    QUIRK_CHECKS_IN_CODE,
    QUIRK_LOADS_BLOCKS,
    QUIRK_GATHERS_COMPONENTS,
    QUIRK_GATHERS_UNIFORMS,
    QUIRK_GATHERS_DESCRIPTORS,
    QUIRK_PREFERS_INDICES,
    QUIRK_ATTACHMENTS_BY_DECORATION,
    QUIRK_ATTACHMENTS_ARE_TEXTURES,
    QUIRK_PLAIN_BUFFER_DESCRIPTORS,
    QUIRK_48_BIT_BUFFER_ADDRESSES,
    QUIRK_WARNS_OF_UNKNOWN_STRUCTURES,
    QUIRK_REPORTS_HIDDEN_HEAPS,
    QUIRK_READS_FIRST_LANE,
    QUIRK_CRASHES_ON_POINTER_CASTS,
    QUIRK_LOSES_LOOP_VALUES,
    QUIRK_CRASHES_ON_DEBUG_INFO,
    /* Where a rasterizer departs from what Vulkan said before VK_KHR_maintenance5 let it tell. */
    QUIRK_COVERAGE_BEFORE_SAMPLE_COUNTING,
    QUIRK_SAMPLE_MASK_AFTER_SAMPLE_COUNTING,
    QUIRK_BRESENHAM_LINES,
    QUIRK_POLYGON_POINTS_HAVE_NO_SIZE,
    QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR,
    QUIRK_NO_SPARSE_DESCRIPTOR_BUFFERS,

    /* Of clients. */
    QUIRK_NEEDS_WIDE_SAMPLERS,
    QUIRK_NEEDS_WIDE_SLOTS,
    QUIRK_KEEPS_BUFFER_TYPES_APART,
    QUIRK_WHOLE_UNIFORM_VECTORS,
};

/* Why the quirk applies, as a clause for a message. Null if it does not. */
const char *quirk_find_reason(const struct driver *driver, enum quirk quirk);

static inline bool quirk_applies(const struct driver *driver, enum quirk quirk)
{
    return quirk_find_reason(driver, quirk);
}

#endif
