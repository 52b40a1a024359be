/* Finding out whether the layer is there, and what it is doing. */
#define _GNU_SOURCE
#include "gpu.h"

#include <dlfcn.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>

const char *layer_description(struct gpu *gpu)
{
    uint32_t count = 8;
    VkPhysicalDeviceToolProperties *tools = gpu_allocate(gpu, count * sizeof(*tools));
    for (uint32_t i = 0; i < count; i++)
        tools[i].sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_TOOL_PROPERTIES;
    CHECK_VK(gpu->vk.GetPhysicalDeviceToolProperties(gpu->physical_device, &count, tools));
    for (uint32_t i = 0; i < count; i++) {
        if (strcmp(tools[i].layer, LAYER_NAME) == 0)
            return tools[i].description;
    }
    return "";
}

bool layer_has_direct_resources(struct gpu *gpu)
{
    return strstr(layer_description(gpu), "resources direct") != NULL;
}

bool layer_has_direct_samplers(struct gpu *gpu)
{
    return strstr(layer_description(gpu), "samplers direct") != NULL;
}

bool layer_has_sets(struct gpu *gpu)
{
    return strstr(layer_description(gpu), "descriptor sets") != NULL;
}

bool address_is_in_layer(const void *address)
{
    /* Unlike dladdr, this searches no symbols, and so is quick enough to call for each allocation. */
    struct dl_find_object library;
    return _dl_find_object((void *)address, &library) == 0 &&
           strstr(library.dlfo_link_map->l_name, "libVkLayer_heapshim");
}

void layer_check_configuration(struct gpu *gpu)
{
    const char *mode = getenv("VK_DESCRIPTOR_HEAP_MODE"), *backend = getenv("VK_DESCRIPTOR_HEAP_BACKEND");
    if (!test_uses_layer() || !(mode || backend) || getenv("HEAPSHIM_DISABLE"))
        return;
    if (!address_is_in_layer((void *)gpu->vk.CmdPushDataEXT))
        FAIL("the layer is not emulating heaps in the configuration %s; is it built?", test_configuration());
    /* Lowered limits may rule a mode out. */
    if (gpu->options.layer)
        return;
    if (backend && strcmp(backend, "auto") != 0 && layer_has_sets(gpu) != (strcmp(backend, "sets") == 0))
        FAIL("the backend %s was asked for, but the layer says \"%s\"", backend, layer_description(gpu));
    if (!mode || strcmp(mode, "auto") == 0)
        return;
    if (layer_has_direct_resources(gpu) != (strcmp(mode, "table") != 0) ||
        layer_has_direct_samplers(gpu) != (strcmp(mode, "direct") == 0))
        FAIL("%s mode was asked for, but the layer says \"%s\"", mode, layer_description(gpu));
}
