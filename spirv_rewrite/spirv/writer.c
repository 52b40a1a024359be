#include "spirv/writer.h"

#include "spirv/names.h"

#include <string.h>

enum id_state {
    STATE_USED = 1 << 0,
    STATE_DEFINED = 1 << 1,
};

struct writer {
    struct builder *builder;
    struct module *module;
    const uint32_t *entry_point;
    uint8_t *states;
    uint16_t *positions;
    struct word_list head; /* everything before the new annotations */
};

static void mark(struct writer *writer, uint32_t id, enum id_state state)
{
    if (id < writer->module->bound)
        writer->states[id] |= (uint8_t)state;
}

static void keep_instruction(struct writer *writer, const uint32_t *instruction)
{
    struct opcode_shape shape = grammar_shape(opcode_of(instruction));
    uint32_t count = grammar_id_positions(instruction, writer->positions);

    for (uint32_t i = 0; i < count; i++)
        mark(writer, instruction[writer->positions[i]], STATE_USED);
    if (shape.result_position == 2)
        mark(writer, instruction[1], STATE_USED);
    if (shape.result_position)
        mark(writer, instruction[shape.result_position], STATE_DEFINED);
    for (uint32_t i = 1; !shape.is_known && i < 3 && i < length_of(instruction); i++) {
        const uint32_t *definition = module_id(writer->module, instruction[i])->definition;
        if (definition && definition[0] == instruction[0])
            mark(writer, instruction[i], STATE_DEFINED);
    }
}

static bool is_kept(const struct writer *writer, uint32_t id)
{
    return id < writer->module->bound && writer->states[id] & STATE_DEFINED;
}

static bool is_needed(const struct writer *writer, const uint32_t *declaration)
{
    SpvOp opcode = opcode_of(declaration);
    uint32_t position = grammar_shape(opcode).result_position;
    if (!position || opcode == SpvOpExtInst || opcode == SpvOpExtInstWithForwardRefsKHR)
        return true;
    /* The WorkgroupSize constant takes effect without a use. */
    const struct decorations *decorations = module_decorations(writer->module, declaration[position]);
    return writer->states[declaration[position]] & STATE_USED ||
           (opcode != SpvOpVariable && decorations_have(decorations, NUMBER_BUILT_IN));
}

static bool is_layout_id_decoration(const uint32_t *instruction)
{
    return opcode_of(instruction) == SpvOpMemberDecorateIdEXT ||
           (opcode_of(instruction) == SpvOpDecorateId && instruction[2] == SpvDecorationArrayStrideIdEXT);
}

static void mark_roots(struct writer *writer)
{
    const struct builder *builder = writer->builder;
    FOR_EACH_INSTRUCTION (instruction, builder->code.words, builder->code.words + builder->code.count)
        keep_instruction(writer, instruction);
    FOR_EACH_INSTRUCTION (instruction, writer->module->preamble, writer->module->globals) {
        SpvOp opcode = opcode_of(instruction);
        if (instruction == writer->entry_point || opcode == SpvOpString || opcode == SpvOpExtInstImport ||
            opcode == SpvOpDecorationGroup || (opcode == SpvOpDecorateId && !is_layout_id_decoration(instruction)) ||
            (opcode == SpvOpExecutionModeId && instruction[1] == writer->entry_point[2]))
            keep_instruction(writer, instruction);
    }
}

/* Uses follow declarations, so one backward sweep finds all that is needed. Forward pointers are the exception. */
static void prune_globals(struct writer *writer)
{
    struct word_list *globals = &writer->builder->globals;
    struct word_list starts = {0};

    FOR_EACH_INSTRUCTION (instruction, globals->words, globals->words + globals->count) {
        word_list_push(writer->module->arena, &starts, (uint32_t)(instruction - globals->words));
        if (opcode_of(instruction) == SpvOpTypeForwardPointer)
            keep_instruction(writer, instruction);
    }
    uint32_t *kept = globals->words + globals->count;
    while (starts.count) {
        const uint32_t *declaration = globals->words + starts.words[--starts.count];
        if (is_needed(writer, declaration)) {
            keep_instruction(writer, declaration);
            kept -= length_of(declaration);
            memmove(kept, declaration, length_of(declaration) * sizeof(*kept));
        }
    }
    globals->count -= (size_t)(kept - globals->words);
    globals->words = kept;
}

