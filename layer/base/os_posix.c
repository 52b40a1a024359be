/* For dladdr, pipe2 and syscall. */
#define _GNU_SOURCE
#define _DARWIN_C_SOURCE /* NOLINT(bugprone-reserved-identifier) */

#include "base/os.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#ifndef __APPLE__
#include <sys/syscall.h>
#endif
#ifdef __ANDROID__
#include <android/log.h>
#include <sys/system_properties.h>
#endif

void os_mutex_init(struct os_mutex *mutex)
{
    *mutex = (struct os_mutex)OS_MUTEX_INIT;
}

void os_mutex_finish(struct os_mutex *mutex)
{
    pthread_mutex_destroy(&mutex->native);
}

void os_mutex_lock(struct os_mutex *mutex)
{
    pthread_mutex_lock(&mutex->native);
}

void os_mutex_unlock(struct os_mutex *mutex)
{
    pthread_mutex_unlock(&mutex->native);
}

void os_rwlock_init(struct os_rwlock *lock)
{
    *lock = (struct os_rwlock)OS_RWLOCK_INIT;
}

void os_rwlock_finish(struct os_rwlock *lock)
{
    pthread_rwlock_destroy(&lock->native);
}

void os_rwlock_lock_read(struct os_rwlock *lock)
{
    pthread_rwlock_rdlock(&lock->native);
}

void os_rwlock_unlock_read(struct os_rwlock *lock)
{
    pthread_rwlock_unlock(&lock->native);
}

void os_rwlock_lock_write(struct os_rwlock *lock)
{
    pthread_rwlock_wrlock(&lock->native);
}

void os_rwlock_unlock_write(struct os_rwlock *lock)
{
    pthread_rwlock_unlock(&lock->native);
}

#ifdef __APPLE__
/* A pipe takes a page without blocking. */
#define pipe_open(ends) pipe(ends)
#define pipe_write(end, bytes, size) write(end, bytes, size)
#else
#define pipe_open(ends) pipe2(ends, O_CLOEXEC | O_NONBLOCK)
#define pipe_write(end, bytes, size) syscall(SYS_write, end, bytes, size)
#endif

/* Through a pipe, since sandboxes often forbid process_vm_readv. Sanitizers would inspect the C library's write. */
size_t os_copy_readable(void *to, const void *from, size_t size)
{
    int ends[2];
    if (pipe_open(ends) != 0)
        return 0;
    size_t copied = 0;
    while (copied < size) {
        const char *start = (const char *)from + copied;
        long length = pipe_write(ends[1], start, os_size_within_page(start, size - copied));
        if (length <= 0 || read(ends[0], (char *)to + copied, (size_t)length) != length)
            break;
        copied += (size_t)length;
    }
    close(ends[0]);
    close(ends[1]);
    return copied;
}

bool os_find_library(os_function function, char path[OS_PATH_SIZE])
{
    Dl_info library;
    return dladdr((void *)(uintptr_t)function, &library) && library.dli_fname &&
           snprintf(path, OS_PATH_SIZE, "%s", library.dli_fname) < OS_PATH_SIZE;
}

#ifdef __ANDROID__
bool os_property_get(const char *name, char value[OS_PATH_SIZE])
{
    return __system_property_get(name, value) > 0;
}
#endif

bool os_environment_get(const char *name, char *value, size_t capacity)
{
    const char *found = getenv(name);
    if (!found || !*found || strlen(found) >= capacity)
        return false;
    memcpy(value, found, strlen(found) + 1);
    return true;
}

enum os_path_kind os_path_get_kind(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return OS_PATH_MISSING;
    return S_ISDIR(status.st_mode) ? OS_PATH_DIRECTORY : OS_PATH_FILE;
}

bool os_find_vkconfig_settings(char path[OS_PATH_SIZE])
{
    char base[OS_PATH_SIZE];
    const char *data_folder = "";
    if (!os_environment_get("XDG_DATA_HOME", base, sizeof(base))) {
        if (!os_environment_get("HOME", base, sizeof(base)))
            return false;
        data_folder = "/.local/share";
    }
    int length = snprintf(path, OS_PATH_SIZE, "%s%s/vulkan/settings.d/vk_layer_settings.txt", base, data_folder);
    return length < OS_PATH_SIZE && os_path_get_kind(path) == OS_PATH_FILE;
}

bool os_find_user_cache(char path[OS_PATH_SIZE])
{
#ifdef __APPLE__
    static const char in_home[] = "/Library/Caches";
#else
    static const char in_home[] = "/.cache";
#endif
    if (os_environment_get("XDG_CACHE_HOME", path, OS_PATH_SIZE) && path[0] == '/')
        return true;
    if (!os_environment_get("HOME", path, OS_PATH_SIZE - sizeof(in_home)))
        return false;
    memcpy(path + strlen(path), in_home, sizeof(in_home));
    return true;
}

/* Paths come from the user's settings, so a set-user-ID program must not lend its rights to them. */
static bool may_use_files(void)
{
    if (getuid() == geteuid() && getgid() == getegid())
        return true;
    errno = EPERM;
    return false;
}

FILE *os_file_open(const char *path)
{
    return may_use_files() ? fopen(path, "rb") : NULL;
}

FILE *os_file_create(const char *path)
{
    return may_use_files() ? fopen(path, "wb") : NULL;
}

FILE *os_file_open_shared(const char *path)
{
    int descriptor = may_use_files() ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
    FILE *file = descriptor >= 0 ? fdopen(descriptor, "r+b") : NULL;
    if (file)
        (void)setvbuf(file, NULL, _IONBF, 0);
    else if (descriptor >= 0)
        close(descriptor);
    return file;
}

bool os_directory_create(const char *path)
{
    return may_use_files() && (mkdir(path, 0777) == 0 || os_path_get_kind(path) == OS_PATH_DIRECTORY);
}

void os_print(const char *text)
{
    (void)fputs(text, stderr);
#ifdef __ANDROID__
    __android_log_write(ANDROID_LOG_WARN, "heapshim", text);
#endif
}
