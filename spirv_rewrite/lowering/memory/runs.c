#include "lowering/memory/runs.h"

#include "lowering/core/numbering.h"
#include "lowering/core/roots.h"
#include "lowering/memory/bounds.h"
#include "lowering/memory/window.h"
#include "spirv/names.h"

#include <string.h>

/* How many earlier runs a load tries to join. */
#define MAX_SEARCHED_RUNS 16u

static uint32_t words_type(struct builder *builder, uint32_t count)
{
    return count == 1 ? builder->uint_type : builder_uvec_type(builder, count);
}

static bool is_volatile(const struct value *value, const struct memory_operands *operands)
{
    return value->flags & ACCESS_VOLATILE || operands->mask & SpvMemoryAccessVolatileMask;
}

bool runs_take(const struct lowering *lowering, const struct value *value, const uint32_t *type,
               const struct memory_operands *operands, bool is_store)
{
    if (!layout_is_made_of_words(&lowering->layouts, type))
        return false;
    if (value->flags & VALUE_SHARED_BY_QUAD)
        return true;
    /* On a processor both sides of a branch cost time. */
    if (!is_store && lowering->target->quirks & REWRITE_QUIRK_GATHERS_COMPONENTS)
        return false;
    return bounds_checks_components(lowering, value, type, is_store) && !is_volatile(value, operands);
}

static uint32_t find_place(const struct run *run, int32_t place)
{
    uint32_t i = 0;
    while (i < run->count && run->places[i] != place)
        i++;
    return i;
}

static bool can_join(const struct run *run, const struct run *access, uint32_t count)
{
    uint32_t distance = access->addend - run->addend;
    if (run->is_store != access->is_store || run->value.pointer.address != access->value.pointer.address ||
        run->value.pointer.size != access->value.pointer.size || run->unknown != access->unknown ||
        (run->value.flags ^ access->value.flags) & RUN_FLAGS ||
        memcmp(&run->operands, &access->operands, sizeof(run->operands)) != 0 || distance % 4 ||
        distance + 4 * MAX_RUN_SPAN > 8 * MAX_RUN_SPAN)
        return false;

    int32_t first = (int32_t)distance / 4, last = first + (int32_t)count - 1;
    return (last > run->highest ? last : run->highest) - (first < run->lowest ? first : run->lowest) <
           (int32_t)MAX_RUN_SPAN;
}

/* Returns the place of the access's first word. */
static int32_t join(struct run *run, const struct run *access, uint32_t count)
{
    const struct offset *own = &run->value.pointer.offset, *other = &access->value.pointer.offset;
    int32_t first = (int32_t)(access->addend - run->addend) / 4;

    if (access->alignment > run->alignment) {
        run->alignment = access->alignment;
        run->aligned_place = first;
    }
    run->may_wrap |= other->constant - own->constant != access->addend - run->addend;
    for (int32_t place = first; place < first + (int32_t)count; place++) {
        if (find_place(run, place) == run->count)
            run->places[run->count++] = place;
        run->lowest = place < run->lowest ? place : run->lowest;
        run->highest = place > run->highest ? place : run->highest;
    }
    return first;
}

static struct run describe(struct lowering *lowering, const struct value *value, const uint32_t *type,
                           const struct memory_operands *operands, bool is_store)
{
    struct linear form = numbering_of_offset(lowering, &value->pointer.offset);
    struct run access = {.is_store = is_store,
                         .value = *value,
                         .operands = *operands,
                         .alignment = window_alignment(lowering, value, type),
                         .unknown = form.unknown,
                         .addend = form.addend,
                         .block = lowering->builder->block,
                         .epoch = lowering->memory_epoch};
    if (!value->pointer.size)
        access.value.flags &= ~(uint32_t)VALUE_CHECKED;
    access.operands.mask &= ~(uint32_t)SpvMemoryAccessAlignedMask;
    access.operands.alignment = 0;
    return access;
}

static struct run *start_run(struct lowering *lowering, const struct run *access)
{
    struct run *run = memcpy(arena_allocate(lowering->arena, sizeof(*run)), access, sizeof(*run));
    builder_spend(lowering->builder, sizeof(*run) / 16);
    run->next = lowering->runs;
    lowering->runs = run;
    return run;
}

/* The function and the type of its result depend on all that joins the run, so they are filled in at the end. */
static void emit_call(struct lowering *lowering, struct run *run)
{
    struct builder *builder = lowering->builder;
    const struct pointer *pointer = &run->value.pointer;
    uint32_t operands[6 + MAX_RUN_SPAN] = {0, module_new_id(lowering->module), 0, pointer->address,
                                           pointer->size ? pointer->size : builder_uint(builder, 0)};
    uint32_t count = 5;

    if (run->unknown)
        operands[count++] = offset_build(builder, &pointer->offset, 4);
    for (uint32_t i = 0; run->is_store && i < run->count; i++)
        operands[count++] = run->objects[i];
    if (!run->is_store)
        names_inherit(builder, operands[1], run->value.variable);
    run->call = builder->code.count;
    emit(builder, SpvOpFunctionCall, operands, count);
}

