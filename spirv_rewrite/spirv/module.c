/* Finds the sections and definitions of a module, and checks enough that later passes can index instructions up to
 * their minimum length and recurse over types. */
#include "spirv/module.h"

#include <string.h>

const struct id_info unknown_id = {0};
const struct decorations no_decorations = {0};

struct id_info *module_edit_id(struct module *module, uint32_t id)
{
    uint32_t page = id / IDS_PER_PAGE;
    if (!id || id >= module->bound)
        refuse(module->arena, "malformed module: id %u is outside the id bound %u", id, module->bound);
    if (page >= module->page_count) {
        uint32_t count = module->bound / IDS_PER_PAGE * 2 + 8;
        struct id_info **pages = arena_allocate_zeroed(module->arena, count * sizeof(struct id_info *));
        if (module->page_count)
            memcpy(pages, module->pages, module->page_count * sizeof(struct id_info *));
        module->pages = pages;
        module->page_count = count;
    }
    if (!module->pages[page])
        module->pages[page] = arena_allocate_zeroed(module->arena, IDS_PER_PAGE * sizeof(struct id_info));
    return &module->pages[page][id % IDS_PER_PAGE];
}

uint32_t module_new_id(struct module *module)
{
    if (module->bound >= REWRITE_MAX_ID_BOUND)
        refuse(module->arena, "the rewritten module would pass the id bound limit of %u", REWRITE_MAX_ID_BOUND);
    return module->bound++;
}

const uint32_t *module_type(const struct module *module, uint32_t id)
{
    const struct id_info *info = module_id(module, id);
    if (!(info->flags & ID_TYPE))
        refuse(module->arena, "malformed module: %%%u is used as a type, but is none", id);
    return info->definition;
}

const uint32_t *module_type_of(const struct module *module, uint32_t id)
{
    uint32_t type = module_id(module, id)->type;
    if (!type)
        refuse(module->arena, "malformed module: %%%u is used as a value, but is none", id);
    return module_type(module, type);
}

const uint32_t *module_pointer_type(const struct module *module, uint32_t id)
{
    const uint32_t *type = module_type_of(module, id);
    if (!type_is_pointer(type))
        refuse(module->arena, "malformed module: %%%u is used as a pointer, but is none", id);
    return type;
}

const uint32_t *module_data_type(const struct module *module, const uint32_t *variable)
{
    const uint32_t *pointer_type = module_pointer_type(module, variable[2]);
    if (opcode_of(variable) == SpvOpUntypedVariableKHR)
        return length_of(variable) > 4 ? module_type(module, variable[4]) : NULL;
    return opcode_of(pointer_type) == SpvOpTypePointer ? module_type(module, pointer_type[3]) : NULL;
}

const uint32_t *module_next_parameter(const struct module *module, const uint32_t *after)
{
    if (!after || (opcode_of(after) != SpvOpFunction && opcode_of(after) != SpvOpFunctionParameter))
        return NULL;
    do
        after += length_of(after);
    while (after < module->end && (opcode_of(after) == SpvOpLine || opcode_of(after) == SpvOpNoLine));
    return after < module->end && opcode_of(after) == SpvOpFunctionParameter ? after : NULL;
}

bool module_has_capability(const struct module *module, SpvCapability capability)
{
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->annotations) {
        if (opcode_of(instruction) != SpvOpCapability)
            break;
        if (instruction[1] == (uint32_t)capability)
            return true;
    }
    return false;
}

static uint32_t nesting_of_part(const struct module *module, uint32_t id)
{
    if (!module_id_is(module, id, ID_FORWARD_POINTER))
        module_type(module, id);
    return module_id(module, id)->nesting + 1u;
}

