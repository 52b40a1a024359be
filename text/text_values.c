#include "text.h"

#include <string.h>

static int ascii_upper(char letter)
{
    return letter >= 'a' && letter <= 'z' ? letter - 'a' + 'A' : letter;
}

void text_to_upper(char *text)
{
    for (; *text; text++)
        *text = (char)ascii_upper(*text);
}

static bool is_filler(char letter)
{
    return letter == ' ' || letter == '\t' || letter == '_' || letter == '-';
}

static bool name_matches(const char *text, const char *name, size_t length)
{
    const char *name_end = name + length;
    if (*text == '-') /* a sign, not filler: -1 is not 1 */
        return false;
    for (;; text++, name++) {
        while (is_filler(*text))
            text++;
        while (name < name_end && is_filler(*name))
            name++;
        if (!*text || name == name_end)
            return !*text && name == name_end;
        if (ascii_upper(*text) != ascii_upper(*name))
            return false;
    }
}

bool text_names_equal(const char *a, const char *b)
{
    return name_matches(a, b, strlen(b));
}

const char *text_get_name(const char *names, uint32_t index, size_t *length)
{
    for (; index > 0; index--) {
        names = strchr(names, ',');
        if (!names)
            return NULL;
        names += strlen(", ");
    }
    *length = strcspn(names, ",");
    return names;
}

bool text_parse_name(const char *text, const char *names, uint32_t *index)
{
    for (uint32_t i = 0;; i++) {
        size_t length;
        const char *name = text_get_name(names, i, &length);
        if (!name)
            return false;
        if (name_matches(text, name, length)) {
            *index = i;
            return true;
        }
    }
}

bool text_parse_bool(const char *text, bool *value)
{
    uint32_t index;
    if (!text_parse_name(text, TEXT_BOOL_NAMES, &index))
        return false;
    *value = index % 2 == 1;
    return true;
}

bool text_parse_number(const char *text, uint64_t maximum, uint64_t *value)
{
    static const char digits[] = "0123456789ABCDEF";
    unsigned base = 10;
    if (*text == '+')
        text++;
    if (text[0] == '0' && ascii_upper(text[1]) == 'X') {
        base = 16;
        text += 2;
    }
    if (!*text)
        return false;

    uint64_t number = 0;
    for (; *text; text++) {
        const char *found = memchr(digits, ascii_upper(*text), base);
        if (!found)
            return false;
        uint64_t digit = (uint64_t)(found - digits);
        if (digit > maximum || number > (maximum - digit) / base)
            return false;
        number = number * base + digit;
    }
    *value = number;
    return true;
}
