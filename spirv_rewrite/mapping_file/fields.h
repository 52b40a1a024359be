/* The description of the format that its reader and its writer share. */
#ifndef MAPPING_FILE_FIELDS_H
#define MAPPING_FILE_FIELDS_H

#include "mapping_file/mapping_file.h"

enum field_kind {
    FIELD_NUMBER,
    FIELD_WIDE_NUMBER,
    FIELD_BOOL,
    FIELD_CHOICE, /* name i stands for the value i */
    FIELD_FLAGS,  /* name i stands for the bit i */
    FIELD_STRING,
};

struct field {
    const char *key;
    enum field_kind kind;
    size_t offset;
    const char *names;
    bool required;
    uint32_t sources; /* a bit for each rewrite_source that has this field; 0 if it depends on none */
};

struct field_section {
    const char *name;
    const struct field *fields;
    size_t field_count;
};

extern const struct field_section field_sections[MAPPING_FILE_SECTION_COUNT];

/* For all kinds but FIELD_STRING. `object` is the structure that the field's section describes. */
uint64_t field_get(const struct field *field, const void *object);
void field_put(const struct field *field, void *object, uint64_t value);

#endif
