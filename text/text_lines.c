#include "text.h"

#include <string.h>

/* A byte-order mark counts as a space, since joining two files leaves one in the middle. */
static const char *const spaces[] = {
    " ",
    "\t",
    "\v",
    "\f",
    "\r",
    "\n",
    "\x1a" /* DOS end of file */,
    "\xc2\xa0" /* no-break space */,
    "\xe2\x80\x8b" /* zero-width space */,
    "\xe3\x80\x80" /* ideographic space */,
    "\xef\xbb\xbf" /* byte-order mark */,
};

static const struct quote {
    const char *open;
    const char *close;
} quotes[] = {{"\"", "\""}, {"'", "'"}, {"\xe2\x80\x9c", "\xe2\x80\x9d"} /* a word processor's */};

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

static size_t space_length(const char *text)
{
    for (size_t i = 0; i < sizeof(spaces) / sizeof(spaces[0]); i++) {
        if (starts_with(text, spaces[i]))
            return strlen(spaces[i]);
    }
    return 0;
}

static char *skip_spaces(char *text)
{
    for (size_t length = space_length(text); length > 0; length = space_length(text))
        text += length;
    return text;
}

static char *trim(char *text)
{
    text = skip_spaces(text);
    char *end = text;
    for (char *at = text; *at; at = skip_spaces(at))
        end = ++at;
    *end = '\0';
    return text;
}

/* If the text starts with a quoted string, finds the closing quote. */
static char *find_closing_quote(char *text, const struct quote **quote)
{
    for (size_t i = 0; i < sizeof(quotes) / sizeof(quotes[0]); i++) {
        *quote = &quotes[i];
        if (starts_with(text, quotes[i].open))
            return strstr(text + strlen(quotes[i].open), quotes[i].close);
    }
    return NULL;
}

char *text_clean_value(char *value)
{
    const struct quote *quote;
    value = trim(value);
    char *close = find_closing_quote(value, &quote);
    if (!close || close[strlen(quote->close)] != '\0')
        return value;
    *close = '\0';
    return value + strlen(quote->open);
}

/* A '#' between quotes belongs to the value. */
static char *cut_comment(char *value)
{
    const struct quote *quote;
    char *close = find_closing_quote(skip_spaces(value), &quote);
    char *comment = strchr(close ? close : value, '#');
    if (comment)
        *comment = '\0';
    return value;
}

static char *take_line(struct text_line *line)
{
    char *start = line->rest;
    char *end = start + strcspn(start, "\r\n");
    /* Converting a CRLF file to CRLF once more gives CR CR LF, which is still one line ending. */
    size_t returns = strspn(end, "\r");
    line->rest = end[returns] == '\n' ? end + returns + 1 : end + (returns > 0);
    line->number++;
    *end = '\0';
    return skip_spaces(start);
}

bool text_next_line(struct text_line *line)
{
    while (*line->rest) {
        char *start = take_line(line);
        if (!*start || *start == '#' || *start == ';' || starts_with(start, "//"))
            continue;
        char *key_end = start + strcspn(start, "=#");
        line->value = *key_end == '=' ? text_clean_value(cut_comment(key_end + 1)) : NULL;
        *key_end = '\0';
        line->key = trim(start);
        return true;
    }
    return false;
}
