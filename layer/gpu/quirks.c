#include "gpu/quirks.h"

#include <string.h>

#include "base/util.h"
#include "gpu/driver.h"

/* 25.0.7 reports Vulkan 1.4.305. The versions between it and 26.2.6 are untested. */
static bool is_after_mesa_25_0(const struct driver *driver)
{
    return driver->properties.apiVersion > VK_MAKE_API_VERSION(0, 1, 4, 305);
}

static bool has_quads(const struct driver *driver)
{
    return driver->has_quads;
}

static bool has_quads_until_mesa_25_0(const struct driver *driver)
{
    return has_quads(driver) && !is_after_mesa_25_0(driver);
}

static bool has_fmask(const struct driver *driver)
{
    return driver->extensions & EXTENSION(AMD_shader_fragment_mask);
}

/* Turing brought mesh shaders. Later chips that lack them, such as Volta's, are treated alike. */
static bool is_before_turing(const struct driver *driver)
{
    return !(driver->extensions & (EXTENSION(EXT_mesh_shader) | EXTENSION(NV_mesh_shader)));
}

/* ANV gives this method the last 16 TiB of addresses, and the other, on the Xe kernel driver, far more. */
static bool binds_sparse_by_trtt(const struct driver *driver)
{
    return driver->properties.limits.sparseAddressSpaceSize <= UINT64_C(1) << 44;
}

static bool serves_vkd3d(const struct driver *driver)
{
    return strcmp(driver->engine, "vkd3d") == 0;
}

static bool serves_dxvk(const struct driver *driver)
{
    return strcmp(driver->engine, "DXVK") == 0;
}

#define ANY_DRIVER VK_DRIVER_ID_MAX_ENUM

#define RANGE_IN_HARDWARE "each buffer load is checked against its descriptor's range"
#define NO_RANGE_IN_HARDWARE "a storage buffer is plain memory, whose range the shader compares"
#define BLOCK_MESSAGES "one message loads a block of uniform words"
#define EACH_LOADS "each invocation of a fragment shader loads through an address by itself"
#define INDEX_REGISTER "only an index becomes the offset register of a load"
#define ONE_FORM "uniform and storage buffers have the same descriptor"
#define TYPES_APART "its shaders read each buffer as the type that its descriptor was written for"
#define AS_REPORTED "its later versions say so"
#define AS_TEXTURE "it reads an input attachment from memory, like a texture"
#define FMASK_HARM "VK_EXT_descriptor_buffer turns FMASK off, which makes MSAA up to 90% slower"

