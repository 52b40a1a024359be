#include "vulkan_loader.h"

#ifdef _WIN32
#include <windows.h>

PFN_vkGetInstanceProcAddr vulkan_loader_open(void)
{
    HMODULE library = LoadLibraryW(L"vulkan-1.dll");
    return library ? (PFN_vkGetInstanceProcAddr)(void (*)(void))GetProcAddress(library, "vkGetInstanceProcAddr") : NULL;
}
#else
#include <dlfcn.h>

PFN_vkGetInstanceProcAddr vulkan_loader_open(void)
{
    void *library = dlopen("libvulkan.so.1", RTLD_NOW);
    /* ISO C has no direct conversion from an object pointer to a function pointer. */
    return library ? (PFN_vkGetInstanceProcAddr)(uintptr_t)dlsym(library, "vkGetInstanceProcAddr") : NULL;
}
#endif
