/* All that the layer asks of the operating system. Paths and variables are UTF-8 on every system. */
#ifndef LAYER_OS_H
#define LAYER_OS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

/* ---- Locks. None is recursive, and none allocates. Static ones take OS_MUTEX_INIT or OS_RWLOCK_INIT. ---- */

/* clang-format off */
#ifdef _WIN32
typedef void *os_native_mutex; /* an SRWLOCK, without the cost of windows.h */
typedef void *os_native_rwlock;
#define OS_MUTEX_INIT {NULL}
#define OS_RWLOCK_INIT {NULL}
#else
#include <pthread.h>
typedef pthread_mutex_t os_native_mutex;
typedef pthread_rwlock_t os_native_rwlock;
#define OS_MUTEX_INIT {PTHREAD_MUTEX_INITIALIZER}
#define OS_RWLOCK_INIT {PTHREAD_RWLOCK_INITIALIZER}
#endif
/* clang-format on */

struct os_mutex {
    os_native_mutex native;
};

void os_mutex_init(struct os_mutex *mutex);
void os_mutex_finish(struct os_mutex *mutex);
void os_mutex_lock(struct os_mutex *mutex);
void os_mutex_unlock(struct os_mutex *mutex);

struct os_rwlock {
    os_native_rwlock native;
};

void os_rwlock_init(struct os_rwlock *lock);
void os_rwlock_finish(struct os_rwlock *lock);
void os_rwlock_lock_read(struct os_rwlock *lock);
void os_rwlock_unlock_read(struct os_rwlock *lock);
void os_rwlock_lock_write(struct os_rwlock *lock);
void os_rwlock_unlock_write(struct os_rwlock *lock);

/* ---- Atomics on plain variables. Loads acquire and stores release. MSVC has no stable stdatomic.h. ---- */

/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot stand in parentheses. */
#if defined(_MSC_VER) && !defined(__clang__)
#include <intrin.h>

#ifdef _M_ARM64
#define OS_FENCE() __dmb(_ARM64_BARRIER_ISH)
#else
#define OS_FENCE() _ReadWriteBarrier() /* x86 keeps the order by itself, so only the compiler must be held back */
#endif

/* A plain volatile access of 64 bits would be split in two on 32-bit x86. */
#define OS_DEFINE_ATOMICS(name, type)                                                                    \
    static inline type os_load_##name(type const *variable)                                              \
    {                                                                                                    \
        type value = sizeof(type) == 8 ? (type)__iso_volatile_load64((const volatile __int64 *)variable) \
                                       : *(type const volatile *)variable;                               \
        OS_FENCE();                                                                                      \
        return value;                                                                                    \
    }                                                                                                    \
    static inline void os_store_##name(type *variable, type value)                                       \
    {                                                                                                    \
        OS_FENCE();                                                                                      \
        if (sizeof(type) == 8)                                                                           \
            __iso_volatile_store64((volatile __int64 *)variable, (__int64)value);                        \
        else                                                                                             \
            *(type volatile *)variable = value;                                                          \
    }
#else
#define OS_DEFINE_ATOMICS(name, type)                              \
    static inline type os_load_##name(type const *variable)        \
    {                                                              \
        return __atomic_load_n(variable, __ATOMIC_ACQUIRE);        \
    }                                                              \
    static inline void os_store_##name(type *variable, type value) \
    {                                                              \
        __atomic_store_n(variable, value, __ATOMIC_RELEASE);       \
    }
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

typedef void *os_pointer;

OS_DEFINE_ATOMICS(u32, uint32_t) /* os_load_u32, os_store_u32 */
OS_DEFINE_ATOMICS(u64, uint64_t) /* the variable needs _Alignas(8), which 32-bit Linux does not imply */
OS_DEFINE_ATOMICS(pointer, os_pointer)

/* ---- Memory ---- */

/* Copies up to `size` bytes, stops at the first page that cannot be read, and returns the number copied. The kernel
 * does the reading, so it is slow, and never faults or alarms a sanitizer. */
size_t os_copy_readable(void *to, const void *from, size_t size);

/* How many of `size` bytes lie before the next address where a page may end. */
static inline size_t os_size_within_page(const void *start, size_t size)
{
    size_t rest = 4096 - (uintptr_t)start % 4096;
    return size < rest ? size : rest;
}

/* ---- Environment and files ---- */

#define OS_PATH_SIZE 4096

typedef void (*os_function)(void);

/* The file that holds the function's code. */
bool os_find_library(os_function function, char path[OS_PATH_SIZE]);

#ifdef __ANDROID__
/* False if the system property is unset or empty. */
bool os_property_get(const char *name, char value[OS_PATH_SIZE]);
#endif

/* False if the variable is unset, is empty or does not fit. */
bool os_environment_get(const char *name, char *value, size_t capacity);

enum os_path_kind {
    OS_PATH_MISSING,
    OS_PATH_FILE,
    OS_PATH_DIRECTORY,
};

enum os_path_kind os_path_get_kind(const char *path);

/* The settings file that vkconfig keeps for all programs. False if there is none. */
bool os_find_vkconfig_settings(char path[OS_PATH_SIZE]);

/* The folder where the user's programs keep their caches. False if there is none. */
bool os_find_user_cache(char path[OS_PATH_SIZE]);

/* These return null or false on failure, and leave the cause in errno. All files are binary. */
FILE *os_file_open(const char *path);
FILE *os_file_create(const char *path);
/* For unbuffered reading and writing, by several processes at once. Creates the file if it is missing. */
FILE *os_file_open_shared(const char *path);
bool os_directory_create(const char *path); /* one level; succeeds if it exists */

/* Of a file's path. A parent that cannot be made shows when the file is created. */
static inline void os_create_parents(char *path)
{
    for (char *end = path + 1; *end; end++) {
        char separator = *end;
        if (separator != '/' && separator != '\\')
            continue;
        *end = '\0';
        os_directory_create(path);
        *end = separator;
    }
}

/* Writes to standard error and, since games there have no console, to the debugger on Windows and to the log on
 * Android. */
void os_print(const char *text);

#endif
