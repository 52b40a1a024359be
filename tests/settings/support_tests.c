/* The parts of the log, the settings and the system calls that no command line shows. */
#define _DEFAULT_SOURCE
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/settings.h"
#include "check.h"

struct ledger {
    int allowed, live;
};

static VKAPI_ATTR void *VKAPI_CALL ledger_allocate(void *user_data, size_t size, size_t alignment,
                                                   VkSystemAllocationScope scope)
{
    (void)scope;
    struct ledger *ledger = user_data;
    if (ledger->allowed-- <= 0)
        return NULL;
    ledger->live++;
    return aligned_alloc(alignment, (size + alignment - 1) / alignment * alignment);
}

static VKAPI_ATTR void VKAPI_CALL ledger_free(void *user_data, void *memory)
{
    ((struct ledger *)user_data)->live--;
    free(memory);
}

static VKAPI_ATTR VkBool32 VKAPI_CALL count_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity,
                                                    VkDebugUtilsMessageTypeFlagsEXT types,
                                                    const VkDebugUtilsMessengerCallbackDataEXT *data, void *count)
{
    (void)severity;
    CHECK_EQUAL(types, VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT);
    CHECK(strcmp(data->pMessage, "number 7") == 0);
    ++*(int *)count;
    return VK_FALSE;
}

static VkDebugUtilsMessengerCreateInfoEXT messenger_for_errors(void *count)
{
    return (VkDebugUtilsMessengerCreateInfoEXT){
        .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
        .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT,
        .pfnUserCallback = count_message,
        .pUserData = count,
    };
}

TEST(log, messengers_hear_what_they_ask_for_while_they_live)
{
    int chained = 0, created = 0, deaf = 0;
    VkDebugUtilsMessengerCreateInfoEXT infos[] = {messenger_for_errors(&chained), messenger_for_errors(&created),
                                                  messenger_for_errors(&deaf)};
    infos[2].messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_PERFORMANCE_BIT_EXT;
    struct log log;
    CHECK_VK(log_init(&log, &(VkInstanceCreateInfo){.pNext = &infos[0]}, NULL));
    log.level = LOG_NONE;
    log_message(&log, LOG_ERROR, "number %d", 7);
    CHECK_EQUAL(chained, 1);

    log.creating_or_destroying = false;
    CHECK_VK(log_add_messenger(&log, (VkDebugUtilsMessengerEXT)1, &infos[1], NULL));
    CHECK_VK(log_add_messenger(&log, (VkDebugUtilsMessengerEXT)2, &infos[2], NULL));
    log_message(&log, LOG_ERROR, "number %d", 7);
    log_message(&log, LOG_WARNING, "another severity");
    log_remove_messenger(&log, (VkDebugUtilsMessengerEXT)1);
    log_remove_messenger(&log, VK_NULL_HANDLE);
    CHECK_EQUAL(chained, 1);

    log.creating_or_destroying = true;
    log_message(&log, LOG_ERROR, "number %d", 7);
    CHECK_EQUAL(chained, 2);
    CHECK_EQUAL(created, 1);
    CHECK_EQUAL(deaf, 0);
    log_finish(&log);
}

TEST(settings, each_failed_allocation_is_an_error_and_leaks_nothing)
{
    char path[] = "/tmp/heapshim-settings-XXXXXX";
    const char text[] = "heapshim_descriptor_heap.dump_dir = somewhere";
    int file = mkstemp(path);
    CHECK_EQUAL(write(file, text, strlen(text)), strlen(text));
    close(file);
    setenv("VK_LAYER_SETTINGS_PATH", path, 1);
    setenv("XDG_DATA_HOME", path, 1);

    int count = 0;
    VkDebugUtilsMessengerCreateInfoEXT messengers[] = {messenger_for_errors(&count), messenger_for_errors(&count)};
    messengers[0].pNext = &messengers[1];
    const VkInstanceCreateInfo info = {.pNext = messengers};
    struct settings settings = {0};
    int failures = 0;
    for (VkResult result = VK_INCOMPLETE; result != VK_SUCCESS; failures += result != VK_SUCCESS) {
        struct ledger ledger = {.allowed = failures};
        const VkAllocationCallbacks allocator = {&ledger, ledger_allocate, .pfnFree = ledger_free};
        struct log log;
        result = log_init(&log, &info, &allocator);
        if (result == VK_SUCCESS) {
            result = settings_load(&settings, &info, &allocator, &log);
            log_finish(&log);
        }
        CHECK_EQUAL(result, ledger.allowed < 0 ? VK_ERROR_OUT_OF_HOST_MEMORY : VK_SUCCESS);
        CHECK_EQUAL(ledger.live, 0);
    }
    unlink(path);
    CHECK(failures > 2);
    CHECK(strcmp(settings.dump_dir, "somewhere") == 0);
}

TEST(os, copy_stops_at_an_unreadable_page)
{
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    uint8_t *pages = mmap(NULL, 3 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + 2 * page, page, PROT_NONE) == 0);
    for (size_t i = 0; i < 2 * page; i++)
        pages[i] = (uint8_t)(i % 251);

    uint8_t copy[100];
    CHECK_EQUAL(os_copy_readable(copy, pages + page - 40, sizeof(copy)), sizeof(copy));
    CHECK(memcmp(copy, pages + page - 40, sizeof(copy)) == 0);
    CHECK_EQUAL(os_copy_readable(copy, pages + 2 * page - 40, sizeof(copy)), 40);
    CHECK(memcmp(copy, pages + 2 * page - 40, 40) == 0);
    CHECK_EQUAL(os_copy_readable(copy, pages + 2 * page, sizeof(copy)), 0);
}
