/* Prints what an application sees of the layer through the real loader. Arguments: "layer" enables it by name;
 * "validation" does so too, with the validation layer above it; "mistake" gives that something to find;
 * "shader_objects" enables that extension;
 * NAME=VALUE goes through VK_EXT_layer_settings; "messengers" listens; "again" does it all three times. */
#include <stdlib.h>
#include <string.h>

#include "base/settings.h"

#define MAX_LISTED 512

static struct {
    bool layer, validation, mistake, messengers, again, shader_objects;
    uint32_t setting_count;
    VkLayerSettingEXT settings[MAX_LISTED];
} options;

static void require(VkResult result, const char *what)
{
    if (result == VK_SUCCESS)
        return;
    printf("failed: %s gave %d\n", what, result);
    exit(EXIT_FAILURE);
}

#define REQUIRE(call) require(call, #call)

static VKAPI_ATTR VkBool32 VKAPI_CALL print_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                    VkDebugUtilsMessageTypeFlagsEXT types,
                                                    const VkDebugUtilsMessengerCallbackDataEXT *data, void *listener)
{
    (void)types;
    if (data->pMessageIdName && strcmp(data->pMessageIdName, "heapshim") == 0)
        printf("%s: 0x%x %s\n", (const char *)listener, severity, data->pMessage);
    return VK_FALSE;
}

static VkDebugUtilsMessengerCreateInfoEXT describe_messenger(char *listener)
{
    return (VkDebugUtilsMessengerCreateInfoEXT){
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
        .pfnUserCallback = print_message,
        .pUserData = listener,
    };
}

static VkInstance create_instance(void)
{
    const VkDebugUtilsMessengerCreateInfoEXT messenger = describe_messenger("chained messenger");
    const VkLayerSettingsCreateInfoEXT settings = {VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT,
                                                   options.messengers ? &messenger : NULL, options.setting_count,
                                                   options.settings};
    /* A loader refuses instance extensions that are newer than itself, but passes their structures on. */
    uint32_t loader_version;
    REQUIRE(vkEnumerateInstanceVersion(&loader_version));
    bool enable_settings = options.setting_count && loader_version >= VK_MAKE_API_VERSION(0, 1, 3, 272);

    const char *layers[] = {"VK_LAYER_KHRONOS_validation", LAYER_NAME};
    const char *extensions[] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME, VK_EXT_LAYER_SETTINGS_EXTENSION_NAME};
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pNext = &settings,
        .pApplicationInfo = &(VkApplicationInfo){VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3},
        .enabledLayerCount = options.validation ? 2 : options.layer,
        .ppEnabledLayerNames = options.validation ? layers : layers + 1,
        .enabledExtensionCount = enable_settings ? 2 : 1,
        .ppEnabledExtensionNames = extensions,
    };
    VkInstance instance;
    REQUIRE(vkCreateInstance(&info, NULL, &instance));
    return instance;
}

static void print_loaded_libraries(const char *label)
{
    char line[OS_PATH_SIZE];
    FILE *maps = fopen("/proc/self/maps", "r");
    while (maps && fgets(line, sizeof(line), maps)) {
        if (strstr(line, "libVkLayer_heapshim") && strstr(line, " r-xp "))
            printf("%s: %s", label, strchr(line, '/'));
    }
    if (maps)
        fclose(maps);
}

