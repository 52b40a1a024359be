#include "spirv/patch.h"

#include <string.h>

void patch_copy(struct patch *patch, struct word_list *list, const uint32_t *words, size_t count)
{
    if (count)
        memcpy(word_list_extend(patch->module.arena, list, count), words, count * sizeof(*words));
}

void patch_append(struct patch *patch, struct word_list *list, SpvOp opcode, const uint32_t *operands, uint32_t count)
{
    word_list_push(patch->module.arena, list, first_word(opcode, count + 1));
    patch_copy(patch, list, operands, count);
}

uint32_t patch_define(struct patch *patch, struct word_list *list, SpvOp opcode, uint32_t type,
                      const uint32_t *operands, uint32_t count)
{
    const uint32_t head[] = {type, module_new_id(&patch->module)}, skipped = type == 0;
    word_list_push(patch->module.arena, list, first_word(opcode, count + 3 - skipped));
    patch_copy(patch, list, head + skipped, 2 - skipped);
    patch_copy(patch, list, operands, count);
    return head[1];
}

uint32_t patch_shared_type(struct patch *patch, SpvOp opcode, const uint32_t *operands, uint32_t count)
{
    FOR_EACH_INSTRUCTION (type, patch->module.globals, patch->module.functions) {
        if (type[0] == first_word(opcode, count + 2) && (!count || !memcmp(type + 2, operands, count * sizeof(*type))))
            return type[1];
    }
    return patch_define(patch, &patch->globals, opcode, 0, operands, count);
}

void patch_require(struct patch *patch, SpvCapability capability)
{
    if (!module_has_capability(&patch->module, capability))
        patch_append(patch, &patch->capabilities, SpvOpCapability, WORDS(capability));
}

void patch_write(struct patch *patch)
{
    const struct module *module = &patch->module;
    const struct {
        const uint32_t *words;
        size_t count;
    } sections[] = {
        {module->header, SPIRV_HEADER_WORDS},
        {patch->capabilities.words, patch->capabilities.count},
        {patch->preamble.words, patch->preamble.count},
        {module->annotations, (size_t)(module->globals - module->annotations)},
        {patch->annotations.words, patch->annotations.count},
        {module->globals, (size_t)(module->functions - module->globals)},
        {patch->globals.words, patch->globals.count},
        {patch->code.words, patch->code.count},
    };
    size_t total = 0;
    for (size_t i = 0; i < sizeof(sections) / sizeof(sections[0]); i++)
        total += sections[i].count;
    struct rewrite_result *result = module->arena->result;
    result->words = arena_allocate_result(module->arena, total * sizeof(uint32_t));
    for (size_t i = 0; i < sizeof(sections) / sizeof(sections[0]); i++) {
        if (sections[i].count)
            memcpy(result->words + result->word_count, sections[i].words, sections[i].count * sizeof(uint32_t));
        result->word_count += sections[i].count;
    }
    result->words[3] = module->bound;
}
