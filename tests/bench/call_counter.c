#define _GNU_SOURCE
#include "call_counter.h"

#include <dlfcn.h>
#include <link.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#define EXPORT __attribute__((visibility("default")))

EXPORT struct call_counts call_counts;

static bool is_in_layer(void *address)
{
    /* Unlike dladdr, this takes no lock and is quick. */
    struct dl_find_object object;
    return _dl_find_object(address, &object) == 0 && strstr(object.dlfo_link_map->l_name, "libVkLayer_heapshim");
}

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are types and parameter lists. */
#define INTERPOSE(counter, Result, name, parameters, arguments) \
    EXPORT Result name parameters                               \
    {                                                           \
        static Result(*next) parameters;                        \
        if (!next)                                              \
            *(void **)&next = dlsym(RTLD_NEXT, #name);          \
        if (is_in_layer(__builtin_return_address(0)))           \
            call_counts.counter++;                              \
        return next arguments;                                  \
    }
/* NOLINTEND(bugprone-macro-parentheses) */

INTERPOSE(allocations, void *, malloc, (size_t size), (size))
INTERPOSE(allocations, void *, calloc, (size_t count, size_t size), (count, size))
INTERPOSE(allocations, void *, realloc, (void *memory, size_t size), (memory, size))
INTERPOSE(allocations, void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
INTERPOSE(allocations, int, posix_memalign, (void **memory, size_t alignment, size_t size), (memory, alignment, size))
INTERPOSE(locks, int, pthread_mutex_lock, (pthread_mutex_t * mutex), (mutex))
INTERPOSE(locks, int, pthread_rwlock_rdlock, (pthread_rwlock_t * lock), (lock))
INTERPOSE(locks, int, pthread_rwlock_wrlock, (pthread_rwlock_t * lock), (lock))
