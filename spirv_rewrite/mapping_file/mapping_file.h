/* A struct rewrite_request, less its words and its allocator, as text. docs/mapping-files.md describes the format. */
#ifndef MAPPING_FILE_H
#define MAPPING_FILE_H

#include "spirv_rewrite.h"

#define MAPPING_FILE_VERSION 1

/* Works like snprintf: returns the length of the whole text, and writes what fits. Allocates nothing. */
size_t mapping_file_write(const struct rewrite_request *request, char *text, size_t capacity);

enum mapping_file_section {
    MAPPING_FILE_SHADER,
    MAPPING_FILE_TARGET,
    MAPPING_FILE_MAPPING,
    MAPPING_FILE_SPECIALIZATION,
    MAPPING_FILE_SECTION_COUNT,
};

/* Start from zero, with the defaults in `request`. A function that fails returns false and fills `message`. */
struct mapping_file {
    struct rewrite_request request;
    char message[640];
    unsigned line; /* of the failure in mapping_file_read, or 0 */

    char *entry_point;
    struct rewrite_mapping *mappings;
    struct rewrite_specialization *specializations;
    enum mapping_file_section section;
    uint64_t given; /* a bit for each field of the open section that has been set */
};

/* Adds a file's contents to the request. */
bool mapping_file_read(struct mapping_file *file, const void *data, size_t size);

/* Adds one section, piece by piece. Each mapping or specialization section adds an element. */
bool mapping_file_begin_section(struct mapping_file *file, enum mapping_file_section section);
bool mapping_file_set(struct mapping_file *file, const char *key, const char *value);
bool mapping_file_end_section(struct mapping_file *file);

void mapping_file_finish(struct mapping_file *file);

#endif
