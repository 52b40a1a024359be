/* Each source of a mapping, but for those of shader records, which are in ray_tracing.c. */
#include <string.h>

#include "list.h"

/* Slots 4 to 7 hold textures that start with 1040, 1050, 1060 and 1070. Sampler 4 repeats, and sampler 5 clamps. */
static void write_textures(struct scene *scene)
{
    for (uint32_t i = 4; i < 8; i++) {
        const struct image texture = texture_create(scene, 10 * i, VK_IMAGE_USAGE_SAMPLED_BIT);
        write_image(scene, slot(scene, i), VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, &texture);
    }
    write_sampler(scene, slot(scene, 4), VK_SAMPLER_ADDRESS_MODE_REPEAT);
    write_sampler(scene, slot(scene, 5), VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
}

static void store_address(const struct scene *scene, uint32_t *place, uint32_t ramp_word)
{
    const VkDeviceAddress address = ramp_get_range(scene, ramp_word, 0).address;
    memcpy(place, &address, sizeof(address));
}

static void constant_offset(struct scene *scene)
{
    write_textures(scene);
    scene->mappings[1].sourceData.constantOffset.heapOffset = slot(scene, 4);
    scene_run(scene, &texture_array_shader);
    EXPECT_RESULTS(scene, 1040, 1050, 1060, 1070);
}

static void embedded_sampler(struct scene *scene)
{
    const VkSamplerCreateInfo clamp = sampler_describe(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_EDGE);
    write_textures(scene);
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT)->constantOffset =
        (VkDescriptorMappingSourceConstantOffsetEXT){.heapOffset = slot(scene, 6), .pEmbeddedSampler = &clamp};
    scene_run(scene, &combined_sampler_shader);
    EXPECT_RESULTS(scene, 1061);
}

static void push_index(struct scene *scene)
{
    write_textures(scene);
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT)->pushIndex =
        (VkDescriptorMappingSourcePushIndexEXT){
            .heapOffset = slot(scene, 4),
            .pushOffset = 8,
            .heapIndexStride = scene->slot_size,
            .useCombinedImageSamplerIndex = VK_TRUE,
            .samplerHeapIndexStride = scene->slot_size,
        };
    scene->push[2] = 5 << 20 | 2;
    scene_run(scene, &combined_sampler_shader);
    EXPECT_RESULTS(scene, 1061);
}

static void indirect_index(struct scene *scene)
{
    write_textures(scene);
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT)->indirectIndex =
        (VkDescriptorMappingSourceIndirectIndexEXT){
            .pushOffset = 8,
            .addressOffset = 4,
            .heapIndexStride = scene->slot_size,
            .samplerPushOffset = 8,
            .samplerAddressOffset = 8,
            .samplerHeapIndexStride = scene->slot_size,
        };
    store_address(scene, &scene->push[2], 256);
    scene->ramp.words[257] = 7;
    scene->ramp.words[258] = 5;
    scene_run(scene, &combined_sampler_shader);
    EXPECT_RESULTS(scene, 1071);
}

static void indirect_index_array(struct scene *scene)
{
    static const uint32_t indices[] = {6, 4, 7, 5};
    write_textures(scene);
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT)->indirectIndexArray =
        (VkDescriptorMappingSourceIndirectIndexArrayEXT){
            .pushOffset = 8, .addressOffset = 4, .heapIndexStride = scene->slot_size};
    store_address(scene, &scene->push[2], 256);
    memcpy(&scene->ramp.words[257], indices, sizeof(indices));
    scene_run(scene, &texture_array_shader);
    EXPECT_RESULTS(scene, 1060, 1040, 1070, 1050);
}

static void heap_data(struct scene *scene)
{
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT)->heapData =
        (VkDescriptorMappingSourceHeapDataEXT){.heapOffset = 1024, .pushOffset = 8};
    scene->push[2] = 256;
    memcpy(scene->resources.buffer.words + (1024 + 256) / sizeof(uint32_t), scene->ramp.words, 32);
    scene_run(scene, &uniform_buffer_shader);
    EXPECT_RESULTS(scene, 1000, 1005, 1007);
}

static void push_data(struct scene *scene)
{
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_DATA_EXT)->pushDataOffset = 0;
    memcpy(scene->push, scene->ramp.words, sizeof(scene->push));
    scene_run(scene, &uniform_buffer_shader);
    EXPECT_RESULTS(scene, 1000, 1005, 1007);
}

static void all_push_data(struct scene *scene)
{
    memcpy(scene->push, scene->ramp.words, sizeof(scene->push));
    scene_run(scene, &push_data_shader);
    EXPECT_RESULTS(scene, 1001, 1031, 1032, 1063);
}

static void push_address(struct scene *scene)
{
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_PUSH_ADDRESS_EXT)->pushAddressOffset = 8;
    store_address(scene, &scene->push[2], 128);
    scene_run(scene, &uniform_buffer_shader);
    EXPECT_RESULTS(scene, 1128, 1133, 1135);
}

static void indirect_address(struct scene *scene)
{
    map(scene, 1, VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT)->indirectAddress =
        (VkDescriptorMappingSourceIndirectAddressEXT){.pushOffset = 8, .addressOffset = 16};
    store_address(scene, &scene->push[2], 256);
    store_address(scene, &scene->ramp.words[260], 192);
    scene_run(scene, &uniform_buffer_shader);
    EXPECT_RESULTS(scene, 1192, 1197, 1199);
}

const struct check mapping_checks[] = {
    {"mapping: constant offset", constant_offset, ABILITY_BASICS},
    {"mapping: embedded sampler", embedded_sampler, ABILITY_BASICS},
    {"mapping: push index", push_index, ABILITY_BASICS},
    {"mapping: indirect index", indirect_index, ABILITY_BASICS},
    {"mapping: indirect index array", indirect_index_array, ABILITY_BASICS},
    {"mapping: heap data", heap_data, ABILITY_BASICS},
    {"mapping: push data", push_data, ABILITY_BASICS},
    {"mapping: push address", push_address, ABILITY_BASICS},
    {"mapping: indirect address", indirect_address, ABILITY_BASICS},
    {"256 bytes of push data", all_push_data, ABILITY_BASICS},
    {NULL, NULL, ABILITY_BASICS},
};
