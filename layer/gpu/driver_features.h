/* The device extensions and features that the layer looks at: finding them, and turning them on. */
#ifndef LAYER_DRIVER_FEATURES_H
#define LAYER_DRIVER_FEATURES_H

#include "base/workspace.h"
#include "gpu/instance.h"

/* Name, and the minor version of Vulkan that made it core, or 0. */
#define EXTENSION_LIST(X)                      \
    X(KHR_16bit_storage, 1)                    \
    X(KHR_multiview, 1)                        \
    X(KHR_sampler_ycbcr_conversion, 1)         \
    X(KHR_8bit_storage, 2)                     \
    X(KHR_buffer_device_address, 2)            \
    X(KHR_driver_properties, 2)                \
    X(KHR_shader_float16_int8, 2)              \
    X(EXT_descriptor_indexing, 2)              \
    X(EXT_scalar_block_layout, 2)              \
    X(KHR_dynamic_rendering, 3)                \
    X(KHR_synchronization2, 3)                 \
    X(KHR_dynamic_rendering_local_read, 4)     \
    X(KHR_maintenance5, 4)                     \
    X(KHR_extended_flags, 0)                   \
    X(KHR_ray_tracing_pipeline, 0)             \
    X(KHR_shader_untyped_pointers, 0)          \
    X(KHR_workgroup_memory_explicit_layout, 0) \
    X(EXT_custom_border_color, 0)              \
    X(EXT_descriptor_buffer, 0)                \
    X(EXT_descriptor_heap, 0)                  \
    X(EXT_device_generated_commands, 0)        \
    X(EXT_graphics_pipeline_library, 0)        \
    X(EXT_mesh_shader, 0)                      \
    X(EXT_mutable_descriptor_type, 0)          \
    X(EXT_pipeline_robustness, 4)              \
    X(EXT_robustness2, 0)                      \
    X(EXT_shader_viewport_index_layer, 0)      \
    X(EXT_shader_object, 0)                    \
    X(AMD_shader_fragment_mask, 0)             \
    X(NV_mesh_shader, 0)

enum extension {
#define X(name, promoted) EXTENSION_##name,
    EXTENSION_LIST(X)
#undef X
    EXTENSION_COUNT,
};

/* Each feature by where it lives: in VkPhysicalDeviceFeatures, in an extension's structure, or in a structure that
 * VkPhysicalDeviceVulkan1xFeatures repeats. */
