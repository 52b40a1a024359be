/* Android's loader reads no manifest and does not negotiate. It asks the library itself, through these exports. */
#include <string.h>

#include "loader/loader.h"

#define EXPORT(name) LAYER_EXPORT VKAPI_ATTR VkResult VKAPI_CALL name

EXPORT(vkEnumerateInstanceLayerProperties)(uint32_t *count, VkLayerProperties *out);
EXPORT(vkEnumerateDeviceLayerProperties)(VkPhysicalDevice gpu, uint32_t *count, VkLayerProperties *out);
EXPORT(vkEnumerateInstanceExtensionProperties)(const char *layer, uint32_t *count, VkExtensionProperties *out);
EXPORT(vkEnumerateDeviceExtensionProperties)
(VkPhysicalDevice gpu, const char *layer, uint32_t *count, VkExtensionProperties *out);
LAYER_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetInstanceProcAddr(VkInstance instance, const char *name);
LAYER_EXPORT VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL vkGetDeviceProcAddr(VkDevice device, const char *name);

/* The system's libvulkan.so exports the same names, so none of these functions may call another. */
static const VkLayerProperties description = {LAYER_NAME, VK_HEADER_VERSION_COMPLETE, HEAPSHIM_VERSION_NUMBER,
                                              "heapshim " HEAPSHIM_VERSION};

VkResult VKAPI_CALL vkEnumerateInstanceLayerProperties(uint32_t *count, VkLayerProperties *out)
{
    return loader_answer_with_list(&description, 1, sizeof(description), count, out);
}

/* A layer joins the devices' chains only if this gives the same bytes. */
VkResult VKAPI_CALL vkEnumerateDeviceLayerProperties(VkPhysicalDevice gpu, uint32_t *count, VkLayerProperties *out)
{
    (void)gpu;
    return loader_answer_with_list(&description, 1, sizeof(description), count, out);
}

VkResult VKAPI_CALL vkEnumerateInstanceExtensionProperties(const char *layer, uint32_t *count,
                                                           VkExtensionProperties *out)
{
    static const VkExtensionProperties own = {VK_EXT_LAYER_SETTINGS_EXTENSION_NAME, VK_EXT_LAYER_SETTINGS_SPEC_VERSION};
    if (!layer || strcmp(layer, LAYER_NAME) != 0)
        return VK_ERROR_LAYER_NOT_PRESENT;
    return loader_answer_with_list(&own, 1, sizeof(own), count, out);
}

/* The loader refuses a device extension that neither the driver nor this list has. There is no GPU yet to ask about. */
VkResult VKAPI_CALL vkEnumerateDeviceExtensionProperties(VkPhysicalDevice gpu, const char *layer, uint32_t *count,
                                                         VkExtensionProperties *out)
{
    static const VkExtensionProperties own[] = {
        {VK_EXT_DESCRIPTOR_HEAP_EXTENSION_NAME, VK_EXT_DESCRIPTOR_HEAP_SPEC_VERSION},
        {VK_KHR_SHADER_UNTYPED_POINTERS_EXTENSION_NAME, VK_KHR_SHADER_UNTYPED_POINTERS_SPEC_VERSION},
        {VK_KHR_MAINTENANCE_5_EXTENSION_NAME, VK_KHR_MAINTENANCE_5_SPEC_VERSION},
        {"VK_KHR_extended_flags", 1},
    };
    if (layer && strcmp(layer, LAYER_NAME) == 0)
        return loader_answer_with_list(own, ARRAY_LENGTH(own), sizeof(own[0]), count, out);
    return gpu ? layer_EnumerateDeviceExtensionProperties(gpu, layer, count, out) : VK_ERROR_LAYER_NOT_PRESENT;
}

PFN_vkVoidFunction VKAPI_CALL vkGetInstanceProcAddr(VkInstance instance, const char *name)
{
    return layer_GetInstanceProcAddr(instance, name);
}

PFN_vkVoidFunction VKAPI_CALL vkGetDeviceProcAddr(VkDevice device, const char *name)
{
    return layer_GetDeviceProcAddr(device, name);
}
