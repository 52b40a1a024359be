#include "shaders/shader_module.h"

#include "base/chain.h"
#include "gpu/object_memory.h"
#include "shaders/shaders.h"
#include <string.h>

struct shader_module {
    size_t word_count;
    uint32_t words[];
};

struct shader_code shader_module_find_code(struct device *device, VkShaderModule handle)
{
    const struct shader_module *module = handle_map_find(&device->shaders->modules, HANDLE_KEY(handle));
    return module ? (struct shader_code){module->words, module->word_count} : (struct shader_code){0};
}

bool shader_code_is_foreign(const struct device *device, struct shader_code code)
{
    uint32_t foreign = (device->heaps ? REWRITE_USES_HEAPS : 0) |
                       (device->lowers_untyped_pointers ? REWRITE_USES_UNTYPED_POINTERS : 0);
    return code.words && (rewrite_module_usage(code.words, code.word_count) & foreign);
}

struct shader_code shader_stage_find_code(struct device *device, const VkPipelineShaderStageCreateInfo *stage)
{
    if (stage->module)
        return shader_module_find_code(device, stage->module);
    const VkShaderModuleCreateInfo *info = chain_find(stage->pNext, VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO);
    return info ? shader_code_from_info(info) : (struct shader_code){0};
}

static VkResult shader_module_keep(struct device *device, VkShaderModule handle, struct shader_code code,
                                   const VkAllocationCallbacks *allocator)
{
    size_t size = code.word_count * sizeof(uint32_t);
    struct shader_module *module = object_memory_allocate(device, allocator, sizeof(*module) + size);
    if (!module)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    module->word_count = code.word_count;
    memcpy(module->words, code.words, size);
    VkResult result = handle_map_insert(&device->shaders->modules, HANDLE_KEY(handle), module);
    if (result != VK_SUCCESS)
        object_memory_free(module);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_CreateShaderModule(VkDevice handle,
                                                        const VkShaderModuleCreateInfo *application_info,
                                                        const VkAllocationCallbacks *allocator, VkShaderModule *module)
{
    struct device *device = device_find(handle);
    struct shader_code code = shader_code_from_info(application_info);
    bool foreign = shader_code_is_foreign(device, code);
    VkShaderModuleCreateInfo info = *application_info;
    if (foreign) {
        /* A real handle keeps debug names and private data working. */
        info.pCode = rewrite_placeholder_module(&info.codeSize);
        info.codeSize *= sizeof(uint32_t);
    }
    VkResult result = device->vk.CreateShaderModule(handle, &info, allocator, module);
    if (result != VK_SUCCESS || !(foreign || device->heaps))
        return result;
    result = shader_module_keep(device, *module, code, allocator);
    if (result != VK_SUCCESS)
        device->vk.DestroyShaderModule(handle, *module, allocator);
    return result;
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyShaderModule(VkDevice handle, VkShaderModule module,
                                                     const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    object_memory_free(handle_map_remove(&device->shaders->modules, HANDLE_KEY(module)));
    device->vk.DestroyShaderModule(handle, module, allocator);
}
