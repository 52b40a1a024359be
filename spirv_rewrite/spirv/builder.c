#include "spirv/builder.h"

#include <string.h>

/* Splitting a load of a huge composite could otherwise turn a few words into gigabytes. */
#define BASE_WORD_BUDGET ((size_t)2 << 20)
#define WORD_BUDGET_PER_INPUT_WORD 16u
#define MAX_DOMINATOR_STEPS 32u
#define MAX_PURE_OPERANDS 4u

void builder_init(struct builder *builder, struct module *module)
{
    size_t code_size = (size_t)(module->end - module->functions);
    size_t budget = BASE_WORD_BUDGET + (size_t)(module->end - module->header) * WORD_BUDGET_PER_INPUT_WORD;

    memset(builder, 0, sizeof(*builder));
    builder->module = module;
    builder->word_budget = budget < (size_t)REWRITE_MAX_WORDS * 4 ? budget : (size_t)REWRITE_MAX_WORDS * 4;
    word_list_reserve(module->arena, &builder->code, code_size * 2);
    word_list_reserve(module->arena, &builder->globals, (size_t)(module->functions - module->globals) + 512);
    word_list_reserve(module->arena, &builder->annotations, 256);
}

uint32_t builder_recall(const struct builder *builder, const uint32_t *key, uint32_t key_length)
{
    return memo_recall(key[0] < MEMO_NUMBER ? &builder->module_memo : &builder->function_memo, key, key_length);
}

uint32_t builder_remember(struct builder *builder, uint32_t id, const uint32_t *key, uint32_t key_length)
{
    memo_remember(builder->module->arena, key[0] < MEMO_NUMBER ? &builder->module_memo : &builder->function_memo, id,
                  key, key_length);
    return id;
}

void builder_spend(struct builder *builder, uint32_t words)
{
    if (words > builder->word_budget)
        refuse(builder->module->arena, "the rewritten module would pass the output size limit");
    builder->word_budget -= words;
}

/* Leaves `gap` words between the first word and the operands. */
static uint32_t *append_with_gap(struct builder *builder, struct word_list *list, SpvOp opcode, uint32_t gap,
                                 const uint32_t *operands, uint32_t count)
{
    uint32_t length = 1 + gap + count;
    if (length > MAX_INSTRUCTION_WORDS)
        refuse(builder->module->arena, "the rewritten %s would pass the limit of %u words in one instruction",
               grammar_name(opcode), MAX_INSTRUCTION_WORDS);
    builder_spend(builder, length);
    uint32_t *instruction = word_list_extend(builder->module->arena, list, length);
    instruction[0] = first_word(opcode, length);
    for (uint32_t i = 0; i < count; i++)
        instruction[1 + gap + i] = operands[i];
    builder->renamable = 0;
    return instruction;
}

uint32_t *builder_append(struct builder *builder, struct word_list *list, SpvOp opcode, const uint32_t *operands,
                         uint32_t count)
{
    return append_with_gap(builder, list, opcode, 0, operands, count);
}

uint32_t *builder_copy(struct builder *builder, struct word_list *list, const uint32_t *instruction)
{
    return append_with_gap(builder, list, opcode_of(instruction), 0, instruction + 1, length_of(instruction) - 1);
}

bool builder_follows(const struct builder *builder, uint32_t block)
{
    uint32_t earlier = builder->block;
    for (uint32_t steps = 0; earlier && earlier != block && steps < MAX_DOMINATOR_STEPS; steps++)
        earlier = module_id(builder->module, earlier)->dominator;
    return block && (earlier == block || block == builder->entry_block);
}

void emit(struct builder *builder, SpvOp opcode, const uint32_t *operands, uint32_t count)
{
    append_with_gap(builder, &builder->code, opcode, 0, operands, count);
}

uint32_t emit_value(struct builder *builder, SpvOp opcode, uint32_t type, const uint32_t *operands, uint32_t count)
{
    size_t start = builder->code.count;
    uint32_t *instruction = append_with_gap(builder, &builder->code, opcode, 2, operands, count);
    instruction[1] = type;
    instruction[2] = module_new_id(builder->module);
    builder->renamable = start;
    return instruction[2];
}