static const struct {
    SpvCapability capability;
    uint32_t core_version;
    char extension[44];
} capability_extensions[] = {
    {SpvCapabilityPhysicalStorageBufferAddresses, SPIRV_VERSION(1, 5), "SPV_KHR_physical_storage_buffer"},
    {SpvCapabilityRuntimeDescriptorArray, SPIRV_VERSION(1, 5), "SPV_EXT_descriptor_indexing"},
    {SpvCapabilityShaderNonUniform, SPIRV_VERSION(1, 5), "SPV_EXT_descriptor_indexing"},
    {SpvCapabilityStorageBuffer8BitAccess, SPIRV_VERSION(1, 5), "SPV_KHR_8bit_storage"},
    {SpvCapabilityUniformAndStorageBuffer8BitAccess, SPIRV_VERSION(1, 5), "SPV_KHR_8bit_storage"},
    {SpvCapabilityShaderViewportIndexLayerEXT, UINT32_MAX, "SPV_EXT_shader_viewport_index_layer"},
    {SpvCapabilityWorkgroupMemoryExplicitLayoutKHR, UINT32_MAX, "SPV_KHR_workgroup_memory_explicit_layout"},
};

static bool has_extension(const uint32_t *begin, const uint32_t *end, const char *name)
{
    FOR_EACH_INSTRUCTION (instruction, begin, end) {
        if (opcode_of(instruction) == SpvOpExtension && grammar_string_equals(instruction, 1, name))
            return true;
    }
    return false;
}

static void write_new_requirements(struct writer *writer)
{
    struct builder *builder = writer->builder;
    const struct module *module = writer->module;
    struct word_list *head = &writer->head;

    for (size_t i = 0; i < builder->capabilities.count; i++) {
        if (!module_has_capability(module, (SpvCapability)builder->capabilities.words[i]))
            builder_append(builder, head, SpvOpCapability, &builder->capabilities.words[i], 1);
    }
    for (size_t i = 0; i < sizeof(capability_extensions) / sizeof(capability_extensions[0]); i++) {
        const char *name = capability_extensions[i].extension;
        uint32_t words[sizeof(capability_extensions[0].extension) / 4];
        if (module->version >= capability_extensions[i].core_version ||
            !builder_requires(writer->builder, capability_extensions[i].capability) ||
            has_extension(module->preamble, module->annotations, name) ||
            has_extension(head->words + SPIRV_HEADER_WORDS, head->words + head->count, name))
            continue;
        memcpy(words, name, sizeof(words));
        builder_append(builder, head, SpvOpExtension, words, (uint32_t)strlen(name) / 4 + 1);
    }
}

static void write_new_import(struct writer *writer)
{
    uint32_t operands[1 + sizeof(GLSL_SET_NAME) / 4 + 1] = {writer->builder->glsl_import};
    memcpy(operands + 1, GLSL_SET_NAME, sizeof(GLSL_SET_NAME));
    if (operands[0])
        builder_append(writer->builder, &writer->head, SpvOpExtInstImport, operands, sizeof(operands) / 4);
}

static void write_entry_point(struct writer *writer)
{
    const uint32_t *entry_point = writer->entry_point;
    const struct word_list *added = &writer->builder->interface;
    uint32_t interface = grammar_skip_string(entry_point, 3);
    struct word_list operands = {0};

    for (uint32_t i = 1; i < length_of(entry_point); i++) {
        if (i < interface || is_kept(writer, entry_point[i]))
            word_list_push(writer->module->arena, &operands, entry_point[i]);
    }
    for (size_t i = 0; i < writer->builder->inputs.count; i++)
        word_list_push(writer->module->arena, &operands, writer->builder->inputs.words[i]);
    /* Before 1.4 the interface lists inputs and outputs only. */
    for (size_t i = 0; i < added->count && writer->module->version >= SPIRV_VERSION(1, 4); i++) {
        if (is_kept(writer, added->words[i]))
            word_list_push(writer->module->arena, &operands, added->words[i]);
    }
    builder_append(writer->builder, &writer->head, SpvOpEntryPoint, operands.words, (uint32_t)operands.count);
}

/* What a lowered type, or a value of one, was decorated with has moved to the accesses. */
static bool keeps_decorations(const struct writer *writer, uint32_t id)
{
    const struct id_info *info = module_id(writer->module, id);
    bool is_lowered = ((info->flags | module_id(writer->module, info->type)->flags) & ID_LOWERED_TYPE) != 0;
    return is_kept(writer, id) && (!is_lowered || info->flags & ID_RETYPED);
}

static void write_group_decoration(struct writer *writer, const uint32_t *instruction, uint32_t words_per_target)
{
    struct word_list operands = {0};
    word_list_push(writer->module->arena, &operands, instruction[1]);
    for (uint32_t i = 2; i + words_per_target <= length_of(instruction); i += words_per_target) {
        for (uint32_t word = 0; word < words_per_target && keeps_decorations(writer, instruction[i]); word++)
            word_list_push(writer->module->arena, &operands, instruction[i + word]);
    }
    builder_append(writer->builder, &writer->head, opcode_of(instruction), operands.words, (uint32_t)operands.count);
}

