#include "assembler.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAIN_ID = 1,
    PROCEDURE_ID,
    LABEL_ID,
    FIRST_FREE_ID
};

static void append(struct assembler *a, enum section section, const uint32_t *words, size_t count)
{
    if (a->sizes[section] + count > SECTION_WORDS - 64)
        abort();
    for (size_t i = 0; i < count; i++)
        a->sections[section][a->sizes[section]++] = words[i];
}

static uint32_t first_word(uint32_t opcode, size_t length)
{
    return (uint32_t)length << SpvWordCountShift | opcode;
}

void assemble(struct assembler *a, enum section section, uint32_t opcode, const uint32_t *operands, size_t count)
{
    append(a, section, OPERANDS(first_word(opcode, 1 + count)));
    append(a, section, operands, count);
}

uint32_t assemble_type(struct assembler *a, SpvOp opcode, const uint32_t *operands, size_t count)
{
    append(a, GLOBALS, OPERANDS(first_word(opcode, 2 + count), a->bound));
    append(a, GLOBALS, operands, count);
    return a->bound++;
}

uint32_t assemble_value(struct assembler *a, enum section section, uint32_t opcode, uint32_t type,
                        const uint32_t *operands, size_t count)
{
    append(a, section, OPERANDS(first_word(opcode, 3 + count), type, a->bound));
    append(a, section, operands, count);
    return a->bound++;
}

uint32_t assemble_uint(struct assembler *a, uint32_t value)
{
    return assemble_value(a, GLOBALS, SpvOpConstant, a->uint_type, OPERANDS(value));
}

uint32_t assemble_untyped_variable(struct assembler *a, uint32_t pointer_type, SpvStorageClass storage_class,
                                   uint32_t data_type)
{
    const uint32_t operands[] = {storage_class, data_type};
    uint32_t variable = assemble_value(a, GLOBALS, SpvOpUntypedVariableKHR, pointer_type, operands, data_type ? 2 : 1);
    append(a, INTERFACE, &variable, 1);
    return variable;
}

void assemble_binding(struct assembler *a, uint32_t variable, uint32_t binding)
{
    assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(variable, SpvDecorationDescriptorSet, 0));
    assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(variable, SpvDecorationBinding, binding));
}

uint32_t assemble_block(struct assembler *a, uint32_t uvec4_type, uint32_t length)
{
    uint32_t length_id = assemble_uint(a, length);
    uint32_t array = assemble_type(a, SpvOpTypeArray, OPERANDS(uvec4_type, length_id));
    uint32_t block = assemble_type(a, SpvOpTypeStruct, OPERANDS(array));
    assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(array, SpvDecorationArrayStride, 16));
    assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(block, SpvDecorationBlock));
    assemble(a, ANNOTATIONS, SpvOpMemberDecorate, OPERANDS(block, 0, SpvDecorationOffset, 0));
    return block;
}

void assemble_extension(struct assembler *a, SpvCapability capability, const char *name)
{
    uint32_t words[16] = {0};
    memcpy(words, name, strlen(name) + 1);
    assemble(a, CAPABILITIES, SpvOpCapability, OPERANDS(capability));
    assemble(a, EXTENSIONS, SpvOpExtension, words, strlen(name) / 4 + 1);
}

struct assembler *assembler_create(void)
{
    struct assembler *a = calloc(1, sizeof(*a));
    if (!a)
        abort();
    a->bound = FIRST_FREE_ID;
    assemble(a, CAPABILITIES, SpvOpCapability, OPERANDS(SpvCapabilityShader));
    a->void_type = assemble_type(a, SpvOpTypeVoid, NULL, 0);
    a->uint_type = assemble_type(a, SpvOpTypeInt, OPERANDS(32, 0));
    assemble(a, GLOBALS, SpvOpTypeFunction, OPERANDS(PROCEDURE_ID, a->void_type));
    return a;
}

static void write_words(struct assembler *a, const uint32_t *words, size_t count)
{
    memcpy(a->words + a->word_count, words, count * sizeof(*words));
    a->word_count += count;
}

static void write_section(struct assembler *a, enum section section)
{
    write_words(a, a->sections[section], a->sizes[section]);
}

void assembler_finish(struct assembler *a)
{
    uint32_t name[2] = {0};
    memcpy(name, "main", 5);
    a->word_count = 0;
    write_words(a, OPERANDS(SpvMagicNumber, 0x10500, 0, a->bound, 0));
    write_section(a, CAPABILITIES);
    write_section(a, EXTENSIONS);
    write_words(a, OPERANDS(first_word(SpvOpMemoryModel, 3), a->addressing, SpvMemoryModelGLSL450));
    write_words(a, OPERANDS(first_word(SpvOpEntryPoint, 5 + a->sizes[INTERFACE]), SpvExecutionModelGLCompute, MAIN_ID,
                            name[0], name[1]));
    write_section(a, INTERFACE);
    write_words(a, OPERANDS(first_word(SpvOpExecutionMode, 6), MAIN_ID, SpvExecutionModeLocalSize, 1, 1, 1));
    write_section(a, ANNOTATIONS);
    write_section(a, GLOBALS);
    write_words(a, OPERANDS(first_word(SpvOpFunction, 5), a->void_type, MAIN_ID, 0, PROCEDURE_ID));
    write_words(a, OPERANDS(first_word(SpvOpLabel, 2), LABEL_ID));
    write_section(a, CODE);
    write_words(a, OPERANDS(first_word(SpvOpReturn, 1), first_word(SpvOpFunctionEnd, 1)));
}
