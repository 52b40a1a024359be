/* Collects VK_EXT_debug_utils messages: counts the validation layer's errors, and keeps the text of heapshim's. */
#include "gpu.h"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define WARNING_MARK "[warning] "

struct message_log {
    pthread_mutex_t lock;
    uint32_t validation_errors;
    bool errors_expected;
    const char *ignored_id;
    size_t length;
    char text[1 << 16];
};

static void log_append(struct message_log *log, bool is_warning, const char *message)
{
    size_t length = strlen(WARNING_MARK) + strlen(message);
    if (length + 2 > sizeof(log->text))
        return;
    if (log->length + length + 2 > sizeof(log->text))
        log->length = 0;
    log->length += (size_t)sprintf(log->text + log->length, "%s%s\n", is_warning ? WARNING_MARK : "", message);
}

static VKAPI_ATTR VkBool32 VKAPI_CALL log_receive(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                  VkDebugUtilsMessageTypeFlagsEXT types,
                                                  const VkDebugUtilsMessengerCallbackDataEXT *data, void *user_data)
{
    struct message_log *log = user_data;
    bool is_error = severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT;
    const char *id = data->pMessageIdName ? data->pMessageIdName : "";
    pthread_mutex_lock(&log->lock);
    if (strcmp(id, "heapshim") == 0) {
        /* The layer prints its own. */
        log_append(log, severity == VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT, data->pMessage);
    } else if (types & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT) {
        is_error &= !log->ignored_id || strcmp(id, log->ignored_id) != 0;
        log->validation_errors += is_error;
        if (is_error && !log->errors_expected)
            printf("Validation Error: [%s] %s\n", id, data->pMessage);
    } else if (is_error) {
        printf("[%s] %s\n", id, data->pMessage);
    }
    pthread_mutex_unlock(&log->lock);
    return VK_FALSE;
}

void gpu_listen(struct gpu *gpu, VkDebugUtilsMessengerCreateInfoEXT *info)
{
    static struct message_log logs[4];
    static size_t next_log;
    /* Static, because messages still arrive while the instance is being destroyed. */
    gpu->log = &logs[next_log++ % COUNT_OF(logs)];
    *gpu->log = (struct message_log){.lock = PTHREAD_MUTEX_INITIALIZER};
    *info = (VkDebugUtilsMessengerCreateInfoEXT){
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT |
                           VK_DEBUG_UTILS_MESSAGE_SEVERITY_INFO_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT |
                       VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT,
        .pfnUserCallback = log_receive,
        .pUserData = gpu->log,
    };
}

uint32_t gpu_count_warnings(struct gpu *gpu, const char *text)
{
    uint32_t count = 0;
    for (const char *line = gpu->log->text; (line = strstr(line, WARNING_MARK)); line++) {
        const char *found = strstr(line, text);
        count += found && found < strchr(line, '\n');
    }
    return count;
}

bool gpu_logged(struct gpu *gpu, const char *text)
{
    return strstr(gpu->log->text, text) != NULL;
}

uint32_t gpu_take_validation_errors(struct gpu *gpu)
{
    uint32_t count = gpu->log->validation_errors;
    gpu->log->validation_errors = 0;
    return count;
}

void gpu_expect_validation_errors(struct gpu *gpu)
{
    gpu->log->errors_expected = true;
}

void gpu_ignore_validation_error(struct gpu *gpu, const char *id)
{
    gpu->log->ignored_id = id;
}
