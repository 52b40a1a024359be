#include "spirv/names.h"

#include "spirv/layout.h"

#include <stdio.h>
#include <string.h>

#define NAME_WORDS 32u
#define SEPARATOR ", "

struct inherited_name {
    struct inherited_name *next;
    uint32_t operands[1 + NAME_WORDS]; /* the id, and its text */
};

/* Ids by their OpName's position in the module. */
static void index_names(struct builder *builder)
{
    const struct module *module = builder->module;
    builder->has_name_index = true;
    FOR_EACH_INSTRUCTION (instruction, module->preamble, module->annotations) {
        if (opcode_of(instruction) == SpvOpName && instruction[2] & 0xff &&
            !module_id_is(module, instruction[1], ID_LOCAL))
            builder_remember(builder, (uint32_t)(instruction - module->header), WORDS(MEMO_NAME, instruction[1]));
    }
}

/* A block without an instance name goes by its type's. */
static const uint32_t *find_name(struct builder *builder, uint32_t variable)
{
    const struct module *module = builder->module;
    if (!builder->has_name_index)
        index_names(builder);
    uint32_t position = builder_recall(builder, WORDS(MEMO_NAME, variable));
    const uint32_t *type = position ? NULL : module_data_type(module, module_id(module, variable)->definition);
    if (type && opcode_of(layout_innermost(module, type)) == SpvOpTypeStruct)
        position = builder_recall(builder, WORDS(MEMO_NAME, layout_innermost(module, type)[1]));
    return position ? module->header + position : NULL;
}

static char *text_of(struct builder *builder, uint32_t id)
{
    struct id_info *info = module_edit_id(builder->module, id);
    if (!info->name) {
        builder_spend(builder, NAME_WORDS);
        info->name = arena_allocate_zeroed(builder->module->arena, sizeof(*info->name));
        info->name->next = builder->names;
        info->name->operands[0] = id;
        builder->names = info->name;
    }
    return (char *)&info->name->operands[1];
}

void names_inherit(struct builder *builder, uint32_t id, uint32_t variable)
{
    if (!variable || builder_recall(builder, WORDS(MEMO_NAME, variable, id)))
        return;
    builder_remember(builder, id, WORDS(MEMO_NAME, variable, id));
    const uint32_t *name = find_name(builder, variable);
    if (!name)
        return;

    const char *added = (const char *)&name[2];
    const char *end = memchr(added, 0, (length_of(name) - 2) * sizeof(*name));
    char *text = text_of(builder, id);
    size_t used = strlen(text), gap = used ? strlen(SEPARATOR) : 0;
    /* A name is never cut, which could split a character. */
    if (end && used + gap + (size_t)(end - added) < NAME_WORDS * sizeof(*name)) {
        (void)snprintf(text + used, gap + (size_t)(end - added) + 1, "%s%s", used ? SEPARATOR : "", added);
    }
}

void names_write(struct builder *builder, struct word_list *output, bool (*is_kept)(const void *context, uint32_t id),
                 const void *context)
{
    for (const struct inherited_name *name = builder->names; name; name = name->next) {
        uint32_t length = (uint32_t)strlen((const char *)&name->operands[1]);
        if (length && is_kept(context, name->operands[0]))
            builder_append(builder, output, SpvOpName, name->operands, 2 + length / 4);
    }
}
