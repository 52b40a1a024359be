# Finds what the build reads: the Vulkan and SPIR-V headers, their machine-readable registries, and Python.
find_package(Python3 3.8 REQUIRED COMPONENTS Interpreter)

set(sdk_hints "${HEAPSHIM_SDK}" "$ENV{VULKAN_SDK}")
find_path(HEAPSHIM_VULKAN_INCLUDE vulkan/vulkan_core.h HINTS ${sdk_hints} PATH_SUFFIXES include Include REQUIRED)
find_file(HEAPSHIM_VK_XML vk.xml HINTS ${sdk_hints} PATH_SUFFIXES share/vulkan/registry REQUIRED)
find_file(HEAPSHIM_SPIRV_GRAMMAR spirv.core.grammar.json HINTS ${sdk_hints}
          PATH_SUFFIXES include/spirv/unified1 Include/spirv/unified1 spirv/unified1 REQUIRED)
get_filename_component(spirv_include "${HEAPSHIM_SPIRV_GRAMMAR}" DIRECTORY)

# The Vulkan headers may sit beside another C library's headers, so only their own folders join the include path.
set(staged_include "${PROJECT_BINARY_DIR}/sdk_include")
file(COPY "${HEAPSHIM_VULKAN_INCLUDE}/vulkan" "${HEAPSHIM_VULKAN_INCLUDE}/vk_video"
     DESTINATION "${staged_include}" FILES_MATCHING PATTERN "*.h")

add_library(heapshim_vulkan_headers INTERFACE)
target_include_directories(heapshim_vulkan_headers SYSTEM INTERFACE "${staged_include}")
add_library(heapshim_spirv_headers INTERFACE)
target_include_directories(heapshim_spirv_headers SYSTEM INTERFACE "${spirv_include}")
