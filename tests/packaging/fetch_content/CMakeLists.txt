# An application that takes heapshim with FetchContent. Its program is the example.
cmake_minimum_required(VERSION 3.16)
project(game LANGUAGES C)

include(FetchContent)
FetchContent_Declare(heapshim GIT_REPOSITORY "${HEAPSHIM_URL}" GIT_TAG main)
FetchContent_MakeAvailable(heapshim)

add_subdirectory("${heapshim_SOURCE_DIR}/docs/example" example)
heapshim_bundle(heapshim-example DESTINATION game)
install(TARGETS heapshim-example DESTINATION game)

# The example sets newer policies than this project has, so a target of the project's own must work too.
add_executable(launcher EXCLUDE_FROM_ALL ../negotiate.c)
heapshim_bundle(launcher)
