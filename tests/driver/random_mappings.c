/* Random mappings, checked on the device against the specification's formulas. HEAPSHIM_TEST_SEED picks other ones. */
#include "fixtures.h"

#include <stdlib.h>

#define DESCRIPTORS 96u /* of each kind, side by side in a region of the heap */
#define LEVELS 5u       /* sampler N is clamped to level N % LEVELS */
#define BINDING 5u
#define TABLE_WORDS 64u
#define HEAP_DATA_OFFSET 49152u

enum region {
    UNIFORM_REGION,
    STORAGE_REGION,
    TEXEL_REGION,
    IMAGE_REGION
};

struct world {
    struct gpu *gpu;
    uint64_t random;
    uint32_t *result;
    struct buffer *table, *data;
    /* Each mapping of a round takes its own words of push data and of the table. */
    union {
        uint32_t words[64];
        VkDeviceAddress addresses[32];
    } push;
    bool push_taken[32];
    uint32_t table_used;
};

/* One side of a formula, in descriptors rather than bytes, with the index that is planted for it. */
struct terms {
    uint32_t offset, index_stride, array_stride, index;
    uint32_t push_offset, address_offset;
};

static uint32_t pick(struct world *world, uint32_t bound)
{
    return test_random(&world->random, bound);
}

static uint32_t region_offset(const struct world *world, enum region region)
{
    return (1 + region * DESCRIPTORS) * world->gpu->slot_size;
}

static void write_numbered_image(struct gpu *gpu, void *where, uint32_t number)
{
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 1 << (LEVELS - 1), 1);
    info.mipLevels = LEVELS;
    struct image *image = image_create_from(gpu, &info);
    for (uint32_t level = 0; level < LEVELS; level++) {
        VkBufferImageCopy corner = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, level, 0, 1},
                                    .imageExtent = {1, 1, 1}};
        image_upload(gpu, image, &corner, &(uint32_t){number << 8 | level}, 4);
    }
    write_image(gpu, where, SAMPLED_IMAGE, &image->view);
}

static VkSamplerCreateInfo numbered_sampler(uint32_t number)
{
    VkSamplerCreateInfo info = sampler_info(CLAMP);
    info.minLod = info.maxLod = (float)(number % LEVELS);
    return info;
}

/* Buffer descriptor N starts at word 64 N of `data`, which holds its own index, as do the words of heap data. */
static struct world world_create(struct gpu *gpu)
{
    struct world world = {.gpu = gpu,
                          .result = result_create(gpu),
                          .table = buffer_create(gpu, 4 * TABLE_WORDS * 16),
                          .data = buffer_counting(gpu, 0, 64 * DESCRIPTORS)};
    for (uint32_t i = 0; i < DESCRIPTORS; i++) {
        uint8_t *place = gpu->resources->bytes + i * gpu->slot_size;
        VkDeviceAddress address = world.data->address + 256 * i;
        write_range(gpu, place + region_offset(&world, UNIFORM_REGION), UNIFORM_BUFFER, address, 16);
        write_range(gpu, place + region_offset(&world, STORAGE_REGION), STORAGE_BUFFER, address, 16);
        write_texels(gpu, place + region_offset(&world, TEXEL_REGION), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, address, 16);
        write_numbered_image(gpu, place + region_offset(&world, IMAGE_REGION), i);
        write_sampler(gpu, sampler_slot(gpu, i), numbered_sampler(i));
    }
    for (uint32_t word = (HEAP_DATA_OFFSET + 256) / 4; word < DEFAULT_HEAP_SIZE / 4; word++)
        gpu->resources->buffer->words[word] = word;
    return world;
}

/* Returns the offset of eight unused bytes of push data. */
static uint32_t push_take(struct world *world)
{
    uint32_t pair = pick(world, 32);
    while (world->push_taken[pair])
        pair = (pair + 1) % 32;
    world->push_taken[pair] = true;
    return pair * 8;
}

/* Pushes the address of an unused part of the table, and returns that part. */
static uint32_t *table_take(struct world *world, uint32_t push_offset)
{
    uint32_t first = world->table_used;
    world->table_used += TABLE_WORDS;
    world->push.addresses[push_offset / 8] = world->table->address + first * 4;
    return world->table->words + first;
}

