/* Adds a function that stores the default, and calls it wherever a vertex begins. All else stays word for word. */
#include "point_size.h"

#include "spirv/entry_point.h"
#include "spirv/patch.h"

#define FLOAT_ONE 0x3f800000u

struct sizer {
    struct patch patch;
    const uint32_t *entry_point;
    bool is_mesh;
    uint32_t variable; /* holds PointSize */
    uint32_t member;   /* of its block, or NO_MEMBER */
    bool is_new;
    uint32_t void_type, uint_type, float_type;
    uint32_t setter;       /* void setter(uint vertex_count) */
    uint32_t vertex_limit; /* a constant: the most vertices that one call may have to set */
    struct word_list setter_code;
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

static uint32_t uint_constant(struct sizer *sizer, uint32_t value)
{
    return patch_define(&sizer->patch, &sizer->patch.globals, SpvOpConstant, sizer->uint_type, WORDS(value));
}

static uint32_t output_pointer_type(struct sizer *sizer, uint32_t pointee)
{
    return patch_define(&sizer->patch, &sizer->patch.globals, SpvOpTypePointer, 0,
                        WORDS(SpvStorageClassOutput, pointee));
}

/* ---- What the module has ---- */

static bool is_point_size(const struct decorations *decorations)
{
    return decorations_have(decorations, NUMBER_BUILT_IN) &&
           decorations->numbers[NUMBER_BUILT_IN] == SpvBuiltInPointSize;
}

static bool holds_point_size(struct sizer *sizer, const uint32_t *variable)
{
    const struct module *module = &sizer->patch.module;
    sizer->member = NO_MEMBER;
    if (is_point_size(module_decorations(module, variable[2])))
        return true;
    const uint32_t *pointer = module_type(module, variable[1]);
    if (opcode_of(pointer) != SpvOpTypePointer)
        return false;
    const uint32_t *type = module_type(module, pointer[3]);
    if (sizer->is_mesh && opcode_of(type) == SpvOpTypeArray)
        type = module_type(module, type[2]);
    for (uint32_t i = 0; opcode_of(type) == SpvOpTypeStruct && i + 2 < length_of(type); i++) {
        if (is_point_size(module_member_decorations(module, type[1], i)))
            sizer->member = i;
    }
    return sizer->member != NO_MEMBER;
}

static uint32_t find_variable(struct sizer *sizer)
{
    FOR_EACH_INSTRUCTION (variable, sizer->patch.module.globals, sizer->patch.module.functions) {
        if (opcode_of(variable) == SpvOpVariable && variable[3] == SpvStorageClassOutput &&
            module_id_is(&sizer->patch.module, variable[2], ID_IN_INTERFACE) && holds_point_size(sizer, variable))
            return variable[2];
    }
    sizer->member = NO_MEMBER;
    return 0;
}

/* Whether an access chain into a mesh shader's array of blocks leads to some other member. */
static bool passes_point_size_by(const struct sizer *sizer, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if ((opcode != SpvOpAccessChain && opcode != SpvOpInBoundsAccessChain) || length_of(instruction) < 6)
        return false;
    const uint32_t *index = module_id(&sizer->patch.module, instruction[5])->definition;
    return index && opcode_of(index) == SpvOpConstant && length_of(index) > 3 && index[3] != sizer->member;
}

static bool mesh_may_write_point_size(const struct sizer *sizer)
{
    const struct module *module = &sizer->patch.module;
    bool is_reachable = false;
    FOR_EACH_INSTRUCTION (instruction, module->functions, module->end) {
        if (opcode_of(instruction) == SpvOpFunction)
            is_reachable = module_id_is(module, instruction[2], ID_REACHABLE);
        uint32_t count = is_reachable ? grammar_id_positions(instruction, module->positions) : 0;
        for (uint32_t i = 0; i < count; i++) {
            if (instruction[module->positions[i]] == sizer->variable && !passes_point_size_by(sizer, instruction))
                return true;
        }
    }
    return false;
}

static uint32_t mesh_vertex_limit(const struct sizer *sizer)
{
    FOR_EACH_INSTRUCTION (mode, sizer->patch.module.preamble, sizer->patch.module.annotations) {
        if (mode[0] == first_word(SpvOpExecutionMode, 4) && mode[1] == sizer->entry_point[2] &&
            mode[2] == SpvExecutionModeOutputVertices)
            return mode[3];
    }
    refuse(sizer->patch.module.arena, "malformed module: a mesh shader has no OutputVertices");
}

/* ---- The setter ---- */

static void declare_variable(struct sizer *sizer)
{
    uint32_t type = sizer->float_type;
    if (sizer->is_mesh)
        type = patch_define(&sizer->patch, &sizer->patch.globals, SpvOpTypeArray, 0, WORDS(type, sizer->vertex_limit));
    type = output_pointer_type(sizer, type);
    sizer->variable =
        patch_define(&sizer->patch, &sizer->patch.globals, SpvOpVariable, type, WORDS(SpvStorageClassOutput));
    sizer->is_new = true;
    patch_append(&sizer->patch, &sizer->patch.annotations, SpvOpDecorate,
                 WORDS(sizer->variable, SpvDecorationBuiltIn, SpvBuiltInPointSize));
}

/* `vertex` is 0 outside mesh shaders. */
static void emit_store(struct sizer *sizer, uint32_t vertex)
{
    uint32_t chain[3] = {sizer->variable}, length = 1, pointer = sizer->variable;
    if (vertex)
        chain[length++] = vertex;
    if (sizer->member != NO_MEMBER)
        chain[length++] = uint_constant(sizer, sizer->member);
    if (length > 1)
        pointer = patch_define(&sizer->patch, &sizer->setter_code, SpvOpAccessChain,
                               output_pointer_type(sizer, sizer->float_type), chain, length);
    uint32_t one =
        patch_define(&sizer->patch, &sizer->patch.globals, SpvOpConstant, sizer->float_type, WORDS(FLOAT_ONE));
    patch_append(&sizer->patch, &sizer->setter_code, SpvOpStore, WORDS(pointer, one));
}

static void emit_store_loop(struct sizer *sizer, uint32_t entry_block, uint32_t vertex_count)
{
    struct word_list *code = &sizer->setter_code;
    struct module *module = &sizer->patch.module;
    uint32_t header = module_new_id(module), body = module_new_id(module), merge = module_new_id(module);
    uint32_t next = module_new_id(module), bool_type = patch_shared_type(&sizer->patch, SpvOpTypeBool, NULL, 0);

    patch_append(&sizer->patch, code, SpvOpBranch, WORDS(header));
    patch_append(&sizer->patch, code, SpvOpLabel, WORDS(header));
    uint32_t zero = uint_constant(sizer, 0), one = uint_constant(sizer, 1);
    uint32_t vertex =
        patch_define(&sizer->patch, code, SpvOpPhi, sizer->uint_type, WORDS(zero, entry_block, next, body));
    uint32_t goes_on = patch_define(&sizer->patch, code, SpvOpULessThan, bool_type, WORDS(vertex, vertex_count));
    patch_append(&sizer->patch, code, SpvOpLoopMerge, WORDS(merge, body, SpvLoopControlMaskNone));
    patch_append(&sizer->patch, code, SpvOpBranchConditional, WORDS(goes_on, body, merge));
    patch_append(&sizer->patch, code, SpvOpLabel, WORDS(body));
    emit_store(sizer, vertex);
    patch_append(&sizer->patch, code, SpvOpIAdd, WORDS(sizer->uint_type, next, vertex, one));
    patch_append(&sizer->patch, code, SpvOpBranch, WORDS(header));
    patch_append(&sizer->patch, code, SpvOpLabel, WORDS(merge));
}

static void define_setter(struct sizer *sizer)
{
    struct word_list *code = &sizer->setter_code;
    sizer->void_type = patch_shared_type(&sizer->patch, SpvOpTypeVoid, NULL, 0);
    sizer->uint_type = patch_shared_type(&sizer->patch, SpvOpTypeInt, WORDS(32, 0));
    sizer->float_type = patch_shared_type(&sizer->patch, SpvOpTypeFloat, WORDS(32));
    sizer->vertex_limit = uint_constant(sizer, sizer->is_mesh ? mesh_vertex_limit(sizer) : 1);
    if (!sizer->variable)
        declare_variable(sizer);

    uint32_t type = patch_shared_type(&sizer->patch, SpvOpTypeFunction, WORDS(sizer->void_type, sizer->uint_type));
    sizer->setter =
        patch_define(&sizer->patch, code, SpvOpFunction, sizer->void_type, WORDS(SpvFunctionControlInlineMask, type));
    uint32_t vertex_count = patch_define(&sizer->patch, code, SpvOpFunctionParameter, sizer->uint_type, NULL, 0);
    uint32_t block = patch_define(&sizer->patch, code, SpvOpLabel, 0, NULL, 0);
    if (sizer->is_mesh)
        emit_store_loop(sizer, block, vertex_count);
    else
        emit_store(sizer, 0);
    patch_append(&sizer->patch, code, SpvOpReturn, NULL, 0);
    patch_append(&sizer->patch, code, SpvOpFunctionEnd, NULL, 0);
}

/* ---- The output ---- */

/* The other entry points go, since they may share a function that now reaches a variable which they do not list. */
static void write_preamble(struct sizer *sizer)
{
    FOR_EACH_INSTRUCTION (instruction, sizer->patch.module.preamble, sizer->patch.module.annotations) {
        SpvOp opcode = opcode_of(instruction);
        bool is_mode = opcode == SpvOpExecutionMode || opcode == SpvOpExecutionModeId;
        if (instruction == sizer->entry_point && sizer->is_new) {
            if (length_of(instruction) == MAX_INSTRUCTION_WORDS)
                refuse(sizer->patch.module.arena, "the entry point's interface has no room for PointSize");
            word_list_push(sizer->patch.module.arena, &sizer->patch.preamble,
                           first_word(opcode, length_of(instruction) + 1));
            patch_copy(&sizer->patch, &sizer->patch.preamble, instruction + 1, length_of(instruction) - 1);
            word_list_push(sizer->patch.module.arena, &sizer->patch.preamble, sizer->variable);
        } else if (is_mode ? instruction[1] == sizer->entry_point[2]
                           : opcode != SpvOpEntryPoint || instruction == sizer->entry_point) {
            patch_copy(&sizer->patch, &sizer->patch.preamble, instruction, length_of(instruction));
        }
    }
}

/* The instruction after which the entry point's code may begin. */
static const uint32_t *find_last_of_prologue(const struct sizer *sizer)
{
    const uint32_t *last = NULL, *instruction = module_id(&sizer->patch.module, sizer->entry_point[2])->definition;
    for (; opcode_of(instruction) != SpvOpFunctionEnd; instruction += length_of(instruction)) {
        if (opcode_of(instruction) == SpvOpVariable || (!last && opcode_of(instruction) == SpvOpLabel))
            last = instruction;
    }
    return last;
}

static void write_call(struct sizer *sizer, uint32_t vertex_count)
{
    patch_define(&sizer->patch, &sizer->patch.code, SpvOpFunctionCall, sizer->void_type,
                 WORDS(sizer->setter, vertex_count));
}

static void write_functions(struct sizer *sizer)
{
    /* Such a shader may write no output before it has said how many there are. */
    const uint32_t *start = sizer->entry_point[1] == SpvExecutionModelMeshEXT ? NULL : find_last_of_prologue(sizer);
    bool is_reachable = false;
    FOR_EACH_INSTRUCTION (instruction, sizer->patch.module.functions, sizer->patch.module.end) {
        SpvOp opcode = opcode_of(instruction);
        patch_copy(&sizer->patch, &sizer->patch.code, instruction, length_of(instruction));
        if (opcode == SpvOpFunction)
            is_reachable = module_id_is(&sizer->patch.module, instruction[2], ID_REACHABLE);
        /* Emitting a vertex leaves every output undefined. */
        if (instruction == start || (is_reachable && (opcode == SpvOpEmitVertex || opcode == SpvOpEmitStreamVertex)))
            write_call(sizer, sizer->vertex_limit);
        else if (is_reachable && opcode == SpvOpSetMeshOutputsEXT)
            write_call(sizer, instruction[1]);
    }
}

static void add_default(struct arena *arena, const struct rewrite_request *request)
{
    struct sizer sizer = {0};
    module_parse(&sizer.patch.module, arena, request->words, request->word_count);
    module_read_decorations(&sizer.patch.module);
    sizer.entry_point = entry_point_select(&sizer.patch.module, request->entry_point, request->stage);
    sizer.is_mesh = sizer.entry_point[1] == SpvExecutionModelMeshEXT || sizer.entry_point[1] == SpvExecutionModelMeshNV;
    sizer.variable = find_variable(&sizer);
    /* Any invocation may write any vertex, so a default would race with the shader's own value. */
    if (sizer.is_mesh && sizer.variable && mesh_may_write_point_size(&sizer)) {
        arena->status = REWRITE_UNCHANGED;
        return;
    }
    define_setter(&sizer);
    if (sizer.entry_point[1] == SpvExecutionModelGeometry)
        patch_require(&sizer.patch, SpvCapabilityGeometryPointSize);
    if (sizer.entry_point[1] == SpvExecutionModelTessellationEvaluation)
        patch_require(&sizer.patch, SpvCapabilityTessellationPointSize);
    write_preamble(&sizer);
    write_functions(&sizer);
    patch_copy(&sizer.patch, &sizer.patch.code, sizer.setter_code.words, sizer.setter_code.count);
    patch_write(&sizer.patch);
}

enum rewrite_status point_size_add_default(const struct rewrite_request *request, struct rewrite_result *result)
{
    return arena_run(add_default, request, result);
}
