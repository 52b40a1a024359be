/* Deciding what a device needs, and slipping in between the rest of the layer and the driver. */
#include "provided/provided.h"

#include "base/chain.h"
#include "provided/buffers.h"
#include "provided/command_buffers.h"
#include "provided/state.h"

/* Apart from the map of devices, because other modules make objects before a device is in that one. */
static struct handle_map all_provided = HANDLE_MAP_INIT(all_provided);

struct provided *provided_find(const void *handle)
{
    return handle_map_find(&all_provided, dispatch_key(handle));
}

static bool enables(const VkDeviceCreateInfo *info, const char *extension)
{
    return names_contain(info->ppEnabledExtensionNames, info->enabledExtensionCount, extension);
}

static uint32_t maintenance5_find_work(const VkDeviceCreateInfo *info)
{
    const VkPhysicalDeviceMaintenance5Features *own =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES);
    const VkPhysicalDeviceFeatures2 *head = chain_find(info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2);
    const VkPhysicalDeviceFeatures *base = head ? &head->features : info->pEnabledFeatures;
    uint32_t work = WORK_MAINTENANCE_5;
    if (own && own->maintenance5)
        work |= WORK_HIDE_LATER_COMMANDS;
    if (features_find_enabled(info) & FEATURE(robustBufferAccess2))
        work |= WORK_ROBUST_INDICES;
    if (base && base->shaderTessellationAndGeometryPointSize)
        work |= WORK_LATE_STAGES_SIZE_POINTS;
    if (enables(info, VK_EXT_EXTENDED_DYNAMIC_STATE_3_EXTENSION_NAME))
        work |= WORK_TOPOLOGY_MAY_CHANGE_CLASS;
    if (enables(info, VK_EXT_IMAGE_COMPRESSION_CONTROL_EXTENSION_NAME) ||
        enables(info, VK_EXT_HOST_IMAGE_COPY_EXTENSION_NAME))
        work |= WORK_DRIVER_HAS_LAYOUT_2;
    return work;
}

void provided_translate_create_info(struct device *device, VkDeviceCreateInfo *info, struct workspace *workspace)
{
    const struct driver *driver = device->driver;
    uint64_t offered = device->physical->provided_extensions, enabled = extensions_find_enabled(info);
    uint64_t taken = enabled & offered;
    if (!taken && !device->heaps)
        return;

    if (taken & EXTENSION(KHR_maintenance5))
        device->provided_work |= maintenance5_find_work(info);
    if (taken & EXTENSION(KHR_extended_flags))
        device->provided_work |= WORK_IMAGE_FLAGS;
    if (taken & EXTENSION(KHR_buffer_device_address))
        device->provided_work |= WORK_ADDRESS_NAMES;
    extensions_change(info, 0, taken, workspace);
    if (offered & EXTENSION(KHR_maintenance5))
        chain_remove(workspace, &info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAINTENANCE_5_FEATURES);
    if (offered & EXTENSION(KHR_extended_flags))
        chain_remove(workspace, &info->pNext, VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_EXTENDED_FLAGS_FEATURES_KHR);

    if (driver->api_version >= VK_API_VERSION_1_4 || (enabled & WIDE_FLAG_EXTENSIONS & ~taken))
        return;
    /* The driver's own extension also takes the flags that do not fit 32 bits. From 1.3 on, it depends on no other. */
    if (driver->api_version >= VK_API_VERSION_1_3 && (driver->extensions & EXTENSION(KHR_maintenance5)))
        extensions_change(info, EXTENSION(KHR_maintenance5), 0, workspace);
    else
        device->provided_work |= WORK_BUFFER_AND_PIPELINE_FLAGS;
}

PFN_vkVoidFunction provided_find_new_command(const char *name)
{
    /* Their other names belong to Vulkan 1.4, or to the driver's extensions. */
    size_t length = strlen(name);
    return length > 3 && !strcmp(name + length - 3, "KHR") ? entry_point_find(device_beneath_new, name) : NULL;
}

