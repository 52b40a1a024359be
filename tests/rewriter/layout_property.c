/* For random layouts and access chains, the device must touch the bytes that the host computes.
 *
 * Each access loads a part of a random structure from the source, and stores it at the same place in a region of the
 * target. It also stores one scalar of that part at a known place, which catches a mistake that the load and the store
 * would share. */
#include "harness.h"
#include "random_types.h"

#include <stdlib.h>
#include <string.h>

#define ACCESSES 10u
#define REGION_SIZE 2048u
#define PUSH_SIZE 128u
#define TARGET_SIZE ((size_t)(ACCESSES + 1) * REGION_SIZE)
#define MAX_DEPTH 8u

enum source {
    FROM_STORAGE,
    FROM_UNIFORM,
    FROM_PUSH_CONSTANTS,
    FROM_ADDRESS,
    FROM_HEAP_DESCRIPTOR,
    FROM_HEAP_DATA
};

struct trial {
    struct type_maker maker;
    uint64_t random;
    uint32_t size_limit;
    uint32_t source, source_pointer_type, target, target_pointer_type, bytes_type;
    uint32_t run_time_zero;
    bool is_physical;
    const uint8_t *source_bytes;
    uint8_t expected[TARGET_SIZE];
};

static void declare_requirements(struct assembler *a, enum source source)
{
    static const uint32_t capabilities[] = {SpvCapabilityInt8,
                                            SpvCapabilityInt16,
                                            SpvCapabilityInt64,
                                            SpvCapabilityUniformAndStorageBuffer8BitAccess,
                                            SpvCapabilityUniformAndStorageBuffer16BitAccess,
                                            SpvCapabilityStoragePushConstant8,
                                            SpvCapabilityStoragePushConstant16,
                                            SpvCapabilityPhysicalStorageBufferAddresses};
    for (uint32_t i = 0; i < COUNT_OF(capabilities); i++)
        assemble(a, CAPABILITIES, SpvOpCapability, &capabilities[i], 1);
    assemble_extension(a, SpvCapabilityUntypedPointersKHR, "SPV_KHR_untyped_pointers");
    if (source >= FROM_HEAP_DESCRIPTOR)
        assemble_extension(a, SpvCapabilityDescriptorHeapEXT, "SPV_EXT_descriptor_heap");
    a->addressing = SpvAddressingModelPhysicalStorageBuffer64;
}

static uint32_t untyped_pointer_type(struct trial *trial, SpvStorageClass storage_class)
{
    if (storage_class == SpvStorageClassStorageBuffer && trial->target_pointer_type)
        return trial->target_pointer_type;
    return assemble_type(trial->maker.assembler, SpvOpTypeUntypedPointerKHR, OPERANDS(storage_class));
}

static uint32_t at_byte(struct trial *trial, uint32_t pointer_type, uint32_t base, uint32_t offset)
{
    struct assembler *a = trial->maker.assembler;
    uint32_t index = assemble_uint(a, offset);
    return assemble_value(a, CODE, SpvOpUntypedAccessChainKHR, pointer_type, OPERANDS(trial->bytes_type, base, index));
}

/* The target is binding 0 and the source binding 1. Heap data starts at REGION_SIZE. */
static void declare_memory(struct trial *trial, enum source source, VkDeviceAddress address)
{
    static const SpvStorageClass classes[] = {SpvStorageClassStorageBuffer, SpvStorageClassUniform,
                                              SpvStorageClassPushConstant,  SpvStorageClassPhysicalStorageBuffer,
                                              SpvStorageClassStorageBuffer, SpvStorageClassUniformConstant};
    struct assembler *a = trial->maker.assembler;
    uint32_t uvec4 = vector_type(&trial->maker, KIND_UINT, 4), byte = scalar_type(&trial->maker, KIND_UBYTE);
    uint32_t length = assemble_uint(a, TARGET_SIZE);

    trial->bytes_type = assemble_type(a, SpvOpTypeArray, OPERANDS(byte, length));
    assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(trial->bytes_type, SpvDecorationArrayStride, 1));
    trial->target_pointer_type = untyped_pointer_type(trial, SpvStorageClassStorageBuffer);
    trial->target = assemble_untyped_variable(a, trial->target_pointer_type, SpvStorageClassStorageBuffer,
                                              assemble_block(a, uvec4, TARGET_SIZE / 16));
    assemble_binding(a, trial->target, 0);
    /* The last word of the target is never written. */
    uint32_t last_word = at_byte(trial, trial->target_pointer_type, trial->target, TARGET_SIZE - 4);
    trial->run_time_zero = assemble_value(a, CODE, SpvOpLoad, a->uint_type, OPERANDS(last_word));

    uint32_t type = trial->source_pointer_type = untyped_pointer_type(trial, classes[source]);
    if (source == FROM_ADDRESS) {
        uint32_t ulong = scalar_type(&trial->maker, KIND_ULONG);
        uint32_t constant =
            assemble_value(a, GLOBALS, SpvOpConstant, ulong, OPERANDS((uint32_t)address, (uint32_t)(address >> 32)));
        trial->source = assemble_value(a, CODE, SpvOpConvertUToPtr, type, OPERANDS(constant));
    } else if (source == FROM_HEAP_DATA) {
        uint32_t heap = assemble_untyped_variable(a, type, classes[source], 0);
        assemble(a, ANNOTATIONS, SpvOpDecorate, OPERANDS(heap, SpvDecorationBuiltIn, SpvBuiltInResourceHeapEXT));
        trial->source = at_byte(trial, type, heap, REGION_SIZE);
    } else {
        trial->source =
            assemble_untyped_variable(a, type, classes[source], assemble_block(a, uvec4, trial->size_limit / 16));
        if (source != FROM_PUSH_CONSTANTS)
            assemble_binding(a, trial->source, 1);
    }
}

