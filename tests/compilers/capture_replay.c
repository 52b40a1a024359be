/* descriptorHeapCaptureReplay: a second device, which does its work in another order, writes the same bytes. */
#include "harness.h"

#include <string.h>

#define BUFFER_SIZE 65536
#define MAX_OPAQUE_SIZE 256
#define MAX_DESCRIPTOR_SIZE 128
#define RESOURCE_COUNT 2

enum description {
    AS_SAMPLER,
    AS_UNIFORM_BUFFER,
    AS_STORAGE_BUFFER,
    AS_UNIFORM_TEXELS,
    AS_STORAGE_TEXELS,
    AS_SAMPLED_IMAGE,
    AS_SWIZZLED_IMAGE,
    AS_STORAGE_IMAGE,
    DESCRIPTION_COUNT,
};

/* What a capture tool stores for one buffer and one image. The addresses are 0 until the capture has run. */
struct capture {
    uint64_t buffer_address, buffer_memory_address, image_memory_address;
    uint8_t image_data[MAX_OPAQUE_SIZE];
};

struct resources {
    VkDeviceAddress address;
    VkImageViewCreateInfo view;
};

typedef uint8_t descriptor_bytes[RESOURCE_COUNT][DESCRIPTION_COUNT][MAX_DESCRIPTOR_SIZE];

static VkDeviceMemory memory_capture_or_replay(struct gpu *gpu, VkMemoryRequirements requirements, uint64_t *address)
{
    VkMemoryOpaqueCaptureAddressAllocateInfo opaque = {VK_STRUCTURE_TYPE_MEMORY_OPAQUE_CAPTURE_ADDRESS_ALLOCATE_INFO,
                                                       NULL, *address};
    VkMemoryAllocateFlagsInfo flags = {
        VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, &opaque,
        VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT | VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, 0};
    VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, requirements.size,
                                 (uint32_t)__builtin_ctz(requirements.memoryTypeBits)};
    VkDeviceMemoryOpaqueCaptureAddressInfo query = {.sType =
                                                        VK_STRUCTURE_TYPE_DEVICE_MEMORY_OPAQUE_CAPTURE_ADDRESS_INFO};
    CHECK_VK(gpu->vk.AllocateMemory(gpu->device, &info, NULL, &query.memory));
    gpu_own(gpu, (PFN_vkVoidFunction)gpu->vk.FreeMemory, query.memory);
    *address = gpu->vk.GetDeviceMemoryOpaqueCaptureAddress(gpu->device, &query);
    return query.memory;
}

static VkDeviceAddress buffer_capture_or_replay(struct gpu *gpu, struct capture *capture)
{
    VkBufferOpaqueCaptureAddressCreateInfo opaque = {VK_STRUCTURE_TYPE_BUFFER_OPAQUE_CAPTURE_ADDRESS_CREATE_INFO, NULL,
                                                     capture->buffer_address};
    VkBufferCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
                               .pNext = &opaque,
                               .flags = VK_BUFFER_CREATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT,
                               .size = BUFFER_SIZE,
                               .usage = VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT |
                                        VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT |
                                        VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT};
    VkBufferDeviceAddressInfo query = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO};
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, &info, NULL, &query.buffer));
    VkMemoryRequirements requirements;
    gpu->vk.GetBufferMemoryRequirements(gpu->device, query.buffer, &requirements);
    VkDeviceMemory memory = memory_capture_or_replay(gpu, requirements, &capture->buffer_memory_address);
    GPU_OWN(gpu, Buffer, query.buffer);
    CHECK_VK(gpu->vk.BindBufferMemory(gpu->device, query.buffer, memory, 0));
    capture->buffer_address = gpu->vk.GetBufferOpaqueCaptureAddress(gpu->device, &query);
    return gpu->vk.GetBufferDeviceAddress(gpu->device, &query);
}

