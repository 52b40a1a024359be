#include "descriptors/image.h"

#include "backend/backend.h"
#include "descriptors/attachment.h"
#include "descriptors/ycbcr.h"

/* A key holds the hash of the YCbCr conversion or 0, the flags, these fields, and the chain. */
#define FLAGS_OFFSET sizeof(uint64_t)
#define FIELDS_OFFSET (FLAGS_OFFSET + sizeof(VkImageViewCreateFlags))
#define FIELDS_SIZE MEMBER_SPAN(VkImageViewCreateInfo, viewType, subresourceRange)

struct images {
    struct handle_map by_handle;
    uint64_t last_replay_id;
};

/* An image gets its record with its first descriptor, or at creation if it is for capture and replay. */
struct image {
    struct keyed_set views;
    uint64_t replay_id; /* or 0 */
};

struct view_descriptor {
    struct view_descriptor *next;
    VkDescriptorType type;
    VkImageLayout layout;
    uint32_t slot; /* that it owns, in the table or in the view's conversion; or 0 */
    uint32_t size;
    uint64_t bytes[]; /* as the heap holds it */
};

struct view {
    struct keyed_object keyed;
    VkImageView handle;
    struct ycbcr_conversion *conversion;
    void *descriptors; /* a list that is read without a lock */
};

/* What one write asks for. */
struct image_request {
    VkImage image;
    struct object_key key;
    struct ycbcr_conversion *conversion;
    VkDescriptorType type;
    VkImageLayout layout;
};

/* Needs the device's mutex. */
static VkResult image_get(struct device *device, VkImage handle, struct image **image)
{
    *image = handle_map_find(&device->images->by_handle, HANDLE_KEY(handle));
    if (*image)
        return VK_SUCCESS;
    *image = device_allocate(device, sizeof(**image));
    if (!*image)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    VkResult result = handle_map_insert(&device->images->by_handle, HANDLE_KEY(handle), *image);
    if (result != VK_SUCCESS)
        device_free(device, *image);
    return result;
}

VkResult image_assign_replay_id(struct device *device, VkImage handle, const VkHostAddressRangeConstEXT *data)
{
    os_mutex_lock(&device->mutex);
    struct image *image;
    VkResult result = image_get(device, handle, &image);
    if (result == VK_SUCCESS) {
        image->replay_id = device->images->last_replay_id + 1;
        if (data && data->size >= sizeof(image->replay_id))
            memcpy(&image->replay_id, data->address, sizeof(image->replay_id));
        device->images->last_replay_id = MAX(device->images->last_replay_id, image->replay_id);
    }
    os_mutex_unlock(&device->mutex);
    return result;
}

uint64_t image_get_replay_id(struct device *device, VkImage handle)
{
    const struct image *image = handle_map_find(&device->images->by_handle, HANDLE_KEY(handle));
    return image ? image->replay_id : 0;
}

static VkResult view_create(struct device *device, struct image *image, const struct image_request *request,
                            struct view **created)
{
    struct view *view = keyed_object_create(&request->key, sizeof(*view), device->allocator);
    if (!view)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    view->conversion = request->conversion;

    struct workspace workspace;
    workspace_init(&workspace, device->allocator);
    VkImageViewCreateInfo info = {.sType = VK_STRUCTURE_TYPE_IMAGE_VIEW_CREATE_INFO, .image = request->image};
    memcpy(&info.flags, view->keyed.key + FLAGS_OFFSET, sizeof(info.flags));
    memcpy((char *)&info + offsetof(VkImageViewCreateInfo, viewType), view->keyed.key + FIELDS_OFFSET, FIELDS_SIZE);
    info.pNext = keyed_object_build_chain(&view->keyed, FIELDS_OFFSET + FIELDS_SIZE, &workspace, device->log);
    VkResult result = ycbcr_add_to_chain(device, view->conversion, &info.pNext, &workspace);
    if (result == VK_SUCCESS)
        result = device->vk.CreateImageView(device->handle, &info, device->allocator, &view->handle);
    workspace_finish(&workspace);
    if (result != VK_SUCCESS) {
        device_free(device, view);
        return result;
    }
    keyed_set_add(&image->views, &view->keyed);
    *created = view;
    return VK_SUCCESS;
}

