/* Folding the structures that hold 64-bit flags into the 32-bit fields that they replace. */
#ifndef LAYER_PROVIDED_WIDE_FLAGS_H
#define LAYER_PROVIDED_WIDE_FLAGS_H

#include "base/chain.h"

#define WIDE_PIPELINE_FLAGS VK_STRUCTURE_TYPE_PIPELINE_CREATE_FLAGS_2_CREATE_INFO
#define WIDE_BUFFER_USAGE VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO
#define WIDE_IMAGE_FLAGS VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR
#define WIDE_IMAGE_USAGE VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR

/* What all of these structures look like. */
struct wide_flags {
    VkStructureType sType;
    const void *pNext;
    VkFlags64 flags;
};

/* Each takes its structures out of the chain, and returns the bits that found no room. */
VkFlags64 wide_flags_fold(struct workspace *workspace, const void **chain, VkStructureType type, VkFlags *flags);
VkFlags64 wide_flags_fold_image(struct workspace *workspace, const void **chain, VkImageCreateFlags *flags,
                                VkImageUsageFlags *usage);

/* The verdict on a folded create info. It logs why `lost` bits make the creation of `what` fail. */
struct device;
VkResult wide_flags_check(const struct device *device, const struct workspace *workspace, VkFlags64 lost,
                          const char *what);

#endif
