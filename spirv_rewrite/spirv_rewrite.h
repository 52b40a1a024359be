/* The rewriter's public interface, and the one definition of what shaders and the layer must agree on. */
#ifndef SPIRV_REWRITE_H
#define SPIRV_REWRITE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* ---- Sets and bindings of the pipeline layout that all heap shaders share ---- */

enum shim_set {
    SHIM_SET_ROOT,
    SHIM_SET_TABLE,
    /* Each direct set is one array at binding 0, laid over the application's heap. */
    SHIM_SET_DIRECT_SAMPLERS,
    SHIM_SET_DIRECT_IMAGES,  /* mutable: sampled and storage images, uniform and storage texel buffers */
    SHIM_SET_DIRECT_BUFFERS, /* mutable: uniform and storage buffers */
    SHIM_SET_DIRECT_INPUT_ATTACHMENTS,
    SHIM_SET_COUNT,
};

enum shim_root_binding {
    SHIM_ROOT_RECORD,        /* uniform buffer: struct shim_root_record */
    SHIM_ROOT_RESOURCE_HEAP, /* storage buffer: the bytes of the bound resource heap, in both modes */
    SHIM_ROOT_SAMPLER_HEAP,  /* storage buffer: the bytes of the bound sampler heap, in both modes */
    SHIM_ROOT_BINDING_COUNT,
};

/* Each binding is an array, indexed by slot. Slot 0 is the null descriptor. */
enum shim_table_binding {
    SHIM_TABLE_SAMPLERS, /* holds the embedded samplers in direct mode too */
    SHIM_TABLE_SAMPLED_IMAGES,
    SHIM_TABLE_STORAGE_IMAGES,
    SHIM_TABLE_UNIFORM_TEXEL_BUFFERS,
    SHIM_TABLE_STORAGE_TEXEL_BUFFERS,
    SHIM_TABLE_INPUT_ATTACHMENTS,
    SHIM_TABLE_BINDING_COUNT,
};

#define SHIM_PUSH_DATA_SIZE 256u
#define SHIM_MIN_PUSH_CONSTANT_SIZE 128u
/* A target may give up its last 8 bytes of push constants for the address of the tail: push data from
 * SHIM_TAIL_START on, aligned to 16 bytes. */
#define SHIM_TAIL_ADDRESS_OFFSET 120u
#define SHIM_TAIL_START 112u
#define SHIM_SCRATCH_SIZE 4096u

struct shim_root_record {
    /* A failed bounds check redirects the access to one of two scratch areas, each aligned to 16 bytes. */
    uint64_t zero_address; /* stays zero: serves loads */
    uint64_t sink_address; /* is never read: takes stores and atomics */
    /* Push data from byte 128 on, where the driver's push constants end there. */
    uint32_t push_data_tail[(SHIM_PUSH_DATA_SIZE - SHIM_MIN_PUSH_CONSTANT_SIZE) / 4];
    /* REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS: a bit for each code that names an attachment just now. */
    uint32_t bound_attachments;   /* a colour or depth aspect */
    uint32_t stencil_attachments; /* a stencil aspect */
    /* For REWRITE_QUIRK_GATHERS_DESCRIPTORS: the sizes of the heaps. */
    uint32_t resource_heap_words;
    uint32_t sampler_heap_words;
    /* For REWRITE_QUIRK_CHECKS_IN_CODE. */
    uint64_t resource_heap_address;
    uint64_t sampler_heap_address;
};

/* An input attachment's code is 0 if it has no variable, or else this, or this plus 1 plus its InputAttachmentIndex. */
#define SHIM_ATTACHMENT_UNINDEXED 1u
#define SHIM_ATTACHMENT_CODES 32u
#define SHIM_MAX_ATTACHMENT_BINDINGS 10u

/* Its place among the `count` bindings that follow the root set's others. The last two have a second use, since a
 * driver may allow only four. The result may be `count` or more. */
static inline uint32_t shim_attachment_position(uint32_t code, bool is_stencil, uint32_t count)
{
    if (is_stencil)
        return count - 1;
    return code == SHIM_ATTACHMENT_UNINDEXED ? count - 2 : code - SHIM_ATTACHMENT_UNINDEXED - 1;
}

/* ---- Descriptors of table mode. All zero bytes is a null descriptor. ---- */

struct shim_buffer_descriptor {
    uint64_t address;
    uint32_t size;
    uint32_t unused;
};

/* Images and samplers. A YCbCr image has this form in direct mode too, and its slot indexes the YCbCr set. */
struct shim_slot_descriptor {
    uint32_t slot;
};

struct shim_texel_descriptor {
    uint32_t slot;
    uint32_t first_element;
    uint32_t element_count;
    uint32_t unused;
};

