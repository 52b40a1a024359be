#include "spirv/memory_operands.h"

struct memory_operands memory_operands_read(const uint32_t *instruction, uint32_t *position)
{
    struct memory_operands operands = {0};
    uint32_t length = length_of(instruction);

    if (*position < length)
        operands.mask = instruction[(*position)++];
    if (operands.mask & SpvMemoryAccessAlignedMask && *position < length)
        operands.alignment = instruction[(*position)++];
    if (operands.mask & SpvMemoryAccessMakePointerAvailableMask && *position < length)
        operands.available_scope = instruction[(*position)++];
    if (operands.mask & SpvMemoryAccessMakePointerVisibleMask && *position < length)
        operands.visible_scope = instruction[(*position)++];
    return operands;
}

uint32_t memory_operands_write(const struct memory_operands *operands, bool is_store, uint32_t *words)
{
    uint32_t scope = is_store ? operands->available_scope : operands->visible_scope;
    uint32_t count = 1;

    words[0] = operands->mask &
               (SpvMemoryAccessVolatileMask | SpvMemoryAccessNontemporalMask | SpvMemoryAccessNonPrivatePointerMask);
    if (operands->alignment) {
        words[0] |= SpvMemoryAccessAlignedMask;
        words[count++] = operands->alignment;
    }
    if (scope) {
        words[0] |= is_store ? SpvMemoryAccessMakePointerAvailableMask : SpvMemoryAccessMakePointerVisibleMask;
        words[count++] = scope;
    }
    return words[0] ? count : 0;
}
