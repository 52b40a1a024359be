/* VK_EXT_shader_object. Every heap shader has an embedding, even an empty one, and its binary has the layer's header.
 */
#include "base/chain.h"
#include "shaders/translation.h"

struct shader_draft {
    VkShaderCreateInfoEXT *info;
    struct translation translation;
    struct mappings mappings;
    struct embedding *embedding;
};

static struct shader_code shader_info_get_code(const VkShaderCreateInfoEXT *info)
{
    return (struct shader_code){info->pCode, info->codeSize / sizeof(uint32_t)};
}

static bool shader_info_is_binary(const VkShaderCreateInfoEXT *info)
{
    return info->codeType == VK_SHADER_CODE_TYPE_BINARY_EXT;
}

static bool shader_info_uses_heaps(const struct device *device, const VkShaderCreateInfoEXT *info)
{
    return device->heaps && ((info->flags & VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT) ||
                             (shader_info_is_binary(info) && embedding_has_header(info->pCode, info->codeSize)));
}

static VkResult draft_restore_binary(struct shader_draft *draft)
{
    struct translation *translation = &draft->translation;
    VkShaderCreateInfoEXT *info = draft->info;
    chain_remove(translation->workspace, &info->pNext, MAPPING_INFO_TYPE);
    if (!translation->heaps)
        return VK_SUCCESS;
    size_t header_size = 0;
    VkResult result = embedding_read_header(translation->device, info->pCode, info->codeSize, translation->workspace,
                                            &draft->embedding, &header_size);
    info->pCode = (const char *)info->pCode + header_size;
    info->codeSize -= header_size;
    return result == VK_ERROR_INITIALIZATION_FAILED ? VK_INCOMPATIBLE_SHADER_BINARY_EXT : result;
}

static VkResult draft_rewrite(struct shader_draft *draft)
{
    struct translation *translation = &draft->translation;
    VkShaderCreateInfoEXT *info = draft->info;
    struct shader_code code = shader_info_get_code(info);
    if (!translation->heaps && !shader_code_is_foreign(translation->device, code))
        return VK_SUCCESS;
    struct shader_source source = {
        .code = code,
        .entry_point = info->pName,
        .stage = info->stage,
        .specialization = info->pSpecializationInfo,
        .mappings = draft->mappings,
        .chain = info->pNext,
    };
    VkResult result = translation_choose_layout(translation, info->flags & VK_SHADER_CREATE_INDIRECT_BINDABLE_BIT_EXT);
    if (result == VK_SUCCESS)
        result = translation_rewrite(translation, &source, &code);
    if (result == VK_SUCCESS && translation->heaps)
        result = translation_create_embedding(translation, false, &draft->embedding);
    info->pCode = code.words;
    info->codeSize = code.word_count * sizeof(uint32_t);
    return result;
}

static void draft_use_heap_layout(const struct shader_draft *draft)
{
    const struct device *device = draft->translation.device;
    VkShaderCreateInfoEXT *info = draft->info;
    info->flags &= ~(VkShaderCreateFlagsEXT)VK_SHADER_CREATE_DESCRIPTOR_HEAP_BIT_EXT;
    const struct ycbcr_layout *ycbcr = draft->embedding->ycbcr;
    info->pSetLayouts =
        heap_layout_get_sets(&device->backend->layout, ycbcr ? ycbcr->set : NULL, &info->setLayoutCount);
    info->pushConstantRangeCount = 1;
    info->pPushConstantRanges = &device->backend->layout.push_range;
}

/* Linked shaders draw together, so each gets the YCbCr samplers of all. */
static VkResult drafts_share_ycbcr(struct shader_draft *drafts, uint32_t count)
{
    struct ycbcr_samplers all = {0};
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count; i++) {
        const struct translation *translation = &drafts[i].translation;
        bool linked = drafts[i].info->flags & VK_SHADER_CREATE_LINK_STAGE_BIT_EXT;
        for (uint32_t j = 0; linked && j < translation->ycbcr_samplers.count && result == VK_SUCCESS; j++)
            result = ycbcr_samplers_add(translation->device, &all, translation->ycbcr_samplers.items[j]);
    }
    for (uint32_t i = 0; i < count; i++) {
        if (drafts[i].info->flags & VK_SHADER_CREATE_LINK_STAGE_BIT_EXT)
            drafts[i].translation.ycbcr_samplers = all;
    }
    return result;
}