static struct terms terms_pick(struct world *world, VkDescriptorMappingSourceEXT source)
{
    struct terms terms = {pick(world, 20), pick(world, 4),   pick(world, 5),
                          pick(world, 12), push_take(world), 4 * pick(world, 40)};
    if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT)
        terms.push_offset += 4 * pick(world, 2);
    return terms;
}

static void index_plant(struct world *world, VkDescriptorMappingSourceEXT source, const struct terms *terms,
                        uint32_t shader_index, uint32_t value)
{
    if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT)
        world->push.words[terms->push_offset / 4] = value;
    else if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT)
        table_take(world, terms->push_offset)[terms->address_offset / 4] = value;
    else if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT)
        table_take(world, terms->push_offset)[terms->address_offset / 4 + shader_index] = value;
}

/* The formulas of "Shader Bindings". */
static uint32_t terms_evaluate(VkDescriptorMappingSourceEXT source, const struct terms *terms, uint32_t shader_index)
{
    if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT)
        return terms->offset + shader_index * terms->array_stride;
    if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT)
        return terms->offset + terms->index * terms->index_stride;
    return terms->offset + terms->index * terms->index_stride + shader_index * terms->array_stride;
}

static struct terms terms_in_bytes(struct terms terms, uint32_t base, uint32_t size)
{
    terms.offset = base + terms.offset * size;
    terms.index_stride *= size;
    terms.array_stride *= size;
    return terms;
}

static VkDescriptorMappingSourceDataEXT source_data(VkDescriptorMappingSourceEXT source, struct terms r, struct terms s,
                                                    bool packed)
{
    VkDescriptorMappingSourceDataEXT data = {.indirectIndex = {0}};
    if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT)
        data.constantOffset =
            (VkDescriptorMappingSourceConstantOffsetEXT){r.offset, r.array_stride, NULL, s.offset, s.array_stride};
    else if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT)
        data.pushIndex = (VkDescriptorMappingSourcePushIndexEXT){
            r.offset, r.push_offset, r.index_stride, r.array_stride, NULL,
            packed,   s.offset,      s.push_offset,  s.index_stride, s.array_stride};
    else if (source == VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT)
        data.indirectIndex = (VkDescriptorMappingSourceIndirectIndexEXT){
            r.offset, r.push_offset, r.address_offset, r.index_stride,   r.array_stride, NULL,
            packed,   s.offset,      s.push_offset,    s.address_offset, s.index_stride, s.array_stride};
    else
        data.indirectIndexArray = (VkDescriptorMappingSourceIndirectIndexArrayEXT){
            r.offset, r.push_offset, r.address_offset, r.index_stride,   NULL,
            packed,   s.offset,      s.push_offset,    s.address_offset, s.index_stride};
    return data;
}

struct choice {
    uint32_t descriptor, sampler;
};

/* Maps the array of `set` to descriptors of `size` bytes from `base` on, and says where `element` must end up. */
static struct choice map_descriptors(struct world *world, VkDescriptorSetAndBindingMappingEXT *mapping, uint32_t set,
                                     uint32_t base, uint32_t size, uint32_t element, bool combined)
{
    uint32_t first_binding = pick(world, BINDING + 1), shader_index = BINDING - first_binding + element;
    VkDescriptorMappingSourceEXT source = (VkDescriptorMappingSourceEXT)pick(world, 4);
    bool packed = combined && pick(world, 2);
    struct terms resource = terms_pick(world, source),
                 sampler = combined ? terms_pick(world, source) : (struct terms){0};
    index_plant(world, source, &resource, shader_index, resource.index | (packed ? sampler.index << 20 : 0));
    if (combined && !packed)
        index_plant(world, source, &sampler, shader_index, sampler.index);

    *mapping = MAP_RANGE(set, first_binding, BINDING - first_binding + 1 + pick(world, 100),
                         VK_SPIRV_RESOURCE_TYPE_ALL_EXT, HEAP_WITH_CONSTANT_OFFSET, .constantOffset = {0});
    mapping->source = source;
    mapping->sourceData = source_data(source, terms_in_bytes(resource, base, size),
                                      terms_in_bytes(sampler, 0, world->gpu->sampler_size), packed);
    return (struct choice){terms_evaluate(source, &resource, shader_index),
                           terms_evaluate(source, &sampler, shader_index)};
}

