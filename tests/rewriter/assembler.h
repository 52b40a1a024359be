/* Builds small compute modules word by word, for tests that generate their shaders. */
#ifndef TEST_ASSEMBLER_H
#define TEST_ASSEMBLER_H

#include <spirv.h>
#include <stddef.h>
#include <stdint.h>

enum section {
    CAPABILITIES,
    EXTENSIONS,
    INTERFACE,
    ANNOTATIONS,
    GLOBALS,
    CODE,
    SECTION_COUNT
};

#define SECTION_WORDS 32768u

struct assembler {
    uint32_t sections[SECTION_COUNT][SECTION_WORDS];
    size_t sizes[SECTION_COUNT];
    uint32_t bound;
    uint32_t void_type, uint_type;
    SpvAddressingModel addressing;
    uint32_t words[SECTION_COUNT * SECTION_WORDS];
    size_t word_count;
};

#define OPERANDS(...) (const uint32_t[]){__VA_ARGS__}, sizeof((const uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t)

/* CODE is the body of the entry point "main". Release with free. */
struct assembler *assembler_create(void);
void assemble(struct assembler *a, enum section section, uint32_t opcode, const uint32_t *operands, size_t count);
/* Each of these returns the new result id. */
uint32_t assemble_type(struct assembler *a, SpvOp opcode, const uint32_t *operands, size_t count);
uint32_t assemble_value(struct assembler *a, enum section section, uint32_t opcode, uint32_t type,
                        const uint32_t *operands, size_t count);
uint32_t assemble_uint(struct assembler *a, uint32_t value);
/* A `data_type` of 0 is none. The variable joins the interface. */
uint32_t assemble_untyped_variable(struct assembler *a, uint32_t pointer_type, SpvStorageClass storage_class,
                                   uint32_t data_type);
void assemble_binding(struct assembler *a, uint32_t variable, uint32_t binding);
/* A Block that holds `length` vectors of four words. */
uint32_t assemble_block(struct assembler *a, uint32_t uvec4_type, uint32_t length);
void assemble_extension(struct assembler *a, SpvCapability capability, const char *name);
/* Fills in words and word_count. */
void assembler_finish(struct assembler *a);

#endif
