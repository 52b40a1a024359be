#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "mapping_file/fields.h"
#include "text.h"

TEXT_PRINTF(2, 3) static bool fail(struct mapping_file *file, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(file->message, sizeof(file->message), format, arguments);
    va_end(arguments);
    return false;
}

static void list_in_message(struct mapping_file *file, size_t index, const char *name)
{
    size_t length = strlen(file->message);
    (void)snprintf(file->message + length, sizeof(file->message) - length, "%s%s", index ? ", " : "", name);
}

/* ---- Values ---- */

/* Names and numbers, joined by '+', '|' or ','. */
static bool parse_flags(const char *text, const char *names, uint64_t *flags)
{
    *flags = 0;
    for (;; text++) {
        char buffer[64];
        size_t length = strcspn(text, "+|,");
        if (length >= sizeof(buffer))
            return false;
        memcpy(buffer, text, length);
        buffer[length] = '\0';
        text += length;

        const char *word = text_clean_value(buffer);
        uint32_t bit;
        uint64_t bits = 0;
        if (text_parse_name(word, names, &bit))
            bits = 1u << bit;
        else if (text_names_equal(word, "all"))
            bits = REWRITE_RESOURCE_ALL;
        else if (!text_names_equal(word, "none") && !text_parse_number(word, UINT32_MAX, &bits))
            return false;
        *flags |= bits;
        if (!*text)
            return true;
    }
}

static bool parse_value(struct mapping_file *file, const struct field *field, const char *text, uint64_t *value)
{
    if (field->kind == FIELD_NUMBER || field->kind == FIELD_WIDE_NUMBER) {
        uint64_t maximum = field->kind == FIELD_NUMBER ? UINT32_MAX : UINT64_MAX;
        return text_parse_number(text, maximum, value) ||
               fail(file, "%s must be a whole number from 0 to %llu, in decimal or after 0x, not \"%.64s\"", field->key,
                    (unsigned long long)maximum, text);
    }

    bool truth;
    uint32_t index;
    if (field->kind == FIELD_BOOL && text_parse_bool(text, &truth))
        *value = truth;
    else if (field->kind == FIELD_CHOICE && text_parse_name(text, field->names, &index))
        *value = index;
    else if (field->kind != FIELD_FLAGS || !parse_flags(text, field->names, value))
        return fail(file, "unknown value \"%.64s\" for %s; the valid values are: %s%s", text, field->key,
                    field->kind == FIELD_BOOL ? TEXT_BOOL_NAMES : field->names,
                    field->kind == FIELD_FLAGS ? ", all, none (join several with +)" : "");
    return true;
}

/* The one string. \xNN stands for a byte, since an entry point's name may hold any. */
static bool set_entry_point(struct mapping_file *file, const char *text)
{
    char *name = realloc(file->entry_point, strlen(text) + 1);
    if (!name)
        return fail(file, "out of memory");
    file->request.entry_point = file->entry_point = name;

    for (; *text; text++) {
        uint64_t byte = (unsigned char)*text;
        if (text[0] == '\\' && text[1] == 'x' && text[2] && text[3]) {
            const char number[] = {'0', 'x', text[2], text[3], '\0'};
            if (text_parse_number(number, UINT8_MAX, &byte))
                text += 3;
        }
        *name++ = (char)byte;
    }
    *name = '\0';
    return true;
}

/* ---- Sections ---- */

static void *section_object(struct mapping_file *file)
{
    switch (file->section) {
    case MAPPING_FILE_TARGET:
        return &file->request.target;
    case MAPPING_FILE_MAPPING:
        return &file->mappings[file->request.mapping_count - 1];
    case MAPPING_FILE_SPECIALIZATION:
        return &file->specializations[file->request.specialization_count - 1];
    default:
        return &file->request;
    }
}

/* The capacity is the next power of two, so an array is full exactly when its count is 0 or such a power. */
static void *make_room(void *array, size_t count, size_t element_size)
{
    return (count & (count - 1)) ? array : realloc(array, (count ? 2 * count : 1) * element_size);
}

bool mapping_file_begin_section(struct mapping_file *file, enum mapping_file_section section)
{
    struct rewrite_request *request = &file->request;
    if (section == MAPPING_FILE_MAPPING) {
        struct rewrite_mapping *mappings = make_room(file->mappings, request->mapping_count, sizeof(*mappings));
        if (!mappings)
            return fail(file, "out of memory");
        request->mappings = file->mappings = mappings;
        mappings[request->mapping_count++] =
            (struct rewrite_mapping){.binding_count = 1, .resource_mask = REWRITE_RESOURCE_ALL};
    } else if (section == MAPPING_FILE_SPECIALIZATION) {
        struct rewrite_specialization *constants =
            make_room(file->specializations, request->specialization_count, sizeof(*constants));
        if (!constants)
            return fail(file, "out of memory");
        request->specializations = file->specializations = constants;
        constants[request->specialization_count++] = (struct rewrite_specialization){0};
    }
    file->section = section;
    file->given = 0;
    return true;
}

/* The short names are those of GLSL's layout qualifiers. */
static const char *expand_key(const char *key)
{
    if (text_names_equal(key, "set"))
        return "descriptor_set";
    return text_names_equal(key, "binding") ? "first_binding" : key;
}

