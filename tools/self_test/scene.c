#include "scene.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define UNWRITTEN 0xdeadbeefu

static struct heap heap_create(struct device *device, VkDeviceSize reserved)
{
    struct buffer buffer = buffer_create(device, SCENE_HEAP_SIZE + reserved, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
    const VkBindHeapInfoEXT bind = {VK_STRUCTURE_TYPE_BIND_HEAP_INFO_EXT,
                                    NULL,
                                    {buffer.address, SCENE_HEAP_SIZE + reserved},
                                    SCENE_HEAP_SIZE,
                                    reserved};
    return (struct heap){buffer, bind};
}

static void scene_create_heaps(struct scene *scene)
{
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *sizes = &scene->device->heap_properties;
    scene->slot_size =
        (uint32_t)larger(sizes->samplerDescriptorSize, larger(sizes->imageDescriptorSize, sizes->bufferDescriptorSize));
    scene->resources = heap_create(scene->device, sizes->minResourceHeapReservedRange);
    scene->samplers = heap_create(
        scene->device, larger(sizes->minSamplerHeapReservedRange, sizes->minSamplerHeapReservedRangeWithEmbedded));
    write_range(scene, 0, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER,
                (VkDeviceAddressRangeEXT){scene->results.address, SCENE_WORDS * sizeof(uint32_t)});
    for (uint32_t i = 0; i < SCENE_BINDINGS; i++) {
        map(scene, i, VK_DESCRIPTOR_MAPPING_SOURCE_HEAP_WITH_CONSTANT_OFFSET_EXT)->constantOffset =
            (VkDescriptorMappingSourceConstantOffsetEXT){
                .heapOffset = slot(scene, i), .heapArrayStride = scene->slot_size, .samplerHeapOffset = slot(scene, i)};
    }
}

void scene_begin(struct scene *scene, struct device *device)
{
    *scene = (struct scene){.device = device, .commands = commands_create(device, VK_COMMAND_BUFFER_LEVEL_PRIMARY)};
    commands_begin(device, scene->commands);
    scene->results = buffer_create(device, SCENE_WORDS * sizeof(uint32_t), VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    scene->ramp =
        buffer_create(device, SCENE_WORDS * sizeof(uint32_t),
                      VK_BUFFER_USAGE_UNIFORM_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT |
                          VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT | VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT);
    for (uint32_t i = 0; i < SCENE_WORDS; i++) {
        scene->ramp.words[i] = RAMP_START + i;
        scene->results.words[i] = UNWRITTEN;
    }
    if (device->has_heaps)
        scene_create_heaps(scene);
}

/* ---- Data ---- */

VkDeviceAddressRangeEXT ramp_get_range(const struct scene *scene, uint32_t first_word, uint32_t word_count)
{
    return (VkDeviceAddressRangeEXT){scene->ramp.address + first_word * sizeof(uint32_t),
                                     word_count * sizeof(uint32_t)};
}

static VkBufferImageCopy region_describe(const struct buffer *buffer, uint32_t first_word, VkExtent2D extent)
{
    return (VkBufferImageCopy){.bufferOffset = buffer->offset + first_word * sizeof(uint32_t),
                               .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                               .imageExtent = {extent.width, extent.height, 1}};
}

void image_fill(struct scene *scene, const struct image *image, uint32_t first_word)
{
    const VkBufferImageCopy region = region_describe(&scene->ramp, first_word, image->extent);
    scene->device->vk.CmdCopyBufferToImage(scene->commands, scene->ramp.handle, image->view.image,
                                           VK_IMAGE_LAYOUT_GENERAL, 1, &region);
    commands_order(scene->device, scene->commands);
}

struct image texture_create(struct scene *scene, uint32_t first_word, VkImageUsageFlags usage)
{
    struct image image = image_create(scene->device, scene->commands, VK_FORMAT_R32_UINT, (VkExtent2D){2, 1},
                                      VK_SAMPLE_COUNT_1_BIT, usage);
    image_fill(scene, &image, first_word);
    return image;
}

void image_read_back(struct scene *scene, const struct image *image, uint32_t first_result, uint32_t count)
{
    const VkBufferImageCopy region = region_describe(&scene->results, first_result, (VkExtent2D){count, 1});
    commands_order(scene->device, scene->commands);
    scene->device->vk.CmdCopyImageToBuffer(scene->commands, image->view.image, VK_IMAGE_LAYOUT_GENERAL,
                                           scene->results.handle, 1, &region);
    scene_submit(scene);
}

VkSamplerCreateInfo sampler_describe(VkSamplerAddressMode addressing)
{
    return (VkSamplerCreateInfo){VK_STRUCTURE_TYPE_SAMPLER_CREATE_INFO, .addressModeU = addressing,
                                 .addressModeV = addressing};
}

/* ---- Descriptors ---- */

static void write_resource(struct scene *scene, uint32_t offset, VkDescriptorType type,
                           VkResourceDescriptorDataEXT data, VkDeviceSize size)
{
    const VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, type, data};
    const VkHostAddressRangeEXT target = {(char *)scene->resources.buffer.words + offset, (size_t)size};
    MUST(scene->device->vk.WriteResourceDescriptorsEXT(scene->device->handle, 1, &info, &target));
}

void write_range(struct scene *scene, uint32_t offset, VkDescriptorType type, VkDeviceAddressRangeEXT range)
{
    const VkPhysicalDeviceDescriptorHeapPropertiesEXT *sizes = &scene->device->heap_properties;
    const VkTexelBufferDescriptorInfoEXT texels = {VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT, NULL,
                                                   VK_FORMAT_R32_UINT, range};
    if (type == VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER || type == VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER)
        write_resource(scene, offset, type,
                       (VkResourceDescriptorDataEXT){.pTexelBuffer = range.address ? &texels : NULL},
                       sizes->imageDescriptorSize);
    else
        write_resource(scene, offset, type,
                       (VkResourceDescriptorDataEXT){.pAddressRange = range.address ? &range : NULL},
                       sizes->bufferDescriptorSize);
}

void write_image(struct scene *scene, uint32_t offset, VkDescriptorType type, const struct image *image)
{
    const VkImageDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL,
                                           image ? &image->view : NULL, VK_IMAGE_LAYOUT_GENERAL};
    write_resource(scene, offset, type, (VkResourceDescriptorDataEXT){.pImage = image ? &info : NULL},
                   scene->device->heap_properties.imageDescriptorSize);
}

