/* Fails each allocation of a short program in turn. The call must report it, a second try must succeed, the program
 * must still compute the right values, and nothing may be left behind. */
#define _POSIX_C_SOURCE 200809L
#include "counting_allocator.h"
#include "fixtures.h"

#include <stdio.h>
#include <stdlib.h>

static struct counting_allocator host;

/* The countdown that is under test. It runs only inside STEP, so that the harness's own calls never fail. */
static atomic_uint *countdown;
static uint32_t remaining;
static VkResult expected_error;

static bool step_must_repeat(const char *call, VkResult result)
{
    bool failed_here = remaining && !*countdown;
    remaining = atomic_exchange(countdown, 0);
    if (result != (failed_here ? expected_error : VK_SUCCESS))
        FAIL("%s gave VkResult %d, although %s allocation failed", call, result, failed_here ? "an" : "no");
    return failed_here;
}

#define STEP(call)              \
    do                          \
        *countdown = remaining; \
    while (step_must_repeat(#call, call))

/* Takes the program through one pass for each allocation that it makes. */
static void fail_each(void (*program)(struct gpu *), const char *needs, bool on_host)
{
    /* Each pass makes a device, and a small table is quicker to make. */
    setenv("VK_DESCRIPTOR_HEAP_TABLE_SIZE", getenv("VK_DESCRIPTOR_HEAP_BACKEND") ? "1" : "0", 1);
    struct gpu_options options = probe_options("", needs);
    counting_allocator_init(&host);
    options.allocator = &host.callbacks;
    countdown = on_host ? &host.calls_until_failure : &probe.calls_until_failure;
    expected_error = on_host ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_ERROR_OUT_OF_DEVICE_MEMORY;
    struct gpu *gpu = gpu_open_instance(&options);
    gpu_choose_features(gpu);
    long live = -1;
    uint32_t number = 0;
    do {
        test_context("allocation %u fails", ++number);
        remaining = number;
        struct cleanup *mark = gpu_mark(gpu);
        program(gpu);
        gpu_release(gpu, mark);
        gpu->vk.DestroyDevice(gpu->device, options.allocator);
        gpu->device = VK_NULL_HANDLE;
        CHECK_EQUAL(probe.live_objects, 0);
        CHECK(live < 0 || host.live == live);
        live = host.live;
    } while (!remaining);
    printf("failed each of %u allocations\n", number - 1);
    CHECK(number > 1);
    gpu_close(gpu);
    CHECK_EQUAL(host.live, 0);
}

static void program_create_device(struct gpu *gpu)
{
    STEP(gpu->vk.CreateDevice(gpu->physical_device, &gpu->device_info, gpu->options.allocator, &gpu->device));
    gpu->vk.DestroyDevice = (PFN_vkDestroyDevice)vkGetDeviceProcAddr(gpu->device, "vkDestroyDevice");
}

static VkResult record(struct gpu *gpu, VkCommandBuffer cmd, const VkPipeline *pipelines, uint32_t count)
{
    VkResult result = gpu->vk.BeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){.sType = VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO});
    if (result != VK_SUCCESS)
        return result;
    cmd_bind_heap(gpu, cmd, gpu->resources);
    cmd_bind_heap(gpu, cmd, gpu->samplers);
    /* Too many barriers for any buffer on the stack. */
    VkMemoryBarrier2 barriers[200];
    for (size_t i = 0; i < COUNT_OF(barriers); i++)
        barriers[i] = (VkMemoryBarrier2){VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                         .dstStageMask = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
                                         .dstAccessMask = VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT};
    gpu->vk.CmdPipelineBarrier2(cmd, &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO,
                                                         .memoryBarrierCount = COUNT_OF(barriers),
                                                         .pMemoryBarriers = barriers});
    for (uint32_t i = 0; i < count; i++) {
        cmd_push_words(gpu, cmd, 0, 0);
        cmd_dispatch(gpu, cmd, pipelines[i]);
    }
    cmd_barrier(gpu, cmd);
    return gpu->vk.EndCommandBuffer(cmd);
}

static void run_with_faults(struct gpu *gpu, const VkPipeline *pipelines, uint32_t count)
{
    VkCommandPoolCreateInfo pool_info = {VK_STRUCTURE_TYPE_COMMAND_POOL_CREATE_INFO,
                                         .flags = VK_COMMAND_POOL_CREATE_RESET_COMMAND_BUFFER_BIT};
    VkCommandBufferAllocateInfo info = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_ALLOCATE_INFO, .commandBufferCount = 3};
    VkCommandBuffer cmds[3];
    STEP(gpu->vk.CreateCommandPool(gpu->device, &pool_info, NULL, &info.commandPool));
    GPU_OWN(gpu, CommandPool, info.commandPool);
    STEP(gpu->vk.AllocateCommandBuffers(gpu->device, &info, cmds));
    STEP(record(gpu, cmds[2], pipelines, count));
    cmd_submit(gpu, cmds[2]);
}

