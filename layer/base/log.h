/* One instance's messages. They go to standard error up to `log_level`, and to each VK_EXT_debug_utils messenger that
 * asks for their severity, whatever the level. */
#ifndef LAYER_LOG_H
#define LAYER_LOG_H

#include <vulkan/vulkan_core.h>

#include "base/os.h"
#include "text.h"

enum log_level {
    LOG_NONE,
    LOG_ERROR,   /* a call fails */
    LOG_WARNING, /* something that was asked for does not happen; printed by default */
    LOG_INFO,    /* a decision, once per device */
    LOG_DEBUG,
};

struct log {
    enum log_level level;
    struct os_mutex mutex;
    struct log_messenger *messengers;
    /* Messengers from VkInstanceCreateInfo::pNext hear only vkCreateInstance and vkDestroyInstance. The owner clears
     * this when the first returns, and sets it again on entering the second. */
    bool creating_or_destroying;
};

/* On failure there is nothing to finish. */
VkResult log_init(struct log *log, const VkInstanceCreateInfo *create_info, const VkAllocationCallbacks *allocator);
void log_finish(struct log *log);

/* `allocator` is the call's or else the instance's, and is remembered for freeing. */
VkResult log_add_messenger(struct log *log, VkDebugUtilsMessengerEXT handle,
                           const VkDebugUtilsMessengerCreateInfoEXT *create_info,
                           const VkAllocationCallbacks *allocator);
void log_remove_messenger(struct log *log, VkDebugUtilsMessengerEXT handle);

/* Thread-safe, and allocates nothing. The text needs no prefix and no newline. */
void log_message(struct log *log, enum log_level level, const char *format, ...) TEXT_PRINTF(3, 4);

#endif