static VkResult view_descriptor_fill(struct device *device, const struct image *image, const struct view *view,
                                     struct view_descriptor *descriptor)
{
    VkDescriptorImageInfo info = {.imageView = view->handle, .imageLayout = descriptor->layout};
    VkDescriptorType type = descriptor->type;
    VkResult result = VK_SUCCESS;
    if (view->conversion) {
        result = ycbcr_add_view(device, view->conversion, info, &descriptor->slot);
    } else if (device->mode.direct_resources) {
        device->backend->ops->direct->write_image(device, type, &info, descriptor->bytes);
        return VK_SUCCESS;
    } else {
        const uint64_t facts[] = {image->replay_id, view->keyed.hash, descriptor->layout};
        uint64_t hash = hash_bytes(0, facts, sizeof(facts));
        result =
            table_take_slot(device, &device->backend->table, type, image->replay_id ? &hash : NULL, &descriptor->slot);
        if (result == VK_SUCCESS)
            device->backend->ops->put_image(device, type, descriptor->slot, &info);
    }
    memcpy(descriptor->bytes, &(struct shim_slot_descriptor){descriptor->slot}, sizeof(struct shim_slot_descriptor));
    return result;
}

static struct view_descriptor *view_find_descriptor(const struct view *view, VkDescriptorType type,
                                                    VkImageLayout layout)
{
    struct view_descriptor *descriptor = os_load_pointer(&view->descriptors);
    while (descriptor && (descriptor->type != type || descriptor->layout != layout))
        descriptor = descriptor->next;
    return descriptor;
}

/* Makes whatever is missing of the image's record, the view and the descriptor. Needs the device's mutex. */
static VkResult image_create_descriptor(struct device *device, const struct image_request *request, struct view **view,
                                        struct view_descriptor **descriptor)
{
    struct image *image;
    VkResult result = image_get(device, request->image, &image);
    if (result != VK_SUCCESS)
        return result;
    *view = keyed_set_find(&image->views, &request->key);
    result = *view ? VK_SUCCESS : view_create(device, image, request, view);
    if (result != VK_SUCCESS)
        return result;
    *descriptor = view_find_descriptor(*view, request->type, request->layout);
    if (*descriptor)
        return VK_SUCCESS;

    uint32_t size = mode_get_descriptor_size(&device->mode, device->driver, request->type);
    struct view_descriptor *created = device_allocate(device, sizeof(*created) + size);
    if (!created)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    created->next = (*view)->descriptors;
    created->type = request->type;
    created->layout = request->layout;
    created->size = size;
    result = view_descriptor_fill(device, image, *view, created);
    if (result != VK_SUCCESS) {
        device_free(device, created);
        return result;
    }
    os_store_pointer(&(*view)->descriptors, created);
    *descriptor = created;
    return VK_SUCCESS;
}

static void image_request_init(struct image_request *request, struct device *device,
                               const VkResourceDescriptorInfoEXT *resource)
{
    const VkImageViewCreateInfo *info = resource->data.pImage->pView;
    request->image = info->image;
    request->type = resource->type;
    request->layout = resource->data.pImage->layout;
    request->conversion = info->pNext ? ycbcr_find_conversion(device, info->pNext) : NULL;

    uint64_t conversion_hash = request->conversion ? request->conversion->keyed.hash : 0;
    request->key.size = 0;
    object_key_append(&request->key, &conversion_hash, sizeof(conversion_hash));
    object_key_append(&request->key, &info->flags, sizeof(info->flags));
    object_key_append(&request->key, (const char *)info + offsetof(VkImageViewCreateInfo, viewType), FIELDS_SIZE);
    if (info->pNext)
        object_key_append_chain(&request->key, info->pNext);
}

static NOINLINE VkResult image_write_any_descriptor(struct device *device, const VkResourceDescriptorInfoEXT *resource,
                                                    void *out)
{
    struct image_request request;
    image_request_init(&request, device, resource);
    const struct image *image = handle_map_find(&device->images->by_handle, HANDLE_KEY(request.image));
    struct view *view = image ? keyed_set_find(&image->views, &request.key) : NULL;
    struct view_descriptor *descriptor = view ? view_find_descriptor(view, request.type, request.layout) : NULL;
    if (!descriptor) {
        os_mutex_lock(&device->mutex);
        VkResult result = image_create_descriptor(device, &request, &view, &descriptor);
        os_mutex_unlock(&device->mutex);
        if (result != VK_SUCCESS)
            return result;
    }
    memcpy(out, descriptor->bytes, descriptor->size);
    if (resource->pNext)
        device_name_object(device, VK_OBJECT_TYPE_IMAGE_VIEW, HANDLE_KEY(view->handle), resource->pNext);
    return VK_SUCCESS;
}

