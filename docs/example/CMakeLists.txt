# Builds inside heapshim's tree, or on its own against an installed heapshim.
cmake_minimum_required(VERSION 3.22)
project(heapshim_example LANGUAGES C)

find_package(Vulkan 1.4.340 REQUIRED)
find_package(PNG REQUIRED)
if(NOT TARGET heapshim::heapshim)
    find_package(heapshim REQUIRED)
endif()
find_program(GLSLANG NAMES glslang glslangValidator HINTS "$ENV{VULKAN_SDK}/bin" REQUIRED)

add_executable(heapshim-example main.c draw.c gpu.c heaps.c marbles.c pipelines.c resources.c)
target_compile_features(heapshim-example PRIVATE c_std_11)
target_include_directories(heapshim-example SYSTEM PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(heapshim-example PRIVATE heapshim::heapshim Vulkan::Vulkan PNG::PNG $<$<BOOL:${UNIX}>:m>)

# Each shader becomes a header with an array of words: direct.vert gives direct_vert.
foreach(shader direct.vert direct.frag mapped.vert mapped.frag)
    string(REPLACE "." "_" array ${shader})
    add_custom_command(OUTPUT ${array}.h DEPENDS shaders/${shader} shaders/marble.glsl VERBATIM
                       COMMAND "${GLSLANG}" --quiet --target-env vulkan1.3 --vn ${array} -o ${array}.h
                               "${CMAKE_CURRENT_SOURCE_DIR}/shaders/${shader}")
    target_sources(heapshim-example PRIVATE ${array}.h)
endforeach()
