/* The types and functions of the tables that generate_tables.py writes from vk.xml. */
#ifndef LAYER_REGISTRY_H
#define LAYER_REGISTRY_H

#include <stddef.h>
#include <vulkan/vulkan.h>

/* Both kinds of table end with a null name. */
struct entry_point {
    const char *name;
    PFN_vkVoidFunction function;
};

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

#endif
