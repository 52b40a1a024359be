# An application that takes heapshim with FetchContent. Its program is the example.
cmake_minimum_required(VERSION 3.16)
project(game LANGUAGES C)

include(FetchContent)
FetchContent_Declare(heapshim GIT_REPOSITORY "${HEAPSHIM_URL}" GIT_TAG main)
FetchContent_MakeAvailable(heapshim)

add_subdirectory("${heapshim_SOURCE_DIR}/docs/example" example)
install(TARGETS heapshim-example DESTINATION game)

# A program may ship the layer instead, whatever policies its project has.
add_executable(launcher ../negotiate.c)
target_link_libraries(launcher PRIVATE heapshim_vulkan_headers)
heapshim_bundle(launcher DESTINATION bundle)
