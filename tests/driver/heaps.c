/* The memory behind heaps. */
#include "fixtures.h"

#include <string.h>

static void verify_heaps(struct gpu *gpu, const struct scene *scene, const struct heap *resources,
                         const struct heap *samplers)
{
    cmd_begin(gpu, gpu->cmd);
    cmd_bind_heap(gpu, gpu->cmd, samplers);
    cmd_bind_heap(gpu, gpu->cmd, resources);
    cmd_push_scene(gpu, gpu->cmd, 0, 1);
    cmd_dispatch(gpu, gpu->cmd, compute_create(gpu, SCENE_SHADER("scene.comp")));
    gpu_finish(gpu);
    EXPECT_WORDS(scene->result, SCENE_VALUE(1, 1, 1));
}

static struct heap heap_moved(const struct heap *heap, VkDeviceAddress address)
{
    struct heap moved = *heap;
    moved.bind_info.heapRange.address = address;
    return moved;
}

/* Each starts at an odd multiple of its alignment. */
TEST(heaps, both_inside_one_buffer)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    const struct buffer *resources = scene.resources[1]->buffer, *samplers = scene.samplers[1]->buffer;
    VkDeviceSize resource_offset = 3 * gpu->heap_properties.resourceHeapAlignment;
    VkDeviceSize sampler_alignment = gpu->heap_properties.samplerHeapAlignment;
    VkDeviceSize sampler_offset =
        (((resource_offset + resources->size) / sampler_alignment + 1) | 1) * sampler_alignment;
    struct buffer *buffer =
        buffer_create_for(gpu, sampler_offset + samplers->size, VK_BUFFER_USAGE_DESCRIPTOR_HEAP_BIT_EXT);
    memcpy(buffer->bytes + resource_offset, resources->bytes, resources->size);
    memcpy(buffer->bytes + sampler_offset, samplers->bytes, samplers->size);
    struct heap heaps[] = {heap_moved(scene.resources[1], buffer->address + resource_offset),
                           heap_moved(scene.samplers[1], buffer->address + sampler_offset)};
    verify_heaps(gpu, &scene, &heaps[0], &heaps[1]);
    gpu_close(gpu);
}

/* Returns the buffer's address, after binding all of it and copying the heap's descriptors there. */
static VkDeviceAddress heap_copy_to(struct gpu *gpu, const struct heap *heap, const VkBufferCreateInfo *info)
{
    VkMemoryRequirements2 predicted = {.sType = VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2};
    VkDeviceBufferMemoryRequirements query = {VK_STRUCTURE_TYPE_DEVICE_BUFFER_MEMORY_REQUIREMENTS, NULL, info};
    gpu->vk.GetDeviceBufferMemoryRequirements(gpu->device, &query, &predicted);
    VkDeviceMemory memory = memory_allocate(gpu, predicted.memoryRequirements, 0);
    VkBuffer buffer;
    CHECK_VK(gpu->vk.CreateBuffer(gpu->device, info, NULL, &buffer));
    GPU_OWN(gpu, Buffer, buffer);
    VkMemoryRequirements actual;
    gpu->vk.GetBufferMemoryRequirements(gpu->device, buffer, &actual);
    CHECK(actual.size == predicted.memoryRequirements.size &&
          actual.alignment == predicted.memoryRequirements.alignment &&
          actual.memoryTypeBits == predicted.memoryRequirements.memoryTypeBits);

    if (!(info->flags & VK_BUFFER_CREATE_SPARSE_BINDING_BIT)) {
        CHECK_VK(gpu->vk.BindBufferMemory(gpu->device, buffer, memory, 0));
    } else if (!test_is_compile_only()) {
        VkSparseBufferMemoryBindInfo binds = {buffer, 1, &(VkSparseMemoryBind){.size = actual.size, .memory = memory}};
        VkBindSparseInfo sparse = {VK_STRUCTURE_TYPE_BIND_SPARSE_INFO, .bufferBindCount = 1, .pBufferBinds = &binds};
        CHECK_VK(gpu->vk.QueueBindSparse(gpu->queue, 1, &sparse, VK_NULL_HANDLE));
        CHECK_VK(gpu->vk.QueueWaitIdle(gpu->queue));
    }
    cmd_begin(gpu, gpu->cmd);
    gpu->vk.CmdUpdateBuffer(gpu->cmd, buffer, 0, 512, heap->bytes);
    gpu_finish(gpu);
    return gpu->vk.GetBufferDeviceAddress(
        gpu->device, &(VkBufferDeviceAddressInfo){VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer});
}