void write_sampler(struct scene *scene, uint32_t offset, VkSamplerAddressMode addressing)
{
    const VkSamplerCreateInfo info = sampler_describe(addressing);
    const VkHostAddressRangeEXT target = {(char *)scene->samplers.buffer.words + offset,
                                          (size_t)scene->device->heap_properties.samplerDescriptorSize};
    MUST(scene->device->vk.WriteSamplerDescriptorsEXT(scene->device->handle, 1, &info, &target));
}

VkDescriptorMappingSourceDataEXT *map(struct scene *scene, uint32_t binding, VkDescriptorMappingSourceEXT source)
{
    VkDescriptorSetAndBindingMappingEXT *mapping = &scene->mappings[binding];
    memset(mapping, 0, sizeof(*mapping));
    mapping->sType = VK_STRUCTURE_TYPE_DESCRIPTOR_SET_AND_BINDING_MAPPING_EXT;
    mapping->firstBinding = binding;
    mapping->bindingCount = 1;
    mapping->resourceMask = VK_SPIRV_RESOURCE_TYPE_ALL_EXT;
    mapping->source = source;
    return &mapping->sourceData;
}

/* ---- Running ---- */

void stage_init(struct stage *stage, struct scene *scene, VkShaderStageFlagBits kind, const struct shader *shader)
{
    *stage = (struct stage){
        .info = {VK_STRUCTURE_TYPE_PIPELINE_SHADER_STAGE_CREATE_INFO,
                 scene->device->has_heaps ? &stage->mappings : NULL, .stage = kind, .pName = "main"},
        .mappings = {VK_STRUCTURE_TYPE_SHADER_DESCRIPTOR_SET_AND_BINDING_MAPPING_INFO_EXT, NULL, SCENE_BINDINGS,
                     scene->mappings},
        .heap_flag = {VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO, NULL,
                      VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT},
    };
    const VkShaderModuleCreateInfo module = {VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO, .codeSize = shader->size,
                                             .pCode = shader->words};
    CREATE(scene->device, ShaderModule, &module, &stage->info.module);
}