static bool is_well_formed(const struct module *module, const uint32_t *type)
{
    switch (opcode_of(type)) {
    case SpvOpTypeInt:
    case SpvOpTypeFloat:
        return type[2] >= 1 && type[2] <= 64;
    case SpvOpTypeVector: {
        SpvOp component = opcode_of(module_type(module, type[2]));
        return type[3] && (component == SpvOpTypeInt || component == SpvOpTypeFloat || component == SpvOpTypeBool);
    }
    case SpvOpTypeMatrix:
        return type[3] && opcode_of(module_type(module, type[2])) == SpvOpTypeVector;
    case SpvOpTypeSampledImage:
        return opcode_of(module_type(module, type[2])) == SpvOpTypeImage;
    default:
        return true;
    }
}

/* Parts must be declared first, which rules out cycles. Only pointers may come later, and nothing recurses
 * through them. */
static void define_type(struct module *module, const uint32_t *type, struct id_info *info)
{
    SpvOp opcode = opcode_of(type);
    uint32_t nesting = 0;

    if (!is_well_formed(module, type) || (info->flags & ID_FORWARD_POINTER && !type_is_pointer(type)))
        refuse(module->arena, "malformed module: %s %%%u has invalid operands", grammar_name(opcode), type[1]);
    if (opcode == SpvOpTypeArray || opcode == SpvOpTypeRuntimeArray || opcode == SpvOpTypeVectorIdEXT)
        nesting = nesting_of_part(module, type[2]);
    for (uint32_t i = 2; opcode == SpvOpTypeStruct && i < length_of(type); i++) {
        uint32_t member = nesting_of_part(module, type[i]);
        nesting = member > nesting ? member : nesting;
    }
    if (nesting > REWRITE_MAX_TYPE_NESTING)
        refuse(module->arena, "type %%%u passes the nesting limit of %u", type[1], REWRITE_MAX_TYPE_NESTING);
    info->nesting = (uint16_t)nesting;
    info->flags |= ID_TYPE;
}

static bool is_free_id(const struct module *module, uint32_t word)
{
    return word && word < module->bound && !module_id(module, word)->definition;
}

/* Results of opcodes newer than the headers are found by their look. */
static struct opcode_shape guess_shape(const struct module *module, const uint32_t *instruction)
{
    struct opcode_shape shape = {0};
    if (length_of(instruction) > 2 && module_id_is(module, instruction[1], ID_TYPE)) {
        shape.result_position = is_free_id(module, instruction[2]) ? 2 : 0;
    } else if (length_of(instruction) > 1 && !module->functions && is_free_id(module, instruction[1])) {
        shape.is_type = module->globals != NULL;
        shape.result_position = shape.is_type;
    }
    return shape;
}

static void define_result(struct module *module, const uint32_t *instruction, struct opcode_shape shape)
{
    uint32_t id = instruction[shape.result_position];
    struct id_info *info = module_edit_id(module, id);

    if (info->definition)
        refuse(module->arena, "malformed module: %%%u is defined twice", id);
    if (shape.is_type)
        define_type(module, instruction, info);
    if (shape.result_position == 2) {
        module_type(module, instruction[1]);
        info->type = instruction[1];
    }
    if (module->functions && opcode_of(instruction) != SpvOpFunction)
        info->flags |= ID_LOCAL;
    if (opcode_of(instruction) == SpvOpExtInstImport && grammar_string_starts_with(instruction, 2, "NonSemantic."))
        info->flags |= ID_NON_SEMANTIC_SET;
    info->definition = instruction;
}

enum section {
    SECTION_PREAMBLE,
    SECTION_ANNOTATIONS,
    SECTION_GLOBALS,
    SECTION_FUNCTIONS,
    SECTION_ANY
};

/* These may open the declarations, and appear in functions too. */
static bool is_line_mark(SpvOp opcode)
{
    return opcode == SpvOpLine || opcode == SpvOpNoLine;
}

