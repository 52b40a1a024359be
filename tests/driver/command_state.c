/* Heaps and push data as state of a command buffer, beside every other way of binding. */
#include "fixtures.h"

TEST(command_state, heaps_and_push_data_change_independently)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer cmd = gpu->cmd;
    cmd_begin(gpu, cmd);
    cmd_push_scene(gpu, cmd, 0, 1);
    gpu->vk.CmdBindPipeline(cmd, COMPUTE, pipeline);
    cmd_bind_heap(gpu, cmd, scene.samplers[0]);
    cmd_bind_heap(gpu, cmd, scene.resources[0]);
    gpu->vk.CmdDispatch(cmd, 1, 1, 1);
    cmd_push_words(gpu, cmd, 0, 1);
    cmd_bind_heap(gpu, cmd, scene.resources[1]);
    gpu->vk.CmdDispatch(cmd, 1, 1, 1);
    cmd_bind_heap(gpu, cmd, scene.samplers[1]);
    cmd_push_words(gpu, cmd, 0, 2);
    gpu->vk.CmdDispatch(cmd, 1, 1, 1);
    cmd_push_words(gpu, cmd, 0, 3);
    cmd_push_words(gpu, cmd, 252, 0x82);
    cmd_push_words(gpu, cmd, 128, 0xdead); /* leaves the last word as it is */
    gpu->vk.CmdDispatch(cmd, 1, 1, 1);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 1), SCENE_VALUE(1, 0, 1), SCENE_VALUE(1, 1, 1),
                 SCENE_VALUE(1, 1, 1) + 0x100);
    gpu_close(gpu);
}

/* Enough changes to fill several of the layer's blocks of records. Each dispatch must keep its own. */
TEST(command_state, thousands_of_changes_in_one_buffer)
{
    const uint32_t count = 3000;
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    struct buffer *output = buffer_create(gpu, count * 4);
    for (size_t i = 0; i < 2; i++)
        write_buffer(gpu, scene.resources[i]->bytes, STORAGE_BUFFER, output);
    gpu->vk.CmdBindPipeline(gpu_begin(gpu), COMPUTE, compute_create(gpu, SCENE_SHADER("scene.comp")));
    for (uint32_t i = 0; i < count; i++) {
        cmd_bind_heap(gpu, gpu->cmd, i % 2 ? scene.samplers[i / 2 % 2] : scene.resources[i / 2 % 2]);
        cmd_push_scene(gpu, gpu->cmd, i, i % 101);
        gpu->vk.CmdDispatch(gpu->cmd, 1, 1, 1);
    }
    gpu_finish(gpu);
    for (uint32_t i = 1; i < count; i++)
        EXPECT_EQUAL(output->words[i], SCENE_VALUE(i / 2 % 2, (i - 1) / 2 % 2, i % 101));
    gpu_close(gpu);
}

/* Two buffers of a pool are recorded in turns, and run after a third was recorded and freed. */
TEST(command_state, buffers_keep_their_own_state)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    for (uint32_t frame = 0; frame < 6; frame++) {
        VkCommandBuffer cmds[3];
        for (uint32_t i = 0; i < 3; i++) {
            cmd_begin(gpu, cmds[i] = cmd_allocate(gpu, gpu->command_pool, VK_COMMAND_BUFFER_LEVEL_PRIMARY));
            cmd_bind_heap(gpu, cmds[i], scene.resources[(frame + i) % 2]);
        }
        for (uint32_t i = 3; i-- > 0;) {
            cmd_bind_heap(gpu, cmds[i], scene.samplers[i % 2]);
            cmd_push_scene(gpu, cmds[i], i, frame + i);
            cmd_dispatch(gpu, cmds[i], pipeline);
            if (i == 2)
                gpu->vk.FreeCommandBuffers(gpu->device, gpu->command_pool, 1, &cmds[2]);
        }
        cmd_finish(gpu, cmds[0]);
        cmd_finish(gpu, cmds[1]);
        EXPECT_WORDS(scene.result, SCENE_VALUE(frame % 2, 0, frame), SCENE_VALUE((frame + 1) % 2, 1, frame + 1), 0);
        if (frame % 3 == 1)
            CHECK_VK(
                gpu->vk.ResetCommandPool(gpu->device, gpu->command_pool, VK_COMMAND_POOL_RESET_RELEASE_RESOURCES_BIT));
        gpu->vk.FreeCommandBuffers(gpu->device, gpu->command_pool, 2, cmds);
        gpu->vk.TrimCommandPool(gpu->device, gpu->command_pool, 0);
    }
    gpu_close(gpu);
}

