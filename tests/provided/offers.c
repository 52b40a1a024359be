/* Which extensions are offered where, and the promises of VK_KHR_maintenance5 that concern no object. */
#include "common.h"

#include <string.h>

#define VULKAN_1_2 "apiVersion=1.2 -VK_KHR_maintenance5 -maintenance5"

static bool has_feature(struct gpu *gpu, VkStructureType type)
{
    VkPhysicalDeviceMaintenance5Features feature = {type, NULL, VK_FALSE};
    gpu_query_features(gpu, &feature);
    return feature.maintenance5;
}

static void check_offer(const char *words, bool maintenance5, bool extended_flags)
{
    test_context("%s", words);
    struct gpu_options options = probe_options(words, NULL);
    struct gpu *gpu = gpu_open_instance(&options);
    CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_MAINTENANCE_5_EXTENSION_NAME), maintenance5);
    CHECK_EQUAL(has_feature(gpu, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES), maintenance5);
    CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_EXTENDED_FLAGS_EXTENSION_NAME), extended_flags);
    CHECK_EQUAL(has_feature(gpu, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_FLAGS_FEATURES_KHR), extended_flags);
    gpu_close(gpu);
}

TEST(offers, follow_from_the_driver)
{
    check_offer("", true, true);
    check_offer(VULKAN_1_2, true, true);
    check_offer(VULKAN_1_2 " -VK_KHR_dynamic_rendering", false, true);
    check_offer(VULKAN_1_2 " -bufferDeviceAddress", false, false);
}

TEST(offers, a_device_without_them_is_left_alone)
{
    test_require_layer();
    struct gpu_options options = old_driver_options(NULL);
    options.no_wide_flags = true;
    struct gpu *gpu = gpu_open_with(&options);
    CHECK(!gpu->vk.CmdBindIndexBuffer2KHR);
    CHECK(!address_is_in_layer((void *)gpu->vk.CreateBuffer) && !address_is_in_layer((void *)gpu->vk.CmdCopyImage));
    CHECK(!address_is_in_layer((void *)gpu->vk.QueueSubmit));
    gpu_close(gpu);
}

/* As on a GeForce of the Kepler generation, or a Skylake under an older Mesa. */
static void check_heaps_with_extended_flags(uint32_t api_version)
{
    struct gpu_options options = probe_options(VULKAN_1_2 " -VK_KHR_dynamic_rendering -dynamicRendering "
                                                          "-VK_KHR_synchronization2 -synchronization2",
                                               NULL);
    options.api_version = api_version;
    struct gpu *gpu = gpu_open_with(&options);
    CHECK(gpu_has(gpu, "extendedFlags") && !gpu->vk.CmdBindIndexBuffer2KHR);
    struct scene scene = scene_create(gpu);
    scene_verify_compute(gpu, &scene, compute_create(gpu, SCENE_SHADER("spirv1.0/scene.comp")));
    gpu_close(gpu);
}

TEST(offers, heaps_with_extended_flags_alone)
{
    check_heaps_with_extended_flags(VK_API_VERSION_1_2);
}

TEST(offers, heaps_on_vulkan_1_1)
{
    check_heaps_with_extended_flags(VK_API_VERSION_1_1);
}

/* SwiftShader has addresses only as part of Vulkan 1.2. */
TEST(offers, core_addresses_as_an_extension)
{
    struct gpu_options options = probe_options("-VK_KHR_buffer_device_address", "VK_KHR_buffer_device_address");
    struct gpu *gpu = gpu_open_instance(&options);
    CHECK_EQUAL(gpu_count_extension(gpu, VK_KHR_BUFFER_DEVICE_ADDRESS_EXTENSION_NAME), 1);
    gpu_choose_features(gpu);
    gpu_create_device(gpu);
    const struct buffer *buffer = buffer_create(gpu, 4);
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer->handle};
    CHECK_EQUAL(gpu->vk.GetBufferDeviceAddressKHR(gpu->device, &info), buffer->address);
    gpu_close(gpu);
}

TEST(offers, stay_for_a_program_too_old_for_heaps)
{
    struct gpu_options options = probe_options(VULKAN_1_2 " -VK_KHR_buffer_device_address", NULL);
    options.api_version = VK_API_VERSION_1_1;
    struct gpu *gpu = gpu_open_instance(&options);
    CHECK(gpu_logged(gpu, "lacks Vulkan 1.2 in VkApplicationInfo"));
    CHECK_EQUAL(gpu_count_extension(gpu, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME), 0);
    CHECK(has_feature(gpu, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES));

    const char *names[] = {"VK_KHR_maintenance5", "VK_KHR_dynamic_rendering", "VK_KHR_depth_stencil_resolve",
                           "VK_KHR_create_renderpass2"};
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, NULL, 0, 0, 1, &(float){1}};
    gpu->device_info = (VkDeviceCreateInfo){
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, NULL, 0, 1, &queue, 0, NULL, COUNT_OF(names), names, NULL};
    gpu->options.no_heaps = true;
    gpu_create_device(gpu);
    CHECK(gpu->vk.CmdBindIndexBuffer2KHR);
    gpu_close(gpu);
}

TEST(offers, commands_of_later_versions_are_withheld)
{
    struct gpu_options options = old_driver_options(NULL);
    options.api_version = VK_API_VERSION_1_2;
    struct gpu *gpu = gpu_open_with(&options);
    CHECK(vkGetDeviceProcAddr(gpu->device, "vkCmdDrawIndirectCount"));
    CHECK(vkGetDeviceProcAddr(gpu->device, "vkCmdBeginRenderingKHR"));
    CHECK(!vkGetDeviceProcAddr(gpu->device, "vkCmdBeginRendering"));
    CHECK(!vkGetDeviceProcAddr(gpu->device, "vkCmdCopyImage2"));
    CHECK(!vkGetDeviceProcAddr(gpu->device, "vkCmdBindIndexBuffer2"));
    gpu_close(gpu);
}

