#include "gpu/driver_features.h"

#include <string.h>

#include "base/chain.h"
#include "base/util.h"

_Static_assert(FEATURE_COUNT <= 64 && EXTENSION_COUNT <= 64, "sets are 64-bit masks");

static const struct {
    const char *name;
    uint32_t promoted;
} extensions[] = {
#define X(name, promoted) {"VK_" #name, promoted},
    EXTENSION_LIST(X)
#undef X
};

/* Each group of FEATURE_LIST: its structure, its structure type and its extension. */
#define GROUP_STORAGE_16BIT(F, name) F(name, 16BitStorageFeatures, 16BIT_STORAGE_FEATURES, KHR_16bit_storage)
#define GROUP_STORAGE_8BIT(F, name) F(name, 8BitStorageFeatures, 8BIT_STORAGE_FEATURES, KHR_8bit_storage)
#define GROUP_YCBCR(F, name) \
    F(name, SamplerYcbcrConversionFeatures, SAMPLER_YCBCR_CONVERSION_FEATURES, KHR_sampler_ycbcr_conversion)
#define GROUP_FLOAT16_INT8(F, name) \
    F(name, ShaderFloat16Int8Features, SHADER_FLOAT16_INT8_FEATURES, KHR_shader_float16_int8)
#define GROUP_ADDRESS(F, name) \
    F(name, BufferDeviceAddressFeatures, BUFFER_DEVICE_ADDRESS_FEATURES, KHR_buffer_device_address)
#define GROUP_SCALAR_LAYOUT(F, name) \
    F(name, ScalarBlockLayoutFeatures, SCALAR_BLOCK_LAYOUT_FEATURES, EXT_scalar_block_layout)
#define GROUP_INDEXING(F, name) \
    F(name, DescriptorIndexingFeatures, DESCRIPTOR_INDEXING_FEATURES, EXT_descriptor_indexing)
#define GROUP_DESCRIPTOR_BUFFER(F, name) \
    F(name, DescriptorBufferFeaturesEXT, DESCRIPTOR_BUFFER_FEATURES_EXT, EXT_descriptor_buffer)
#define GROUP_HEAP(F, name) F(name, DescriptorHeapFeaturesEXT, DESCRIPTOR_HEAP_FEATURES_EXT, EXT_descriptor_heap)
#define GROUP_UNTYPED(F, name) \
    F(name, ShaderUntypedPointersFeaturesKHR, SHADER_UNTYPED_POINTERS_FEATURES_KHR, KHR_shader_untyped_pointers)
#define GROUP_MUTABLE(F, name) \
    F(name, MutableDescriptorTypeFeaturesEXT, MUTABLE_DESCRIPTOR_TYPE_FEATURES_EXT, EXT_mutable_descriptor_type)
#define GROUP_ROBUSTNESS_2(F, name) F(name, Robustness2FeaturesEXT, ROBUSTNESS_2_FEATURES_EXT, EXT_robustness2)
#define GROUP_PIPELINE_ROBUSTNESS(F, name) \
    F(name, PipelineRobustnessFeatures, PIPELINE_ROBUSTNESS_FEATURES, EXT_pipeline_robustness)
#define GROUP_MULTIVIEW(F, name) F(name, MultiviewFeatures, MULTIVIEW_FEATURES, KHR_multiview)
#define GROUP_LOCAL_READ(F, name) \
    F(name, DynamicRenderingLocalReadFeatures, DYNAMIC_RENDERING_LOCAL_READ_FEATURES, KHR_dynamic_rendering_local_read)
#define GROUP_RAY_TRACING(F, name) \
    F(name, RayTracingPipelineFeaturesKHR, RAY_TRACING_PIPELINE_FEATURES_KHR, KHR_ray_tracing_pipeline)
#define GROUP_MESH(F, name) F(name, MeshShaderFeaturesEXT, MESH_SHADER_FEATURES_EXT, EXT_mesh_shader)
#define GROUP_LIBRARY(F, name) \
    F(name, GraphicsPipelineLibraryFeaturesEXT, GRAPHICS_PIPELINE_LIBRARY_FEATURES_EXT, EXT_graphics_pipeline_library)
