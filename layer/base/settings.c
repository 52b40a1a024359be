#include "base/settings.h"

#include <errno.h>

#include "base/host_memory.h"

#define SETTINGS_FILE_NAME "vk_layer_settings.txt"
#define SETTINGS_FILE_PREFIX "heapshim_descriptor_heap"
#define SETTINGS_FILE_MAX_SIZE (16L << 20)

enum setting_kind {
    SETTING_BOOL,
    SETTING_CHOICE,
    SETTING_NUMBER,
    SETTING_PATH,
};

static const struct setting {
    const char *name;
    enum setting_kind kind;
    const char *fallback;
    const char *choices;
    size_t offset;
} all_settings[] = {
#define SETTING_ROW(name, kind, fallback, choices) \
    {#name, SETTING_##kind, fallback, choices, offsetof(struct settings, name)},
    SETTINGS_LIST(SETTING_ROW)};

#define SETTING_COUNT (sizeof(all_settings) / sizeof(all_settings[0]))
#define SETTING_NAME(name, kind, fallback, choices) ", " #name
#define SETTING_NAMES (&SETTINGS_LIST(SETTING_NAME)[2])

/* Where values come from, and where they go. */
struct source {
    struct settings *settings;
    const VkAllocationCallbacks *allocator;
    struct log *log;
    char origin[512];
};

static bool setting_parse(const struct setting *setting, const char *value, struct settings *settings)
{
    char *field = (char *)settings + setting->offset;
    switch (setting->kind) {
    case SETTING_BOOL:
        return text_parse_bool(value, (bool *)field);
    case SETTING_CHOICE:
        return text_parse_name(value, setting->choices, (uint32_t *)field);
    case SETTING_NUMBER:
        return text_parse_number(value, SETTINGS_MAX_NUMBER, (uint64_t *)field);
    case SETTING_PATH:
        if (strlen(value) >= OS_PATH_SIZE)
            return false;
        memcpy(field, value, strlen(value) + 1);
        return true;
    }
    return false;
}

static void source_set(const struct source *source, const char *name, const char *value)
{
    uint32_t index;
    if (!text_parse_name(name, SETTING_NAMES, &index)) {
        log_message(source->log, LOG_WARNING, "%s: unknown setting \"%s\"; the settings are: %s", source->origin, name,
                    SETTING_NAMES);
        return;
    }

    const struct setting *setting = &all_settings[index];
    if (setting->kind == SETTING_PATH && !text_is_utf8(value))
        log_message(source->log, LOG_WARNING, "%s: %s is not UTF-8, so it is taken to be in the system's own encoding",
                    source->origin, setting->name);
    if (setting_parse(setting, value, source->settings))
        log_message(source->log, LOG_DEBUG, "%s: %s = %s", source->origin, setting->name, value);
    else if (setting->kind == SETTING_PATH)
        log_message(source->log, LOG_WARNING, "%s: %s is longer than %d bytes", source->origin, setting->name,
                    OS_PATH_SIZE - 1);
    else if (setting->kind == SETTING_NUMBER)
        log_message(source->log, LOG_WARNING, "%s: \"%s\" for %s is not a whole number from 0 to %d", source->origin,
                    value, setting->name, SETTINGS_MAX_NUMBER);
    else
        log_message(source->log, LOG_WARNING, "%s: unknown value \"%s\" for %s; the valid values are: %s",
                    source->origin, value, setting->name,
                    setting->kind == SETTING_BOOL ? TEXT_BOOL_NAMES : setting->choices);
}

/* ---- VK_EXT_layer_settings ---- */

static const char *layer_setting_to_text(const VkLayerSettingEXT *setting, char *number, size_t capacity)
{
    if (setting->valueCount != 1 || !setting->pValues)
        return NULL;
    switch (setting->type) {
    case VK_LAYER_SETTING_TYPE_STRING_EXT:
        return *(const char *const *)setting->pValues;
    case VK_LAYER_SETTING_TYPE_BOOL32_EXT:
        return *(const VkBool32 *)setting->pValues ? "true" : "false";
    case VK_LAYER_SETTING_TYPE_INT32_EXT:
    case VK_LAYER_SETTING_TYPE_UINT32_EXT:
        (void)snprintf(number, capacity, "%ld", (long)*(const int32_t *)setting->pValues);
        return number;
    case VK_LAYER_SETTING_TYPE_INT64_EXT:
    case VK_LAYER_SETTING_TYPE_UINT64_EXT:
        (void)snprintf(number, capacity, "%lld", (long long)*(const int64_t *)setting->pValues);
        return number;
    default:
        return NULL;
    }
}

/* The specification gives the first setting of a name precedence, so the chain is applied from its end. */
static void read_chain(struct source *source, const VkBaseInStructure *item)
{
    while (item && item->sType != VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT)
        item = item->pNext;
    if (!item)
        return;
    read_chain(source, item->pNext);

    const VkLayerSettingsCreateInfoEXT *info = (const void *)item;
    (void)snprintf(source->origin, sizeof(source->origin), "VK_EXT_layer_settings");
    for (uint32_t i = info->settingCount; i-- > 0;) {
        const VkLayerSettingEXT *setting = &info->pSettings[i];
        if (strcmp(setting->pLayerName, LAYER_NAME) != 0)
            continue;
        char number[24];
        const char *value = layer_setting_to_text(setting, number, sizeof(number));
        if (value)
            source_set(source, setting->pSettingName, value);
        else
            log_message(source->log, LOG_WARNING, "%s: %s takes exactly one string, boolean or integer", source->origin,
                        setting->pSettingName);
    }
}

/* ---- vk_layer_settings.txt ---- */

static bool find_file(char path[OS_PATH_SIZE], struct log *log)
{
    if (os_find_vkconfig_settings(path))
        return true;

    if (os_environment_get("VK_LAYER_SETTINGS_PATH", path, OS_PATH_SIZE - sizeof(SETTINGS_FILE_NAME))) {
        enum os_path_kind kind = os_path_get_kind(path);
        if (kind == OS_PATH_DIRECTORY)
            memcpy(path + strlen(path), "/" SETTINGS_FILE_NAME, sizeof("/" SETTINGS_FILE_NAME));
        if (kind != OS_PATH_MISSING)
            return os_path_get_kind(path) == OS_PATH_FILE;
        log_message(log, LOG_WARNING, "VK_LAYER_SETTINGS_PATH: %s does not exist", path);
    }

    memcpy(path, SETTINGS_FILE_NAME, sizeof(SETTINGS_FILE_NAME));
    return os_path_get_kind(path) == OS_PATH_FILE;
}

/* A key that is surely meant for this layer, but has the wrong prefix or none. */
static bool is_near_miss(const char *key, const char *name)
{
    uint32_t index;
    return text_parse_name(key, name ? "heapshim, descriptor_heap, " LAYER_NAME : SETTING_NAMES, &index);
}

static void read_text(struct source *source, const char *path, char *text)
{
    struct text_line line = {.rest = text};
    while (text_next_line(&line)) {
        char *name = strchr(line.key, '.');
        if (name)
            *name++ = '\0';
        /* vkconfig takes the prefix from the manifest in which the user chose the setting. */
        bool ours = text_names_equal(line.key, SETTINGS_FILE_PREFIX) ||
                    text_names_equal(line.key, SETTINGS_FILE_PREFIX "_implicit");
        if (!ours && !is_near_miss(line.key, name))
            continue; /* another layer's */

        (void)snprintf(source->origin, sizeof(source->origin), "%.480s:%u", path, line.number);
        if (!ours || !name || !line.value)
            log_message(source->log, LOG_WARNING, "%s: expected \"" SETTINGS_FILE_PREFIX ".NAME = VALUE\"",
                        source->origin);
        else if (*line.value) /* Khronos' layers take an empty value as none */
            source_set(source, name, line.value);
    }
}

static VkResult read_file(struct source *source)
{
    char path[OS_PATH_SIZE];
    if (!find_file(path, source->log))
        return VK_SUCCESS;

    VkResult result = VK_SUCCESS;
    const char *problem = NULL;
    char *bytes = NULL;
    FILE *file = os_file_open(path);
    long size = file && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    if (size < 0 || size > SETTINGS_FILE_MAX_SIZE || fseek(file, 0, SEEK_SET) != 0) {
        problem = size > SETTINGS_FILE_MAX_SIZE ? "it is larger than 16 MiB" : strerror(errno);
        goto done;
    }

    bytes = host_allocate(source->allocator, (size_t)size + TEXT_DECODED_SIZE((size_t)size),
                          VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (!bytes)
        result = VK_ERROR_OUT_OF_HOST_MEMORY;
    else if (text_decode(bytes, fread(bytes, 1, (size_t)size, file), bytes + size))
        read_text(source, path, bytes + size);
    else
        problem = "it is not a text file";

done:
    if (problem)
        log_message(source->log, LOG_WARNING, "cannot read %s: %s", path, problem);
    host_free(source->allocator, bytes);
    if (file)
        (void)fclose(file);
    return result;
}

/* ---- Environment variables ---- */

static void read_environment(struct source *source)
{
    /* From the weakest to the strongest. */
    static const char *const prefixes[] = {"VK_", "VK_DESCRIPTOR_HEAP_", "VK_HEAPSHIM_DESCRIPTOR_HEAP_"};
    char value[OS_PATH_SIZE];

    for (size_t prefix = 0; prefix < sizeof(prefixes) / sizeof(prefixes[0]); prefix++) {
        for (size_t i = 0; i < SETTING_COUNT; i++) {
            (void)snprintf(source->origin, sizeof(source->origin), "%s%s", prefixes[prefix], all_settings[i].name);
            text_to_upper(source->origin);
            if (os_environment_get(source->origin, value, sizeof(value)))
                source_set(source, all_settings[i].name, text_clean_value(value));
        }
    }

    /* The loader takes any value as "yes". */
    source->settings->disabled = os_environment_get("HEAPSHIM_DISABLE", value, sizeof(value));
}

/* ---- System properties, since an Android app is started with no variables ---- */

#ifdef __ANDROID__
static void read_properties(struct source *source)
{
    static const char *const prefixes[] = {"", "descriptor_heap.", SETTINGS_FILE_PREFIX "."};
    char value[OS_PATH_SIZE];

    for (size_t prefix = 0; prefix < sizeof(prefixes) / sizeof(prefixes[0]); prefix++) {
        for (size_t i = 0; i < SETTING_COUNT; i++) {
            (void)snprintf(source->origin, sizeof(source->origin), "debug.vulkan.%s%s", prefixes[prefix],
                           all_settings[i].name);
            if (os_property_get(source->origin, value))
                source_set(source, all_settings[i].name, text_clean_value(value));
        }
    }
    if (os_property_get("debug.vulkan." SETTINGS_FILE_PREFIX ".disable", value))
        text_parse_bool(text_clean_value(value), &source->settings->disabled);
}
#endif

static VkResult read_all(struct source *source, const VkInstanceCreateInfo *create_info)
{
    for (size_t i = 0; i < SETTING_COUNT; i++)
        setting_parse(&all_settings[i], all_settings[i].fallback, source->settings);
    read_chain(source, create_info->pNext);
    VkResult result = read_file(source);
    read_environment(source);
#ifdef __ANDROID__
    read_properties(source);
#endif
    return result;
}

VkResult settings_load(struct settings *settings, const VkInstanceCreateInfo *create_info,
                       const VkAllocationCallbacks *allocator, struct log *log)
{
    /* Messages about settings obey log_level, which is one of them. So a silent reading comes first. */
    struct log silent = {.level = LOG_NONE, .mutex = OS_MUTEX_INIT};
    struct source source = {.settings = settings, .allocator = allocator, .log = &silent};
    VkResult result = read_all(&source, create_info);
    log_finish(&silent);
    if (result != VK_SUCCESS)
        return result;

    log->level = (enum log_level)settings->log_level;
    source.log = log;
    return read_all(&source, create_info);
}
