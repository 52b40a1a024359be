#include "shaders/dump.h"

#include <errno.h>

#include "base/host_memory.h"
#include "base/object_key.h"
#include "mapping_file.h"

struct dump {
    const char *directory;
    uint64_t name; /* a hash of the request, so that equal rewrites share their files */
    struct log *log;
};

static void dump_file(const struct dump *dump, const char *suffix, const void *data, size_t size)
{
    char path[OS_PATH_SIZE + 64];
    (void)snprintf(path, sizeof(path), "%s/%016llx.%s", dump->directory, (unsigned long long)dump->name, suffix);
    if (os_path_get_kind(dump->directory) == OS_PATH_MISSING)
        os_create_parents(path);

    FILE *file = os_file_create(path);
    bool written = file && fwrite(data, 1, size, file) == size;
    if (file && fclose(file) != 0)
        written = false;
    if (written)
        log_message(dump->log, LOG_DEBUG, "dump_dir: saved %s", path);
    else
        log_message(dump->log, LOG_WARNING, "dump_dir: cannot write %s: %s", path, strerror(errno));
}

char *dump_describe_request(const struct rewrite_request *request, const VkAllocationCallbacks *allocator)
{
    size_t size = mapping_file_write(request, NULL, 0) + 1;
    char *text = host_allocate(allocator, size, VK_SYSTEM_ALLOCATION_SCOPE_COMMAND);
    if (text)
        mapping_file_write(request, text, size);
    return text;
}

static uint64_t request_hash(const struct rewrite_request *request, const char *text)
{
    return hash_bytes(hash_bytes(0, request->words, request->word_count * sizeof(uint32_t)), text, strlen(text));
}

uint64_t dump_get_name(const struct rewrite_request *request, const VkAllocationCallbacks *allocator)
{
    char *text = dump_describe_request(request, allocator);
    uint64_t name = text ? request_hash(request, text) : 0;
    host_free(allocator, text);
    return name;
}

enum rewrite_status dump_and_rewrite(const char *directory, const struct rewrite_request *request,
                                     struct rewrite_result *result, const VkAllocationCallbacks *allocator,
                                     struct log *log)
{
    if (!*directory)
        return rewrite_module(request, result);

    char *text = dump_describe_request(request, allocator);
    if (!text) {
        *result = (struct rewrite_result){.message = "out of memory"};
        return REWRITE_OUT_OF_MEMORY;
    }

    /* The input is saved first, so that it is on disk whatever becomes of the rewrite. */
    size_t code_size = request->word_count * sizeof(uint32_t);
    struct dump dump = {directory, request_hash(request, text), log};
    dump_file(&dump, "in.spv", request->words, code_size);
    dump_file(&dump, "map", text, strlen(text));
    host_free(allocator, text);

    enum rewrite_status status = rewrite_module(request, result);
    if (status == REWRITE_OK)
        dump_file(&dump, "out.spv", result->words, result->word_count * sizeof(uint32_t));
    else if (status == REWRITE_UNCHANGED)
        dump_file(&dump, "out.spv", request->words, code_size);
    else if (status == REWRITE_REFUSED)
        dump_file(&dump, "error.txt", result->message, strlen(result->message));
    return status;
}
