#include "shaders/identifier.h"

#include <string.h>

#include "base/chain.h"
#include "rewriter_fingerprint.h"
#include "shaders/dump.h"
#include "shaders/shaders.h"
#include "shaders/target.h"

/* The driver would give every placeholder the same identifier, so foreign code gets this and a digest. */
static const char foreign_tag[16] = "heapshim module";

static void driver_identify(const struct device *device, struct shader_code code,
                            VkShaderModuleIdentifierEXT *identifier)
{
    VkShaderModuleCreateInfo info = shader_code_to_info(code);
    device->vk.GetShaderModuleCreateInfoIdentifierEXT(device->handle, &info, identifier);
}

static void foreign_code_identify(struct shader_code code, VkShaderModuleIdentifierEXT *identifier)
{
    struct digest digest = digest_bytes((struct digest){{0}}, code.words, code.word_count * sizeof(uint32_t));
    memcpy(identifier->identifier, foreign_tag, sizeof(foreign_tag));
    memcpy(identifier->identifier + sizeof(foreign_tag), &digest, sizeof(digest));
    identifier->identifierSize = sizeof(foreign_tag) + sizeof(digest);
}

bool shader_stage_has_foreign_identifier(const VkPipelineShaderStageCreateInfo *stage)
{
    const VkPipelineShaderStageModuleIdentifierCreateInfoEXT *info = chain_find(stage->pNext, IDENTIFIER_INFO_TYPE);
    return info && info->identifierSize >= sizeof(foreign_tag) &&
           !memcmp(info->pIdentifier, foreign_tag, sizeof(foreign_tag));
}

VKAPI_ATTR void VKAPI_CALL layer_GetShaderModuleIdentifierEXT(VkDevice handle, VkShaderModule module,
                                                              VkShaderModuleIdentifierEXT *identifier)
{
    struct device *device = device_find(handle);
    struct shader_code code = shader_module_find_code(device, module);
    if (shader_code_is_foreign(device, code))
        foreign_code_identify(code, identifier);
    else
        device->vk.GetShaderModuleIdentifierEXT(handle, module, identifier);
}

VKAPI_ATTR void VKAPI_CALL layer_GetShaderModuleCreateInfoIdentifierEXT(VkDevice handle,
                                                                        const VkShaderModuleCreateInfo *info,
                                                                        VkShaderModuleIdentifierEXT *identifier)
{
    struct device *device = device_find(handle);
    if (shader_code_is_foreign(device, shader_code_from_info(info)))
        foreign_code_identify(shader_code_from_info(info), identifier);
    else
        device->vk.GetShaderModuleCreateInfoIdentifierEXT(handle, info, identifier);
}

/* The request's text has the mappings, the specialization and the whole target. */
static VkResult request_get_key(const struct device *device, const struct rewrite_request *request, const uint8_t *name,
                                uint32_t name_size, const VkAllocationCallbacks *allocator, struct digest *key)
{
    char *text = dump_describe_request(request, allocator);
    if (!text)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    uint64_t interface = request->use_heaps ? target_hash(device) : 0;
    *key = digest_bytes((struct digest){{interface}}, REWRITER_FINGERPRINT, sizeof(REWRITER_FINGERPRINT));
    *key = digest_bytes(*key, device->driver->properties.pipelineCacheUUID, VK_UUID_SIZE);
    *key = digest_bytes(*key, name, name_size);
    *key = digest_bytes(*key, text, strlen(text));
    host_free(allocator, text);
    return VK_SUCCESS;
}

VkResult identifier_remember(struct device *device, const struct rewrite_request *request, struct shader_code output,
                             bool samples_ycbcr, const VkAllocationCallbacks *allocator)
{
    if (!device->module_identifiers)
        return VK_SUCCESS;
    VkShaderModuleIdentifierEXT name = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_IDENTIFIER_EXT};
    VkShaderModuleIdentifierEXT rewritten = name;
    struct shader_code input = {request->words, request->word_count};
    if (shader_code_is_foreign(device, input))
        foreign_code_identify(input, &name);
    else
        driver_identify(device, input, &name);
    driver_identify(device, output, &rewritten);

    struct identifier_record record = {.identifier_size = rewritten.identifierSize, .samples_ycbcr = samples_ycbcr};
    memcpy(record.identifier, rewritten.identifier, rewritten.identifierSize);
    VkResult result = request_get_key(device, request, name.identifier, name.identifierSize, allocator, &record.key);
    if (result == VK_SUCCESS)
        identifier_store_add(device, &device->shaders->identifiers, record);
    return result;
}

VkResult identifier_recall(struct device *device, const struct rewrite_request *request,
                           const VkPipelineShaderStageModuleIdentifierCreateInfoEXT *name,
                           const VkAllocationCallbacks *allocator, struct identifier_record *record)
{
    struct digest key;
    VkResult result = request_get_key(device, request, name->pIdentifier, name->identifierSize, allocator, &key);
    if (result != VK_SUCCESS)
        return result;
    bool found = identifier_store_find(device, &device->shaders->identifiers, key, record);
    log_message(device->log, LOG_DEBUG, "a module identifier is %s with these mappings", found ? "known" : "not known");
    return found ? VK_SUCCESS : VK_PIPELINE_COMPILE_REQUIRED;
}