static bool survives(const struct writer *writer, const uint32_t *instruction)
{
    switch (opcode_of(instruction)) {
    case SpvOpCapability:
        return instruction[1] != SpvCapabilityDescriptorHeapEXT && instruction[1] != SpvCapabilityUntypedPointersKHR;
    case SpvOpExtension:
        return !grammar_string_equals(instruction, 1, "SPV_EXT_descriptor_heap") &&
               !grammar_string_equals(instruction, 1, "SPV_KHR_untyped_pointers");
    case SpvOpEntryPoint:
        return false;
    case SpvOpExecutionMode:
    case SpvOpExecutionModeId:
        return instruction[1] == writer->entry_point[2];
    case SpvOpName:
    case SpvOpMemberName:
        return is_kept(writer, instruction[1]);
    case SpvOpDecorate:
    case SpvOpDecorateId:
    case SpvOpDecorateString:
    case SpvOpMemberDecorate:
    case SpvOpMemberDecorateIdEXT:
    case SpvOpMemberDecorateString:
        return keeps_decorations(writer, instruction[1]) && !is_layout_id_decoration(instruction);
    default:
        return true;
    }
}

static bool keeps_name(const void *writer, uint32_t id)
{
    return is_kept(writer, id);
}

static void write_head(struct writer *writer)
{
    const struct module *module = writer->module;
    bool has_new_requirements = false, has_new_names = false;

    word_list_reserve(module->arena, &writer->head, (size_t)(module->globals - module->header) + 128);
    uint32_t *header = word_list_extend(module->arena, &writer->head, SPIRV_HEADER_WORDS);
    memcpy(header, module->header, SPIRV_HEADER_WORDS * sizeof(*header));
    /* 1.3 has the StorageBuffer class, and every Vulkan 1.1 driver takes it. */
    header[1] = module->version < SPIRV_VERSION(1, 3) ? SPIRV_VERSION(1, 3) : module->version;
    header[3] = module->bound;

    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->globals) {
        SpvOp opcode = opcode_of(instruction);
        if (opcode != SpvOpCapability && !has_new_requirements) {
            write_new_requirements(writer);
            has_new_requirements = true;
        }
        if (opcode == SpvOpName && !has_new_names) {
            names_write(writer->builder, &writer->head, keeps_name, writer);
            has_new_names = true;
        }
        if (opcode == SpvOpMemoryModel)
            write_new_import(writer);
        if (instruction == writer->entry_point)
            write_entry_point(writer);
        else if (opcode == SpvOpGroupDecorate || opcode == SpvOpGroupMemberDecorate)
            write_group_decoration(writer, instruction, opcode == SpvOpGroupDecorate ? 1 : 2);
        else if (opcode == SpvOpMemoryModel &&
                 builder_requires(writer->builder, SpvCapabilityPhysicalStorageBufferAddresses))
            builder_copy(writer->builder, &writer->head, instruction)[1] = SpvAddressingModelPhysicalStorageBuffer64;
        else if (survives(writer, instruction))
            builder_copy(writer->builder, &writer->head, instruction);
    }

    const struct word_list *added = &writer->builder->annotations;
    FOR_EACH_INSTRUCTION (instruction, added->words, added->words + added->count) {
        if (is_kept(writer, instruction[1]))
            builder_copy(writer->builder, &writer->head, instruction);
    }
}

static uint32_t longest_instruction(const struct word_list *list)
{
    uint32_t longest = 0;
    FOR_EACH_INSTRUCTION (instruction, list->words, list->words + list->count)
        longest = length_of(instruction) > longest ? length_of(instruction) : longest;
    return longest;
}

void writer_write(struct builder *builder, const uint32_t *entry_point, struct rewrite_result *result)
{
    struct module *module = builder->module;
    size_t position_count = (size_t)module->longest_instruction + longest_instruction(&builder->code) +
                            longest_instruction(&builder->globals);
    struct writer writer = {
        .builder = builder,
        .module = module,
        .entry_point = entry_point,
        .states = arena_allocate_zeroed(module->arena, module->bound),
        .positions = arena_allocate(module->arena, position_count * sizeof(uint16_t)),
    };

    mark_roots(&writer);
    prune_globals(&writer);
    write_head(&writer);

    const struct word_list *sections[] = {&writer.head, &builder->globals, &builder->code};
    size_t word_count = writer.head.count + builder->globals.count + builder->code.count;
    result->words = arena_allocate_result(module->arena, word_count * sizeof(uint32_t));
    for (size_t i = 0; i < sizeof(sections) / sizeof(sections[0]); i++) {
        memcpy(result->words + result->word_count, sections[i]->words, sections[i]->count * sizeof(uint32_t));
        result->word_count += sections[i]->count;
    }
}