static VkResult drafts_translate(struct shader_draft *drafts, uint32_t count)
{
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        if (!shader_info_is_binary(drafts[i].info))
            result = translation_take_mappings(&drafts[i].translation, &drafts[i].info->pNext, &drafts[i].mappings);
    }
    if (result == VK_SUCCESS)
        result = drafts_share_ycbcr(drafts, count);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++) {
        result = shader_info_is_binary(drafts[i].info) ? draft_restore_binary(&drafts[i]) : draft_rewrite(&drafts[i]);
        if (drafts[i].embedding)
            draft_use_heap_layout(&drafts[i]);
    }
    return result == VK_ERROR_UNKNOWN ? VK_ERROR_INITIALIZATION_FAILED : result;
}

/* Hands the embedding to the new shader, if there is one. Returns `result`, unless that fails. */
static VkResult draft_finish(struct shader_draft *draft, VkShaderEXT *shader, const VkAllocationCallbacks *allocator,
                             VkResult result)
{
    struct device *device = draft->translation.device;
    if (*shader && draft->embedding) {
        if (handle_map_insert(&device->shaders->objects, HANDLE_KEY(*shader), draft->embedding) == VK_SUCCESS)
            return result;
        device->vk.DestroyShaderEXT(device->handle, *shader, allocator);
        *shader = VK_NULL_HANDLE;
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    }
    embedding_destroy(device, draft->embedding);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateShadersEXT(VkDevice handle, uint32_t count,
                                                      const VkShaderCreateInfoEXT *application_infos,
                                                      const VkAllocationCallbacks *allocator, VkShaderEXT *shaders)
{
    struct device *device = device_find(handle);
    memset(shaders, 0, count * sizeof(VkShaderEXT));
    struct workspace workspace;
    device_init_workspace(device, &workspace, allocator);
    VkShaderCreateInfoEXT *infos = workspace_copy(&workspace, application_infos, count * sizeof(*infos));
    struct shader_draft *drafts = workspace_allocate(&workspace, count * sizeof(*drafts));
    VkResult result = VK_ERROR_OUT_OF_HOST_MEMORY;
    if (infos && drafts) {
        for (uint32_t i = 0; i < count; i++) {
            drafts[i].info = &infos[i];
            translation_init(&drafts[i].translation, device, &workspace, shader_info_uses_heaps(device, &infos[i]));
        }
        result = drafts_translate(drafts, count);
        if (result == VK_SUCCESS)
            result = workspace_get_result(&workspace);
        if (result == VK_SUCCESS)
            result = device->vk.CreateShadersEXT(handle, count, infos, allocator, shaders);
        for (uint32_t i = 0; i < count; i++)
            result = draft_finish(&drafts[i], &shaders[i], allocator, result);
    }
    workspace_finish(&workspace);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_GetShaderBinaryDataEXT(VkDevice handle, VkShaderEXT shader, size_t *size,
                                                            void *data)
{
    struct device *device = device_find(handle);
    const struct embedding *embedding = handle_map_find(&device->shaders->objects, HANDLE_KEY(shader));
    if (!embedding)
        return device->vk.GetShaderBinaryDataEXT(handle, shader, size, data);

    size_t header_size = embedding_write_header(device, embedding, NULL);
    size_t driver_size = 0;
    VkResult result = device->vk.GetShaderBinaryDataEXT(handle, shader, &driver_size, NULL);
    if (result == VK_SUCCESS && data) {
        /* A binary is written whole or not at all. */
        if (*size < header_size + driver_size)
            result = VK_INCOMPLETE;
        else
            result = device->vk.GetShaderBinaryDataEXT(handle, shader, &driver_size, (char *)data + header_size);
    }
    if (result == VK_SUCCESS && data)
        embedding_write_header(device, embedding, data);
    *size = result == VK_SUCCESS ? header_size + driver_size : 0;
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyShaderEXT(VkDevice handle, VkShaderEXT shader,
                                                  const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    struct embedding *embedding = handle_map_remove(&device->shaders->objects, HANDLE_KEY(shader));
    device->vk.DestroyShaderEXT(handle, shader, allocator);
    embedding_destroy(device, embedding);
}
