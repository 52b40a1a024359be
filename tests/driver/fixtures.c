#define _POSIX_C_SOURCE 200809L
#include "fixtures.h"

#include <stdlib.h>

uint32_t *result_create(struct gpu *gpu)
{
    struct buffer *buffer = buffer_create(gpu, 128 * sizeof(uint32_t));
    write_buffer(gpu, resource_slot(gpu, 0), STORAGE_BUFFER, buffer);
    return buffer->words;
}

void write_value(struct gpu *gpu, void *where, VkDescriptorType type, uint32_t value)
{
    struct buffer *buffer = buffer_counting(gpu, value, 4);
    if (type == UNIFORM_TEXELS || type == STORAGE_TEXELS)
        write_texels(gpu, where, type, VK_FORMAT_R32_UINT, buffer->address, buffer->size);
    else
        write_buffer(gpu, where, type, buffer);
}

void write_picture(struct gpu *gpu, void *where, uint32_t value)
{
    write_image(gpu, where, SAMPLED_IMAGE, &image_create(gpu, 2, 1, (uint32_t[]){value, value + 1})->view);
}

VkDescriptorSetAndBindingMappingEXT map_to_slot(struct gpu *gpu, uint32_t binding, uint32_t slot)
{
    return MAP(binding, HEAP_WITH_CONSTANT_OFFSET,
               .constantOffset = {.heapOffset = slot * gpu->slot_size, .samplerHeapOffset = slot * gpu->sampler_size});
}

void run_shader(struct gpu *gpu, const char *name, uint32_t push_word)
{
    gpu_run(gpu, compute_create(gpu, SHADER(name, .map_slots = true)), &push_word, sizeof(push_word));
}

struct scene scene_create(struct gpu *gpu)
{
    struct scene scene = {.output = buffer_create(gpu, 256),
                          .resources = {gpu->resources, heap_create(gpu, HEAP_RESOURCES, 4096)},
                          .samplers = {gpu->samplers, heap_create(gpu, HEAP_SAMPLERS, 1024)}};
    scene.result = scene.output->words;
    for (uint32_t i = 0; i < 2; i++) {
        uint8_t *heap = scene.resources[i]->bytes;
        uint32_t texels[] = {SCENE_VALUE(i, 0, 0) & 0xff000000, SCENE_VALUE(i, 1, 0) & 0xff000000};
        write_buffer(gpu, heap, STORAGE_BUFFER, scene.output);
        write_value(gpu, heap + gpu->slot_size, UNIFORM_BUFFER, 0xc0 + i);
        write_image(gpu, heap + 2 * gpu->slot_size, SAMPLED_IMAGE, &image_create(gpu, 2, 1, texels)->view);
        write_sampler(gpu, scene.samplers[i]->bytes + 3 * gpu->sampler_size, sampler_info(i ? CLAMP : REPEAT));
    }
    return scene;
}

void cmd_push_scene(struct gpu *gpu, VkCommandBuffer cmd, uint32_t index, uint32_t tag)
{
    /* The validation layer wants the gap in the block to be set too. */
    cmd_push(gpu, cmd, 0, (uint32_t[63]){index, tag}, 252);
    cmd_push_words(gpu, cmd, 252, 0x80 + tag);
}

VkPipeline scene_graphics_create(struct gpu *gpu)
{
    return graphics_create(gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"), SCENE_SHADER("scene.frag")}});
}

void scene_verify_compute(struct gpu *gpu, const struct scene *scene, VkPipeline pipeline)
{
    scene->result[0] = 0;
    cmd_push_scene(gpu, gpu_begin(gpu), 0, 5);
    cmd_dispatch(gpu, gpu->cmd, pipeline);
    gpu_finish(gpu);
    EXPECT_EQUAL(scene->result[0], SCENE_VALUE(0, 0, 5));
}

void scene_verify(struct gpu *gpu)
{
    struct scene scene = scene_create(gpu);
    scene_verify_compute(gpu, &scene, compute_create(gpu, SCENE_SHADER("scene.comp")));
}

uint32_t scene_draw(struct gpu *gpu, VkPipeline pipeline, bool mesh)
{
    struct image *target = image_create(gpu, 1, 1, NULL);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_scene(gpu, cmd, 0, 5);
    cmd_begin_rendering(gpu, cmd, target, 0);
    if (mesh) {
        gpu->vk.CmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
        cmd_select_pixel(gpu, cmd, 0);
        gpu->vk.CmdDrawMeshTasksEXT(cmd, 1, 1, 1);
    } else {
        cmd_draw_pixel(gpu, cmd, pipeline, 0);
    }
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    return image_read(gpu, target)[0];
}

struct gpu_options probe_options(const char *words, const char *needs)
{
    test_require_layer();
    setenv("HEAPSHIM_PROBE", words, 1);
    return (struct gpu_options){.needs = needs, .layer = PROBE_LAYER_NAME};
}

struct gpu *probe_open(const char *words, const char *needs)
{
    struct gpu_options options = probe_options(words, needs);
    return gpu_open_with(&options);
}

VkPipeline library_create(struct gpu *gpu, VkGraphicsPipelineLibraryFlagsEXT parts, const struct shader *shader)
{
    VkGraphicsPipelineLibraryCreateInfoEXT library = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, NULL,
                                                      parts};
    return graphics_create(
        gpu, &(struct graphics){.shaders = {shader},
                                .next = &library,
                                .flags = VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR |
                                         VK_PIPELINE_CREATE_2_RETAIN_LINK_TIME_OPTIMIZATION_INFO_BIT_EXT});
}

VkPipeline libraries_link(struct gpu *gpu, const VkPipeline *libraries, uint32_t count, VkPipelineCreateFlags2 flags)
{
    VkPipelineLibraryCreateInfoKHR list = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, count, libraries};
    VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         .pNext = pipeline_flags(gpu, flags, &list)};
    return graphics_create_from(gpu, &info, VK_NULL_HANDLE);
}

/* The create info that restores the shader from its binary, which has no mappings. */
VkShaderCreateInfoEXT binary_info(struct gpu *gpu, VkShaderCreateInfoEXT info, VkShaderEXT shader)
{
    CHECK_VK(gpu->vk.GetShaderBinaryDataEXT(gpu->device, shader, &info.codeSize, NULL));
    void *code = gpu_allocate(gpu, info.codeSize);
    CHECK_VK(gpu->vk.GetShaderBinaryDataEXT(gpu->device, shader, &info.codeSize, code));
    info.pNext = NULL;
    info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
    info.pCode = code;
    return info;
}

uint32_t scene_run_shader(struct gpu *gpu, const struct scene *scene, VkShaderEXT shader)
{
    cmd_push_scene(gpu, gpu_begin(gpu), 0, 5);
    cmd_bind_compute_shader(gpu, gpu->cmd, shader);
    gpu->vk.CmdDispatch(gpu->cmd, 1, 1, 1);
    gpu_finish(gpu);
    return scene->result[0];
}
