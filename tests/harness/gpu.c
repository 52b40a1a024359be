#define _POSIX_C_SOURCE 200809L
#include "harness.h"

#include <stdlib.h>
#include <string.h>

#define LOAD_INSTANCE_COMMAND(name) gpu->vk.name = (PFN_vk##name)vkGetInstanceProcAddr(gpu->instance, "vk" #name);
#define LOAD_DEVICE_COMMAND(name) gpu->vk.name = (PFN_vk##name)vkGetDeviceProcAddr(gpu->device, "vk" #name);

static void instance_create(struct gpu *gpu, VkDebugUtilsMessengerCreateInfoEXT messenger_info)
{
    const struct gpu_options *options = &gpu->options;
    const char *extensions[16] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    uint32_t extension_count = 1;
    if (options->instance_extensions) {
        char *names = gpu_copy(gpu, options->instance_extensions, strlen(options->instance_extensions) + 1), *position;
        for (char *name = strtok_r(names, " ", &position); name; name = strtok_r(NULL, " ", &position)) {
            CHECK_BELOW(extension_count, COUNT_OF(extensions));
            extensions[extension_count++] = name;
        }
    }
    messenger_info.pNext = options->instance_next;
    VkApplicationInfo application = {.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                     .pEngineName = options->engine,
                                     .apiVersion = options->api_version};
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                 .pNext = &messenger_info,
                                 .pApplicationInfo = &application,
                                 .enabledLayerCount = options->layer != NULL,
                                 .ppEnabledLayerNames = &options->layer,
                                 .enabledExtensionCount = extension_count,
                                 .ppEnabledExtensionNames = extensions};
    CHECK_VK(vkCreateInstance(&info, options->allocator, &gpu->instance));
    INSTANCE_COMMANDS(LOAD_INSTANCE_COMMAND)
}

struct gpu *gpu_open_instance(const struct gpu_options *options)
{
    struct gpu *gpu = calloc(1, sizeof(*gpu));
    CHECK(gpu);
    gpu->options = *options;
    if (!options->api_version)
        gpu->options.api_version = VK_API_VERSION_1_4;
    VkDebugUtilsMessengerCreateInfoEXT messenger_info;
    gpu_listen(gpu, &messenger_info);
    instance_create(gpu, messenger_info);
    CHECK_VK(gpu->vk.CreateDebugUtilsMessengerEXT(gpu->instance, &messenger_info, NULL, &gpu->messenger));

    uint32_t count = 1;
    CHECK(gpu->vk.EnumeratePhysicalDevices(gpu->instance, &count, &gpu->physical_device) >= 0 && count == 1);
    gpu->vk.GetPhysicalDeviceProperties(gpu->physical_device, &gpu->properties);
    uint32_t driver_version = VK_MAKE_API_VERSION(0, 1, VK_API_VERSION_MINOR(gpu->properties.apiVersion), 0);
    if (driver_version < gpu->options.api_version)
        gpu->options.api_version = driver_version;
    gpu->vk.GetPhysicalDeviceMemoryProperties(gpu->physical_device, &gpu->memory_properties);
    return gpu;
}

static void default_heaps_create(struct gpu *gpu)
{
    gpu->heap_properties.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_PROPERTIES_EXT;
    gpu_query_properties(gpu, &gpu->heap_properties);
    gpu->sampler_size = (uint32_t)gpu->heap_properties.samplerDescriptorSize;
    gpu->image_size = (uint32_t)gpu->heap_properties.imageDescriptorSize;
    gpu->buffer_size = (uint32_t)gpu->heap_properties.bufferDescriptorSize;
    gpu->slot_size = gpu->image_size > gpu->buffer_size ? gpu->image_size : gpu->buffer_size;
    gpu->resources = heap_create(gpu, HEAP_RESOURCES, DEFAULT_HEAP_SIZE);
    gpu->samplers = heap_create(gpu, HEAP_SAMPLERS, DEFAULT_HEAP_SIZE);
}

void gpu_create_device(struct gpu *gpu)
{
    CHECK_VK(gpu->vk.CreateDevice(gpu->physical_device, &gpu->device_info, gpu->options.allocator, &gpu->device));
    DEVICE_COMMANDS(LOAD_DEVICE_COMMAND)
    gpu->queue_family = gpu->device_info.pQueueCreateInfos->queueFamilyIndex;
    gpu->vk.GetDeviceQueue(gpu->device, gpu->queue_family, 0, &gpu->queue);
    gpu->command_pool = command_pool_create(gpu);
    gpu->cmd = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY);
    if (gpu->options.no_heaps)
        return;
    layer_check_configuration(gpu);
    default_heaps_create(gpu);
}

struct gpu *gpu_open_with(const struct gpu_options *options)
{
    struct gpu *gpu = gpu_open_instance(options);
    gpu_choose_features(gpu);
    gpu_create_device(gpu);
    return gpu;
}

void gpu_close(struct gpu *gpu)
{
    gpu_release(gpu, NULL);
    if (gpu->device)
        gpu->vk.DestroyDevice(gpu->device, gpu->options.allocator);
    gpu->vk.DestroyDebugUtilsMessengerEXT(gpu->instance, gpu->messenger, NULL);
    vkDestroyInstance(gpu->instance, gpu->options.allocator);
    uint32_t validation_errors = gpu_take_validation_errors(gpu);
    free(gpu);
    CHECK_EQUAL(validation_errors, 0);
}