static void program_write_descriptors(struct gpu *gpu)
{
    gpu_create_device(gpu);
    uint32_t *result = result_create(gpu);
    struct image *image = image_create(gpu, 2, 1, (uint32_t[]){500, 501});
    struct buffer *data = buffer_counting(gpu, 1000, 128);
    VkBufferCreateInfo alias_info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = 256,
                                     .usage = VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT |
                                              VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT};
    VkBuffer alias;
    STEP(gpu->vk.CreateBuffer(gpu->device, &alias_info, NULL, &alias));
    GPU_OWN(gpu, Buffer, alias);
    STEP(gpu->vk.BindBufferMemory(gpu->device, alias, data->memory, 0));

    STEP(try_write_image(gpu, resource_slot(gpu, 1), STORAGE_IMAGE, &image->view));
    STEP(try_write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &image->view));
    STEP(try_write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(CLAMP)));
    STEP(try_write_texels(gpu, resource_slot(gpu, 2), STORAGE_TEXELS, VK_FORMAT_R32_UINT, data->address, 64));
    STEP(try_write_texels(gpu, resource_slot(gpu, 2), UNIFORM_TEXELS, VK_FORMAT_R32_UINT, data->address + 256, 64));
    VkPipeline pipelines[] = {
        compute_create(gpu, SHADER("uniform_texels.comp", MAPPINGS(MAP_RESULT, map_to_slot(gpu, 1, 2)))),
        compute_create(gpu, SHADER("combined.comp", .map_slots = true))};
    run_with_faults(gpu, pipelines, 2);
    EXPECT_WORDS(result, 501, 1064);
}

static void program_create_pipeline(struct gpu *gpu)
{
    gpu_create_device(gpu);
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    VkComputePipelineCreateInfo info = compute_info(gpu, EMBEDDING_SHADER(&clamp));
    VkShaderModuleCreateInfo code = *(const VkShaderModuleCreateInfo *)info.stage.pNext;
    info.stage.pNext = code.pNext;
    code.pNext = NULL;
    STEP(gpu->vk.CreateShaderModule(gpu->device, &code, NULL, &info.stage.module));
    GPU_OWN(gpu, ShaderModule, info.stage.module);
    VkPipeline pipeline;
    STEP(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);
    gpu_run(gpu, pipeline, &(uint32_t){0}, 4);
    EXPECT_WORDS(result, 501);
}

static void program_create_shader_object(struct gpu *gpu)
{
    gpu_create_device(gpu);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    VkShaderCreateInfoEXT info = shader_object_info(gpu, EMBEDDING_SHADER(&clamp));
    VkShaderEXT shader;
    STEP(gpu->vk.CreateShadersEXT(gpu->device, 1, &info, NULL, &shader));
    GPU_OWN(gpu, ShaderEXT, shader);
    info.pNext = NULL;
    info.codeType = VK_SHADER_CODE_TYPE_BINARY_EXT;
    STEP(gpu->vk.GetShaderBinaryDataEXT(gpu->device, shader, &info.codeSize, NULL));
    info.pCode = gpu_allocate(gpu, info.codeSize);
    STEP(gpu->vk.GetShaderBinaryDataEXT(gpu->device, shader, &info.codeSize, (void *)info.pCode));
    STEP(gpu->vk.CreateShadersEXT(gpu->device, 1, &info, NULL, &shader));
    GPU_OWN(gpu, ShaderEXT, shader);
}

static void program_embed_ycbcr(struct gpu *gpu)
{
    gpu_create_device(gpu);
    VkSamplerYcbcrConversionCreateInfo conversion_info = {VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_CREATE_INFO,
                                                          .format = VK_FORMAT_G8_B8R8_2PLANE_420_UNORM};
    VkSamplerYcbcrConversionInfo conversion = {.sType = VK_STRUCTURE_TYPE_SAMPLER_YCBCR_CONVERSION_INFO};
    STEP(gpu->vk.CreateSamplerYcbcrConversion(gpu->device, &conversion_info, NULL, &conversion.conversion));
    GPU_OWN(gpu, SamplerYcbcrConversion, conversion.conversion);
    VkImageCreateInfo video = image_info(conversion_info.format, 2, 2);
    VkImageViewCreateInfo view = image_create_from(gpu, &video)->view;
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    view.pNext = sampler.pNext = &conversion;
    STEP(try_write_image(gpu, resource_slot(gpu, 1), SAMPLED_IMAGE, &view));
    VkComputePipelineCreateInfo info = compute_info(gpu, EMBEDDING_SHADER(&sampler));
    VkPipeline pipeline;
    STEP(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);
}

