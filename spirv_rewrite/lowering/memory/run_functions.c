#include "lowering/memory/run_functions.h"

#include "lowering/core/addresses.h"
#include "lowering/core/roots.h"
#include "lowering/memory/bounds.h"
#include "lowering/memory/quad_loads.h"
#include "lowering/memory/runs.h"
#include "lowering/memory/window.h"

#include <GLSL.std.450.h>
#include <string.h>

/* A loop over more words than this is the shorter code. */
#define MAX_UNROLLED_WORDS 4u
/* For no more loads than this, one check saves less than its branch costs. */
#define MAX_SEPARATE_WORDS 2u
/* Masks need no branch, but each of them runs. */
#define MAX_MASKED_VECTORS 2u

/* A function that is being written. Its arrays are in the order of the addresses. */
struct writing {
    struct lowering *lowering;
    const struct run *run;
    struct value start; /* points to the lowest word, and is not checked */
    uint32_t mask;      /* a bit for each word, from the lowest on */
    uint32_t places[MAX_RUN_SPAN];
    uint32_t slots[MAX_RUN_SPAN]; /* where the run has each word among its parameters or results */
    uint32_t words[MAX_RUN_SPAN];
};

struct branch {
    uint32_t header, otherwise, merge;
};

static struct branch begin_if(struct builder *builder, uint32_t condition, bool has_else)
{
    uint32_t then = module_new_id(builder->module), merge = module_new_id(builder->module);
    struct branch branch = {builder->block, has_else ? module_new_id(builder->module) : merge, merge};
    emit(builder, SpvOpSelectionMerge, WORDS(merge, SpvSelectionControlMaskNone));
    emit(builder, SpvOpBranchConditional, WORDS(condition, then, branch.otherwise));
    emit_label(builder, then);
    return branch;
}

/* Returns the block that it leaves. */
static uint32_t jump(struct builder *builder, uint32_t target, uint32_t next)
{
    uint32_t left = builder->block;
    emit(builder, SpvOpBranch, WORDS(target));
    emit_label(builder, next);
    return left;
}

static uint32_t emit_phi(struct builder *builder, uint32_t value, uint32_t block, uint32_t other, uint32_t other_block)
{
    return emit_value(builder, SpvOpPhi, builder->uint_type, WORDS(value, block, other, other_block));
}

/* Moves `count` words. Loaded ones replace `words`. */
static void move(const struct writing *writing, const struct value *value, uint32_t *words, uint32_t count)
{
    struct lowering *lowering = writing->lowering;
    struct builder *builder = lowering->builder;
    const uint32_t *type =
        module_type(lowering->module, count == 1 ? builder->uint_type : builder_uvec_type(builder, count));

    if (writing->run->is_store) {
        uint32_t object = count == 1 ? words[0] : emit_value(builder, SpvOpCompositeConstruct, type[1], words, count);
        window_store(lowering, value, type, object, writing->run->operands);
        return;
    }
    uint32_t loaded = window_load(lowering, value, type, writing->run->operands);
    for (uint32_t i = 0; i < count; i++)
        words[i] = count == 1 ? loaded : emit_uint_part(builder, loaded, i);
}

/* How many words from the i-th on make a vector. One ends at a gap, and where the next aligned one can start. */
static uint32_t vector_length(const struct writing *writing, uint32_t i)
{
    const struct run *run = writing->run;
    uint32_t count = 1;
    /* Such an offset can index only words. The driver may merge those again. */
    if (writing->lowering->target->quirks & REWRITE_QUIRK_PREFERS_INDICES &&
        offset_term_alignment(&writing->start.pointer.offset) < 16)
        return 1;
    for (; count < 4 && i + count < run->count; count++) {
        uint32_t place = writing->places[i + count];
        if (place != writing->places[i] + count ||
            (run->alignment >= 16 && (place + (uint32_t)(run->lowest - run->aligned_place)) % 4 == 0))
            break;
    }
    return count;
}

static struct value locate_word(const struct writing *writing, uint32_t i)
{
    struct value value = writing->start;
    value.pointer.offset.constant += 4 * writing->places[i];
    return value;
}

static void move_vectors(const struct writing *writing, uint32_t *words, uint32_t added_flags)
{
    for (uint32_t i = 0; i < writing->run->count; i += vector_length(writing, i)) {
        struct value piece = locate_word(writing, i);
        piece.flags |= added_flags;
        move(writing, &piece, words + i, vector_length(writing, i));
    }
}

