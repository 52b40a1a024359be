/* Plays both the loader and the driver, for systems that have neither: loads the layer, negotiates, creates and
 * destroys an instance through it, and unloads it. Then does it all again. Usage: negotiate LIBRARY */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <vulkan/vk_layer.h>

#ifdef _WIN32
#include <windows.h>
#define library_open(path) LoadLibraryA(path)
#define library_find(library, name) (PFN_vkVoidFunction) GetProcAddress(library, name)
#define library_close(library) FreeLibrary(library)
#define library_is_loaded(path) (GetModuleHandleA(path) != NULL)
#else
#include <dlfcn.h>
#define library_open(path) dlopen(path, RTLD_NOW)
#define library_find(library, name) (PFN_vkVoidFunction)(uintptr_t) dlsym(library, name)
#define library_close(library) dlclose(library)
#define library_is_loaded(path) (dlopen(path, RTLD_NOW | RTLD_NOLOAD) != NULL)
#endif

#define REQUIRE(condition) ((condition) ? (void)0 : (printf("%s is false\n", #condition), exit(EXIT_FAILURE)))

static int live_instances;

static VKAPI_ATTR VkResult VKAPI_CALL driver_create_instance(const VkInstanceCreateInfo *info,
                                                             const VkAllocationCallbacks *allocator,
                                                             VkInstance *instance)
{
    (void)info, (void)allocator;
    /* Layers know an instance by the pointer at its start. */
    static void *object = &live_instances;
    *instance = (VkInstance)&object;
    live_instances++;
    return VK_SUCCESS;
}

static VKAPI_ATTR void VKAPI_CALL driver_destroy_instance(VkInstance instance, const VkAllocationCallbacks *allocator)
{
    (void)instance, (void)allocator;
    live_instances--;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL driver_get_function(VkInstance instance, const char *name)
{
    (void)instance;
    if (strcmp(name, "vkCreateInstance") == 0)
        return (PFN_vkVoidFunction)driver_create_instance;
    return strcmp(name, "vkDestroyInstance") == 0 ? (PFN_vkVoidFunction)driver_destroy_instance : NULL;
}

static void create_and_destroy_instance(const VkNegotiateLayerInterface *layer)
{
    VkLayerInstanceLink link = {NULL, driver_get_function, driver_get_function};
    VkLayerInstanceCreateInfo chain = {
        .sType = VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO, .function = VK_LAYER_LINK_INFO, .u.pLayerInfo = &link};
    const VkApplicationInfo application = {VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = VK_API_VERSION_1_3};
    const VkInstanceCreateInfo info = {VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO, &chain,
                                       .pApplicationInfo = &application};

    VkInstance instance;
    PFN_vkCreateInstance create = (PFN_vkCreateInstance)layer->pfnGetInstanceProcAddr(NULL, "vkCreateInstance");
    REQUIRE(create && create(&info, NULL, &instance) == VK_SUCCESS && live_instances == 1);
    REQUIRE(layer->pfnGetPhysicalDeviceProcAddr(instance, "vkGetPhysicalDeviceDescriptorSizeEXT"));
    ((PFN_vkDestroyInstance)layer->pfnGetInstanceProcAddr(instance, "vkDestroyInstance"))(instance, NULL);
    REQUIRE(live_instances == 0);
}

int main(int argc, char **argv)
{
    REQUIRE(argc == 2);
    for (int round = 0; round < 2; round++) {
        void *library = library_open(argv[1]);
        REQUIRE(library);
        PFN_vkNegotiateLoaderLayerInterfaceVersion negotiate =
            (PFN_vkNegotiateLoaderLayerInterfaceVersion)library_find(library, "vkNegotiateLoaderLayerInterfaceVersion");

        /* A loader from the future must be talked down to the version that the layer knows. */
        VkNegotiateLayerInterface layer = {.sType = LAYER_NEGOTIATE_INTERFACE_STRUCT,
                                           .loaderLayerInterfaceVersion = 99};
        REQUIRE(negotiate && negotiate(&layer) == VK_SUCCESS);
        REQUIRE(layer.pfnGetInstanceProcAddr && layer.pfnGetDeviceProcAddr && layer.pfnGetPhysicalDeviceProcAddr);
        create_and_destroy_instance(&layer);
        printf("version %u, %u bits\n", layer.loaderLayerInterfaceVersion, 8 * (unsigned)sizeof(void *));

        library_close(library);
        REQUIRE(!library_is_loaded(argv[1]));
    }
    return EXIT_SUCCESS;
}
