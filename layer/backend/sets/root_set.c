/* Root sets, and binding them. */
#include "backend/sets/sets.h"

#define SETS_PER_POOL 32u

/* Sets are never freed: a root keeps its own for its next use. */
struct root_set_pool {
    struct root_set_pool *next;
    VkDescriptorPool handle;
    uint32_t used;
};

VkResult sets_create_root_layout(struct device *device)
{
    VkDescriptorSetLayoutBinding bindings[MAX_ROOT_BINDINGS];
    uint32_t count = root_describe_bindings(device, bindings);
    VkDescriptorBindingFlags flags[MAX_ROOT_BINDINGS] = {0};
    for (uint32_t i = SHIM_ROOT_BINDING_COUNT; i < count; i++)
        flags[i] = VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO, NULL, count, flags};
    VkDescriptorSetLayoutCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, &flags_info, 0, count,
                                            bindings};
    return set_layout_create(device, &info, &device->backend->layout.sets[SHIM_SET_ROOT]);
}

static VkResult root_pools_grow(struct device *device)
{
    struct root_set_pool *pool = device_allocate(device, sizeof(*pool));
    if (!pool)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    const VkDescriptorPoolSize sizes[] = {
        {VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, SETS_PER_POOL},
        {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER, HEAP_KIND_COUNT * SETS_PER_POOL},
        {VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, device->mode.attachment_bindings * SETS_PER_POOL},
    };
    VkDescriptorPoolCreateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO,           NULL, 0, SETS_PER_POOL,
                                       ARRAY_LENGTH(sizes) - !device->mode.attachment_bindings, sizes};
    VkResult result = sets_create_pool(device, &info, &pool->handle);
    if (result != VK_SUCCESS) {
        device_free(device, pool);
        return result;
    }
    pool->next = sets_of(device)->root_pools;
    sets_of(device)->root_pools = pool;
    return VK_SUCCESS;
}

void sets_destroy_root_pools(struct device *device)
{
    struct sets *sets = sets_of(device);
    while (sets->root_pools) {
        struct root_set_pool *pool = sets->root_pools;
        sets->root_pools = pool->next;
        device->vk.DestroyDescriptorPool(device->handle, pool->handle, device->allocator);
        device_free(device, pool);
    }
}

static VkResult root_allocate_set(struct device *device, struct root *root)
{
    struct sets *sets = sets_of(device);
    VkResult result = sets->root_pools && sets->root_pools->used < SETS_PER_POOL ? VK_SUCCESS : root_pools_grow(device);
    if (result != VK_SUCCESS)
        return result;
    sets->root_pools->used++;
    return sets_allocate(device, sets->root_pools->handle, sets->base.layout.sets[SHIM_SET_ROOT], &root->set);
}

static VkDescriptorBufferInfo root_describe_heap(const struct backend *backend, const struct root_key *key,
                                                 enum heap_kind kind)
{
    const struct mapped_buffer *buffer = key->heap_buffers[kind];
    if (buffer)
        return (VkDescriptorBufferInfo){buffer->handle, key->heaps[kind].address - buffer->address,
                                        key->heaps[kind].size};
    /* A heap that is not bound still needs a harmless descriptor. */
    return (VkDescriptorBufferInfo){backend->buffer.handle, backend->roots.zero_address - backend->buffer.address,
                                    SHIM_SCRATCH_SIZE};
}

VkResult sets_write_root(struct device *device, struct root *root, const struct root_attachments *attachments)
{
    VkResult result = root->set ? VK_SUCCESS : root_allocate_set(device, root);
    if (result != VK_SUCCESS)
        return result;

    const struct root_key *key = &root->key;
    root_pool_write_record(&device->backend->roots, root->entry, &key->record, key->heaps[HEAP_RESOURCES],
                           key->heaps[HEAP_SAMPLERS]);
    const VkDescriptorBufferInfo buffers[SHIM_ROOT_BINDING_COUNT] = {
        [SHIM_ROOT_RECORD] = {root->entry.buffer->handle, root->entry.offset, sizeof(key->record)},
        [SHIM_ROOT_RESOURCE_HEAP] = root_describe_heap(device->backend, key, HEAP_RESOURCES),
        [SHIM_ROOT_SAMPLER_HEAP] = root_describe_heap(device->backend, key, HEAP_SAMPLERS),
    };
    VkWriteDescriptorSet writes[MAX_ROOT_BINDINGS];
    for (uint32_t i = 0; i < SHIM_ROOT_BINDING_COUNT; i++) {
        writes[i] = sets_describe_write(root->set, i, 0, root_get_type(i));
        writes[i].pBufferInfo = &buffers[i];
    }
    uint32_t count = SHIM_ROOT_BINDING_COUNT;
    for (uint32_t i = 0; i < device->mode.attachment_bindings; i++) {
        if (!attachments->images[i].imageView)
            continue;
        writes[count] =
            sets_describe_write(root->set, SHIM_ROOT_BINDING_COUNT + i, 0, VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT);
        writes[count++].pImageInfo = &attachments->images[i];
    }
    device->vk.UpdateDescriptorSets(device->handle, count, writes, 0, NULL);
    return VK_SUCCESS;
}

VkResult sets_bind(struct device *device, struct bindings *bindings, enum binding_change change)
{
    VkResult result = bindings_share_root(device, bindings);
    if (result != VK_SUCCESS)
        return result;

    const struct sets *sets = sets_of(device);
    const VkDescriptorSet handles[] = {[SHIM_SET_ROOT] = bindings->root->set, [SHIM_SET_TABLE] = sets->table};
    uint32_t count = change == CHANGE_EVERYTHING ? ARRAY_LENGTH(handles) : 1;
    for (uint32_t point = 0; point < BIND_POINT_COUNT; point++) {
        if (!(bindings->bind_points >> point & 1))
            continue;
        device->vk.CmdBindDescriptorSets(bindings->handle, pipeline_bind_points[point], sets->base.layout.handle, 0,
                                         count, handles, 0, NULL);
        if (change == CHANGE_EVERYTHING)
            sets_bind_ycbcr(device, bindings, point);
    }
    return VK_SUCCESS;
}
