set(tables "${CMAKE_CURRENT_BINARY_DIR}/vulkan_tables")
add_custom_command(
    OUTPUT "${tables}.c" "${tables}.h"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/loader/generate_tables.py" "${HEAPSHIM_VK_XML}"
            "${CMAKE_CURRENT_SOURCE_DIR}/loader/entry_points.txt" "${CMAKE_CURRENT_BINARY_DIR}"
    DEPENDS loader/generate_tables.py loader/entry_points.txt "${HEAPSHIM_VK_XML}"
    COMMENT "Generating the layer's tables from vk.xml"
    VERBATIM)

set(fingerprint "${CMAKE_CURRENT_BINARY_DIR}/rewriter_fingerprint.h")
file(GLOB_RECURSE rewriter_sources CONFIGURE_DEPENDS ../spirv_rewrite/*.c ../spirv_rewrite/*.h)
add_custom_command(
    OUTPUT "${fingerprint}"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/shaders/fingerprint.py" "${fingerprint}"
            "${CMAKE_CURRENT_SOURCE_DIR}/../spirv_rewrite"
    DEPENDS shaders/fingerprint.py ${rewriter_sources}
    VERBATIM)

set(values "${CMAKE_CURRENT_BINARY_DIR}/vulkan_values.c")
add_custom_command(
    OUTPUT "${values}"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/loader/generate_values.py" "${HEAPSHIM_VK_XML}" "${values}"
    DEPENDS loader/generate_values.py "${HEAPSHIM_VK_XML}"
    VERBATIM)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
get_target_property(support_sources heapshim_support SOURCES)
list(REMOVE_ITEM sources ${support_sources})
list(FILTER sources EXCLUDE REGEX "/base/os_[a-z]*\\.c$")
add_library(VkLayer_heapshim MODULE "${tables}.c" "${values}" "${fingerprint}" ${sources})
target_include_directories(VkLayer_heapshim PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_compile_definitions(VkLayer_heapshim PRIVATE
    VK_NO_PROTOTYPES VK_ENABLE_BETA_EXTENSIONS HEAPSHIM_VERSION="${PROJECT_VERSION}")
target_link_libraries(VkLayer_heapshim PRIVATE heapshim_mapping_file heapshim_support spirv_rewrite)

if(WIN32)
    target_sources(VkLayer_heapshim PRIVATE loader/exports.def)
else()
    target_link_options(VkLayer_heapshim PRIVATE "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/loader/exports.map")
    set_target_properties(VkLayer_heapshim PROPERTIES LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/loader/exports.map")
endif()
