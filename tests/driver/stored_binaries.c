/* Shader binaries that users have stored must open in every later release. Never change a header below: when the
 * format gets a new version, add one. */
#include "fixtures.h"

#include <string.h>

/* The layer's part of a binary of scene.comp, with sampler_info(CLAMP) embedded, in table mode on lavapipe 25.0. */
static const uint32_t header_of_version_1[] = {
    0x70616568, 0x6d696873, 1, 128, 0xbd07812a, 0x4a399bec, 0x3c78cab9, 0xfee7a571, 1, 0, 0x4391,     72, 0, 0, 0, 0, 0,
    0,          2,          2, 2,   0,          0,          0,          0,          0, 0, 0x447a0000, 0,  0, 0, 0,
};

#define HEADER_SIZE_WORD 3

TEST(stored_binaries, version_1_restores)
{
    test_require_layer();
    const char *needs = "VK_EXT_shader_object shaderObject";
    struct gpu *first = gpu_open(.needs = needs), *gpu = gpu_open(.needs = needs);
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    gpu_query_properties(gpu, &driver);
    if (driver.driverID != VK_DRIVER_ID_MESA_LLVMPIPE || !strstr(driver.driverInfo, "Mesa 25.0."))
        test_skip("the stored header is for the table of lavapipe 25.0");

    /* The driver's part holds for one build of the driver only, so it comes from this run. */
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    VkShaderCreateInfoEXT info = shader_object_info(gpu, SHADER("scene.comp", SCENE_EMBEDDING(&clamp)));
    info = binary_info(first, info, shader_object_create(first, info));
    size_t current_size = ((const uint32_t *)info.pCode)[HEADER_SIZE_WORD];
    size_t driver_size = info.codeSize - current_size;
    char *stored = gpu_allocate(gpu, sizeof(header_of_version_1) + driver_size);
    memcpy(stored, header_of_version_1, sizeof(header_of_version_1));
    memcpy(stored + sizeof(header_of_version_1), (const char *)info.pCode + current_size, driver_size);
    info.pCode = stored;
    info.codeSize = sizeof(header_of_version_1) + driver_size;

    struct scene scene = scene_create(gpu);
    EXPECT_EQUAL(scene_run_shader(gpu, &scene, shader_object_create(gpu, info)), SCENE_VALUE(0, 1, 5));
    gpu_close(gpu);
    gpu_close(first);
}
