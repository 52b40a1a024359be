/* pNext chains. The application's are read-only, so an edit copies the chain as far as the edited structure. */
#ifndef LAYER_CHAIN_H
#define LAYER_CHAIN_H

#include "base/workspace.h"

#define FOR_EACH_IN_CHAIN(item, head) for (const VkBaseInStructure *(item) = (head); (item); (item) = (item)->pNext)

/* Like strchr, this leaves it to the caller to keep an input chain const. */
static inline void *chain_find(const void *head, VkStructureType type)
{
    FOR_EACH_IN_CHAIN (item, head) {
        if (item->sType == type)
            return (void *)item;
    }
    return NULL;
}

/* Returns a writable structure within *head. Null if there is none of that type, or if the workspace fails. */
void *chain_edit(struct workspace *workspace, const void **head, VkStructureType type);

/* Like chain_edit, but adds a zeroed structure if there is none. */
void *chain_edit_or_add(struct workspace *workspace, const void **head, VkStructureType type);

void chain_remove(struct workspace *workspace, const void **head, VkStructureType type);

#define CHAIN_MAX_HIDDEN 4

struct chain_hiding {
    uint32_t count;
    struct {
        VkBaseOutStructure *previous, *structure;
    } hidden[CHAIN_MAX_HIDDEN];
};

/* Keeps from the driver the structures of an output chain that the layer fills itself, until chain_reveal. */
void chain_hide(struct chain_hiding *hiding, void *head, const VkStructureType *types, uint32_t type_count);
void chain_reveal(struct chain_hiding *hiding);

#endif
