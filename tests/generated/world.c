#include "world.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define BUFFER_WORDS 128u
#define IMAGE_WORDS 8u
#define OBJECT_SPACING 1024u
#define TABLE_WORDS 256u
#define HEAP_SIZE (1u << 20)
#define HEAP_DATA_OFFSET (3u << 18)

const char *next_word(void)
{
    static char word[256];
    return scanf("%255s", word) == 1 ? word : NULL;
}

uint32_t next_number(void)
{
    const char *word = next_word();
    CHECK(word);
    return (uint32_t)strtoll(word, NULL, 10);
}

static bool word_is(const char *word, const char *expected)
{
    CHECK(word);
    return strcmp(word, expected) == 0;
}

/* No more aligned than the driver demands. */
static uint32_t object_offset(const struct world *world, uint32_t object)
{
    CHECK_BELOW(object, OBJECT_COUNT);
    return object * OBJECT_SPACING + world->alignment;
}

/* Covers the gaps between the objects too, so that a stray store shows. */
static uint32_t first_contents(uint32_t object, uint32_t word)
{
    return ((object << 8 | word) + 1) * 2654435761u;
}

static uint32_t *object_words(const struct world *world, uint32_t object)
{
    return world->objects->words + object_offset(world, object) / sizeof(uint32_t);
}

void world_create(struct world *world, struct gpu *gpu)
{
    const VkPhysicalDeviceLimits *limits = &gpu->properties.limits;
    VkDeviceSize demands = limits->minUniformBufferOffsetAlignment | limits->minStorageBufferOffsetAlignment |
                           limits->minTexelBufferOffsetAlignment;
    *world = (struct world){.gpu = gpu,
                            .objects = buffer_create(gpu, (OBJECT_COUNT + 1) * OBJECT_SPACING),
                            .table = buffer_create(gpu, TABLE_WORDS * sizeof(uint32_t)),
                            .target = image_create(gpu, 4, 1, NULL),
                            .alignment = 16};
    while (2 * world->alignment <= demands)
        world->alignment *= 2;
    gpu->resources = heap_create(gpu, HEAP_RESOURCES, HEAP_SIZE);
    VkImageCreateInfo info = image_info(VK_FORMAT_R32_UINT, IMAGE_WORDS, 1);
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    for (uint32_t object = FIRST_IMAGE; object < OBJECT_COUNT; object++)
        world->images[object] = image_create_from(gpu, &info);
    for (uint32_t mode = 0; mode < COUNT_OF(world->samplers); mode++) {
        world->samplers[mode] = sampler_info((VkSamplerAddressMode)mode);
        world->samplers[mode].borderColor = VK_BORDER_COLOR_INT_TRANSPARENT_BLACK;
    }
    world_reset(world);
}

void world_reset(struct world *world)
{
    world->setup = (struct setup){0};
    for (uint32_t object = 0; object < OBJECT_COUNT; object++) {
        for (uint32_t word = 0; word < OBJECT_SPACING / sizeof(uint32_t); word++)
            object_words(world, object)[word] = first_contents(object, word);
    }
}

void world_print_changes(const struct world *world)
{
    for (uint32_t object = 0; object < OBJECT_COUNT; object++) {
        const uint32_t *words = object_words(world, object);
        for (uint32_t word = 0; word < OBJECT_SPACING / sizeof(uint32_t); word++) {
            if (words[word] != first_contents(object, word))
                printf("changed %u %u %u\n", object, word, words[word]);
        }
    }
}

void world_copy_images(struct world *world, bool into_images)
{
    struct gpu *gpu = world->gpu;
    cmd_barrier(gpu, gpu->cmd);
    for (uint32_t object = FIRST_IMAGE; object < OBJECT_COUNT; object++) {
        if (!world->setup.uses_image[object])
            continue;
        VkImage image = world->images[object]->handle;
        VkBufferImageCopy region = {.bufferOffset = object_offset(world, object),
                                    .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                    .imageExtent = {IMAGE_WORDS, 1, 1}};
        if (into_images)
            gpu->vk.CmdCopyBufferToImage(gpu->cmd, world->objects->handle, image, VK_IMAGE_LAYOUT_GENERAL, 1, &region);
        else
            gpu->vk.CmdCopyImageToBuffer(gpu->cmd, image, VK_IMAGE_LAYOUT_GENERAL, world->objects->handle, 1, &region);
    }
    cmd_barrier(gpu, gpu->cmd);
}

static void resource_write(struct world *world)
{
    struct gpu *gpu = world->gpu;
    uint32_t slot = next_number();
    VkDescriptorType type = (VkDescriptorType)next_number();
    uint32_t object = next_number(), size = next_number();
    bool is_buffer = type == UNIFORM_BUFFER || type == STORAGE_BUFFER;
    uint8_t *where = gpu->resources->bytes + slot * (is_buffer ? gpu->buffer_size : gpu->image_size);
    VkDeviceAddress address = world->objects->address + object_offset(world, object);
    if (!size) {
        write_null(gpu, where, type);
    } else if (is_buffer) {
        write_range(gpu, where, type, address, size);
    } else if (object < FIRST_IMAGE) {
        write_texels(gpu, where, type, VK_FORMAT_R32_UINT, address, size);
    } else {
        write_image(gpu, where, type, &world->images[object]->view);
        world->setup.uses_image[object] = true;
    }
}

static const VkSamplerCreateInfo *sampler_find(const struct world *world, uint32_t mode)
{
    return mode < COUNT_OF(world->samplers) ? &world->samplers[mode] : NULL;
}