/* Most images have one view, with no extending structure. Comparing with it is quicker than building a key. */
static bool view_is_plain_match(const struct view *view, const VkImageViewCreateInfo *info)
{
    /* This is keyed.key, without the wait for that pointer. */
    const uint8_t *key = (const uint8_t *)(view + 1);
    return !view->conversion && view->keyed.key_size == FIELDS_OFFSET + FIELDS_SIZE &&
           memcmp(key + FLAGS_OFFSET, &info->flags, sizeof(info->flags)) == 0 &&
           memcmp(key + FIELDS_OFFSET, (const char *)info + offsetof(VkImageViewCreateInfo, viewType), FIELDS_SIZE) ==
               0;
}

VkResult image_write_descriptor(struct device *device, const VkResourceDescriptorInfoEXT *resource, void *out)
{
    const VkImageViewCreateInfo *info = resource->data.pImage->pView;
    const struct image *image = handle_map_try_find(&device->images->by_handle, HANDLE_KEY(info->image));
    const struct view *view = image && !resource->pNext && !info->pNext ? os_load_pointer(&image->views.root) : NULL;
    if (!view || !view_is_plain_match(view, info))
        return image_write_any_descriptor(device, resource, out);

    const struct view_descriptor *descriptor =
        view_find_descriptor(view, resource->type, resource->data.pImage->layout);
    if (!descriptor)
        return image_write_any_descriptor(device, resource, out);
    if (descriptor->size == sizeof(struct shim_slot_descriptor))
        memcpy(out, descriptor->bytes, sizeof(struct shim_slot_descriptor));
    else
        memcpy(out, descriptor->bytes, descriptor->size);
    return VK_SUCCESS;
}

static void view_destroy(void *context, void *object)
{
    struct device *device = context;
    struct view *view = object;
    while (view->descriptors) {
        struct view_descriptor *descriptor = view->descriptors;
        view->descriptors = descriptor->next;
        if (view->conversion)
            ycbcr_remove_view(view->conversion, descriptor->slot);
        else if (descriptor->slot)
            table_release_slot(&device->backend->table, descriptor->type, descriptor->slot);
        device_free(device, descriptor);
    }
    device->vk.DestroyImageView(device->handle, view->handle, device->allocator);
    device_free(device, view);
}

static void image_destroy(void *context, void *image)
{
    struct device *device = context;
    os_mutex_lock(&device->mutex);
    keyed_set_finish(&((struct image *)image)->views, view_destroy, device);
    os_mutex_unlock(&device->mutex);
    device_free(device, image);
}

VkResult images_create(struct device *device)
{
    struct images *images = device_allocate(device, sizeof(*images));
    if (!images)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    device->images = images;
    handle_map_init(&images->by_handle, device->allocator);
    return VK_SUCCESS;
}

void images_destroy(struct device *device)
{
    struct images *images = device->images;
    if (!images)
        return;
    handle_map_finish(&images->by_handle, image_destroy, device);
    device_free(device, images);
}

/* Comes before the driver destroys the image, after which another thread may get the same handle. */
static void image_forget(struct device *device, VkImage handle)
{
    struct image *image = handle_map_remove(&device->images->by_handle, HANDLE_KEY(handle));
    if (image)
        image_destroy(device, image);
    attachment_forget_image(device, handle);
}

VKAPI_ATTR void VKAPI_CALL layer_DestroyImage(VkDevice handle, VkImage image, const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    image_forget(device, image);
    device->vk.DestroyImage(handle, image, allocator);
}

VKAPI_ATTR void VKAPI_CALL layer_DestroySwapchainKHR(VkDevice handle, VkSwapchainKHR swapchain,
                                                     const VkAllocationCallbacks *allocator)
{
    struct device *device = device_find(handle);
    uint32_t count = 0;
    if (swapchain && device->vk.GetSwapchainImagesKHR(handle, swapchain, &count, NULL) == VK_SUCCESS) {
        struct workspace workspace; /* holds far more handles than any swapchain has, without allocating */
        device_init_workspace(device, &workspace, allocator);
        VkImage *images = workspace_allocate(&workspace, count * sizeof(*images));
        if (images && device->vk.GetSwapchainImagesKHR(handle, swapchain, &count, images) >= VK_SUCCESS) {
            for (uint32_t i = 0; i < count; i++)
                image_forget(device, images[i]);
        }
        workspace_finish(&workspace);
    }
    device->vk.DestroySwapchainKHR(handle, swapchain, allocator);
}
