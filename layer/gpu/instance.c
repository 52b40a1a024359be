#include "gpu/instance.h"

#include "base/handle_map.h"

static struct handle_map instances = HANDLE_MAP_INIT(instances);

struct instance *instance_find(const void *handle)
{
    return handle_map_find(&instances, dispatch_key(handle));
}

VkResult instance_register(struct instance *instance)
{
    return handle_map_insert(&instances, dispatch_key(instance->handle), instance);
}

struct instance *instance_unregister(VkInstance handle)
{
    struct instance *instance = handle_map_remove(&instances, dispatch_key(handle));
    handle_map_trim(&instances);
    return instance;
}
