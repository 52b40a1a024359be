/* How descriptors reach the driver. The folders above make the objects and choose their slots; a backend makes the
 * layouts, puts the objects where shaders find them, and binds that. Each has a folder here. */
#ifndef LAYER_BACKEND_H
#define LAYER_BACKEND_H

#include "backend/buffer_format.h"
#include "backend/heap_layout.h"
#include "backend/root.h"
#include "backend/table.h"

/* A wide view of a buffer. */
struct texel_view {
    VkDescriptorType type;
    VkFormat format;
    VkDeviceAddressRangeEXT range;
    /* The backend's to fill in. */
    VkBufferView handle;
    struct mapped_buffer *buffer;
};

/* One array of a YCbCr set. */
struct ycbcr_binding {
    VkSampler sampler;
    uint32_t descriptor_count; /* that the driver needs for each element */
};

/* What only a backend with a direct mode has. Each writes the driver's descriptor, and null gives a null one. */
struct direct_operations {
    void (*write_image)(const struct device *device, VkDescriptorType type, const VkDescriptorImageInfo *image,
                        void *out);
    void (*write_range)(const struct device *device, VkDescriptorType type, VkDeviceAddressRangeEXT range,
                        VkFormat format, void *out);
    /* Capture and replay: the driver's own opaque data of an image. */
    VkResult (*get_opaque_data)(const struct device *device, VkImage image, void *data);
    void (*chain_opaque_data)(const void *data, const void **chain, struct workspace *workspace);
};

struct backend_operations {
    size_t size; /* of the backend's own state, which starts with a struct backend */

    /* The features that it wants, before the device exists. `enabled` are the application's. */
    uint64_t (*choose_features)(const struct device *device, uint64_t enabled);
    /* Gives VK_ERROR_FEATURE_NOT_PRESENT if the driver refuses direct mode. `finish` follows even a failure. */
    VkResult (*init)(struct device *device);
    void (*finish)(struct device *device);

    /* The table. `put_image` takes samplers too. */
    void (*put_image)(struct device *device, VkDescriptorType type, uint32_t slot, const VkDescriptorImageInfo *image);
    /* `buffer` contains the view, which must be dropped even after a failure. */
    VkResult (*put_texels)(struct device *device, uint32_t slot, struct mapped_buffer *buffer, struct texel_view *view);
    void (*drop_texels)(struct device *device, struct texel_view *view);

    /* YCbCr sets. These need the device's mutex. `*set` must be destroyed, unless null, even after a failure. */
    VkResult (*create_ycbcr_set)(struct device *device, const struct ycbcr_binding *bindings, uint32_t count,
                                 VkShaderStageFlags stages, struct ycbcr_set **set);
    void (*put_ycbcr)(struct device *device, const struct ycbcr_set *set, uint32_t binding, uint32_t slot,
                      const VkDescriptorImageInfo *image);
    void (*destroy_ycbcr_set)(struct device *device, struct ycbcr_set *set);

    /* Makes a shared root set of its key. */
    VkResult (*write_root)(struct device *device, struct root *root, const struct root_attachments *attachments);
    /* Brings the driver up to date with `bindings`, at each of its bind points. */
    VkResult (*bind)(struct device *device, struct bindings *bindings, enum binding_change change);
    void (*bind_ycbcr)(const struct device *device, const struct bindings *bindings, enum bind_point point);

    const struct direct_operations *direct;
};

extern const struct backend_operations buffers_backend, sets_backend;

/* Tells stored binaries of one pipeline layout from those of others that the rewriter's target does not show. */
enum layout_variant {
    LAYOUT_VARIANT_FIRST,
    LAYOUT_VARIANT_SETS,
    LAYOUT_VARIANT_MEASURED_AS_FIXED, /* direct arrays that version 0.1 took for refused */
};

struct backend {
    const struct backend_operations *ops;
    struct heap_layout layout;
    struct table table;
    struct device_buffer buffer; /* holds the scratch areas and the first roots, after whatever the backend adds */
    struct root_pool roots;
    struct root_cache root_cache;
    struct buffer_map buffer_map;

    bool names_buffers;      /* its driver objects hold the application's VkBuffer handles */
    bool streams_tails;      /* see struct bindings */
    uint32_t layout_variant; /* enum layout_variant */

    /* What stands in for the heap extension's flags. */
    VkPipelineCreateFlags2 pipeline_flags;
    VkBufferUsageFlags heap_usage;
    VkAccessFlags2 heap_access;

    struct buffer_format buffer_format;
    bool uniform_as_storage; /* the heap holds storage descriptors for uniform buffers too */
};

uint64_t backend_choose_features(const struct device *device, uint64_t enabled);

/* May put the device into table mode. */
VkResult backend_create(struct device *device);
void backend_destroy(struct device *device);

#endif