uint32_t emit_pure(struct builder *builder, SpvOp opcode, uint32_t type, const uint32_t *operands, uint32_t count)
{
    if (count > MAX_PURE_OPERANDS)
        return emit_value(builder, opcode, type, operands, count);

    uint32_t key[2 + MAX_PURE_OPERANDS] = {MEMO_PURE_VALUE + ((uint32_t)opcode << 17), type};
    memcpy(key + 2, operands, count * sizeof(*key));
    uint32_t result = builder_recall(builder, key, 2 + count);
    if (result && builder_follows(builder, module_id(builder->module, result)->dominator)) {
        /* Reuse is work too, and must not let a hostile module loop for free. */
        builder_spend(builder, 1);
        return result;
    }
    result = emit_value(builder, opcode, type, operands, count);
    builder->renamable = 0;
    module_edit_id(builder->module, result)->dominator = builder->block;
    return builder_remember(builder, result, key, 2 + count);
}

uint32_t emit_uint(struct builder *builder, SpvOp opcode, uint32_t left, uint32_t right)
{
    return emit_pure(builder, opcode, builder->uint_type, WORDS(left, right));
}

uint32_t emit_test(struct builder *builder, SpvOp opcode, uint32_t left, uint32_t right)
{
    return emit_pure(builder, opcode, builder_bool_type(builder), WORDS(left, right));
}

uint32_t emit_uint_select(struct builder *builder, uint32_t condition, uint32_t if_true, uint32_t if_false)
{
    return emit_pure(builder, SpvOpSelect, builder->uint_type, WORDS(condition, if_true, if_false));
}

uint32_t emit_uint_part(struct builder *builder, uint32_t composite, uint32_t index)
{
    return emit_uint(builder, SpvOpCompositeExtract, composite, index);
}

uint32_t emit_bitcast(struct builder *builder, uint32_t to, uint32_t from, uint32_t value)
{
    return to == from ? value : emit_value(builder, SpvOpBitcast, to, WORDS(value));
}

void emit_result(struct builder *builder, uint32_t type, uint32_t result, uint32_t value)
{
    if (builder->renamable && builder->code.words[builder->renamable + 2] == value) {
        builder->code.words[builder->renamable + 2] = result;
        builder->renamable = 0;
    } else {
        emit(builder, SpvOpCopyObject, WORDS(type, result, value));
    }
}

void builder_start_function(struct builder *builder)
{
    builder->entry_block = 0;
    memo_clear(&builder->function_memo);
}

void emit_label(struct builder *builder, uint32_t label)
{
    emit(builder, SpvOpLabel, WORDS(label));
    builder->block = label;
    if (!builder->entry_block)
        builder->entry_block = label;
}

bool builder_requires(const struct builder *builder, SpvCapability capability)
{
    for (size_t i = 0; i < builder->capabilities.count; i++) {
        if (builder->capabilities.words[i] == (uint32_t)capability)
            return true;
    }
    return false;
}

void builder_require(struct builder *builder, SpvCapability capability)
{
    if (!builder_requires(builder, capability))
        word_list_push(builder->module->arena, &builder->capabilities, capability);
}

uint32_t builder_glsl_set(struct builder *builder)
{
    uint32_t id = builder_recall(builder, WORDS(MEMO_GLSL_SET));
    if (id)
        return id;
    FOR_EACH_INSTRUCTION (instruction, builder->module->preamble, builder->module->annotations) {
        if (opcode_of(instruction) == SpvOpExtInstImport && grammar_string_equals(instruction, 2, GLSL_SET_NAME))
            id = instruction[1];
    }
    if (!id)
        id = builder->glsl_import = module_new_id(builder->module);
    return builder_remember(builder, id, WORDS(MEMO_GLSL_SET));
}

void builder_decorate(struct builder *builder, const uint32_t *operands, uint32_t count)
{
    builder_append(builder, &builder->annotations, SpvOpDecorate, operands, count);
}

void builder_decorate_member(struct builder *builder, const uint32_t *operands, uint32_t count)
{
    builder_append(builder, &builder->annotations, SpvOpMemberDecorate, operands, count);
}

void builder_decorate_access(struct builder *builder, uint32_t id, uint32_t member, uint32_t access)
{
    /* In the order of the ACCESS_ bits. */
    static const uint32_t decorations[] = {SpvDecorationCoherent,    SpvDecorationVolatile, SpvDecorationNonWritable,
                                           SpvDecorationNonReadable, SpvDecorationRestrict, SpvDecorationNonUniform};
    for (uint32_t bit = 0; (access & ACCESS_MASK) >> bit; bit++) {
        if (!(access >> bit & 1))
            continue;
        if (member == NO_MEMBER)
            builder_decorate(builder, WORDS(id, decorations[bit]));
        else
            builder_decorate_member(builder, WORDS(id, member, decorations[bit]));
    }
    if (access & ACCESS_NON_UNIFORM)
        builder_require(builder, SpvCapabilityShaderNonUniform);
}

