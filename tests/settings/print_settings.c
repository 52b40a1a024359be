/* Prints the settings that the layer would load, with no driver. Arguments go through VK_EXT_layer_settings, each in a
 * chained structure of its own: LAYER NAME TYPE VALUE, where TYPE is string, bool, int, float or empty. */
#include <stdlib.h>
#include <string.h>

#include "base/settings.h"

#define MAX_ARGUMENTS 8

struct argument {
    VkLayerSettingsCreateInfoEXT info;
    VkLayerSettingEXT setting;
    uint32_t number;
};

static void argument_init(struct argument *argument, char **words)
{
    VkLayerSettingEXT *setting = &argument->setting;
    *setting = (VkLayerSettingEXT){words[0], words[1], VK_LAYER_SETTING_TYPE_UINT32_EXT, 1, &argument->number};
    argument->number = (uint32_t)strtoul(words[3], NULL, 0);
    if (strcmp(words[2], "string") == 0) {
        setting->type = VK_LAYER_SETTING_TYPE_STRING_EXT;
        setting->pValues = &words[3];
    } else if (strcmp(words[2], "bool") == 0) {
        setting->type = VK_LAYER_SETTING_TYPE_BOOL32_EXT;
    } else if (strcmp(words[2], "float") == 0) {
        setting->type = VK_LAYER_SETTING_TYPE_FLOAT32_EXT;
    } else if (strcmp(words[2], "empty") == 0) {
        setting->valueCount = 0;
        setting->pValues = NULL;
    }
    argument->info = (VkLayerSettingsCreateInfoEXT){VK_STRUCTURE_TYPE_LAYER_SETTINGS_CREATE_INFO_EXT, NULL, 1, setting};
}

static void print_name(const char *setting, const char *names, uint32_t index)
{
    size_t length;
    const char *name = text_get_name(names, index, &length);
    printf("%s=%.*s\n", setting, (int)length, name);
}

#define PRINT_BOOL(name, choices) print_name(#name, TEXT_BOOL_NAMES, settings.name);
#define PRINT_CHOICE(name, choices) print_name(#name, choices, settings.name);
#define PRINT_NUMBER(name, choices) printf(#name "=%llu\n", (unsigned long long)settings.name);
#define PRINT_PATH(name, choices) printf(#name "=%s\n", settings.name);
#define PRINT(name, kind, fallback, choices) PRINT_##kind(name, choices)

int main(int argc, char **argv)
{
    VkInstanceCreateInfo info = {.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO};
    struct argument arguments[MAX_ARGUMENTS];
    const void **link = &info.pNext;
    for (int i = 0; i < (argc - 1) / 4 && i < MAX_ARGUMENTS; i++) {
        argument_init(&arguments[i], &argv[1 + 4 * i]);
        *link = &arguments[i].info;
        link = &arguments[i].info.pNext;
    }

    struct log log;
    struct settings settings;
    if (log_init(&log, &info, NULL) != VK_SUCCESS || settings_load(&settings, &info, NULL, &log) != VK_SUCCESS)
        return EXIT_FAILURE;
    SETTINGS_LIST(PRINT)
    log_finish(&log);
    return EXIT_SUCCESS;
}
