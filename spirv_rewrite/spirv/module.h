/* The input module: its words, left in place, and what is known about each id. */
#ifndef REWRITE_MODULE_H
#define REWRITE_MODULE_H

#include "spirv/arena.h"
#include "spirv/grammar.h"

#define SPIRV_HEADER_WORDS 5u
#define SPIRV_VERSION(major, minor) ((uint32_t)(major) << 16 | (uint32_t)(minor) << 8)

enum decoration_flag {
    /* These describe an access, and travel with a pointer. */
    ACCESS_COHERENT = 1 << 0,
    ACCESS_VOLATILE = 1 << 1,
    ACCESS_NON_WRITABLE = 1 << 2,
    ACCESS_NON_READABLE = 1 << 3,
    ACCESS_RESTRICT = 1 << 4,
    ACCESS_NON_UNIFORM = 1 << 5,
    ACCESS_MEMORY_MASK = ACCESS_NON_UNIFORM - 1,
    ACCESS_MASK = ACCESS_MEMORY_MASK | ACCESS_NON_UNIFORM,

    DECORATED_UNIFORM = 1 << 6,
    DECORATED_ALIASED = 1 << 7,
    DECORATED_BLOCK = 1 << 8,
    DECORATED_BUFFER_BLOCK = 1 << 9,
    DECORATED_ROW_MAJOR = 1 << 10,
};

enum decoration_number {
    NUMBER_SET,
    NUMBER_BINDING,
    NUMBER_BUILT_IN,
    NUMBER_SPEC_ID,
    NUMBER_INPUT_ATTACHMENT,
    NUMBER_OFFSET,
    NUMBER_OFFSET_ID,
    NUMBER_ARRAY_STRIDE,
    NUMBER_ARRAY_STRIDE_ID,
    NUMBER_MATRIX_STRIDE,
    NUMBER_ROUNDING_MODE,
    NUMBER_COUNT,
};

struct decorations {
    uint16_t flags;   /* enum decoration_flag */
    uint16_t present; /* a bit per enum decoration_number */
    uint32_t numbers[NUMBER_COUNT];
    struct decorations *members; /* of a structure type */
};

enum id_flag {
    ID_TYPE = 1 << 0,
    ID_FORWARD_POINTER = 1 << 1,
    ID_LOCAL = 1 << 2,    /* defined inside a function */
    ID_CONSTANT = 1 << 3, /* an integer or Boolean whose value is known */
    ID_UNIFORM = 1 << 4,  /* provably the same in all invocations of a command */
    ID_REACHABLE = 1 << 5,
    ID_IN_INTERFACE = 1 << 6,
    ID_LOWERED_TYPE = 1 << 7, /* a type whose values the output packs into plain integers */
    ID_REMOVED = 1 << 8,      /* has no definition in the output */
    ID_NON_SEMANTIC_SET = 1 << 9,
    ID_RETYPED = 1 << 10,        /* an untyped variable that the output declares with a type */
    ID_SPECIALIZABLE = 1 << 11,  /* a constant that the driver may give another value */
    ID_HOLDS_RESOURCE = 1 << 12, /* a type that is, or leads to, an image or a pointer into a buffer */
    ID_IN_BUFFER = 1 << 13,      /* a pointer derived from one into a buffer, whatever its type says */
    ID_UNFOLLOWED = 1 << 14,     /* a variable that is reached through other pointers too */
    ID_MERGE = 1 << 15,          /* a label that a construct's header names, and so dominates */
};

struct id_info {
    const uint32_t *definition;
    struct decorations *decorations;
    union {
        uint64_t constant;                /* ID_CONSTANT */
        const struct constant *composite; /* a composite constant */
        struct struct_layout *layout;     /* a structure type */
        struct phi_edge *phi_edges;       /* a label */
        uint32_t first_phi_operand;       /* an OpPhi */
        struct inherited_name *name;      /* a new variable or pointer */
        struct number *number;            /* an integer, or a variable that holds one */
    };
    struct value *value;
    uint32_t type;
    uint32_t dominator; /* a block that runs before this label on every path, or in which this value is known; or 0 */
    uint32_t end;       /* of a label: where its branch or merge instruction is in the output, once that is written */
    uint32_t origin;    /* see analysis/origins.h */
    uint32_t loop;      /* see analysis/loops.h */
    uint16_t flags;     /* enum id_flag */
    uint16_t nesting;
};

