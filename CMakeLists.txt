cmake_minimum_required(VERSION 3.22)
project(heapshim VERSION 0.1.0 LANGUAGES C DESCRIPTION "VK_EXT_descriptor_heap for Vulkan drivers that lack it")

option(HEAPSHIM_INSTALL "Install the layer, the library and the tools" ${PROJECT_IS_TOP_LEVEL})
option(HEAPSHIM_BUILD_TESTS "Build the tests and the benchmark" OFF)
option(HEAPSHIM_BUILD_EXAMPLE "Build the example program" OFF)
option(HEAPSHIM_WERROR "Treat compiler warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(MSVC)
    add_compile_definitions(_CRT_SECURE_NO_WARNINGS)
else()
    add_compile_options(-Wall -Wextra -Wstrict-prototypes -Wmissing-prototypes -Wshadow -Wvla)
    # Walking a pNext chain reads each structure as a VkBaseInStructure, which strict aliasing forbids.
    add_compile_options(-fno-strict-aliasing)
    if(HEAPSHIM_WERROR)
        add_compile_options(-Werror)
    endif()
endif()

if(MINGW AND CMAKE_SIZEOF_VOID_P EQUAL 8)
    # Other models reach each global variable through a symbol that the linker merges with the program's of that name.
    add_compile_options(-mcmodel=small)
endif()

math(EXPR implementation_version
     "(${PROJECT_VERSION_MAJOR} << 22) | (${PROJECT_VERSION_MINOR} << 12) | ${PROJECT_VERSION_PATCH}")

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

add_subdirectory(text)
add_subdirectory(spirv_rewrite)
include(layer/base/support.cmake)
add_subdirectory(layer)
include(cmake/Layer.cmake)
include(cmake/Library.cmake)

add_subdirectory(spirv_rewrite/cli)
add_subdirectory(tools)
set(programs heapshim-spirv heapshim-info)
set(installed_programs ${programs})
# The tests run the example, except those few that are cross-compiled.
if(HEAPSHIM_BUILD_EXAMPLE OR (HEAPSHIM_BUILD_TESTS AND NOT CMAKE_CROSSCOMPILING))
    list(PREPEND CMAKE_PREFIX_PATH ${HEAPSHIM_SDK})
    add_subdirectory(docs/example)
    list(APPEND programs heapshim-example)
endif()
if(HEAPSHIM_BUILD_EXAMPLE)
    list(APPEND installed_programs heapshim-example)
endif()
set_target_properties(${programs} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/bin>")

if(HEAPSHIM_INSTALL)
    include(cmake/Install.cmake)
endif()
if(HEAPSHIM_INSTALL AND PROJECT_IS_TOP_LEVEL)
    include(cmake/Package.cmake)
endif()

if(HEAPSHIM_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
