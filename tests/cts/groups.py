"""The groups of CTS cases that the runner knows by name."""

from fnmatch import fnmatchcase
from typing import Sequence


def patterns(text: str) -> list[str]:
    return ["dEQP-VK." + pattern for pattern in text.split()]


HEAP_GROUPS = {
    "heap": patterns("binding_model.descriptor_heap.*"),
    "robustness": patterns("""
        robustness.descriptor_heap_buffer_access.* robustness.pipeline_robustness_heap_buffer_access.*"""),
    "ycbcr": patterns("ycbcr.format.*descriptor_heap* ycbcr.plane_view.*descriptor_heap*"),
    "dgc": patterns("dgc.ext.*descriptor_heap*"),
    "untyped": patterns("spirv_assembly.instruction.compute.untyped_pointers.*"),
}

# For drivers on which the layer provides VK_KHR_maintenance5 and VK_KHR_extended_flags. The CTS has no group for them,
# and many cases that require one do not have it in their names.
PROVIDED_GROUPS = {
    "provided": patterns("""
        info.device_extensions info.device_extension_dependencies info.device_mandatory_features
        api.version_check.* api.maintenance5.* api.invariance.random
        api.info.get_physical_device_properties2.features.maintenance5*
        api.info.get_physical_device_properties2.features.extended_flags*
        api.device_init.create_device_unsupported_features.maintenance5*
        api.device_init.create_device_unsupported_features.extended_flags*
        api.granularity.in_dynamic_render_pass.* api.buffer_view.access.uniform_storage_texel_buffer.*
        api.format_features.extended_flags.* api.copy_and_blit.*remaining_layers* api.external.memory.*maintenance5
        binding_model.descriptor_buffer.*maintenance5 compute.*maintenance5 conditional_rendering.*maintenance5
        draw.*maintenance5 draw.*maintenance_5* draw.*bindindexbuffer2* fragment_operations.*maintenance5
        image.2d_array_compatible.extended_* image.host_image_copy.array.*remaining_layers*
        image.subresource_layout.invariance.* imageless_framebuffer.extended_flags.* memory.requirements.*.image.*
        mesh_shader.ext.misc.single_point_default_size pipeline.*maintenance5*
        pipeline.monolithic.misc.identically_defined_layout query_pool.discard.early.*
        rasterization.maintenance5.* rasterization.polygon_as_large_points.* rasterization.primitive_size.default_size.*
        ray_tracing_pipeline.*maintenance5 renderpasses.*extended_flags robustness.bind_index_buffer2.*
        transform_feedback.*maintenance5 wsi.headless.*extended_flags* wsi.xcb.*extended_flags*"""),
    # The same few tests, for each format or pair of formats.
    "provided-formats": patterns("""
        api.info.extended_flags_* image.mutable.*extended_flags
        api.copy_and_blit.*.1d_to_2d* api.copy_and_blit.*.1d_to_3d*
        api.copy_and_blit.*.2d_to_1d* api.copy_and_blit.*.3d_to_1d*"""),
    # Mostly what the layer says that it lacks: the two new formats, and VK_COMPONENT_SWIZZLE_ONE of depth or stencil.
    "provided-optional": patterns("""
        api.*.a8_unorm* api.*a1b5g5r5* image.*.a8_unorm* image.*a1b5g5r5*
        pipeline.*.a8_unorm* pipeline.*a1b5g5r5* renderpasses.*.a8_unorm* sparse_resources.*.a8_unorm*
        drm_format_modifiers.*.a8_unorm drm_format_modifiers.*.a1b5g5r5*
        pipeline.*.sampler.border_swizzle.d*_s8_uint* texture.swizzle.component_mapping.depth.*
        texture.swizzle.component_mapping.stencil.*"""),
    # Together with extensions that neither lavapipe nor SwiftShader has.
    "provided-others": patterns("""
        api.array.oversized_array.core.create_pipeline_binaries api.array.oversized_array.core.get_pipeline_executable_*
        binding_model.push_constant_bank.* fragment_shading_rate.*maintenance5 protected_memory.*maintenance5*
        ray_query.opacity_micromap.*maintenance5 renderpasses.*.dithering.v2.* renderpasses.*maintenance5"""),
}

GROUPS = HEAP_GROUPS | PROVIDED_GROUPS


def find_patterns(names: Sequence[str]) -> list[str]:
    """A name is a group's, or is a pattern itself."""
    return [pattern for name in names for pattern in GROUPS.get(name, [name])]


def matches(case: str, name: str) -> bool:
    return any(fnmatchcase(case, pattern) for pattern in find_patterns([name]))
