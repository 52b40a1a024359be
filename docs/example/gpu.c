#include <stdio.h>
#include <string.h>

#include "example.h"

#include <heapshim.h>

#define MAX_LISTED 32
#define MAX_EXTENSIONS 1024

/* The one function that the program takes from the loader itself. */
VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetInstanceProcAddr(VkInstance instance, const char *name);

static bool is_listed(const VkExtensionProperties *extensions, uint32_t count, const char *name)
{
    bool found = false;
    for (uint32_t i = 0; i < count; i++)
        found |= strcmp(extensions[i].extensionName, name) == 0;
    return found;
}

static void create_instance(struct gpu *gpu)
{
    /* This line is all that heapshim asks for. Where the driver has heaps, it hands out the driver's commands. */
    PFN_vkGetInstanceProcAddr find_command = heapshim_wrap(vkGetInstanceProcAddr);
#define FIND(name) ((PFN_##name)find_command(gpu->instance, #name))

    static VkExtensionProperties extensions[MAX_EXTENSIONS];
    uint32_t count = MAX_EXTENSIONS;
    const char *debug_utils = VK_EXT_DEBUG_UTILS_EXTENSION_NAME;
    CHECK(FIND(vkEnumerateInstanceExtensionProperties)(NULL, &count, extensions));
    gpu->has_debug_utils = is_listed(extensions, count, debug_utils);

    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "heapshim example",
        .apiVersion = VK_API_VERSION_1_3,
    };
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
        .enabledExtensionCount = gpu->has_debug_utils ? 1 : 0,
        .ppEnabledExtensionNames = &debug_utils,
    };
    VkResult result = FIND(vkCreateInstance)(&info, NULL, &gpu->instance);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        fail("No Vulkan driver was found.");
    check_result(result, "vkCreateInstance");
#define LOAD_FROM_INSTANCE(name) gpu->name = FIND(name);
    INSTANCE_COMMANDS(LOAD_FROM_INSTANCE)
}

static bool has_heaps(const struct gpu *gpu, VkPhysicalDevice physical_device)
{
    static VkExtensionProperties extensions[MAX_EXTENSIONS];
    uint32_t count = MAX_EXTENSIONS;
    VkPhysicalDeviceProperties properties;
    CHECK(gpu->vkEnumerateDeviceExtensionProperties(physical_device, NULL, &count, extensions));
    gpu->vkGetPhysicalDeviceProperties(physical_device, &properties);
    return is_listed(extensions, count, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME) &&
           properties.apiVersion >= VK_API_VERSION_1_3;
}

static VkPhysicalDevice find_gpu_with_heaps(const struct gpu *gpu)
{
    VkPhysicalDevice all[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    CHECK(gpu->vkEnumeratePhysicalDevices(gpu->instance, &count, all));
    for (uint32_t i = 0; i < count; i++) {
        if (has_heaps(gpu, all[i]))
            return all[i];
    }
    fail("VK_EXT_descriptor_heap is missing: no Vulkan 1.3 GPU here offers it, even through heapshim.\n"
         "heapshim-info tells what each GPU lacks.");
}

/* Only for the report: nothing else in the program depends on who provides the heaps. */
static void print_gpu(const struct gpu *gpu, const VkPhysicalDeviceDriverProperties *driver)
{
    VkPhysicalDeviceToolProperties tools[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    for (uint32_t i = 0; i < count; i++)
        tools[i] = (VkPhysicalDeviceToolProperties){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
    CHECK(gpu->vkGetPhysicalDeviceToolProperties(gpu->physical_device, &count, tools));

    const char *heaps = "native";
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(tools[i].name, "heapshim") == 0)
            heaps = tools[i].description;
    }
    printf("Driver:  %s, %s\nHeaps:   %s\n", driver->driverName, driver->driverInfo, heaps);
}

static uint32_t find_graphics_family(const struct gpu *gpu)
{
    VkQueueFamilyProperties families[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    gpu->vkGetPhysicalDeviceQueueFamilyProperties(gpu->physical_device, &count, families);
    for (uint32_t i = 0; i < count; i++) {
        if (families[i].queueFlags & VK_QUEUE_GRAPHICS_BIT)
            return i;
    }
    fail("The GPU has no graphics queue.");
}

static void create_device(struct gpu *gpu)
{
    /* Shaders that index a heap use untyped pointers. Pipelines ask for heaps with a flag from maintenance5. */
    static const char *const extensions[] = {
        VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME,
        VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME,
        VK_KHR_MAINTENANCE_5_EXTENSION_NAME,
    };
    VkPhysicalDeviceDescriptorHeapFeaturesEXT heaps = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT,
        .descriptorHeap = VK_TRUE,
    };
    VkPhysicalDeviceShaderUntypedPointersFeaturesKHR untyped_pointers = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SHADER_UNTYPED_POINTERS_FEATURES_KHR,
        .pNext = &heaps,
        .shaderUntypedPointers = VK_TRUE,
    };
    VkPhysicalDeviceMaintenance5Features maintenance5 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES,
        .pNext = &untyped_pointers,
        .maintenance5 = VK_TRUE,
    };
    VkPhysicalDeviceVulkan12Features vulkan12 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES,
        .pNext = &maintenance5,
        .bufferDeviceAddress = VK_TRUE,
        .runtimeDescriptorArray = VK_TRUE,
    };
    VkPhysicalDeviceVulkan13Features vulkan13 = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_3_FEATURES,
        .pNext = &vulkan12,
        .dynamicRendering = VK_TRUE,
        .synchronization2 = VK_TRUE,
    };

    gpu->queue_family = find_graphics_family(gpu);
    const float priority = 1.0f;
    const VkDeviceQueueCreateInfo queue = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO,
        .queueFamilyIndex = gpu->queue_family,
        .queueCount = 1,
        .pQueuePriorities = &priority,
    };
    const VkDeviceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .pNext = &vulkan13,
        .queueCreateInfoCount = 1,
        .pQueueCreateInfos = &queue,
        .enabledExtensionCount = sizeof(extensions) / sizeof(extensions[0]),
        .ppEnabledExtensionNames = extensions,
    };
    CHECK(gpu->vkCreateDevice(gpu->physical_device, &info, NULL, &gpu->device));
#define LOAD_FROM_DEVICE(name) gpu->name = (PFN_##name)gpu->vkGetDeviceProcAddr(gpu->device, #name);
    DEVICE_COMMANDS(LOAD_FROM_DEVICE)
    gpu->vkGetDeviceQueue(gpu->device, gpu->queue_family, 0, &gpu->queue);
}

struct gpu gpu_open(void)
{
    struct gpu gpu = {.heap_properties.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT};
    create_instance(&gpu);
    gpu.physical_device = find_gpu_with_heaps(&gpu);

    VkPhysicalDeviceDriverProperties driver = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
        .pNext = &gpu.heap_properties,
    };
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = &driver};
    gpu.vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
    print_gpu(&gpu, &driver);

    create_device(&gpu);
    return gpu;
}

void gpu_close(const struct gpu *gpu)
{
    gpu->vkDestroyDevice(gpu->device, NULL);
    gpu->vkDestroyInstance(gpu->instance, NULL);
}