/* `next` is what the driver has under that name. */
static PFN_vkVoidFunction provided_choose_command(const struct provided *provided, const char *name,
                                                  PFN_vkVoidFunction next)
{
    PFN_vkVoidFunction own = next ? entry_point_find(device_beneath_flags, name) : NULL;
    if (!own && (provided->work & WORK_MAINTENANCE_5)) {
        own = provided_find_new_command(name);
        if (!own && next)
            own = entry_point_find(device_beneath_maintenance5, name);
        if (!own && next)
            own = entry_point_find(device_beneath_losable, name);
    }
    return own ? own : next;
}

static bool command_is_later_than(const char *name, uint32_t api_version)
{
    const struct core_command *command = later_core_commands;
    while (command->name && strcmp(command->name, name) != 0)
        command++;
    return command->api_version > api_version;
}

/* VK_KHR_buffer_device_address is Vulkan 1.2's feature under other names. */
static const char *address_command_get_core_name(const char *name)
{
    static const char *const commands[] = {"vkGetBufferDeviceAddress", "vkGetBufferOpaqueCaptureAddress",
                                           "vkGetDeviceMemoryOpaqueCaptureAddress"};
    for (uint32_t i = 0; i < ARRAY_LENGTH(commands); i++) {
        size_t length = strlen(commands[i]);
        if (!strncmp(name, commands[i], length) && !strcmp(name + length, "KHR"))
            return commands[i];
    }
    return name;
}

static VKAPI_ATTR PFN_vkVoidFunction VKAPI_CALL provided_get_proc_addr(VkDevice handle, const char *name)
{
    const struct provided *provided = provided_find(handle);
    if (provided->work & WORK_ADDRESS_NAMES)
        name = address_command_get_core_name(name);
    if ((provided->work & WORK_HIDE_LATER_COMMANDS) &&
        command_is_later_than(name, provided->device->physical->instance->api_version))
        return NULL;
    return provided_choose_command(provided, name, provided->next.GetDeviceProcAddr(handle, name));
}

VkResult provided_create(struct device *device)
{
    if (!device->provided_work)
        return VK_SUCCESS;
    struct provided *provided = device_allocate(device, sizeof(*provided));
    if (!provided)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->provided = provided;
    provided->device = device;
    provided->next = device->vk;
    provided->work = device->provided_work;
    os_mutex_init(&provided->alias_mutex);
    struct handle_map *const maps[] = {&provided->buffers, &provided->images,        &provided->swapchains,
                                       &provided->modules, &provided->command_pools, &provided->command_buffers};
    for (uint32_t i = 0; i < ARRAY_LENGTH(maps); i++)
        handle_map_init(maps[i], device->allocator);
    VkResult result = handle_map_insert(&all_provided, dispatch_key(device->handle), provided);
    if (result != VK_SUCCESS)
        return result;

    for (const struct dispatch_entry *entry = device_dispatch_entries; entry->name; entry++) {
        PFN_vkVoidFunction *function = (PFN_vkVoidFunction *)((char *)&device->vk + entry->offset);
        *function = provided_choose_command(provided, entry->name, *function);
    }
    device->vk.GetDeviceProcAddr = provided_get_proc_addr;
    return VK_SUCCESS;
}

void provided_destroy(struct device *device)
{
    struct provided *provided = device->provided;
    if (!provided)
        return;
    handle_map_finish(&provided->command_buffers, recording_destroy, provided);
    handle_map_finish(&provided->command_pools, object_memory_free_value, NULL);
    handle_map_finish(&provided->modules, object_memory_free_value, NULL);
    handle_map_finish(&provided->images, object_memory_free_value, NULL);
    handle_map_finish(&provided->swapchains, object_memory_free_value, NULL);
    handle_map_finish(&provided->buffers, buffer_record_destroy, provided);
    os_mutex_finish(&provided->alias_mutex);
    handle_map_remove(&all_provided, dispatch_key(device->handle));
    handle_map_trim(&all_provided);
    device->vk = provided->next;
    device_free(device, provided);
}
