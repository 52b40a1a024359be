/* The memory and descriptors that a generated shader runs with. The sizes and first contents are model.py's. */
#ifndef GENERATED_WORLD_H
#define GENERATED_WORLD_H

#include "harness.h"

#define FIRST_IMAGE 40u
#define OBJECT_COUNT 72u
#define AREA_WORDS 64u
#define MAX_MAPPINGS 16u
#define MAX_TAGS 256u

/* What the commands before a "run" have set up. */
struct setup {
    uint32_t push[AREA_WORDS], record[AREA_WORDS];
    VkDescriptorSetAndBindingMappingEXT mappings[MAX_MAPPINGS];
    uint32_t mapping_count;
    uint32_t tags[MAX_TAGS];
    uint32_t tag_count;
    bool uses_image[OBJECT_COUNT];
    bool lacks_feature;
};

struct world {
    struct gpu *gpu;
    struct buffer *objects, *table;
    struct image *images[OBJECT_COUNT], *target;
    VkSamplerCreateInfo samplers[4];
    uint32_t alignment;
    struct setup setup;
};

void world_create(struct world *world, struct gpu *gpu);
/* Gives every object its first contents, and forgets the set-up. */
void world_reset(struct world *world);
/* Carries out a command of resources.py, whose arguments are next on standard input. */
void world_set_up(struct world *world, const char *command);
/* An image's words live in the buffer of objects, except while the shader runs. */
void world_copy_images(struct world *world, bool into_images);
void world_print_changes(const struct world *world);

/* These read standard input. A word lasts until the next is read, and is null at the end. */
const char *next_word(void);
uint32_t next_number(void);

#endif
