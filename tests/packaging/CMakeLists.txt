add_executable(negotiate negotiate.c)
target_link_libraries(negotiate PRIVATE heapshim_vulkan_headers ${CMAKE_DL_LIBS})
find_package(PNG REQUIRED)
add_executable(png_to_rgb png_to_rgb.c)
target_link_libraries(png_to_rgb PRIVATE PNG::PNG)

foreach(topic consumers enabling example guest packages ports)
    heapshim_add_user_test(packaging.${topic} test_${topic}.py TIMEOUT 600)
endforeach()
# Both write the list of installed files into the build folder.
set_tests_properties(packaging.consumers packaging.packages PROPERTIES RESOURCE_LOCK install)