static enum section section_of(SpvOp opcode, struct opcode_shape shape)
{
    switch (opcode) {
    case SpvOpCapability:
    case SpvOpExtension:
    case SpvOpExtInstImport:
    case SpvOpMemoryModel:
    case SpvOpEntryPoint:
    case SpvOpExecutionMode:
    case SpvOpExecutionModeId:
    case SpvOpString:
    case SpvOpSource:
    case SpvOpSourceContinued:
    case SpvOpSourceExtension:
    case SpvOpName:
    case SpvOpMemberName:
    case SpvOpModuleProcessed:
        return SECTION_PREAMBLE;
    case SpvOpDecorate:
    case SpvOpDecorateId:
    case SpvOpDecorateString:
    case SpvOpMemberDecorate:
    case SpvOpMemberDecorateIdEXT:
    case SpvOpMemberDecorateString:
    case SpvOpDecorationGroup:
    case SpvOpGroupDecorate:
    case SpvOpGroupMemberDecorate:
        return SECTION_ANNOTATIONS;
    case SpvOpFunction:
        return SECTION_FUNCTIONS;
    default:
        return shape.is_type || opcode == SpvOpTypeForwardPointer || is_line_mark(opcode) ? SECTION_GLOBALS
                                                                                          : SECTION_ANY;
    }
}

static void enter_section(struct module *module, const uint32_t *instruction, enum section section)
{
    const uint32_t **starts[] = {&module->preamble, &module->annotations, &module->globals, &module->functions};
    if (section < SECTION_FUNCTIONS && *starts[section + 1] && !is_line_mark(opcode_of(instruction)))
        refuse(module->arena, "malformed module: %s is out of order", grammar_name(opcode_of(instruction)));
    for (uint32_t i = 0; i <= (uint32_t)section; i++) {
        if (!*starts[i])
            *starts[i] = instruction;
    }
}

static void parse_header(struct module *module, const uint32_t *words, size_t word_count)
{
    if (word_count < SPIRV_HEADER_WORDS || words[0] != SpvMagicNumber)
        refuse(module->arena, "not a SPIR-V module: the header is short or has the wrong magic number");
    if (word_count > REWRITE_MAX_WORDS)
        refuse(module->arena, "the module passes the size limit of %u words", REWRITE_MAX_WORDS);
    if (words[3] > REWRITE_MAX_ID_BOUND)
        refuse(module->arena, "the id bound %u passes the limit of %u", words[3], REWRITE_MAX_ID_BOUND);
    module->header = words;
    module->version = words[1];
    module->bound = words[3];
    module->preamble = words + SPIRV_HEADER_WORDS;
    module->end = words + word_count;
}

void module_parse(struct module *module, struct arena *arena, const uint32_t *words, size_t word_count)
{
    bool in_function = false;

    *module = (struct module){.arena = arena};
    parse_header(module, words, word_count);
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->end) {
        SpvOp opcode = opcode_of(instruction);
        struct opcode_shape shape = grammar_shape(opcode);
        uint32_t length = length_of(instruction);

        if (length < shape.min_length || length > (size_t)(module->end - instruction))
            refuse(arena, "malformed module: %s at word %u is truncated", grammar_name(opcode),
                   (unsigned)(instruction - words));
        if (length > module->longest_instruction)
            module->longest_instruction = length;
        enum section section = section_of(opcode, shape);
        if (section != SECTION_ANY)
            enter_section(module, instruction, section);
        if (opcode == SpvOpFunction || opcode == SpvOpFunctionEnd) {
            if (in_function != (opcode == SpvOpFunctionEnd))
                refuse(arena, "malformed module: OpFunction and OpFunctionEnd do not pair up");
            in_function = !in_function;
        }
        if (opcode == SpvOpTypeForwardPointer)
            module_edit_id(module, instruction[1])->flags |= ID_FORWARD_POINTER;
        if (!shape.is_known)
            shape = guess_shape(module, instruction);
        if (shape.result_position)
            define_result(module, instruction, shape);
    }
    if (!module->functions || in_function)
        refuse(arena, "malformed module: it is truncated, or has no function");
    /* Instructions that the passes make up are either short or copies. */
    module->positions = arena_allocate(arena, (module->longest_instruction + 16u) * sizeof(uint16_t));
}
