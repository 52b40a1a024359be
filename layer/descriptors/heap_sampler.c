#include "descriptors/heap_sampler.h"

#include "backend/backend.h"
#include "base/chain.h"
#include "base/handle_map.h"
#include "descriptors/sampler.h"
#include "descriptors/sampler_loan.h"
#include "descriptors/sampler_state.h"
#include "descriptors/sampler_tree.h"

/* Bounds the memory, on drivers that allow millions. */
#define MAX_HEAP_SAMPLERS 65536u

/* A stage begins when this much of the budget is used. In it, a sampler within the radius serves in place of a new one.
 * The last leaves room for new families only. */
static const struct {
    uint32_t percent;
    uint32_t radius;
} stages[] = {
    {0, 0},
    {80, SAMPLER_UNITS / 32},
    {84, SAMPLER_UNITS / 8},
    {88, SAMPLER_UNITS / 2},
    {92, SAMPLER_UNITS * 2},
    {96, UINT32_MAX},
};
#define STAGE_LAST (ARRAY_LENGTH(stages) - 1)
#define STAGE_FULL ARRAY_LENGTH(stages)

struct heap_sampler {
    struct keyed_object keyed;
    uint64_t descriptor[4]; /* as the heap holds it */
    VkSampler handle;
    uint32_t slot; /* in the table, or 0 */
    struct sampler_node node;
};

struct family {
    struct keyed_object keyed;
    struct sampler_tree tree;
    struct family *next; /* in the list of those without a custom colour */
};

struct heap_samplers {
    struct sampler_precision precision;
    struct sampler_group plain; /* lives as long as the device, so its samplers are found without a lock */
    struct family *plain_families;
    struct heap_sampler borrowed; /* the last resort. It has no key, and no handle until it is needed. */
    bool has_warned;
};

/* ---- Lifetimes ---- */

static void heap_sampler_destroy(void *context, void *object)
{
    struct device *device = context;
    struct heap_sampler *sampler = object;
    if (sampler->slot)
        table_release_slot(&device->backend->table, VK_DESCRIPTOR_TYPE_SAMPLER, sampler->slot);
    if (sampler->handle)
        sampler_handle_destroy(device, SAMPLER_OWNER_HEAP, &sampler->keyed, sampler->handle);
    device_free(device, sampler);
}

static void family_destroy(void *device, void *family)
{
    device_free(device, family);
}

static void group_finish(struct device *device, struct sampler_group *group)
{
    keyed_set_finish(&group->samplers, heap_sampler_destroy, device);
    keyed_set_finish(&group->families, family_destroy, device);
}

static VkResult heap_sampler_describe(struct device *device, struct heap_sampler *sampler)
{
    const struct backend_operations *ops = device->backend->ops;
    VkDescriptorImageInfo info = {.sampler = sampler->handle};
    if (device->mode.direct_samplers) {
        ops->direct->write_image(device, VK_DESCRIPTOR_TYPE_SAMPLER, &info, sampler->descriptor);
        return VK_SUCCESS;
    }
    /* The slot follows from the contents, for the sake of capture and replay. */
    VkResult result = table_take_slot(device, &device->backend->table, VK_DESCRIPTOR_TYPE_SAMPLER, &sampler->keyed.hash,
                                      &sampler->slot);
    if (result != VK_SUCCESS)
        return result;
    ops->put_image(device, VK_DESCRIPTOR_TYPE_SAMPLER, sampler->slot, &info);
    memcpy(sampler->descriptor, &(struct shim_slot_descriptor){sampler->slot}, sizeof(struct shim_slot_descriptor));
    return VK_SUCCESS;
}

/* One write's search for a sampler. */
struct request {
    struct sampler_state state;
    struct sampler_group *group;
    struct object_key key, family_key;
    struct sampler_point point;
    struct family *family; /* or null, if it has no sampler yet */
};

static VkResult request_add_family(struct device *device, struct request *request)
{
    struct heap_samplers *all = device->heap_samplers;
    request->family = keyed_object_create(&request->family_key, sizeof(*request->family), device->allocator);
    if (!request->family)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    keyed_set_add(&request->group->families, &request->family->keyed);
    if (request->group == &all->plain) {
        request->family->next = all->plain_families;
        all->plain_families = request->family;
    }
    return VK_SUCCESS;
}

static VkResult request_create(struct device *device, struct request *request, uint32_t stage,
                               struct heap_sampler **created)
{
    struct heap_sampler *sampler = keyed_object_create(&request->key, sizeof(*sampler), device->allocator);
    if (!sampler)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = sampler_handle_create(device, SAMPLER_OWNER_HEAP, &sampler->keyed, NULL, &sampler->handle);
    if (result == VK_SUCCESS)
        result = heap_sampler_describe(device, sampler);
    if (result == VK_SUCCESS && !request->family)
        result = request_add_family(device, request);
    if (result != VK_SUCCESS) {
        heap_sampler_destroy(device, sampler);
        return result;
    }
    sampler_tree_add(&request->family->tree, &sampler->node, request->point, stage);
    keyed_set_add(&request->group->samplers, &sampler->keyed);
    *created = sampler;
    return VK_SUCCESS;
}