static void verify_heap_buffers(struct gpu *gpu, VkBufferCreateFlags flags)
{
    struct scene scene = scene_create(gpu);
    VkBufferUsageFlags2CreateInfo usage = {VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO, NULL,
                                           VK_BUFFER_USAGE_2_DESCRIPTOR_HEAP_BIT_EXT |
                                               VK_BUFFER_USAGE_2_TRANSFER_DST_BIT |
                                               VK_BUFFER_USAGE_2_SHADER_DEVICE_ADDRESS_BIT};
    struct heap heaps[] = {*scene.resources[1], *scene.samplers[1]};
    for (size_t i = 0; i < 2; i++) {
        VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, &usage, flags, .size = heaps[i].buffer->size};
        heaps[i] = heap_moved(&heaps[i], heap_copy_to(gpu, &heaps[i], &info));
    }
    verify_heaps(gpu, &scene, &heaps[0], &heaps[1]);
    gpu_close(gpu);
}

TEST(heaps, usage_in_a_chained_structure)
{
    verify_heap_buffers(gpu_open(0), 0);
}

TEST(heaps, sparse)
{
    struct gpu *gpu = gpu_open(.needs = "sparseBinding");
    if (!gpu->heap_properties.sparseDescriptorHeaps)
        test_skip("the device has no sparseDescriptorHeaps");
    verify_heap_buffers(gpu, VK_BUFFER_CREATE_SPARSE_BINDING_BIT);
}

/* vkd3d-proton's heap: each slot has a texel buffer descriptor and a storage buffer descriptor. */
TEST(heaps, a_million_slots)
{
    const uint32_t count = 1015808;
    struct gpu *gpu = gpu_open(0);
    uint32_t stride = gpu->image_size + gpu->buffer_size;
    stride = (stride + gpu->slot_size - 1) / gpu->slot_size * gpu->slot_size;
    uint32_t texel_offset = gpu->image_size >= gpu->buffer_size ? 0 : gpu->slot_size,
             buffer_offset = gpu->slot_size - texel_offset;
    if (layer_has_direct_resources(gpu) && (VkDeviceSize)count * stride > gpu->properties.limits.maxStorageBufferRange)
        test_skip("so many of the driver's own descriptors do not fit in its largest storage buffer");
    CHECK((VkDeviceSize)count * stride + gpu->heap_properties.minResourceHeapReservedRange <=
          gpu->heap_properties.maxResourceHeapSize);
    gpu->resources = heap_create(gpu, HEAP_RESOURCES, (VkDeviceSize)count * stride);
    struct buffer *output = buffer_create(gpu, 64), *data = buffer_counting(gpu, 0, 65536);
    for (uint32_t i = count; i > 0; i -= i > 997 ? test_scale(997, 1) : 1) {
        uint8_t *slot = gpu->resources->bytes + (size_t)(i - 1) * stride;
        VkDeviceAddress address = data->address + 256 * ((i - 1) % 1021);
        write_texels(gpu, slot + texel_offset, UNIFORM_TEXELS, VK_FORMAT_R32_UINT, address, 16);
        write_range(gpu, slot + buffer_offset, STORAGE_BUFFER, address, 16);
    }
    VkPipeline texels = compute_create(
        gpu,
        SHADER("uniform_texels.comp",
               MAPPINGS(MAP(0, PUSH_ADDRESS, .pushAddressOffset = 8),
                        MAP(1, HEAP_WITH_PUSH_INDEX,
                            .pushIndex = {.heapOffset = texel_offset, .pushOffset = 4, .heapIndexStride = stride}))));
    VkPipeline words = compute_create(
        gpu,
        SHADER("copy_words.comp",
               MAPPINGS(MAP(0, PUSH_ADDRESS, .pushAddressOffset = 8),
                        MAP(1, HEAP_WITH_PUSH_INDEX,
                            .pushIndex = {.heapOffset = buffer_offset, .pushOffset = 4, .heapIndexStride = stride}))));
    const uint32_t slots[] = {0, count - 1 - 500 * 997, count - 1};
    for (size_t i = 0; i < COUNT_OF(slots); i++) {
        uint64_t push[] = {(uint64_t)slots[i] << 32, output->address};
        gpu_run(gpu, texels, push, sizeof(push));
        EXPECT_WORDS(output->words, 4, 64 * (slots[i] % 1021));
        gpu_run(gpu, words, push, sizeof(push));
        EXPECT_WORDS(output->words, 64 * (slots[i] % 1021));
    }
    gpu_close(gpu);
}
