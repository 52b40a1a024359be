#define _POSIX_C_SOURCE 200809L
#include "description.h"

#include "feature_table.h"
#include "internal.h"
#include "property_list.h"
#include "text.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_NAME_SIZE 96
#define MAX_FILE_SIZE 262144

/* A property has a row for each structure that holds it. */
static const struct property {
    const char *name;
    VkStructureType structure_type;
    size_t offset, size;
} properties[] = {
#define ROW(name, Type, type, member) {#name, type, offsetof(Type, member), sizeof(((Type *)0)->member)},
    PROPERTIES(ROW){0}};

enum word_kind {
    WORD_PRETENDED,
    WORD_HIDDEN,
    WORD_ALLOWED, /* there if the driver has it */
    WORD_VALUE,
    WORD_CEILING,
};

struct word {
    char name[MAX_NAME_SIZE];
    enum word_kind kind;
    uint64_t value;
};

static struct word words[DESCRIPTION_MAX_WORDS];
static uint32_t word_count;
static bool hides_the_rest;
static char pretended_name[VK_MAX_PHYSICAL_DEVICE_NAME_SIZE];

static _Noreturn void give_up(const char *problem, const char *text)
{
    fprintf(stderr, "HEAPSHIM_PROBE: %s \"%s\"\n", problem, text);
    abort();
}

static struct word *word_find(const char *name)
{
    for (uint32_t i = 0; i < word_count; i++) {
        if (strcmp(words[i].name, name) == 0)
            return &words[i];
    }
    return NULL;
}

/* A later word replaces an earlier one. */
static void word_set(const char *name, enum word_kind kind, uint64_t value)
{
    struct word *word = word_find(name);
    if (strlen(name) >= MAX_NAME_SIZE || (!word && word_count == DESCRIPTION_MAX_WORDS))
        give_up("no room for", name);
    if (!word)
        word = &words[word_count++];
    *word = (struct word){.kind = kind, .value = value};
    snprintf(word->name, sizeof(word->name), "%s", name);
}

static void capability_set(const char *name, enum word_kind kind)
{
    const struct feature *feature = feature_table;
    while (feature->name && strcmp(feature->name, name) != 0)
        feature++;
    if (!feature->name && strncmp(name, "VK_", 3) != 0)
        give_up("Vulkan has no feature called", name);
    word_set(name, kind, 0);
}

/* The limits that a driver can keep to, whatever its own are. */
static bool property_is_ceiling(const char *name)
{
    return strncmp(name, "max", 3) == 0 || strcmp(name, "apiVersion") == 0 ||
           strcmp(name, "robustBufferAccessUpdateAfterBind") == 0;
}

static void property_set(const char *name, const char *text, bool within)
{
    const struct property *property = properties;
    while (property->name && strcmp(property->name, name) != 0)
        property++;
    if (!property->name)
        give_up("Vulkan has no integer property called", name);

    bool is_version = strcmp(name, "apiVersion") == 0 && strncmp(text, "1.", 2) == 0;
    const char *digits = is_version ? text + 2 : text;
    char *end;
    errno = 0;
    uint64_t value = strtoull(digits, &end, 10);
    if (*digits < '0' || *digits > '9' || *end || errno || (property->size == sizeof(uint32_t) && value > UINT32_MAX))
        give_up("cannot use the number", text);
    if (is_version)
        value = VK_MAKE_API_VERSION(0, 1, value, 0);
    if (!within || property_is_ceiling(name))
        word_set(name, within ? WORD_CEILING : WORD_VALUE, value);
}

/* Ends the word at its equals sign, and returns what follows. Null if it has none. */
static char *word_split(char *word)
{
    char *equals = strchr(word, '=');
    if (equals)
        *equals++ = 0;
    return equals;
}

/* The text lasts until the next call. */
static char *file_read(const char *path)
{
    static char bytes[MAX_FILE_SIZE], text[TEXT_DECODED_SIZE(MAX_FILE_SIZE)];
    FILE *file = fopen(path, "rb");
    if (!file)
        give_up("cannot read", path);
    size_t size = fread(bytes, 1, sizeof(bytes), file);
    fclose(file);
    if (size == sizeof(bytes) || !text_decode(bytes, size, text))
        give_up("this is no short text file:", path);
    return strncmp(text, "\xef\xbb\xbf", 3) == 0 ? text + 3 : text; /* past a byte-order mark */
}

static void file_load(const char *path, bool within)
{
    char *rest = NULL, *position = NULL;
    for (char *line = strtok_r(file_read(path), "\r\n", &rest); line; line = strtok_r(NULL, "\r\n", &rest)) {
        line[strcspn(line, "#")] = 0;
        for (char *word = strtok_r(line, " \t", &position); word; word = strtok_r(NULL, " \t", &position)) {
            const char *value = word_split(word);
            if (value)
                property_set(word, value, within);
            else
                capability_set(word, within ? WORD_ALLOWED : WORD_PRETENDED);
        }
    }
    hides_the_rest = true;
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    if (!within)
        snprintf(pretended_name, sizeof(pretended_name), "%.*s", (int)strcspn(name, "."), name);
}

void description_load(void)
{
    word_count = 0;
    hides_the_rest = false;
    pretended_name[0] = 0;
    const char *variable = getenv("HEAPSHIM_PROBE");
    char *text = strdup(variable ? variable : ""), *position = NULL;
    if (!text)
        give_up("no memory for", "the words");
    for (char *word = strtok_r(text, " ", &position); word; word = strtok_r(NULL, " ", &position)) {
        const char *value = word_split(word);
        if (value && (strcmp(word, "gpu") == 0 || strcmp(word, "within") == 0))
            file_load(value, *word == 'w');
        else if (value)
            property_set(word, value, false);
        else if (*word == '+' || *word == '-')
            capability_set(word + 1, *word == '+' ? WORD_PRETENDED : WORD_HIDDEN);
        else
            give_up("cannot use", word);
    }
    free(text);
}

char description_get_sign(const char *name)
{
    const struct word *word = word_find(name);
    if (word ? word->kind == WORD_HIDDEN : hides_the_rest)
        return '-';
    return word && word->kind == WORD_PRETENDED ? '+' : 0;
}

const char *description_next_extension(uint32_t *position)
{
    while (*position < word_count) {
        const struct word *word = &words[(*position)++];
        if (word->kind == WORD_PRETENDED && strncmp(word->name, "VK_", 3) == 0)
            return word->name;
    }
    return NULL;
}

void description_apply_properties(VkPhysicalDeviceProperties2 *chain)
{
    if (pretended_name[0])
        memcpy(chain->properties.deviceName, pretended_name, sizeof(pretended_name));
    for (const struct property *property = properties; property->name; property++) {
        char *structure = (char *)chain_find(chain, property->structure_type);
        const struct word *word = structure ? word_find(property->name) : NULL;
        if (!word)
            continue;
        uint64_t own = 0; /* the machine is little-endian */
        memcpy(&own, structure + property->offset, property->size);
        /* The patch level stays where it can, since the layer tells lavapipes and their faults apart by it. */
        if (strcmp(property->name, "apiVersion") == 0)
            own -= VK_API_VERSION_PATCH(own);
        if (word->kind == WORD_VALUE || word->value < own)
            memcpy(structure + property->offset, &word->value, property->size);
    }
}

uint32_t description_limit_version(uint32_t version)
{
    const struct word *word = word_find("apiVersion");
    return word && word->value < version ? (uint32_t)word->value : version;
}
