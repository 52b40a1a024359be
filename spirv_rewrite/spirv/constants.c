#include "spirv/constants.h"

#include "spirv/layout.h"

#include <stdlib.h>
#include <string.h>

/* Operations on larger composites stay unevaluated, which keeps this pass linear. */
#define MAX_COPIED_PARTS 64u

/* A scalar, or a composite. One without parts stands for each of its parts too, as a null constant does. */
struct constant {
    uint64_t value;
    uint32_t part_count;
    const struct constant **parts; /* null where a part is not known */
};

struct evaluator {
    struct module *module;
    const struct rewrite_target *target;
    struct rewrite_specialization *specializations; /* sorted by id */
    size_t specialization_count;
};

/* 0 for what is neither an integer nor a Boolean. */
static uint32_t width_of(const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeInt ? type[2] : opcode_of(type) == SpvOpTypeBool;
}

static int64_t sign_extend(uint64_t value, uint32_t width)
{
    uint64_t sign = width ? (uint64_t)1 << (width - 1) : 0;
    return (int64_t)((value ^ sign) - sign);
}

int64_t constants_signed_value(const struct module *module, uint32_t id)
{
    return sign_extend(module_id(module, id)->constant, width_of(module_type_of(module, id)));
}

uint32_t constants_require(const struct module *module, uint32_t id, const char *role)
{
    const struct id_info *info = module_id(module, id);
    if (!(info->flags & ID_CONSTANT) || info->constant > UINT32_MAX)
        refuse(module->arena, "%s %%%u is not a 32-bit constant that can be evaluated", role, id);
    return (uint32_t)info->constant;
}

static int compare_specializations(const void *left, const void *right)
{
    uint32_t a = ((const struct rewrite_specialization *)left)->constant_id;
    uint32_t b = ((const struct rewrite_specialization *)right)->constant_id;
    return (a > b) - (a < b);
}

static uint64_t specialize(const struct evaluator *evaluator, uint32_t id, uint64_t default_value)
{
    const struct decorations *decorations = module_decorations(evaluator->module, id);
    if (!decorations_have(decorations, NUMBER_SPEC_ID))
        return default_value;

    struct rewrite_specialization key = {decorations->numbers[NUMBER_SPEC_ID], 0};
    const struct rewrite_specialization *found = bsearch(
        &key, evaluator->specializations, evaluator->specialization_count, sizeof(key), compare_specializations);
    return found ? found->value : default_value;
}

static uint64_t signed_division(SpvOp opcode, int64_t a, int64_t b)
{
    /* Division by 0 is undefined in SPIR-V, and the overflow by -1 in C. */
    if (b == 0 || b == -1)
        return opcode == SpvOpSDiv ? 0 - (uint64_t)a : 0;
    if (opcode == SpvOpSDiv)
        return (uint64_t)(a / b);
    int64_t remainder = a % b;
    bool takes_divisor_sign = opcode == SpvOpSMod && remainder && (remainder < 0) != (b < 0);
    return (uint64_t)(takes_divisor_sign ? remainder + b : remainder);
}

static bool evaluate_comparison(SpvOp opcode, const uint64_t u[3], const int64_t s[3], uint64_t *result)
{
    // clang-format off
    switch (opcode) {
    case SpvOpLogicalEqual:
    case SpvOpIEqual:            *result = u[0] == u[1]; return true;
    case SpvOpLogicalNotEqual:
    case SpvOpINotEqual:         *result = u[0] != u[1]; return true;
    case SpvOpULessThan:         *result = u[0] < u[1];  return true;
    case SpvOpULessThanEqual:    *result = u[0] <= u[1]; return true;
    case SpvOpUGreaterThan:      *result = u[0] > u[1];  return true;
    case SpvOpUGreaterThanEqual: *result = u[0] >= u[1]; return true;
    case SpvOpSLessThan:         *result = s[0] < s[1];  return true;
    case SpvOpSLessThanEqual:    *result = s[0] <= s[1]; return true;
    case SpvOpSGreaterThan:      *result = s[0] > s[1];  return true;
    case SpvOpSGreaterThanEqual: *result = s[0] >= s[1]; return true;
    default:                     return false;
    }
    // clang-format on
}

