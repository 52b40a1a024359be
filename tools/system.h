/* All that heapshim-info asks of the operating system. */
#ifndef TOOLS_SYSTEM_H
#define TOOLS_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <vulkan/vulkan_core.h>

#define SYSTEM_PATH_SIZE 4096

#ifdef _WIN32
#define SYSTEM_SLASH "\\"
#define SYSTEM_LIST_SEPARATOR ";"
#else
#define SYSTEM_SLASH "/"
#define SYSTEM_LIST_SEPARATOR ":"
#endif

/* Null if the system has no Vulkan loader. Linking to it would stop the program before it could say so. */
PFN_vkGetInstanceProcAddr system_open_vulkan(void);

bool system_get_executable(char path[SYSTEM_PATH_SIZE]);
bool system_set_variable(const char *name, const char *value);
void system_get_name(char *name, size_t capacity);
double system_get_seconds(void);
bool system_error_is_terminal(void);

/* A second process of this program, whose standard output and error share one pipe. */
struct child {
    intptr_t process;
    intptr_t pipe;
};

#define CHILD_ENDED 0
#define CHILD_SILENT (-1)

/* The child does what `run` does with `arguments`, which end with a null and hold no spaces. The caller must not have
 * loaded Vulkan, since a driver's threads do not survive a fork. */
bool child_start(struct child *child, int (*run)(int, char **), char **arguments);

/* For the child to call: a crash then ends it at once, with no dialog, debugger or core file. */
void child_crash_quietly(void);

/* Returns the number of bytes, CHILD_ENDED, or CHILD_SILENT after `seconds`. */
int child_read(const struct child *child, char *bytes, int capacity, int seconds);

/* Gives the child `seconds` to exit, then kills it. Returns whether it exited with 0, and else says how it ended. */
bool child_finish(const struct child *child, int seconds, char *ending, size_t capacity);

#endif
