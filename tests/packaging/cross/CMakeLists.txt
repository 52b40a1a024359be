# heapshim for another system, with the test programs that need no driver.
cmake_minimum_required(VERSION 3.22)
project(heapshim_cross LANGUAGES C)

add_subdirectory(../../.. heapshim)

add_executable(negotiate ../negotiate.c)
target_link_libraries(negotiate PRIVATE heapshim_vulkan_headers ${CMAKE_DL_LIBS})
add_executable(print_settings ../../settings/print_settings.c)
target_link_libraries(print_settings PRIVATE heapshim_support)
add_executable(rewriter_tests ../../rewriter/library_tests.c ../../rewriter/assembler.c)
target_link_libraries(rewriter_tests PRIVATE spirv_rewrite heapshim_spirv_headers)
