/* Adds a function that stores the default, and calls it wherever a vertex begins. All else stays word for word. */
#include "point_size.h"

#include "spirv/builder.h"
#include "spirv/entry_point.h"

#include <string.h>

#define FLOAT_ONE 0x3f800000u

struct patch {
    struct module module;
    const uint32_t *entry_point;
    bool is_mesh;
    uint32_t variable; /* holds PointSize */
    uint32_t member;   /* of its block, or NO_MEMBER */
    bool is_new;
    uint32_t void_type, uint_type, float_type;
    uint32_t setter;       /* void setter(uint vertex_count) */
    uint32_t vertex_limit; /* a constant: the most vertices that one call may have to set */
    struct word_list annotations, globals, setter_code, output;
};

uint32_t point_size_examine(const uint32_t *words, size_t word_count)
{
    uint32_t usage = 0;
    if (word_count < SPIRV_HEADER_WORDS || words[0] != SpvMagicNumber)
        return 0;
    FOR_EACH_INSTRUCTION (instruction, words + SPIRV_HEADER_WORDS, words + word_count) {
        SpvOp opcode = opcode_of(instruction);
        uint32_t length = length_of(instruction);
        if (length == 0 || length > (size_t)(words + word_count - instruction) || grammar_shape(opcode).is_type)
            break;
        if (opcode == SpvOpEntryPoint && length > 1 &&
            (instruction[1] < SpvExecutionModelFragment || instruction[1] == SpvExecutionModelMeshEXT ||
             instruction[1] == SpvExecutionModelMeshNV))
            usage |= POINT_USAGE_BEFORE_RASTERIZATION;
        if (opcode == SpvOpExecutionMode && length > 2 &&
            (instruction[2] == SpvExecutionModePointMode || instruction[2] == SpvExecutionModeOutputPoints))
            usage |= POINT_USAGE_MAKES_POINTS;
    }
    return usage;
}

/* ---- New instructions ---- */

static void copy_words(struct patch *patch, struct word_list *list, const uint32_t *words, size_t count)
{
    if (count)
        memcpy(word_list_extend(patch->module.arena, list, count), words, count * sizeof(*words));
}

static void append(struct patch *patch, struct word_list *list, SpvOp opcode, const uint32_t *operands, uint32_t count)
{
    word_list_push(patch->module.arena, list, first_word(opcode, count + 1));
    copy_words(patch, list, operands, count);
}

/* Returns the result. `type` is 0 for an instruction without one. */
static uint32_t define(struct patch *patch, struct word_list *list, SpvOp opcode, uint32_t type,
                       const uint32_t *operands, uint32_t count)
{
    const uint32_t head[] = {type, module_new_id(&patch->module)}, skipped = type == 0;
    word_list_push(patch->module.arena, list, first_word(opcode, count + 3 - skipped));
    copy_words(patch, list, head + skipped, 2 - skipped);
    copy_words(patch, list, operands, count);
    return head[1];
}

/* SPIR-V forbids declaring a scalar or a function type twice. */
static uint32_t shared_type(struct patch *patch, SpvOp opcode, const uint32_t *operands, uint32_t count)
{
    FOR_EACH_INSTRUCTION (type, patch->module.globals, patch->module.functions) {
        if (type[0] == first_word(opcode, count + 2) && (!count || !memcmp(type + 2, operands, count * sizeof(*type))))
            return type[1];
    }
    return define(patch, &patch->globals, opcode, 0, operands, count);
}

static uint32_t uint_constant(struct patch *patch, uint32_t value)
{
    return define(patch, &patch->globals, SpvOpConstant, patch->uint_type, WORDS(value));
}

static uint32_t output_pointer_type(struct patch *patch, uint32_t pointee)
{
    return define(patch, &patch->globals, SpvOpTypePointer, 0, WORDS(SpvStorageClassOutput, pointee));
}

/* ---- What the module has ---- */

static bool is_point_size(const struct decorations *decorations)
{
    return decorations_have(decorations, NUMBER_BUILT_IN) &&
           decorations->numbers[NUMBER_BUILT_IN] == SpvBuiltInPointSize;
}