/* Returns the word that was loaded, or zero. */
static uint32_t move_checked_word(const struct writing *writing, const struct offset *offset, uint32_t word)
{
    struct builder *builder = writing->lowering->builder;
    struct value value = writing->start;
    struct pointer *pointer = &value.pointer;

    /* The sum may wrap, which the offset's own constant never does. */
    pointer->offset = offset->term_count ? offset_collapse(builder, offset, 4) : *offset;
    window_state_alignment(pointer, 4);
    if (writing->run->is_store) {
        struct branch branch = begin_if(builder, bounds_test_range(builder, &pointer->offset, 4, pointer->size), false);
        move(writing, &value, &word, 1);
        jump(builder, branch.merge, branch.merge);
        return 0;
    }
    if (!offset->term_count) {
        value.flags |= VALUE_CHECKED;
        move(writing, &value, &word, 1);
        return word;
    }
    uint32_t fits = bounds_clamp(writing->lowering, pointer, 4);
    move(writing, &value, &word, 1);
    return emit_uint_select(builder, fits, word, builder_uint(builder, 0));
}

/* The words pass through a shift register, since an array that is indexed at run time would end up in memory. */
static void move_words_in_loop(const struct writing *writing, uint32_t *words, uint32_t count)
{
    struct builder *builder = writing->lowering->builder;
    struct module *module = builder->module;
    uint32_t mask = writing->mask & UINT32_MAX >> (31 - writing->places[count - 1]);
    bool has_gaps = writing->places[count - 1] != count - 1;
    uint32_t header = module_new_id(module), body = module_new_id(module), latch = module_new_id(module);
    uint32_t exit = module_new_id(module), next = module_new_id(module), incoming = module_new_id(module);
    uint32_t unset = emit_value(builder, SpvOpUndef, builder->uint_type, NULL, 0);
    uint32_t first_state = builder_uint(builder, has_gaps ? mask : 0);
    uint32_t last_state = builder_uint(builder, has_gaps ? 0 : count);
    uint32_t held[MAX_RUN_SPAN + 1];

    for (uint32_t i = 0; i < count; i++)
        held[i] = module_new_id(module);
    held[count] = writing->run->is_store ? unset : incoming;
    uint32_t before = jump(builder, header, header);
    uint32_t state = emit_phi(builder, first_state, before, next, latch);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t first = writing->run->is_store ? words[i] : unset;
        emit(builder, SpvOpPhi, WORDS(builder->uint_type, held[i], first, before, held[i + 1], latch));
        words[i] = held[i];
    }
    uint32_t goes_on = emit_test(builder, SpvOpINotEqual, state, last_state);
    emit(builder, SpvOpLoopMerge, WORDS(exit, latch, SpvLoopControlDontUnrollMask));
    emit(builder, SpvOpBranchConditional, WORDS(goes_on, body, exit));

    emit_label(builder, body);
    struct offset offset = writing->start.pointer.offset;
    uint32_t step = state;
    if (has_gaps)
        step = emit_value(builder, SpvOpExtInst, builder->uint_type,
                          WORDS(builder_glsl_set(builder), GLSLstd450FindILsb, state));
    offset_add_term(builder, &offset, step, 4);
    uint32_t loaded = move_checked_word(writing, &offset, held[0]);
    if (loaded)
        emit(builder, SpvOpCopyObject, WORDS(builder->uint_type, incoming, loaded));

    jump(builder, latch, latch);
    if (has_gaps)
        emit(builder, SpvOpBitwiseAnd,
             WORDS(builder->uint_type, next, state, emit_uint(builder, SpvOpISub, state, builder_uint(builder, 1))));
    else
        emit(builder, SpvOpIAdd, WORDS(builder->uint_type, next, state, builder_uint(builder, 1)));
    jump(builder, header, exit);
}

/* Those after the first `count` are known to be outside. */
static void move_each_word(const struct writing *writing, uint32_t *words, uint32_t count)
{
    if (count > MAX_UNROLLED_WORDS)
        move_words_in_loop(writing, words, count);
    for (uint32_t i = 0; i < count && count <= MAX_UNROLLED_WORDS; i++) {
        struct offset offset = locate_word(writing, i).pointer.offset;
        words[i] = move_checked_word(writing, &offset, words[i]);
    }
    if (count < writing->run->count)
        words[count] = builder_uint(writing->lowering->builder, 0);
}