/* Each row's comment gives its source. */
static const struct {
    enum quirk quirk;
    VkDriverId driver;
    bool (*condition)(const struct driver *driver); /* or null, for every GPU and version */
    const char *reason;
} quirks[] = {
    /* doitsujin/dxvk#5045, and xgl's settings.cpp. These figures are from DXVK's users. */
    {QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS, VK_DRIVER_ID_AMD_PROPRIETARY, has_fmask, FMASK_HARM},
    {QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS, VK_DRIVER_ID_AMD_OPEN_SOURCE, has_fmask, FMASK_HARM},
    /* doitsujin/dxvk#5044. */
    {QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS, VK_DRIVER_ID_NVIDIA_PROPRIETARY, is_before_turing,
     "VK_EXT_descriptor_buffer makes GPUs before Turing about 40% slower"},
    /* doitsujin/dxvk#5461 and #5497. */
    {QUIRK_HARMED_BY_DESCRIPTOR_BUFFERS, VK_DRIVER_ID_INTEL_PROPRIETARY_WINDOWS, NULL,
     "VK_EXT_descriptor_buffer causes device loss"},
    /* Measured as the growth of resident memory. */
    {QUIRK_LARGE_SET_DESCRIPTORS, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, "a descriptor holds its object's whole state"},
    {QUIRK_HUGE_SET_DESCRIPTORS, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "a descriptor describes every mip level"},
    /* Seen on 26.2.6: tests/driver/shaders/loop.comp. */
    {QUIRK_RUNS_IDLE_BLOCKS, VK_DRIVER_ID_MESA_LLVMPIPE, is_after_mesa_25_0,
     "it loads through addresses in blocks where no invocation is active"},
    /* Seen on 26.2.6: seed 327 of tests/generated. */
    {QUIRK_LOSES_SET_ADDRESSES, VK_DRIVER_ID_MESA_LLVMPIPE, is_after_mesa_25_0,
     "after a fragment shader's non-uniform image access, it reads the address of that set as 0"},
    /* Seen on 26.2.6: tests/rewriter/shaders/flat_colour.frag. */
    {QUIRK_MISREADS_PUSH_COLORS, VK_DRIVER_ID_MESA_LLVMPIPE, is_after_mesa_25_0,
     "its linear rasterizer takes a whole vector from the start of push constants, whatever the shader reads"},
    /* The preambles that it compiles in the benchmark. */
    {QUIRK_PRELOADS_UNIFORMS, VK_DRIVER_ID_MESA_TURNIP, NULL, "a preamble copies uniform loads to constant registers"},
    /* Their vkGetDescriptorEXT, in Mesa and in xgl, which writes the range whether or not robustness is on. */
    {QUIRK_ALWAYS_CHECKS_BUFFERS, VK_DRIVER_ID_MESA_RADV, NULL, RANGE_IN_HARDWARE},
    {QUIRK_ALWAYS_CHECKS_BUFFERS, VK_DRIVER_ID_AMD_PROPRIETARY, NULL, RANGE_IN_HARDWARE},
    {QUIRK_ALWAYS_CHECKS_BUFFERS, VK_DRIVER_ID_AMD_OPEN_SOURCE, NULL, RANGE_IN_HARDWARE},
    /* The code that NVK and ANV compile in the benchmark. Inferred for the vendors' own drivers of the same GPUs. */
    {QUIRK_CHECKS_IN_CODE, VK_DRIVER_ID_MESA_NVK, NULL, NO_RANGE_IN_HARDWARE},
    {QUIRK_CHECKS_IN_CODE, VK_DRIVER_ID_NVIDIA_PROPRIETARY, NULL, NO_RANGE_IN_HARDWARE},
    {QUIRK_LOADS_BLOCKS, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, NULL, BLOCK_MESSAGES},
    {QUIRK_LOADS_BLOCKS, VK_DRIVER_ID_INTEL_PROPRIETARY_WINDOWS, NULL, BLOCK_MESSAGES},
    /* Mesa's lp_bld_nir_soa.c. */
    {QUIRK_GATHERS_COMPONENTS, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, "each component at an address is a gather"},
    /* The same file's emit_load_global, and SwiftShader's SIMD.hpp. */
    {QUIRK_GATHERS_UNIFORMS, VK_DRIVER_ID_MESA_LLVMPIPE, has_quads_until_mesa_25_0, EACH_LOADS},
    {QUIRK_GATHERS_UNIFORMS, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, has_quads, EACH_LOADS},
    {QUIRK_GATHERS_DESCRIPTORS, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, has_quads, "only a constant offset is one load"},
    /* Measured in the benchmark. */
    {QUIRK_PREFERS_INDICES, VK_DRIVER_ID_MESA_TURNIP, NULL, INDEX_REGISTER},
    {QUIRK_PREFERS_INDICES, VK_DRIVER_ID_MESA_HONEYKRISP, NULL, INDEX_REGISTER},
    {QUIRK_PREFERS_INDICES, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "it makes a pointer for each invocation"},
    /* Mesa's tu_shader.cc. */
    {QUIRK_ATTACHMENTS_BY_DECORATION, VK_DRIVER_ID_MESA_TURNIP, NULL,
     "it finds an attachment of the render pass by its InputAttachmentIndex"},
    /* Mesa's nir_lower_input_attachments.c, which these use; SwiftShader's SpirvShaderImage.cpp. */
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_MESA_RADV, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_MESA_NVK, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, AS_TEXTURE},
    /* Inferred: they drive the same GPUs as the first three, which keep no attachment in tile memory. */
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_AMD_PROPRIETARY, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_AMD_OPEN_SOURCE, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_NVIDIA_PROPRIETARY, NULL, AS_TEXTURE},
    {QUIRK_ATTACHMENTS_ARE_TEXTURES, VK_DRIVER_ID_INTEL_PROPRIETARY_WINDOWS, NULL, AS_TEXTURE},
    /* Compared with vkGetDescriptorEXT for each device, in backend/buffers/buffer_format.c. */
    {QUIRK_PLAIN_BUFFER_DESCRIPTORS, VK_DRIVER_ID_MESA_RADV, NULL, "a buffer descriptor is an address and a size"},
    {QUIRK_PLAIN_BUFFER_DESCRIPTORS, VK_DRIVER_ID_MESA_NVK, NULL, "a buffer descriptor is an address and a size"},
    {QUIRK_PLAIN_BUFFER_DESCRIPTORS, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, "a buffer descriptor is an address and a size"},
    {QUIRK_48_BIT_BUFFER_ADDRESSES, VK_DRIVER_ID_MESA_RADV, NULL, "a buffer descriptor has 48 bits for the address"},
    /* Their vkGetDescriptorEXT, in Mesa and in xgl. Compared for each device too. */
    {QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR, VK_DRIVER_ID_MESA_RADV, NULL, ONE_FORM},
    {QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, ONE_FORM},
    {QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR, VK_DRIVER_ID_AMD_PROPRIETARY, NULL, ONE_FORM},
    {QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR, VK_DRIVER_ID_AMD_OPEN_SOURCE, NULL, ONE_FORM},
    /* Seen on Arc under a shim. */
    {QUIRK_ONE_FORM_OF_BUFFER_DESCRIPTOR, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, NULL, ONE_FORM},
    /* Mesa's anv_buffer.c and anv_va.c; seen on Arc under a shim. */
    {QUIRK_NO_SPARSE_DESCRIPTOR_BUFFERS, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, binds_sparse_by_trtt,
     "it refuses sparse descriptor buffers on the i915 kernel driver"},

    /* vkd3d-proton's resource.c and state.c. */
    {QUIRK_NEEDS_WIDE_SAMPLERS, ANY_DRIVER, serves_vkd3d, "vkd3d-proton copies samplers 16 bytes at a time"},
    {QUIRK_NEEDS_WIDE_SLOTS, ANY_DRIVER, serves_vkd3d, "a direct heap is too small for vkd3d-proton's slots"},
    /* Both translate Direct3D's shaders themselves. */
    {QUIRK_KEEPS_BUFFER_TYPES_APART, ANY_DRIVER, serves_vkd3d, TYPES_APART},
    {QUIRK_KEEPS_BUFFER_TYPES_APART, ANY_DRIVER, serves_dxvk, TYPES_APART},
    /* DXVK's d3d11_buffer.cpp, and vkd3d-proton's resource.c. */
    {QUIRK_WHOLE_UNIFORM_VECTORS, ANY_DRIVER, serves_dxvk, "Direct3D's constant buffers hold whole vectors"},
    {QUIRK_WHOLE_UNIFORM_VECTORS, ANY_DRIVER, serves_vkd3d, "a constant buffer view is a multiple of 256 bytes"},
    /* Each seen without the layer, in the SwiftShader of Chromium 150. The first is in its WalkAccessChain. */
    {QUIRK_READS_FIRST_LANE, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "it indexes descriptors by an inactive invocation"},
    {QUIRK_LOSES_LOOP_VALUES, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "later iterations overwrite what was loaded"},
    {QUIRK_CRASHES_ON_POINTER_CASTS, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "it casts pointers only to integers"},
    {QUIRK_CRASHES_ON_DEBUG_INFO, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "its optimizer crashes on debug information"},
    {QUIRK_WARNS_OF_UNKNOWN_STRUCTURES, VK_DRIVER_ID_GOOGLE_SWIFTSHADER, NULL, "it prints a line for each"},
    /* Seen on 26.2.6 with RADV_DEBUG=noheap. 26.1 hides the extension unless RADV_EXPERIMENTAL=heap is set. */
    {QUIRK_REPORTS_HIDDEN_HEAPS, VK_DRIVER_ID_MESA_RADV, NULL, "it reports descriptorHeap without the extension"},
    /* VkPhysicalDeviceMaintenance5Properties, in Mesa 26.2.6 and in the reports of vulkan.gpuinfo.org. */
    {QUIRK_COVERAGE_BEFORE_SAMPLE_COUNTING, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, NULL, AS_REPORTED},
    {QUIRK_COVERAGE_BEFORE_SAMPLE_COUNTING, VK_DRIVER_ID_INTEL_PROPRIETARY_WINDOWS, NULL, AS_REPORTED},
    {QUIRK_COVERAGE_BEFORE_SAMPLE_COUNTING, VK_DRIVER_ID_MESA_HONEYKRISP, NULL, AS_REPORTED},
    {QUIRK_SAMPLE_MASK_AFTER_SAMPLE_COUNTING, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, NULL, AS_REPORTED},
    {QUIRK_SAMPLE_MASK_AFTER_SAMPLE_COUNTING, VK_DRIVER_ID_MOLTENVK, NULL, AS_REPORTED},
    {QUIRK_SAMPLE_MASK_AFTER_SAMPLE_COUNTING, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, AS_REPORTED},
    {QUIRK_BRESENHAM_LINES, VK_DRIVER_ID_INTEL_OPEN_SOURCE_MESA, NULL, AS_REPORTED},
    {QUIRK_BRESENHAM_LINES, VK_DRIVER_ID_NVIDIA_PROPRIETARY, NULL, AS_REPORTED},
    {QUIRK_BRESENHAM_LINES, VK_DRIVER_ID_MESA_NVK, NULL, AS_REPORTED},
    {QUIRK_BRESENHAM_LINES, VK_DRIVER_ID_MESA_TURNIP, NULL, AS_REPORTED},
    {QUIRK_BRESENHAM_LINES, VK_DRIVER_ID_MESA_HONEYKRISP, NULL, AS_REPORTED},
    {QUIRK_BRESENHAM_LINES, VK_DRIVER_ID_MESA_LLVMPIPE, NULL, AS_REPORTED},
    {QUIRK_POLYGON_POINTS_HAVE_NO_SIZE, VK_DRIVER_ID_MESA_HONEYKRISP, NULL, AS_REPORTED},
};

const char *quirk_find_reason(const struct driver *driver, enum quirk quirk)
{
    for (uint32_t i = 0; i < ARRAY_LENGTH(quirks); i++) {
        if (quirks[i].quirk == quirk && (quirks[i].driver == driver->id || quirks[i].driver == ANY_DRIVER) &&
            (!quirks[i].condition || quirks[i].condition(driver)))
            return quirks[i].reason;
    }
    return NULL;
}