static void cmd_transfer_everything(struct gpu *gpu, VkCommandBuffer cmd)
{
    const VkImageLayout general = VK_IMAGE_LAYOUT_GENERAL;
    const VkImageSubresourceLayers level = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1};
    struct image *from = image_solid(gpu, 1), *to = image_create(gpu, 2, 2, NULL);
    VkBuffer buffer = buffer_create(gpu, 64)->handle;
    gpu->vk.CmdFillBuffer(cmd, buffer, 0, 16, 7);
    gpu->vk.CmdUpdateBuffer(cmd, buffer, 16, 4, &(uint32_t){8});
    gpu->vk.CmdClearColorImage(cmd, from->handle, general, &(VkClearColorValue){{1}}, 1, &from->view.subresourceRange);
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdCopyBuffer(cmd, buffer, buffer, 1, &(VkBufferCopy){0, 32, 16});
    gpu->vk.CmdBlitImage(cmd, from->handle, general, to->handle, general, 1,
                         &(VkImageBlit){level, {{0}, {1, 1, 1}}, level, {{0}, {2, 2, 1}}}, VK_FILTER_LINEAR);
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdCopyImageToBuffer(cmd, to->handle, general, buffer, 1,
                                 &(VkBufferImageCopy){.imageSubresource = level, .imageExtent = {2, 2, 1}});
    cmd_barrier(gpu, cmd);
}

TEST(command_state, survives_copies_blits_and_clears)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    struct image *target = image_create(gpu, 2, 1, NULL);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_scene(gpu, cmd, 0, 5);
    cmd_transfer_everything(gpu, cmd);
    cmd_dispatch(gpu, cmd, compute_create(gpu, SCENE_SHADER("scene.comp")));
    cmd_begin_rendering(gpu, cmd, target, 0);
    gpu->vk.CmdClearAttachments(cmd, 1, &(VkClearAttachment){VK_IMAGE_ASPECT_COLOR_BIT, 0, {.color = {{1, 0, 0, 0}}}},
                                1, &(VkClearRect){{.extent = {2, 1}}, 0, 1});
    cmd_draw_pixel(gpu, cmd, scene_graphics_create(gpu), 0);
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 5));
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 5), 0xff);
    gpu_close(gpu);
}

TEST(command_state, survives_dynamic_state)
{
    struct gpu *gpu = gpu_open(.needs = "VK_EXT_sample_locations?");
    scene_create(gpu);
    bool has_locations = gpu_has(gpu, "VK_EXT_sample_locations");
    VkPhysicalDeviceSampleLocationsPropertiesEXT limits = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_SAMPLE_LOCATIONS_PROPERTIES_EXT};
    if (has_locations)
        gpu_query_properties(gpu, &limits);
    VkPipeline pipeline =
        graphics_create(gpu, &(struct graphics){.shaders = {SHADER("triangle.vert"), SCENE_SHADER("scene.frag")},
                                                .dynamic_state = has_locations ? VK_DYNAMIC_STATE_SAMPLE_LOCATIONS_EXT
                                                                               : VK_DYNAMIC_STATE_BLEND_CONSTANTS});
    struct image *target = image_solid(gpu, 0);
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_scene(gpu, cmd, 0, 5);
    cmd_begin_rendering(gpu, cmd, target, 0);
    if (has_locations) {
        const VkSampleLocationEXT locations[] = {{0.5f, 0.5f}, {0.25f, 0.25f}, {0.75f, 0.25f}, {0.25f, 0.75f}};
        CHECK(limits.sampleLocationSampleCounts & VK_SAMPLE_COUNT_4_BIT);
        gpu->vk.CmdSetSampleLocationsEXT(
            cmd, &(VkSampleLocationsInfoEXT){
                     VK_STRUCTURE_TYPE_SAMPLE_LOCATIONS_INFO_EXT, NULL, VK_SAMPLE_COUNT_4_BIT, {1, 1}, 4, locations});
    }
    gpu->vk.CmdSetBlendConstants(cmd, (float[]){1, 1, 1, 1});
    gpu->vk.CmdSetStencilReference(cmd, VK_STENCIL_FACE_FRONT_AND_BACK, 1);
    gpu->vk.CmdSetLineWidth(cmd, 1);
    cmd_draw_pixel(gpu, cmd, pipeline, 0);
    gpu->vk.CmdEndRendering(cmd);
    gpu_finish(gpu);
    EXPECT_WORDS(image_read(gpu, target), SCENE_VALUE(0, 0, 5));
    gpu_close(gpu);
}

