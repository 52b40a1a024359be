/* The command line of heapshim-spirv. A function that fails has printed the cause. */
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "mapping_file/mapping_file.h"
#include "text.h"

struct options {
    const char *input;
    const char *output;
    const char *mappings;
    bool print_mappings;
    bool help;
    bool version;
};

extern const char options_help[];

/* Prints an error, and returns false. */
bool report(const char *format, ...) TEXT_PRINTF(1, 2);

/* The arguments are read twice, so that flags override the mapping file wherever they stand: first for `options`, and
 * after the file has been read for the request, which cuts them up. */
bool options_parse(struct options *options, char **arguments);
bool options_apply_to_request(struct mapping_file *file, char **arguments);

#endif
