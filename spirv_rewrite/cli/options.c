#include "cli/options.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

const char options_help[] =
    "Usage: heapshim-spirv [OPTION...] INPUT.spv -o OUTPUT.spv\n"
    "\n"
    "Rewrites a SPIR-V module as the heapshim layer does, so that it needs neither descriptor\n"
    "heaps nor untyped pointers.\n"
    "\n"
    "  -o, --output FILE         where the rewritten module goes\n"
    "  -m, --mappings FILE       read a mapping file; the flags below add to it and override it\n"
    "      --map KEY=VALUE,...   add a mapping, with the keys of a file's [mapping]; may be repeated\n"
    "      --target KEY=VALUE,...  describe the driver, with the keys of a file's [target]\n"
    "      --specialize ID=VALUE   give a specialization constant; may be repeated\n"
    "  -e, --entry-point NAME    the entry point to keep, if the module has several\n"
    "      --stage STAGE         its stage: vertex, fragment, compute, ...\n"
    "      --checks KIND+...     add bounds checks: uniform_buffers, storage_buffers,\n"
    "                            uniform_texel_buffers, storage_texel_buffers, all\n"
    "      --no-heaps            keep descriptor sets, and only lower untyped pointers\n"
    "      --print-mappings      print all of the above as a mapping file; needs no input\n"
    "  -h, --help                print this text\n"
    "      --version             print the version\n"
    "\n"
    "Examples\n"
    "  heapshim-spirv a.spv -o b.spv --map set=0,binding=1,source=push_index,heap_index_stride=16\n"
    "  heapshim-spirv dump/NAME.in.spv -m dump/NAME.map -o b.spv    (repeats a rewrite from dump_dir)\n"
    "\n"
    "Exit status: 0 on success, 1 if a file is bad or the module is refused, 2 for a bad command line.\n";

enum flag {
    FLAG_OUTPUT,
    FLAG_MAPPINGS,
    FLAG_MAP,
    FLAG_TARGET,
    FLAG_SPECIALIZE,
    FLAG_ENTRY_POINT,
    FLAG_STAGE,
    FLAG_CHECKS,
    FLAG_NO_HEAPS, /* the first that takes no value */
    FLAG_PRINT_MAPPINGS,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_INPUT, /* an argument that is no flag */
};

static const struct {
    const char *name;
    char letter;
} flags[FLAG_INPUT] = {
    [FLAG_OUTPUT] = {"--output", 'o'},
    [FLAG_MAPPINGS] = {"--mappings", 'm'},
    [FLAG_MAP] = {"--map", 0},
    [FLAG_TARGET] = {"--target", 0},
    [FLAG_SPECIALIZE] = {"--specialize", 0},
    [FLAG_ENTRY_POINT] = {"--entry-point", 'e'},
    [FLAG_STAGE] = {"--stage", 0},
    [FLAG_CHECKS] = {"--checks", 0},
    [FLAG_NO_HEAPS] = {"--no-heaps", 0},
    [FLAG_PRINT_MAPPINGS] = {"--print-mappings", 0},
    [FLAG_HELP] = {"--help", 'h'},
    [FLAG_VERSION] = {"--version", 0},
};

struct argument {
    enum flag flag;
    char *value; /* the flag itself, if it takes no value */
};

bool report(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)fputs("heapshim-spirv: ", stderr);
    (void)vfprintf(stderr, format, arguments);
    (void)fputc('\n', stderr);
    va_end(arguments);
    return false;
}

static bool flag_matches(enum flag flag, const char *word, size_t length)
{
    if (length == 2 && word[1] == flags[flag].letter)
        return true;
    return length == strlen(flags[flag].name) && memcmp(word, flags[flag].name, length) == 0;
}

