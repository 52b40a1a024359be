#include "gpu/quirks.h"

#include "base/util.h"
#include "gpu/driver.h"

/* 25.0.7 reports Vulkan 1.4.305. The versions between it and 26.2.6 are untested. */
static bool is_after_mesa_25_0(const struct driver *driver)
{
    return driver->properties.apiVersion > VK_MAKE_API_VERSION(0, 1, 4, 305);
}

/* Each row's comment gives its source. */
static const struct {
    enum quirk quirk;
    VkDriverId driver;
    bool (*condition)(const struct driver *driver); /* or null, for every GPU and version */
    const char *reason;
} quirks[] = {
    /* Seen on 26.2.6: tests/driver/shaders/loop.comp. */
    {QUIRK_RUNS_IDLE_BLOCKS, VK_DRIVER_ID_MESA_LLVMPIPE, is_after_mesa_25_0,
     "it loads through addresses in blocks where no invocation is active"},
    /* Mesa's tu_shader.cc. */
    {QUIRK_ATTACHMENTS_BY_DECORATION, VK_DRIVER_ID_MESA_TURNIP, NULL,
     "it finds an attachment of the render pass by its InputAttachmentIndex"},
    /* Compared with vkGetDescriptorEXT for each device, in backend/buffers/buffer_format.c. */
    {QUIRK_PLAIN_BUFFER_DESCRIPTORS, VK_DRIVER_ID_MESA_RADV, NULL, "a buffer descriptor is an address and a size"},
    {QUIRK_PLAIN_BUFFER_DESCRIPTORS, VK_DRIVER_ID_MESA_NVK, NULL, "a buffer descriptor is an address and a size"},
    {QUIRK_PLAIN_BUFFER_DESCRIPTORS, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, "a buffer descriptor is an address and a size"},
    {QUIRK_48_BIT_BUFFER_ADDRESSES, VK_DRIVER_ID_MESA_RADV, NULL, "a buffer descriptor has 48 bits for the address"},
};

const char *quirk_find_reason(const struct driver *driver, enum quirk quirk)
{
    for (uint32_t i = 0; i < ARRAY_LENGTH(quirks); i++) {
        if (quirks[i].quirk == quirk && quirks[i].driver == driver->id &&
            (!quirks[i].condition || quirks[i].condition(driver)))
            return quirks[i].reason;
    }
    return NULL;
}
