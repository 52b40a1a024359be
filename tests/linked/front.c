/* Sends a test program through libheapshim.a: the linker puts these in place of the loader's exports that the harness
 * calls. Each vkCreateInstance reads:
 *
 *   HEAPSHIM_TEST_BARE_DRIVER=LIBRARY  to use that driver with no loader
 *   HEAPSHIM_TEST_TRAMPOLINES=1        to take device commands from vkGetInstanceProcAddr, as volkLoadInstance does */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "heapshim.h"

#define REPLACEMENT(result, name, parameters)                               \
    __attribute__((visibility("default"))) result __wrap_##name parameters; \
    result __wrap_##name parameters

/* The harness loads a device's commands right after creating its instance. */
static _Thread_local VkInstance latest_instance;

static PFN_vkGetInstanceProcAddr wrap(void)
{
    const char *driver = getenv("HEAPSHIM_TEST_BARE_DRIVER");
    void *library = dlopen(driver ? driver : "libvulkan.so.1", RTLD_NOW);
    void *next = library ? dlsym(library, driver ? "vk_icdGetInstanceProcAddr" : "vkGetInstanceProcAddr") : NULL;
    if (!next) {
        fprintf(stderr, "%s\n", dlerror());
        abort();
    }
    return heapshim_wrap((PFN_vkGetInstanceProcAddr)next);
}

REPLACEMENT(PFN_vkVoidFunction, vkGetInstanceProcAddr, (VkInstance instance, const char *name))
{
    return wrap()(instance, name);
}

REPLACEMENT(PFN_vkVoidFunction, vkGetDeviceProcAddr, (VkDevice device, const char *name))
{
    PFN_vkGetInstanceProcAddr find = wrap();
    PFN_vkVoidFunction own = ((PFN_vkGetDeviceProcAddr)find(latest_instance, "vkGetDeviceProcAddr"))(device, name);
    return own && getenv("HEAPSHIM_TEST_TRAMPOLINES") ? find(latest_instance, name) : own;
}

REPLACEMENT(VkResult, vkEnumerateInstanceExtensionProperties,
            (const char *layer, uint32_t *count, VkExtensionProperties *out))
{
    return ((PFN_vkEnumerateInstanceExtensionProperties)wrap()(NULL, "vkEnumerateInstanceExtensionProperties"))(
        layer, count, out);
}

REPLACEMENT(VkResult, vkCreateInstance,
            (const VkInstanceCreateInfo *info, const VkAllocationCallbacks *allocator, VkInstance *instance))
{
    VkResult result = ((PFN_vkCreateInstance)wrap()(NULL, "vkCreateInstance"))(info, allocator, instance);
    if (result == VK_SUCCESS)
        latest_instance = *instance;
    return result;
}

REPLACEMENT(void, vkDestroyInstance, (VkInstance instance, const VkAllocationCallbacks *allocator))
{
    ((PFN_vkDestroyInstance)wrap()(instance, "vkDestroyInstance"))(instance, allocator);
}
