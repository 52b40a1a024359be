/* The dump_dir setting: saves a rewrite so that heapshim-spirv can repeat it. */
#ifndef LAYER_DUMP_H
#define LAYER_DUMP_H

#include "base/log.h"
#include "spirv_rewrite.h"

/* rewrite_module, which also saves the input, the mappings and the outcome unless `directory` is empty. A failure to
 * save is only logged. */
enum rewrite_status dump_and_rewrite(const char *directory, const struct rewrite_request *request,
                                     struct rewrite_result *result, const VkAllocationCallbacks *allocator,
                                     struct log *log);

/* The mapping file of a request, which has all of it but the code. For host_free; null if memory has run out. */
char *dump_describe_request(const struct rewrite_request *request, const VkAllocationCallbacks *allocator);

/* The number in the names of a request's files, saved or not. 0 if memory has run out. */
uint64_t dump_get_name(const struct rewrite_request *request, const VkAllocationCallbacks *allocator);

#endif
