#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bundled_layer.h"
#include "example.h"

#define MAX_LISTED 32

static VkInstance create_instance(const char *layer)
{
    const VkApplicationInfo application = {
        .sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
        .pApplicationName = "heapshim example",
        .apiVersion = VK_API_VERSION_1_3,
    };
    const VkInstanceCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo = &application,
        .enabledLayerCount = layer ? 1 : 0,
        .ppEnabledLayerNames = &layer,
    };
    VkInstance instance;
    VkResult result = vkCreateInstance(&info, NULL, &instance);
    if (result == VK_ERROR_INCOMPATIBLE_DRIVER)
        fail("No Vulkan driver was found.");
    if (result == VK_ERROR_LAYER_NOT_PRESENT)
        fail("VK_EXT_descriptor_heap is missing, and the bundled layer cannot be loaded.\n"
             "Its library must lie beside its manifest, and the program must not run as administrator.");
    check_result(result, "vkCreateInstance");
    return instance;
}

static bool has_heaps(VkPhysicalDevice physical_device)
{
    uint32_t count;
    CHECK(vkEnumerateDeviceExtensionProperties(physical_device, NULL, &count, NULL));
    VkExtensionProperties *extensions = calloc(count + 1, sizeof(*extensions));
    if (!extensions)
        fail("Out of memory.");
    CHECK(vkEnumerateDeviceExtensionProperties(physical_device, NULL, &count, extensions));
    bool found = false;
    for (uint32_t i = 0; i < count; i++)
        found |= strcmp(extensions[i].extensionName, VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME) == 0;
    free(extensions);

    VkPhysicalDeviceProperties properties;
    vkGetPhysicalDeviceProperties(physical_device, &properties);
    return found && properties.apiVersion >= VK_API_VERSION_1_3;
}

static VkPhysicalDevice find_gpu_with_heaps(VkInstance instance)
{
    VkPhysicalDevice all[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    CHECK(vkEnumeratePhysicalDevices(instance, &count, all));
    for (uint32_t i = 0; i < count; i++) {
        if (has_heaps(all[i]))
            return all[i];
    }
    return VK_NULL_HANDLE;
}

/* The driver's own heaps come first. Only without them is the bundled layer loaded at all. */
static void choose_gpu(struct gpu *gpu)
{
    bool bundled = bundled_layer_find(".");
    gpu->instance = create_instance(NULL);
    gpu->physical_device = find_gpu_with_heaps(gpu->instance);

    if (!gpu->physical_device && bundled) {
        vkDestroyInstance(gpu->instance, NULL);
        gpu->instance = create_instance(HEAPSHIM_LAYER_NAME);
        gpu->physical_device = find_gpu_with_heaps(gpu->instance);
    }
    if (!gpu->physical_device)
        fail("VK_EXT_descriptor_heap is missing: no Vulkan 1.3 GPU here offers it.\n"
             "Install heapshim and set HEAPSHIM_ENABLE=1, or put its library and manifest beside this program.\n"
             "heapshim-info tells what the layer can do for each GPU.");
}

/* Only for the report: nothing else in the program depends on who provides the heaps. */
static void print_gpu(VkPhysicalDevice physical_device, const VkPhysicalDeviceDriverProperties *driver)
{
    VkPhysicalDeviceToolProperties tools[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    for (uint32_t i = 0; i < count; i++)
        tools[i] = (VkPhysicalDeviceToolProperties){.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES};
    CHECK(vkGetPhysicalDeviceToolProperties(physical_device, &count, tools));

    const char *heaps = "native";
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(tools[i].layer, HEAPSHIM_LAYER_NAME) == 0)
            heaps = tools[i].description;
    }
    printf("Driver:  %s, %s\nHeaps:   %s\n", driver->driverName, driver->driverInfo, heaps);
}

static uint32_t find_graphics_family(VkPhysicalDevice physical_device)
{
    VkQueueFamilyProperties families[MAX_LISTED];
    uint32_t count = MAX_LISTED;
    vkGetPhysicalDeviceQueueFamilyProperties(physical_device, &count, families);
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

    gpu->queue_family = find_graphics_family(gpu->physical_device);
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
    CHECK(vkCreateDevice(gpu->physical_device, &info, NULL, &gpu->device));
    vkGetDeviceQueue(gpu->device, gpu->queue_family, 0, &gpu->queue);

#define LOAD(name) gpu->name = (PFN_##name)vkGetDeviceProcAddr(gpu->device, #name)
    LOAD(vkWriteSamplerDescriptorsEXT);
    LOAD(vkWriteResourceDescriptorsEXT);
    LOAD(vkCmdBindSamplerHeapEXT);
    LOAD(vkCmdBindResourceHeapEXT);
    LOAD(vkCmdPushDataEXT);
}

struct gpu gpu_open(void)
{
    struct gpu gpu = {.heap_properties.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT};
    choose_gpu(&gpu);

    VkPhysicalDeviceDriverProperties driver = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DRIVER_PROPERTIES,
        .pNext = &gpu.heap_properties,
    };
    VkPhysicalDeviceProperties2 properties = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2,
                                              .pNext = &driver};
    vkGetPhysicalDeviceProperties2(gpu.physical_device, &properties);
    print_gpu(gpu.physical_device, &driver);

    create_device(&gpu);
    return gpu;
}

void gpu_close(const struct gpu *gpu)
{
    vkDestroyDevice(gpu->device, NULL);
    vkDestroyInstance(gpu->instance, NULL);
}
