#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "mapping_file/fields.h"
#include "text.h"

struct writer {
    char *text;
    size_t capacity;
    size_t length;
};

TEXT_PRINTF(2, 3) static void append(struct writer *writer, const char *format, ...)
{
    size_t room = writer->length < writer->capacity ? writer->capacity - writer->length : 0;
    va_list arguments;
    va_start(arguments, format);
    writer->length += (size_t)vsnprintf(room ? writer->text + writer->length : NULL, room, format, arguments);
    va_end(arguments);
}

/* A value that has no name is written as the number `fallback`. */
static void write_name(struct writer *writer, const char *names, uint32_t index, uint32_t fallback)
{
    size_t length;
    const char *name = text_get_name(names, index, &length);
    if (name)
        append(writer, "%.*s", (int)length, name);
    else
        append(writer, "0x%lx", (unsigned long)fallback);
}

static void write_flags(struct writer *writer, const char *names, uint32_t flags)
{
    if (flags == 0 || flags == REWRITE_RESOURCE_ALL) {
        append(writer, "%s", flags ? "all" : "none");
        return;
    }
    for (uint32_t bit = 0; bit < 32; bit++) {
        if (!(flags >> bit & 1))
            continue;
        write_name(writer, names, bit, 1u << bit);
        if (flags >> bit > 1)
            append(writer, " + ");
    }
}

static void write_string(struct writer *writer, const char *string)
{
    append(writer, "\"");
    for (const unsigned char *at = (const unsigned char *)string; *at; at++)
        append(writer, *at < ' ' || *at > '~' || *at == '"' || *at == '\\' ? "\\x%02x" : "%c", *at);
    append(writer, "\"");
}

static void write_value(struct writer *writer, const struct field *field, uint64_t value)
{
    if (field->kind == FIELD_BOOL)
        write_name(writer, TEXT_BOOL_NAMES, (uint32_t)value, 0);
    else if (field->kind == FIELD_CHOICE)
        write_name(writer, field->names, (uint32_t)value, (uint32_t)value);
    else if (field->kind == FIELD_FLAGS)
        write_flags(writer, field->names, (uint32_t)value);
    else
        append(writer, "%llu", (unsigned long long)value);
}

/* A term of a mapping's formula is left out where it is 0, or where the source has no such term. */
static bool field_is_written(const struct field *field, const void *object)
{
    if (!field->sources)
        return true;
    const struct rewrite_mapping *mapping = object;
    return field_get(field, object) != 0 && (uint32_t)mapping->source < 32 && (field->sources >> mapping->source & 1);
}

static void write_section(struct writer *writer, enum mapping_file_section which, const void *object)
{
    const struct field_section *section = &field_sections[which];
    append(writer, "\n[%s]\n", section->name);
    for (const struct field *field = section->fields; field < section->fields + section->field_count; field++) {
        const char *string = NULL;
        if (field->kind == FIELD_STRING)
            memcpy(&string, (const char *)object + field->offset, sizeof(string));
        if (field->kind == FIELD_STRING ? !string : !field_is_written(field, object))
            continue;

        append(writer, "%s = ", field->key);
        if (string)
            write_string(writer, string);
        else
            write_value(writer, field, field_get(field, object));
        append(writer, "\n");
    }
}

size_t mapping_file_write(const struct rewrite_request *request, char *text, size_t capacity)
{
    struct writer writer = {.capacity = capacity};
    writer.text = text;
    append(&writer, "# Mappings for heapshim-spirv\nversion = %d\n", MAPPING_FILE_VERSION);
    write_section(&writer, MAPPING_FILE_SHADER, request);
    write_section(&writer, MAPPING_FILE_TARGET, &request->target);
    for (size_t i = 0; i < request->mapping_count; i++)
        write_section(&writer, MAPPING_FILE_MAPPING, &request->mappings[i]);
    for (size_t i = 0; i < request->specialization_count; i++)
        write_section(&writer, MAPPING_FILE_SPECIALIZATION, &request->specializations[i]);
    return writer.length;
}