bool mapping_file_set(struct mapping_file *file, const char *key, const char *value)
{
    const struct field_section *section = &field_sections[file->section];
    size_t index = 0;
    while (index < section->field_count && !text_names_equal(expand_key(key), section->fields[index].key))
        index++;
    if (index == section->field_count) {
        fail(file, "unknown key \"%.64s\" in [%s]; the valid keys are: ", key, section->name);
        for (size_t i = 0; i < section->field_count; i++)
            list_in_message(file, i, section->fields[i].key);
        return false;
    }

    const struct field *field = &section->fields[index];
    if (file->given >> index & 1)
        return fail(file, "%s is given twice in one [%s]", field->key, section->name);
    file->given |= (uint64_t)1 << index;

    if (field->kind == FIELD_STRING)
        return set_entry_point(file, value);
    uint64_t number = 0;
    if (!parse_value(file, field, value, &number))
        return false;
    field_put(field, section_object(file), number);
    return true;
}

/* A constant that is given again takes the new value, so that a flag can override a file. */
static void merge_last_specialization(struct mapping_file *file)
{
    const struct rewrite_specialization *last = section_object(file);
    struct rewrite_specialization *first = file->specializations;
    while (first->constant_id != last->constant_id)
        first++;
    first->value = last->value;
    if (first != last)
        file->request.specialization_count--;
}

bool mapping_file_end_section(struct mapping_file *file)
{
    const struct field_section *section = &field_sections[file->section];
    for (size_t i = 0; i < section->field_count; i++) {
        if (section->fields[i].required && !(file->given >> i & 1))
            return fail(file, "this [%s] lacks its %s", section->name, section->fields[i].key);
    }
    if (file->section == MAPPING_FILE_SPECIALIZATION)
        merge_last_specialization(file);
    if (file->section != MAPPING_FILE_MAPPING)
        return true;

    const struct rewrite_mapping *mapping = section_object(file);
    for (size_t i = 0; i < section->field_count; i++) {
        const struct field *field = &section->fields[i];
        if (!(file->given >> i & 1) || !field->sources || (field->sources >> mapping->source & 1))
            continue;
        fail(file, "the source of this [mapping] has no %s; it has: ", field->key);
        for (size_t other = 0, listed = 0; other < section->field_count; other++) {
            if (section->fields[other].sources >> mapping->source & 1)
                list_in_message(file, listed++, section->fields[other].key);
        }
        return false;
    }
    return true;
}

/* ---- Files ---- */

static bool read_version(struct mapping_file *file, struct text_line *line)
{
    uint64_t version;
    bool found = text_next_line(line);
    file->line = line->number;
    if (!found || !line->value || !text_names_equal(line->key, "version"))
        return fail(file, "a mapping file starts with \"version = %d\"", MAPPING_FILE_VERSION);
    if (!text_parse_number(line->value, UINT32_MAX, &version) || version != MAPPING_FILE_VERSION)
        return fail(file, "unknown version \"%.64s\"; this program reads version %d", line->value,
                    MAPPING_FILE_VERSION);
    return true;
}

static bool read_heading(struct mapping_file *file, char *heading)
{
    size_t length = strlen(heading);
    if (heading[0] != '[' || heading[length - 1] != ']')
        return fail(file, "expected \"key = value\" or \"[section]\", not \"%.64s\"", heading);
    heading[length - 1] = '\0';
    const char *name = text_clean_value(heading + 1);

    for (size_t i = 0; i < MAPPING_FILE_SECTION_COUNT; i++) {
        if (text_names_equal(name, field_sections[i].name))
            return mapping_file_begin_section(file, (enum mapping_file_section)i);
    }
    fail(file, "unknown section [%.64s]; the valid sections are: ", name);
    for (size_t i = 0; i < MAPPING_FILE_SECTION_COUNT; i++)
        list_in_message(file, i, field_sections[i].name);
    return false;
}

static bool read_text(struct mapping_file *file, struct text_line *line)
{
    if (!read_version(file, line) || !mapping_file_begin_section(file, MAPPING_FILE_SHADER))
        return false;

    unsigned heading_line = line->number;
    while (text_next_line(line)) {
        if (line->key[0] == '[' && !line->value) {
            file->line = heading_line;
            if (!mapping_file_end_section(file))
                return false;
            heading_line = line->number;
        }
        file->line = line->number;
        if (!(line->value ? mapping_file_set(file, line->key, line->value) : read_heading(file, line->key)))
            return false;
    }
    file->line = heading_line;
    return mapping_file_end_section(file);
}

bool mapping_file_read(struct mapping_file *file, const void *data, size_t size)
{
    file->line = 0;
    char *text = malloc(TEXT_DECODED_SIZE(size));
    if (!text)
        return fail(file, "out of memory");
    struct text_line line = {.rest = text};
    bool read = text_decode(data, size, text) ? read_text(file, &line) : fail(file, "this is not a text file");
    free(text);
    return read;
}

void mapping_file_finish(struct mapping_file *file)
{
    free(file->entry_point);
    free(file->mappings);
    free(file->specializations);
}