static bool evaluate_arithmetic(SpvOp opcode, const uint64_t u[3], const int64_t s[3], uint64_t *result)
{
    uint64_t shift = u[1] & 63;
    // clang-format off
    switch (opcode) {
    case SpvOpUConvert:             *result = u[0];                                       return true;
    case SpvOpSConvert:             *result = (uint64_t)s[0];                             return true;
    case SpvOpSNegate:              *result = 0 - u[0];                                   return true;
    case SpvOpNot:                  *result = ~u[0];                                      return true;
    case SpvOpLogicalNot:           *result = !u[0];                                      return true;
    case SpvOpIAdd:                 *result = u[0] + u[1];                                return true;
    case SpvOpISub:                 *result = u[0] - u[1];                                return true;
    case SpvOpIMul:                 *result = u[0] * u[1];                                return true;
    case SpvOpUDiv:                 *result = u[1] ? u[0] / u[1] : 0;                     return true;
    case SpvOpUMod:                 *result = u[1] ? u[0] % u[1] : 0;                     return true;
    case SpvOpSDiv:
    case SpvOpSRem:
    case SpvOpSMod:                 *result = signed_division(opcode, s[0], s[1]);        return true;
    case SpvOpShiftLeftLogical:     *result = u[0] << shift;                              return true;
    case SpvOpShiftRightLogical:    *result = u[0] >> shift;                              return true;
    case SpvOpShiftRightArithmetic: *result = s[0] < 0 ? ~(~(uint64_t)s[0] >> shift) : u[0] >> shift; return true;
    case SpvOpLogicalOr:
    case SpvOpBitwiseOr:            *result = u[0] | u[1];                                return true;
    case SpvOpLogicalAnd:
    case SpvOpBitwiseAnd:           *result = u[0] & u[1];                                return true;
    case SpvOpBitwiseXor:           *result = u[0] ^ u[1];                                return true;
    case SpvOpSelect:               *result = u[0] ? u[1] : u[2];                         return true;
    default:                        return evaluate_comparison(opcode, u, s, result);
    }
    // clang-format on
}

static const struct constant *make_scalar(struct module *module, uint64_t value)
{
    struct constant *scalar = arena_allocate(module->arena, sizeof(*scalar));
    *scalar = (struct constant){.value = value};
    return scalar;
}

static struct constant *make_composite(struct module *module, uint32_t part_count)
{
    struct constant *composite = arena_allocate(module->arena, sizeof(*composite));
    *composite =
        (struct constant){0, part_count, arena_allocate_zeroed(module->arena, part_count * sizeof(struct constant *))};
    return composite;
}

static const struct constant *constant_of(struct module *module, uint32_t id)
{
    const struct id_info *info = module_id(module, id);
    if (info->flags & ID_CONSTANT)
        return make_scalar(module, info->constant);
    return info->type && !(info->flags & ID_LOCAL) ? info->composite : NULL;
}

static const struct constant *part_of(const struct constant *composite, uint32_t index)
{
    if (!composite || !composite->parts)
        return composite;
    return index < composite->part_count ? composite->parts[index] : NULL;
}

static const uint32_t *component_type(const struct module *module, const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeVector ? module_type(module, type[2]) : type;
}

