/* Rules that hold for descriptors of every kind. */
#include "fixtures.h"

#include <string.h>

TEST(descriptors, buffers)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    struct buffer *data = buffer_counting(gpu, 1000, 256);
    write_range(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, data->address + 256, 16);
    write_range(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, data->address + 512, 40);
    run_shader(gpu, "buffers.comp", 0);
    EXPECT_WORDS(result, 1065, 1130, 10);
    gpu_close(gpu);
}

static const VkDescriptorType types[] = {
    VK_DESCRIPTOR_TYPE_SAMPLER,          SAMPLED_IMAGE,  STORAGE_IMAGE, UNIFORM_TEXELS, STORAGE_TEXELS,
    VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT, UNIFORM_BUFFER, STORAGE_BUFFER};

/* Describes the image, the buffer or a sampler, whichever the type takes. */
static void write_of_type(struct gpu *gpu, VkDescriptorType type, const struct image *image,
                          const struct buffer *buffer, VkHostAddressRangeEXT range, const void *next)
{
    VkSamplerCreateInfo sampler = sampler_info(CLAMP);
    sampler.pNext = next;
    VkImageDescriptorInfoEXT view = {VK_STRUCTURE_TYPE_IMAGE_DESCRIPTOR_INFO_EXT, NULL, &image->view,
                                     VK_IMAGE_LAYOUT_GENERAL};
    VkTexelBufferDescriptorInfoEXT texels = {
        VK_STRUCTURE_TYPE_TEXEL_BUFFER_DESCRIPTOR_INFO_EXT, NULL, VK_FORMAT_R32_UINT, {buffer->address, buffer->size}};
    VkResourceDescriptorInfoEXT info = {VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, next, type, {&view}};
    if (type == UNIFORM_TEXELS || type == STORAGE_TEXELS)
        info.data.pTexelBuffer = &texels;
    else if (type == UNIFORM_BUFFER || type == STORAGE_BUFFER)
        info.data.pAddressRange = &texels.addressRange;
    if (type == VK_DESCRIPTOR_TYPE_SAMPLER)
        CHECK_VK(gpu->vk.WriteSamplerDescriptorsEXT(gpu->device, 1, &sampler, &range));
    else
        CHECK_VK(gpu->vk.WriteResourceDescriptorsEXT(gpu->device, 1, &info, &range));
}

/* vkd3d-proton packs its own data right behind a descriptor, at any alignment, and gives a generous range. */
TEST(descriptors, nothing_is_written_past_the_size)
{
    struct gpu *gpu = gpu_open(0);
    struct image *image = image_solid(gpu, 0);
    struct buffer *buffer = buffer_create(gpu, 64);
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        test_context("descriptor type %d", types[i]);
        size_t size = gpu->vk.GetPhysicalDeviceDescriptorSizeEXT(gpu->physical_device, types[i]);
        bool is_buffer = types[i] == UNIFORM_BUFFER || types[i] == STORAGE_BUFFER;
        CHECK(size > 0 && size <= (i == 0 ? gpu->sampler_size : is_buffer ? gpu->buffer_size : gpu->image_size));
        _Alignas(16) uint8_t bytes[256];
        memset(bytes, 0xab, sizeof(bytes));
        write_of_type(gpu, types[i], image, buffer, (VkHostAddressRangeEXT){bytes + 4, 200}, NULL);
        for (size_t at = 0; at < sizeof(bytes); at++)
            CHECK(bytes[at] == 0xab || (at >= 4 && at < 4 + size));
    }
    gpu_close(gpu);
}

/* A debug name has no object to go to, and changes nothing. */
TEST(descriptors, equal_infos_give_equal_bytes_named_or_not)
{
    struct gpu *gpu = gpu_open(0);
    struct image *image = image_solid(gpu, 0);
    struct buffer *buffer = buffer_create(gpu, 64);
    VkDebugUtilsObjectNameInfoEXT name = {.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT,
                                          .pObjectName = "a descriptor"};
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        test_context("descriptor type %d", types[i]);
        size_t size = gpu->vk.GetPhysicalDeviceDescriptorSizeEXT(gpu->physical_device, types[i]);
        _Alignas(16) uint8_t first[128] = {0}, second[128] = {0};
        write_of_type(gpu, types[i], image, buffer, (VkHostAddressRangeEXT){first, size}, &name);
        write_of_type(gpu, types[i], image, buffer, (VkHostAddressRangeEXT){second, size}, NULL);
        CHECK(memcmp(first, second, size) == 0);
    }
    gpu_close(gpu);
}