#define IDS_PER_PAGE 32u

struct module {
    struct arena *arena;
    uint32_t version;
    uint32_t bound; /* grows as ids are added */
    const uint32_t *header;
    const uint32_t *preamble; /* capabilities to debug names */
    const uint32_t *annotations;
    const uint32_t *globals;
    const uint32_t *functions;
    const uint32_t *end;
    uint32_t all_access_flags; /* every ACCESS_ flag that occurs */
    /* Paged, so that a huge id bound in a tiny module costs little. */
    struct id_info **pages;
    uint32_t page_count;
    uint16_t *positions; /* scratch for grammar_id_positions, enough for the longest instruction */
    uint32_t longest_instruction;
};

void module_parse(struct module *module, struct arena *arena, const uint32_t *words, size_t word_count);
void module_read_decorations(struct module *module);

extern const struct id_info unknown_id;
extern const struct decorations no_decorations;

/* Any word may be passed: what is no id has no facts. */
static inline const struct id_info *module_id(const struct module *module, uint32_t id)
{
    uint32_t page = id / IDS_PER_PAGE;
    return page < module->page_count && module->pages[page] ? &module->pages[page][id % IDS_PER_PAGE] : &unknown_id;
}

struct id_info *module_edit_id(struct module *module, uint32_t id);
uint32_t module_new_id(struct module *module);

static inline bool module_id_is(const struct module *module, uint32_t id, uint32_t flags)
{
    return (module_id(module, id)->flags & flags) != 0;
}

/* The id's definition if it has that opcode, or NULL. */
static inline const uint32_t *module_defined_by(const struct module *module, uint32_t id, SpvOp opcode)
{
    const uint32_t *definition = module_id(module, id)->definition;
    return definition && opcode_of(definition) == opcode ? definition : NULL;
}

static inline const struct decorations *module_decorations(const struct module *module, uint32_t id)
{
    const struct decorations *decorations = module_id(module, id)->decorations;
    return decorations ? decorations : &no_decorations;
}

static inline const struct decorations *module_member_decorations(const struct module *module, uint32_t id,
                                                                  uint32_t member)
{
    const struct decorations *members = module_decorations(module, id)->members;
    return members ? &members[member] : &no_decorations;
}

static inline bool decorations_have(const struct decorations *decorations, enum decoration_number number)
{
    return (decorations->present >> number & 1) != 0;
}

/* A constant whose value the output may be built around, although no layout needs it. */
static inline bool module_id_is_fixed(const struct module *module, uint32_t id)
{
    return (module_id(module, id)->flags & (ID_CONSTANT | ID_SPECIALIZABLE)) == ID_CONSTANT;
}

static inline bool type_is_input_attachment(const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypeImage && type[3] == SpvDimSubpassData;
}

static inline bool type_is_pointer(const uint32_t *type)
{
    return opcode_of(type) == SpvOpTypePointer || opcode_of(type) == SpvOpTypeUntypedPointerKHR;
}

/* These refuse the module unless the id is what they ask for. */
const uint32_t *module_type(const struct module *module, uint32_t id);
const uint32_t *module_type_of(const struct module *module, uint32_t id);
const uint32_t *module_pointer_type(const struct module *module, uint32_t id);

/* The type in memory of a variable, or null. */
const uint32_t *module_data_type(const struct module *module, const uint32_t *variable);
/* The parameter that follows an OpFunction or another parameter, or null. */
const uint32_t *module_next_parameter(const struct module *module, const uint32_t *after);

bool module_has_capability(const struct module *module, SpvCapability capability);

#endif