/* Where no offset wraps, the first word that is outside ends it. */
static void store_leading_words(const struct writing *writing, uint32_t *words, uint32_t count)
{
    struct builder *builder = writing->lowering->builder;
    uint32_t room = bounds_build_room(builder, &writing->start.pointer.offset, writing->start.pointer.size);
    struct branch branches[MAX_RUN_SPAN];

    for (uint32_t i = 0; i < count; i++) {
        struct value word = locate_word(writing, i);
        uint32_t end = builder_uint(builder, 4 * writing->places[i] + 4);
        branches[i] = begin_if(builder, emit_test(builder, SpvOpULessThanEqual, end, room), false);
        move(writing, &word, words + i, 1);
    }
    while (count--)
        jump(builder, branches[count].merge, branches[count].merge);
}

static void move_with_one_check(const struct writing *writing, uint32_t *words)
{
    struct builder *builder = writing->lowering->builder;
    const struct run *run = writing->run;
    const struct pointer *start = &writing->start.pointer;
    uint32_t span = 4 * (uint32_t)(run->highest - run->lowest + 1);
    uint32_t separate[MAX_RUN_SPAN];

    memcpy(separate, words, sizeof(separate));
    struct branch branch = begin_if(builder, bounds_test_range(builder, &start->offset, span, start->size), true);
    move_vectors(writing, words, 0);
    uint32_t inside = jump(builder, branch.merge, branch.otherwise);
    /* The last word is outside here, unless the first ones have wrapped. */
    if (run->is_store && !run->may_wrap && run->count <= MAX_UNROLLED_WORDS)
        store_leading_words(writing, separate, run->count - 1);
    else
        move_each_word(writing, separate, run->count - !run->may_wrap);
    uint32_t outside = jump(builder, branch.merge, branch.merge);
    for (uint32_t i = 0; !run->is_store && i < run->count; i++)
        words[i] = emit_phi(builder, words[i], inside, separate[i], outside);
}

static bool suits_masks(const struct writing *writing)
{
    const struct run *run = writing->run;
    uint32_t vectors = 0;
    for (uint32_t i = 0; i < run->count; i += vector_length(writing, i))
        vectors++;
    return !run->is_store && !run->may_wrap && run->alignment >= 16 && vectors <= MAX_MASKED_VECTORS;
}

static void load_with_quad(const struct writing *writing, uint32_t *words)
{
    struct value start = writing->start;
    start.flags |= writing->run->value.flags & VALUE_CHECKED;
    if (!(start.flags & VALUE_CHECKED))
        start.pointer.size = 0;
    if (writing->run->count == 1)
        move(writing, &start, words, 1);
    else
        quad_loads_write(writing->lowering, &start, writing->places, writing->run->count, words);
}

static void write_body(struct writing *writing, uint32_t result_type)
{
    struct builder *builder = writing->lowering->builder;
    const struct run *run = writing->run;
    uint32_t results[MAX_RUN_SPAN];

    if (run->value.flags & VALUE_SHARED_BY_QUAD)
        load_with_quad(writing, writing->words);
    else if (run->count > 1 && suits_masks(writing))
        move_vectors(writing, writing->words, VALUE_CHECKED | VALUE_MASKED);
    else if (run->count <= (run->is_store ? 1 : MAX_SEPARATE_WORDS))
        move_each_word(writing, writing->words, run->count);
    else
        move_with_one_check(writing, writing->words);
    if (run->is_store) {
        emit(builder, SpvOpReturn, NULL, 0);
        return;
    }
    for (uint32_t i = 0; i < run->count; i++)
        results[writing->slots[i]] = writing->words[i];
    emit(builder, SpvOpReturnValue,
         WORDS(emit_value(builder, SpvOpCompositeConstruct, result_type, results, run->count)));
}

static uint32_t emit_parameter(struct builder *builder, uint32_t type)
{
    return emit_value(builder, SpvOpFunctionParameter, type, NULL, 0);
}

static void sort_words(struct writing *writing, const uint32_t *parameters)
{
    const struct run *run = writing->run;
    uint32_t count = 0;
    for (int32_t place = run->lowest; place <= run->highest; place++) {
        for (uint32_t slot = 0; slot < run->count; slot++) {
            if (run->places[slot] != place)
                continue;
            writing->places[count] = (uint32_t)(place - run->lowest);
            writing->mask |= 1u << writing->places[count];
            writing->slots[count] = slot;
            writing->words[count++] = parameters[slot];
        }
    }
}

