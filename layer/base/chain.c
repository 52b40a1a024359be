#include "base/chain.h"

#include <vulkan/vk_layer.h>

#include "base/os.h"
#include "base/registry.h"

/* Ample for an input structure: the largest today is a quarter of this. */
#define UNKNOWN_STRUCTURE_SIZE 1024

static VkBaseInStructure *structure_copy(struct workspace *workspace, const VkBaseInStructure *structure)
{
    size_t size = structure->sType == VK_STRUCTURE_TYPE_LOADER_DEVICE_CREATE_INFO
                      ? sizeof(VkLayerDeviceCreateInfo)
                      : structure_get_size(structure->sType);
    if (size)
        return workspace_copy(workspace, structure, size);

    /* Dropping a structure that is newer than the headers would silently lose what it asks for. Its size is unknown,
     * so the copy takes along whatever is readable behind it. */
    VkBaseInStructure *copy = workspace_allocate(workspace, UNKNOWN_STRUCTURE_SIZE);
    if (copy) {
        *copy = *structure;
        os_copy_readable(copy, structure, UNKNOWN_STRUCTURE_SIZE);
    }
    return copy;
}

/* Copies the structures before the first of `type`, and returns the link that points to it. */
static const void **chain_copy_prefix(struct workspace *workspace, const void **head, VkStructureType type)
{
    const VkBaseInStructure *target = chain_find(*head, type);
    if (!target)
        return NULL;
    const void **link = head;
    while (*link != target) {
        VkBaseInStructure *copy = structure_copy(workspace, *link);
        if (!copy)
            return NULL;
        *link = copy;
        link = (const void **)&copy->pNext;
    }
    return link;
}

void *chain_edit(struct workspace *workspace, const void **head, VkStructureType type)
{
    const void **link = chain_copy_prefix(workspace, head, type);
    VkBaseInStructure *copy = link ? structure_copy(workspace, *link) : NULL;
    if (copy)
        *link = copy;
    return copy;
}

void *chain_edit_or_add(struct workspace *workspace, const void **head, VkStructureType type)
{
    if (chain_find(*head, type))
        return chain_edit(workspace, head, type);
    VkBaseInStructure *added = workspace_allocate(workspace, structure_get_size(type));
    if (added) {
        *added = (VkBaseInStructure){type, *head};
        *head = added;
    }
    return added;
}

void chain_remove(struct workspace *workspace, const void **head, VkStructureType type)
{
    const void **link = chain_copy_prefix(workspace, head, type);
    if (link)
        *link = ((const VkBaseInStructure *)*link)->pNext;
}

void chain_hide(struct chain_hiding *hiding, void *head, const VkStructureType *types, uint32_t type_count)
{
    hiding->count = 0;
    for (uint32_t i = 0; i < type_count && hiding->count < CHAIN_MAX_HIDDEN; i++) {
        VkBaseOutStructure *previous = head;
        while (previous->pNext && previous->pNext->sType != types[i])
            previous = previous->pNext;
        if (!previous->pNext)
            continue;
        hiding->hidden[hiding->count].previous = previous;
        hiding->hidden[hiding->count++].structure = previous->pNext;
        previous->pNext = previous->pNext->pNext;
    }
}

void chain_reveal(struct chain_hiding *hiding)
{
    for (uint32_t i = hiding->count; i-- > 0;)
        hiding->hidden[i].previous->pNext = hiding->hidden[i].structure;
}
