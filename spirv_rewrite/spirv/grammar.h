/* The shape of SPIR-V instructions. An instruction is a pointer to its first word. */
#ifndef REWRITE_GRAMMAR_H
#define REWRITE_GRAMMAR_H

#include <spirv.h>
#include <stdbool.h>
#include <stdint.h>

#define MAX_INSTRUCTION_WORDS 0xffffu

static inline SpvOp opcode_of(const uint32_t *instruction)
{
    return (SpvOp)(instruction[0] & SpvOpCodeMask);
}

static inline uint32_t length_of(const uint32_t *instruction)
{
    return instruction[0] >> SpvWordCountShift;
}

static inline uint32_t first_word(SpvOp opcode, uint32_t length)
{
    return length << SpvWordCountShift | (uint32_t)opcode;
}

#define FOR_EACH_INSTRUCTION(name, begin, end) \
    for (const uint32_t *(name) = (begin); (name) < (end); (name) += length_of(name))

struct opcode_shape {
    bool is_known;
    bool is_type;
    uint8_t result_position; /* 0 without a result; 2 when a result type precedes it */
    uint8_t min_length;
};

struct opcode_shape grammar_shape(SpvOp opcode);
const char *grammar_name(SpvOp opcode);

/* Lists the positions of the id operands, without the result and its type, and returns their number. For an opcode
 * newer than the headers, that is every position. */
uint32_t grammar_id_positions(const uint32_t *instruction, uint16_t *positions);

/* The position after the string that starts at the given one. */
uint32_t grammar_skip_string(const uint32_t *instruction, uint32_t position);
bool grammar_string_equals(const uint32_t *instruction, uint32_t position, const char *text);
bool grammar_string_starts_with(const uint32_t *instruction, uint32_t position, const char *prefix);

#endif
