/* The formulas of VkDescriptorMappingSourceEXT. */
#ifndef REWRITE_MAPPING_SOURCES_H
#define REWRITE_MAPPING_SOURCES_H

#include "lowering/core/lowering.h"

enum source_kind {
    SOURCE_GIVES_DESCRIPTOR,
    SOURCE_GIVES_DATA,
    SOURCE_GIVES_ADDRESS,
};

enum descriptor_half {
    WHOLE_DESCRIPTOR,
    IMAGE_HALF, /* of a combined image sampler */
    SAMPLER_HALF,
};

enum source_kind source_kind_of(enum rewrite_source source);
bool source_reads_shader_record(enum rewrite_source source);

/* Why the mapping's numbers cannot be used, or null. */
const char *source_check(const struct rewrite_mapping *mapping, enum descriptor_half half);

/* `element` is a pointer into a mapped ROOT_BINDING. Each function is for one enum source_kind. */
struct value source_locate_descriptor(struct lowering *lowering, const struct value *element,
                                      enum descriptor_half half);
struct value source_locate_data(struct lowering *lowering, const struct value *element);
uint32_t source_load_address(struct lowering *lowering, const struct rewrite_mapping *mapping);

#endif