/* ---- Other binding models in turn with heaps. Each runs copy_word.comp, which stores 42 at result[index]. ---- */

struct other_model {
    struct gpu *gpu;
    struct set_binding bindings[2];
    struct set_layout layout;
    VkPipeline pipeline;
};

static struct other_model other_model_create(struct gpu *gpu, const struct scene *scene,
                                             VkDescriptorSetLayoutCreateFlags flags)
{
    struct other_model model = {gpu, .bindings = {{.type = STORAGE_BUFFER, .buffer = scene->output},
                                                  {.type = UNIFORM_BUFFER, .buffer = buffer_counting(gpu, 42, 4)}}};
    bool buffers = flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT;
    model.layout = set_layout_create(gpu, model.bindings, 2, flags);
    model.pipeline = compute_create_with_layout(gpu, SHADER("copy_word.comp"), model.layout.layout,
                                                buffers ? VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0);
    return model;
}

static void cmd_bind_set(const struct other_model *model, VkCommandBuffer cmd)
{
    VkDescriptorSet set = set_create(model->gpu, model->layout, model->bindings, 2);
    model->gpu->vk.CmdBindDescriptorSets(cmd, COMPUTE, model->layout.layout, 0, 1, &set, 0, NULL);
}

static void cmd_push_set(const struct other_model *model, VkCommandBuffer cmd)
{
    for (uint32_t i = 0; i < 2; i++) {
        VkDescriptorBufferInfo range = {model->bindings[i].buffer->handle, 0, VK_WHOLE_SIZE};
        VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET, .dstBinding = i, .descriptorCount = 1,
                                      .descriptorType = model->bindings[i].type, .pBufferInfo = &range};
        model->gpu->vk.CmdPushDescriptorSet(cmd, COMPUTE, model->layout.layout, 0, 1, &write);
    }
}

static void cmd_bind_descriptor_buffer(const struct other_model *model, VkCommandBuffer cmd)
{
    struct gpu *gpu = model->gpu;
    VkPhysicalDeviceDescriptorBufferPropertiesEXT sizes = {
        .sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_PROPERTIES_EXT};
    gpu_query_properties(gpu, &sizes);
    const VkBufferUsageFlags usage = VK_BUFFER_USAGE_RESOURCE_DESCRIPTOR_BUFFER_BIT_EXT;
    struct buffer *descriptors = buffer_create_for(gpu, 4096, usage);
    for (uint32_t i = 0; i < 2; i++) {
        const struct buffer *buffer = model->bindings[i].buffer;
        VkDescriptorAddressInfoEXT range = {VK_STRUCTURE_TYPE_DESCRIPTOR_ADDRESS_INFO_EXT, .address = buffer->address,
                                            .range = buffer->size};
        VkDescriptorGetInfoEXT info = {
            VK_STRUCTURE_TYPE_DESCRIPTOR_GET_INFO_EXT, NULL, model->bindings[i].type, {.pUniformBuffer = &range}};
        VkDeviceSize offset;
        gpu->vk.GetDescriptorSetLayoutBindingOffsetEXT(gpu->device, model->layout.set_layout, i, &offset);
        gpu->vk.GetDescriptorEXT(gpu->device, &info,
                                 i ? sizes.uniformBufferDescriptorSize : sizes.storageBufferDescriptorSize,
                                 descriptors->bytes + offset);
    }
    gpu->vk.CmdBindDescriptorBuffersEXT(
        cmd, 1,
        &(VkDescriptorBufferBindingInfoEXT){VK_STRUCTURE_TYPE_DESCRIPTOR_BUFFER_BINDING_INFO_EXT, NULL,
                                            descriptors->address, usage});
    gpu->vk.CmdSetDescriptorBufferOffsetsEXT(cmd, COMPUTE, model->layout.layout, 0, 1, &(uint32_t){0},
                                             &(VkDeviceSize){0});
}

