/* The one reader of text that people write: settings and mapping files. It allocates nothing and ignores the locale,
 * which belongs to the host program. */
#ifndef TEXT_H
#define TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if defined(__MINGW32__) && !defined(__clang__)
#define TEXT_PRINTF(format_index, first) __attribute__((format(gnu_printf, format_index, first)))
#elif defined(__GNUC__)
#define TEXT_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))
#else
#define TEXT_PRINTF(format_index, first)
#endif

/* ---- Files ---- */

#define TEXT_DECODED_SIZE(size) ((size) + (size) / 2 + 1)

/* Turns UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, into a UTF-8 string of at most
 * TEXT_DECODED_SIZE(size) bytes. Bytes of a legacy code page pass through. False if the data is not text. */
bool text_decode(const void *data, size_t size, char *text);

bool text_is_utf8(const char *text);

/* ---- Lines of the form `key = value # comment` ---- */

struct text_line {
    char *rest; /* start it at the text, which is cut up in place */
    unsigned number;
    char *key;
    char *value; /* null if the line has no '=' */
};

/* Moves to the next line that holds more than spaces and a comment. False at the end. */
bool text_next_line(struct text_line *line);

/* Cuts off the spaces at both ends, and then a pair of quotes. */
char *text_clean_value(char *value);

/* ---- Values. A parser leaves its output alone when it fails. ---- */

/* Ignores letter case, spaces, '_' and '-', so that heapOffset is heap_offset. */
bool text_names_equal(const char *a, const char *b);

/* A list of names is one string, such as "auto, table, direct", so that a message can quote it. */
bool text_parse_name(const char *text, const char *names, uint32_t *index);
const char *text_get_name(const char *names, uint32_t index, size_t *length); /* null past the end */

#define TEXT_BOOL_NAMES "false, true, 0, 1, off, on, no, yes"

bool text_parse_bool(const char *text, bool *value);
bool text_parse_number(const char *text, uint64_t maximum, uint64_t *value); /* decimal, or hexadecimal after 0x */

void text_to_upper(char *text);

#endif