#define GROUP_SHADER_OBJECT(F, name) F(name, ShaderObjectFeaturesEXT, SHADER_OBJECT_FEATURES_EXT, EXT_shader_object)
#define GROUP_WORKGROUP_LAYOUT(F, name)                                                              \
    F(name, WorkgroupMemoryExplicitLayoutFeaturesKHR, WORKGROUP_MEMORY_EXPLICIT_LAYOUT_FEATURES_KHR, \
      KHR_workgroup_memory_explicit_layout)

struct feature_place {
    VkStructureType type;
    uint32_t offset; /* 0 if there is no such place */
};

static const struct feature_info {
    const char *name;
    struct feature_place own;
    uint64_t extension;
    struct feature_place core;
} features[] = {
#define OWN(name, structure, type, extension)                                                        \
#name, {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_##type, offsetof(VkPhysicalDevice##structure, name) }, \
            EXTENSION(extension)
#define CORE_11 VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_1_FEATURES
#define CORE_12 VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_2_FEATURES
#define CORE_14 VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_VULKAN_1_4_FEATURES
#define BASE(name) \
    {#name, {VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, offsetof(VkPhysicalDeviceFeatures2, features.name)}, 0, {0}},
#define EXTENDED(name, group) {GROUP_##group(OWN, name), {0}},
#define PROMOTED(name, group, version) \
    {GROUP_##group(OWN, name), {CORE_##version, offsetof(VkPhysicalDeviceVulkan##version##Features, name)}},
    FEATURE_LIST(BASE, EXTENDED, PROMOTED)};

bool names_contain(const char *const *names, uint32_t count, const char *name)
{
    for (uint32_t i = 0; i < count; i++) {
        if (!strcmp(names[i], name))
            return true;
    }
    return false;
}

static uint64_t extension_from_name(const char *name)
{
    for (uint32_t i = 0; i < EXTENSION_COUNT; i++) {
        if (!strcmp(extensions[i].name, name))
            return UINT64_C(1) << i;
    }
    return 0;
}

static uint64_t extensions_in_core(uint32_t api_version)
{
    uint64_t set = 0;
    for (uint32_t i = 0; i < EXTENSION_COUNT; i++) {
        if (extensions[i].promoted && api_version >= VK_MAKE_API_VERSION(0, 1, extensions[i].promoted, 0))
            set |= UINT64_C(1) << i;
    }
    return set;
}

VkResult extensions_enumerate(struct instance *instance, VkPhysicalDevice handle, struct workspace *workspace,
                              uint32_t spare, VkExtensionProperties **properties, uint32_t *count)
{
    VkResult result = instance->vk.EnumerateDeviceExtensionProperties(handle, NULL, count, NULL);
    if (result != VK_SUCCESS)
        return result;
    *properties = workspace_allocate(workspace, (*count + spare) * sizeof(**properties));
    if (!*properties)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    result = instance->vk.EnumerateDeviceExtensionProperties(handle, NULL, count, *properties);
    return result == VK_INCOMPLETE ? VK_SUCCESS : result;
}

uint64_t extensions_find_listed(const VkExtensionProperties *properties, uint32_t count, uint32_t api_version)
{
    uint64_t set = extensions_in_core(api_version);
    for (uint32_t i = 0; i < count; i++)
        set |= extension_from_name(properties[i].extensionName);
    return set;
}

uint64_t extensions_find_enabled(const VkDeviceCreateInfo *info)
{
    uint64_t set = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++)
        set |= extension_from_name(info->ppEnabledExtensionNames[i]);
    return set;
}

void extensions_change(VkDeviceCreateInfo *info, uint64_t add, uint64_t remove, struct workspace *workspace)
{
    const char **names =
        workspace_allocate(workspace, (info->enabledExtensionCount + EXTENSION_COUNT) * sizeof(*names));
    if (!names)
        return;
    uint32_t count = 0;
    for (uint32_t i = 0; i < info->enabledExtensionCount; i++) {
        if (!(extension_from_name(info->ppEnabledExtensionNames[i]) & remove))
            names[count++] = info->ppEnabledExtensionNames[i];
    }
    add &= ~extensions_find_enabled(info);
    for (uint32_t i = 0; i < EXTENSION_COUNT; i++) {
        if (add >> i & 1)
            names[count++] = extensions[i].name;
    }
    info->ppEnabledExtensionNames = names;
    info->enabledExtensionCount = count;
}

/* Vulkan 1.2's two features must agree with the extension. */
void extensions_enable_layer_built_in(VkDeviceCreateInfo *info, struct workspace *workspace)
{
    extensions_change(info, EXTENSION(EXT_shader_viewport_index_layer), 0, workspace);
    VkPhysicalDeviceVulkan12Features *core = chain_edit(workspace, &info->pNext, CORE_12);
    if (core)
        core->shaderOutputLayer = core->shaderOutputViewportIndex = VK_TRUE;
}

void extensions_disable(VkDeviceCreateInfo *info, uint64_t set, struct workspace *workspace)
{
    extensions_change(info, 0, set, workspace);
    for (uint32_t i = 0; i < FEATURE_COUNT; i++) {
        if (features[i].extension & set)
            chain_remove(workspace, &info->pNext, features[i].own.type);
    }
}

static bool feature_read(const void *chain, struct feature_place place)
{
    const char *structure = place.offset ? chain_find(chain, place.type) : NULL;
    return structure && *(const VkBool32 *)(structure + place.offset);
}

uint64_t features_query(struct instance *instance, VkPhysicalDevice handle, uint64_t available)
{
    struct workspace workspace;
    workspace_init(&workspace, NULL); /* the structures fit in the workspace's own storage */
    const void *chain = NULL;
    for (uint32_t i = 0; i < FEATURE_COUNT; i++) {
        if ((features[i].extension & available) && !chain_find(chain, features[i].own.type))
            chain_edit_or_add(&workspace, &chain, features[i].own.type);
    }
    VkPhysicalDeviceFeatures2 query = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, .pNext = (void *)chain};
    instance->vk.GetPhysicalDeviceFeatures2(handle, &query);

    uint64_t set = 0;
    for (uint32_t i = 0; i < FEATURE_COUNT; i++)
        set |= (uint64_t)feature_read(&query, features[i].own) << i;
    workspace_finish(&workspace);
    return set;
}