TEST(descriptors, objects_can_be_named)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkComputePipelineCreateInfo info = compute_info(gpu, SHADER("scene.comp", .map_slots = true, .as_module = true));
    VkPipeline pipeline = compute_create_from(gpu, &info, VK_NULL_HANDLE);
    const VkDebugUtilsObjectNameInfoEXT names[] = {
        {.objectType = VK_OBJECT_TYPE_SHADER_MODULE, .objectHandle = (uintptr_t)info.stage.module},
        {.objectType = VK_OBJECT_TYPE_PIPELINE, .objectHandle = (uintptr_t)pipeline},
        {.objectType = VK_OBJECT_TYPE_BUFFER, .objectHandle = (uintptr_t)gpu->resources->buffer->handle},
        {.objectType = VK_OBJECT_TYPE_COMMAND_BUFFER, .objectHandle = (uintptr_t)gpu->cmd},
    };
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        VkDebugUtilsObjectNameInfoEXT name = names[i];
        name.sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT;
        name.pObjectName = "an object";
        CHECK_VK(gpu->vk.SetDebugUtilsObjectNameEXT(gpu->device, &name));
    }
    scene_verify_compute(gpu, &scene, pipeline);
    gpu_close(gpu);
}

TEST(descriptors, many_in_one_call)
{
    struct gpu *gpu = gpu_open(0);
    struct buffer *output = buffer_create(gpu, 16), *data = buffer_counting(gpu, 1000, 256);
    VkDeviceAddressRangeEXT ranges[] = {{data->address + 512, 24}, {output->address, 16}, {data->address, 16}};
    const VkDescriptorType kinds[] = {STORAGE_BUFFER, STORAGE_BUFFER, UNIFORM_BUFFER};
    VkResourceDescriptorInfoEXT infos[3];
    VkHostAddressRangeEXT places[3];
    for (uint32_t i = 0; i < 3; i++) {
        infos[i] = (VkResourceDescriptorInfoEXT){
            VK_STRUCTURE_TYPE_RESOURCE_DESCRIPTOR_INFO_EXT, NULL, kinds[i], {.pAddressRange = &ranges[i]}};
        places[i] = (VkHostAddressRangeEXT){resource_slot(gpu, (i + 2) % 3), gpu->buffer_size};
    }
    CHECK_VK(gpu->vk.WriteResourceDescriptorsEXT(gpu->device, 3, infos, places));
    run_shader(gpu, "buffers.comp", 0);
    EXPECT_WORDS(output->words, 1001, 1130, 6);
    gpu_close(gpu);
}

/* As DXVK does: written once to host memory, then copied wherever they are needed. */
TEST(descriptors, copied_on_the_host)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    memcpy(gpu->resources->bytes, scene.resources[1]->bytes, 3 * gpu->slot_size);
    memcpy(sampler_slot(gpu, 3), scene.samplers[1]->bytes + 3 * gpu->sampler_size, gpu->sampler_size);
    memset(scene.resources[1]->bytes, 0xff, 3 * gpu->slot_size);
    cmd_push_scene(gpu, gpu_begin(gpu), 0, 1);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SCENE_SHADER("scene.comp")));
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(1, 1, 1));
    gpu_close(gpu);
}

static void cmd_heap_barrier(struct gpu *gpu, VkCommandBuffer cmd)
{
    VkMemoryBarrier2 barrier = {.sType = VK_STRUCTURE_TYPE_MEMORY_BARRIER_2,
                                .srcStageMask = VK_PIPELINE_STAGE_2_ALL_COMMANDS_BIT,
                                .srcAccessMask = VK_ACCESS_2_MEMORY_WRITE_BIT,
                                .dstStageMask = VK_PIPELINE_STAGE_2_COMPUTE_SHADER_BIT,
                                .dstAccessMask =
                                    VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT | VK_ACCESS_2_SAMPLER_HEAP_READ_BIT_EXT};
    gpu->vk.CmdPipelineBarrier2(cmd, &(VkDependencyInfo){VK_STRUCTURE_TYPE_DEPENDENCY_INFO, .memoryBarrierCount = 1,
                                                         .pMemoryBarriers = &barrier});
}