/* Takes "--flag", "--flag VALUE" or "--flag=VALUE" from the list. */
static bool take_argument(char ***list, struct argument *argument)
{
    char *word = *(*list)++;
    *argument = (struct argument){FLAG_INPUT, word};
    if (word[0] != '-')
        return true;

    size_t length = strcspn(word, "=");
    argument->flag = FLAG_OUTPUT;
    while (argument->flag < FLAG_INPUT && !flag_matches(argument->flag, word, length))
        argument->flag++;
    if (argument->flag == FLAG_INPUT)
        return report("unknown option %s; see --help", word);

    if (argument->flag >= FLAG_NO_HEAPS)
        return !word[length] || report("%s takes no value", flags[argument->flag].name);
    if (!word[length] && !**list)
        return report("%s needs a value; see --help", word);
    argument->value = word[length] ? word + length + 1 : *(*list)++;
    return true;
}

static bool set_once(const char **path, const char *value, const char *what)
{
    if (*path)
        return report("there can be only one %s, but both %s and %s are given", what, *path, value);
    *path = value;
    return true;
}

bool options_parse(struct options *options, char **arguments)
{
    *options = (struct options){0};
    while (*arguments) {
        struct argument argument;
        if (!take_argument(&arguments, &argument) ||
            (argument.flag == FLAG_INPUT && !set_once(&options->input, argument.value, "input")) ||
            (argument.flag == FLAG_OUTPUT && !set_once(&options->output, argument.value, "output")) ||
            (argument.flag == FLAG_MAPPINGS && !set_once(&options->mappings, argument.value, "mapping file")))
            return false;
        options->print_mappings |= argument.flag == FLAG_PRINT_MAPPINGS;
        options->help |= argument.flag == FLAG_HELP;
        options->version |= argument.flag == FLAG_VERSION;
    }

    if (options->help || options->version || (options->print_mappings && !options->input && !options->output))
        return true;
    if (!options->input)
        return report("no input file; see --help");
    return options->output || options->print_mappings || report("no output file; name one with -o");
}

/* Cuts "KEY=VALUE" in two, and returns the value. */
static char *split_pair(struct mapping_file *file, char *pair)
{
    char *equals = strchr(pair, '=');
    if (!equals) {
        (void)snprintf(file->message, sizeof(file->message), "\"%.64s\" lacks its \"=VALUE\"", pair);
        return NULL;
    }
    *equals = '\0';
    return text_clean_value(equals + 1);
}

static bool add_section(struct mapping_file *file, enum mapping_file_section section, char *pairs)
{
    if (!mapping_file_begin_section(file, section))
        return false;
    for (char *pair = strtok(pairs, ","); pair; pair = strtok(NULL, ",")) {
        const char *value = split_pair(file, pair);
        if (!value || !mapping_file_set(file, text_clean_value(pair), value))
            return false;
    }
    return mapping_file_end_section(file);
}

static bool add_specialization(struct mapping_file *file, char *pair)
{
    const char *value = split_pair(file, pair);
    return value && mapping_file_begin_section(file, MAPPING_FILE_SPECIALIZATION) &&
           mapping_file_set(file, "constant_id", text_clean_value(pair)) && mapping_file_set(file, "value", value) &&
           mapping_file_end_section(file);
}

static bool set_shader_key(struct mapping_file *file, const char *key, const char *value)
{
    return mapping_file_begin_section(file, MAPPING_FILE_SHADER) && mapping_file_set(file, key, value);
}

static bool argument_apply(const struct argument *argument, struct mapping_file *file)
{
    switch (argument->flag) {
    case FLAG_MAP:
        return add_section(file, MAPPING_FILE_MAPPING, argument->value);
    case FLAG_TARGET:
        return add_section(file, MAPPING_FILE_TARGET, argument->value);
    case FLAG_SPECIALIZE:
        return add_specialization(file, argument->value);
    case FLAG_ENTRY_POINT:
    case FLAG_STAGE:
    case FLAG_CHECKS:
        return set_shader_key(file, flags[argument->flag].name + strlen("--"), argument->value);
    case FLAG_NO_HEAPS:
        return set_shader_key(file, "use_heaps", "false");
    default:
        return true;
    }
}

bool options_apply_to_request(struct mapping_file *file, char **arguments)
{
    while (*arguments) {
        struct argument argument;
        if (!take_argument(&arguments, &argument))
            return false;
        if (!argument_apply(&argument, file))
            return report("%s: %s", flags[argument.flag].name, file->message);
    }
    return true;
}
