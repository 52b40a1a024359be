cmake_minimum_required(VERSION 3.22)
project(heapshim VERSION 0.1.0 LANGUAGES C DESCRIPTION "VK_EXT_descriptor_heap for Vulkan drivers that lack it")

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

if(NOT MSVC)
    add_compile_options(-Wall -Wextra -Wstrict-prototypes -Wmissing-prototypes -Wshadow -Wvla)
    if(HEAPSHIM_WERROR)
        add_compile_options(-Werror)
    endif()
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)

add_subdirectory(spirv_rewrite)

if(HEAPSHIM_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
