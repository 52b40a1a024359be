#include "base/log.h"

#include <stdarg.h>

#include "base/host_memory.h"

#define LOG_MESSAGE_SIZE 1536

struct log_messenger {
    struct log_messenger *next;
    VkDebugUtilsMessengerEXT handle; /* null for those from VkInstanceCreateInfo::pNext */
    VkDebugUtilsMessageSeverityFlagsEXT severities;
    PFN_vkDebugUtilsMessengerCallbackEXT callback;
    void *user_data;
    VkAllocationCallbacks allocator; /* all zero for the C library's */
};

static const struct {
    const char *name;
    VkDebugUtilsMessageSeverityFlagBitsEXT severity;
} levels[] = {
    [LOG_ERROR] = {"error", VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT},
    [LOG_WARNING] = {"warning", VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT},
    [LOG_INFO] = {"info", VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT},
    [LOG_DEBUG] = {"debug", VK_DEBUG_UTILS_MESSAGE_SEVERITY_VERBOSE_BIT_EXT},
};

VkResult log_init(struct log *log, const VkInstanceCreateInfo *create_info, const VkAllocationCallbacks *allocator)
{
    *log = (struct log){.level = LOG_WARNING, .creating_or_destroying = true};
    os_mutex_init(&log->mutex);

    for (const VkBaseInStructure *item = create_info->pNext; item; item = item->pNext) {
        if (item->sType != VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT)
            continue;
        VkResult result = log_add_messenger(log, VK_NULL_HANDLE, (const void *)item, allocator);
        if (result != VK_SUCCESS) {
            log_finish(log);
            return result;
        }
    }
    return VK_SUCCESS;
}

static void messenger_destroy(struct log_messenger **link)
{
    struct log_messenger *messenger = *link;
    VkAllocationCallbacks allocator = messenger->allocator;
    *link = messenger->next;
    host_free(allocator.pfnFree ? &allocator : NULL, messenger);
}

void log_finish(struct log *log)
{
    while (log->messengers)
        messenger_destroy(&log->messengers);
    os_mutex_finish(&log->mutex);
}

VkResult log_add_messenger(struct log *log, VkDebugUtilsMessengerEXT handle,
                           const VkDebugUtilsMessengerCreateInfoEXT *create_info,
                           const VkAllocationCallbacks *allocator)
{
    if (!(create_info->messageType & VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT))
        return VK_SUCCESS;

    struct log_messenger *messenger =
        host_allocate(allocator, sizeof(*messenger),
                      handle ? VK_SYSTEM_ALLOCATION_SCOPE_OBJECT : VK_SYSTEM_ALLOCATION_SCOPE_INSTANCE);
    if (!messenger)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    messenger->handle = handle;
    messenger->severities = create_info->messageSeverity;
    messenger->callback = create_info->pfnUserCallback;
    messenger->user_data = create_info->pUserData;
    if (allocator)
        messenger->allocator = *allocator;

    os_mutex_lock(&log->mutex);
    messenger->next = log->messengers;
    log->messengers = messenger;
    os_mutex_unlock(&log->mutex);
    return VK_SUCCESS;
}

void log_remove_messenger(struct log *log, VkDebugUtilsMessengerEXT handle)
{
    if (!handle)
        return;
    os_mutex_lock(&log->mutex);
    struct log_messenger **link = &log->messengers;
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    if (*link)
        messenger_destroy(link);
    os_mutex_unlock(&log->mutex);
}

/* A callback must not call Vulkan, so it cannot come back for the lock. */
static void log_deliver(struct log *log, VkDebugUtilsMessageSeverityFlagBitsEXT severity, const char *text)
{
    const VkDebugUtilsMessengerCallbackDataEXT data = {
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CALLBACK_DATA_EXT,
        .pMessageIdName = "heapshim",
        .pMessage = text,
    };
    os_mutex_lock(&log->mutex);
    for (const struct log_messenger *messenger = log->messengers; messenger; messenger = messenger->next) {
        if ((messenger->severities & severity) && (messenger->handle || log->creating_or_destroying))
            messenger->callback(severity, VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT, &data, messenger->user_data);
    }
    os_mutex_unlock(&log->mutex);
}

void log_message(struct log *log, enum log_level level, const char *format, ...)
{
    char text[LOG_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof(text), format, arguments);
    va_end(arguments);

    if (level <= log->level) {
        char line[LOG_MESSAGE_SIZE + 32];
        (void)snprintf(line, sizeof(line), "heapshim: %s: %s\n", levels[level].name, text);
        os_print(line);
    }
    log_deliver(log, levels[level].severity, text);
}
