/* The state that the lowering passes share.
 *
 * Pointers into lowered storage classes, images and samplers stop being SPIR-V objects. While an id's origin is known,
 * it is a struct value here and costs no instruction. Where it meets a call, OpPhi, OpSelect or a variable, it is
 * packed into a structure of integers, which its old type id is redefined to be. */
#ifndef REWRITE_LOWERING_H
#define REWRITE_LOWERING_H

#include "analysis/lockstep.h"
#include "analysis/loops.h"
#include "analysis/origins.h"
#include "lowering/core/offset.h"
#include "spirv/layout.h"

enum root_kind {
    ROOT_BINDING, /* an image, a sampler or an array of resources: offsets count elements, not bytes */
    ROOT_ADDRESS,
    ROOT_BUFFER, /* a buffer descriptor of the driver's, or an array of them */
    ROOT_WORKGROUP,
    ROOT_PUSH_DATA,
    ROOT_SHADER_RECORD,
};

/* What a pointer points into. */
struct root {
    enum root_kind kind;
    uint32_t tag;                  /* names the root in a packed pointer; never 0 */
    SpvStorageClass storage_class; /* in the output */

    /* ROOT_BUFFER and ROOT_BINDING */
    uint32_t set;
    uint32_t binding;
    bool is_heap;
    bool is_array;
    uint32_t array_length; /* a constant's id, or 0 for a run-time array */

    /* ROOT_BINDING */
    uint32_t variable; /* of the input */
    const uint32_t *type;
    const uint32_t *element_type;
    const struct rewrite_mapping *mapping;
    struct root *set_buffer; /* without heaps, what a block resolves to */

    /* ROOT_WORKGROUP, ROOT_PUSH_DATA and ROOT_SHADER_RECORD */
    uint32_t begin;
    uint32_t end;
    uint32_t word_window;
    uint32_t word_count;
    bool is_zeroed;

    /* A root escapes when a pointer into it is packed. */
    bool has_escaped;
    uint32_t escaped_classes;
    uint32_t escaped_flags;
    struct root *next_escaped;
};

/* Beside the ACCESS_ flags. */
enum value_flag {
    VALUE_CHECKED = 1 << 16,          /* accesses need a bounds check */
    VALUE_VARYING = 1 << 17,          /* not provably the same in all invocations */
    VALUE_CONSTANT = 1 << 18,         /* a uniform buffer, which nothing writes while the shader runs */
    VALUE_MAPPED_ADDRESS = 1 << 19,   /* a mapping gave the address, and no size */
    VALUE_DIVERGENT_OFFSET = 1 << 20, /* invocations that run together may have different offsets */
    VALUE_CLAMPED = 1 << 24,          /* with VALUE_CHECKED: a load outside the buffer may read any part of it */
    VALUE_MASKED = 1 << 25,           /* with VALUE_CHECKED: see bounds_mask */
    VALUE_SHARED_BY_QUAD = 1 << 26,   /* of one load: see memory/quad_loads.h */
    /* What analysis/origins.h found for the whole module. */
    VALUE_WRITTEN = 1 << 21,
    VALUE_READ = 1 << 22,
    VALUE_UNCHANGING = 1 << 23,
};

struct pointer {
    struct root *root; /* null when only `packed` tells, at run time */
    uint32_t packed;
    SpvStorageClass storage_class; /* in the input */
    struct offset offset;
    struct matrix_layout matrix;
    uint32_t address;   /* ROOT_ADDRESS: see addresses.h */
    uint32_t alignment; /* ROOT_ADDRESS: of the address */
    uint32_t size;      /* ROOT_ADDRESS: id of the size in bytes, or 0 */
    uint32_t index;     /* ROOT_BUFFER: id of the array index */
    uint32_t end;       /* ROOT_PUSH_DATA and ROOT_SHADER_RECORD: where the block ends, or 0 */
    uint32_t pointee;   /* the type that the last access chain selected, or 0 */
    /* The length of the array that the latest run-time index went into, or 0 if that is not known. */
    uint32_t index_count;
    /* The shader states that the access at this constant offset has that alignment. */
    uint32_t stated_at;
    uint32_t stated_alignment;
    uint32_t rounded; /* of a store: the conversion with an FPRoundingMode that it has taken over, or 0 */
};

