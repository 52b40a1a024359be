#include "descriptors/border_color.h"

#include "base/handle_map.h"
#include "base/slot_pool.h"

struct link {
    struct link *previous, *next;
};

struct border_color {
    struct keyed_object keyed; /* by its value */
    struct link link;          /* in a queue while it has no registration */
    uint32_t registrations;
    bool permanent;
    struct sampler_group group;
};

/* Old descriptors become usable again if their colour is registered anew, so a colour is kept until its room is needed.
 * One that has never been registered is the likelier to be, and goes last. */
enum queue {
    QUEUE_UNREGISTERED,
    QUEUE_NOT_YET_REGISTERED,
    QUEUE_COUNT,
};

struct border_colors {
    struct slot_pool indices;
    struct handle_map by_index;
    struct keyed_set all;
    struct link queues[QUEUE_COUNT];
};

static void link_remove(struct link *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    *link = (struct link){link, link};
}

static void link_append(struct link *queue, struct link *link)
{
    *link = (struct link){queue->previous, queue};
    queue->previous->next = link;
    queue->previous = link;
}

static struct border_color *border_color_get(struct device *device, const VkClearColorValue *value)
{
    struct border_colors *colors = device->border_colors;
    struct object_key key;
    key.size = 0;
    object_key_append(&key, value, sizeof(*value));
    struct border_color *color = keyed_set_find(&colors->all, &key);
    if (color)
        return color;
    color = keyed_object_create(&key, sizeof(*color), device->allocator);
    if (color) {
        keyed_set_add(&colors->all, &color->keyed);
        link_append(&colors->queues[QUEUE_NOT_YET_REGISTERED], &color->link);
    }
    return color;
}

static void border_color_forget(struct device *device, struct border_color *color)
{
    link_remove(&color->link);
    keyed_set_remove(&device->border_colors->all, &color->keyed);
    device_free(device, color);
}

static void border_color_retire(struct device *device, struct border_color *color)
{
    if (--color->registrations || color->permanent)
        return;
    if (color->group.families.root)
        link_append(&device->border_colors->queues[QUEUE_UNREGISTERED], &color->link);
    else
        border_color_forget(device, color);
}

VkResult border_colors_get_group(struct device *device, const VkClearColorValue *value, bool has_index,
                                 struct sampler_group **group)
{
    struct border_color *color = border_color_get(device, value);
    if (!color)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    color->permanent |= !has_index;
    link_remove(&color->link);
    if (!color->registrations && !color->permanent)
        link_append(&device->border_colors->queues[QUEUE_NOT_YET_REGISTERED], &color->link);
    *group = &color->group;
    return VK_SUCCESS;
}

bool border_colors_evict(struct device *device, const struct sampler_group *keep, sampler_group_finisher *finish)
{
    for (uint32_t i = 0; i < QUEUE_COUNT; i++) {
        struct link *queue = &device->border_colors->queues[i];
        if (queue->next == queue)
            continue;
        struct border_color *color = CONTAINER_OF(queue->next, struct border_color, link);
        if (&color->group == keep)
            continue;
        finish(device, &color->group);
        border_color_forget(device, color);
        return true;
    }
    return false;
}

uint32_t border_colors_count_registered(const struct device *device)
{
    return device->border_colors->by_index.count;
}

static VkResult border_color_register(struct device *device, const VkClearColorValue *value, uint32_t index)
{
    struct border_color *color = border_color_get(device, value);
    if (!color)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    link_remove(&color->link);
    color->registrations++;
    VkResult result = handle_map_insert(&device->border_colors->by_index, index, color);
    if (result != VK_SUCCESS)
        border_color_retire(device, color);
    return result;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_RegisterCustomBorderColorEXT(VkDevice handle,
                                                                  const VkSamplerCustomBorderColorCreateInfoEXT *color,
                                                                  VkBool32 request_index, uint32_t *index)
{
    struct device *device = device_find(handle);
    struct slot_pool *pool = &device->border_colors->indices;
    os_mutex_lock(&device->mutex);
    bool taken = request_index ? slot_pool_take_exactly(pool, *index) : slot_pool_take_lowest(pool, 1, index);
    VkResult result = taken ? border_color_register(device, &color->customBorderColor, *index) : VK_SUCCESS;
    if (result != VK_SUCCESS)
        slot_pool_release(pool, *index, 1);
    os_mutex_unlock(&device->mutex);
    if (taken)
        return result;
    if (request_index)
        return VK_ERROR_INVALID_OPAQUE_CAPTURE_ADDRESS;
    return DEVICE_FAIL(device, VK_ERROR_TOO_MANY_OBJECTS,
                       "too many custom border colours: the limit is maxCustomBorderColorSamplers, %u", pool->count);
}

VKAPI_ATTR void VKAPI_CALL layer_UnregisterCustomBorderColorEXT(VkDevice handle, uint32_t index)
{
    struct device *device = device_find(handle);
    os_mutex_lock(&device->mutex);
    struct border_color *color = handle_map_remove(&device->border_colors->by_index, index);
    if (color) {
        slot_pool_release(&device->border_colors->indices, index, 1);
        border_color_retire(device, color);
    }
    os_mutex_unlock(&device->mutex);
}

VkResult border_colors_create(struct device *device)
{
    struct border_colors *colors = device_allocate(device, sizeof(*colors));
    if (!colors)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->border_colors = colors;
    handle_map_init(&colors->by_index, device->allocator);
    for (uint32_t i = 0; i < QUEUE_COUNT; i++)
        colors->queues[i] = (struct link){&colors->queues[i], &colors->queues[i]};
    return slot_pool_init(&colors->indices, device->driver->max_custom_border_colors, device->allocator);
}

struct teardown {
    struct device *device;
    sampler_group_finisher *finish;
};

static void border_color_destroy(void *context, void *color)
{
    const struct teardown *teardown = context;
    teardown->finish(teardown->device, &((struct border_color *)color)->group);
    device_free(teardown->device, color);
}

void border_colors_destroy(struct device *device, sampler_group_finisher *finish)
{
    struct border_colors *colors = device->border_colors;
    if (!colors)
        return;
    keyed_set_finish(&colors->all, border_color_destroy, &(struct teardown){device, finish});
    handle_map_finish(&colors->by_index, NULL, NULL);
    slot_pool_finish(&colors->indices, device->allocator);
    device_free(device, colors);
}