uint64_t features_find_enabled(const VkDeviceCreateInfo *info)
{
    VkPhysicalDeviceFeatures2 base = {.sType = VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2,
                                      .pNext = (void *)info->pNext};
    const void *chain = info->pNext;
    if (info->pEnabledFeatures) {
        base.features = *info->pEnabledFeatures;
        chain = &base;
    }
    uint64_t set = 0;
    for (uint32_t i = 0; i < FEATURE_COUNT; i++)
        set |= (uint64_t)(feature_read(chain, features[i].own) || feature_read(chain, features[i].core)) << i;
    return set;
}

const char *features_get_name(uint64_t set)
{
    uint32_t i = 0;
    while (i < FEATURE_COUNT - 1 && !(set >> i & 1))
        i++;
    return features[i].name;
}

/* Vulkan forbids naming a feature in two structures, so the application's own choice of structure comes first. */
static VkBool32 *feature_edit(VkDeviceCreateInfo *info, const struct feature_info *feature, struct workspace *workspace)
{
    struct feature_place place = feature->own;
    if (feature->core.offset && chain_find(info->pNext, feature->core.type))
        place = feature->core;

    char *structure;
    if (place.type == VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2 && info->pEnabledFeatures) {
        structure = workspace_copy(workspace, info->pEnabledFeatures, sizeof(*info->pEnabledFeatures));
        info->pEnabledFeatures = (const VkPhysicalDeviceFeatures *)structure;
        place.offset -= offsetof(VkPhysicalDeviceFeatures2, features);
    } else {
        structure = chain_edit_or_add(workspace, &info->pNext, place.type);
    }
    return structure ? (VkBool32 *)(structure + place.offset) : NULL;
}

void features_enable(VkDeviceCreateInfo *info, uint64_t set, uint32_t api_version, struct workspace *workspace)
{
    uint64_t missing = set & ~features_find_enabled(info);
    uint64_t needed = set & FEATURE(descriptorBuffer) ? EXTENSION(KHR_synchronization2) : 0;
    for (uint32_t i = 0; i < FEATURE_COUNT; i++) {
        if (set >> i & 1)
            needed |= features[i].extension;
        VkBool32 *value = missing >> i & 1 ? feature_edit(info, &features[i], workspace) : NULL;
        if (value)
            *value = VK_TRUE;
    }
    extensions_change(info, needed & ~extensions_in_core(api_version), 0, workspace);
}
