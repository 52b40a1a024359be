#include "gpu/physical_device.h"

#include "base/util.h"

static void physical_device_step_aside_for_driver(struct physical_device *physical)
{
    const struct instance *instance = physical->instance;
    physical->support = SUPPORT_NATIVE;
    physical->get_native_descriptor_size = instance->vk.GetPhysicalDeviceDescriptorSizeEXT;
    /* A loader that does not know the command offers it only this way. */
    if (!physical->get_native_descriptor_size && instance->get_physical_device_proc_addr)
        physical->get_native_descriptor_size =
            (PFN_vkGetPhysicalDeviceDescriptorSizeEXT)instance->get_physical_device_proc_addr(
                instance->handle, "vkGetPhysicalDeviceDescriptorSizeEXT");
    snprintf(physical->description, sizeof(physical->description), "native: the driver has descriptor heaps");
}

/* Most programs need far fewer, so the GPU is served all the same. */
static void physical_device_warn_of_few_samplers(const struct physical_device *physical)
{
    const struct driver *driver = &physical->driver;
    uint32_t count = driver->properties.limits.maxSamplerAllocationCount;
    if (physical->mode.backend == BACKEND_SETS)
        count = MIN(count, driver_get_late_descriptor_limit(driver, VK_DESCRIPTOR_TYPE_SAMPLER));
    if (count < MIN_HEAP_SAMPLERS)
        log_message(&physical->instance->log, LOG_WARNING,
                    "%s: the driver allows only %u samplers, which is under VK_EXT_descriptor_heap's minimum of %u",
                    driver->properties.deviceName, count, MIN_HEAP_SAMPLERS);
}

static void physical_device_decide(struct physical_device *physical)
{
    struct instance *instance = physical->instance;
    bool lack =
        driver_find_lack(&physical->driver, BACKEND_BUFFERS) && driver_find_lack(&physical->driver, BACKEND_SETS);
    bool forced = instance->settings.force_enable && !instance->settings.disabled && !lack;
    if ((physical->driver.features & FEATURE(descriptorHeap)) && !forced) {
        physical_device_step_aside_for_driver(physical);
    } else if (instance->settings.disabled) {
        snprintf(physical->description, sizeof(physical->description), "unsupported: turned off by HEAPSHIM_DISABLE");
    } else if (lack) {
        size_t length = (size_t)snprintf(physical->description, sizeof(physical->description), "unsupported: lacks ");
        driver_describe_lacks(&physical->driver, physical->description + length,
                              sizeof(physical->description) - length);
        /* A program may ask one instance, and then enable these on another, of an older version. */
        if (driver_needs_vulkan_1_2(&physical->driver))
            physical->provided_extensions = driver_find_extensions_to_provide(&physical->driver) & WIDE_FLAG_EXTENSIONS;
    } else {
        physical->support = SUPPORT_EMULATED;
        physical->provided_extensions = driver_find_extensions_to_provide(&physical->driver);
        mode_choose(&physical->mode, &physical->driver, &instance->settings, &instance->log);
        snprintf(physical->description, sizeof(physical->description), "emulated: %s", physical->mode.description);
        physical_device_warn_of_few_samplers(physical);
        return;
    }
    log_message(&instance->log, LOG_INFO, "%s: stepping aside, %s", physical->driver.properties.deviceName,
                physical->description);
}

static VkResult physical_device_create(struct instance *instance, VkPhysicalDevice handle,
                                       const struct physical_device **created)
{
    struct physical_device *physical =
        host_allocate(instance->allocator, sizeof(*physical), VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!physical)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = driver_query(&physical->driver, instance, handle);
    if (result != VK_SUCCESS) {
        host_free(instance->allocator, physical);
        return result;
    }
    physical->instance = instance;
    physical->handle = handle;
    physical_device_decide(physical);
    physical->next = instance->physical_devices;
    instance->physical_devices = physical;
    *created = physical;
    return VK_SUCCESS;
}

VkResult physical_device_get(VkPhysicalDevice handle, const struct physical_device **physical)
{
    struct instance *instance = instance_find(handle);
    os_mutex_lock(&instance->mutex);
    *physical = instance->physical_devices;
    while (*physical && (*physical)->handle != handle)
        *physical = (*physical)->next;
    VkResult result = *physical ? VK_SUCCESS : physical_device_create(instance, handle, physical);
    os_mutex_unlock(&instance->mutex);
    return result;
}

void physical_device_note_fallback(const struct physical_device *physical, const struct mode *mode)
{
    os_mutex_lock(&physical->instance->mutex);
    snprintf((char *)physical->description, sizeof(physical->description), "emulated: %s", mode->description);
    os_mutex_unlock(&physical->instance->mutex);
}

const struct physical_device *physical_device_find_emulated(VkPhysicalDevice handle)
{
    const struct physical_device *physical;
    bool found = physical_device_get(handle, &physical) == VK_SUCCESS;
    return found && physical->support == SUPPORT_EMULATED ? physical : NULL;
}

const struct physical_device *physical_device_find_extended(VkPhysicalDevice handle)
{
    const struct physical_device *physical;
    bool found = physical_device_get(handle, &physical) == VK_SUCCESS;
    return found && (physical->support == SUPPORT_EMULATED || physical->provided_extensions) ? physical : NULL;
}

void physical_devices_free(struct instance *instance)
{
    while (instance->physical_devices) {
        struct physical_device *physical = instance->physical_devices;
        instance->physical_devices = physical->next;
        host_free(instance->allocator, physical);
    }
}

/* Returns `result`, unless that was a success and examining fails. */
static VkResult physical_devices_examine(const VkPhysicalDevice *handles, uint32_t count, VkResult result)
{
    for (uint32_t i = 0; result >= VK_SUCCESS && i < count; i++) {
        const struct physical_device *physical;
        VkResult examined = physical_device_get(handles[i], &physical);
        if (examined != VK_SUCCESS)
            result = examined;
    }
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_EnumeratePhysicalDevices(VkInstance handle, uint32_t *count,
                                                              VkPhysicalDevice *devices)
{
    VkResult result = instance_find(handle)->vk.EnumeratePhysicalDevices(handle, count, devices);
    return devices ? physical_devices_examine(devices, *count, result) : result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_EnumeratePhysicalDeviceGroups(VkInstance handle, uint32_t *count,
                                                                   VkPhysicalDeviceGroupProperties *groups)
{
    VkResult result = instance_find(handle)->vk.EnumeratePhysicalDeviceGroups(handle, count, groups);
    for (uint32_t i = 0; groups && result >= VK_SUCCESS && i < *count; i++)
        result = physical_devices_examine(groups[i].physicalDevices, groups[i].physicalDeviceCount, result);
    return result;
}
