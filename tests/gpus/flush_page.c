/* Preloaded before Mesa's shim for Mali. That shim answers every mapping of the GPU's flush register with one page,
 * which PanVK unmaps with its first instance. This gives each mapping a page of its own, as the kernel does. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <sys/mman.h>
#include <sys/types.h>

#define PANTHOR_FLUSH_ID_OFFSET ((off64_t)1 << 56)

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the C library's are reserved. */
__attribute__((visibility("default"))) void *mmap64(void *address, size_t size, int protection, int flags, int file,
                                                    off64_t offset)
{
    __typeof__(mmap64) *next = (__typeof__(mmap64) *)dlsym(RTLD_NEXT, "mmap64");
    if (offset == PANTHOR_FLUSH_ID_OFFSET)
        return next(address, size, protection, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return next(address, size, protection, flags, file, offset);
}
