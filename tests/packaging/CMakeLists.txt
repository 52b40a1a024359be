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

# For the analysers. test_consumers.py builds it with pkg-config.
add_library(volk_program OBJECT EXCLUDE_FROM_ALL volk_program.c)
target_include_directories(volk_program SYSTEM PRIVATE "${HEAPSHIM_SDK}/../sid-amd64/usr/include")
target_link_libraries(volk_program PRIVATE heapshim)

# The layer as for Android, but against this system's C library. Only the files that differ there are compiled again.
set(layer "${PROJECT_SOURCE_DIR}/layer")
add_library(android_layer MODULE android/system.c "${layer}/loader/android.c" "${layer}/loader/instance.c"
            "${layer}/base/os_posix.c" "${layer}/base/settings.c"
            "$<FILTER:$<TARGET_OBJECTS:heapshim_core>,EXCLUDE,/loader/instance>")
target_compile_definitions(android_layer PRIVATE __ANDROID__ $<TARGET_PROPERTY:heapshim_core,COMPILE_DEFINITIONS>)
target_include_directories(android_layer SYSTEM PRIVATE android)
target_include_directories(android_layer PRIVATE "${PROJECT_BINARY_DIR}/layer")
target_link_libraries(android_layer PRIVATE heapshim_support heapshim_mapping_file spirv_rewrite)
target_link_options(android_layer PRIVATE "LINKER:--version-script=${layer}/loader/exports_android.map")
add_dependencies(android_layer heapshim_core)
add_executable(android_loader android/loader.c)
target_link_libraries(android_loader PRIVATE heapshim_vulkan_headers ${CMAKE_DL_LIBS})

foreach(topic consumers enabling example guest order packages ports)
    heapshim_add_user_test(packaging.${topic} test_${topic}.py TIMEOUT 600)
endforeach()
# Both write the list of installed files into the build folder.
set_tests_properties(packaging.consumers packaging.packages PROPERTIES RESOURCE_LOCK install)
