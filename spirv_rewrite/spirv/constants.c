#include "spirv/constants.h"

#include "spirv/layout.h"

#include <stdlib.h>
#include <string.h>

struct evaluator {
    struct module *module;
    const struct rewrite_target *target;
    struct rewrite_specialization *specializations; /* sorted by id */
    size_t specialization_count;
};

/* 0 for what is neither an integer nor a Boolean. */
static uint32_t width_of(const struct module *module, uint32_t id)
{
    const uint32_t *type = module_type_of(module, id);
    return opcode_of(type) == SpvOpTypeInt ? type[2] : opcode_of(type) == SpvOpTypeBool;
}

int64_t constants_signed_value(const struct module *module, uint32_t id)
{
    uint32_t width = width_of(module, id);
    uint64_t sign = width ? (uint64_t)1 << (width - 1) : 0;
    return (int64_t)((module_id(module, id)->constant ^ sign) - sign);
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

/* Such as a component of the workgroup size. */
static bool evaluate_extract(const struct module *module, const uint32_t *instruction, uint64_t *result)
{
    uint32_t id = instruction[4];
    for (uint32_t i = 5; i < length_of(instruction); i++) {
        const uint32_t *composite = module_id(module, id)->definition;
        if (!composite || instruction[i] >= length_of(composite) - 3 ||
            (opcode_of(composite) != SpvOpConstantComposite && opcode_of(composite) != SpvOpSpecConstantComposite))
            return false;
        id = composite[3 + instruction[i]];
    }
    *result = module_id(module, id)->constant;
    return module_id_is(module, id, ID_CONSTANT);
}

static bool evaluate_operation(const struct module *module, const uint32_t *instruction, uint64_t *result)
{
    uint32_t operand_count = length_of(instruction) - 4;
    uint64_t unsigned_operands[3] = {0};
    int64_t signed_operands[3] = {0};

    if (instruction[3] == SpvOpCompositeExtract && operand_count)
        return evaluate_extract(module, instruction, result);
    for (uint32_t i = 0; i < operand_count; i++) {
        if (i == 3 || !module_id_is(module, instruction[4 + i], ID_CONSTANT))
            return false;
        unsigned_operands[i] = module_id(module, instruction[4 + i])->constant;
        signed_operands[i] = constants_signed_value(module, instruction[4 + i]);
    }
    return evaluate_arithmetic((SpvOp)(instruction[3] & SpvOpCodeMask), unsigned_operands, signed_operands, result);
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
    case SpvOpSpecConstantOp:
        return evaluate_operation(evaluator->module, instruction, result);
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
        uint32_t width = width_of(module, instruction[2]);
        uint64_t value = 0;
        if (width && evaluate(&evaluator, instruction, &value)) {
            struct id_info *info = module_edit_id(module, instruction[2]);
            info->constant = value & UINT64_MAX >> (64 - width);
            info->flags |= ID_CONSTANT | ID_UNIFORM;
        }
    }
}
