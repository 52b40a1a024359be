/* A libFuzzer target. Inputs are SPIR-V modules whose generator word seeds the rest of the request, so any .spv file
 * is a seed. */
#include "point_size.h"

#include <stdlib.h>
#include <string.h>

#define MAPPING_COUNT 12u
#define GENERATOR_WORD 2u
/* Well above what the rewriter's limits allow for an input of the fuzzer's size. */
#define RUNAWAY_BYTES ((size_t)512 << 20)

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void *allocate_within_limit(void *user_data, size_t size)
{
    size_t *total = user_data;
    *total += size;
    if (*total > RUNAWAY_BYTES)
        abort();
    return malloc(size);
}

static void release(void *user_data, void *memory)
{
    (void)user_data;
    free(memory);
}

static uint32_t pick(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)(*state >> 33) % bound;
}

static struct rewrite_lookup pick_lookup(uint64_t *state)
{
    static const uint32_t amounts[] = {0, 1, 4, 8, 16, 64, 64, 128, 248, 252, 0xfffffff0u};
    uint32_t count = pick(state, 4) ? 9 : 11;
    struct rewrite_lookup lookup = {.heap_offset = amounts[pick(state, count)]};
    lookup.data_offset = amounts[2 + pick(state, count - 2)];
    lookup.address_offset = amounts[2 + pick(state, count - 2)];
    lookup.index_stride = amounts[pick(state, count)];
    lookup.array_stride = amounts[pick(state, count)];
    return lookup;
}

static struct rewrite_mapping pick_mapping(uint64_t *state, uint32_t index)
{
    struct rewrite_mapping mapping = {
        .first_binding = index, .binding_count = 1, .resource_mask = REWRITE_RESOURCE_ALL};
    if (index + 2 >= MAPPING_COUNT)
        mapping.binding_count = UINT32_MAX;
    if (index + 1 == MAPPING_COUNT) {
        mapping.set = 1;
        mapping.first_binding = 0;
    }
    mapping.source = (enum rewrite_source)pick(state, pick(state, 4) ? 4 : REWRITE_SOURCE_COUNT + 1);
    mapping.resource = pick_lookup(state);
    mapping.sampler = pick_lookup(state);
    mapping.packed_index = pick(state, 2);
    mapping.embedded = (enum rewrite_embedded)(pick(state, 3) ? 0 : pick(state, 3));
    mapping.embedded_index = pick(state, 3);
    return mapping;
}

static struct rewrite_target pick_target(uint64_t *state)
{
    struct rewrite_target target = rewrite_default_target();
    target.features &= pick(state, 2) ? UINT32_MAX : pick(state, 1u << 16);
    target.direct_resources = pick(state, 2);
    target.direct_samplers = pick(state, 2);
    target.uniform_as_storage = pick(state, 2);
    target.runs_idle_blocks = pick(state, 2);
    target.image_size <<= pick(state, 3);
    target.push_constant_size = (const uint32_t[]){256, 128, 120}[pick(state, 3)];
    target.input_attachments = (enum rewrite_input_attachments)pick(state, 5);
    target.ycbcr_slots = pick(state, 4);
    target.quirks = pick(state, 1u << 16);
    target.uniform_check_alignment = 1u << pick(state, 8);
    target.uniform_alignment = 4u << pick(state, 6);
    target.storage_alignment = 4u << pick(state, 4);
    return target;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    size_t word_count = size / 4;
    size_t allocated = 0;
    uint32_t *words = malloc(word_count * 4 + 1);
    memcpy(words, data, word_count * 4);

    uint64_t state = word_count > GENERATOR_WORD ? words[GENERATOR_WORD] : 0;
    struct rewrite_mapping mappings[MAPPING_COUNT];
    struct rewrite_specialization specialization = {pick(&state, 3), 0};
    struct rewrite_request request = {
        .words = words,
        .word_count = word_count,
        .mappings = mappings,
        .mapping_count = MAPPING_COUNT,
        .specializations = &specialization,
        .specialization_count = 1,
        .allocator = {&allocated, allocate_within_limit, release},
    };
    specialization.value = pick(&state, 70);
    request.use_heaps = pick(&state, 4) != 0;
    request.checks = pick(&state, 16);
    request.lenient_checks = pick(&state, 4);
    request.target = pick_target(&state);
    for (uint32_t i = 0; i < MAPPING_COUNT; i++)
        mappings[i] = pick_mapping(&state, i);

    struct rewrite_result result;
    enum rewrite_status status = rewrite_module(&request, &result);
    if (status == REWRITE_OK && rewrite_module_usage(result.words, result.word_count))
        abort();
    if (status == REWRITE_REFUSED && !result.message[0])
        abort();
    free(result.words);

    if (point_size_examine(words, word_count)) {
        point_size_add_default(&request, &result);
        free(result.words);
    }
    free(words);
    return 0;
}
