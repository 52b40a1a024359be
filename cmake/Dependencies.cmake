# Finds what the build reads: the Vulkan and SPIR-V headers, their machine-readable registries, and Python.
find_package(Python3 3.8 REQUIRED COMPONENTS Interpreter)

set(HEAPSHIM_SDK "" CACHE PATH "A folder with include/vulkan, include/spirv and share/vulkan/registry")
set(needed_version 1.4.340) # the first with VK_EXT_descriptor_heap

# Forgets the search's results, so that the next run looks again.
function(refuse_sdk finding)
    foreach(result HEAPSHIM_VULKAN_INCLUDE HEAPSHIM_VK_XML HEAPSHIM_SPIRV_GRAMMAR)
        unset(${result} CACHE)
    endforeach()
    message(FATAL_ERROR "heapshim needs the headers of Vulkan SDK ${needed_version} or later, but ${finding}.\n"
                        "Point VULKAN_SDK or -DHEAPSHIM_SDK at a recent SDK. On Debian, ./dev build fetches one.")
endfunction()

# These files are the same for every system, so a cross build may take them from outside its root.
set(where HINTS "${HEAPSHIM_SDK}" "$ENV{VULKAN_SDK}" CMAKE_FIND_ROOT_PATH_BOTH)
find_path(HEAPSHIM_VULKAN_INCLUDE vulkan/vulkan_core.h ${where} PATH_SUFFIXES include Include)
find_file(HEAPSHIM_VK_XML vk.xml ${where} PATH_SUFFIXES share/vulkan/registry)
find_file(HEAPSHIM_SPIRV_GRAMMAR spirv.core.grammar.json ${where}
          PATH_SUFFIXES include/spirv/unified1 Include/spirv/unified1 spirv/unified1)

if(NOT HEAPSHIM_VULKAN_INCLUDE)
    refuse_sdk("vulkan/vulkan_core.h was not found")
endif()
file(STRINGS "${HEAPSHIM_VULKAN_INCLUDE}/vulkan/vulkan_core.h" version_lines REGEX "^#define VK_HEADER_VERSION")
string(REGEX REPLACE ".*VK_HEADER_VERSION ([0-9]+).*([0-9]+), ([0-9]+), VK_HEADER_VERSION.*" "\\2.\\3.\\1"
       HEAPSHIM_HEADER_VERSION "${version_lines}")
if(HEAPSHIM_HEADER_VERSION VERSION_LESS needed_version)
    refuse_sdk("those in ${HEAPSHIM_VULKAN_INCLUDE} are version ${HEAPSHIM_HEADER_VERSION}")
endif()

function(require_registry path name word)
    if(NOT path)
        refuse_sdk("${name} was not found")
    endif()
    file(STRINGS "${path}" mention REGEX "${word}" LIMIT_COUNT 1)
    if(NOT mention)
        refuse_sdk("${path} is older: it lacks ${word}")
    endif()
endfunction()

require_registry("${HEAPSHIM_VK_XML}" vk.xml VK_EXT_descriptor_heap)
require_registry("${HEAPSHIM_SPIRV_GRAMMAR}" "SPIRV-Headers' spirv.core.grammar.json" SPV_EXT_descriptor_heap)
get_filename_component(spirv_include "${HEAPSHIM_SPIRV_GRAMMAR}" DIRECTORY)

# The Vulkan headers may sit beside another C library's headers, so only their own folders join the include path.
set(staged_include "${PROJECT_BINARY_DIR}/sdk_include")
file(COPY "${HEAPSHIM_VULKAN_INCLUDE}/vulkan" "${HEAPSHIM_VULKAN_INCLUDE}/vk_video"
     DESTINATION "${staged_include}" FILES_MATCHING PATTERN "*.h")

add_library(heapshim_vulkan_headers INTERFACE)
target_include_directories(heapshim_vulkan_headers SYSTEM INTERFACE "${staged_include}")
add_library(heapshim_spirv_headers INTERFACE)
target_include_directories(heapshim_spirv_headers SYSTEM INTERFACE "${spirv_include}")
