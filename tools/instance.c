#include "instance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "heapshim.h"

#define LAYER_NAME "VK_LAYER_HEAPSHIM_descriptor_heap"
#define MAX_TOOLS 32

static bool manifest_offer(const char *program_folder, const char *folder)
{
    /* The loader heeds only one of these variables. The user's own folders stay in it. */
    const char *variable = getenv("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH";
    const char *before = getenv(variable);
    char paths[4 * SYSTEM_PATH_SIZE];
    size_t length = (size_t)snprintf(paths, sizeof(paths), "%s" SYSTEM_SLASH "%s" SYSTEM_SLASH MANIFEST_NAME,
                                     program_folder, folder);
    FILE *manifest = fopen(paths, "r");
    if (!manifest || fclose(manifest) != 0)
        return false;
    if (before)
        length += (size_t)snprintf(paths + length, sizeof(paths) - length, SYSTEM_LIST_SEPARATOR "%s", before);
    return length < sizeof(paths) && system_set_variable(variable, paths);
}

void instance_find_own_layer(void)
{
    char folder[SYSTEM_PATH_SIZE];
    if (!system_get_executable(folder))
        return;
    *strrchr(folder, SYSTEM_SLASH[0]) = '\0';
    if (!manifest_offer(folder, "."))
        manifest_offer(folder, INSTALLED_MANIFESTS);
}

/* The loader hides a driver such as MoltenVK from programs that do not ask for it. */
static bool instance_offers_portability(const struct instance *instance)
{
    VkExtensionProperties extensions[128];
    uint32_t count = ARRAY_LENGTH(extensions);
    if (INSTANCE_FUNCTION(instance, vkEnumerateInstanceExtensionProperties)(NULL, &count, extensions) < VK_SUCCESS)
        return false;
    while (count && strcmp(extensions[count - 1].extensionName, VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME) != 0)
        count--;
    return count > 0;
}

static bool instance_offers_layer(const struct instance *instance)
{
    uint32_t count;
    return INSTANCE_FUNCTION(instance, vkEnumerateInstanceExtensionProperties)(LAYER_NAME, &count, NULL) == VK_SUCCESS;
}

static VkResult instance_create(struct instance *instance, const char *layer)
{
    const char *extension = VK_KHR_PORTABILITY_ENUMERATION_EXTENSION_NAME;
    bool portability = instance_offers_portability(instance);
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "heapshim-info",
        .apiVersion = VK_API_VERSION_1_4,
    };
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .flags = portability ? VK_INSTANCE_CREATE_ENUMERATE_PORTABILITY_BIT_KHR : 0,
        .pApplicationInfo = &application,
        .enabledLayerCount = layer != NULL,
        .ppEnabledLayerNames = &layer,
        .enabledExtensionCount = portability,
        .ppEnabledExtensionNames = &extension,
    };
    VkInstance handle;
    VkResult result = INSTANCE_FUNCTION(instance, vkCreateInstance)(&info, NULL, &handle);
    if (result == VK_SUCCESS)
        instance->handle = handle;
    return result;
}

static const char *explain_failure(VkResult result)
{
    static char text[64];
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        return "no Vulkan driver was found";
    if (result == VK_ERROR_LAYER_NOT_PRESENT)
        return "the loader cannot find or load " LAYER_NAME ". Install it, or put its library and manifest beside "
               "this program. VK_LOADER_DEBUG=layer shows where the loader looks. --test needs no layer.";
    (void)snprintf(text, sizeof(text), "vkCreateInstance failed with VkResult %d", result);
    return text;
}

const char *instance_open(struct instance *instance, bool may_use_built_in)
{
    *instance = (struct instance){.get_function = system_open_vulkan(), .gpu_count = MAX_GPUS};
    if (!instance->get_function)
        return "this system has no Vulkan loader; it comes with a GPU's driver";
    VkResult result = VK_ERROR_LAYER_NOT_PRESENT;
    if (!may_use_built_in || instance_offers_layer(instance))
        result = instance_create(instance, LAYER_NAME);
    if (result == VK_ERROR_LAYER_NOT_PRESENT && may_use_built_in) {
        instance->get_function = heapshim_wrap(instance->get_function);
        instance->is_built_in = true;
        result = instance_create(instance, NULL);
    }
    if (result != VK_SUCCESS)
        return explain_failure(result);

    result =
        INSTANCE_FUNCTION(instance, vkEnumeratePhysicalDevices)(instance->handle, &instance->gpu_count, instance->gpus);
    if (result >= VK_SUCCESS && instance->gpu_count > 0)
        return NULL;
    instance_close(instance);
    return "the Vulkan drivers found no GPU";
}

