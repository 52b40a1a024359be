/* heapshim-info: what the layer does on each GPU. The verdicts are the layer's own, read from its tool properties. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bundled_layer.h"
#include "vulkan_loader.h"

#define MAX_LISTED 64
#define EXIT_NO_HEAPS 1
#define EXIT_NO_ANSWER 2

static const char help[] =
    "Usage: heapshim-info [--help | --version]\n"
    "\n"
    "Tells for each GPU whether VK_EXT_descriptor_heap is native, emulated by heapshim and in\n"
    "which mode, or unsupported and for lack of what. It enables the layer itself, and obeys the\n"
    "layer's settings, such as VK_DESCRIPTOR_HEAP_MODE.\n"
    "\n"
    "Exit status: 0 if some GPU has heaps, 1 if none has, 2 if it could not find out.\n";

static PFN_vkGetInstanceProcAddr get_function;
#define FUNCTION(instance, name) ((PFN_##name)get_function(instance, #name))

static int give_up(const char *cause)
{
    (void)fprintf(stderr, "heapshim-info: %s\n", cause);
    return EXIT_NO_ANSWER;
}

static VkResult create_instance(VkInstance *instance)
{
    const char *layer = HEAPSHIM_LAYER_NAME;
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "heapshim-info",
        .apiVersion = VK_API_VERSION_1_4,
    };
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
        .enabledLayerCount = 1,
        .ppEnabledLayerNames = &layer,
    };
    return FUNCTION(NULL, vkCreateInstance)(&info, NULL, instance);
}

static void print_identity(VkInstance instance, VkPhysicalDevice gpu, uint32_t index)
{
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
    FUNCTION(instance, vkGetPhysicalDeviceProperties)(gpu, &all.properties);
    uint32_t version = all.properties.apiVersion;

    printf("GPU %u: %s\n  Driver: ", index, all.properties.deviceName);
    if (version >= VK_API_VERSION_1_2) {
        FUNCTION(instance, vkGetPhysicalDeviceProperties2)(gpu, &all);
        printf("%s, %s, ", driver.driverName, driver.driverInfo);
    }
    printf("Vulkan %u.%u.%u\n", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
           VK_API_VERSION_PATCH(version));
}

/* Returns whether the GPU has heaps, of either kind. */
static bool print_verdict(VkInstance instance, VkPhysicalDevice gpu)
{
    static VkPhysicalDeviceToolProperties tools[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    for (uint32_t i = 0; i < count; i++)
        tools[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES;
    /* Loaders older than Vulkan 1.3 know only the extension's name for this. */
    if (FUNCTION(instance, vkGetPhysicalDeviceToolPropertiesEXT)(gpu, &count, tools) < VK_SUCCESS)
        count = 0;

    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(tools[i].layer, HEAPSHIM_LAYER_NAME) == 0) {
            printf("  Layer:  %s %s\n  Heaps:  %s\n", tools[i].name, tools[i].version, tools[i].description);
            return strncmp(tools[i].description, "unsupported", strlen("unsupported")) != 0;
        }
    }
    printf("  Heaps:  unknown: the layer was not loaded; VK_LOADER_DEBUG=layer shows why\n");
    return false;
}

static int report_gpus(VkInstance instance)
{
    VkPhysicalDevice gpus[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    if (FUNCTION(instance, vkEnumeratePhysicalDevices)(instance, &count, gpus) < VK_SUCCESS || count == 0)
        return give_up("the Vulkan drivers found no GPU");

    bool any_heaps = false;
    for (uint32_t i = 0; i < count; i++) {
        print_identity(instance, gpus[i], i);
        any_heaps |= print_verdict(instance, gpus[i]);
    }
    return any_heaps ? EXIT_SUCCESS : EXIT_NO_HEAPS;
}

static int explain_failure(VkResult result)
{
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        return give_up("no Vulkan driver was found");
    if (result == VK_ERROR_LAYER_NOT_PRESENT)
        return give_up("the loader cannot find or load " HEAPSHIM_LAYER_NAME ". Install it, or put its library and "
                       "manifest beside this program. VK_LOADER_DEBUG=layer shows where the loader looks.");
    (void)fprintf(stderr, "heapshim-info: vkCreateInstance failed with VkResult %d\n", result);
    return EXIT_NO_ANSWER;
}

int main(int argc, char **argv)
{
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0))
        return fputs(help, stdout) == EOF;
    if (argc == 2 && strcmp(argv[1], "--version") == 0)
        return puts("heapshim-info " HEAPSHIM_VERSION) == EOF;
    if (argc > 1)
        return give_up("the only options are --help and --version");

    if (!bundled_layer_find("."))
        bundled_layer_find(INSTALLED_MANIFESTS);
    get_function = vulkan_loader_open();
    if (!get_function)
        return give_up("this system has no Vulkan loader; it comes with a GPU's driver");

    VkInstance instance;
    VkResult result = create_instance(&instance);
    if (result != VK_SUCCESS)
        return explain_failure(result);
    int status = report_gpus(instance);
    FUNCTION(instance, vkDestroyInstance)(instance, NULL);
    return status;
}
