/* Where the layer's host memory comes from. This program replaces malloc, so it stands apart from the other groups,
 * which also run under the sanitizers. */
#include "counting_allocator.h"
#include "fixtures.h"

#include <stdlib.h>

/* NOLINTBEGIN(bugprone-reserved-identifier): the C library's own names */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t count, size_t size);
void *__libc_realloc(void *memory, size_t size);
/* NOLINTEND(bugprone-reserved-identifier) */

static _Thread_local bool watching;
static long layer_mallocs;

static void note_caller(const void *caller)
{
    layer_mallocs += watching && address_is_in_layer(caller);
}

__attribute__((visibility("default"))) void *malloc(size_t size)
{
    note_caller(__builtin_return_address(0));
    return __libc_malloc(size);
}

__attribute__((visibility("default"))) void *calloc(size_t count, size_t size)
{
    note_caller(__builtin_return_address(0));
    return __libc_calloc(count, size);
}

__attribute__((visibility("default"))) void *realloc(void *memory, size_t size)
{
    note_caller(__builtin_return_address(0));
    return __libc_realloc(memory, size);
}

static void program_run(const VkAllocationCallbacks *allocator)
{
    struct gpu *gpu = gpu_open(.allocator = allocator);
    scene_verify(gpu);
    write_value(gpu, resource_slot(gpu, 1), UNIFORM_TEXELS, 0);
    compute_create(gpu, SHADER("heap_and_mapping.comp", .map_slots = true, .as_module = true));
    gpu_close(gpu);
}

TEST(allocations, callbacks_replace_malloc)
{
    struct counting_allocator allocator;
    counting_allocator_init(&allocator);
    watching = true;
    program_run(&allocator.callbacks);
    CHECK_EQUAL(layer_mallocs, 0);
    CHECK(allocator.total > 0);
    CHECK_EQUAL(allocator.live, 0);
    program_run(NULL);
    CHECK(layer_mallocs > 0);
}

TEST(allocations, an_objects_callbacks_come_before_the_devices)
{
    struct counting_allocator of_device, of_object;
    counting_allocator_init(&of_device);
    counting_allocator_init(&of_object);
    struct gpu *gpu = gpu_open(.allocator = &of_device.callbacks);
    VkShaderModuleCreateInfo code = {.sType = VK_STRUCTURE_TYPE_SHADER_MODULE_CREATE_INFO};
    code.pCode = shader_load(gpu, "scene.comp", &code.codeSize);
    code.codeSize *= sizeof(uint32_t);
    VkShaderModule module;
    CHECK_VK(gpu->vk.CreateShaderModule(gpu->device, &code, &of_object.callbacks, &module));
    CHECK(of_object.live > 0);
    gpu->vk.DestroyShaderModule(gpu->device, module, &of_object.callbacks);

    long before = of_object.total;
    VkComputePipelineCreateInfo info = compute_info(gpu, SCENE_SHADER("scene.comp"));
    VkPipeline pipeline;
    CHECK_VK(gpu->vk.CreateComputePipelines(gpu->device, VK_NULL_HANDLE, 1, &info, &of_object.callbacks, &pipeline));
    CHECK(of_object.total > before);
    gpu->vk.DestroyPipeline(gpu->device, pipeline, &of_object.callbacks);
    CHECK_EQUAL(of_object.live, 0);
    gpu_close(gpu);
}

TEST(allocations, none_in_a_steady_frame)
{
    struct gpu *gpu = gpu_open(0);
    struct scene scene = scene_create(gpu);
    struct image *image = image_solid(gpu, 0);
    VkPipeline pipeline = compute_create(gpu, SCENE_SHADER("scene.comp"));
    for (uint32_t frame = 0; frame < 3; frame++) {
        watching = frame > 0;
        gpu_begin(gpu);
        for (uint32_t i = 0; i < 300; i++) {
            write_buffer(gpu, resource_slot(gpu, 8), STORAGE_BUFFER, scene.output);
            write_image(gpu, resource_slot(gpu, 9), SAMPLED_IMAGE, &image->view);
            write_sampler(gpu, sampler_slot(gpu, 9), sampler_info(CLAMP));
            cmd_bind_heap(gpu, gpu->cmd, scene.resources[i % 2]);
            cmd_push_scene(gpu, gpu->cmd, 0, 1);
            cmd_dispatch(gpu, gpu->cmd, pipeline);
        }
        gpu_finish(gpu);
    }
    CHECK_EQUAL(layer_mallocs, 0);
    EXPECT_WORDS(scene.result, SCENE_VALUE(1, 0, 1));
    gpu_close(gpu);
}
