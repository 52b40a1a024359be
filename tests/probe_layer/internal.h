/* What the files of the probe layer share. */
#ifndef PROBE_INTERNAL_H
#define PROBE_INTERNAL_H

#include "probe.h"
#include "vulkan_commands.h"

#define FOR_EACH_IN_CHAIN(structure, first)                                             \
    for (VkBaseOutStructure * (structure) = (VkBaseOutStructure *)(first); (structure); \
         (structure) = (structure)->pNext)

/* The next layer's commands. One table serves all instances and devices, since a test uses one driver. */
extern struct vulkan_commands next;

struct hook {
    const char *name;
    PFN_vkVoidFunction function;
};

#define HOOK(name)                                   \
    {                                                \
        "vk" #name, (PFN_vkVoidFunction)probe_##name \
    }
#define HOOK_ALIAS(name, suffix)                             \
    {                                                        \
        "vk" #name #suffix, (PFN_vkVoidFunction)probe_##name \
    }

/* Each list ends with a null name. */
extern const struct hook capability_hooks[], record_hooks[], object_hooks[], imitation_hooks[];
/* Commands of extensions that no driver here has. They only record. */
extern const struct hook pretended_commands[];

/* Refuses what is hidden, and takes what is only pretended out of the list of extensions. */
VkResult capabilities_filter_device(VkDeviceCreateInfo *info, const char **extension_storage);
void imitations_observe_layout(const VkDescriptorSetLayoutCreateInfo *info);
void record_code(const VkShaderModuleCreateInfo *info);

static inline const void *chain_find(const void *first, VkStructureType type)
{
    FOR_EACH_IN_CHAIN (structure, first) {
        if (structure->sType == type)
            return structure;
    }
    return NULL;
}

#endif
