# heapshim_harness: the Vulkan boilerplate. heapshim_harness_main: the same, with a main function that runs TEST cases.
set(registry "${CMAKE_CURRENT_BINARY_DIR}/vulkan_registry.h")
add_custom_command(OUTPUT "${registry}" DEPENDS generate_registry.py "${HEAPSHIM_VK_XML}" VERBATIM
                   COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/generate_registry.py"
                           "${HEAPSHIM_VK_XML}" "${registry}")

add_library(heapshim_feature_table STATIC "${registry}" feature_table.c)
target_include_directories(heapshim_feature_table PUBLIC . "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(heapshim_feature_table PUBLIC heapshim_vulkan_headers)

add_library(heapshim_harness STATIC
    acceleration_structure.c check.c commands.c descriptor_set.c executables.c features.c gpu.c heap.c layer_state.c
    lifetimes.c messages.c pipeline.c resources.c)
target_compile_definitions(heapshim_harness PRIVATE HEAPSHIM_SHADER_DIR="${HEAPSHIM_SHADER_DIR}")
target_link_libraries(heapshim_harness PUBLIC heapshim_feature_table "${HEAPSHIM_VULKAN_LOADER}" Threads::Threads)

add_library(heapshim_harness_main STATIC main.c)
target_link_libraries(heapshim_harness_main PUBLIC heapshim_harness)
