/* heapshim-spirv: the layer's rewriter as a command. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/options.h"

#define EXIT_USAGE 2
#define MAX_FILE_SIZE ((size_t)REWRITE_MAX_WORDS * sizeof(uint32_t))

struct contents {
    void *data; /* the caller frees it, after a failure too */
    size_t size;
};

/* Reads to the end rather than asking for the size, so that a pipe works too. */
static bool read_stream(FILE *stream, const char *path, struct contents *contents)
{
    for (size_t capacity = 1u << 16; contents->size <= MAX_FILE_SIZE; capacity *= 2) {
        char *grown = realloc(contents->data, capacity);
        if (!grown)
            return report("cannot read %s: out of memory", path);
        contents->data = grown;
        contents->size += fread(grown + contents->size, 1, capacity - contents->size, stream);
        if (ferror(stream))
            return report("cannot read %s: %s", path, strerror(errno));
        if (contents->size < capacity && contents->size <= MAX_FILE_SIZE)
            return true;
    }
    return report("%s is larger than the limit of %u MiB", path, (unsigned)(MAX_FILE_SIZE >> 20));
}

static bool read_file(const char *path, struct contents *contents)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return report("cannot read %s: %s", path, strerror(errno));
    bool read = read_stream(stream, path, contents);
    (void)fclose(stream);
    return read;
}

static bool write_module(const char *path, const uint32_t *words, size_t word_count)
{
    FILE *stream = fopen(path, "wb");
    bool written = stream && fwrite(words, sizeof(*words), word_count, stream) == word_count;
    if (stream && fclose(stream) != 0)
        written = false;
    return written || report("cannot write %s: %s", path, strerror(errno));
}

static bool read_mappings(const char *path, struct mapping_file *file)
{
    struct contents contents = {0};
    bool read = read_file(path, &contents);
    if (read && !mapping_file_read(file, contents.data, contents.size))
        read =
            file->line ? report("%s:%u: %s", path, file->line, file->message) : report("%s: %s", path, file->message);
    free(contents.data);
    return read;
}

static bool print_mappings(const struct rewrite_request *request)
{
    size_t capacity = mapping_file_write(request, NULL, 0) + 1;
    char *text = malloc(capacity);
    if (!text)
        return report("out of memory");
    mapping_file_write(request, text, capacity);
    bool printed = fputs(text, stdout) != EOF && fflush(stdout) == 0;
    free(text);
    return printed || report("cannot print the mappings: %s", strerror(errno));
}

/* The commonest mistake deserves better than a word about magic numbers. */
static bool check_is_binary(const char *path, const struct contents *input)
{
    if (input->size == 0)
        return report("%s is empty", path);
    if (!memchr(input->data, 0, input->size))
        return report("%s is text, not a SPIR-V binary; compile it first, with glslang or spirv-as", path);
    if (input->size % sizeof(uint32_t) != 0)
        return report("%s is not a SPIR-V binary, or is cut short: its size is no multiple of 4 bytes", path);
    return true;
}

static bool rewrite_file(const struct options *options, struct rewrite_request *request)
{
    struct contents input = {0};
    struct rewrite_result result = {0};
    bool done = read_file(options->input, &input) && check_is_binary(options->input, &input);
    if (done) {
        request->words = input.data;
        request->word_count = input.size / sizeof(uint32_t);
        enum rewrite_status status = rewrite_module(request, &result);
        if (status == REWRITE_OK)
            done = write_module(options->output, result.words, result.word_count);
        else if (status == REWRITE_UNCHANGED)
            done = write_module(options->output, request->words, request->word_count);
        else
            done = report("%s: %s", options->input, status == REWRITE_REFUSED ? result.message : "out of memory");
    }
    free(result.words);
    free(input.data);
    return done;
}

static int run(const struct options *options, struct mapping_file *file, char **arguments)
{
    if (options->mappings && !read_mappings(options->mappings, file))
        return EXIT_FAILURE;
    if (!options_apply_to_request(file, arguments))
        return EXIT_USAGE;
    if (options->print_mappings && !print_mappings(&file->request))
        return EXIT_FAILURE;
    return !options->output || rewrite_file(options, &file->request) ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    struct options options;
    if (argc < 1 || !options_parse(&options, argv + 1))
        return EXIT_USAGE;
    if (options.help || options.version) {
        (void)fputs(options.help ? options_help : "heapshim-spirv " HEAPSHIM_VERSION "\n", stdout);
        return EXIT_SUCCESS;
    }

    struct mapping_file file = {.request = {.use_heaps = true, .target = rewrite_default_target()}};
    int status = run(&options, &file, argv + 1);
    mapping_file_finish(&file);
    return status;
}
