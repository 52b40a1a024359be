/* Takes the place of libheapshim.a in the example, which then depends on the layer: an installed one, or one that lies
 * beside it and that it enables as docs/using.md says. */
#include <string.h>

#include "bundled_layer.h"
#include "heapshim.h"

static VkResult create_with_layer(const VkInstanceCreateInfo *example_info, const VkAllocationCallbacks *allocator,
                                  VkInstance *instance)
{
    const char *layer = HEAPSHIM_LAYER_NAME;
    VkInstanceCreateInfo info = *example_info;
    info.enabledLayerCount = 1;
    info.ppEnabledLayerNames = &layer;
    return vkCreateInstance(&info, allocator, instance);
}

static PFN_vkVoidFunction find_with_layer(VkInstance instance, const char *name)
{
    return strcmp(name, "vkCreateInstance") == 0 ? (PFN_vkVoidFunction)create_with_layer
                                                 : vkGetInstanceProcAddr(instance, name);
}

PFN_vkGetInstanceProcAddr heapshim_wrap(PFN_vkGetInstanceProcAddr next)
{
    return bundled_layer_find(".") ? find_with_layer : next;
}
