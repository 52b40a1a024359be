#include "shaders/mapping.h"

#include "backend/heap_layout.h"
#include "base/chain.h"

/* Fills in the source's terms, and returns its embedded sampler. Each lookup is: heap offset, data offset, address
 * offset, index stride, array stride. */
static const VkSamplerCreateInfo *mapping_read_source(struct rewrite_mapping *mapping,
                                                      const VkDescriptorMappingSourceDataEXT *data)
{
    switch (mapping->source) {
    case REWRITE_SOURCE_CONSTANT_OFFSET: {
        const VkDescriptorMappingSourceConstantOffsetEXT *s = &data->constantOffset;
        mapping->resource = (struct rewrite_lookup){s->heapOffset, 0, 0, 0, s->heapArrayStride};
        mapping->sampler = (struct rewrite_lookup){s->samplerHeapOffset, 0, 0, 0, s->samplerHeapArrayStride};
        return s->pEmbeddedSampler;
    }
    case REWRITE_SOURCE_PUSH_INDEX: {
        const VkDescriptorMappingSourcePushIndexEXT *s = &data->pushIndex;
        mapping->resource =
            (struct rewrite_lookup){s->heapOffset, s->pushOffset, 0, s->heapIndexStride, s->heapArrayStride};
        mapping->sampler = (struct rewrite_lookup){s->samplerHeapOffset, s->samplerPushOffset, 0,
                                                   s->samplerHeapIndexStride, s->samplerHeapArrayStride};
        mapping->packed_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case REWRITE_SOURCE_INDIRECT_INDEX: {
        const VkDescriptorMappingSourceIndirectIndexEXT *s = &data->indirectIndex;
        mapping->resource = (struct rewrite_lookup){s->heapOffset, s->pushOffset, s->addressOffset, s->heapIndexStride,
                                                    s->heapArrayStride};
        mapping->sampler = (struct rewrite_lookup){s->samplerHeapOffset, s->samplerPushOffset, s->samplerAddressOffset,
                                                   s->samplerHeapIndexStride, s->samplerHeapArrayStride};
        mapping->packed_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case REWRITE_SOURCE_INDIRECT_INDEX_ARRAY: {
        const VkDescriptorMappingSourceIndirectIndexArrayEXT *s = &data->indirectIndexArray;
        mapping->resource =
            (struct rewrite_lookup){s->heapOffset, s->pushOffset, s->addressOffset, s->heapIndexStride, 0};
        mapping->sampler = (struct rewrite_lookup){s->samplerHeapOffset, s->samplerPushOffset, s->samplerAddressOffset,
                                                   s->samplerHeapIndexStride, 0};
        mapping->packed_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case REWRITE_SOURCE_RECORD_INDEX: {
        const VkDescriptorMappingSourceShaderRecordIndexEXT *s = &data->shaderRecordIndex;
        mapping->resource =
            (struct rewrite_lookup){s->heapOffset, s->shaderRecordOffset, 0, s->heapIndexStride, s->heapArrayStride};
        mapping->sampler = (struct rewrite_lookup){s->samplerHeapOffset, s->samplerShaderRecordOffset, 0,
                                                   s->samplerHeapIndexStride, s->samplerHeapArrayStride};
        mapping->packed_index = s->useCombinedImageSamplerIndex;
        return s->pEmbeddedSampler;
    }
    case REWRITE_SOURCE_HEAP_DATA:
        mapping->resource.heap_offset = data->heapData.heapOffset;
        mapping->resource.data_offset = data->heapData.pushOffset;
        return NULL;
    case REWRITE_SOURCE_INDIRECT_ADDRESS:
        mapping->resource.data_offset = data->indirectAddress.pushOffset;
        mapping->resource.address_offset = data->indirectAddress.addressOffset;
        return NULL;
    default:
        /* The four other sources are each one offset, at the same place in the union. */
        mapping->resource.data_offset = data->pushDataOffset;
        return NULL;
    }
}

static VkResult mapping_read(struct device *device, const VkDescriptorSetAndBindingMappingEXT *info,
                             struct rewrite_mapping *mapping, struct sampler **sampler)
{
    VkResult result = heap_layout_check_bank(device, info->pNext, "a mapping");
    if (result != VK_SUCCESS)
        return result;
    if ((uint32_t)info->source >= REWRITE_SOURCE_COUNT)
        return DEVICE_FAIL(device, VK_ERROR_UNKNOWN, "the mapping of set %u, binding %u has the unknown source %u",
                           info->descriptorSet, info->firstBinding, (unsigned)info->source);
    *mapping = (struct rewrite_mapping){
        .set = info->descriptorSet,
        .first_binding = info->firstBinding,
        .binding_count = info->bindingCount,
        .resource_mask = info->resourceMask,
        .source = (enum rewrite_source)info->source,
    };
    const VkSamplerCreateInfo *embedded = mapping_read_source(mapping, &info->sourceData);
    if (!embedded || !(info->resourceMask & (REWRITE_RESOURCE_SAMPLER | REWRITE_RESOURCE_COMBINED_SAMPLED_IMAGE)))
        return VK_SUCCESS;

    result = sampler_get(device, embedded, sampler);
    if (result != VK_SUCCESS)
        return result;
    mapping->embedded = (*sampler)->conversion ? REWRITE_EMBEDDED_YCBCR : REWRITE_EMBEDDED_SAMPLER;
    return (*sampler)->conversion ? VK_SUCCESS : sampler_embed(device, *sampler, &mapping->embedded_index);
}

VkResult mappings_read(struct device *device, const void *chain, struct workspace *workspace, struct mappings *mappings)
{
    const VkShaderDescriptorSetAndBindingMappingInfoEXT *info = chain_find(chain, MAPPING_INFO_TYPE);
    uint32_t count = info ? info->mappingCount : 0;
    mappings->items = workspace_allocate(workspace, count * sizeof(*mappings->items));
    mappings->samplers = workspace_allocate(workspace, count * sizeof(struct sampler *));
    VkResult result = workspace_get_result(workspace);
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = mapping_read(device, &info->pMappings[i], &mappings->items[i], &mappings->samplers[i]);
    mappings->count = result == VK_SUCCESS ? count : 0;
    return result;
}
