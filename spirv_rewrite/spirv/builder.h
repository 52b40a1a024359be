/* Collects the output: copied and new declarations, and the code of the functions. */
#ifndef REWRITE_BUILDER_H
#define REWRITE_BUILDER_H

#include "spirv/memo.h"
#include "spirv/module.h"

/* Expands to the two arguments `words, count`. */
#define WORDS(...) (const uint32_t[]){__VA_ARGS__}, (uint32_t)(sizeof((uint32_t[]){__VA_ARGS__}) / sizeof(uint32_t))

#define GLSL_SET_NAME "GLSL.std.450"

struct builder {
    struct module *module;
    struct word_list capabilities; /* those to add */
    struct word_list annotations;
    struct word_list globals;
    struct word_list code;
    struct word_list hoisted, hoists; /* see hoisting.c */
    struct word_list interface;       /* variables to add to the entry point */
    struct word_list inputs;          /* the same, in every version of SPIR-V */
    struct inherited_name *names;
    bool has_name_index;
    size_t word_budget;
    uint32_t uint_type;
    uint32_t glsl_import; /* if the output needs one that the input lacks */
    uint32_t small_constants[64];

    struct memo module_memo, function_memo;

    uint32_t entry_block;
    uint32_t block;
    size_t renamable; /* where the last instruction of `code` starts, if nothing else knows its result */
};

void builder_init(struct builder *builder, struct module *module);
/* Counts work against the output size limit, which bounds the time and memory of a rewrite. */
void builder_spend(struct builder *builder, uint32_t words);

/* Ids by key. Keys that start with an opcode belong to declarations; other users start theirs with a memo_key. */
enum memo_key {
    MEMO_WINDOW = 1 << 16,
    MEMO_WINDOW_BLOCK,
    MEMO_LENGTH_BLOCK,
    MEMO_IMAGE_VARIABLE,
    MEMO_YCBCR_ESCAPE,
    MEMO_GLSL_SET,
    MEMO_BUILT_IN,
    MEMO_SAME_BINDING,
    MEMO_SAME_HEAP_INDEX,
    MEMO_SAME_DESCRIPTOR,
    MEMO_RETYPED_POINTER,
    MEMO_NAME,
    MEMO_RUN_FUNCTION,
    /* These are forgotten at the start of each function, which keeps their table small. */
    MEMO_NUMBER,
    MEMO_FIRST_WITH_NUMBER,
    MEMO_FIRST_LOAD,
    MEMO_LOADED_BYTES,
    MEMO_ANCHOR,
    MEMO_ANCHOR_ADDEND,
    MEMO_PUSH_POSITION,
    MEMO_QUAD_CHOICE,
    MEMO_QUAD_LANES,
    MEMO_PURE_VALUE,
};
uint32_t builder_recall(const struct builder *builder, const uint32_t *key, uint32_t key_length);
uint32_t builder_remember(struct builder *builder, uint32_t id, const uint32_t *key, uint32_t key_length);

/* ---- Instructions ---- */

/* Returns the new instruction, which is valid until the list next grows. */
uint32_t *builder_append(struct builder *builder, struct word_list *list, SpvOp opcode, const uint32_t *operands,
                         uint32_t count);
uint32_t *builder_copy(struct builder *builder, struct word_list *list, const uint32_t *instruction);

/* Whether that block is the one being written, or is known to run before it on every path. */
bool builder_follows(const struct builder *builder, uint32_t block);

void emit(struct builder *builder, SpvOp opcode, const uint32_t *operands, uint32_t count);
uint32_t emit_value(struct builder *builder, SpvOp opcode, uint32_t type, const uint32_t *operands, uint32_t count);
/* For a result that depends on its operands alone: reuses an equal one that dominates this point. */
uint32_t emit_pure(struct builder *builder, SpvOp opcode, uint32_t type, const uint32_t *operands, uint32_t count);
uint32_t emit_uint(struct builder *builder, SpvOp opcode, uint32_t left, uint32_t right);
uint32_t emit_test(struct builder *builder, SpvOp opcode, uint32_t left, uint32_t right);
uint32_t emit_uint_select(struct builder *builder, uint32_t condition, uint32_t if_true, uint32_t if_false);
uint32_t emit_uint_part(struct builder *builder, uint32_t composite, uint32_t index);
/* Nothing, if the types are the same. */
uint32_t emit_bitcast(struct builder *builder, uint32_t to, uint32_t from, uint32_t value);
/* Makes `result` the name of a value just computed. */
void emit_result(struct builder *builder, uint32_t type, uint32_t result, uint32_t value);
void emit_label(struct builder *builder, uint32_t label);
void builder_start_function(struct builder *builder);

/* ---- Declarations ---- */

void builder_require(struct builder *builder, SpvCapability capability);
bool builder_requires(const struct builder *builder, SpvCapability capability);
/* The id of the GLSL.std.450 instruction set. */
uint32_t builder_glsl_set(struct builder *builder);
void builder_decorate(struct builder *builder, const uint32_t *operands, uint32_t count);
void builder_decorate_member(struct builder *builder, const uint32_t *operands, uint32_t count);
/* Decorates a variable, or with `member` 0 the first member of a structure, with ACCESS_ flags. */
#define NO_MEMBER UINT32_MAX
void builder_decorate_access(struct builder *builder, uint32_t id, uint32_t member, uint32_t access);

/* Lets builder_type find a type that the input declares. */
void builder_adopt_type(struct builder *builder, const uint32_t *type);
/* Shared by equal requests. The first word is the opcode. */
uint32_t builder_type(struct builder *builder, const uint32_t *words, uint32_t count);
/* Always a new one, so it may be decorated. */
uint32_t builder_distinct_type(struct builder *builder, const uint32_t *words, uint32_t count);
uint32_t builder_bool_type(struct builder *builder);
uint32_t builder_uvec_type(struct builder *builder, uint32_t components);
uint32_t builder_pointer_type(struct builder *builder, SpvStorageClass storage_class, uint32_t pointee);
uint32_t builder_uint(struct builder *builder, uint32_t value);
/* The first two words are the opcode and the type. */
uint32_t builder_constant(struct builder *builder, const uint32_t *words, uint32_t count);
void builder_define_variable(struct builder *builder, uint32_t id, SpvStorageClass storage_class, uint32_t type,
                             uint32_t initializer);
uint32_t builder_input_variable(struct builder *builder, uint32_t type);
uint32_t builder_bound_variable(struct builder *builder, SpvStorageClass storage_class, uint32_t type, uint32_t set,
                                uint32_t binding);

#endif