TEST(offers, new_commands_by_way_of_the_instance)
{
    struct gpu *gpu = old_driver_open(NULL);
    PFN_vkGetRenderingAreaGranularityKHR get_granularity =
        (PFN_vkGetRenderingAreaGranularityKHR)vkGetInstanceProcAddr(gpu->instance, "vkGetRenderingAreaGranularityKHR");
    CHECK(get_granularity);
    const VkFormat colors[] = {VK_FORMAT_R8G8B8A8_UNORM, VK_FORMAT_UNDEFINED};
    VkRenderingAreaInfo area = {VK_STRUCTURE_TYPE_RENDERING_AREA_INFO, NULL, 0, 2, colors, VK_FORMAT_D16_UNORM, 0};
    VkExtent2D granularity = {0};
    get_granularity(gpu->device, &area, &granularity);
    CHECK(granularity.width >= 1 && granularity.height >= 1);
    gpu_close(gpu);
}

static void check_format_is_unsupported(struct gpu *gpu, VkFormat format)
{
    VkFormatProperties3 wide = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_3, NULL, 1, 1, 1};
    VkFormatProperties2 properties = {VK_STRUCTURE_TYPE_FORMAT_PROPERTIES_2, &wide, {1, 1, 1}};
    gpu->vk.GetPhysicalDeviceFormatProperties2(gpu->physical_device, format, &properties);
    CHECK_EQUAL(properties.formatProperties.optimalTilingFeatures | wide.optimalTilingFeatures | wide.bufferFeatures,
                0);
    VkImageFormatProperties limits;
    CHECK_EQUAL(gpu->vk.GetPhysicalDeviceImageFormatProperties(gpu->physical_device, format, VK_IMAGE_TYPE_2D,
                                                               VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT, 0,
                                                               &limits),
                VK_ERROR_FORMAT_NOT_SUPPORTED);
}

TEST(offers, any_value_may_be_asked_about)
{
    test_require_layer();
    struct gpu *gpu = old_driver_open(NULL);
    check_format_is_unsupported(gpu, VK_FORMAT_A8_UNORM);
    check_format_is_unsupported(gpu, VK_FORMAT_A1B5G5R5_UNORM_PACK16);
    check_format_is_unsupported(gpu, VK_FORMAT_MAX_ENUM);
    VkFormatProperties known;
    gpu->vk.GetPhysicalDeviceFormatProperties(gpu->physical_device, VK_FORMAT_A4R4G4B4_UNORM_PACK16, &known);
    CHECK(known.optimalTilingFeatures);

    VkImageFormatProperties limits;
    CHECK_EQUAL(gpu->vk.GetPhysicalDeviceImageFormatProperties(gpu->physical_device, VK_FORMAT_R8_UNORM, (VkImageType)9,
                                                               VK_IMAGE_TILING_OPTIMAL, VK_IMAGE_USAGE_SAMPLED_BIT, 0,
                                                               &limits),
                VK_ERROR_FORMAT_NOT_SUPPORTED);
    VkPhysicalDeviceExternalFenceInfo fence = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTERNAL_FENCE_INFO, NULL, 1 << 29};
    VkExternalFenceProperties answer = {VK_STRUCTURE_TYPE_EXTERNAL_FENCE_PROPERTIES, NULL, 1, 1, 1};
    gpu->vk.GetPhysicalDeviceExternalFenceProperties(gpu->physical_device, &fence, &answer);
    CHECK_EQUAL(answer.externalFenceFeatures, 0);
    gpu_close(gpu);
}

/* They describe the rasterizer, which is the same whether or not the driver tells of it. */
TEST(offers, properties_agree_with_the_drivers_own)
{
    test_require_layer();
    VkPhysicalDeviceMaintenance5Properties own = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_PROPERTIES};
    VkPhysicalDeviceMaintenance5Properties provided = own;
    struct gpu *gpu = probe_open("", NULL);
    if (gpu->properties.apiVersion < VK_API_VERSION_1_4)
        test_skip("the driver has no properties of its own to compare with");
    gpu_query_properties(gpu, &own);
    gpu_close(gpu);
    gpu = old_driver_open(NULL);
    gpu_query_properties(gpu, &provided);
    own.depthStencilSwizzleOneSupport = VK_FALSE; /* this one is a promise, which older versions may not keep */
    CHECK(!memcmp(&own.earlyFragmentMultisampleCoverageAfterSampleCounting,
                  &provided.earlyFragmentMultisampleCoverageAfterSampleCounting, 6 * sizeof(VkBool32)));
    gpu_close(gpu);
}

TEST(offers, a_lost_device_stays_lost)
{
    test_require_layer();
    struct gpu *gpu = old_driver_open(NULL);
    CHECK_VK(gpu->vk.DeviceWaitIdle(gpu->device));
    probe.next_queue_wait_reports_loss = true;
    CHECK_EQUAL(gpu->vk.QueueWaitIdle(gpu->queue), VK_ERROR_DEVICE_LOST);
    CHECK_EQUAL(gpu->vk.QueueWaitIdle(gpu->queue), VK_ERROR_DEVICE_LOST);
    CHECK_EQUAL(gpu->vk.QueueSubmit(gpu->queue, 0, NULL, VK_NULL_HANDLE), VK_ERROR_DEVICE_LOST);
    CHECK_EQUAL(gpu->vk.DeviceWaitIdle(gpu->device), VK_ERROR_DEVICE_LOST);
    gpu_close(gpu);
}
