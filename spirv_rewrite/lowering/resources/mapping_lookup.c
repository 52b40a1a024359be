#include "lowering/resources/mapping_lookup.h"

#include <stdlib.h>

/* Ranges may overlap only where their masks do not, so the mappings of one resource type sort into disjoint ranges. */
struct mapping_index {
    size_t count;
    const struct rewrite_mapping *sorted[];
};

static uint64_t start_of(const struct rewrite_mapping *mapping)
{
    return (uint64_t)mapping->set << 32 | mapping->first_binding;
}

static int compare_mappings(const void *left, const void *right)
{
    const struct rewrite_mapping *a = *(const struct rewrite_mapping *const *)left;
    const struct rewrite_mapping *b = *(const struct rewrite_mapping *const *)right;
    if (start_of(a) != start_of(b))
        return start_of(a) < start_of(b) ? -1 : 1;
    return (a < b) - (a > b);
}

static struct mapping_index *build_index(struct lowering *lowering, uint32_t resource)
{
    const struct rewrite_request *request = lowering->request;
    size_t entry_size = sizeof(const struct rewrite_mapping *);
    struct mapping_index *index = arena_allocate(lowering->arena, sizeof(*index) + request->mapping_count * entry_size);

    index->count = 0;
    for (size_t i = 0; i < request->mapping_count; i++) {
        if (request->mappings[i].resource_mask & resource && request->mappings[i].binding_count)
            index->sorted[index->count++] = &request->mappings[i];
    }
    qsort(index->sorted, index->count, entry_size, compare_mappings);
    return index;
}

static uint32_t bit_number(enum rewrite_resource_bit resource)
{
    uint32_t number = 0;
    while (number + 1 < RESOURCE_BIT_COUNT && !((uint32_t)resource >> number & 1))
        number++;
    return number;
}

const struct rewrite_mapping *mappings_find(struct lowering *lowering, uint32_t set, uint32_t binding,
                                            enum rewrite_resource_bit resource)
{
    struct mapping_index **index = &lowering->mapping_indices[bit_number(resource)];
    if (!*index)
        *index = build_index(lowering, resource);

    size_t low = 0;
    size_t high = (*index)->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (start_of((*index)->sorted[middle]) <= ((uint64_t)set << 32 | binding))
            low = middle + 1;
        else
            high = middle;
    }
    const struct rewrite_mapping *mapping = low ? (*index)->sorted[low - 1] : NULL;
    return mapping && mapping->set == set && binding - mapping->first_binding < mapping->binding_count ? mapping : NULL;
}

const char *mappings_resource_name(enum rewrite_resource_bit resource)
{
    static const char names[RESOURCE_BIT_COUNT][28] = {
        "sampler",
        "sampled image",
        "read-only image",
        "read-write image",
        "combined sampled image",
        "uniform buffer",
        "read-only storage buffer",
        "read-write storage buffer",
        "acceleration structure",
    };
    return names[bit_number(resource)];
}
