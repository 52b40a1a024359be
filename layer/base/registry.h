/* The types and functions of the tables that generate_tables.py and generate_values.py write from vk.xml. */
#ifndef LAYER_REGISTRY_H
#define LAYER_REGISTRY_H

#include <stddef.h>
#include <string.h>
#include <vulkan/vulkan.h>

/* Both kinds of table end with a null name. */
struct entry_point {
    const char *name;
    PFN_vkVoidFunction function;
};

static inline PFN_vkVoidFunction entry_point_find(const struct entry_point *entry, const char *name)
{
    while (entry->name && strcmp(entry->name, name) != 0)
        entry++;
    return entry->function;
}

/* A command comes before its aliases, which share its offset. */
struct dispatch_entry {
    const char *name;
    uint32_t offset;
    uint32_t api_version; /* the first that has this name */
};

/* The size of a structure that can be in a pNext chain, or 0 if it is newer than the headers. */
size_t structure_get_size(VkStructureType value);

/* The bytes after pNext, less end padding, of a pointer-free extension of a sampler, view or conversion. Else 0. */
size_t structure_get_key_size(VkStructureType value);

/* 0 unless a texel buffer could have this format. */
uint32_t format_get_texel_size(VkFormat value);

/* A plane's or an aspect's bytes are never more than `size`, or than 4. */
struct texel_block {
    uint32_t size, width, height;
};
struct texel_block format_get_block(VkFormat format);

/* The commands that joined the core after Vulkan 1.1, then a null name. */
struct core_command {
    const char *name;
    uint32_t api_version;
};
extern const struct core_command later_core_commands[];

/* The types whose values an application can put to a physical device. */
enum value_kind {
    VALUE_FORMAT,
    VALUE_IMAGE_TYPE,
    VALUE_IMAGE_TILING,
    VALUE_FIRST_FLAGS,
    VALUE_IMAGE_USAGE = VALUE_FIRST_FLAGS,
    VALUE_IMAGE_CREATE,
    VALUE_BUFFER_USAGE,
    VALUE_BUFFER_CREATE,
    VALUE_SAMPLE_COUNT,
    VALUE_MEMORY_HANDLE_TYPE,
    VALUE_SEMAPHORE_HANDLE_TYPE,
    VALUE_FENCE_HANDLE_TYPE,
};

/* Some values, and a version or an extension that brings them. Flags have their mask in `first`. */
struct value_origin {
    enum value_kind kind;
    uint32_t first, last;
    uint32_t api_version;
    const char *extension;
};
#define MAX_VALUE_ORIGINS 512
extern const struct value_origin value_origins[];
extern const uint32_t value_origin_count;

#endif