static void expect_copy(struct trial *trial, const struct shape *shape, uint32_t offset, uint32_t region)
{
    if (!shape->part_count)
        memcpy(trial->expected + region + offset, trial->source_bytes + offset, shape->size);
    for (uint32_t i = 0; i < shape->part_count; i++)
        expect_copy(trial, shape->parts[i], offset + shape->offsets[i], region);
}

struct cursor {
    const struct shape *shape;
    uint32_t offset;
    uint32_t source, target;
};

/* Adds one access chain to each pointer, and returns whether another may follow. None may within a matrix member,
 * since only the structure knows its layout. */
static bool add_chain(struct trial *trial, struct cursor *cursor)
{
    struct assembler *a = trial->maker.assembler;
    uint32_t operands[2 + MAX_DEPTH] = {cursor->shape->id}, count = 2;
    bool in_matrix = false;

    do {
        uint32_t part = test_random(&trial->random, cursor->shape->part_count);
        uint32_t index = assemble_uint(a, part);
        if (cursor->shape->opcode != SpvOpTypeStruct && test_random(&trial->random, 2))
            index = assemble_value(a, CODE, SpvOpIAdd, a->uint_type, OPERANDS(index, trial->run_time_zero));
        operands[count++] = index;
        cursor->offset += cursor->shape->offsets[part];
        cursor->shape = cursor->shape->parts[part];
        in_matrix |= cursor->shape->matrix_stride != 0;
    } while (cursor->shape->part_count && test_random(&trial->random, 2));

    operands[1] = cursor->source;
    cursor->source = assemble_value(a, CODE, SpvOpUntypedAccessChainKHR, trial->source_pointer_type, operands, count);
    operands[1] = cursor->target;
    cursor->target = assemble_value(a, CODE, SpvOpUntypedAccessChainKHR, trial->target_pointer_type, operands, count);
    return cursor->shape->part_count && !in_matrix;
}

static void add_access(struct trial *trial, uint32_t number)
{
    struct assembler *a = trial->maker.assembler;
    uint32_t region = number * REGION_SIZE, scalar_place = ACCESSES * REGION_SIZE + number * 8;
    struct cursor cursor = {.source = trial->source,
                            .target = at_byte(trial, trial->target_pointer_type, trial->target, region)};

    do
        cursor.shape = random_struct(&trial->maker, trial->size_limit == PUSH_SIZE ? 1 : 2);
    while (cursor.shape->size > trial->size_limit);
    while (test_random(&trial->random, 6) && add_chain(trial, &cursor))
        continue;

    const uint32_t load[] = {cursor.source, SpvMemoryAccessAlignedMask, cursor.shape->alignment};
    uint32_t object = assemble_value(a, CODE, SpvOpLoad, cursor.shape->id, load, trial->is_physical ? 3 : 1);
    assemble(a, CODE, SpvOpStore, OPERANDS(cursor.target, object));
    expect_copy(trial, cursor.shape, cursor.offset, region);

    while (cursor.shape->part_count) {
        uint32_t part = test_random(&trial->random, cursor.shape->part_count);
        cursor.offset += cursor.shape->offsets[part];
        cursor.shape = cursor.shape->parts[part];
        object = assemble_value(a, CODE, SpvOpCompositeExtract, cursor.shape->id, OPERANDS(object, part));
    }
    uint32_t place = at_byte(trial, trial->target_pointer_type, trial->target, scalar_place);
    assemble(a, CODE, SpvOpStore, OPERANDS(place, object));
    memcpy(trial->expected + scalar_place, trial->source_bytes + cursor.offset, cursor.shape->size);
}

