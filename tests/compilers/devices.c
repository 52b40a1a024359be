/* What the layer makes of each real GPU's driver. */
#define _POSIX_C_SOURCE 200809L
#include "executables.h"
#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MIB (1024 * 1024)

/* Without this, a run "in direct mode" could quietly be one more run in table mode. */
TEST(devices, mode_is_the_one_asked_for)
{
    CHECK(setenv("VK_DESCRIPTOR_HEAP_LOG_LEVEL", "info", 1) == 0);
    struct gpu *gpu = gpu_open(0);
    const char *mode = strchr(test_configuration(), '-');
    CHECK(mode);
    char expected[64];
    snprintf(expected, sizeof(expected), "resources %s, samplers %s", strcmp(mode, "-table") == 0 ? "table" : "direct",
             strcmp(mode, "-direct") == 0 ? "direct" : "table");
    CHECK(gpu_logged(gpu, expected));
    gpu_close(gpu);
}

TEST(asahi, has_heaps_on_descriptor_sets_by_default)
{
    struct gpu *gpu = gpu_open(0);
    CHECK(layer_has_sets(gpu) && strstr(layer_description(gpu), VK_EXT_DESCRIPTOR_BUFFER_EXTENSION_NAME));
    gpu_close(gpu);
}

TEST(radv_default, emulates_only_where_the_driver_hides_its_heaps)
{
    struct gpu *gpu = gpu_open(0);
    bool hidden = getenv("RADV_DEBUG");
    CHECK_EQUAL(gpu_logged(gpu, "descriptor heaps are emulated"), hidden);
    CHECK_EQUAL(gpu_logged(gpu, "stepping aside"), !hidden);
    gpu_close(gpu);
}

/* Turnip reads these through their descriptors, so two that it takes for one leave nothing to load. */
TEST(turnip, read_only_input_attachments_are_loaded)
{
    struct gpu *gpu = gpu_open(.needs = NEEDS_EXECUTABLES " dynamicRenderingLocalRead");
    VkRenderingInputAttachmentIndexInfo indices = {VK_STRUCTURE_TYPE_RENDERING_INPUT_ATTACHMENT_INDEX_INFO,
                                                   .colorAttachmentCount = 1};
    VkPipeline pipeline = graphics_create(
        gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"), SHADER("input_read_only.frag", .map_slots = true)},
                                .flags = CAPTURE_EXECUTABLES,
                                .next = &indices});
    const char *text = executable_text(gpu, executable_find(gpu, pipeline, VK_SHADER_STAGE_FRAGMENT_BIT));
    uint32_t loads = 0;
    for (; (text = strstr(text, "isam")); text++)
        loads++;
    CHECK(loads >= 2);
    gpu_close(gpu);
}

static VkDeviceSize device_memory_in_use(struct gpu *gpu)
{
    VkPhysicalDeviceMemoryBudgetPropertiesEXT budget = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_BUDGET_PROPERTIES_EXT};
    VkPhysicalDeviceMemoryProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
                                                    .pNext = &budget};
    gpu->vk.GetPhysicalDeviceMemoryProperties2(gpu->physical_device, &properties);
    VkDeviceSize total = 0;
    for (uint32_t i = 0; i < properties.memoryProperties.memoryHeapCount; i++)
        total += budget.heapUsage[i];
    return total;
}

/* The count is the driver's, so it includes the driver's own memory. */
TEST(radv, idle_device_memory)
{
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_memory_budget");
    write_sampler(gpu, sampler_slot(gpu, 0), sampler_info(VK_SAMPLER_ADDRESS_MODE_REPEAT));
    write_image(gpu, resource_slot(gpu, 0), SAMPLED_IMAGE, &image_solid(gpu, 0)->view);
    gpu_begin(gpu);
    gpu_finish(gpu);
    VkDeviceSize idle = device_memory_in_use(gpu);
    printf("%.1f MiB of device memory\n", (double)idle / MIB);
    CHECK_BELOW(idle, 128 * MIB);

    /* The count does follow allocations. */
    buffer_create(gpu, MIB);
    CHECK(device_memory_in_use(gpu) >= idle + MIB);
    gpu_close(gpu);
}
