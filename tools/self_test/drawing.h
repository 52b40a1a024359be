/* Drawing one triangle that covers a target. */
#ifndef SELF_TEST_DRAWING_H
#define SELF_TEST_DRAWING_H

#include "scene.h"

#define DRAWING_INPUTS 2

struct drawing {
    const struct shader *fragment_shader;
    const struct image *target;
    const struct image *resolved; /* for a target with several samples, which is also blended */
    const struct image *inputs;   /* null, or input attachments 1 and 2 */
    bool dynamic_rendering;
    VkPipelineLayout layout; /* on a device without heaps */

    /* drawing_init fills in the rest. */
    VkImageView target_view;
    VkRenderPass pass;
    VkFramebuffer framebuffer;
    VkPipeline pipeline;
};

void drawing_init(struct drawing *drawing, struct scene *scene);
/* Clears the target, and binds the pipeline and any heaps. */
void drawing_begin(const struct drawing *drawing, const struct scene *scene);
void drawing_end(const struct drawing *drawing, const struct scene *scene);

#endif