static bool holds_point_size(struct patch *patch, const uint32_t *variable)
{
    const struct module *module = &patch->module;
    patch->member = NO_MEMBER;
    if (is_point_size(module_decorations(module, variable[2])))
        return true;
    const uint32_t *pointer = module_type(module, variable[1]);
    if (opcode_of(pointer) != SpvOpTypePointer)
        return false;
    const uint32_t *type = module_type(module, pointer[3]);
    if (patch->is_mesh && opcode_of(type) == SpvOpTypeArray)
        type = module_type(module, type[2]);
    for (uint32_t i = 0; opcode_of(type) == SpvOpTypeStruct && i + 2 < length_of(type); i++) {
        if (is_point_size(module_member_decorations(module, type[1], i)))
            patch->member = i;
    }
    return patch->member != NO_MEMBER;
}

static uint32_t find_variable(struct patch *patch)
{
    FOR_EACH_INSTRUCTION (variable, patch->module.globals, patch->module.functions) {
        if (opcode_of(variable) == SpvOpVariable && variable[3] == SpvStorageClassOutput &&
            module_id_is(&patch->module, variable[2], ID_IN_INTERFACE) && holds_point_size(patch, variable))
            return variable[2];
    }
    patch->member = NO_MEMBER;
    return 0;
}

/* Whether an access chain into a mesh shader's array of blocks leads to some other member. */
static bool passes_point_size_by(const struct patch *patch, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if ((opcode != SpvOpAccessChain && opcode != SpvOpInBoundsAccessChain) || length_of(instruction) < 6)
        return false;
    const uint32_t *index = module_id(&patch->module, instruction[5])->definition;
    return index && opcode_of(index) == SpvOpConstant && length_of(index) > 3 && index[3] != patch->member;
}

static bool mesh_may_write_point_size(const struct patch *patch)
{
    const struct module *module = &patch->module;
    bool is_reachable = false;
    FOR_EACH_INSTRUCTION (instruction, module->functions, module->end) {
        if (opcode_of(instruction) == SpvOpFunction)
            is_reachable = module_id_is(module, instruction[2], ID_REACHABLE);
        uint32_t count = is_reachable ? grammar_id_positions(instruction, module->positions) : 0;
        for (uint32_t i = 0; i < count; i++) {
            if (instruction[module->positions[i]] == patch->variable && !passes_point_size_by(patch, instruction))
                return true;
        }
    }
    return false;
}

static uint32_t mesh_vertex_limit(const struct patch *patch)
{
    FOR_EACH_INSTRUCTION (mode, patch->module.preamble, patch->module.annotations) {
        if (mode[0] == first_word(SpvOpExecutionMode, 4) && mode[1] == patch->entry_point[2] &&
            mode[2] == SpvExecutionModeOutputVertices)
            return mode[3];
    }
    refuse(patch->module.arena, "malformed module: a mesh shader has no OutputVertices");
}

/* ---- The setter ---- */

static void declare_variable(struct patch *patch)
{
    uint32_t type = patch->float_type;
    if (patch->is_mesh)
        type = define(patch, &patch->globals, SpvOpTypeArray, 0, WORDS(type, patch->vertex_limit));
    type = output_pointer_type(patch, type);
    patch->variable = define(patch, &patch->globals, SpvOpVariable, type, WORDS(SpvStorageClassOutput));
    patch->is_new = true;
    append(patch, &patch->annotations, SpvOpDecorate,
           WORDS(patch->variable, SpvDecorationBuiltIn, SpvBuiltInPointSize));
}

/* `vertex` is 0 outside mesh shaders. */
static void emit_store(struct patch *patch, uint32_t vertex)
{
    uint32_t chain[3] = {patch->variable}, length = 1, pointer = patch->variable;
    if (vertex)
        chain[length++] = vertex;
    if (patch->member != NO_MEMBER)
        chain[length++] = uint_constant(patch, patch->member);
    if (length > 1)
        pointer = define(patch, &patch->setter_code, SpvOpAccessChain, output_pointer_type(patch, patch->float_type),
                         chain, length);
    uint32_t one = define(patch, &patch->globals, SpvOpConstant, patch->float_type, WORDS(FLOAT_ONE));
    append(patch, &patch->setter_code, SpvOpStore, WORDS(pointer, one));
}

