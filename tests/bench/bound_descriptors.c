/* The peers on a driver without heaps: the scene in a descriptor set, or in a descriptor buffer. */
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
    VkDescriptorSetLayoutBinding bindings[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        bindings[i] = scene_binding(i);
    VkDescriptorSetLayoutCreateFlags flags =
        scene->model == MODEL_SETS ? 0 : VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
    VkDescriptorSetLayoutCreateInfo set_info = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_CREATE_INFO,
                                                .flags = flags,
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

static void set_allocate(struct scene *scene, VkDescriptorSetLayout set_layout)
{
    struct gpu *gpu = scene->gpu;
    VkDescriptorPoolSize sizes[BINDING_COUNT];
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        sizes[i] = (VkDescriptorPoolSize){scene_binding(i).descriptorType, scene_binding(i).descriptorCount};
    VkDescriptorPoolCreateInfo pool_info = {
        VK_STRUCTURE_TYPE_DESCRIPTOR_POOL_CREATE_INFO, NULL, 0, 1, BINDING_COUNT, sizes};
    VkDescriptorSetAllocateInfo info = {VK_STRUCTURE_TYPE_DESCRIPTOR_SET_ALLOCATE_INFO, NULL, NULL, 1, &set_layout};
    CHECK_VK(gpu->vk.CreateDescriptorPool(gpu->device, &pool_info, NULL, &info.descriptorPool));
    GPU_OWN(gpu, DescriptorPool, info.descriptorPool);
    CHECK_VK(gpu->vk.AllocateDescriptorSets(gpu->device, &info, &scene->set));
}

static void buffer_allocate(struct scene *scene, VkDescriptorSetLayout set_layout)
{
    struct gpu *gpu = scene->gpu;
    scene->sizes.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT;
    gpu_query_properties(gpu, &scene->sizes);
    VkDeviceSize size;
    gpu->vk.GetDescriptorSetLayoutSizeEXT(gpu->device, set_layout, &size);
    scene->descriptors = buffer_create_for(gpu, size, DESCRIPTOR_USAGE);
}

/* Describes the buffer if there is one, and otherwise the image or the sampler. */
static void descriptor_write(struct scene *scene, VkDescriptorSetLayout set_layout, uint32_t binding, uint32_t element,
                             VkDescriptorImageInfo image, const struct buffer *buffer)
{
    struct gpu *gpu = scene->gpu;
    VkDescriptorType type = scene_binding(binding).descriptorType;
    if (scene->model == MODEL_SETS) {
        VkDescriptorBufferInfo range = {buffer ? buffer->handle : VK_NULL_HANDLE, 0, VK_WHOLE_SIZE};
        VkWriteDescriptorSet write = {
            VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, NULL, scene->set, binding, element, 1, type, &image, &range, NULL};
        gpu->vk.UpdateDescriptorSets(gpu->device, 1, &write, 0, NULL);
        return;
    }
    VkDescriptorAddressInfoEXT range = {.sType = VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT};
    VkDescriptorGetInfoEXT info = {VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, type, {.pSampledImage = &image}};
    if (buffer) {
        range.address = buffer->address;
        range.range = buffer->size;
        info.data.pStorageBuffer = &range;
    } else if (image.sampler) {
        info.data.pSampler = &image.sampler;
    }
    VkDeviceSize offset;
    gpu->vk.GetDescriptorSetLayoutBindingOffsetEXT(gpu->device, set_layout, binding, &offset);
    size_t size = descriptor_buffers_size(scene, type);
    gpu->vk.GetDescriptorEXT(gpu->device, &info, size, scene->descriptors->bytes + offset + element * size);
}

void bound_descriptors_create(struct scene *scene, const VkSamplerCreateInfo *sampler_info)
{
    struct gpu *gpu = scene->gpu;
    VkDescriptorSetLayout set_layout = layouts_create(scene);
    (scene->model == MODEL_SETS ? set_allocate : buffer_allocate)(scene, set_layout);

    VkSampler sampler;
    CHECK_VK(gpu->vk.CreateSampler(gpu->device, sampler_info, NULL, &sampler));
    GPU_OWN(gpu, Sampler, sampler);
    descriptor_write(scene, set_layout, BINDING_SAMPLER, 0, (VkDescriptorImageInfo){.sampler = sampler}, NULL);
    for (uint32_t i = 0; i < TEXTURE_COUNT; i++) {
        scene->views[i] = image_view_create(gpu, scene->textures[i]);
        descriptor_write(scene, set_layout, BINDING_TEXTURES, i,
                         (VkDescriptorImageInfo){NULL, scene->views[i], VK_IMAGE_LAYOUT_GENERAL}, NULL);
    }
    for (uint32_t i = 0; i < BUFFER_COUNT; i++)
        descriptor_write(scene, set_layout, BINDING_FIRST_BUFFER + i, 0, (VkDescriptorImageInfo){0}, scene->buffers[i]);
}

void bound_descriptors_bind(struct scene *scene, VkPipelineBindPoint bind_point)
{
    struct gpu *gpu = scene->gpu;
    if (scene->model == MODEL_SETS) {
        gpu->vk.CmdBindDescriptorSets(gpu->cmd, bind_point, scene->layout, 0, 1, &scene->set, 0, NULL);
    } else {
        VkDescriptorBufferBindingInfoEXT binding = {VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                                    scene->descriptors->address, DESCRIPTOR_USAGE};
        gpu->vk.CmdBindDescriptorBuffersEXT(gpu->cmd, 1, &binding);
        gpu->vk.CmdSetDescriptorBufferOffsetsEXT(gpu->cmd, bind_point, scene->layout, 0, 1, &(uint32_t){0},
                                                 &(VkDeviceSize){0});
    }
    gpu->vk.CmdPushConstants(gpu->cmd, scene->layout, SCENE_STAGES, 0, sizeof(scene->push_data), &scene->push_data);
}
