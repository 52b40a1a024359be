/* What a physical device advertises, and the ways of creating a device. */
#define _GNU_SOURCE
#include "fixtures.h"

#include <stdio.h>
#include <string.h>
#include <sys/mman.h>

TEST(device, extensions_are_listed_once)
{
    struct gpu *gpu = gpu_open_instance(&(struct gpu_options){0});
    CHECK_EQUAL(gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME), 1);
    CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME), 1);

    uint32_t total = 0;
    CHECK_VK(gpu->vk.EnumerateDeviceExtensionProperties(gpu->physical_device, NULL, &total, NULL));
    VkExtensionProperties *list = gpu_allocate(gpu, (total + 8) * sizeof(*list));
    uint32_t count = total - 1;
    CHECK_EQUAL(gpu->vk.EnumerateDeviceExtensionProperties(gpu->physical_device, NULL, &count, list), VK_INCOMPLETE);
    CHECK_EQUAL(count, total - 1);
    CHECK_EQUAL(list[count].specVersion, 0);
    count = total + 8;
    CHECK_VK(gpu->vk.EnumerateDeviceExtensionProperties(gpu->physical_device, NULL, &count, list));
    CHECK_EQUAL(count, total);
    gpu_close(gpu);
}

TEST(device, properties_meet_the_specification)
{
    struct gpu *gpu = gpu_open(0);
    check_heap_properties(gpu);
    gpu_close(gpu);
}

static void verify_version(uint32_t api_version)
{
    struct gpu *gpu = gpu_open(.api_version = api_version);
    struct buffer *output = buffer_create(gpu, 16);
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, output);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(CLAMP));
    run_shader(gpu, "spirv1.0/combined.comp", 0);
    write_value(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, 42);
    run_shader(gpu, "spirv1.0/copy_word.comp", 1);
    EXPECT_WORDS(output->words, 501, 42);
    gpu_close(gpu);
}

TEST(device, vulkan_1_1)
{
    verify_version(VK_API_VERSION_1_1);
}

TEST(device, vulkan_1_2)
{
    verify_version(VK_API_VERSION_1_2);
}

TEST(device, vulkan_1_3)
{
    verify_version(VK_API_VERSION_1_3);
}

TEST(device, heaps_without_untyped_pointers)
{
    struct gpu *gpu = gpu_open(.no_untyped_pointers = true);
    scene_verify(gpu);
    gpu_close(gpu);
}

/* As Granite does: no query comes between the instance and the device. */
TEST(device, extensions_enabled_without_asking)
{
    struct gpu *asked = gpu_open_instance(&(struct gpu_options){0}), *gpu = gpu_open_instance(&(struct gpu_options){0});
    gpu_choose_features(asked);
    gpu->device_info = asked->device_info;
    gpu->enabled = asked->enabled;
    gpu_create_device(gpu);
    scene_verify(gpu);
    gpu_close(gpu);
    gpu_close(asked);
}

/* The layer must turn on features that these structures leave off, without writing to them or repeating them. */
TEST(device, read_only_chain)
{
    struct chain {
        VkPhysicalDeviceFeatures base;
        VkPhysicalDeviceVulkan12Features core12;
        VkPhysicalDeviceDescriptorHeapFeaturesEXT heap;
        VkPhysicalDeviceMaintenance5Features maintenance5;
    } *chain = mmap(NULL, sizeof(*chain), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(chain != MAP_FAILED);
    *chain = (struct chain){
        .core12 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES, &chain->heap, .bufferDeviceAddress = true},
        .heap = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT, &chain->maintenance5,
                 .descriptorHeap = true},
        .maintenance5 = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES, .maintenance5 = true},
    };
    CHECK(mprotect(chain, sizeof(*chain), PROT_READ) == 0);
    struct gpu *gpu = gpu_open_instance(&(struct gpu_options){.no_untyped_pointers = true});
    gpu_choose_features(gpu);
    gpu->device_info.pNext = &chain->core12;
    gpu->device_info.pEnabledFeatures = &chain->base;
    gpu_create_device(gpu);
    struct scene scene = scene_create(gpu);
    scene_verify_compute(gpu, &scene, compute_create(gpu, SCENE_SHADER("spirv1.0/scene.comp")));
    gpu_close(gpu);
}