/* From libraries, one of which embeds a sampler. */
static void program_create_graphics_pipeline(struct gpu *gpu)
{
    gpu_create_device(gpu);
    struct scene scene = scene_create(gpu);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    const struct shader *shaders[] = {SCENE_SHADER("scene.vert"), SHADER("scene.frag", SCENE_EMBEDDING(&clamp))};
    VkPipeline halves[2], pipeline;
    for (uint32_t i = 0; i < 2; i++) {
        VkGraphicsPipelineLibraryCreateInfoEXT parts = {
            VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_LIBRARY_CREATE_INFO_EXT, NULL,
            i ? PART(FRAGMENT_SHADER) | PART(FRAGMENT_OUTPUT_INTERFACE)
              : PART(VERTEX_INPUT_INTERFACE) | PART(PRE_RASTERIZATION_SHADERS)};
        VkGraphicsPipelineCreateInfo info = graphics_info(
            gpu,
            &(struct graphics){.shaders = {shaders[i]}, .next = &parts, .flags = VK_PIPELINE_CREATE_2_LIBRARY_BIT_KHR});
        STEP(gpu->vk.CreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &halves[i]));
        GPU_OWN(gpu, Pipeline, halves[i]);
    }
    VkPipelineLibraryCreateInfoKHR list = {VK_STRUCTURE_TYPE_PIPELINE_LIBRARY_CREATE_INFO_KHR, NULL, 2, halves};
    VkGraphicsPipelineCreateInfo info = {VK_STRUCTURE_TYPE_GRAPHICS_PIPELINE_CREATE_INFO,
                                         .pNext = pipeline_flags(gpu, 0, &list)};
    STEP(gpu->vk.CreateGraphicsPipelines(gpu->device, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);
    EXPECT_EQUAL(scene_draw(gpu, pipeline, false), SCENE_VALUE(0, 1, 5));
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 5));
}

