/* Texel buffer descriptors, which table mode makes from a few wide views and an offset. */
#include "fixtures.h"

struct texel_test {
    struct gpu *gpu;
    uint32_t *result;
    VkPipeline pipeline;
};

static struct texel_test texel_test_create(struct gpu *gpu)
{
    return (struct texel_test){gpu, result_create(gpu),
                               compute_create(gpu, SHADER("uniform_texels.comp", .map_slots = true))};
}

/* Returns the size that the shader saw, then the texel's four components. */
static const uint32_t *texel_fetch(const struct texel_test *test, VkFormat format, VkDeviceAddress address,
                                   VkDeviceSize size, uint32_t texel)
{
    write_texels(test->gpu, resource_slot(test->gpu, 1), UNIFORM_TEXELS, format, address, size);
    gpu_run(test->gpu, test->pipeline, &texel, sizeof(texel));
    return test->result;
}

TEST(texel_buffers, formats_and_offsets)
{
    struct texel_test test = texel_test_create(gpu_open(0));
    VkDeviceAddress data = buffer_counting(test.gpu, 1000, 1024)->address;
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data, 4096, 1023), 1024, 2023, 0, 0, 1);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data + 256, 20, 4), 5, 1068, 0, 0, 1);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32G32B32A32_UINT, data + 256, 48, 2), 3, 1072, 1073, 1074, 1075);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R16G16_UINT, data + 512, 8, 1), 2, 1129, 0, 0, 1);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R8_UINT, data + 768, 7, 4), 7, 1193 & 0xff, 0, 0, 1);
    gpu_close(test.gpu);
}

/* The offsets are 0, 4 and 8 bytes past a whole number of texels. */
TEST(texel_buffers, texels_of_12_bytes)
{
    struct texel_test test = texel_test_create(gpu_open(0));
    VkFormatProperties format;
    test.gpu->vk.GetPhysicalDeviceFormatProperties(test.gpu->physical_device, VK_FORMAT_R32G32B32_UINT, &format);
    if (!(format.bufferFeatures & VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT))
        test_skip("the driver has no texel buffers of 12-byte texels");
    VkDeviceAddress data = buffer_counting(test.gpu, 0, 1024)->address;
    for (uint32_t first = 0; first < 6 * 64; first += 64)
        EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32G32B32_UINT, data + first * 4, 60, 4), 5, first + 12, first + 13,
                     first + 14, 1);
    gpu_close(test.gpu);
}

TEST(texel_buffers, storage)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct buffer *data = buffer_counting(gpu, 1000, 256);
    write_texels(gpu, resource_slot(gpu, 1), STORAGE_TEXELS, VK_FORMAT_R32_UINT, data->address + 256, 40);
    run_shader(gpu, "storage_texels.comp", 3);
    EXPECT_WORDS(result, 10, 1067, 1069);
    EXPECT_WORDS(data->words + 66, 1066, 1067, 77, 1569, 1070);
    gpu_close(gpu);
}

/* No single view can cover this buffer, and ranges lie across every boundary that a window might have. */
TEST(texel_buffers, buffer_beyond_max_texel_buffer_elements)
{
    struct texel_test test = texel_test_create(probe_open("maxTexelBufferElements=65536", NULL));
    VkDeviceAddress data = buffer_counting(test.gpu, 0, 300000)->address;
    for (uint32_t first = 0; first + 65536 <= 300000; first += 16320) {
        for (uint32_t count = 16; count <= 65536; count *= 64) {
            test_context("%u texels from %u", count, first);
            EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data + first * 4, count * 4, count - 1), count,
                         first + count - 1);
        }
    }
    gpu_close(test.gpu);
}

static VkBuffer alias_create(struct gpu *gpu, VkDeviceMemory memory, VkDeviceSize offset, VkDeviceSize size,
                             VkBufferUsageFlags usage)
{
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = size,
                               .usage = usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkBuffer buffer;
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &buffer));
    VkBindBufferMemoryInfo bind = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, NULL, buffer, memory, offset};
    CHECK_VK(gpu->vk.BindBufferMemory2(gpu->device, 1, &bind));
    VkBufferDeviceAddressInfo address = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer};
    CHECK(gpu->vk.GetBufferDeviceAddress(gpu->device, &address));
    return buffer;
}

/* A descriptor names an address, so it lives as long as any buffer that covers its range. */
TEST(texel_buffers, buffers_that_alias)
{
    struct texel_test test = texel_test_create(gpu_open(0));
    struct gpu *gpu = test.gpu;
    struct buffer *data = buffer_counting(gpu, 0, 4096);
    VkBuffer aliases[] = {
        alias_create(gpu, data->memory, 0, data->size, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT),
        alias_create(gpu, data->memory, 4096, 1024, VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT),
        alias_create(gpu, data->memory, 4096, 4096, VK_BUFFER_USAGE_INDEX_BUFFER_BIT),
    };
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data->address + 4352, 2048, 500), 512, 1588);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data->address + 4352, 64, 1), 16, 1089);
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        gpu->vk.DestroyBuffer(gpu->device, aliases[i], NULL);
    /* These would take over whatever the destroyed buffers gave back. */
    write_value(gpu, resource_slot(gpu, 2), UNIFORM_TEXELS, 1);
    write_value(gpu, resource_slot(gpu, 3), UNIFORM_TEXELS, 2);
    gpu_run(gpu, test.pipeline, &(uint32_t){2}, 4);
    EXPECT_WORDS(test.result, 16, 1090);
    gpu_close(gpu);
}

TEST(texel_buffers, buffers_replaced_by_others)
{
    struct texel_test test = texel_test_create(gpu_open(0));
    for (uint32_t i = 1; i <= 16; i++) {
        struct cleanup *mark = gpu_mark(test.gpu);
        struct buffer *data = buffer_counting(test.gpu, 1000 * i, 8 * i);
        EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data->address, data->size, 8 * i - 1), 8 * i, 1008 * i - 1);
        gpu_release(test.gpu, mark);
    }
    gpu_close(test.gpu);
}

/* Where the driver allows it, an offset need only be a multiple of one texel, or of one component of three. */
TEST(texel_buffers, offsets_of_single_texels)
{
    struct texel_test test = texel_test_create(gpu_open(0));
    VkPhysicalDeviceVulkan13Properties limits = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_PROPERTIES};
    gpu_query_properties(test.gpu, &limits);
    if (!limits.uniformTexelBufferOffsetSingleTexelAlignment)
        test_skip("the driver lacks uniformTexelBufferOffsetSingleTexelAlignment");
    VkDeviceAddress data = buffer_counting(test.gpu, 0x1100, 64)->address;
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R8_UINT, data + 5, 9, 3), 9, 2);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32_UINT, data + 4, 12, 2), 3, 0x1103);
    EXPECT_WORDS(texel_fetch(&test, VK_FORMAT_R32G32_UINT, data + 24, 16, 1), 2, 0x1108, 0x1109);
    gpu_close(test.gpu);
}
