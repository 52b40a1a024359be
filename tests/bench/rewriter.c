/* The rewriter's throughput, and how its time grows. The large modules come from generate_large_shader.py. */
#include "measure.h"
#include "scene.h"
#include "spirv_rewrite.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SMALL_BINDING_COUNT 100
#define LARGE_BINDING_COUNT 1000
#define HEAP_STRIDE 64

struct batch {
    struct rewrite_request requests[2 * WORKLOAD_COUNT];
    size_t count;
    double bytes;
};

static struct rewrite_target target_for_configuration(void)
{
    struct rewrite_target target = rewrite_default_target();
    if (strstr(test_configuration(), "direct")) {
        target.direct_resources = target.direct_samplers = true;
        target.sampler_size = 32;
        target.image_size = target.input_attachment_stride = HEAP_STRIDE;
    }
    return target;
}

/* One mapping per binding, last binding first, so that a search from the front has far to go. */
static void batch_add(struct batch *batch, struct gpu *owner, const char *shader, uint32_t mapping_count)
{
    struct rewrite_mapping *mappings = gpu_allocate(owner, mapping_count * sizeof(*mappings));
    for (uint32_t i = 0; i < mapping_count; i++)
        mappings[mapping_count - 1 - i] = (struct rewrite_mapping){
            .first_binding = i,
            .binding_count = 1,
            .resource_mask = REWRITE_RESOURCE_ALL,
            .source = REWRITE_SOURCE_PUSH_INDEX,
            .resource = {.heap_offset = i * HEAP_STRIDE, .data_offset = i % 16 * 4, .index_stride = HEAP_STRIDE}};
    char name[64];
    snprintf(name, sizeof(name), "bench/%s", shader);
    struct rewrite_request *request = &batch->requests[batch->count++];
    *request = (struct rewrite_request){
        .use_heaps = true, .mappings = mappings, .mapping_count = mapping_count, .target = target_for_configuration()};
    request->words = shader_load(owner, name, &request->word_count);
    batch->bytes += (double)(request->word_count * sizeof(uint32_t));
}

static void batch_round(void *context)
{
    const struct batch *batch = context;
    measure_start();
    for (size_t i = 0; i < batch->count; i++) {
        struct rewrite_result result;
        if (rewrite_module(&batch->requests[i], &result) != REWRITE_OK)
            FAIL("%s", result.message);
        free(result.words);
    }
    measure_stop();
}

/* The figures are nanoseconds per byte of input. */
static void batches_compare(const char *name, struct batch *first, struct batch *second)
{
    measure_compare(&(struct comparison){.name = name,
                                         .round = batch_round,
                                         .contexts = {first, second},
                                         .units = {first->bytes, second->bytes},
                                         .rounds = 20});
}

TEST(rewriter, speed)
{
    /* No device is needed: this only owns the memory. */
    struct gpu *owner = &(struct gpu){0};
    struct batch scene = {0}, large = {0}, tenfold = {0}, many_mappings = {0};
    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        for (size_t stage = 0; stage < 2 && workloads[i].shaders[stage]; stage++)
            batch_add(&scene, owner, workloads[i].shaders[stage], BINDING_COUNT);
    }
    batch_add(&large, owner, "large100.frag", SMALL_BINDING_COUNT);
    batch_add(&tenfold, owner, "large1000.frag", LARGE_BINDING_COUNT);
    batch_add(&many_mappings, owner, "large100.frag", LARGE_BINDING_COUNT);
    printf("note\tmodules: the scene's average %.1f kB, the large one %.0f kB, ten times that %.0f kB\n",
           scene.bytes / (double)scene.count / 1e3, large.bytes / 1e3, tenfold.bytes / 1e3);
    batches_compare("scene", &scene, &large);
    batches_compare("10x module and mappings", &tenfold, &large);
    batches_compare("10x mappings", &many_mappings, &large);
    gpu_release(owner, NULL);
}
