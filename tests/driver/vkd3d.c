/* What vkd3d-proton needs before it takes its heap path. The layer knows it by its engine name. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdlib.h>

TEST(vkd3d, samplers_can_be_copied_16_bytes_at_a_time)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(.engine = "vkd3d");
    CHECK(gpu->sampler_size >= 16 && gpu->heap_properties.samplerDescriptorAlignment == gpu->sampler_size);
    CHECK(gpu->heap_properties.maxSamplerHeapSize >= 4096 * gpu->sampler_size);
    scene_verify(gpu);
    gpu_close(gpu);
}

static VkDeviceSize round_up(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

TEST(vkd3d, a_million_slots_hold_a_texel_and_a_storage_buffer_each)
{
    test_require_layer();
    setenv("VK_DESCRIPTOR_HEAP_MODE", "auto", 1);
    /* As the driver is, and with as little room for a direct heap as Turnip has. */
    const char *words[] = {"", "maxResourceDescriptorBufferRange=67108864"};
    for (uint32_t i = 0; i < COUNT_OF(words); i++) {
        struct gpu_options options = probe_options(words[i], NULL);
        options.engine = "vkd3d";
        struct gpu *gpu = gpu_open_with(&options);
        VkDeviceSize texels = gpu->vk.GetPhysicalDeviceDescriptorSizeEXT(gpu->physical_device, STORAGE_TEXELS);
        VkDeviceSize slot = round_up(round_up(texels, gpu->buffer_size) + gpu->buffer_size, gpu->slot_size);
        const VkDeviceSize slot_count =
            (1 << 20) - (1 << 15); /* the extension's minimum, which covers Direct3D's million */
        CHECK(gpu->heap_properties.maxResourceHeapSize >= slot_count * slot);
        gpu_close(gpu);
    }
}
