/* What only the linked-in library has. These run through front.c, and with no layer installed. */
#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "heapshim.h"

/* Null for the loader. */
static void use_driver(const char *library)
{
    if (library)
        setenv("HEAPSHIM_TEST_BARE_DRIVER", library, 1);
    else
        unsetenv("HEAPSHIM_TEST_BARE_DRIVER");
}

static struct gpu *gpu_open_sibling(const struct gpu *first, bool no_heaps)
{
    struct gpu *gpu = calloc(1, sizeof(*gpu));
    CHECK(gpu);
    *gpu = *first;
    gpu->cleanups = NULL;
    gpu->options.no_heaps = gpu->options.no_untyped_pointers = no_heaps;
    gpu_choose_features(gpu);
    gpu_create_device(gpu);
    return gpu;
}

static void gpu_close_sibling(struct gpu *gpu)
{
    gpu_release(gpu, NULL);
    gpu->vk.DestroyDevice(gpu->device, NULL);
    free(gpu);
}

static void verify_plain_set(struct gpu *gpu)
{
    struct buffer *output = buffer_create(gpu, 16);
    struct set_binding bindings[] = {{.type = STORAGE_BUFFER, .buffer = output},
                                     {.type = UNIFORM_BUFFER, .buffer = buffer_counting(gpu, 9, 4)}};
    gpu_run_with_set(gpu, SHADER("copy_word.comp"), bindings, 2, &(uint32_t){0}, 4);
    EXPECT_WORDS(output->words, 9);
}

/* Without a loader, all of a driver's objects start alike. Each instance has two devices with heaps and one without. */
static void open_many_at_once(void)
{
    const char *const drivers[] = {SWIFTSHADER, NULL, SWIFTSHADER, OLD_LAVAPIPE};
    struct gpu *gpus[COUNT_OF(drivers)][3];
    for (size_t i = 0; i < COUNT_OF(drivers); i++) {
        use_driver(drivers[i]);
        gpus[i][0] = gpu_open(0);
        gpus[i][1] = gpu_open_sibling(gpus[i][0], false);
        gpus[i][2] = gpu_open_sibling(gpus[i][0], true);
        CHECK_EQUAL(strstr(gpus[i][0]->properties.deviceName, "SwiftShader") != NULL, i % 2 == 0);
    }
    for (size_t i = 0; i < COUNT_OF(drivers); i++) {
        test_context("instance %zu, after those before it are gone", i);
        use_driver(drivers[i]);
        scene_verify(gpus[i][1]);
        verify_plain_set(gpus[i][2]);
        gpu_close_sibling(gpus[i][1]);
        scene_verify(gpus[i][0]);
        gpu_close_sibling(gpus[i][2]);
        gpu_close(gpus[i][0]);
    }
}

TEST(several, instances_and_devices)
{
    open_many_at_once();
}

TEST(several, through_trampolines)
{
    setenv("HEAPSHIM_TEST_TRAMPOLINES", "1", 1);
    open_many_at_once();
}

TEST(several, settings_extension_works_without_a_loader)
{
    const char *level = "nonsense";
    const VkLayerSettingEXT setting = {LAYER_NAME, "log_level", VK_LAYER_SETTING_TYPE_STRING_EXT, 1, &level};
    const VkLayerSettingsCreateInfoEXT settings = {VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT, NULL, 1, &setting};
    use_driver(OLD_LAVAPIPE);
    VkExtensionProperties listed[64];
    uint32_t count = COUNT_OF(listed);
    CHECK_VK(vkEnumerateInstanceExtensionProperties(NULL, &count, listed));
    CHECK(strcmp(listed[count - 1].extensionName, VK_EXT_LAYER_SETTINGS_EXTENSION_NAME) == 0);
    count--;
    CHECK_EQUAL(vkEnumerateInstanceExtensionProperties(NULL, &count, listed), VK_INCOMPLETE);

    struct gpu *gpu = gpu_open(.instance_extensions = VK_EXT_LAYER_SETTINGS_EXTENSION_NAME, .instance_next = &settings);
    CHECK(gpu_logged(gpu, "unknown value \"nonsense\""));
    gpu_close(gpu);
}

/* Nothing calls these, so any address will do. */
TEST(several, wrapping_has_one_result_for_each_argument)
{
    static char functions[33];
    PFN_vkGetInstanceProcAddr wrappers[32];
    CHECK(!heapshim_wrap(NULL));
    for (size_t i = 0; i < COUNT_OF(wrappers); i++) {
        wrappers[i] = heapshim_wrap((PFN_vkGetInstanceProcAddr)(void *)&functions[i]);
        CHECK(wrappers[i] && (i == 0 || wrappers[i] != wrappers[i - 1]));
    }
    CHECK(!heapshim_wrap((PFN_vkGetInstanceProcAddr)(void *)&functions[32]));
    CHECK(heapshim_wrap((PFN_vkGetInstanceProcAddr)(void *)&functions[5]) == wrappers[5]);
    CHECK(heapshim_wrap(wrappers[5]) == wrappers[5]);
}

/* This needs a driver with heaps. */
TEST(native, every_command_is_the_loaders_own)
{
    struct gpu *gpu = gpu_open(0);
    PFN_vkGetInstanceProcAddr loader =
        (PFN_vkGetInstanceProcAddr)dlsym(dlopen("libvulkan.so.1", RTLD_NOW), "vkGetInstanceProcAddr");
    CHECK(loader != vkGetInstanceProcAddr && strstr(layer_description(gpu), "native"));
#define CHECK_IS_LOADERS(name) \
    CHECK(vkGetInstanceProcAddr(gpu->instance, "vk" #name) == loader(gpu->instance, "vk" #name));
    DEVICE_COMMANDS(CHECK_IS_LOADERS)
    CHECK_IS_LOADERS(CreateDevice)
    CHECK_IS_LOADERS(GetPhysicalDeviceDescriptorSizeEXT)
    scene_verify(gpu);
    gpu_close(gpu);
}