static void emit_store_loop(struct patch *patch, uint32_t entry_block, uint32_t vertex_count)
{
    struct word_list *code = &patch->setter_code;
    struct module *module = &patch->module;
    uint32_t header = module_new_id(module), body = module_new_id(module), merge = module_new_id(module);
    uint32_t next = module_new_id(module), bool_type = shared_type(patch, SpvOpTypeBool, NULL, 0);

    append(patch, code, SpvOpBranch, WORDS(header));
    append(patch, code, SpvOpLabel, WORDS(header));
    uint32_t zero = uint_constant(patch, 0), one = uint_constant(patch, 1);
    uint32_t vertex = define(patch, code, SpvOpPhi, patch->uint_type, WORDS(zero, entry_block, next, body));
    uint32_t goes_on = define(patch, code, SpvOpULessThan, bool_type, WORDS(vertex, vertex_count));
    append(patch, code, SpvOpLoopMerge, WORDS(merge, body, SpvLoopControlMaskNone));
    append(patch, code, SpvOpBranchConditional, WORDS(goes_on, body, merge));
    append(patch, code, SpvOpLabel, WORDS(body));
    emit_store(patch, vertex);
    append(patch, code, SpvOpIAdd, WORDS(patch->uint_type, next, vertex, one));
    append(patch, code, SpvOpBranch, WORDS(header));
    append(patch, code, SpvOpLabel, WORDS(merge));
}

static void define_setter(struct patch *patch)
{
    struct word_list *code = &patch->setter_code;
    patch->void_type = shared_type(patch, SpvOpTypeVoid, NULL, 0);
    patch->uint_type = shared_type(patch, SpvOpTypeInt, WORDS(32, 0));
    patch->float_type = shared_type(patch, SpvOpTypeFloat, WORDS(32));
    patch->vertex_limit = uint_constant(patch, patch->is_mesh ? mesh_vertex_limit(patch) : 1);
    if (!patch->variable)
        declare_variable(patch);

    uint32_t type = shared_type(patch, SpvOpTypeFunction, WORDS(patch->void_type, patch->uint_type));
    patch->setter = define(patch, code, SpvOpFunction, patch->void_type, WORDS(SpvFunctionControlInlineMask, type));
    uint32_t vertex_count = define(patch, code, SpvOpFunctionParameter, patch->uint_type, NULL, 0);
    uint32_t block = define(patch, code, SpvOpLabel, 0, NULL, 0);
    if (patch->is_mesh)
        emit_store_loop(patch, block, vertex_count);
    else
        emit_store(patch, 0);
    append(patch, code, SpvOpReturn, NULL, 0);
    append(patch, code, SpvOpFunctionEnd, NULL, 0);
}

/* ---- The output ---- */

static void write_capability(struct patch *patch)
{
    bool is_geometry = patch->entry_point[1] == SpvExecutionModelGeometry;
    SpvCapability capability = is_geometry ? SpvCapabilityGeometryPointSize : SpvCapabilityTessellationPointSize;
    if ((is_geometry || patch->entry_point[1] == SpvExecutionModelTessellationEvaluation) &&
        !module_has_capability(&patch->module, capability))
        append(patch, &patch->output, SpvOpCapability, WORDS(capability));
}

/* The other entry points go, since they may share a function that now reaches a variable which they do not list. */
static void write_preamble(struct patch *patch)
{
    FOR_EACH_INSTRUCTION (instruction, patch->module.preamble, patch->module.annotations) {
        SpvOp opcode = opcode_of(instruction);
        bool is_mode = opcode == SpvOpExecutionMode || opcode == SpvOpExecutionModeId;
        if (instruction == patch->entry_point && patch->is_new) {
            if (length_of(instruction) == MAX_INSTRUCTION_WORDS)
                refuse(patch->module.arena, "the entry point's interface has no room for PointSize");
            word_list_push(patch->module.arena, &patch->output, first_word(opcode, length_of(instruction) + 1));
            copy_words(patch, &patch->output, instruction + 1, length_of(instruction) - 1);
            word_list_push(patch->module.arena, &patch->output, patch->variable);
        } else if (is_mode ? instruction[1] == patch->entry_point[2]
                           : opcode != SpvOpEntryPoint || instruction == patch->entry_point) {
            copy_words(patch, &patch->output, instruction, length_of(instruction));
        }
    }
}