/* Which arrays a handle's numbers index. */
enum handle_variant {
    VARIANT_PLAIN,
    VARIANT_EMBEDDED_SAMPLER, /* the sampler is in the table, although the sampler heap is direct */
    VARIANT_FIRST_YCBCR,      /* plus binding * ycbcr_slots + slot */
};

/* An image, a sampler, both, or an acceleration structure. Members are ids, and 0 where they do not apply. */
struct handle {
    uint32_t image;
    uint32_t sampler;
    uint32_t first_element;
    uint32_t element_count;
    uint32_t address;
    uint32_t sampler_variable; /* as value.variable, for the sampler of a pair */
    uint32_t variant_id;       /* when 0, `variant` holds */
    uint32_t variant;
    uint32_t ycbcr_binding;    /* plus 1, where known */
    uint32_t input_attachment; /* InputAttachmentIndex plus 1, where known */
    uint32_t attachment_code;  /* an id; see SHIM_ATTACHMENT_CODES */
    uint32_t attachment_codes; /* a bit for each value that it can have, where known */
    /* One half of a non-uniform pair may be uniform, which spares the driver a loop over it. */
    bool has_uniform_image;
    bool has_uniform_sampler;
};

struct value {
    bool is_handle;
    uint32_t flags;
    uint32_t variable; /* of the input, where known; only its name is used */
    /* The shader's word that it is uniform holds for one iteration of this loop, and so not after it. */
    uint32_t uniform_in_loop;
    union {
        struct pointer pointer;
        struct handle handle;
    };
};

#define RESOURCE_BIT_COUNT 9u

struct lowering {
    const struct rewrite_request *request;
    const struct rewrite_target *target;
    struct arena *arena;
    struct module *module;
    struct builder *builder;
    struct layouts layouts;
    struct loops loops;
    struct origins origins;
    struct lockstep lockstep; /* only for the quirks that use it */
    const uint32_t *entry_point;
    bool is_non_uniform_by_default;
    bool may_be_non_uniform;
    bool has_handle_variants;
    bool asks_for_lengths;
    bool guards_idle_blocks;
    bool has_full_quads; /* every invocation is one of four that run together */
    bool is_aside;       /* within the branch of helper_dispatch_aside */
    uint32_t lowered_classes;
    uint32_t function;           /* the one being written */
    uint32_t fenced_block;       /* the last one that was given a barrier */
    uint32_t hoisted_bytes;      /* of that function's loads, which now hold registers for longer */
    uint32_t first_block;        /* of the entry point */
    uint32_t saved_zero_address; /* a Private variable, if loads are checked or guarded */

    uint32_t root_count;
    struct root address_root, push_data_root, shader_record_root, workgroup_root;
    struct root record_root, resource_heap_root, sampler_heap_root, direct_uniform_root, direct_storage_root;
    struct root *escaped_roots;
    struct word_list escaped_ycbcr; /* pairs of a binding and an image type */

    uint32_t attachment_codes[2][2]; /* of all variables so far: by integer or not, then by multisampled or not */

    struct mapping_index *mapping_indices[RESOURCE_BIT_COUNT];
    struct word_list private_initializers; /* pairs of a variable and its first value */
    struct run *runs;                      /* see memory/runs.h; the latest first */
    struct run *open_stores;               /* the run whose stores are still to be written */
    uint32_t memory_epoch;                 /* counts the instructions that a load may not be moved across */
    struct helper *helpers[2];             /* still to write; see outlining.c */
};

static inline bool lowering_has_feature(const struct lowering *lowering, enum rewrite_feature feature)
{
    return (lowering->target->features & (uint32_t)feature) != 0;
}

#endif