/* ---- The budget ---- */

static uint32_t stage_find(uint32_t used, uint32_t budget)
{
    if (used >= budget)
        return STAGE_FULL;
    uint32_t stage = STAGE_LAST;
    while ((uint64_t)used * 100 < (uint64_t)budget * stages[stage].percent)
        stage--;
    return stage;
}

static uint32_t count_get_room(const uint32_t counts[SAMPLER_OWNER_COUNT], uint32_t limit)
{
    return limit - MIN(limit, counts[SAMPLER_OWNER_APPLICATION] + counts[SAMPLER_OWNER_SHADERS]);
}

/* A quarter of what the application and its shaders have not taken stays free for them. */
static uint32_t budget_get_stage(const struct device *device, bool custom)
{
    const struct sampler_counts *counts = samplers_get_counts(device);
    uint32_t room = count_get_room(counts->all, device->driver->properties.limits.maxSamplerAllocationCount);
    uint32_t budget = MIN(room - room / 4, MAX_HEAP_SAMPLERS);
    if (!device->mode.direct_samplers) {
        uint32_t borrowed_slots = device->heap_samplers->borrowed.slot != 0;
        budget = MIN(budget, device->backend->table.pools[SHIM_TABLE_SAMPLERS].count - borrowed_slots);
    }
    uint32_t stage = stage_find(counts->all[SAMPLER_OWNER_HEAP], budget);
    if (!custom)
        return stage;
    /* Registered colours are no longer the application's to use elsewhere. */
    room = count_get_room(counts->custom, device->driver->max_custom_border_colors);
    budget = MIN(room, MAX(room - room / 4, border_colors_count_registered(device)));
    return MAX(stage, stage_find(counts->custom[SAMPLER_OWNER_HEAP], budget));
}

static uint32_t budget_make_room(struct device *device, bool custom, const struct sampler_group *keep)
{
    uint32_t stage = budget_get_stage(device, custom);
    while (stage > 0 && border_colors_evict(device, keep, group_finish))
        stage = budget_get_stage(device, custom);
    return stage;
}

void heap_samplers_make_room(struct device *device)
{
    budget_make_room(device, device->driver->max_custom_border_colors != 0, NULL);
}

static void budget_warn(struct device *device)
{
    if (device->heap_samplers->has_warned)
        return;
    device->heap_samplers->has_warned = true;
    const struct sampler_counts *counts = samplers_get_counts(device);
    log_message(device->log, LOG_WARNING,
                "samplers run short, so a new sampler descriptor may get the nearest existing sampler: heaps have %u "
                "distinct ones (maxSamplerAllocationCount is %u), %u of them with custom border colours "
                "(maxCustomBorderColorSamplers is %u)",
                counts->all[SAMPLER_OWNER_HEAP], device->driver->properties.limits.maxSamplerAllocationCount,
                counts->custom[SAMPLER_OWNER_HEAP], device->driver->max_custom_border_colors);
}

/* ---- Choosing ---- */

/* Equal create infos must give equal bytes, so each stage that has passed still answers as it did. */
static struct sampler_node *request_find_near(const struct request *request, uint32_t stage)
{
    /* Round values are likelier to be a material's own than a step of an animation. */
    if (!request->family || (stage < STAGE_LAST && sampler_point_is_round(request->point)))
        return NULL;
    struct sampler_node *node = NULL;
    for (uint32_t i = 1; !node && i <= stage && i < STAGE_LAST; i++)
        node = sampler_tree_find(&request->family->tree, request->point, stages[i].radius, i);
    return node || stage < STAGE_LAST ? node : sampler_tree_find_nearest(&request->family->tree, request->point);
}

static struct sampler_node *request_find_nearest(const struct device *device, const struct request *request)
{
    const struct family *best = request->family;
    uint32_t least = best ? 0 : UINT32_MAX;
    for (const struct family *family = device->heap_samplers->plain_families; family && least; family = family->next) {
        uint32_t distance = sampler_families_compare(&request->family_key, &family->keyed);
        if (distance <= least) {
            best = family;
            least = distance;
        }
    }
    return best ? sampler_tree_find_nearest(&best->tree, request->point) : NULL;
}

static VkResult request_borrow(struct device *device, const struct request *request, struct heap_sampler **sampler)
{
    struct heap_sampler *borrowed = &device->heap_samplers->borrowed;
    if (!borrowed->handle) {
        borrowed->handle = sampler_loans_borrow(device, &request->family_key);
        VkResult result = borrowed->handle ? heap_sampler_describe(device, borrowed) : sampler_refuse_count(device);
        if (result != VK_SUCCESS) {
            borrowed->handle = VK_NULL_HANDLE;
            return result;
        }
    }
    *sampler = borrowed;
    return VK_SUCCESS;
}