/* What the offset of the lowest word counts, in bytes. */
static uint32_t start_unit(const struct lowering *lowering, const struct run *run)
{
    struct offset start = run->value.pointer.offset;
    start.constant += 4 * (uint32_t)run->lowest;
    bool indexes_vectors =
        lowering->target->quirks & REWRITE_QUIRK_PREFERS_INDICES && !(run->value.flags & VALUE_SHARED_BY_QUAD);
    return indexes_vectors && offset_alignment(&start) >= 16 ? 16 : 4;
}

static uint32_t write_function(struct lowering *lowering, const struct run *run, uint32_t result_type)
{
    struct builder *builder = lowering->builder;
    struct writing writing = {.lowering = lowering, .run = run};
    uint32_t function = module_new_id(lowering->module);
    uint32_t signature[5 + MAX_RUN_SPAN] = {SpvOpTypeFunction, result_type, address_type(lowering)};
    uint32_t length = 4 + (run->unknown != 0) + (run->is_store ? run->count : 0);
    uint32_t objects[MAX_RUN_SPAN] = {0};

    for (uint32_t i = 3; i < length; i++)
        signature[i] = builder->uint_type;
    uint32_t type = builder_type(builder, signature, length);
    emit(builder, SpvOpFunction, WORDS(result_type, function, SpvFunctionControlInlineMask, type));
    writing.start = value_at_address(lowering, emit_parameter(builder, signature[2]), 4,
                                     run->value.flags & RUN_FLAGS & ~(uint32_t)VALUE_CHECKED);
    struct pointer *start = &writing.start.pointer;
    start->size = emit_parameter(builder, builder->uint_type);
    if (run->unknown)
        offset_add_term(builder, &start->offset, emit_parameter(builder, builder->uint_type), 4);
    else
        start->offset.constant = run->addend;
    for (uint32_t i = 0; run->is_store && i < run->count; i++)
        objects[i] = emit_parameter(builder, builder->uint_type);
    builder_start_function(builder);
    emit_label(builder, module_new_id(lowering->module));

    start->offset.constant += 4 * (uint32_t)run->lowest;
    if (run->unknown)
        start->offset = offset_collapse(builder, &start->offset, start_unit(lowering, run));
    window_state_alignment(start, run->alignment);
    start->stated_at += 4 * (uint32_t)(run->aligned_place - run->lowest);
    sort_words(&writing, objects);
    write_body(&writing, result_type);
    emit(builder, SpvOpFunctionEnd, NULL, 0);
    return function;
}

static uint32_t result_type_of(struct builder *builder, const struct run *run)
{
    uint32_t words[1 + MAX_RUN_SPAN] = {SpvOpTypeStruct};
    if (run->is_store)
        return builder_type(builder, WORDS(SpvOpTypeVoid));
    for (uint32_t i = 1; i <= run->count; i++)
        words[i] = builder->uint_type;
    return builder_type(builder, words, 1 + run->count);
}

void run_functions_write(struct lowering *lowering)
{
    struct builder *builder = lowering->builder;
    enum {
        FIXED_KEY_LENGTH = 11
    };

    for (const struct run *run = lowering->runs; run; run = run->next) {
        if (!run->call)
            refuse(lowering->arena, "malformed module: a block has no end");
        uint32_t key[FIXED_KEY_LENGTH + MAX_RUN_SPAN] = {MEMO_RUN_FUNCTION,
                                                         run->is_store,
                                                         run->may_wrap,
                                                         run->unknown != 0,
                                                         run->unknown ? start_unit(lowering, run) : run->addend,
                                                         run->value.flags & RUN_FLAGS,
                                                         run->alignment,
                                                         (uint32_t)run->aligned_place,
                                                         run->operands.mask,
                                                         run->operands.available_scope,
                                                         run->operands.visible_scope};
        for (uint32_t i = 0; i < run->count; i++)
            key[FIXED_KEY_LENGTH + i] = (uint32_t)run->places[i];

        uint32_t result_type = result_type_of(builder, run);
        uint32_t function = builder_recall(builder, key, FIXED_KEY_LENGTH + run->count);
        if (!function)
            function = builder_remember(builder, write_function(lowering, run, result_type), key,
                                        FIXED_KEY_LENGTH + run->count);
        builder->code.words[run->call + 1] = result_type;
        builder->code.words[run->call + 3] = function;
    }
}
