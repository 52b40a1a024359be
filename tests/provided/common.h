/* What the tests of the provided extensions share. */
#ifndef PROVIDED_COMMON_H
#define PROVIDED_COMMON_H

#include "fixtures.h"

#define EXTENDED_FLAGS "VK_KHR_extended_flags extendedFlags"

/* Vulkan 1.3 without heaps. Through the layer, the driver's maintenance5 is hidden; natively, it is the reference. */
struct gpu_options old_driver_options(const char *needs);
struct gpu *old_driver_open(const char *needs);

/* Draws white points with these shaders, and no resources. */
VkGraphicsPipelineCreateInfo points_info(struct gpu *gpu, const struct graphics *graphics);

/* Begins gpu->cmd and rendering to a black target of 8 by 3, with the pipeline bound unless it is null. */
struct image *canvas_begin(struct gpu *gpu, VkPipeline pipeline);
/* Finishes both. Byte y of the result has bit x set if that pixel is white. */
uint32_t canvas_finish(struct gpu *gpu, const struct image *canvas);

#define DOT(x) (0x100u << (x))
#define SQUARE(x) (0x070707u << ((x)-1))

#endif
