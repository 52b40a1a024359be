/* The rewriter by itself: refusals, limits and promises. Needs no driver, and only standard C. */
#include "assembler.h"
#include "spirv_rewrite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int failures;

#define CHECK(condition) \
    ((condition) ? (void)0 : (void)(failures++, printf("line %d: %s is false\n", __LINE__, #condition)))

static struct rewrite_mapping mapping;
static struct rewrite_result result;

struct sample {
    struct assembler *a;
    uint32_t pointer_type, buffer, loaded;
};

/* Loads a word from the storage buffer at binding 3, and stores it back. */
static struct sample sample_create(void)
{
    struct assembler *a = assembler_create();
    struct sample sample = {a, assemble_type(a, SpvOpTypeUntypedPointerKHR, OPERANDS(SpvStorageClassStorageBuffer)), 0,
                            0};
    uint32_t block = assemble_block(a, assemble_type(a, SpvOpTypeVector, OPERANDS(a->uint_type, 4)), 4);

    assemble_extension(a, SpvCapabilityUntypedPointersKHR, "SPV_KHR_untyped_pointers");
    sample.buffer = assemble_untyped_variable(a, sample.pointer_type, SpvStorageClassStorageBuffer, block);
    assemble_binding(a, sample.buffer, 3);
    sample.loaded = assemble_value(a, CODE, SpvOpLoad, a->uint_type, OPERANDS(sample.buffer));
    assemble(a, CODE, SpvOpStore, OPERANDS(sample.buffer, sample.loaded));
    mapping = (struct rewrite_mapping){.binding_count = 8, .resource_mask = REWRITE_RESOURCE_ALL};
    return sample;
}

static struct rewrite_request request_for(struct assembler *a)
{
    assembler_finish(a);
    return (struct rewrite_request){.words = a->words,
                                    .word_count = a->word_count,
                                    .use_heaps = true,
                                    .mappings = &mapping,
                                    .mapping_count = 1,
                                    .target = rewrite_default_target()};
}

static enum rewrite_status rewrite(struct rewrite_request request)
{
    free(result.words);
    return rewrite_module(&request, &result);
}

static bool is_refused(struct rewrite_request request, const char *text)
{
    bool is_as_expected = rewrite(request) == REWRITE_REFUSED && !result.words && strstr(result.message, text);
    if (!is_as_expected)
        printf("expected a refusal with \"%s\", got \"%s\"\n", text, result.message);
    return is_as_expected;
}

static uint32_t count_opcode(uint32_t opcode)
{
    uint32_t count = 0;
    for (size_t i = 5; i < result.word_count; i += result.words[i] >> SpvWordCountShift)
        count += (result.words[i] & SpvOpCodeMask) == opcode;
    return count;
}

static void truncated_modules_are_refused(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    CHECK(rewrite(request) == REWRITE_OK);
    while (request.word_count--)
        CHECK(is_refused(request, request.word_count < 5 ? "not a SPIR-V module" : "malformed"));
}

static void size_and_id_limits_are_named(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    sample.a->words[3] = REWRITE_MAX_ID_BOUND + 1;
    CHECK(is_refused(request, "id bound"));
    sample.a->words[3] = REWRITE_MAX_ID_BOUND;
    CHECK(is_refused(request, "id bound limit"));
    sample.a->words[3] = REWRITE_MAX_ID_BOUND - 1000;
    CHECK(rewrite(request) == REWRITE_OK);
    sample.a->words[3] = 5;
    CHECK(is_refused(request, "outside the id bound"));

    uint32_t *huge = calloc(REWRITE_MAX_WORDS + 1, sizeof(*huge));
    memcpy(huge, sample.a->words, 5 * sizeof(*huge));
    request.words = huge;
    request.word_count = REWRITE_MAX_WORDS + 1;
    CHECK(is_refused(request, "size limit"));
    free(huge);
}

static void nesting_limit_is_named(struct sample sample)
{
    uint32_t type = sample.a->uint_type;
    for (uint32_t i = 0; i < REWRITE_MAX_TYPE_NESTING; i++)
        type = assemble_type(sample.a, SpvOpTypeStruct, OPERANDS(type));
    assemble_value(sample.a, CODE, SpvOpLoad, type, OPERANDS(sample.buffer));
    CHECK(rewrite(request_for(sample.a)) == REWRITE_OK);
    assemble_type(sample.a, SpvOpTypeStruct, OPERANDS(type));
    CHECK(is_refused(request_for(sample.a), "nesting limit"));
}

static void exponential_loads_hit_the_output_limit(struct sample sample)
{
    uint32_t type = sample.a->uint_type;
    for (uint32_t i = 0; i < 28; i++)
        type = assemble_type(sample.a, SpvOpTypeStruct, OPERANDS(type, type));
    assemble_value(sample.a, CODE, SpvOpLoad, type, OPERANDS(sample.buffer));
    CHECK(is_refused(request_for(sample.a), "output size limit"));
}

static void bad_mappings_name_the_binding(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    mapping.binding_count = 3;
    CHECK(is_refused(request, "set 0, binding 3") && is_refused(request, "no mapping"));
    mapping.binding_count = UINT32_MAX;
    mapping.resource_mask = REWRITE_RESOURCE_READ_ONLY_STORAGE_BUFFER;
    CHECK(is_refused(request, "read-write storage buffer"));
    mapping.resource_mask = REWRITE_RESOURCE_ALL;
    mapping.source = REWRITE_SOURCE_PUSH_DATA;
    CHECK(is_refused(request, "only a uniform buffer"));
    mapping.source = REWRITE_SOURCE_RECORD_INDEX;
    CHECK(is_refused(request, "only ray tracing stages"));
    mapping.source = REWRITE_SOURCE_PUSH_ADDRESS;
    mapping.resource.data_offset = 252;
    CHECK(is_refused(request, "past the 256 bytes"));
    mapping.resource.data_offset = 248;
    CHECK(rewrite(request) == REWRITE_OK);
}

static void entry_points_are_chosen_by_name_and_stage(struct sample sample)
{
    const uint32_t fragment_stage = 0x10, compute_stage = 0x20;
    struct rewrite_request request = request_for(sample.a);
    request.entry_point = "mai";
    CHECK(is_refused(request, "no entry point \"mai\""));
    request.entry_point = "main";
    request.stage = fragment_stage;
    CHECK(is_refused(request, "no entry point"));
    request.stage = compute_stage;
    CHECK(rewrite(request) == REWRITE_OK);
}

static void unsupported_extensions_are_named(struct sample sample)
{
    assemble_extension(sample.a, SpvCapabilityTensorsARM, "SPV_ARM_tensors");
    CHECK(is_refused(request_for(sample.a), "VK_ARM_tensors"));
    sample.a->sections[CAPABILITIES][sample.a->sizes[CAPABILITIES] - 1] = SpvCapabilityRayTracingNV;
    CHECK(is_refused(request_for(sample.a), "VK_NV_ray_tracing"));
}

static void unsupported_accesses_are_named(struct sample sample)
{
    uint32_t zero = assemble_uint(sample.a, 0);
    assemble_value(sample.a, CODE, SpvOpCooperativeMatrixLoadTensorNV, sample.a->uint_type,
                   OPERANDS(sample.buffer, zero, zero, 0, 0));
    CHECK(is_refused(request_for(sample.a), "OpCooperativeMatrixLoadTensorNV"));
}

static void pointers_to_matrices_can_be_compared(struct sample sample)
{
    struct assembler *a = sample.a;
    uint32_t column = assemble_type(a, SpvOpTypeVector, OPERANDS(assemble_type(a, SpvOpTypeFloat, OPERANDS(32)), 2));
    uint32_t holder =
        assemble_type(a, SpvOpTypeStruct, OPERANDS(assemble_type(a, SpvOpTypeMatrix, OPERANDS(column, 2))));
    assemble(a, ANNOTATIONS, SpvOpMemberDecorate, OPERANDS(holder, 0, SpvDecorationMatrixStride, 16));
    uint32_t zero = assemble_uint(a, 0);
    uint32_t matrix =
        assemble_value(a, CODE, SpvOpUntypedAccessChainKHR, sample.pointer_type, OPERANDS(holder, sample.buffer, zero));
    assemble_value(a, CODE, SpvOpPtrEqual, assemble_type(a, SpvOpTypeBool, NULL, 0), OPERANDS(matrix, sample.buffer));
    CHECK(rewrite(request_for(a)) == REWRITE_OK && count_opcode(SpvOpPtrEqual) == 0 && count_opcode(SpvOpIEqual) == 1);
}

static void new_opcodes_pass_unless_they_take_a_resource(struct sample sample)
{
    const uint32_t future = 60000;
    uint32_t value = assemble_value(sample.a, CODE, future, sample.a->uint_type, OPERANDS(sample.loaded));
    assemble(sample.a, CODE, SpvOpStore, OPERANDS(sample.buffer, value));
    CHECK(rewrite(request_for(sample.a)) == REWRITE_OK && count_opcode(future) == 1);
    assemble_value(sample.a, CODE, future, sample.a->uint_type, OPERANDS(sample.buffer));
    CHECK(is_refused(request_for(sample.a), "opcode 60000"));
}

static void checks_appear_only_when_asked_for(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    request.checks = REWRITE_CHECK_UNIFORM_BUFFERS;
    CHECK(rewrite(request) == REWRITE_OK && count_opcode(SpvOpULessThanEqual) == 0);
    request.checks = REWRITE_CHECK_STORAGE_BUFFERS;
    CHECK(rewrite(request) == REWRITE_OK && count_opcode(SpvOpULessThanEqual) == 2);
    request.target.direct_resources = true;
    CHECK(rewrite(request) == REWRITE_OK && count_opcode(SpvOpULessThanEqual) == 0);
}

static void only_used_mappings_are_reported(struct sample sample)
{
    struct rewrite_mapping mappings[] = {
        {.first_binding = 4, .binding_count = 1, .resource_mask = REWRITE_RESOURCE_ALL},
        {.first_binding = 3, .binding_count = 1, .resource_mask = REWRITE_RESOURCE_SAMPLER},
        {.binding_count = 4, .resource_mask = REWRITE_RESOURCE_READ_WRITE_STORAGE_BUFFER}};
    bool used[3] = {false};
    struct rewrite_request request = request_for(sample.a);
    request.mappings = mappings;
    request.mapping_count = 3;
    request.mappings_used = used;
    CHECK(rewrite(request) == REWRITE_OK && !used[0] && !used[1] && used[2]);
}

static void typed_modules_stay_unchanged_without_heaps(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    request.use_heaps = false;
    CHECK(rewrite_module_usage(request.words, request.word_count) == REWRITE_USES_UNTYPED_POINTERS);
    CHECK(rewrite(request) == REWRITE_OK && !rewrite_module_usage(result.words, result.word_count));
    request.words = rewrite_placeholder_module(&request.word_count);
    CHECK(rewrite(request) == REWRITE_UNCHANGED && !result.words);
}

struct allocations {
    int until_failure, live;
    int filler;
};

static void *allocate_counted(void *user_data, size_t size)
{
    struct allocations *allocations = user_data;
    void *memory = allocations->until_failure-- ? malloc(size) : NULL;
    allocations->live += memory != NULL;
    return memory ? memset(memory, allocations->filler, size) : NULL;
}

static void release_counted(void *user_data, void *memory)
{
    ((struct allocations *)user_data)->live--;
    free(memory);
}

static void each_allocation_may_fail(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    int attempt = 0;
    for (;; attempt++) {
        struct allocations allocations = {attempt, 0, 0};
        request.allocator = (struct rewrite_allocator){&allocations, allocate_counted, release_counted};
        enum rewrite_status status = rewrite(request);
        CHECK(allocations.live == (status == REWRITE_OK));
        if (status != REWRITE_OUT_OF_MEMORY)
            break;
    }
    CHECK(attempt >= 2 && result.words);
}

static void output_does_not_depend_on_memory_contents(struct sample sample)
{
    struct rewrite_request request = request_for(sample.a);
    struct allocations allocations = {-1, 0, 0xa5};
    struct rewrite_result first;

    request.allocator = (struct rewrite_allocator){&allocations, allocate_counted, release_counted};
    CHECK(rewrite_module(&request, &first) == REWRITE_OK);
    allocations.filler = 0;
    CHECK(rewrite(request) == REWRITE_OK && first.words && result.word_count == first.word_count &&
          !memcmp(result.words, first.words, first.word_count * sizeof(uint32_t)));
    free(first.words);
}

int main(void)
{
#define CASE(function)      \
    {                       \
#function, function \
    }
    static const struct {
        const char *name;
        void (*run)(struct sample sample);
    } cases[] = {
        CASE(truncated_modules_are_refused),
        CASE(size_and_id_limits_are_named),
        CASE(nesting_limit_is_named),
        CASE(exponential_loads_hit_the_output_limit),
        CASE(bad_mappings_name_the_binding),
        CASE(entry_points_are_chosen_by_name_and_stage),
        CASE(unsupported_extensions_are_named),
        CASE(unsupported_accesses_are_named),
        CASE(pointers_to_matrices_can_be_compared),
        CASE(new_opcodes_pass_unless_they_take_a_resource),
        CASE(checks_appear_only_when_asked_for),
        CASE(only_used_mappings_are_reported),
        CASE(typed_modules_stay_unchanged_without_heaps),
        CASE(each_allocation_may_fail),
        CASE(output_does_not_depend_on_memory_contents),
    };
    for (size_t i = 0; i < sizeof(cases) / sizeof(cases[0]); i++) {
        struct sample sample = sample_create();
        int before = failures;
        cases[i].run(sample);
        printf("%s %s\n", failures == before ? "pass" : "FAIL", cases[i].name);
        free(sample.a);
    }
    free(result.words);
    return failures != 0;
}
