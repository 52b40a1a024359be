#include "text.h"

struct encoding {
    size_t unit_size;
    bool big_endian;
};

static uint32_t read_unit(const uint8_t *bytes, struct encoding encoding)
{
    uint32_t unit = 0;
    for (size_t i = 0; i < encoding.unit_size; i++)
        unit = unit << 8 | bytes[encoding.big_endian ? i : encoding.unit_size - 1 - i];
    return unit;
}

/* A file starts with a byte-order mark or with ASCII. In a wide encoding either gives the encoding away. */
static struct encoding detect_encoding(const uint8_t *bytes, size_t size)
{
    static const struct encoding wide[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof(wide) / sizeof(wide[0]); i++) {
        uint32_t first = size >= wide[i].unit_size ? read_unit(bytes, wide[i]) : 0;
        if (first == 0xfeff || (first > 0 && first < 0x80))
            return wide[i];
    }
    return (struct encoding){1, false};
}

static char *write_utf8(char *text, uint32_t code_point)
{
    static const uint8_t lead_bits[] = {0x00, 0xc0, 0xe0, 0xf0};
    unsigned trailing = (unsigned)(code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
    *text++ = (char)(lead_bits[trailing] | code_point >> (6 * trailing));
    while (trailing-- > 0)
        *text++ = (char)(0x80 | ((code_point >> (6 * trailing)) & 0x3f));
    return text;
}

bool text_decode(const void *data, size_t size, char *text)
{
    const uint8_t *bytes = data;
    struct encoding encoding = detect_encoding(bytes, size);
    if (size % encoding.unit_size != 0)
        return false;

    for (size_t at = 0; at < size; at += encoding.unit_size) {
        uint32_t unit = read_unit(bytes + at, encoding);
        if (unit == 0 || unit > 0x10ffff)
            return false;
        if (encoding.unit_size == 2 && (unit & 0xfc00) == 0xd800 && at + 2 < size) {
            uint32_t low = read_unit(bytes + at + 2, encoding);
            if ((low & 0xfc00) == 0xdc00) {
                unit = 0x10000 + ((unit & 0x3ff) << 10 | (low & 0x3ff));
                at += 2;
            }
        }
        if (encoding.unit_size == 1)
            *text++ = (char)unit;
        else
            text = write_utf8(text, unit);
    }
    *text = '\0';
    return true;
}

bool text_is_utf8(const char *text)
{
    unsigned owed = 0; /* continuation bytes */
    for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++) {
        if (((*byte & 0xc0) == 0x80) != (owed > 0) || *byte > 0xf4)
            return false;
        owed = owed ? owed - 1 : (unsigned)(*byte >= 0xc0) + (*byte >= 0xe0) + (*byte >= 0xf0);
    }
    return owed == 0;
}
