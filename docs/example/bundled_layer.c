#ifndef _WIN32
#define _DEFAULT_SOURCE
#endif

#include "bundled_layer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PATH_SIZE 4096

#ifdef _WIN32
#include <windows.h>
#define SLASH "\\"
#define LIST_SEPARATOR ";"
#define get_executable_path(path) (GetModuleFileNameA(NULL, path, PATH_SIZE) != 0)
#define set_variable(name, value) (_putenv_s(name, value) == 0)
#else
#include <sys/auxv.h>
#define SLASH "/"
#define LIST_SEPARATOR ":"
#define get_executable_path(path) (realpath((const char *)getauxval(AT_EXECFN), path) != NULL)
#define set_variable(name, value) (setenv(name, value, 1) == 0)
#endif

bool bundled_layer_find(const char *folder)
{
    char executable[PATH_SIZE];
    if (!get_executable_path(executable))
        return false;
    *strrchr(executable, SLASH[0]) = '\0';

    char manifest[2 * PATH_SIZE];
    (void)snprintf(manifest, sizeof(manifest), "%s" SLASH "%s" SLASH "%s", executable, folder,
                   sizeof(void *) == 4 ? "VkLayer_heapshim_32.json" : "VkLayer_heapshim.json");
    FILE *file = fopen(manifest, "r");
    if (!file)
        return false;
    (void)fclose(file);

    /* Keep the user's own folders. Where VK_LAYER_PATH is set, the loader ignores VK_ADD_LAYER_PATH. */
    const char *variable = getenv("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH";
    const char *others = getenv(variable);
    char list[4 * PATH_SIZE];
    int length = snprintf(list, sizeof(list), "%s%s%s", manifest, others ? LIST_SEPARATOR : "", others ? others : "");
    return length < (int)sizeof(list) && set_variable(variable, list);
}
