/* Heaps and texel buffers are named by address, so no particular buffer object may be relied on. */
#include "fixtures.h"

#define HEAP_USAGE VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT
#define TEXEL_USAGE VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT
#define SIZE 4096u

/* The caller destroys both. Takes new memory if there is none. */
static struct buffer loose_buffer_create(struct gpu *gpu, VkDeviceMemory memory, VkBufferUsageFlags usage)
{
    struct buffer buffer = {.memory = memory, .size = SIZE};
    VkBufferCreateInfo info = {
        VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = SIZE + gpu->heap_properties.minResourceHeapReservedRange,
        .usage = usage | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_TRANSFER_DST_BIT};
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &buffer.handle));
    VkMemoryRequirements requirements;
    gpu->vk.GetBufferMemoryRequirements(gpu->device, buffer.handle, &requirements);
    if (!memory)
        buffer.memory = memory_allocate(gpu, requirements, 0);
    CHECK_VK(gpu->vk.BindBufferMemory(gpu->device, buffer.handle, buffer.memory, 0));
    buffer.address = gpu->vk.GetBufferDeviceAddress(
        gpu->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer.handle});
    return buffer;
}

static void cmd_fill(struct gpu *gpu, const struct buffer *buffer, const void *data, size_t size)
{
    gpu->vk.CmdUpdateBuffer(gpu->cmd, buffer->handle, 0, size, data);
    cmd_barrier(gpu, gpu->cmd);
}

TEST(addresses, a_heap_outlives_an_older_alias)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    write_value(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, 77);
    struct buffer older = loose_buffer_create(gpu, VK_NULL_HANDLE, HEAP_USAGE);
    struct buffer newer = loose_buffer_create(gpu, older.memory, HEAP_USAGE);
    GPU_OWN(gpu, Buffer, newer.handle);
    VkDeviceSize reserved = gpu->heap_properties.minResourceHeapReservedRange;

    gpu_begin(gpu);
    cmd_fill(gpu, &newer, gpu->resources->bytes, 2 * gpu->slot_size);
    gpu->vk.CmdBindResourceHeapEXT(
        gpu->cmd, &(VkBindHeapInfoEXT){
                      VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT, NULL, {newer.address, SIZE + reserved}, SIZE, reserved});
    cmd_push_words(gpu, gpu->cmd, 0, 0);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SHADER("copy_word.comp", .map_slots = true)));
    gpu->vk.DestroyBuffer(gpu->device, older.handle, NULL);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 77);
    gpu_close(gpu);
}

static void verify_texels(struct gpu *gpu, const uint32_t *result, const struct buffer *buffer, uint32_t value)
{
    gpu_begin(gpu);
    cmd_fill(gpu, buffer, &value, sizeof(value));
    cmd_push_words(gpu, gpu->cmd, 0, 0);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SHADER("uniform_texels.comp", .map_slots = true)));
    gpu_finish(gpu);
    EXPECT_WORDS(result, 4, value);
}

TEST(addresses, texels_outlive_an_older_alias)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct buffer older = loose_buffer_create(gpu, VK_NULL_HANDLE, TEXEL_USAGE);
    struct buffer newer = loose_buffer_create(gpu, older.memory, TEXEL_USAGE);
    GPU_OWN(gpu, Buffer, newer.handle);
    write_texels(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, newer.address, 16);
    gpu->vk.DestroyBuffer(gpu->device, older.handle, NULL);
    verify_texels(gpu, result, &newer, 88);
    gpu_close(gpu);
}

TEST(addresses, a_buffer_that_outlives_its_memory_gives_its_address_up)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct buffer buffers[8];
    bool was_reused = false;
    for (uint32_t i = 0; i < COUNT_OF(buffers); i++) {
        struct cleanup *mark = gpu_mark(gpu);
        buffers[i] = loose_buffer_create(gpu, VK_NULL_HANDLE, TEXEL_USAGE);
        for (uint32_t earlier = 0; earlier < i; earlier++)
            was_reused |= buffers[earlier].address == buffers[i].address;
        write_texels(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, buffers[i].address, 16);
        verify_texels(gpu, result, &buffers[i], 100 + i);
        gpu_release(gpu, mark);
    }
    for (uint32_t i = 0; i < COUNT_OF(buffers); i++)
        gpu->vk.DestroyBuffer(gpu->device, buffers[i].handle, NULL);
    gpu_close(gpu);
    if (!was_reused)
        test_skip("the driver gave no address twice");
}

/* Nothing behind these descriptors exists yet when the commands are recorded. */
TEST(addresses, descriptors_written_after_recording)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    cmd_push_words(gpu, gpu_begin(gpu), 0, 0);
    cmd_dispatch(gpu, gpu->cmd,
                 compute_create(gpu, SHADER("uniform_texels.comp", MAPPINGS(MAP_RESULT, map_to_slot(gpu, 1, 2)))));
    cmd_barrier(gpu, gpu->cmd);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SHADER("combined.comp", .map_slots = true)));
    write_picture(gpu, resource_slot(gpu, 1), 500);
    write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(CLAMP));
    write_texels(gpu, resource_slot(gpu, 2), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, buffer_counting(gpu, 70, 4)->address,
                 16);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 501, 70);
    gpu_close(gpu);
}
