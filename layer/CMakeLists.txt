set(tables "${CMAKE_CURRENT_BINARY_DIR}/vulkan_tables")
add_custom_command(
    OUTPUT "${tables}.c" "${tables}.h"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/generate_tables.py" "${HEAPSHIM_VK_XML}"
            "${CMAKE_CURRENT_SOURCE_DIR}/entry_points.txt" "${CMAKE_CURRENT_BINARY_DIR}"
    DEPENDS generate_tables.py entry_points.txt "${HEAPSHIM_VK_XML}"
    COMMENT "Generating the layer's tables from vk.xml"
    VERBATIM)

add_library(VkLayer_heapshim MODULE
    "${tables}.c"
    barrier.c
    border_color.c
    buffer.c
    buffer_format.c
    capture_replay.c
    chain.c
    command_buffer.c
    descriptor.c
    descriptor_set.c
    device.c
    device_buffer.c
    driver.c
    driver_features.c
    dump.c
    embedding.c
    generated_commands.c
    handle_map.c
    heap_binding.c
    heap_layout.c
    image.c
    instance.c
    loader.c
    mapping.c
    mode.c
    object_key.c
    object_memory.c
    physical_device.c
    pipeline.c
    pipeline_binary.c
    pipeline_draft.c
    root_pool.c
    sampler.c
    shader_module.c
    shader_object.c
    slot_pool.c
    table.c
    target.c
    texel_buffer.c
    translation.c
    workspace.c
    ycbcr.c)
target_include_directories(VkLayer_heapshim PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_compile_definitions(VkLayer_heapshim PRIVATE
    VK_NO_PROTOTYPES VK_ENABLE_BETA_EXTENSIONS HEAPSHIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(VkLayer_heapshim PRIVATE heapshim_mapping_file heapshim_support spirv_rewrite)

if(WIN32)
    target_sources(VkLayer_heapshim PRIVATE exports.def)
else()
    target_link_options(VkLayer_heapshim PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
    set_target_properties(VkLayer_heapshim PROPERTIES LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
endif()
