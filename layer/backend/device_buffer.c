#include "backend/device_buffer.h"

/* Tries the memory types that the GPU reads fastest first. */
static VkResult device_buffer_allocate(const struct device *device, struct device_buffer *buffer)
{
    VkMemoryRequirements requirements;
    device->vk.GetBufferMemoryRequirements(device->handle, buffer->handle, &requirements);
    VkPhysicalDeviceMemoryProperties memory;
    device->physical->instance->vk.GetPhysicalDeviceMemoryProperties(device->physical->handle, &memory);

    const VkMemoryPropertyFlags mappable = VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT;
    const VkMemoryPropertyFlags considered =
        mappable | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | VK_MEMORY_PROPERTY_DEVICE_COHERENT_BIT_AMD;
    const VkMemoryPropertyFlags choices[] = {mappable | VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, mappable};

    VkMemoryAllocateFlagsInfo flags = {.sType = VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkResult result = VK_ERROR_OUT_OF_DEVICE_MEMORY;
    for (uint32_t choice = 0; choice < ARRAY_LENGTH(choices); choice++) {
        for (uint32_t type = 0; type < memory.memoryTypeCount && result == VK_ERROR_OUT_OF_DEVICE_MEMORY; type++) {
            if (!(requirements.memoryTypeBits >> type & 1) ||
                (memory.memoryTypes[type].propertyFlags & considered) != choices[choice])
                continue;
            VkMemoryAllocateInfo info = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO, &flags, requirements.size, type};
            VkDeviceMemory allocated;
            result = device->vk.AllocateMemory(device->handle, &info, device->allocator, &allocated);
            if (result == VK_SUCCESS)
                buffer->memory = allocated;
        }
    }
    if (result == VK_ERROR_OUT_OF_DEVICE_MEMORY)
        log_message(device->log, LOG_ERROR, "no host-visible device memory for a buffer of %llu bytes",
                    (unsigned long long)requirements.size);
    return result;
}

VkResult device_buffer_init(const struct device *device, struct device_buffer *buffer, VkDeviceSize size,
                            VkBufferUsageFlags extra_usage)
{
    uint32_t families[MAX_QUEUE_FAMILIES];
    uint32_t family_count = 0;
    for (uint32_t i = 0; i < MAX_QUEUE_FAMILIES; i++) {
        if (device->queue_flags[i] & (VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT))
            families[family_count++] = i;
    }
    buffer->usage = extra_usage | VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                    VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;
    VkBufferCreateInfo info = {
        .sType = VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
        .size = size,
        .usage = buffer->usage,
        .sharingMode = family_count > 1 ? VK_SHARING_MODE_CONCURRENT : VK_SHARING_MODE_EXCLUSIVE,
        .queueFamilyIndexCount = family_count,
        .pQueueFamilyIndices = families,
    };
    VkBuffer handle;
    VkResult result = device->vk.CreateBuffer(device->handle, &info, device->allocator, &handle);
    if (result != VK_SUCCESS)
        return result;
    buffer->handle = handle;

    void *bytes = NULL;
    result = device_buffer_allocate(device, buffer);
    if (result == VK_SUCCESS)
        result = device->vk.BindBufferMemory(device->handle, handle, buffer->memory, 0);
    if (result == VK_SUCCESS)
        result = device->vk.MapMemory(device->handle, buffer->memory, 0, VK_WHOLE_SIZE, 0, &bytes);
    if (result != VK_SUCCESS)
        return result == VK_ERROR_MEMORY_MAP_FAILED ? VK_ERROR_OUT_OF_HOST_MEMORY : result;
    buffer->bytes = bytes;
    VkBufferDeviceAddressInfo address = {.sType = VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, .buffer = handle};
    buffer->address = device->vk.GetBufferDeviceAddress(device->handle, &address);
    return VK_SUCCESS;
}

void device_buffer_finish(const struct device *device, struct device_buffer *buffer)
{
    if (buffer->handle)
        device->vk.DestroyBuffer(device->handle, buffer->handle, device->allocator);
    if (buffer->memory)
        device->vk.FreeMemory(device->handle, buffer->memory, device->allocator);
}
