/* Buffers: wide usage, whole sizes, and ranges of indices. Where the driver must see less of a buffer than there is,
 * fewer bytes or fewer usages, it gets an alias: another buffer in the same memory. */
#include "provided/buffers.h"

#include "provided/command_buffers.h"
#include "provided/wide_flags.h"

#define TEXEL_USAGES (VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT)

/* A buffer that streams indices meets ever new ranges. Past this many, their aliases die with the command buffer. */
#define MAX_KEPT_ALIASES 1024

struct buffer_record {
    VkBufferCreateInfo info; /* without its chain */
    VkExternalMemoryHandleTypeFlags handle_types;
    bool needs_own_memory;
    VkDeviceMemory memory; /* null while no alias can be bound */
    VkDeviceSize memory_offset;
    struct handle_map *aliases; /* of VkBuffers, under the mutex; made on demand */
    uint32_t queue_families[];
};

static struct buffer_record *buffer_record_find(struct provided *provided, VkBuffer handle)
{
    return handle_map_find(&provided->buffers, HANDLE_KEY(handle));
}

static bool usage_may_need_alias(const struct provided *provided, VkBufferUsageFlags usage)
{
    return ((provided->work & WORK_ROBUST_INDICES) && (usage & VK_BUFFER_USAGE_INDEX_BUFFER_BIT)) ||
           ((provided->work & WORK_BUFFER_AND_PIPELINE_FLAGS) && (usage & TEXEL_USAGES) == TEXEL_USAGES);
}

/* ---- Aliases ---- */

/* Succeeds with a null handle if the buffer's memory cannot hold a second one. */
static VkResult alias_create(struct provided *provided, const struct buffer_record *record, VkDeviceSize size,
                             VkBufferUsageFlags usage, VkBuffer *alias)
{
    const struct device *device = provided->device;
    *alias = VK_NULL_HANDLE;
    if (!record->memory) {
        if (!os_load_u32(&provided->has_warned_of_alias))
            log_message(device->log, LOG_WARNING,
                        "VK_KHR_maintenance5 cannot narrow the index range or the usage of a sparse buffer, or of an "
                        "external one in dedicated memory: the driver sees the whole buffer");
        os_store_u32(&provided->has_warned_of_alias, true);
        return VK_SUCCESS;
    }
    VkExternalMemoryBufferCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL,
                                                 record->handle_types};
    VkBufferCreateInfo info = record->info;
    info.pNext = record->handle_types ? &external : NULL;
    info.flags &= VK_BUFFER_CREATE_PROTECTED_BIT;
    info.size = size;
    info.usage = usage;
    VkResult result = provided->next.CreateBuffer(device->handle, &info, device->allocator, alias);
    if (result != VK_SUCCESS)
        return result;
    /* Vulkan promises that fewer bytes and usages ask no more of the memory. Validation expects the query. */
    VkMemoryRequirements requirements;
    provided->next.GetBufferMemoryRequirements(device->handle, *alias, &requirements);
    result = provided->next.BindBufferMemory(device->handle, *alias, record->memory, record->memory_offset);
    if (result != VK_SUCCESS)
        provided->next.DestroyBuffer(device->handle, *alias, device->allocator);
    return result;
}

static void alias_destroy(void *context, void *alias)
{
    const struct provided *provided = context;
    provided->next.DestroyBuffer(provided->device->handle, *(VkBuffer *)alias, provided->device->allocator);
    object_memory_free(alias);
}