/* The same heaps are bound again each time, which a layer must not take for a redundant call. */
static void verify_in_turn(const char *needs, VkDescriptorSetLayoutCreateFlags flags,
                           void (*bind)(const struct other_model *, VkCommandBuffer))
{
    struct gpu *gpu = gpu_open(.needs = needs);
    struct scene scene = scene_create(gpu);
    struct other_model model = other_model_create(gpu, &scene, flags);
    /* Where it sees the heap commands, the validation layer forgets that they unbind descriptor buffers. */
    if (!test_uses_layer() && (flags & VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT))
        gpu_ignore_validation_error(gpu, "VUID-vkCmdDispatch-None-08117");
    VkPipeline heap_pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer cmd = gpu->cmd;
    cmd_begin(gpu, cmd);
    for (uint32_t i = 0; i < 6; i += 2) {
        bind(&model, cmd);
        gpu->vk.CmdPushConstants(cmd, model.layout.layout, VK_SHADER_STAGE_ALL, 0, 4, &i);
        cmd_dispatch(gpu, cmd, model.pipeline);
        if (i == 2)
            cmd_push_scene(gpu, cmd, i + 1, 1);
        cmd_bind_heap(gpu, cmd, gpu->resources);
        cmd_bind_heap(gpu, cmd, gpu->samplers);
        if (i != 2)
            cmd_push_scene(gpu, cmd, i + 1, 1);
        cmd_dispatch(gpu, cmd, heap_pipeline);
    }
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, 42, SCENE_VALUE(0, 0, 1), 42, SCENE_VALUE(0, 0, 1), 42, SCENE_VALUE(0, 0, 1));
    gpu_close(gpu);
}

TEST(command_state, in_turn_with_descriptor_sets)
{
    verify_in_turn(NULL, 0, cmd_bind_set);
}

TEST(command_state, in_turn_with_push_descriptors)
{
    verify_in_turn("pushDescriptor", VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, cmd_push_set);
}

TEST(command_state, in_turn_with_descriptor_buffers)
{
    verify_in_turn("VK_EXT_descriptor_buffer descriptorBuffer",
                   VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT, cmd_bind_descriptor_buffer);
}

/* After a descriptor set, pushing data is the only heap command: the pipeline needs no heap. */
TEST(command_state, push_data_alone_after_a_descriptor_set)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    struct other_model model = other_model_create(gpu, &scene, 0);
    VkPipeline heapless =
        compute_create(gpu, SHADER("copy_word.comp", MAPPINGS(MAP(0, PUSH_ADDRESS, .pushAddressOffset = 8),
                                                              MAP(1, PUSH_DATA, .pushDataOffset = 200))));
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_words(gpu, cmd, 200, 77);
    cmd_bind_set(&model, cmd);
    gpu->vk.CmdPushConstants(cmd, model.layout.layout, VK_SHADER_STAGE_ALL, 0, 4, &(uint32_t){0});
    cmd_dispatch(gpu, cmd, model.pipeline);
    cmd_push_words(gpu, cmd, 0, 1);
    cmd_push_address(gpu, cmd, 8, scene.output->address);
    cmd_push_words(gpu, cmd, 200, 77);
    cmd_dispatch(gpu, cmd, heapless);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, 42, 77);
    gpu_close(gpu);
}