#define FEATURE_LIST(BASE, EXTENDED, PROMOTED)                                 \
    BASE(robustBufferAccess)                                                   \
    BASE(geometryShader)                                                       \
    BASE(tessellationShader)                                                   \
    BASE(sparseBinding)                                                        \
    BASE(shaderInt16)                                                          \
    BASE(shaderInt64)                                                          \
    BASE(shaderSampledImageArrayDynamicIndexing)                               \
    BASE(shaderStorageImageArrayDynamicIndexing)                               \
    BASE(shaderUniformBufferArrayDynamicIndexing)                              \
    BASE(shaderStorageBufferArrayDynamicIndexing)                              \
    PROMOTED(storageBuffer16BitAccess, STORAGE_16BIT, 11)                      \
    PROMOTED(uniformAndStorageBuffer16BitAccess, STORAGE_16BIT, 11)            \
    PROMOTED(multiview, MULTIVIEW, 11)                                         \
    PROMOTED(samplerYcbcrConversion, YCBCR, 11)                                \
    PROMOTED(storageBuffer8BitAccess, STORAGE_8BIT, 12)                        \
    PROMOTED(uniformAndStorageBuffer8BitAccess, STORAGE_8BIT, 12)              \
    PROMOTED(shaderInt8, FLOAT16_INT8, 12)                                     \
    PROMOTED(shaderFloat16, FLOAT16_INT8, 12)                                  \
    PROMOTED(bufferDeviceAddress, ADDRESS, 12)                                 \
    PROMOTED(bufferDeviceAddressCaptureReplay, ADDRESS, 12)                    \
    PROMOTED(scalarBlockLayout, SCALAR_LAYOUT, 12)                             \
    PROMOTED(runtimeDescriptorArray, INDEXING, 12)                             \
    PROMOTED(descriptorBindingVariableDescriptorCount, INDEXING, 12)           \
    PROMOTED(shaderUniformTexelBufferArrayDynamicIndexing, INDEXING, 12)       \
    PROMOTED(shaderStorageTexelBufferArrayDynamicIndexing, INDEXING, 12)       \
    PROMOTED(shaderInputAttachmentArrayDynamicIndexing, INDEXING, 12)          \
    PROMOTED(shaderSampledImageArrayNonUniformIndexing, INDEXING, 12)          \
    PROMOTED(shaderStorageImageArrayNonUniformIndexing, INDEXING, 12)          \
    PROMOTED(shaderUniformTexelBufferArrayNonUniformIndexing, INDEXING, 12)    \
    PROMOTED(shaderStorageTexelBufferArrayNonUniformIndexing, INDEXING, 12)    \
    PROMOTED(shaderUniformBufferArrayNonUniformIndexing, INDEXING, 12)         \
    PROMOTED(shaderStorageBufferArrayNonUniformIndexing, INDEXING, 12)         \
    PROMOTED(shaderInputAttachmentArrayNonUniformIndexing, INDEXING, 12)       \
    PROMOTED(descriptorBindingPartiallyBound, INDEXING, 12)                    \
    PROMOTED(descriptorBindingUpdateUnusedWhilePending, INDEXING, 12)          \
    PROMOTED(descriptorBindingSampledImageUpdateAfterBind, INDEXING, 12)       \
    PROMOTED(descriptorBindingStorageImageUpdateAfterBind, INDEXING, 12)       \
    PROMOTED(descriptorBindingUniformTexelBufferUpdateAfterBind, INDEXING, 12) \
    PROMOTED(descriptorBindingStorageTexelBufferUpdateAfterBind, INDEXING, 12) \
    PROMOTED(dynamicRenderingLocalRead, LOCAL_READ, 14)                        \
    PROMOTED(pipelineRobustness, PIPELINE_ROBUSTNESS, 14)                      \
    EXTENDED(descriptorBuffer, DESCRIPTOR_BUFFER)                              \
    EXTENDED(descriptorBufferCaptureReplay, DESCRIPTOR_BUFFER)                 \
    EXTENDED(descriptorHeap, HEAP)                                             \
    EXTENDED(descriptorHeapCaptureReplay, HEAP)                                \
    EXTENDED(shaderUntypedPointers, UNTYPED)                                   \
    EXTENDED(mutableDescriptorType, MUTABLE)                                   \
    EXTENDED(robustBufferAccess2, ROBUSTNESS_2)                                \
    EXTENDED(nullDescriptor, ROBUSTNESS_2)                                     \
    EXTENDED(rayTracingPipeline, RAY_TRACING)                                  \
    EXTENDED(taskShader, MESH)                                                 \
    EXTENDED(graphicsPipelineLibrary, LIBRARY)                                 \
    EXTENDED(shaderObject, SHADER_OBJECT)                                      \
    EXTENDED(workgroupMemoryExplicitLayout, WORKGROUP_LAYOUT)                  \
    EXTENDED(workgroupMemoryExplicitLayoutScalarBlockLayout, WORKGROUP_LAYOUT) \
    EXTENDED(workgroupMemoryExplicitLayout8BitAccess, WORKGROUP_LAYOUT)        \
    EXTENDED(workgroupMemoryExplicitLayout16BitAccess, WORKGROUP_LAYOUT)

enum feature {
#define BASE(name) FEATURE_##name,
#define OTHER(name, ...) FEATURE_##name,
    FEATURE_LIST(BASE, OTHER, OTHER)
#undef BASE
#undef OTHER
    FEATURE_COUNT,
};

/* Sets of extensions and of features are masks of these. */
#define EXTENSION(name) (UINT64_C(1) << EXTENSION_##name)
#define FEATURE(name) (UINT64_C(1) << FEATURE_##name)

/* Either has the structures for 64-bit flags of buffers and pipelines, which descriptor heaps depend on. */
#define WIDE_FLAG_EXTENSIONS (EXTENSION(KHR_maintenance5) | EXTENSION(KHR_extended_flags))

bool names_contain(const char *const *names, uint32_t count, const char *name);

/* The list from the layers below, in the workspace, with room for `spare` more. */
VkResult extensions_enumerate(struct instance *instance, VkPhysicalDevice handle, struct workspace *workspace,
                              uint32_t spare, VkExtensionProperties **properties, uint32_t *count);

/* Counts those that `api_version` has in its core. */
uint64_t extensions_find_listed(const VkExtensionProperties *properties, uint32_t count, uint32_t api_version);
uint64_t extensions_find_enabled(const VkDeviceCreateInfo *info);

uint64_t features_query(struct instance *instance, VkPhysicalDevice handle, uint64_t extensions);
uint64_t features_find_enabled(const VkDeviceCreateInfo *info);

/* Names the first of a set that is not empty. */
const char *features_get_name(uint64_t set);

/* These edit `info` with memory from the workspace. Features bring their extensions with them. */
void features_enable(VkDeviceCreateInfo *info, uint64_t set, uint32_t api_version, struct workspace *workspace);
void extensions_change(VkDeviceCreateInfo *info, uint64_t add, uint64_t remove, struct workspace *workspace);
void extensions_enable_layer_built_in(VkDeviceCreateInfo *info, struct workspace *workspace);
void extensions_disable(VkDeviceCreateInfo *info, uint64_t set, struct workspace *workspace);

#endif