/* The form in both modes, since some compilers load the address from the heap themselves. */
struct shim_acceleration_structure_descriptor {
    uint64_t address;
};

/* The advertised sizes, which are the alignments too. */
#define SHIM_TABLE_SAMPLER_SIZE 4u
#define SHIM_TABLE_IMAGE_SIZE 16u
#define SHIM_TABLE_BUFFER_SIZE 16u

/* ---- Mappings: VkDescriptorSetAndBindingMappingEXT without its union ---- */

/* The values of VkDescriptorMappingSourceEXT. */
enum rewrite_source {
    REWRITE_SOURCE_CONSTANT_OFFSET,
    REWRITE_SOURCE_PUSH_INDEX,
    REWRITE_SOURCE_INDIRECT_INDEX,
    REWRITE_SOURCE_INDIRECT_INDEX_ARRAY,
    REWRITE_SOURCE_HEAP_DATA,
    REWRITE_SOURCE_PUSH_DATA,
    REWRITE_SOURCE_PUSH_ADDRESS,
    REWRITE_SOURCE_INDIRECT_ADDRESS,
    REWRITE_SOURCE_RECORD_INDEX,
    REWRITE_SOURCE_RECORD_DATA,
    REWRITE_SOURCE_RECORD_ADDRESS,
    REWRITE_SOURCE_COUNT,
};

/* The values of VkSpirvResourceTypeFlagBitsEXT. */
enum rewrite_resource_bit {
    REWRITE_RESOURCE_SAMPLER = 0x1,
    REWRITE_RESOURCE_SAMPLED_IMAGE = 0x2,
    REWRITE_RESOURCE_READ_ONLY_IMAGE = 0x4,
    REWRITE_RESOURCE_READ_WRITE_IMAGE = 0x8,
    REWRITE_RESOURCE_COMBINED_SAMPLED_IMAGE = 0x10,
    REWRITE_RESOURCE_UNIFORM_BUFFER = 0x20,
    REWRITE_RESOURCE_READ_ONLY_STORAGE_BUFFER = 0x40,
    REWRITE_RESOURCE_READ_WRITE_STORAGE_BUFFER = 0x80,
    REWRITE_RESOURCE_ACCELERATION_STRUCTURE = 0x100,
    REWRITE_RESOURCE_ALL = 0x7fffffff,
};

/* The terms of a source's formula. Those that the source lacks are 0. */
struct rewrite_lookup {
    uint32_t heap_offset;
    uint32_t data_offset; /* into push data, or into the shader record for the record sources */
    uint32_t address_offset;
    uint32_t index_stride;
    uint32_t array_stride;
};

enum rewrite_embedded {
    REWRITE_EMBEDDED_NONE,
    REWRITE_EMBEDDED_SAMPLER, /* embedded_index is a slot of SHIM_TABLE_SAMPLERS */
    REWRITE_EMBEDDED_YCBCR,   /* embedded_index is a binding of the YCbCr set */
};

struct rewrite_mapping {
    uint32_t set;
    uint32_t first_binding;
    uint32_t binding_count;
    uint32_t resource_mask;
    enum rewrite_source source;
    struct rewrite_lookup resource; /* serves plain samplers too */
    struct rewrite_lookup sampler;  /* the sampler half of a combined image sampler */
    bool packed_index;              /* useCombinedImageSamplerIndex */
    enum rewrite_embedded embedded;
    uint32_t embedded_index;
};

/* ---- The driver that will compile the output ---- */

/* Device features that are enabled, so that the output may rely on them. */
enum rewrite_feature {
    REWRITE_FEATURE_INT8 = 1 << 0,
    REWRITE_FEATURE_INT16 = 1 << 1,
    REWRITE_FEATURE_INT64 = 1 << 2,
    REWRITE_FEATURE_FLOAT16 = 1 << 3,
    REWRITE_FEATURE_STORAGE_8BIT = 1 << 4,
    REWRITE_FEATURE_STORAGE_16BIT = 1 << 5,
    REWRITE_FEATURE_UNIFORM_8BIT = 1 << 6,
    REWRITE_FEATURE_UNIFORM_16BIT = 1 << 7,
    REWRITE_FEATURE_WORKGROUP_8BIT = 1 << 8,
    REWRITE_FEATURE_WORKGROUP_16BIT = 1 << 9,
    REWRITE_FEATURE_NONUNIFORM_INPUT_ATTACHMENTS = 1 << 10,
    /* These tell a fetched input attachment its layer. */
    REWRITE_FEATURE_MULTIVIEW = 1 << 11,
    REWRITE_FEATURE_GEOMETRY = 1 << 12,
    REWRITE_FEATURE_VIEWPORT_INDEX_LAYER = 1 << 13,
};

