/* Compute pipelines that use an ordinary descriptor set of buffers. */
#include "harness.h"

static uint32_t element_count(const struct set_binding *binding)
{
    return binding->count ? binding->count : 1;
}

struct set_layout set_layout_create(struct gpu *gpu, const struct set_binding *bindings, uint32_t count,
                                    VkDescriptorSetLayoutCreateFlags flags)
{
    VkDescriptorSetLayoutBinding *entries = gpu_allocate(gpu, count * sizeof(*entries));
    for (uint32_t i = 0; i < count; i++)
        entries[i] = (VkDescriptorSetLayoutBinding){i, bindings[i].type, element_count(&bindings[i]),
                                                    VK_SHADER_STAGE_COMPUTE_BIT, NULL};
    VkDescriptorSetLayoutCreateInfo set_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO, NULL, flags, count,
                                                entries};
    struct set_layout result;
    CHECK_VK(gpu->vk.CreateDescriptorSetLayout(gpu->device, &set_info, NULL, &result.set_layout));
    GPU_OWN(gpu, DescriptorSetLayout, result.set_layout);

    VkPushConstantRange push_range = {VK_SHADER_STAGE_ALL, 0, 128};
    VkPipelineLayoutCreateInfo info = {
        VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO, NULL, 0, 1, &result.set_layout, 1, &push_range};
    CHECK_VK(gpu->vk.CreatePipelineLayout(gpu->device, &info, NULL, &result.layout));
    GPU_OWN(gpu, PipelineLayout, result.layout);
    return result;
}

VkDescriptorSet set_create(struct gpu *gpu, struct set_layout layout, const struct set_binding *bindings,
                           uint32_t count)
{
    VkDescriptorPoolSize *sizes = gpu_allocate(gpu, count * sizeof(*sizes));
    for (uint32_t i = 0; i < count; i++)
        sizes[i] = (VkDescriptorPoolSize){bindings[i].type, element_count(&bindings[i])};
    VkDescriptorPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 1, count, sizes};
    VkDescriptorSetAllocateInfo info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO,
                                        .descriptorSetCount = 1,
                                        .pSetLayouts = &layout.set_layout};
    CHECK_VK(gpu->vk.CreateDescriptorPool(gpu->device, &pool_info, NULL, &info.descriptorPool));
    GPU_OWN(gpu, DescriptorPool, info.descriptorPool);
    VkDescriptorSet set;
    CHECK_VK(gpu->vk.AllocateDescriptorSets(gpu->device, &info, &set));

    for (uint32_t i = 0; i < count; i++) {
        const struct set_binding *binding = &bindings[i];
        for (uint32_t element = 0; element < element_count(binding); element++) {
            VkDescriptorBufferInfo range = {binding->buffer->handle, binding->offset + element * binding->range,
                                            binding->range ? binding->range : VK_WHOLE_SIZE};
            VkWriteDescriptorSet write = {
                VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, set, i, element, 1, binding->type, NULL, &range, NULL};
            gpu->vk.UpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
        }
    }
    return set;
}

VkPipeline compute_create_with_layout(struct gpu *gpu, const struct shader *shader, VkPipelineLayout layout,
                                      VkPipelineCreateFlags flags)
{
    VkComputePipelineCreateInfo info = {.sType = VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO,
                                        .flags = flags,
                                        .stage = shader_stage(gpu, shader),
                                        .layout = layout};
    return compute_create_from(gpu, &info, VK_NULL_HANDLE);
}

void gpu_run_with_set(struct gpu *gpu, const struct shader *shader, const struct set_binding *bindings, uint32_t count,
                      const void *push_constants, uint32_t push_size)
{
    struct cleanup *mark = gpu_mark(gpu);
    struct set_layout layout = set_layout_create(gpu, bindings, count, 0);
    VkDescriptorSet set = set_create(gpu, layout, bindings, count);
    VkPipeline pipeline = compute_create_with_layout(gpu, shader, layout.layout, 0);
    cmd_begin(gpu, gpu->cmd);
    gpu->vk.CmdBindDescriptorSets(gpu->cmd, VK_PIPELINE_BIND_POINT_COMPUTE, layout.layout, 0, 1, &set, 0, NULL);
    if (push_size)
        gpu->vk.CmdPushConstants(gpu->cmd, layout.layout, VK_SHADER_STAGE_ALL, 0, push_size, push_constants);
    cmd_dispatch(gpu, gpu->cmd, pipeline);
    gpu_finish(gpu);
    gpu_release(gpu, mark);
}