static void program_create_ray_tracing_pipeline(struct gpu *gpu)
{
    gpu_create_device(gpu);
    uint32_t *result = result_create(gpu);
    write_picture(gpu, resource_slot(gpu, 1), 500);
    VkSamplerCreateInfo clamp = sampler_info(CLAMP);
    struct shader shader = *EMBEDDING_SHADER(&clamp);
    shader.name = "combined.rgen";
    VkPipelineShaderStageCreateInfo stage = shader_stage(gpu, &shader);
    VkRayTracingShaderGroupCreateInfoKHR group = {
        VK_STRUCTURE_TYPE_RAY_TRACING_SHADER_GROUP_CREATE_INFO_KHR, .closestHitShader = VK_SHADER_UNUSED_KHR,
        .anyHitShader = VK_SHADER_UNUSED_KHR, .intersectionShader = VK_SHADER_UNUSED_KHR};
    VkRayTracingPipelineCreateInfoKHR info = {VK_STRUCTURE_TYPE_RAY_TRACING_PIPELINE_CREATE_INFO_KHR,
                                              pipeline_flags(gpu, 0, NULL),
                                              .stageCount = 1,
                                              .pStages = &stage,
                                              .groupCount = 1,
                                              .pGroups = &group};
    VkPipeline pipeline;
    STEP(gpu->vk.CreateRayTracingPipelinesKHR(gpu->device, VK_NULL_HANDLE, VK_NULL_HANDLE, 1, &info, NULL, &pipeline));
    GPU_OWN(gpu, Pipeline, pipeline);

    const uint32_t handle_size = 32;
    struct buffer *table = buffer_create_for(gpu, handle_size, VK_BUFFER_USAGE_SHADER_BINDING_TABLE_BIT_KHR);
    CHECK_VK(gpu->vk.GetRayTracingShaderGroupHandlesKHR(gpu->device, pipeline, 0, 1, handle_size, table->bytes));
    VkStridedDeviceAddressRegionKHR first = {table->address, handle_size, handle_size}, none = {0};
    gpu->vk.CmdBindPipeline(gpu_begin(gpu), VK_PIPELINE_BIND_POINT_RAY_TRACING_KHR, pipeline);
    gpu->vk.CmdTraceRaysKHR(gpu->cmd, &first, &none, &none, &none, 1, 1, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(result, 501);
}

/* The layer remembers all of these, and makes a view of each aspect. */
static void program_prepare_input_attachment(struct gpu *gpu)
{
    gpu_create_device(gpu);
    VkImageCreateInfo image = image_info(VK_FORMAT_D32_SFLOAT_S8_UINT, 1, 1);
    image.usage = VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT;
    VkImageViewCreateInfo view_info = image_view_info(VK_NULL_HANDLE, &image);
    view_info.subresourceRange.aspectMask = VK_IMAGE_ASPECT_DEPTH_BIT;
    STEP(gpu->vk.CreateImage(gpu->device, &image, NULL, &view_info.image));
    VkMemoryRequirements requirements;
    gpu->vk.GetImageMemoryRequirements(gpu->device, view_info.image, &requirements);
    CHECK_VK(gpu->vk.BindImageMemory(gpu->device, view_info.image, memory_allocate(gpu, requirements, 0), 0));
    GPU_OWN(gpu, Image, view_info.image);
    STEP(try_write_image(gpu, resource_slot(gpu, 1), VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, &view_info));
    VkImageView view;
    STEP(gpu->vk.CreateImageView(gpu->device, &view_info, NULL, &view));
    GPU_OWN(gpu, ImageView, view);

    VkAttachmentDescription attachment = {0, image.format, VK_SAMPLE_COUNT_1_BIT,
                                          .initialLayout = VK_IMAGE_LAYOUT_GENERAL,
                                          .finalLayout = VK_IMAGE_LAYOUT_GENERAL};
    VkSubpassDescription subpass = {.inputAttachmentCount = 1,
                                    .pInputAttachments = &(VkAttachmentReference){0, VK_IMAGE_LAYOUT_GENERAL}};
    VkRenderPassCreateInfo pass = {VK_STRUCTURE_TYPE_RENDER_PASS_CREATE_INFO, .attachmentCount = 1,
                                   .pAttachments = &attachment, .subpassCount = 1, .pSubpasses = &subpass};
    VkFramebufferCreateInfo info = {VK_STRUCTURE_TYPE_FRAMEBUFFER_CREATE_INFO,
                                    .attachmentCount = 1,
                                    .pAttachments = &view,
                                    .width = 1,
                                    .height = 1,
                                    .layers = 1};
    STEP(gpu->vk.CreateRenderPass(gpu->device, &pass, NULL, &info.renderPass));
    GPU_OWN(gpu, RenderPass, info.renderPass);
    VkFramebuffer framebuffer;
    STEP(gpu->vk.CreateFramebuffer(gpu->device, &info, NULL, &framebuffer));
    GPU_OWN(gpu, Framebuffer, framebuffer);
}

TEST(out_of_memory, prepare_input_attachment)
{
    setenv("VK_DESCRIPTOR_HEAP_INPUT_ATTACHMENTS", "render_pass", 1);
    fail_each(program_prepare_input_attachment, NULL, true);
    fail_each(program_prepare_input_attachment, NULL, false);
}

#define ON_HOST_AND_DEVICE(name, needs)          \
    TEST(out_of_memory, name##_on_the_host)      \
    {                                            \
        fail_each(program_##name, needs, true);  \
    }                                            \
    TEST(out_of_memory, name##_on_the_device)    \
    {                                            \
        fail_each(program_##name, needs, false); \
    }

ON_HOST_AND_DEVICE(create_device, NULL)
ON_HOST_AND_DEVICE(write_descriptors, NULL)
ON_HOST_AND_DEVICE(create_pipeline, NULL)
ON_HOST_AND_DEVICE(create_shader_object, "VK_EXT_shader_object shaderObject")
ON_HOST_AND_DEVICE(create_graphics_pipeline, LIBRARY_NEEDS)
ON_HOST_AND_DEVICE(create_ray_tracing_pipeline, NEEDS_STRUCTURES " VK_KHR_ray_tracing_pipeline rayTracingPipeline")
ON_HOST_AND_DEVICE(embed_ycbcr, "samplerYcbcrConversion")

TEST(out_of_memory, create_instance)
{
    test_require_layer();
    counting_allocator_init(&host);
    countdown = &host.calls_until_failure;
    expected_error = VK_ERROR_OUT_OF_HOST_MEMORY;
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    for (uint32_t number = 1; !remaining; number++) {
        test_context("allocation %u fails", number);
        remaining = number;
        VkInstance instance;
        STEP(vkCreateInstance(&info, &host.callbacks, &instance));
        vkDestroyInstance(instance, &host.callbacks);
        CHECK_EQUAL(host.live, 0);
    }
    CHECK(host.total > 0);
}