static bool has_all_words(const struct run *run, const struct run *access, uint32_t count)
{
    int32_t first = (int32_t)(access->addend - run->addend) / 4;
    for (int32_t place = first; place < first + (int32_t)count; place++) {
        if (find_place(run, place) == run->count)
            return false;
    }
    return true;
}

static struct run *find_loads(const struct lowering *lowering, const struct run *access, uint32_t count)
{
    bool never_changes = value_never_changes(&access->value) && !access->operands.mask;
    struct run *run = lowering->runs;
    for (uint32_t i = 0; i < MAX_SEARCHED_RUNS && run; i++, run = run->next) {
        if (!can_join(run, access, count))
            continue;
        if (run->block == access->block && (never_changes || run->epoch == access->epoch))
            return run;
        /* A checked load is harmless where the shader would not have done it. One that is the same for all invocations
         * is cheap too, and so leaves its branch or loop. */
        bool is_cheap =
            access->value.flags & VALUE_CHECKED && !access->unknown && !(access->value.flags & VALUE_VARYING);
        if (never_changes && (is_cheap || has_all_words(run, access, count)) &&
            builder_follows(lowering->builder, run->block))
            return run;
    }
    return NULL;
}

uint32_t runs_load(struct lowering *lowering, const struct value *value, const uint32_t *type,
                   const struct memory_operands *operands)
{
    struct builder *builder = lowering->builder;
    struct run access = describe(lowering, value, type, operands, false);
    uint32_t count = layout_component_count(type);
    struct run *run = find_loads(lowering, &access, count);
    uint32_t words[4] = {0};

    if (!run) {
        run = start_run(lowering, &access);
        emit_call(lowering, run);
    }
    int32_t first = join(run, &access, count);
    for (uint32_t i = 0; i < count; i++)
        words[i] = emit_uint_part(builder, builder->code.words[run->call + 2], find_place(run, first + (int32_t)i));
    uint32_t bits =
        count == 1 ? words[0] : emit_value(builder, SpvOpCompositeConstruct, words_type(builder, count), words, count);
    return emit_bitcast(builder, type[1], words_type(builder, count), bits);
}

void runs_store(struct lowering *lowering, const struct value *value, const uint32_t *type, uint32_t object,
                const struct memory_operands *operands)
{
    struct builder *builder = lowering->builder;
    struct run access = describe(lowering, value, type, operands, true);
    uint32_t count = layout_component_count(type);

    if (!lowering->open_stores || !can_join(lowering->open_stores, &access, count)) {
        runs_close(lowering);
        lowering->open_stores = start_run(lowering, &access);
    }
    lowering->memory_epoch++;
    struct run *run = lowering->open_stores;
    int32_t first = join(run, &access, count);
    uint32_t bits = emit_bitcast(builder, words_type(builder, count), type[1], object);
    for (uint32_t i = 0; i < count; i++)
        run->objects[find_place(run, first + (int32_t)i)] = count == 1 ? bits : emit_uint_part(builder, bits, i);
}

void runs_finish_stores(struct lowering *lowering)
{
    if (lowering->open_stores)
        emit_call(lowering, lowering->open_stores);
    lowering->open_stores = NULL;
}

void runs_close(struct lowering *lowering)
{
    runs_finish_stores(lowering);
    lowering->memory_epoch++;
}

static bool is_private_access(const struct lowering *lowering, uint32_t pointer)
{
    uint32_t storage_class = module_pointer_type(lowering->module, pointer)[2];
    return storage_class == SpvStorageClassFunction || storage_class == SpvStorageClassPrivate ||
           storage_class == SpvStorageClassInput || storage_class == SpvStorageClassOutput;
}

static bool is_harmless(const struct lowering *lowering, const uint32_t *instruction)
{
    SpvOp opcode = opcode_of(instruction);
    switch (opcode) {
    case SpvOpLoad:
    case SpvOpStore: {
        uint32_t pointer = instruction[opcode == SpvOpLoad ? 3 : 1];
        return value_is_lowered(lowering, pointer) || is_private_access(lowering, pointer);
    }
    case SpvOpExtInst:
        /* Modf and Frexp store through their second operand. */
        return length_of(instruction) != 7 || !module_id(lowering->module, instruction[6])->type ||
               !type_is_pointer(module_type_of(lowering->module, instruction[6]));
    case SpvOpLine:
    case SpvOpNoLine:
    case SpvOpUndef:
    case SpvOpCopyLogical:
    case SpvOpRawAccessChainNV:
    case SpvOpBufferPointerEXT:
    case SpvOpUntypedAccessChainKHR:
    case SpvOpUntypedInBoundsAccessChainKHR:
        return true;
    default:
        /* Access chains; then composites and sampling; then queries, conversions, arithmetic and derivatives. */
        return (opcode >= SpvOpAccessChain && opcode <= SpvOpArrayLength) ||
               (opcode >= SpvOpVectorExtractDynamic && opcode <= SpvOpImageDrefGather) ||
               (opcode >= SpvOpImage && opcode <= SpvOpFwidthCoarse);
    }
}

void runs_prepare_for(struct lowering *lowering, const uint32_t *instruction)
{
    if (lowering->runs && !is_harmless(lowering, instruction))
        runs_close(lowering);
}