static void run_trial(struct gpu *gpu, enum source source, uint32_t seed, bool has_matrices)
{
    struct trial *trial = gpu_allocate(gpu, sizeof(*trial));
    struct assembler *a = assembler_create();
    struct buffer *target = buffer_create(gpu, TARGET_SIZE), *data = buffer_create(gpu, REGION_SIZE);

    trial->random = seed;
    trial->maker.makes_matrices = has_matrices;
    trial->maker.assembler = a;
    trial->maker.random = &trial->random;
    trial->size_limit = source == FROM_PUSH_CONSTANTS ? PUSH_SIZE : REGION_SIZE;
    trial->is_physical = source == FROM_ADDRESS;
    trial->source_bytes = data->bytes;
    /* No byte is 0, and no float is a NaN. */
    for (uint32_t i = 0; i < REGION_SIZE; i++)
        data->bytes[i] = (uint8_t)(1 + test_random(&trial->random, 126));
    declare_requirements(a, source);
    declare_memory(trial, source, data->address);
    for (uint32_t i = 0; i < ACCESSES; i++)
        add_access(trial, i);
    assembler_finish(a);

    struct shader shader = {
        .words = a->words, .word_count = a->word_count, .map_slots = source >= FROM_HEAP_DESCRIPTOR};
    if (shader.map_slots) {
        write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, target);
        write_buffer(gpu, resource_slot(gpu, 1), STORAGE_BUFFER, data);
        memcpy(gpu->resources->bytes + REGION_SIZE, data->bytes, REGION_SIZE);
        gpu_run(gpu, compute_create(gpu, &shader), NULL, 0);
    } else {
        const struct set_binding bindings[] = {
            {STORAGE_BUFFER, .buffer = target},
            {source == FROM_UNIFORM ? UNIFORM_BUFFER : STORAGE_BUFFER, .buffer = data}};
        gpu_run_with_set(gpu, &shader, bindings, 2, data->bytes, PUSH_SIZE);
    }
    free(a);
    for (uint32_t i = 0; i < TARGET_SIZE; i++) {
        if (!test_is_compile_only() && target->bytes[i] != trial->expected[i])
            FAIL("byte %u of region %u is %u, not %u", i % REGION_SIZE, i / REGION_SIZE, target->bytes[i],
                 trial->expected[i]);
    }
}

static void run_trials(enum source source, bool has_matrices)
{
    if (source == FROM_HEAP_DATA)
        test_skip_natively("lavapipe 26.2.6 misreads plain data in its own heaps");
    if (has_matrices)
        test_skip_natively("lavapipe 26.2.6 misplaces matrices that it accesses through its own untyped pointers");

    struct gpu *gpu =
        gpu_open(.no_heaps = source < FROM_HEAP_DESCRIPTOR,
                 .needs = "shaderInt8 shaderInt16 shaderInt64 scalarBlockLayout storageBuffer8BitAccess "
                          "storageBuffer16BitAccess uniformAndStorageBuffer8BitAccess storagePushConstant8 "
                          "uniformAndStorageBuffer16BitAccess storagePushConstant16");
    for (uint32_t i = 0; i < test_scale(2, 100); i++) {
        struct cleanup *mark = gpu_mark(gpu);
        uint32_t seed = 1000 * (uint32_t)source + 500 * has_matrices + i + 1;
        test_context("seed %u", seed);
        run_trial(gpu, source, seed, has_matrices);
        gpu_release(gpu, mark);
    }
    gpu_close(gpu);
}

#define TEST_SOURCE(name, source)       \
    TEST(layouts, name)                 \
    {                                   \
        run_trials(source, false);      \
    }                                   \
    TEST(layouts, name##_with_matrices) \
    {                                   \
        run_trials(source, true);       \
    }

TEST_SOURCE(storage_buffer, FROM_STORAGE)
TEST_SOURCE(uniform_buffer, FROM_UNIFORM)
TEST_SOURCE(push_constants, FROM_PUSH_CONSTANTS)
TEST_SOURCE(physical_buffer, FROM_ADDRESS)
TEST_SOURCE(heap_descriptor, FROM_HEAP_DESCRIPTOR)
TEST_SOURCE(heap_data, FROM_HEAP_DATA)