TEST(descriptors, copied_by_a_transfer_while_bound)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_scene(gpu, cmd, 0, 1);
    cmd_dispatch(gpu, cmd, pipeline);
    cmd_barrier(gpu, cmd);
    gpu->vk.CmdUpdateBuffer(cmd, gpu->resources->buffer->handle, 0, 3 * gpu->slot_size, scene.resources[1]->bytes);
    gpu->vk.CmdUpdateBuffer(cmd, gpu->samplers->buffer->handle, 0, 4 * gpu->sampler_size, scene.samplers[1]->bytes);
    cmd_heap_barrier(gpu, cmd);
    cmd_push_scene(gpu, cmd, 1, 2);
    cmd_dispatch(gpu, cmd, pipeline);
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(0, 0, 1), SCENE_VALUE(1, 1, 2));
    gpu_close(gpu);
}

TEST(descriptors, copied_by_a_shader)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    struct buffer *staging = buffer_create(gpu, 3 * gpu->slot_size);
    memcpy(staging->bytes, scene.resources[1]->bytes, staging->size);
    VkPipeline copy = compute_create(
        gpu, SHADER("copy_words.comp", MAPPINGS(MAP(0, PUSH_ADDRESS, .pushAddressOffset = 8), map_to_slot(gpu, 1, 8))));
    write_buffer(gpu, resource_slot(gpu, 8), STORAGE_BUFFER, staging);
    struct heap target = *gpu->resources;
    target.buffer = buffer_create_for(gpu, gpu->resources->buffer->size,
                                      VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT | VK_BUFFER_USAGE_STORAGE_BUFFER_BIT);
    target.bind_info.heapRange.address = target.buffer->address;

    VkCommandBuffer cmd = gpu_begin(gpu);
    cmd_push_address(gpu, cmd, 8, target.buffer->address);
    cmd_dispatch(gpu, cmd, copy);
    cmd_heap_barrier(gpu, cmd);
    cmd_bind_heap(gpu, cmd, &target);
    cmd_push_scene(gpu, cmd, 0, 1);
    cmd_dispatch(gpu, cmd, compute_create(gpu, SCENE_SHADER("scene.comp")));
    gpu_finish(gpu);
    EXPECT_WORDS(scene.result, SCENE_VALUE(1, 0, 1));
    gpu_close(gpu);
}

/* Descriptors are read when the work runs, not when it is recorded. */
TEST(descriptors, rewritten_between_submissions)
{
    struct gpu *gpu = gpu_open(0);
    uint32_t *result = result_create(gpu);
    cmd_push_words(gpu, gpu_begin(gpu), 0, 0);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SHADER("combined.comp", .map_slots = true)));
    cmd_barrier(gpu, gpu->cmd);
    CHECK_VK(gpu->vk.EndCommandBuffer(gpu->cmd));
    for (uint32_t i = 0; i < 4; i++) {
        write_picture(gpu, resource_slot(gpu, 1), 100 * i);
        write_sampler(gpu, sampler_slot(gpu, 1), sampler_info(i % 2 ? CLAMP : REPEAT));
        cmd_submit(gpu, gpu->cmd);
        EXPECT_EQUAL(result[0], 100 * i + i % 2);
    }
    gpu_close(gpu);
}

/* A driver may run such code with no invocation active, and must not be led to a wild address then. */
static void run_loops(const char *needs)
{
    struct gpu *gpu = gpu_open(.needs = needs);
    uint32_t *result = result_create(gpu);
    write_buffer(gpu, resource_slot(gpu, 1), UNIFORM_BUFFER, buffer_counting(gpu, 0, 16));
    write_buffer(gpu, resource_slot(gpu, 2), STORAGE_BUFFER, buffer_counting(gpu, 10, 4));
    for (uint32_t i = 0; i < 3; i++)
        write_buffer(gpu, resource_slot(gpu, 4 + i), STORAGE_BUFFER, buffer_counting(gpu, 100 << i, 4));
    run_shader(gpu, "loop.comp", 3);
    EXPECT_WORDS(result, 10 * 1 + 11 * 5 + 12 * 9, 700);
    gpu_close(gpu);
}

TEST(descriptors, used_in_a_loop_and_in_a_dead_branch)
{
    run_loops("shaderStorageBufferArrayDynamicIndexing");
}

TEST(descriptors, used_in_a_loop_with_robustness)
{
    run_loops("shaderStorageBufferArrayDynamicIndexing robustBufferAccess");
}