enum rewrite_input_attachments {
    /* An array with dynamic indexing, like any other image. */
    REWRITE_INPUT_ATTACHMENTS_INDEXED,
    /* The driver finds an attachment by its InputAttachmentIndex and never reads the descriptor. Variables keep
     * their shape, and all go to SHIM_TABLE_INPUT_ATTACHMENTS. */
    REWRITE_INPUT_ATTACHMENTS_BY_DECORATION,
    REWRITE_INPUT_ATTACHMENTS_UNSUPPORTED,
    /* The descriptor is that of a sampled 2D array, which is fetched at the fragment's position and layer. */
    REWRITE_INPUT_ATTACHMENTS_FETCHED,
    /* The same, unless the root record says that the variable names an attachment. That is read through the root set.
     */
    REWRITE_INPUT_ATTACHMENTS_FROM_RENDER_PASS,
};

/* What a driver does in its own way. */
enum rewrite_quirk {
    /* Its fast path for simple fragment shaders misreads a colour that is put together from push constants. */
    REWRITE_QUIRK_MISREADS_PUSH_COLORS = 1 << 0,
    /* It runs on the processor, and pays for each component that it loads through an address. */
    REWRITE_QUIRK_GATHERS_COMPONENTS = 1 << 1,
    /* It does a load once for the whole command, if the load is uniform and outside all branches and loops. */
    REWRITE_QUIRK_PRELOADS_UNIFORMS = 1 << 2,
    /* A load outside a storage buffer is harmless even without robustness, so a heap may be read ahead of need. */
    REWRITE_QUIRK_ALWAYS_CHECKS_BUFFERS = 1 << 3,
    /* It picks a descriptor by the first of four invocations, active or not, and warns of dynamic indexing. */
    REWRITE_QUIRK_READS_FIRST_LANE = 1 << 4,
    /* Its compiler crashes on NonSemantic.Shader.DebugInfo. */
    REWRITE_QUIRK_CRASHES_ON_DEBUG_INFO = 1 << 5,
    /* What an invocation loaded in a loop is lost if others go on looping after it has left. */
    REWRITE_QUIRK_LOSES_LOOP_VALUES = 1 << 6,
    /* Of the application: a uniform buffer that is read past its end has a range that is a multiple of 16 bytes. */
    REWRITE_QUIRK_WHOLE_UNIFORM_VECTORS = 1 << 7,
    /* Its compiler crashes on OpBitcast from one pointer to another. */
    REWRITE_QUIRK_CRASHES_ON_POINTER_CASTS = 1 << 8,
    /* A fragment shader's non-uniform image access spoils the address of its set for the accesses that it dominates. */
    REWRITE_QUIRK_LOSES_SET_ADDRESSES = 1 << 9,
    /* Robustness adds instructions to each read of a storage buffer, so table mode then reads heaps by address. */
    REWRITE_QUIRK_CHECKS_IN_CODE = 1 << 10,
    /* It loads 64 uniform bytes at the price of 16, and waits at each choice between two addresses. */
    REWRITE_QUIRK_LOADS_BLOCKS = 1 << 11,
    /* A fragment shader loads through an address for each invocation, even if all share it. It has quad operations. */
    REWRITE_QUIRK_GATHERS_UNIFORMS = 1 << 12,
    /* An index into an array at an address costs it less than an addition to the address. */
    REWRITE_QUIRK_PREFERS_INDICES = 1 << 13,
    /* It reads a heap for each invocation, even if all read the same word. It has quad operations. */
    REWRITE_QUIRK_GATHERS_DESCRIPTORS = 1 << 14,
};

/* Every output needs scalarBlockLayout. Heap shaders also need bufferDeviceAddress, runtimeDescriptorArray, and
 * dynamic and non-uniform indexing of each kind of descriptor that they index. */