/* A structure from newer headers comes first, in the device's chain and in a stage's. */
TEST(device, unknown_structures)
{
    struct gpu *gpu = gpu_open_instance(&(struct gpu_options){0});
    gpu_expect_validation_errors(gpu);
    gpu_choose_features(gpu);
    VkBaseInStructure in_device = {(VkStructureType)1999999000, gpu->device_info.pNext};
    gpu->device_info.pNext = &in_device;
    gpu_create_device(gpu);
    struct scene scene = scene_create(gpu);
    VkComputePipelineCreateInfo info = compute_info(gpu, SCENE_SHADER("scene.comp"));
    VkBaseInStructure in_stage = {in_device.sType, info.stage.pNext};
    info.stage.pNext = &in_stage;
    VkPipeline pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE);
    CHECK(gpu_take_validation_errors(gpu) <= 2); /* one for each structure that it does not know */
    scene_verify_compute(gpu, &scene, pipeline);
    gpu_close(gpu);
}

TEST(device, two_at_once)
{
    struct gpu *first = gpu_open(0), *second = gpu_open(0);
    scene_verify(first);
    scene_verify(second);
    gpu_close(first);
    scene_verify(second);
    gpu_close(second);
}

#define CHECK_NOT_IN_LAYER(name)                   \
    if (address_is_in_layer((void *)gpu->vk.name)) \
        length += (size_t)snprintf(found + length, sizeof(found) - length, " vk" #name);

static void check_commands_bypass_layer(struct gpu *gpu)
{
    static char found[32768];
    size_t length = 0;
    /* The layer has to see these two, to know which devices are its own. */
    struct vulkan_commands all = gpu->vk;
    gpu->vk.GetDeviceProcAddr = NULL;
    gpu->vk.DestroyDevice = NULL;
    DEVICE_COMMANDS(CHECK_NOT_IN_LAYER)
    gpu->vk = all;
    if (length)
        FAIL("the layer intercepts%s", found);
}

TEST(device, without_the_extensions_gets_the_drivers_functions)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(.no_heaps = true, .no_untyped_pointers = true, .no_wide_flags = true);
    check_commands_bypass_layer(gpu);
    CHECK(!gpu->vk.CmdPushDataEXT);
    struct buffer *output = buffer_create(gpu, 16);
    struct set_binding bindings[] = {{.type = STORAGE_BUFFER, .buffer = output},
                                     {.type = UNIFORM_BUFFER, .buffer = buffer_counting(gpu, 42, 4)}};
    gpu_run_with_set(gpu, SHADER("copy_word.comp"), bindings, 2, &(uint32_t){1}, 4);
    EXPECT_WORDS(output->words, 0, 42);
    gpu_close(gpu);
}

TEST(device, draws_are_not_intercepted)
{
    test_require_layer();
    struct gpu *gpu = gpu_open(0);
    CHECK(!address_is_in_layer((void *)gpu->vk.CmdDraw) && !address_is_in_layer((void *)gpu->vk.CmdDrawIndexed));
    CHECK(!address_is_in_layer((void *)gpu->vk.CmdDispatch));
    gpu_close(gpu);
}

/* The cases of this group need a driver with heaps, and the layer enabled but not forced. */
TEST(idle, driver_keeps_its_own_heaps)
{
    struct gpu *gpu = gpu_open(0);
    CHECK(test_uses_layer() && !strstr(layer_description(gpu), "emulated"));
    check_commands_bypass_layer(gpu);
    scene_verify(gpu);
    gpu_close(gpu);
}

/* A queue without graphics must not be given the graphics bind point, which validation would report. */
TEST(queues, compute_alone)
{
    struct gpu *gpu = gpu_open_instance(&(struct gpu_options){0});
    VkQueueFamilyProperties families[8];
    uint32_t count = COUNT_OF(families), family = 0;
    gpu->vk.GetPhysicalDeviceQueueFamilyProperties(gpu->physical_device, &count, families);
    while ((families[family].queueFlags & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT)) != VK_QUEUE_COMPUTE_BIT) {
        if (++family == count)
            test_skip("the driver has no queue for compute alone");
    }
    gpu_choose_features(gpu);
    VkDeviceQueueCreateInfo queue = gpu->device_info.pQueueCreateInfos[0];
    queue.queueFamilyIndex = family;
    gpu->device_info.pQueueCreateInfos = &queue;
    gpu_create_device(gpu);
    scene_verify(gpu);
    gpu_close(gpu);
}