static void print_tools(VkPhysicalDevice gpu)
{
    static VkPhysicalDeviceToolProperties tools[MAX_LISTED];
    uint32_t count = 0;
    REQUIRE(vkGetPhysicalDeviceToolProperties(gpu, &count, NULL));
    for (uint32_t i = 0; i < count; i++)
        tools[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES;
    REQUIRE(vkGetPhysicalDeviceToolProperties(gpu, &count, tools));
    for (uint32_t i = 0; i < count; i++)
        printf("tool: %s %s, %s, %s\n", tools[i].name, tools[i].version, tools[i].layer, tools[i].description);
}

static uint32_t count_heap_extensions(VkPhysicalDevice gpu)
{
    static VkExtensionProperties extensions[MAX_LISTED];
    uint32_t count = MAX_LISTED, found = 0;
    REQUIRE(vkEnumerateDeviceExtensionProperties(gpu, NULL, &count, extensions));
    for (uint32_t i = 0; i < count; i++)
        found += strcmp(extensions[i].extensionName, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME) == 0;
    return found;
}

/* Calls one command of the physical device and one of the device, since loaders route them differently. */
static void use_heaps(VkInstance instance, VkPhysicalDevice gpu)
{
    const char *extensions[] = {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_EXTENSION_NAME,
                                VK_EXT_SHADER_OBJECT_EXTENSION_NAME};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext =
            &(VkPhysicalDeviceDescriptorHeapFeaturesEXT){VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT,
                                                         .descriptorHeap = VK_TRUE},
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &(VkDeviceQueueCreateInfo){VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                                        .pQueuePriorities = &(float){1}},
        .enabledExtensionCount = options.shader_objects ? 3 : 2,
        .ppEnabledExtensionNames = extensions,
    };
    VkDevice device;
    REQUIRE(vkCreateDevice(gpu, &info, NULL, &device));

    uint8_t descriptor[32];
    VkDeviceSize size = ((PFN_vkGetPhysicalDeviceDescriptorSizeEXT)vkGetInstanceProcAddr(
        instance, "vkGetPhysicalDeviceDescriptorSizeEXT"))(gpu, VK_DESCRIPTOR_TYPE_SAMPLER);
    REQUIRE(((PFN_vkWriteSamplerDescriptorsEXT)vkGetDeviceProcAddr(device, "vkWriteSamplerDescriptorsEXT"))(
        device, 1, &(VkSamplerCreateInfo){.sType = VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO},
        &(VkHostAddressRangeEXT){descriptor, options.mistake ? 1 : sizeof(descriptor)}));
    printf("sampler size: %u\n", (unsigned)size);
    vkDestroyDevice(device, NULL);
}

static void probe(void)
{
    VkInstance instance = create_instance();
    VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
    const VkDebugUtilsMessengerCreateInfoEXT messenger_info = describe_messenger("created messenger");
    if (options.messengers)
        REQUIRE(((PFN_vkCreateDebugUtilsMessengerEXT)vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT"))(
            instance, &messenger_info, NULL, &messenger));

    VkPhysicalDevice gpu;
    REQUIRE(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &gpu));
    print_loaded_libraries("loaded");
    print_tools(gpu);
    uint32_t listed = count_heap_extensions(gpu);
    printf("listed: %u\n", listed);
    if (listed)
        use_heaps(instance, gpu);

    ((PFN_vkDestroyDebugUtilsMessengerEXT)vkGetInstanceProcAddr(instance, "vkDestroyDebugUtilsMessengerEXT"))(
        instance, messenger, NULL);
    vkDestroyInstance(instance, NULL);
    print_loaded_libraries("still loaded");
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc && i < MAX_LISTED; i++) {
        options.layer |= strcmp(argv[i], "layer") == 0;
        options.messengers |= strcmp(argv[i], "messengers") == 0;
        options.validation |= strcmp(argv[i], "validation") == 0;
        options.mistake |= strcmp(argv[i], "mistake") == 0;
        options.shader_objects |= strcmp(argv[i], "shader_objects") == 0;
        options.again |= strcmp(argv[i], "again") == 0;
        char *equals = strchr(argv[i], '=');
        if (equals) {
            *equals = '\0';
            options.settings[options.setting_count++] =
                (VkLayerSettingEXT){LAYER_NAME, argv[i], VK_LAYER_SETTING_TYPE_STRING_EXT, 1, &argv[i]};
            argv[i] = equals + 1;
        }
    }
    for (int i = 0; i < (options.again ? 3 : 1); i++)
        probe();
    return EXIT_SUCCESS;
}
