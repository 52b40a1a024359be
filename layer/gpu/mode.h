/* The backend, table or direct mode for each heap, and the sizes and limits that follow. Chosen per physical device,
 * because the application sees them before it creates a device. */
#ifndef LAYER_MODE_H
#define LAYER_MODE_H

#include "gpu/driver.h"
#include "spirv_rewrite.h"

#define FEATURES_FOR_DIRECT_RESOURCES                                                                      \
    (FEATURE(mutableDescriptorType) | FEATURE(descriptorBindingVariableDescriptorCount) |                  \
     FEATURE(shaderUniformBufferArrayDynamicIndexing) | FEATURE(shaderStorageBufferArrayDynamicIndexing) | \
     FEATURE(shaderUniformBufferArrayNonUniformIndexing) | FEATURE(shaderStorageBufferArrayNonUniformIndexing))

/* The types that share each of direct mode's mutable arrays. */
#define DIRECT_IMAGE_TYPES                                                                                       \
    VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE, VK_DESCRIPTOR_TYPE_STORAGE_IMAGE, VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER, \
        VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER
#define DIRECT_BUFFER_TYPES VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER, VK_DESCRIPTOR_TYPE_STORAGE_BUFFER

/* What a direct heap holds for a uniform buffer. Some compilers read that descriptor as a storage buffer's. */
enum uniform_form {
    UNIFORM_FORM_OWN,     /* the driver's uniform descriptor */
    UNIFORM_FORM_STORAGE, /* its storage descriptor, which some drivers make no different */
    UNIFORM_FORM_PAIRED,  /* the storage descriptor and then the uniform one, in twice the size */
};

struct mode {
    enum backend_kind backend;
    bool direct_resources;
    bool direct_samplers;
    bool pads_samplers; /* beyond the size that the mode needs */
    bool fell_back;     /* to table mode, within the sizes of direct mode */
    bool capture_replay;
    enum uniform_form uniform_form;
    enum rewrite_input_attachments input_attachments;
    uint32_t attachment_bindings; /* in the root set */
    VkPhysicalDeviceDescriptorHeapPropertiesEXT properties;
    char description[240];
};

/* The driver must have what some backend needs. Warns of a `backend` setting that fails or harms. */
void mode_choose(struct mode *mode, const struct driver *driver, const struct settings *settings, struct log *log);

/* Whether version 0.1 chose the same for this driver and these settings. */
bool mode_is_first_layout(const struct mode *mode, const struct driver *driver, const struct settings *settings);

/* For a driver that turns out, once there is a device to ask, to refuse direct mode's arrays. The advertised sizes
 * must stay, so this returns false, and changes nothing, if table mode's descriptors do not fit in them. */
bool mode_fall_back_to_table(struct mode *mode, const struct driver *driver);

/* Of direct mode's array of buffers. */
static inline uint32_t mode_get_buffer_stride(const struct mode *mode)
{
    return (uint32_t)mode->properties.bufferDescriptorSize / (mode->uniform_form == UNIFORM_FORM_PAIRED ? 2 : 1);
}

static inline bool mode_binds_attachments(const struct mode *mode)
{
    return mode->input_attachments == REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS;
}

/* The bytes that a descriptor of this type takes in the heap. 0 if the layer cannot write one. */
uint32_t mode_get_descriptor_size(const struct mode *mode, const struct driver *driver, VkDescriptorType type);

#endif
