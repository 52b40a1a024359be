/* The application's own descriptor commands. Each replaces the layer's state in the driver, so the next heap command
 * must bind all of it again. Push constants disturb no set, and offsets can only follow a binding of buffers. */
#include "commands/command_buffer.h"

static const struct device_dispatch *command_buffer_yield(VkCommandBuffer handle)
{
    struct command_buffer *command_buffer = command_buffer_find(handle);
    command_buffer->recording.state = BINDING_APPLICATION;
    struct device *device = command_buffer->device;
    if (os_load_u32(&device->commands->plain_push_size))
        os_store_u32(&device->commands->plain_push_size, 0);
    return &device->vk;
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindDescriptorSets(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                       VkPipelineLayout layout, uint32_t first, uint32_t count,
                                                       const VkDescriptorSet *sets, uint32_t offset_count,
                                                       const uint32_t *offsets)
{
    command_buffer_yield(handle)->CmdBindDescriptorSets(handle, bind_point, layout, first, count, sets, offset_count,
                                                        offsets);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindDescriptorSets2(VkCommandBuffer handle, const VkBindDescriptorSetsInfo *info)
{
    command_buffer_yield(handle)->CmdBindDescriptorSets2(handle, info);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushDescriptorSet(VkCommandBuffer handle, VkPipelineBindPoint bind_point,
                                                      VkPipelineLayout layout, uint32_t set, uint32_t count,
                                                      const VkWriteDescriptorSet *writes)
{
    command_buffer_yield(handle)->CmdPushDescriptorSet(handle, bind_point, layout, set, count, writes);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushDescriptorSet2(VkCommandBuffer handle, const VkPushDescriptorSetInfo *info)
{
    command_buffer_yield(handle)->CmdPushDescriptorSet2(handle, info);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushDescriptorSetWithTemplate(VkCommandBuffer handle,
                                                                  VkDescriptorUpdateTemplate update_template,
                                                                  VkPipelineLayout layout, uint32_t set,
                                                                  const void *data)
{
    command_buffer_yield(handle)->CmdPushDescriptorSetWithTemplate(handle, update_template, layout, set, data);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushDescriptorSetWithTemplate2(VkCommandBuffer handle,
                                                                   const VkPushDescriptorSetWithTemplateInfo *info)
{
    command_buffer_yield(handle)->CmdPushDescriptorSetWithTemplate2(handle, info);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindDescriptorBuffersEXT(VkCommandBuffer handle, uint32_t count,
                                                             const VkDescriptorBufferBindingInfoEXT *infos)
{
    command_buffer_yield(handle)->CmdBindDescriptorBuffersEXT(handle, count, infos);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindDescriptorBufferEmbeddedSamplersEXT(VkCommandBuffer handle,
                                                                            VkPipelineBindPoint bind_point,
                                                                            VkPipelineLayout layout, uint32_t set)
{
    command_buffer_yield(handle)->CmdBindDescriptorBufferEmbeddedSamplersEXT(handle, bind_point, layout, set);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdBindDescriptorBufferEmbeddedSamplers2EXT(
    VkCommandBuffer handle, const VkBindDescriptorBufferEmbeddedSamplersInfoEXT *info)
{
    command_buffer_yield(handle)->CmdBindDescriptorBufferEmbeddedSamplers2EXT(handle, info);
}

/* ---- Only where the layer keeps the tail's address in the push constants, which these may overwrite ---- */

VKAPI_ATTR void VKAPI_CALL layer_CmdPushConstants(VkCommandBuffer handle, VkPipelineLayout layout,
                                                  VkShaderStageFlags stages, uint32_t offset, uint32_t size,
                                                  const void *values)
{
    command_buffer_yield(handle)->CmdPushConstants(handle, layout, stages, offset, size, values);
}

VKAPI_ATTR void VKAPI_CALL layer_CmdPushConstants2(VkCommandBuffer handle, const VkPushConstantsInfo *info)
{
    command_buffer_yield(handle)->CmdPushConstants2(handle, info);
}