static VkImageViewCreateInfo image_capture_or_replay(struct gpu *gpu, struct capture *capture)
{
    size_t size = gpu->heap_properties.imageCaptureReplayOpaqueDataSize;
    CHECK(size <= MAX_OPAQUE_SIZE);
    bool is_replay = capture->image_memory_address != 0;
    VkOpaqueCaptureDataCreateInfoEXT opaque = {VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DATA_CREATE_INFO_EXT, NULL,
                                               &(VkHostAddressRangeConstEXT){capture->image_data, size}};
    VkImageCreateInfo info = image_info(VK_FORMAT_R8G8B8A8_UNORM, 64, 64);
    info.pNext = is_replay ? &opaque : NULL;
    info.flags = VK_IMAGE_CREATE_DESCRIPTOR_HEAP_CAPTURE_REPLAY_BIT_EXT;
    info.usage |= VK_IMAGE_USAGE_STORAGE_BIT;
    VkImage image;
    CHECK_VK(gpu->vk.CreateImage(gpu->device, &info, NULL, &image));
    VkMemoryRequirements requirements;
    gpu->vk.GetImageMemoryRequirements(gpu->device, image, &requirements);
    VkDeviceMemory memory = memory_capture_or_replay(gpu, requirements, &capture->image_memory_address);
    GPU_OWN(gpu, Image, image);
    CHECK_VK(gpu->vk.BindImageMemory(gpu->device, image, memory, 0));
    if (!is_replay)
        CHECK_VK(gpu->vk.GetImageOpaqueCaptureDataEXT(gpu->device, 1, &image,
                                                      &(VkHostAddressRangeEXT){capture->image_data, size}));
    return image_view_info(image, &info);
}

static void describe(struct gpu *gpu, const struct resources *resources, uint32_t index, enum description description,
                     uint8_t *where)
{
    VkImageViewCreateInfo view = resources->view;
    switch (description) {
    case AS_SAMPLER:
        write_sampler(gpu, where, sampler_info((VkSamplerAddressMode)index));
        break;
    case AS_UNIFORM_BUFFER:
    case AS_STORAGE_BUFFER:
        write_range(gpu, where, description == AS_UNIFORM_BUFFER ? UNIFORM_BUFFER : STORAGE_BUFFER,
                    resources->address + 256, 1024);
        break;
    case AS_UNIFORM_TEXELS:
    case AS_STORAGE_TEXELS:
        write_texels(gpu, where, description == AS_UNIFORM_TEXELS ? UNIFORM_TEXELS : STORAGE_TEXELS, VK_FORMAT_R32_UINT,
                     resources->address + 512, 1024);
        break;
    default:
        view.components.r = description == AS_SWIZZLED_IMAGE ? VK_COMPONENT_SWIZZLE_B : VK_COMPONENT_SWIZZLE_IDENTITY;
        write_image(gpu, where, description == AS_STORAGE_IMAGE ? STORAGE_IMAGE : SAMPLED_IMAGE, &view);
    }
}

static void device_run(struct capture captures[RESOURCE_COUNT], descriptor_bytes bytes, bool is_replay)
{
    struct gpu *gpu = gpu_open(.needs = "bufferDeviceAddressCaptureReplay descriptorHeapCaptureReplay?");
    CHECK(gpu_has(gpu, "descriptorHeapCaptureReplay"));
    struct resources resources[RESOURCE_COUNT];
    for (uint32_t step = 0; step < RESOURCE_COUNT; step++) {
        uint32_t i = is_replay ? RESOURCE_COUNT - 1 - step : step;
        resources[i].address = buffer_capture_or_replay(gpu, &captures[i]);
        resources[i].view = image_capture_or_replay(gpu, &captures[i]);
    }
    /* A replay may begin in the middle of the program, without what came and went before. */
    if (!is_replay) {
        write_sampler(gpu, sampler_slot(gpu, 0), sampler_info(VK_SAMPLER_ADDRESS_MODE_CLAMP_TO_BORDER));
        write_image(gpu, resource_slot(gpu, 0), SAMPLED_IMAGE, &image_solid(gpu, 0)->view);
        write_texels(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, buffer_create(gpu, 64)->address,
                     64);
    }
    uint32_t count = RESOURCE_COUNT * DESCRIPTION_COUNT;
    for (uint32_t step = 0; step < count; step++) {
        uint32_t place = is_replay ? count - 1 - step : step, i = place / DESCRIPTION_COUNT;
        describe(gpu, &resources[i], i, place % DESCRIPTION_COUNT, bytes[i][place % DESCRIPTION_COUNT]);
    }
    gpu_close(gpu);
}

TEST(capture_replay, bytes_repeat)
{
    static struct capture captures[RESOURCE_COUNT];
    static _Alignas(MAX_DESCRIPTOR_SIZE) descriptor_bytes captured, replayed;
    device_run(captures, captured, false);
    device_run(captures, replayed, true);
    for (int description = 0; description < DESCRIPTION_COUNT; description++) {
        test_context("description %d", description);
        CHECK(memcmp(captured[0][description], captured[1][description], MAX_DESCRIPTOR_SIZE) != 0);
        for (int i = 0; i < RESOURCE_COUNT; i++)
            CHECK(memcmp(captured[i][description], replayed[i][description], MAX_DESCRIPTOR_SIZE) == 0);
    }
}