void scene_bind_heaps(const struct scene *scene)
{
    scene->device->vk.CmdBindSamplerHeapEXT(scene->commands, &scene->samplers.bind);
    scene->device->vk.CmdBindResourceHeapEXT(scene->commands, &scene->resources.bind);
}

void scene_push(const struct scene *scene, uint32_t word_count)
{
    const VkPushDataInfoEXT info = {VK_STRUCTURE_TYPE_PUSH_DATA_INFO_EXT,
                                    .data = {scene->push, word_count * sizeof(uint32_t)}};
    scene->device->vk.CmdPushDataEXT(scene->commands, &info);
}

void scene_bind_compute(struct scene *scene, const struct shader *shader)
{
    struct device *device = scene->device;
    struct stage stage;
    stage_init(&stage, scene, VK_SHADER_STAGE_COMPUTE_BIT, shader);
    const VkComputePipelineCreateInfo info = {VK_STRUCTURE_TYPE_COMPUTE_PIPELINE_CREATE_INFO, &stage.heap_flag,
                                              .stage = stage.info};
    VkPipeline pipeline;
    MUST(device->vk.CreateComputePipelines(device->handle, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    OWN(device, DestroyPipeline, pipeline);
    device->vk.CmdBindPipeline(scene->commands, VK_PIPELINE_BIND_POINT_COMPUTE, pipeline);
    scene_push(scene, ARRAY_LENGTH(scene->push));
}

/* A plain copy goes along, which tells a device that executes nothing from a shader that writes nothing. */
void scene_submit(struct scene *scene)
{
    const uint32_t last = SCENE_WORDS - 1;
    const VkBufferCopy witness = {scene->ramp.offset + last * sizeof(uint32_t),
                                  scene->results.offset + last * sizeof(uint32_t), sizeof(uint32_t)};
    commands_order(scene->device, scene->commands);
    scene->device->vk.CmdCopyBuffer(scene->commands, scene->ramp.handle, scene->results.handle, 1, &witness);
    commands_order(scene->device, scene->commands);
    MUST(scene->device->vk.EndCommandBuffer(scene->commands));
    commands_run(scene->device, scene->commands);
    commands_begin(scene->device, scene->commands);

    if (scene->results.words[last] == UNWRITTEN)
        scene_complain(scene, "the device executes nothing, not even a copy between buffers");
}

void scene_run(struct scene *scene, const struct shader *shader)
{
    scene_bind_heaps(scene);
    scene_bind_compute(scene, shader);
    scene->device->vk.CmdDispatch(scene->commands, 1, 1, 1);
    scene_submit(scene);
}

void scene_complain(struct scene *scene, const char *format, ...)
{
    if (scene->mistake[0])
        return;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(scene->mistake, sizeof(scene->mistake), format, arguments);
    va_end(arguments);
}

static void words_print(char text[TEXT_SIZE], const uint32_t *words, size_t count)
{
    for (size_t i = 0, length = 0; i < count && length < TEXT_SIZE; i++)
        length +=
            (size_t)snprintf(text + length, TEXT_SIZE - length, words[i] == UNWRITTEN ? " nothing" : " %u", words[i]);
}

void scene_expect(struct scene *scene, const uint32_t *words, const uint32_t *expected, size_t count)
{
    if (memcmp(words, expected, count * sizeof(*words)) == 0)
        return;
    char found_text[TEXT_SIZE], expected_text[TEXT_SIZE];
    words_print(found_text, words, count);
    words_print(expected_text, expected, count);
    scene_complain(scene, "got%s, expected%s", found_text, expected_text);
}
