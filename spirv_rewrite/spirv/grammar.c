#include "spirv/grammar.h"

#include <string.h>

/* A signature has a letter per operand: T result type, R result, i id, I ids to the end, l literal, s string,
 * m memory operands, o an opcode followed by its operands. Words past the signature are literals. */
struct opcode_row {
    uint16_t name;
    uint16_t signature;
    uint8_t min_length;
    uint8_t is_type;
};

#include "grammar_tables.h"

static const struct opcode_row *find_row(uint32_t opcode)
{
    if (opcode >= sizeof(opcode_row_index) / sizeof(opcode_row_index[0]) || !opcode_row_index[opcode])
        return NULL;
    return &opcode_rows[opcode_row_index[opcode]];
}

struct opcode_shape grammar_shape(SpvOp opcode)
{
    const struct opcode_row *row = find_row(opcode);
    if (!row)
        return (struct opcode_shape){.min_length = 1};
    char first = opcode_text[row->signature];
    return (struct opcode_shape){true, row->is_type, first == 'T' ? 2 : first == 'R', row->min_length};
}

const char *grammar_name(SpvOp opcode)
{
    const struct opcode_row *row = find_row(opcode);
    return row ? &opcode_text[row->name] : "an instruction newer than this build";
}

uint32_t grammar_skip_string(const uint32_t *instruction, uint32_t position)
{
    while (position < length_of(instruction) && instruction[position] >> 24)
        position++;
    return position + 1;
}

static bool has_bytes(const uint32_t *instruction, uint32_t position, const char *bytes, size_t size)
{
    return position < length_of(instruction) && (size_t)(length_of(instruction) - position) * 4 >= size &&
           !memcmp(&instruction[position], bytes, size);
}

bool grammar_string_equals(const uint32_t *instruction, uint32_t position, const char *text)
{
    return has_bytes(instruction, position, text, strlen(text) + 1);
}

bool grammar_string_starts_with(const uint32_t *instruction, uint32_t position, const char *prefix)
{
    return has_bytes(instruction, position, prefix, strlen(prefix));
}

static const char *embedded_signature(uint32_t opcode)
{
    const struct opcode_row *row = find_row(opcode);
    return row && opcode_text[row->signature] == 'T' ? &opcode_text[row->signature + 2] : "I";
}

uint32_t grammar_id_positions(const uint32_t *instruction, uint16_t *positions)
{
    const struct opcode_row *row = find_row(opcode_of(instruction));
    const char *letter = row ? &opcode_text[row->signature] : "I";
    uint32_t length = length_of(instruction);
    uint32_t count = 0;

    for (uint32_t position = 1; position < length && *letter;) {
        switch (*letter++) {
        case 'i':
            positions[count++] = (uint16_t)position++;
            break;
        case 'I':
            while (position < length)
                positions[count++] = (uint16_t)position++;
            break;
        case 's':
            position = grammar_skip_string(instruction, position);
            break;
        case 'o':
            letter = embedded_signature(instruction[position++]);
            break;
        case 'm': {
            uint32_t mask = instruction[position++];
            position += (mask & SpvMemoryAccessAlignedMask) != 0;
            if (mask & SpvMemoryAccessMakePointerAvailableMask && position < length)
                positions[count++] = (uint16_t)position++;
            if (mask & SpvMemoryAccessMakePointerVisibleMask && position < length)
                positions[count++] = (uint16_t)position++;
            break;
        }
        default:
            position++;
        }
    }
    return count;
}