struct rewrite_target {
    uint32_t features; /* enum rewrite_feature */
    bool direct_resources;
    bool direct_samplers;
    /* Direct mode: the heap holds storage descriptors for uniform buffers too. */
    bool uniform_as_storage;
    /* The driver may run a block with no invocation active, read the heap there as zeros, and still load through the
     * resulting address. Table mode then redirects such loads, as it does after a failed bounds check. */
    bool runs_idle_blocks;
    /* The advertised sizes: powers of two. In direct mode each is by default also the array stride of its set. */
    uint32_t sampler_size;
    uint32_t image_size;
    uint32_t buffer_size;
    /* Of SHIM_SET_DIRECT_BUFFERS, where a descriptor is two elements: a storage, then a uniform descriptor. Or 0. */
    uint32_t paired_buffer_stride;
    uint32_t sampler_stride;          /* of SHIM_SET_DIRECT_SAMPLERS, where samplers are padded; or 0 */
    uint32_t input_attachment_stride; /* of SHIM_SET_DIRECT_INPUT_ATTACHMENTS; divides image_size */
    enum rewrite_input_attachments input_attachments;
    /* Of the root set. With 0 the driver needs no descriptors, and variables go to SHIM_TABLE_INPUT_ATTACHMENTS. */
    uint32_t attachment_bindings;
    /* The push data that push constants hold: SHIM_PUSH_DATA_SIZE; SHIM_MIN_PUSH_CONSTANT_SIZE, with the rest in the
     * root record; or SHIM_TAIL_ADDRESS_OFFSET. */
    uint32_t push_constant_size;
    uint32_t uniform_alignment; /* minUniformBufferOffsetAlignment */
    uint32_t storage_alignment; /* minStorageBufferOffsetAlignment */
    uint32_t max_uniform_range; /* maxUniformBufferRange */
    /* Each binding of the YCbCr set is an array of ycbcr_slots combined image samplers. Vulkan allows only constant
     * indices there, so the shader has a switch with one case per slot. */
    uint32_t ycbcr_set;
    uint32_t ycbcr_slots;
    uint32_t quirks;                  /* enum rewrite_quirk */
    uint32_t uniform_check_alignment; /* robustUniformBufferAccessSizeAlignment, or 0 */
};

/* Table mode on a driver that has every feature, but for those that tell a fetched attachment its layer. */
struct rewrite_target rewrite_default_target(void);

/* ---- Rewriting ---- */

/* What table mode must check itself. Robust access and nullDescriptor both ask for the buffer checks. */
enum rewrite_check {
    REWRITE_CHECK_UNIFORM_BUFFERS = 1 << 0,
    REWRITE_CHECK_STORAGE_BUFFERS = 1 << 1,
    REWRITE_CHECK_UNIFORM_TEXEL_BUFFERS = 1 << 2,
    REWRITE_CHECK_STORAGE_TEXEL_BUFFERS = 1 << 3,
};

struct rewrite_specialization {
    uint32_t constant_id;
    uint64_t value; /* the constant's bytes, zero-extended */
};

/* Memory must be aligned as by malloc. With null functions, the rewriter uses malloc and free. */
struct rewrite_allocator {
    void *user_data;
    void *(*allocate)(void *user_data, size_t size);
    void (*release)(void *user_data, void *memory);
};

struct rewrite_request {
    const uint32_t *words;
    size_t word_count;
    /* The output keeps this entry point alone. A null name or a stage of 0 matches any. */
    const char *entry_point;
    uint32_t stage; /* a VkShaderStageFlagBits value */
    /* When false, only untyped pointers are lowered, and descriptor sets stay as they are. */
    bool use_heaps;
    uint32_t checks; /* enum rewrite_check */
    /* Those of the checks for which a load outside a buffer need not give zero, as without robustBufferAccess2. */
    uint32_t lenient_checks;
    const struct rewrite_mapping *mappings;
    size_t mapping_count;
    bool *mappings_used; /* optional, mapping_count long: set for each mapping that the output relies on */
    /* Layouts may depend on these. The output keeps its specialization constants, so the driver needs them too. */
    const struct rewrite_specialization *specializations;
    size_t specialization_count;
    struct rewrite_target target;
    struct rewrite_allocator allocator;
};

enum rewrite_status {
    REWRITE_OK,
    REWRITE_UNCHANGED, /* no heaps and no untyped pointers: use the input */
    REWRITE_REFUSED,   /* malformed or not translatable: see the message */
    REWRITE_OUT_OF_MEMORY,
};

struct rewrite_result {
    uint32_t *words; /* set on REWRITE_OK; the caller frees it with the request's allocator */
    size_t word_count;
    char message[320];
};

/* Modules past these limits are refused. */
#define REWRITE_MAX_WORDS (16u << 20)
#define REWRITE_MAX_ID_BOUND 4194303u
#define REWRITE_MAX_TYPE_NESTING 255u

/* Thread-safe, and deterministic: equal requests give equal words. */
enum rewrite_status rewrite_module(const struct rewrite_request *request, struct rewrite_result *result);

enum rewrite_usage {
    REWRITE_USES_HEAPS = 1 << 0,
    REWRITE_USES_UNTYPED_POINTERS = 1 << 1,
};

/* Reads only the module's capabilities and extensions. Returns enum rewrite_usage bits: a module that has any must
 * not reach a driver that lacks them. */
uint32_t rewrite_module_usage(const uint32_t *words, size_t word_count);

/* A small valid module, for a handle whose real code the driver must not see. */
const uint32_t *rewrite_placeholder_module(size_t *word_count);

#endif
