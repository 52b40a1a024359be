#define _DEFAULT_SOURCE /* for realpath and strsignal */

#include "system.h"

#include <dlfcn.h>
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#ifdef __APPLE__
#include <mach-o/dyld.h>
#else
#include <sys/auxv.h>
#include <sys/prctl.h>
#endif

PFN_vkGetInstanceProcAddr system_open_vulkan(void)
{
#ifdef __APPLE__
    static const char *const names[] = {"libvulkan.1.dylib", "/usr/local/lib/libvulkan.1.dylib",
                                        "/opt/homebrew/lib/libvulkan.1.dylib", "libMoltenVK.dylib"};
#else
    static const char *const names[] = {"libvulkan.so.1", "libvulkan.so"};
#endif
    void *library = NULL;
    for (size_t i = 0; !library && i < sizeof(names) / sizeof(names[0]); i++)
        library = dlopen(names[i], RTLD_NOW);
    /* ISO C has no direct conversion from an object pointer to a function pointer. */
    return library ? (PFN_vkGetInstanceProcAddr)(uintptr_t)dlsym(library, "vkGetInstanceProcAddr") : NULL;
}

bool system_get_executable(char path[SYSTEM_PATH_SIZE])
{
#ifdef __APPLE__
    char started[SYSTEM_PATH_SIZE];
    return _NSGetExecutablePath(started, &(uint32_t){sizeof(started)}) == 0 && realpath(started, path);
#else
    /* /proc/self/exe would name the dynamic linker, where that was run by name. */
    return realpath((const char *)getauxval(AT_EXECFN), path) != NULL;
#endif
}

bool system_set_variable(const char *name, const char *value)
{
    return setenv(name, value, 1) == 0;
}

void system_get_name(char *name, size_t capacity)
{
    struct utsname system = {0};
    (void)uname(&system);
    (void)snprintf(name, capacity, "%.40s %.80s, %.20s", system.sysname, system.release, system.machine);
}

double system_get_seconds(void)
{
    struct timespec now;
    (void)clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool system_error_is_terminal(void)
{
    return isatty(STDERR_FILENO);
}

static _Noreturn void child_run(int (*run)(int, char **), char **arguments)
{
#ifdef __APPLE__
    /* Metal cannot be used between fork and exec. */
    char executable[SYSTEM_PATH_SIZE];
    (void)run;
    if (system_get_executable(executable))
        execv(executable, arguments);
    _exit(EXIT_FAILURE);
#else
    /* No exec, which would lose the options of a dynamic linker that was run by name. */
    (void)prctl(PR_SET_PDEATHSIG, SIGKILL);
    int count = 0;
    while (arguments[count])
        count++;
    exit(run(count, arguments));
#endif
}

bool child_start(struct child *child, int (*run)(int, char **), char **arguments)
{
    int ends[2];
    if (pipe(ends) != 0)
        return false;
    /* A launcher may have left this ignored, which would lose the child's status. */
    (void)signal(SIGCHLD, SIG_DFL);
    (void)fflush(NULL);
    *child = (struct child){.process = fork(), .pipe = ends[0]};
    if (child->process == 0) {
        close(ends[0]);
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        child_run(run, arguments);
    }
    close(ends[1]);
    if (child->process < 0)
        close(ends[0]);
    return child->process > 0;
}

void child_crash_quietly(void)
{
    (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

int child_read(const struct child *child, char *bytes, int capacity, int seconds)
{
    struct pollfd watched = {.fd = (int)child->pipe, .events = POLLIN};
    int ready;
    do
        ready = poll(&watched, 1, 1000 * seconds);
    while (ready < 0 && errno == EINTR);
    if (ready == 0)
        return CHILD_SILENT;
    ssize_t count = read(watched.fd, bytes, (size_t)capacity);
    return count > 0 ? (int)count : CHILD_ENDED;
}

static bool child_wait(const struct child *child, int seconds, int *status)
{
    double deadline = system_get_seconds() + seconds;
    while (waitpid((pid_t)child->process, status, WNOHANG) == 0) {
        if (system_get_seconds() >= deadline)
            return false;
        (void)poll(NULL, 0, 2);
    }
    return true;
}

bool child_finish(const struct child *child, int seconds, char *ending, size_t capacity)
{
    int status = 0;
    bool ended = child_wait(child, seconds, &status);
    close((int)child->pipe);
    if (!ended) {
        /* A process that is stuck in the kernel's driver may outlast even this. */
        kill((pid_t)child->process, SIGKILL);
        (void)child_wait(child, 2, &status);
        (void)snprintf(ending, capacity, "it did not exit");
    } else if (WIFSIGNALED(status)) {
        (void)snprintf(ending, capacity, "%s", strsignal(WTERMSIG(status)));
    } else {
        (void)snprintf(ending, capacity, "exit status %d", WEXITSTATUS(status));
    }
    return ended && status == 0;
}