void instance_close(const struct instance *instance)
{
    INSTANCE_FUNCTION(instance, vkDestroyInstance)(instance->handle, NULL);
}

#define SET_FACT(gpu, fact, ...) (void)snprintf((gpu)->facts[fact], TEXT_SIZE, __VA_ARGS__)

static void gpu_read_verdict(struct gpu *gpu, const struct instance *instance, VkPhysicalDevice handle)
{
    static VkPhysicalDeviceToolProperties tools[MAX_TOOLS];
    uint32_t count = MAX_TOOLS;
    for (uint32_t i = 0; i < count; i++)
        tools[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES;
    /* Loaders older than Vulkan 1.3 know only the extension's name for this. */
    PFN_vkGetPhysicalDeviceToolPropertiesEXT list = INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceToolPropertiesEXT);
    if (!list || list(handle, &count, tools) < VK_SUCCESS)
        count = 0;

    SET_FACT(gpu, GPU_VERDICT, "unknown: the layer was not loaded; VK_LOADER_DEBUG=layer shows why");
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(tools[i].layer, LAYER_NAME) == 0) {
            SET_FACT(gpu, GPU_LAYER, "%.255s %.255s%s", tools[i].name, tools[i].version,
                     instance->is_built_in ? ", built into this program" : "");
            SET_FACT(gpu, GPU_VERDICT, "%.255s", tools[i].description);
            return;
        }
    }
}

void gpu_describe(struct gpu *gpu, const struct instance *instance, uint32_t index)
{
    VkPhysicalDevice handle = instance->gpus[index];
    VkPhysicalDeviceDriverProperties driver = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES};
    VkPhysicalDeviceProperties2 all = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, .pNext = &driver};
    INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceProperties)(handle, &all.properties);
    uint32_t version = all.properties.apiVersion;

    memset(gpu, 0, sizeof(*gpu));
    SET_FACT(gpu, GPU_NAME, "%s", all.properties.deviceName);
    SET_FACT(gpu, GPU_VULKAN, "%u.%u.%u", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
             VK_API_VERSION_PATCH(version));
    SET_FACT(gpu, GPU_IDS, "vendor 0x%04x, device 0x%04x, driver version 0x%x", all.properties.vendorID,
             all.properties.deviceID, all.properties.driverVersion);
    if (version >= VK_API_VERSION_1_2) {
        INSTANCE_FUNCTION(instance, vkGetPhysicalDeviceProperties2)(handle, &all);
        SET_FACT(gpu, GPU_DRIVER, "%s, %s", driver.driverName, driver.driverInfo);
    }
    gpu_read_verdict(gpu, instance, handle);
}

void gpu_confirm_verdict(struct gpu *gpu, const struct instance *instance, uint32_t index)
{
    const char *verdict = gpu->facts[GPU_VERDICT];
    if (!strstr(verdict, "resources direct") && !strstr(verdict, "samplers direct"))
        return;
    const char *const extensions[] = {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_EXTENSION_NAME};
    const VkPhysicalDeviceDescriptorHeapFeaturesEXT heaps = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT, .descriptorHeap = VK_TRUE};
    const float priority = 1;
    const VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1, .pQueuePriorities = &priority};
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &heaps,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = ARRAY_LENGTH(extensions),
        .ppEnabledExtensionNames = extensions,
    };
    VkDevice device;
    if (INSTANCE_FUNCTION(instance, vkCreateDevice)(instance->gpus[index], &info, NULL, &device) == VK_SUCCESS)
        INSTANCE_FUNCTION(instance, vkDestroyDevice)(device, NULL);
    gpu_read_verdict(gpu, instance, instance->gpus[index]);
}

bool gpu_is_native(const struct gpu *gpu)
{
    return strncmp(gpu->facts[GPU_VERDICT], "native", strlen("native")) == 0;
}

bool gpu_has_heaps(const struct gpu *gpu)
{
    return gpu_is_native(gpu) || strncmp(gpu->facts[GPU_VERDICT], "emulated", strlen("emulated")) == 0;
}