/* Under the mutex. `owner` takes the alias if the buffer has too many; it may be null. */
static VkResult alias_add(struct provided *provided, struct buffer_record *record, uint64_t key, VkCommandBuffer owner,
                          VkBuffer alias)
{
    const struct device *device = provided->device;
    struct handle_map *aliases = record->aliases;
    if (!aliases) {
        aliases = device_allocate(device, sizeof(*aliases));
        if (aliases)
            handle_map_init(aliases, device->allocator);
        record->aliases = aliases;
    }
    if (owner && aliases && aliases->count >= MAX_KEPT_ALIASES)
        return recording_adopt_buffer(provided, owner, alias);
    VkBuffer *kept = aliases ? object_memory_keep(device, aliases, key, NULL, sizeof(VkBuffer)) : NULL;
    if (!kept) {
        provided->next.DestroyBuffer(device->handle, alias, device->allocator);
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    *kept = alias;
    return VK_SUCCESS;
}

/* Replaces *buffer by an alias with one usage, if it can have any. */
static VkResult alias_get(struct provided *provided, struct buffer_record *record, VkDeviceSize size,
                          VkBufferUsageFlagBits usage, VkCommandBuffer owner, VkBuffer *buffer)
{
    uint64_t key = size << 8 | usage;
    VkResult result = VK_SUCCESS;
    os_mutex_lock(&provided->alias_mutex);
    const VkBuffer *kept = record->aliases ? handle_map_find(record->aliases, key) : NULL;
    VkBuffer alias = kept ? *kept : VK_NULL_HANDLE;
    if (!kept)
        result = alias_create(provided, record, size, usage, &alias);
    if (!kept && result == VK_SUCCESS && alias)
        result = alias_add(provided, record, key, owner, alias);
    os_mutex_unlock(&provided->alias_mutex);
    if (result == VK_SUCCESS && alias)
        *buffer = alias;
    return result;
}

/* ---- Buffers and their memory ---- */

void buffer_record_destroy(void *provided, void *value)
{
    struct buffer_record *record = value;
    if (record && record->aliases) {
        handle_map_finish(record->aliases, alias_destroy, provided);
        device_free(((struct provided *)provided)->device, record->aliases);
    }
    object_memory_free(record);
}

static VkResult buffer_record_add(struct provided *provided, VkBuffer handle, const VkBufferCreateInfo *info,
                                  const VkAllocationCallbacks *allocator)
{
    const struct wide_flags *wide = chain_find(info->pNext, WIDE_BUFFER_USAGE);
    VkBufferUsageFlags usage = wide ? (VkBufferUsageFlags)wide->flags : info->usage;
    bool needs_size = (provided->work & WORK_MAINTENANCE_5) && (usage & VK_BUFFER_USAGE_VERTEX_BUFFER_BIT);
    if (!needs_size && !usage_may_need_alias(provided, usage))
        return VK_SUCCESS;

    size_t family_bytes =
        info->sharingMode == VK_SHARING_MODE_CONCURRENT ? info->queueFamilyIndexCount * sizeof(uint32_t) : 0;
    struct buffer_record *record = object_memory_keep(provided->device, &provided->buffers, HANDLE_KEY(handle),
                                                      allocator, sizeof(*record) + family_bytes);
    if (!record)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    record->info = *info;
    record->info.pNext = NULL;
    record->info.usage = usage;
    record->info.pQueueFamilyIndices = record->queue_families;
    if (family_bytes)
        memcpy(record->queue_families, info->pQueueFamilyIndices, family_bytes);
    const VkExternalMemoryBufferCreateInfo *external =
        chain_find(info->pNext, VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
    record->handle_types = external ? external->handleTypes : 0;
    record->needs_own_memory = chain_find(info->pNext, VK_STRUCTURE_TYPE_DEDICATED_ALLOCATION_BUFFER_CREATE_INFO_NV);
    return VK_SUCCESS;
}

static VkFlags64 buffer_info_fold(const struct provided *provided, struct workspace *workspace,
                                  VkBufferCreateInfo *info)
{
    bool folds = provided->work & WORK_BUFFER_AND_PIPELINE_FLAGS;
    return folds ? wide_flags_fold(workspace, &info->pNext, WIDE_BUFFER_USAGE, &info->usage) : 0;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateBuffer(VkDevice handle, const VkBufferCreateInfo *application_info,
                                                     const VkAllocationCallbacks *allocator, VkBuffer *buffer)
{
    struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkBufferCreateInfo info = *application_info;
    VkResult result =
        wide_flags_check(provided->device, &workspace, buffer_info_fold(provided, &workspace, &info), "a buffer");
    if (result == VK_SUCCESS)
        result = provided->next.CreateBuffer(handle, &info, allocator, buffer);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS)
        return result;
    result = buffer_record_add(provided, *buffer, application_info, allocator);
    if (result != VK_SUCCESS)
        provided->next.DestroyBuffer(handle, *buffer, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL provided_DestroyBuffer(VkDevice handle, VkBuffer buffer,
                                                  const VkAllocationCallbacks *allocator)
{
    struct provided *provided = provided_find(handle);
    buffer_record_destroy(provided, handle_map_remove(&provided->buffers, HANDLE_KEY(buffer)));
    provided->next.DestroyBuffer(handle, buffer, allocator);
}

VKAPI_ATTR void VKAPI_CALL provided_GetDeviceBufferMemoryRequirements(VkDevice handle,
                                                                      const VkDeviceBufferMemoryRequirements *query,
                                                                      VkMemoryRequirements2 *requirements)
{
    const struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, NULL);
    VkBufferCreateInfo info = *query->pCreateInfo;
    buffer_info_fold(provided, &workspace, &info);
    provided->next.GetDeviceBufferMemoryRequirements(
        handle, &(VkDeviceBufferMemoryRequirements){query->sType, query->pNext, &info}, requirements);
    workspace_finish(&workspace);
}

/* Dedicated memory can hold no alias. Only external buffers can require it; for the others it is a hint. */
VKAPI_ATTR VkResult VKAPI_CALL provided_AllocateMemory(VkDevice handle, const VkMemoryAllocateInfo *application_info,
                                                       const VkAllocationCallbacks *allocator, VkDeviceMemory *memory)
{
    struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkMemoryAllocateInfo info = *application_info;
    const VkMemoryDedicatedAllocateInfo *dedicated =
        chain_find(info.pNext, VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
    struct buffer_record *record = dedicated ? buffer_record_find(provided, dedicated->buffer) : NULL;
    if (record && record->handle_types)
        record->needs_own_memory = true;
    else if (record && usage_may_need_alias(provided, record->info.usage))
        chain_remove(&workspace, &info.pNext, dedicated->sType);
    VkResult result = workspace_get_result(&workspace);
    if (result == VK_SUCCESS)
        result = provided->next.AllocateMemory(handle, &info, allocator, memory);
    workspace_finish(&workspace);
    return result;
}

static void buffer_note_memory(struct provided *provided, VkBuffer buffer, VkDeviceMemory memory, VkDeviceSize offset)
{
    struct buffer_record *record = buffer_record_find(provided, buffer);
    if (record && !record->needs_own_memory) {
        record->memory = memory;
        record->memory_offset = offset;
    }
}

VKAPI_ATTR VkResult VKAPI_CALL provided_BindBufferMemory(VkDevice handle, VkBuffer buffer, VkDeviceMemory memory,
                                                         VkDeviceSize offset)
{
    struct provided *provided = provided_find(handle);
    buffer_note_memory(provided, buffer, memory, offset);
    return provided->next.BindBufferMemory(handle, buffer, memory, offset);
}

VKAPI_ATTR VkResult VKAPI_CALL provided_BindBufferMemory2(VkDevice handle, uint32_t count,
                                                          const VkBindBufferMemoryInfo *infos)
{
    struct provided *provided = provided_find(handle);
    for (uint32_t i = 0; i < count; i++)
        buffer_note_memory(provided, infos[i].buffer, infos[i].memory, infos[i].memoryOffset);
    return provided->next.BindBufferMemory2(handle, count, infos);
}

/* ---- Using part of a buffer ---- */

static bool format_serves_both_texel_usages(const struct device *device, VkFormat format)
{
    const VkFormatFeatureFlags both =
        VK_FORMAT_FEATURE_UNIFORM_TEXEL_BUFFER_BIT | VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT;
    VkFormatProperties properties;
    device->physical->instance->vk.GetPhysicalDeviceFormatProperties(device->physical->handle, format, &properties);
    return (properties.bufferFeatures & both) == both;
}

VKAPI_ATTR VkResult VKAPI_CALL provided_CreateBufferView(VkDevice handle,
                                                         const VkBufferViewCreateInfo *application_info,
                                                         const VkAllocationCallbacks *allocator, VkBufferView *view)
{
    struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, allocator);
    VkBufferViewCreateInfo info = *application_info;
    VkBufferUsageFlags usage = TEXEL_USAGES;
    if (provided->work & WORK_BUFFER_AND_PIPELINE_FLAGS)
        wide_flags_fold(&workspace, &info.pNext, WIDE_BUFFER_USAGE, &usage);
    usage &= TEXEL_USAGES;

    VkResult result = workspace_get_result(&workspace);
    struct buffer_record *record = usage && usage != TEXEL_USAGES ? buffer_record_find(provided, info.buffer) : NULL;
    if (result == VK_SUCCESS && record && (record->info.usage & TEXEL_USAGES) == TEXEL_USAGES &&
        !format_serves_both_texel_usages(provided->device, info.format))
        result = alias_get(provided, record, record->info.size, (VkBufferUsageFlagBits)usage, NULL, &info.buffer);
    if (result == VK_SUCCESS)
        result = provided->next.CreateBufferView(handle, &info, allocator, view);
    workspace_finish(&workspace);
    return result;
}

/* Without robustBufferAccess2 no draw may read past the size, so it makes no difference. */
VKAPI_ATTR void VKAPI_CALL provided_CmdBindIndexBuffer2(VkCommandBuffer handle, VkBuffer buffer, VkDeviceSize offset,
                                                        VkDeviceSize size, VkIndexType type)
{
    struct provided *provided = provided_find(handle);
    bool is_bounded = (provided->work & WORK_ROBUST_INDICES) && size != VK_WHOLE_SIZE;
    struct buffer_record *record = is_bounded ? buffer_record_find(provided, buffer) : NULL;
    /* The offset must lie inside the alias. One byte is less than an index of 16 or 32 bits. */
    VkDeviceSize end = offset + MAX(size, 1);
    VkResult result = VK_SUCCESS;
    if (record && end < record->info.size)
        result = alias_get(provided, record, end, VK_BUFFER_USAGE_INDEX_BUFFER_BIT, handle, &buffer);
    recording_check(provided, handle, result);
    provided->next.CmdBindIndexBuffer(handle, buffer, offset, type);
}

VKAPI_ATTR void VKAPI_CALL provided_CmdBindVertexBuffers2(VkCommandBuffer handle, uint32_t first, uint32_t count,
                                                          const VkBuffer *buffers, const VkDeviceSize *offsets,
                                                          const VkDeviceSize *sizes, const VkDeviceSize *strides)
{
    struct provided *provided = provided_find(handle);
    struct workspace workspace;
    device_init_workspace(provided->device, &workspace, NULL);
    VkDeviceSize *exact = sizes ? workspace_copy(&workspace, sizes, count * sizeof(*sizes)) : NULL;
    for (uint32_t i = 0; exact && i < count; i++) {
        if (sizes[i] != VK_WHOLE_SIZE)
            continue;
        const struct buffer_record *record = buffer_record_find(provided, buffers[i]);
        exact[i] = record ? record->info.size - offsets[i] : 0;
    }
    recording_check(provided, handle, workspace_get_result(&workspace));
    provided->next.CmdBindVertexBuffers2(handle, first, count, buffers, offsets, exact, strides);
    workspace_finish(&workspace);
}