static const struct constant *evaluate_component(struct module *module, const uint32_t *instruction, uint32_t component)
{
    uint32_t width = width_of(component_type(module, module_type(module, instruction[1])));
    uint64_t unsigned_operands[3] = {0};
    int64_t signed_operands[3] = {0};
    uint64_t result = 0;

    for (uint32_t i = 0; 4 + i < length_of(instruction); i++) {
        const struct constant *operand = part_of(constant_of(module, instruction[4 + i]), component);
        if (i == 3 || !operand)
            return NULL;
        unsigned_operands[i] = operand->value;
        signed_operands[i] =
            sign_extend(operand->value, width_of(component_type(module, module_type_of(module, instruction[4 + i]))));
    }
    if (!width ||
        !evaluate_arithmetic((SpvOp)(instruction[3] & SpvOpCodeMask), unsigned_operands, signed_operands, &result))
        return NULL;
    return make_scalar(module, result & UINT64_MAX >> (64 - width));
}

static const struct constant *evaluate_shuffle(struct module *module, const uint32_t *instruction)
{
    const uint32_t *first_type = module_type_of(module, instruction[4]);
    if (opcode_of(first_type) != SpvOpTypeVector)
        return NULL;
    struct constant *result = make_composite(module, length_of(instruction) - 6);
    for (uint32_t i = 0; i < result->part_count; i++) {
        uint32_t index = instruction[6 + i];
        bool is_first = index < first_type[3];
        result->parts[i] =
            part_of(constant_of(module, instruction[is_first ? 4 : 5]), is_first ? index : index - first_type[3]);
    }
    return result;
}

/* `position` is that of the next index. */
static const struct constant *evaluate_insert(struct module *module, const uint32_t *instruction, uint32_t position,
                                              const struct constant *old, const uint32_t *type)
{
    if (position == length_of(instruction))
        return constant_of(module, instruction[4]);
    if (!layout_is_composite(type) || opcode_of(type) == SpvOpTypeRuntimeArray ||
        (opcode_of(type) == SpvOpTypeArray && !module_id_is(module, type[3], ID_CONSTANT)))
        return NULL;
    uint32_t count = layout_part_count(module, type), index = instruction[position];
    if (count > MAX_COPIED_PARTS || index >= count)
        return NULL;

    struct constant *result = make_composite(module, count);
    for (uint32_t i = 0; i < count; i++)
        result->parts[i] = part_of(old, i);
    type = module_type(module, type[opcode_of(type) == SpvOpTypeStruct ? 2 + index : 2]);
    result->parts[index] = evaluate_insert(module, instruction, position + 1, result->parts[index], type);
    return result;
}

static const struct constant *evaluate_operation(struct module *module, const uint32_t *instruction)
{
    const uint32_t *type = module_type(module, instruction[1]);
    uint32_t length = length_of(instruction);

    if (instruction[3] == SpvOpCompositeExtract && length > 4) {
        const struct constant *part = constant_of(module, instruction[4]);
        for (uint32_t i = 5; i < length; i++)
            part = part_of(part, instruction[i]);
        return part;
    }
    if (instruction[3] == SpvOpVectorShuffle && length > 6)
        return evaluate_shuffle(module, instruction);
    if (instruction[3] == SpvOpCompositeInsert && length > 6)
        return evaluate_insert(module, instruction, 6, constant_of(module, instruction[5]), type);
    if (instruction[3] == SpvOpSelect && length == 7 && module_id_is(module, instruction[4], ID_CONSTANT))
        return constant_of(module, instruction[module_id(module, instruction[4])->constant ? 5 : 6]);
    if (opcode_of(type) != SpvOpTypeVector || type[3] > MAX_COPIED_PARTS)
        return evaluate_component(module, instruction, 0);

    struct constant *result = make_composite(module, type[3]);
    for (uint32_t i = 0; i < result->part_count; i++)
        result->parts[i] = evaluate_component(module, instruction, i);
    return result;
}

