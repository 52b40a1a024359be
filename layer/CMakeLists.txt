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
list(FILTER sources EXCLUDE REGEX "/base/os_[a-z]*\\.c$|/loader/(android\\.c|negotiate\\.c|linked/[^/]*)$")

# All that the layer and libheapshim.a have in common.
add_library(heapshim_core OBJECT "${tables}.c" "${values}" "${fingerprint}" ${sources})
target_include_directories(heapshim_core PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_compile_definitions(heapshim_core PUBLIC
    VK_NO_PROTOTYPES VK_ENABLE_BETA_EXTENSIONS HEAPSHIM_VERSION="${PROJECT_VERSION}"
    HEAPSHIM_VERSION_NUMBER=${implementation_version})
target_link_libraries(heapshim_core PUBLIC heapshim_mapping_file heapshim_support spirv_rewrite)

set(kind MODULE)
if(APPLE)
    set(kind SHARED) # a module would be a bundle there, which not every linker can make
endif()
add_library(VkLayer_heapshim ${kind} $<IF:$<BOOL:${ANDROID}>,loader/android.c,loader/negotiate.c>)
target_link_libraries(VkLayer_heapshim PRIVATE heapshim_core)
if(WIN32)
    target_sources(VkLayer_heapshim PRIVATE loader/exports.def)
elseif(NOT APPLE)
    set(exports "${CMAKE_CURRENT_SOURCE_DIR}/loader/exports$<$<BOOL:${ANDROID}>:_android>.map")
    target_link_options(VkLayer_heapshim PRIVATE "LINKER:--version-script=${exports}")
    set_target_properties(VkLayer_heapshim PROPERTIES LINK_DEPENDS "${exports}")
endif()
