add_executable(negotiate negotiate.c)
target_link_libraries(negotiate PRIVATE heapshim_vulkan_headers ${CMAKE_DL_LIBS})
find_package(PNG REQUIRED)
add_executable(png_to_rgb png_to_rgb.c)
target_link_libraries(png_to_rgb PRIVATE PNG::PNG)

set(example "${PROJECT_SOURCE_DIR}/docs/example")
add_executable(example_without_library without_library.c "${example}/bundled_layer.c" $<TARGET_OBJECTS:heapshim-example>)
target_include_directories(example_without_library PRIVATE "${example}" "${PROJECT_SOURCE_DIR}/include")
target_link_libraries(example_without_library PRIVATE heapshim_vulkan_headers "${HEAPSHIM_VULKAN_LOADER}" PNG::PNG m)
add_dependencies(example_without_library heapshim-example)

# For the analysers. The tests build these in other ways.
add_library(analysed_only OBJECT EXCLUDE_FROM_ALL android/loader.c ../../layer/loader/android.c)
target_link_libraries(analysed_only PRIVATE heapshim_core)

foreach(topic consumers enabling example guest order packages ports)
    heapshim_add_user_test(packaging.${topic} test_${topic}.py TIMEOUT 600)
endforeach()
# Both write the list of installed files into the build folder.
set_tests_properties(packaging.consumers packaging.packages PROPERTIES RESOURCE_LOCK install)
