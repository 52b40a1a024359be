/* VK_KHR_pipeline_binary. Keys come from translated create infos, so they cover the mappings. The binaries of a
 * pipeline that embeds samplers get the layer's header, and keys that differ by it. */
#include "shaders/pipeline_draft.h"
#include "shaders/target.h"

/* Doing this twice undoes it. */
static void key_mix(VkPipelineBinaryKeyKHR *key, uint64_t hash)
{
    for (uint32_t i = 0; i < MIN(key->keySize, sizeof(hash)); i++)
        key->key[i] ^= (uint8_t)(hash >> 8 * i);
}

/* `embedding` is null unless the pipeline uses heaps. */
static bool binary_needs_header(const struct device *device, const struct embedding *embedding)
{
    return embedding && (embedding->count || embedding->ycbcr || !device->shaders->has_first_layout);
}

static bool pipeline_query_needs_translation(struct device *device, const VkPipelineCreateInfoKHR *query)
{
    const VkBaseInStructure *info = query->pNext;
    bool has_stages = info->sType == VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO ||
                      info->sType == VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO ||
                      info->sType == VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR ||
                      info->sType == VK_STRUCTURE_TYPE_EXECUTION_GRAPH_PIPELINE_CREATE_INFO_AMDX;
    return has_stages && pipeline_needs_translation(device, info);
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetPipelineKeyKHR(VkDevice handle, const VkPipelineCreateInfoKHR *query,
                                                       VkPipelineBinaryKeyKHR *key)
{
    struct device *device = device_find(handle);
    if (!query || !pipeline_query_needs_translation(device, query)) {
        VkResult result = device->vk.GetPipelineKeyKHR(handle, query, key);
        /* The global key says whether any stored binary still holds. */
        if (result == VK_SUCCESS && !query)
            key_mix(key, target_hash(device));
        return result;
    }

    struct pipeline_draft draft;
    VkResult result = pipeline_draft_init(&draft, device, query->pNext, NULL);
    if (result == VK_PIPELINE_COMPILE_REQUIRED)
        result = DEVICE_FAIL(device, VK_ERROR_UNKNOWN,
                             "the key of a pipeline whose shaders are rewritten needs their code, not an identifier");
    if (result == VK_SUCCESS)
        result = device->vk.GetPipelineKeyKHR(handle, &(VkPipelineCreateInfoKHR){query->sType, &draft.info}, key);
    if (result == VK_SUCCESS && binary_needs_header(device, draft.embedding))
        key_mix(key, embedding_hash(draft.embedding));
    pipeline_draft_finish(&draft);
    return result;
}

/* Gives a new binary its embedding, if it has one. A binary that fails is destroyed and left null, as Vulkan asks. */
static VkResult binary_attach(struct device *device, VkPipelineBinaryKHR *binary, const struct embedding *embedding,
                              const VkAllocationCallbacks *allocator, VkResult result)
{
    if (!*binary || !binary_needs_header(device, embedding))
        return result;
    VkResult attached =
        embedding_attach(device, &device->shaders->pipeline_binaries, HANDLE_KEY(*binary), embedding, allocator);
    if (attached == VK_SUCCESS)
        return result;
    device->vk.DestroyPipelineBinaryKHR(device->handle, *binary, allocator);
    *binary = VK_NULL_HANDLE;
    return attached;
}

static void binaries_clear(VkPipelineBinaryHandlesInfoKHR *handles)
{
    if (handles->pPipelineBinaries)
        memset(handles->pPipelineBinaries, 0, handles->pipelineBinaryCount * sizeof(VkPipelineBinaryKHR));
}

/* `embeddings` has one element for each binary, or with a stride of 0 one for all. */
static VkResult binaries_create_below(struct device *device, const VkPipelineBinaryCreateInfoKHR *info,
                                      const VkAllocationCallbacks *allocator, VkPipelineBinaryHandlesInfoKHR *handles,
                                      struct embedding *const *embeddings, uint32_t stride)
{
    uint32_t capacity = handles->pPipelineBinaries ? handles->pipelineBinaryCount : 0;
    VkResult result = device->vk.CreatePipelineBinariesKHR(device->handle, info, allocator, handles);
    for (uint32_t i = 0; i < MIN(capacity, handles->pipelineBinaryCount); i++)
        result = binary_attach(device, &handles->pPipelineBinaries[i], embeddings[i * stride], allocator, result);
    return result;
}

static VkResult binaries_create_from_data(struct device *device, VkPipelineBinaryCreateInfoKHR info,
                                          const VkAllocationCallbacks *allocator,
                                          VkPipelineBinaryHandlesInfoKHR *handles)
{
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    uint32_t count = info.pKeysAndDataInfo->binaryCount;
    VkPipelineBinaryKeyKHR *keys =
        workspace_copy(&workspace, info.pKeysAndDataInfo->pPipelineBinaryKeys, count * sizeof(*keys));
    VkPipelineBinaryDataKHR *data =
        workspace_copy(&workspace, info.pKeysAndDataInfo->pPipelineBinaryData, count * sizeof(*data));
    struct embedding **embeddings = workspace_allocate(
        &workspace, MAX(count, handles->pPipelineBinaries ? handles->pipelineBinaryCount : 0) * sizeof(void *));

    VkResult result = workspace_get_result(&workspace);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        if (!device->heaps || !embedding_has_header(data[i].pData, data[i].dataSize))
            continue;
        size_t size = 0;
        result = embedding_read_header(device, data[i].pData, data[i].dataSize, &workspace, &embeddings[i], &size);
        if (result == VK_SUCCESS) {
            data[i] = (VkPipelineBinaryDataKHR){data[i].dataSize - size, (char *)data[i].pData + size};
            key_mix(&keys[i], embedding_hash(embeddings[i]));
        }
    }
    VkPipelineBinaryKeysAndDataKHR stripped = {count, keys, data};
    info.pKeysAndDataInfo = &stripped;
    if (result == VK_SUCCESS)
        result = binaries_create_below(device, &info, allocator, handles, embeddings, 1);

    for (uint32_t i = 0; embeddings && i < count; i++)
        embedding_destroy(device, embeddings[i]);
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreatePipelineBinariesKHR(VkDevice handle,
                                                               const VkPipelineBinaryCreateInfoKHR *application_info,
                                                               const VkAllocationCallbacks *allocator,
                                                               VkPipelineBinaryHandlesInfoKHR *handles)
{
    struct device *device = device_find(handle);
    VkPipelineBinaryCreateInfoKHR info = *application_info;
    binaries_clear(handles);
    if (info.pKeysAndDataInfo)
        return binaries_create_from_data(device, info, allocator, handles);
    if (!info.pPipelineCreateInfo || !pipeline_query_needs_translation(device, info.pPipelineCreateInfo)) {
        struct embedding *embedding = handle_map_find(&device->shaders->pipelines, HANDLE_KEY(info.pipeline));
        return binaries_create_below(device, &info, allocator, handles, &embedding, 0);
    }

    struct pipeline_draft draft;
    VkResult result = pipeline_draft_init(&draft, device, info.pPipelineCreateInfo->pNext, allocator);
    VkPipelineCreateInfoKHR query = {info.pPipelineCreateInfo->sType, &draft.info};
    info.pPipelineCreateInfo = &query;
    if (result == VK_SUCCESS)
        result = binaries_create_below(device, &info, allocator, handles, &draft.embedding, 0);
    pipeline_draft_finish(&draft);
    return result == VK_PIPELINE_COMPILE_REQUIRED ? VK_PIPELINE_BINARY_MISSING_KHR : result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetPipelineBinaryDataKHR(VkDevice handle, const VkPipelineBinaryDataInfoKHR *info,
                                                              VkPipelineBinaryKeyKHR *key, size_t *size, void *data)
{
    struct device *device = device_find(handle);
    const struct embedding *embedding =
        handle_map_find(&device->shaders->pipeline_binaries, HANDLE_KEY(info->pipelineBinary));
    if (!embedding)
        return device->vk.GetPipelineBinaryDataKHR(handle, info, key, size, data);

    size_t header_size = embedding_write_header(device, embedding, NULL);
    bool has_room = data && *size > header_size;
    size_t driver_size = has_room ? *size - header_size : 0;
    VkResult result = device->vk.GetPipelineBinaryDataKHR(handle, info, key, &driver_size,
                                                          has_room ? (char *)data + header_size : NULL);
    *size = header_size + driver_size;
    if (result != VK_SUCCESS)
        return result;
    key_mix(key, embedding_hash(embedding));
    if (has_room)
        embedding_write_header(device, embedding, data);
    return data && !has_room ? VK_ERROR_NOT_ENOUGH_SPACE_KHR : VK_SUCCESS;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyPipelineBinaryKHR(VkDevice handle, VkPipelineBinaryKHR binary,
                                                          const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    embedding_destroy(device, handle_map_remove(&device->shaders->pipeline_binaries, HANDLE_KEY(binary)));
    device->vk.DestroyPipelineBinaryKHR(handle, binary, allocator);
}