void builder_adopt_type(struct builder *builder, const uint32_t *type)
{
    uint32_t key_length = length_of(type) - 1;
    uint32_t *key = arena_allocate(builder->module->arena, key_length * sizeof(*key));
    memcpy(key, type + 1, key_length * sizeof(*key));
    key[0] = opcode_of(type);
    builder_remember(builder, type[1], key, key_length);
}

uint32_t builder_distinct_type(struct builder *builder, const uint32_t *words, uint32_t count)
{
    struct module *module = builder->module;
    uint32_t *type = append_with_gap(builder, &builder->globals, (SpvOp)words[0], 1, words + 1, count - 1);
    type[1] = module_new_id(module);

    /* Lowering may look at its own types as it does at those of the input. */
    struct id_info *info = module_edit_id(module, type[1]);
    size_t size = length_of(type) * sizeof(*type);
    info->definition = memcpy(arena_allocate(module->arena, size), type, size);
    info->flags = ID_TYPE;
    return type[1];
}

uint32_t builder_type(struct builder *builder, const uint32_t *words, uint32_t count)
{
    uint32_t id = builder_recall(builder, words, count);
    return id ? id : builder_remember(builder, builder_distinct_type(builder, words, count), words, count);
}

uint32_t builder_bool_type(struct builder *builder)
{
    return builder_type(builder, WORDS(SpvOpTypeBool));
}

uint32_t builder_uvec_type(struct builder *builder, uint32_t components)
{
    return builder_type(builder, WORDS(SpvOpTypeVector, builder->uint_type, components));
}

uint32_t builder_pointer_type(struct builder *builder, SpvStorageClass storage_class, uint32_t pointee)
{
    return builder_type(builder, WORDS(SpvOpTypePointer, storage_class, pointee));
}

uint32_t builder_constant(struct builder *builder, const uint32_t *words, uint32_t count)
{
    uint32_t id = builder_recall(builder, words, count);
    if (id)
        return id;
    uint32_t *constant = append_with_gap(builder, &builder->globals, (SpvOp)words[0], 2, words + 2, count - 2);
    constant[1] = words[1];
    constant[2] = module_new_id(builder->module);
    return builder_remember(builder, constant[2], words, count);
}

uint32_t builder_uint(struct builder *builder, uint32_t value)
{
    bool is_small = value < sizeof(builder->small_constants) / sizeof(builder->small_constants[0]);
    if (is_small && builder->small_constants[value])
        return builder->small_constants[value];
    uint32_t id = builder_constant(builder, WORDS(SpvOpConstant, builder->uint_type, value));
    if (is_small)
        builder->small_constants[value] = id;
    return id;
}

void builder_define_variable(struct builder *builder, uint32_t id, SpvStorageClass storage_class, uint32_t type,
                             uint32_t initializer)
{
    uint32_t operands[] = {builder_pointer_type(builder, storage_class, type), id, storage_class, initializer};
    builder_append(builder, &builder->globals, SpvOpVariable, operands, initializer ? 4 : 3);
    word_list_push(builder->module->arena, &builder->interface, id);
}

uint32_t builder_input_variable(struct builder *builder, uint32_t type)
{
    uint32_t id = module_new_id(builder->module);
    uint32_t pointer_type = builder_pointer_type(builder, SpvStorageClassInput, type);
    builder_append(builder, &builder->globals, SpvOpVariable, WORDS(pointer_type, id, SpvStorageClassInput));
    word_list_push(builder->module->arena, &builder->inputs, id);
    return id;
}

uint32_t builder_bound_variable(struct builder *builder, SpvStorageClass storage_class, uint32_t type, uint32_t set,
                                uint32_t binding)
{
    uint32_t id = module_new_id(builder->module);
    builder_define_variable(builder, id, storage_class, type, 0);
    builder_decorate(builder, WORDS(id, SpvDecorationDescriptorSet, set));
    builder_decorate(builder, WORDS(id, SpvDecorationBinding, binding));
    return id;
}
