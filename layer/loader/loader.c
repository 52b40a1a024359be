#include "loader/loader.h"

#include <string.h>

#include "backend/backend.h"
#include "base/chain.h"
#include "provided/provided.h"

/* The layer has two names, and a program may turn it on by both. The upper place in the chain is the one that stays. */
static void instance_links_drop_own(VkLayerInstanceLink **first)
{
    VkLayerInstanceLink **link = first;
    while (*link && (*link)->pfnNextGetInstanceProcAddr != layer_GetInstanceProcAddr)
        link = &(*link)->pNext;
    if (!*link)
        return;
    *link = (*link)->pNext;
    /* A layer without this function is passed over for the next that has one. */
    for (VkLayerInstanceLink *above = *first; above != *link; above = above->pNext) {
        if (above->pfnNextGetPhysicalDeviceProcAddr == layer_GetPhysicalDeviceProcAddr)
            above->pfnNextGetPhysicalDeviceProcAddr = (*link)->pfnNextGetPhysicalDeviceProcAddr;
    }
}

static void device_links_drop_own(VkLayerDeviceLink **link)
{
    while (*link && (*link)->pfnNextGetDeviceProcAddr != layer_GetDeviceProcAddr)
        link = &(*link)->pNext;
    if (*link)
        *link = (*link)->pNext;
}

void *loader_find_link(const void *chain, VkStructureType type)
{
    /* The instance's and the device's structure start alike. */
    VkLayerDeviceCreateInfo *info = chain_find(chain, type);
    while (info && info->function != VK_LAYER_LINK_INFO)
        info = chain_find(info->pNext, type);
    if (info && type == VK_STRUCTURE_TYPE_LOADER_INSTANCE_CREATE_INFO)
        instance_links_drop_own(&((VkLayerInstanceCreateInfo *)info)->u.pLayerInfo);
    else if (info)
        device_links_drop_own(&info->u.pLayerInfo);
    return info;
}

VkResult loader_answer_with_list(const void *items, uint32_t total, size_t item_size, uint32_t *count, void *out)
{
    *count = out ? MIN(*count, total) : total;
    if (out)
        memcpy(out, items, *count * item_size);
    return *count < total ? VK_INCOMPLETE : VK_SUCCESS;
}

/* Returns where an entry's function belongs, unless that is filled or the name is too new to be used. */
static PFN_vkVoidFunction *dispatch_find_gap(void *dispatch, const struct dispatch_entry *entry, uint32_t api_version)
{
    PFN_vkVoidFunction *function = (PFN_vkVoidFunction *)((char *)dispatch + entry->offset);
    return !*function && entry->api_version <= api_version ? function : NULL;
}

void loader_fill_instance_dispatch(struct instance *instance, PFN_vkGetInstanceProcAddr get_proc_addr)
{
    for (const struct dispatch_entry *entry = instance_dispatch_entries; entry->name; entry++) {
        PFN_vkVoidFunction *gap = dispatch_find_gap(&instance->vk, entry, instance->api_version);
        if (gap)
            *gap = get_proc_addr(instance->handle, entry->name);
    }
    instance->vk.GetInstanceProcAddr = get_proc_addr;
}

void loader_fill_device_dispatch(struct device *device, PFN_vkGetDeviceProcAddr get_proc_addr)
{
    /* Programs do call commands of a later version than they asked for, so a second round takes any name. */
    const uint32_t versions[] = {device->driver->api_version, UINT32_MAX};
    for (uint32_t i = 0; i < ARRAY_LENGTH(versions); i++) {
        for (const struct dispatch_entry *entry = device_dispatch_entries; entry->name; entry++) {
            PFN_vkVoidFunction *gap = dispatch_find_gap(&device->vk, entry, versions[i]);
            if (gap)
                *gap = get_proc_addr(device->handle, entry->name);
        }
    }
    device->vk.GetDeviceProcAddr = get_proc_addr;
}

PFN_vkVoidFunction entry_point_intercept(const struct entry_point *entries, const char *name, PFN_vkVoidFunction next)
{
    PFN_vkVoidFunction own = next ? entry_point_find(entries, name) : NULL;
    return own ? own : next;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL layer_GetDeviceProcAddr(VkDevice handle, const char *name)
{
    struct device *device = device_find(handle);
    if (!device)
        return NULL;
    PFN_vkVoidFunction function = device->heaps ? entry_point_find(device_provided, name) : NULL;
    if (device->heaps_off)
        function = entry_point_find(heaps_off_entry_points, name);
    if (function)
        return function;
    function = entry_point_intercept(device_intercepts, name, device->vk.GetDeviceProcAddr(handle, name));
    if (device->heaps || device->lowers_untyped_pointers)
        function = entry_point_intercept(device_shader_intercepts, name, function);
    if (device->heaps)
        function = entry_point_intercept(device_heap_intercepts, name, function);
    if (device->heaps && heap_layout_has_tail_address(&device->backend->layout))
        function = entry_point_intercept(device_push_constant_intercepts, name, function);
    if (device->attachments)
        function = entry_point_intercept(device_attachment_intercepts, name, function);
    if (device->attachments && mode_binds_attachments(&device->mode))
        function = entry_point_intercept(device_pass_input_intercepts, name, function);
    if (device->heaps && (mode_binds_attachments(&device->mode) || (device->features & FEATURE(multiview))))
        function = entry_point_intercept(device_subpass_intercepts, name, function);
    return function;
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL layer_GetInstanceProcAddr(VkInstance handle, const char *name)
{
    /* Old loaders ask here whether a device command that they don't know exists, and then dispatch it by device. */
    const struct entry_point *const unconditional[] = {instance_provided, device_intercepts, device_provided};
    for (uint32_t i = 0; i < ARRAY_LENGTH(unconditional); i++) {
        PFN_vkVoidFunction function = entry_point_find(unconditional[i], name);
        if (function)
            return function;
    }
    /* While the chain is being built, the handle may be anything. */
    if (!handle || !strcmp(name, "vkCreateInstance") || !strcmp(name, "vkCreateDevice"))
        return entry_point_find(instance_intercepts, name);
    struct instance *instance = instance_find(handle);
    if (!instance)
        return NULL;
    PFN_vkVoidFunction next = instance->vk.GetInstanceProcAddr(handle, name);
    return next ? entry_point_intercept(instance_intercepts, name, next) : provided_find_new_command(name);
}

VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL layer_GetPhysicalDeviceProcAddr(VkInstance handle, const char *name)
{
    PFN_vkVoidFunction function = entry_point_find(instance_provided, name);
    if (function)
        return function;
    struct instance *instance = handle ? instance_find(handle) : NULL;
    if (!instance || !instance->get_physical_device_proc_addr)
        return NULL;
    return entry_point_intercept(instance_intercepts, name, instance->get_physical_device_proc_addr(handle, name));
}
