/* Binaries that version 0.1 stored on real drivers restore under descriptor_layout = 0.1. Their driver's part holds for
 * one build of the driver only, so this compares the part of the layer's header that decides. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdlib.h>
#include <string.h>

#define TARGET_OFFSET 24

/* As version 0.1 wrote them. Never change one. */
static const struct {
    const char *configuration;
    uint64_t target;
} released[] = {
    {"radv-direct", UINT64_C(0x34150ca92b7074fa)}, {"radv-table", UINT64_C(0x149084bcfa8cf157)},
    {"nvk-direct", UINT64_C(0xe6152b91e26f79d6)},  {"nvk-table", UINT64_C(0x149084bcfa8cf157)},
    {"anv-table", UINT64_C(0xfbd921cb16f08e03)},   {"arc-direct", UINT64_C(0x34150ca92b7074fa)},
};

static uint64_t read_target(const char *engine)
{
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_shader_object shaderObject", .engine = engine);
    VkShaderCreateInfoEXT info = shader_object_info(gpu, SCENE_SHADER("scene.comp"));
    info = binary_info(gpu, info, shader_object_create(gpu, info));
    uint64_t target;
    memcpy(&target, (const char *)info.pCode + TARGET_OFFSET, sizeof(target));
    gpu_close(gpu);
    return target;
}

TEST(released_layout, gives_the_released_header)
{
    CHECK(setenv("VK_DESCRIPTOR_HEAP_DESCRIPTOR_LAYOUT", "0.1", 1) == 0);
    uint32_t row = 0;
    while (strcmp(released[row].configuration, test_configuration()) != 0) {
        if (++row == COUNT_OF(released))
            test_skip("no header of this configuration was kept");
    }
    const char *engines[] = {NULL, "DXVK", "vkd3d"};
    for (uint32_t i = 0; i < COUNT_OF(engines); i++)
        CHECK_EQUAL(read_target(engines[i]), released[row].target);
}
