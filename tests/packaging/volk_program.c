/* A program that uses volk, and takes all its commands from the instance. It records a push and prints a sampler's
 * size. */
#include <stdio.h>
#include <stdlib.h>

#define VOLK_IMPLEMENTATION
#include <volk.h>

#include <heapshim.h>

/* heapshim has these names inside, and must neither clash with them nor call them. */
void log_message(void), device_find(void), text_decode(void), rewrite_module(void);
#define DEFINE_TRAP(name) \
    void name(void)       \
    {                     \
        abort();          \
    }
DEFINE_TRAP(log_message)
DEFINE_TRAP(device_find)
DEFINE_TRAP(text_decode)
DEFINE_TRAP(rewrite_module)

#define REQUIRE(call) ((call) == VK_SUCCESS ? (void)0 : (puts(#call " failed"), exit(EXIT_FAILURE)))

static VkDevice create_device(VkPhysicalDevice gpu)
{
    const char *extensions[] = {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_EXTENSION_NAME};
    VkPhysicalDeviceDescriptorHeapFeaturesEXT heaps = {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_HEAP_FEATURES_EXT,
                                                       .descriptorHeap = VK_TRUE};
    const VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                           .pQueuePriorities = &(float){1}};
    const VkDeviceCreateInfo info = {
        VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, &heaps, 0, 1, &queue, 0, NULL, 2, extensions, NULL};
    VkDevice device;
    REQUIRE(vkCreateDevice(gpu, &info, NULL, &device));
    return device;
}

static void record_push(VkDevice device)
{
    VkCommandBufferAllocateInfo one = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 1};
    VkCommandBuffer commands;
    REQUIRE(vkCreateCommandPool(device, &(VkCommandPoolCreateInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO},
                                NULL, &one.commandPool));
    REQUIRE(vkAllocateCommandBuffers(device, &one, &commands));
    REQUIRE(vkBeginCommandBuffer(commands,
                                 &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkCmdPushDataEXT(commands, &(VkPushDataInfoEXT){VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT, .data = {"push", 4}});
    REQUIRE(vkEndCommandBuffer(commands));
    vkDestroyCommandPool(device, one.commandPool, NULL);
}

int main(void)
{
    REQUIRE(volkInitialize());
    volkInitializeCustom(heapshim_wrap(vkGetInstanceProcAddr));

    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    VkInstance instance;
    REQUIRE(vkCreateInstance(
        &(VkInstanceCreateInfo){VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, .pApplicationInfo = &application}, NULL,
        &instance));
    volkLoadInstance(instance);
    VkPhysicalDevice gpu;
    REQUIRE(vkEnumeratePhysicalDevices(instance, &(uint32_t){1}, &gpu));
    VkDevice device = create_device(gpu);
    record_push(device);
    volkLoadDevice(device);
    record_push(device);
    printf("sampler size: %u\n", (unsigned)vkGetPhysicalDeviceDescriptorSizeEXT(gpu, VK_DESCRIPTOR_TYPE_SAMPLER));
    vkDestroyDevice(device, NULL);
    vkDestroyInstance(instance, NULL);
    return EXIT_SUCCESS;
}
