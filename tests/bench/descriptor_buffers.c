/* The peer on a driver without heaps: the scene as a program written for VK_EXT_descriptor_buffer would bind it. */
#include "scene.h"

#define DESCRIPTOR_USAGE \
    (VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT | VK_BUFFER_USAGE_SAMPLER_DESCRIPTOR_BUFFER_BIT_EXT)

size_t descriptor_buffers_size(const struct scene *scene, VkDescriptorType type)
{
    const VkPhysicalDeviceDescriptorBufferPropertiesEXT *sizes = &scene->sizes;
    switch (type) {
    case STORAGE_BUFFER:
        return scene->robust ? sizes->robustStorageBufferDescriptorSize : sizes->storageBufferDescriptorSize;
    case UNIFORM_BUFFER:
        return scene->robust ? sizes->robustUniformBufferDescriptorSize : sizes->uniformBufferDescriptorSize;
    case SAMPLED_IMAGE:
        return sizes->sampledImageDescriptorSize;
    default:
        return sizes->samplerDescriptorSize;
    }
}

static VkDescriptorSetLayout layouts_create(struct scene *scene)
{
    struct gpu *gpu = scene->gpu;
    VkDescriptorSetLayoutBinding bindings[BINDING_COUNT] = {
        {BINDING_TEXTURES, SAMPLED_IMAGE, TEXTURE_COUNT, SCENE_STAGES, NULL},
        {BINDING_SAMPLER, VK_DESCRIPTOR_TYPE_SAMPLER, 1, SCENE_STAGES, NULL},
    };
    for (uint32_t i = BINDING_FIRST_BUFFER; i < BINDING_COUNT; i++)
        bindings[i] =
            (VkDescriptorSetLayoutBinding){i, scene_buffer_type(i - BINDING_FIRST_BUFFER), 1, SCENE_STAGES, NULL};
    VkDescriptorSetLayoutCreateInfo set_info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                .flags = VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT,
                                                .bindingCount = BINDING_COUNT,
                                                .pBindings = bindings};
    VkDescriptorSetLayout set_layout;
    CHECK_VK(gpu->vk.CreateDescriptorSetLayout(gpu->device, &set_info, NULL, &set_layout));
    GPU_OWN(gpu, DescriptorSetLayout, set_layout);

    VkPipelineLayoutCreateInfo info = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO,
                                       .setLayoutCount = 1,
                                       .pSetLayouts = &set_layout,
                                       .pushConstantRangeCount = 1,
                                       .pPushConstantRanges =
                                           &(VkPushConstantRange){SCENE_STAGES, 0, sizeof(struct push_data)}};
    CHECK_VK(gpu->vk.CreatePipelineLayout(gpu->device, &info, NULL, &scene->layout));
    GPU_OWN(gpu, PipelineLayout, scene->layout);
    return set_layout;
}

static void descriptor_write(struct scene *scene, VkDescriptorSetLayout set_layout, uint32_t binding, uint32_t element,
                             VkDescriptorType type, VkDescriptorDataEXT data)
{
    struct gpu *gpu = scene->gpu;
    VkDeviceSize offset;
    gpu->vk.GetDescriptorSetLayoutBindingOffsetEXT(gpu->device, set_layout, binding, &offset);
    VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, data};
    size_t size = descriptor_buffers_size(scene, type);
    gpu->vk.GetDescriptorEXT(gpu->device, &info, size, scene->descriptors->bytes + offset + element * size);
}

void descriptor_buffers_create(struct scene *scene, const VkSamplerCreateInfo *sampler_info)
{
    struct gpu *gpu = scene->gpu;
    scene->sizes.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT;
    gpu_query_properties(gpu, &scene->sizes);
    VkDescriptorSetLayout set_layout = layouts_create(scene);
    VkDeviceSize size;
    gpu->vk.GetDescriptorSetLayoutSizeEXT(gpu->device, set_layout, &size);
    scene->descriptors = buffer_create_for(gpu, size, DESCRIPTOR_USAGE);

    VkSampler sampler;
    CHECK_VK(gpu->vk.CreateSampler(gpu->device, sampler_info, NULL, &sampler));
    GPU_OWN(gpu, Sampler, sampler);
    descriptor_write(scene, set_layout, BINDING_SAMPLER, 0, VK_DESCRIPTOR_TYPE_SAMPLER,
                     (VkDescriptorDataEXT){.pSampler = &sampler});
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++) {
        VkDescriptorImageInfo image = {NULL, image_view_create(gpu, scene->textures[i]), VK_IMAGE_LAYOUT_GENERAL};
        descriptor_write(scene, set_layout, BINDING_TEXTURES, i, SAMPLED_IMAGE,
                         (VkDescriptorDataEXT){.pSampledImage = &image});
    }
    for (uint32_t i = 0; i < BUFFER_COUNT; i++) {
        VkDescriptorAddressInfoEXT range = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT,
                                            .address = scene->buffers[i]->address,
                                            .range = scene->buffers[i]->size};
        descriptor_write(scene, set_layout, BINDING_FIRST_BUFFER + i, 0, scene_buffer_type(i),
                         (VkDescriptorDataEXT){.pStorageBuffer = &range});
    }
}

void descriptor_buffers_bind(struct scene *scene, VkPipelineBindPoint bind_point)
{
    struct gpu *gpu = scene->gpu;
    VkDescriptorBufferBindingInfoEXT binding = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                                scene->descriptors->address, DESCRIPTOR_USAGE};
    gpu->vk.CmdBindDescriptorBuffersEXT(gpu->cmd, 1, &binding);
    gpu->vk.CmdSetDescriptorBufferOffsetsEXT(gpu->cmd, bind_point, scene->layout, 0, 1, &(uint32_t){0},
                                             &(VkDeviceSize){0});
    gpu->vk.CmdPushConstants(gpu->cmd, scene->layout, SCENE_STAGES, 0, sizeof(scene->push_data), &scene->push_data);
}