struct terms {
    uint32_t heap_offset, data_offset, address_offset, index_stride, array_stride;
};

static struct terms terms_read(uint32_t unit)
{
    struct terms terms;
    terms.heap_offset = next_number() * unit;
    terms.data_offset = next_number();
    terms.address_offset = next_number();
    terms.index_stride = next_number() * unit;
    terms.array_stride = next_number() * unit;
    return terms;
}

static VkDescriptorMappingSourceDataEXT source_data(VkDescriptorMappingSourceEXT source, struct terms r, struct terms s,
                                                    bool packed, const VkSamplerCreateInfo *embedded)
{
    typedef VkDescriptorMappingSourceDataEXT Data;
    switch (source) {
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT:
        return (Data){.constantOffset = {r.heap_offset, r.array_stride, embedded, s.heap_offset, s.array_stride}};
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_PUSH_INDEX_EXT:
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_SHADER_RECORD_INDEX_EXT: /* the two are laid out alike */
        return (Data){.pushIndex = {r.heap_offset, r.data_offset, r.index_stride, r.array_stride, embedded, packed,
                                    s.heap_offset, s.data_offset, s.index_stride, s.array_stride}};
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_EXT:
        return (Data){.indirectIndex = {r.heap_offset, r.data_offset, r.address_offset, r.index_stride, r.array_stride,
                                        embedded, packed, s.heap_offset, s.data_offset, s.address_offset,
                                        s.index_stride, s.array_stride}};
    case VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_INDIRECT_INDEX_ARRAY_EXT:
        return (Data){.indirectIndexArray = {r.heap_offset, r.data_offset, r.address_offset, r.index_stride, embedded,
                                             packed, s.heap_offset, s.data_offset, s.address_offset, s.index_stride}};
    case VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT:
        return (Data){.heapData = {r.heap_offset, r.data_offset}};
    case VK_DESCRIPTOR_MAPPING_SOURCE_INDIRECT_ADDRESS_EXT:
        return (Data){.indirectAddress = {r.data_offset, r.address_offset}};
    default:
        return (Data){.pushDataOffset = r.data_offset};
    }
}

static void mapping_add(struct world *world)
{
    struct gpu *gpu = world->gpu;
    uint32_t first = next_number(), count = next_number();
    VkDescriptorMappingSourceEXT source = (VkDescriptorMappingSourceEXT)next_number();
    const char *name = next_word();
    uint32_t unit = word_is(name, "buffer")  ? gpu->buffer_size
                    : word_is(name, "image") ? gpu->image_size
                                             : gpu->sampler_size;
    bool is_packed = next_number(), is_heap_data = source == VK_DESCRIPTOR_MAPPING_SOURCE_RESOURCE_HEAP_DATA_EXT;
    const VkSamplerCreateInfo *embedded = sampler_find(world, next_number());
    struct terms resource = terms_read(is_heap_data ? 1 : unit), sampler = terms_read(gpu->sampler_size);
    if (is_heap_data)
        resource.heap_offset += HEAP_DATA_OFFSET - OBJECT_SPACING + world->alignment;

    CHECK_BELOW(world->setup.mapping_count, MAX_MAPPINGS);
    VkDescriptorSetAndBindingMappingEXT *mapping = &world->setup.mappings[world->setup.mapping_count++];
    *mapping = MAP_RANGE(0, first, count, VK_SPIRV_RESOURCE_TYPE_ALL_EXT, PUSH_DATA, .pushDataOffset = 0);
    mapping->source = source;
    mapping->sourceData = source_data(source, resource, sampler, is_packed, embedded);
}

static uint32_t *area_find(struct world *world)
{
    const char *name = next_word();
    bool is_table = word_is(name, "table");
    uint32_t *area = is_table ? world->table->words : word_is(name, "push") ? world->setup.push : world->setup.record;
    uint32_t index = next_number();
    CHECK_BELOW(index, is_table ? TABLE_WORDS : AREA_WORDS);
    return area + index;
}

void world_set_up(struct world *world, const char *command)
{
    struct gpu *gpu = world->gpu;
    if (word_is(command, "resource")) {
        resource_write(world);
    } else if (word_is(command, "sampler")) {
        uint32_t slot = next_number();
        const VkSamplerCreateInfo *sampler = sampler_find(world, next_number());
        CHECK(sampler);
        write_sampler(gpu, sampler_slot(gpu, slot), *sampler);
    } else if (word_is(command, "map")) {
        mapping_add(world);
    } else if (word_is(command, "word")) {
        uint32_t *where = area_find(world);
        *where = next_number();
    } else if (word_is(command, "object_address") || word_is(command, "table_address")) {
        bool is_table = word_is(command, "table_address");
        uint32_t *where = area_find(world), number = next_number();
        VkDeviceAddress address =
            is_table ? world->table->address + number : world->objects->address + object_offset(world, number);
        memcpy(where, &address, sizeof(address));
    } else if (word_is(command, "heap_data")) {
        uint32_t object = next_number();
        memcpy(gpu->resources->bytes + HEAP_DATA_OFFSET + object_offset(world, object), object_words(world, object),
               BUFFER_WORDS * sizeof(uint32_t));
    } else if (word_is(command, "needs")) {
        const char *feature = next_word();
        if (feature && !gpu_has(gpu, feature)) {
            printf("the driver lacks %s\n", feature);
            world->setup.lacks_feature = true;
        }
    } else if (word_is(command, "tag")) {
        CHECK_BELOW(world->setup.tag_count, MAX_TAGS);
        world->setup.tags[world->setup.tag_count++] = next_number();
    } else {
        FAIL("unknown command %s", command);
    }
}