static const struct constant *evaluate_composite(struct module *module, const uint32_t *instruction)
{
    switch (opcode_of(instruction)) {
    case SpvOpConstantNull:
        return make_scalar(module, 0);
    case SpvOpConstantComposite:
    case SpvOpSpecConstantComposite: {
        struct constant *result = make_composite(module, length_of(instruction) - 3);
        for (uint32_t i = 0; i < result->part_count; i++)
            result->parts[i] = constant_of(module, instruction[3 + i]);
        return result;
    }
    case SpvOpConstantCompositeReplicateEXT:
    case SpvOpSpecConstantCompositeReplicateEXT: {
        const struct constant *part = constant_of(module, instruction[3]);
        return part && !part->parts ? part : NULL;
    }
    case SpvOpSpecConstantOp:
        return evaluate_operation(module, instruction);
    default:
        return NULL;
    }
}

static uint64_t literal_of(const uint32_t *instruction)
{
    return instruction[3] | (length_of(instruction) > 4 ? (uint64_t)instruction[4] << 32 : 0);
}

static bool evaluate(const struct evaluator *evaluator, const uint32_t *instruction, uint64_t *result)
{
    SpvOp opcode = opcode_of(instruction);
    switch (opcode) {
    case SpvOpConstantTrue:
    case SpvOpConstantFalse:
    case SpvOpConstantNull:
        *result = opcode == SpvOpConstantTrue;
        return true;
    case SpvOpConstant:
        *result = literal_of(instruction);
        return true;
    case SpvOpSpecConstantTrue:
    case SpvOpSpecConstantFalse:
        *result = specialize(evaluator, instruction[2], opcode == SpvOpSpecConstantTrue) != 0;
        return true;
    case SpvOpSpecConstant:
        *result = specialize(evaluator, instruction[2], literal_of(instruction));
        return true;
    case SpvOpSpecConstantOp: {
        const struct constant *scalar = evaluate_operation(evaluator->module, instruction);
        *result = scalar ? scalar->value : 0;
        return scalar != NULL;
    }
    case SpvOpConstantSizeOfEXT:
        *result = layout_descriptor_size(evaluator->target, module_type(evaluator->module, instruction[3]));
        if (!*result)
            refuse(evaluator->module->arena, "OpConstantSizeOfEXT %%%u names no supported descriptor type",
                   instruction[2]);
        return true;
    default:
        return false;
    }
}

static bool is_specializable(struct module *module, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    if (opcode != SpvOpSpecConstantOp && opcode != SpvOpSpecConstantComposite &&
        opcode != SpvOpSpecConstantCompositeReplicateEXT)
        return decorations_have(module_decorations(module, instruction[2]), NUMBER_SPEC_ID);
    uint32_t count = grammar_id_positions(instruction, module->positions);
    for (uint32_t i = 0; i < count; i++) {
        if (module_id_is(module, instruction[module->positions[i]], ID_SPECIALIZABLE))
            return true;
    }
    return false;
}

void constants_evaluate(struct module *module, const struct rewrite_request *request)
{
    size_t size = request->specialization_count * sizeof(*request->specializations);
    struct evaluator evaluator = {module, &request->target, arena_allocate(module->arena, size),
                                  request->specialization_count};
    if (size) {
        memcpy(evaluator.specializations, request->specializations, size);
        qsort(evaluator.specializations, evaluator.specialization_count, sizeof(*request->specializations),
              compare_specializations);
    }

    /* Operands are declared before their users, so one pass in order needs no recursion. */
    FOR_EACH_INSTRUCTION (instruction, module->globals, module->functions) {
        if (grammar_shape(opcode_of(instruction)).result_position != 2)
            continue;
        struct id_info *info = module_edit_id(module, instruction[2]);
        uint32_t width = width_of(module_type(module, instruction[1]));
        uint64_t value = 0;
        if (is_specializable(module, instruction))
            info->flags |= ID_SPECIALIZABLE | ID_UNIFORM;
        if (!width) {
            info->composite = evaluate_composite(module, instruction);
        } else if (evaluate(&evaluator, instruction, &value)) {
            info->constant = value & UINT64_MAX >> (64 - width);
            info->flags |= ID_CONSTANT | ID_UNIFORM;
        }
    }
}