/* The instruction after which the entry point's code may begin. */
static const uint32_t *find_last_of_prologue(const struct patch *patch)
{
    const uint32_t *last = NULL, *instruction = module_id(&patch->module, patch->entry_point[2])->definition;
    for (; opcode_of(instruction) != SpvOpFunctionEnd; instruction += length_of(instruction)) {
        if (opcode_of(instruction) == SpvOpVariable || (!last && opcode_of(instruction) == SpvOpLabel))
            last = instruction;
    }
    return last;
}

static void write_call(struct patch *patch, uint32_t vertex_count)
{
    define(patch, &patch->output, SpvOpFunctionCall, patch->void_type, WORDS(patch->setter, vertex_count));
}

static void write_functions(struct patch *patch)
{
    /* Such a shader may write no output before it has said how many there are. */
    const uint32_t *start = patch->entry_point[1] == SpvExecutionModelMeshEXT ? NULL : find_last_of_prologue(patch);
    bool is_reachable = false;
    FOR_EACH_INSTRUCTION (instruction, patch->module.functions, patch->module.end) {
        SpvOp opcode = opcode_of(instruction);
        copy_words(patch, &patch->output, instruction, length_of(instruction));
        if (opcode == SpvOpFunction)
            is_reachable = module_id_is(&patch->module, instruction[2], ID_REACHABLE);
        /* Emitting a vertex leaves every output undefined. */
        if (instruction == start || (is_reachable && (opcode == SpvOpEmitVertex || opcode == SpvOpEmitStreamVertex)))
            write_call(patch, patch->vertex_limit);
        else if (is_reachable && opcode == SpvOpSetMeshOutputsEXT)
            write_call(patch, instruction[1]);
    }
}

static void write_module(struct patch *patch, struct rewrite_result *result)
{
    const struct module *module = &patch->module;
    struct word_list *output = &patch->output;
    copy_words(patch, output, module->header, SPIRV_HEADER_WORDS);
    write_capability(patch);
    write_preamble(patch);
    copy_words(patch, output, module->annotations, (size_t)(module->globals - module->annotations));
    copy_words(patch, output, patch->annotations.words, patch->annotations.count);
    copy_words(patch, output, module->globals, (size_t)(module->functions - module->globals));
    copy_words(patch, output, patch->globals.words, patch->globals.count);
    write_functions(patch);
    copy_words(patch, output, patch->setter_code.words, patch->setter_code.count);
    output->words[3] = module->bound;

    result->words = arena_allocate_result(module->arena, output->count * sizeof(uint32_t));
    result->word_count = output->count;
    memcpy(result->words, output->words, output->count * sizeof(uint32_t));
}

static void add_default(struct arena *arena, const struct rewrite_request *request)
{
    struct patch patch = {0};
    module_parse(&patch.module, arena, request->words, request->word_count);
    module_read_decorations(&patch.module);
    patch.entry_point = entry_point_select(&patch.module, request->entry_point, request->stage);
    patch.is_mesh = patch.entry_point[1] == SpvExecutionModelMeshEXT || patch.entry_point[1] == SpvExecutionModelMeshNV;
    patch.variable = find_variable(&patch);
    /* Any invocation may write any vertex, so a default would race with the shader's own value. */
    if (patch.is_mesh && patch.variable && mesh_may_write_point_size(&patch)) {
        arena->status = REWRITE_UNCHANGED;
        return;
    }
    define_setter(&patch);
    write_module(&patch, arena->result);
}

enum rewrite_status point_size_add_default(const struct rewrite_request *request, struct rewrite_result *result)
{
    return arena_run(add_default, request, result);
}