/* Maps the uniform buffer of set 7 with a source that has no descriptor, and returns its second word. */
static uint32_t map_data(struct world *world, VkDescriptorSetAndBindingMappingEXT *mapping)
{
    uint32_t push_offset = push_take(world), block = pick(world, 16), other_block = 1 + pick(world, 16);
    uint32_t expected = 64 * block + 1;
    VkDeviceAddress address = world->data->address + 256 * block;
    switch (pick(world, 4)) {
    case 0:
        *mapping = MAP(BINDING, RESOURCE_HEAP_DATA,
                       .heapData = {.heapOffset = HEAP_DATA_OFFSET + 256 * other_block, .pushOffset = push_offset + 4});
        world->push.words[push_offset / 4 + 1] = 256 * block;
        expected += HEAP_DATA_OFFSET / 4 + 64 * other_block;
        break;
    case 1:
        *mapping = MAP(BINDING, PUSH_DATA, .pushDataOffset = push_offset);
        world->push.words[push_offset / 4 + 1] = expected;
        break;
    case 2:
        *mapping = MAP(BINDING, PUSH_ADDRESS, .pushAddressOffset = push_offset);
        world->push.addresses[push_offset / 8] = address;
        break;
    default:
        *mapping = MAP(BINDING, INDIRECT_ADDRESS,
                       .indirectAddress = {.pushOffset = push_offset, .addressOffset = 8 * other_block});
        ((VkDeviceAddress *)table_take(world, push_offset))[other_block] = address;
    }
    mapping->descriptorSet = 7;
    return expected;
}

static void round_run(struct world world, uint32_t seed)
{
    struct gpu *gpu = world.gpu;
    test_context("HEAPSHIM_TEST_SEED=%u", seed);
    world.random = seed * 0x9e3779b97f4a7c15u;
    for (uint32_t i = 0; i < world.table->size / 4; i++)
        world.table->words[i] = pick(&world, 12);

    VkDescriptorSetAndBindingMappingEXT mappings[8] = {MAP_RESULT};
    static const enum region regions[] = {UNIFORM_REGION, STORAGE_REGION, TEXEL_REGION, IMAGE_REGION, IMAGE_REGION};
    uint32_t element = pick(&world, 3);
    struct choice choices[5];
    for (uint32_t i = 0; i < 5; i++)
        choices[i] = map_descriptors(&world, &mappings[1 + i], 1 + i, region_offset(&world, regions[i]), gpu->slot_size,
                                     element, i == 3);
    uint32_t sampler = map_descriptors(&world, &mappings[6], 6, 0, gpu->sampler_size, element, false).descriptor;
    uint32_t data = map_data(&world, &mappings[7]);

    struct cleanup *mark = gpu_mark(gpu);
    world.result[0] = element;
    gpu_run(gpu, compute_create(gpu, SHADER("random_mapping.comp", .mappings = mappings, .mapping_count = 8)),
            &world.push, 256);
    EXPECT_WORDS(world.result, 64 * choices[0].descriptor, 64 * choices[1].descriptor, 64 * choices[2].descriptor,
                 choices[3].descriptor << 8 | choices[3].sampler % LEVELS,
                 choices[4].descriptor << 8 | sampler % LEVELS, data);
    gpu_release(gpu, mark);
}

TEST(random_mappings, follow_the_formulas)
{
    struct gpu *gpu =
        gpu_open(.needs = "shaderUniformBufferArrayDynamicIndexing shaderStorageBufferArrayDynamicIndexing "
                          "shaderSampledImageArrayDynamicIndexing shaderUniformTexelBufferArrayDynamicIndexing");
    struct world world = world_create(gpu);
    const char *variable = getenv("HEAPSHIM_TEST_SEED");
    uint32_t first_seed = variable ? (uint32_t)strtoul(variable, NULL, 10) : 1;
    for (uint32_t i = 0; i < test_scale(24, 1000); i++)
        round_run(world, first_seed + i);
    gpu_close(gpu);
}
