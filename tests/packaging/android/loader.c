/* Asks a layer what Android's loader asks, and then makes an instance through it. Usage: loader LIBRARY */
#define _DEFAULT_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include <vulkan/vk_layer.h>

#define REQUIRE(condition) ((condition) ? (void)0 : (printf("%s is false\n", #condition), exit(EXIT_FAILURE)))
#define EXPORTED(name) ((PFN_##name)(uintptr_t)dlsym(library, #name))

static VkResult driver_create_instance(const VkInstanceCreateInfo *info, const void *allocator, VkInstance *instance)
{
    (void)info, (void)allocator;
    static void *object = &object;
    *instance = (VkInstance)&object;
    return VK_SUCCESS;
}

static PFN_vkVoidFunction driver_get_function(VkInstance instance, const char *name)
{
    (void)instance;
    return strcmp(name, "vkCreateInstance") == 0 ? (PFN_vkVoidFunction)driver_create_instance : NULL;
}

static void print_layer(void *library)
{
    VkLayerProperties layer, device_layer;
    VkExtensionProperties extensions[8];
    uint32_t count = 0;
    REQUIRE(EXPORTED(vkEnumerateInstanceLayerProperties)(&count, NULL) == VK_SUCCESS && count == 1);
    REQUIRE(EXPORTED(vkEnumerateInstanceLayerProperties)(&count, &layer) == VK_SUCCESS);
    REQUIRE(EXPORTED(vkEnumerateDeviceLayerProperties)(NULL, &count, &device_layer) == VK_SUCCESS);
    REQUIRE(memcmp(&layer, &device_layer, sizeof(layer)) == 0);
    REQUIRE(EXPORTED(vkEnumerateInstanceExtensionProperties)(layer.layerName, &count, extensions) == VK_SUCCESS);
    count = 7;
    REQUIRE(EXPORTED(vkEnumerateDeviceExtensionProperties)(NULL, layer.layerName, &count, extensions + 1) ==
            VK_SUCCESS);
    printf("%s %u", layer.layerName, layer.implementationVersion);
    for (uint32_t i = 0; i <= count; i++)
        printf(" %s", extensions[i].extensionName);
    putchar('\n');
}

int main(int argc, char **argv)
{
    void *library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
    REQUIRE(library && EXPORTED(vkGetDeviceProcAddr));
    print_layer(library);

    /* Android's link ends after two pointers. Nothing behind this one can be read. */
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    REQUIRE(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    VkLayerInstanceLink *link = (void *)(pages + page - 2 * sizeof(void *));
    link->pfnNextGetInstanceProcAddr = driver_get_function;

    VkLayerInstanceCreateInfo chain = {VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO, .u.pLayerInfo = link};
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pNext = &chain};
    VkInstance instance;
    PFN_vkCreateInstance create = (PFN_vkCreateInstance)EXPORTED(vkGetInstanceProcAddr)(NULL, "vkCreateInstance");
    REQUIRE(create && create(&info, NULL, &instance) == VK_SUCCESS);
    return EXIT_SUCCESS;
}