/* Needs the device's mutex. */
static VkResult request_serve(struct device *device, struct request *request, struct heap_sampler **sampler)
{
    sampler_state_get_key(&request->state, &request->key);
    *sampler = keyed_set_find(&request->group->samplers, &request->key);
    if (*sampler)
        return VK_SUCCESS;
    bool custom = request->state.color;
    uint32_t stage = budget_make_room(device, custom, request->group);
    sampler_state_get_family_key(&request->state, &request->family_key);
    request->family = keyed_set_find(&request->group->families, &request->family_key);
    request->point = sampler_point_from(&request->state.info);

    struct sampler_node *node = request_find_near(request, stage);
    /* With nothing to fall back on, the application's share is not too dear. */
    if (!node && (stage < STAGE_FULL || (!custom && !device->heap_samplers->plain_families))) {
        VkResult result = request_create(device, request, stage, sampler);
        if (result != VK_ERROR_TOO_MANY_OBJECTS)
            return result;
    }
    budget_warn(device);
    /* Another colour's sampler would not do, since it may be freed first. */
    if (custom && !request->family) {
        sampler_state_drop_color(&request->state);
        request->group = &device->heap_samplers->plain;
        return request_serve(device, request, sampler);
    }
    if (!node)
        node = request_find_nearest(device, request);
    if (!node)
        return request_borrow(device, request, sampler);
    *sampler = CONTAINER_OF(node, struct heap_sampler, node);
    return VK_SUCCESS;
}

static void heap_sampler_copy(const struct device *device, const struct heap_sampler *sampler, void *out)
{
    memcpy(out, sampler->descriptor, (size_t)device->mode.properties.samplerDescriptorSize);
}

static NOINLINE VkResult heap_sampler_write_locked(struct device *device, const struct sampler_state *state, void *out)
{
    struct request request = {.state = *state, .group = &device->heap_samplers->plain};
    const void *chain = state->info.pNext;
    bool has_index = chain_find(chain, VK_STRUCTURE_TYPE_SAMPLER_CUSTOM_BORDER_COLOR_INDEX_CREATE_INFO_EXT);
    struct heap_sampler *sampler = NULL;
    VkResult result = VK_SUCCESS;
    os_mutex_lock(&device->mutex);
    if (state->color)
        result = border_colors_get_group(device, &state->color->customBorderColor, has_index, &request.group);
    if (result == VK_SUCCESS)
        result = request_serve(device, &request, &sampler);
    if (sampler) {
        heap_sampler_copy(device, sampler, out);
        if (sampler != &device->heap_samplers->borrowed)
            device_name_object_locked(device, VK_OBJECT_TYPE_SAMPLER, HANDLE_KEY(sampler->handle), chain);
    }
    os_mutex_unlock(&device->mutex);
    return result;
}

static VkResult heap_sampler_write(struct device *device, const VkSamplerCreateInfo *info, void *out)
{
    struct heap_samplers *all = device->heap_samplers;
    struct sampler_state state = sampler_state_reduce(info, &all->precision);
    struct object_key key;
    sampler_state_get_key(&state, &key);
    const struct heap_sampler *sampler = keyed_set_find(&all->plain.samplers, &key);
    if (!sampler) {
        VkResult result = sampler_check(device, info->flags);
        return result == VK_SUCCESS ? heap_sampler_write_locked(device, &state, out) : result;
    }
    heap_sampler_copy(device, sampler, out);
    if (info->pNext)
        device_name_object(device, VK_OBJECT_TYPE_SAMPLER, HANDLE_KEY(sampler->handle), info->pNext);
    return VK_SUCCESS;
}

VKAPI_ATTR VkResult VKAPI_CALL layer_WriteSamplerDescriptorsEXT(VkDevice handle, uint32_t count,
                                                                const VkSamplerCreateInfo *infos,
                                                                const VkHostAddressRangeEXT *descriptors)
{
    struct device *device = device_find(handle);
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < count && result == VK_SUCCESS; i++)
        result = heap_sampler_write(device, &infos[i], descriptors[i].address);
    return result;
}

VkResult heap_samplers_create(struct device *device)
{
    device->heap_samplers = device_allocate(device, sizeof(*device->heap_samplers));
    if (!device->heap_samplers)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->heap_samplers->precision = sampler_precision_find(&device->driver->properties.limits);
    return border_colors_create(device);
}

void heap_samplers_destroy(struct device *device)
{
    if (!device->heap_samplers)
        return;
    border_colors_destroy(device, group_finish);
    group_finish(device, &device->heap_samplers->plain);
    device_free(device, device->heap_samplers);
}
