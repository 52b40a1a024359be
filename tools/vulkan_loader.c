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
    return library ? (PFN_vkGetInstanceProcAddr)dlsym(library, "vkGetInstanceProcAddr") : NULL;
}
#endif
