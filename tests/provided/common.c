#include "common.h"

#define WIDTH 8
#define HEIGHT 3

struct gpu_options old_driver_options(const char *needs)
{
    struct gpu_options options = {.needs = needs};
    if (test_uses_layer())
        options = probe_options("apiVersion=1.3 -VK_KHR_maintenance5 -maintenance5", needs);
    options.api_version = VK_API_VERSION_1_3;
    options.no_heaps = options.no_untyped_pointers = true;
    return options;
}

struct gpu *old_driver_open(const char *needs)
{
    struct gpu_options options = old_driver_options(needs);
    return gpu_open_with(&options);
}

VkGraphicsPipelineCreateInfo points_info(struct gpu *gpu, const struct graphics *graphics)
{
    VkGraphicsPipelineCreateInfo info = graphics_info(gpu, graphics);
    ((VkPipelineCreateFlags2CreateInfo *)info.pNext)->flags &= ~VK_PIPELINE_CREATE_2_DESCRIPTOR_HEAP_BIT_EXT;
    VkPipelineInputAssemblyStateCreateInfo *assembly = (void *)info.pInputAssemblyState;
    if (assembly->topology != VK_PRIMITIVE_TOPOLOGY_PATCH_LIST)
        assembly->topology = VK_PRIMITIVE_TOPOLOGY_POINT_LIST;
    VkPipelineLayoutCreateInfo empty = {.sType = VK_STRUCTURE_TYPE_PIPELINE_LAYOUT_CREATE_INFO};
    CHECK_VK(gpu->vk.CreatePipelineLayout(gpu->device, &empty, NULL, &info.layout));
    GPU_OWN(gpu, PipelineLayout, info.layout);
    return info;
}

struct image *canvas_begin(struct gpu *gpu, VkPipeline pipeline)
{
    static const uint32_t black[WIDTH * HEIGHT];
    struct image *canvas = image_create(gpu, WIDTH, HEIGHT, black);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_begin_rendering(gpu, cmd, canvas, 0);
    const VkViewport viewport = {0, 0, WIDTH, HEIGHT, 0, 1};
    const VkRect2D scissor = {{0, 0}, {WIDTH, HEIGHT}};
    if (pipeline) {
        gpu->vk.CmdBindPipeline(cmd, VK_PIPELINE_BIND_POINT_GRAPHICS, pipeline);
        gpu->vk.CmdSetViewport(cmd, 0, 1, &viewport);
        gpu->vk.CmdSetScissor(cmd, 0, 1, &scissor);
    } else {
        gpu->vk.CmdSetViewportWithCount(cmd, 1, &viewport);
        gpu->vk.CmdSetScissorWithCount(cmd, 1, &scissor);
    }
    return canvas;
}

uint32_t canvas_finish(struct gpu *gpu, const struct image *canvas)
{
    gpu->vk.CmdEndRendering(gpu->cmd);
    gpu_finish(gpu);
    const uint32_t *pixels = image_read(gpu, canvas);
    uint32_t lit = 0;
    for (uint32_t i = 0; i < WIDTH * HEIGHT; i++)
        lit |= (uint32_t)(pixels[i] == UINT32_MAX) << i;
    return lit;
}
