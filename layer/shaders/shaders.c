#include "shaders/shaders.h"

#include "backend/backend.h"
#include "gpu/object_memory.h"
#include "shaders/embedding.h"
#include "shaders/target.h"

VkResult shaders_create(struct device *device)
{
    struct shaders *shaders = device_allocate(device, sizeof(*shaders));
    if (!shaders)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->shaders = shaders;
    target_describe(device, &shaders->target);
    const struct physical_device *physical = device->physical;
    shaders->has_first_layout = device->heaps && device->backend->layout_variant == LAYOUT_VARIANT_FIRST &&
                                mode_is_first_layout(&physical->mode, device->driver, &physical->instance->settings);
    handle_map_init(&shaders->modules, device->allocator);
    handle_map_init(&shaders->render_passes, device->allocator);
    handle_map_init(&shaders->pipelines, device->allocator);
    handle_map_init(&shaders->objects, device->allocator);
    handle_map_init(&shaders->pipeline_binaries, device->allocator);
    identifier_store_init(&shaders->identifiers);
    return VK_SUCCESS;
}

void shaders_destroy(struct device *device)
{
    struct shaders *shaders = device->shaders;
    if (!shaders)
        return;
    handle_map_finish(&shaders->modules, object_memory_free_value, NULL);
    handle_map_finish(&shaders->render_passes, object_memory_free_value, NULL);
    handle_map_finish(&shaders->pipelines, embedding_destroy, device);
    handle_map_finish(&shaders->objects, embedding_destroy, device);
    handle_map_finish(&shaders->pipeline_binaries, embedding_destroy, device);
    identifier_store_finish(device, &shaders->identifiers);
    device_free(device, shaders);
}
