# heapshim-info finds the layer as an application would, with the example's code.
add_executable(heapshim-info info.c vulkan_loader.c ../docs/example/bundled_layer.c)
target_include_directories(heapshim-info PRIVATE ../docs/example)
target_link_libraries(heapshim-info PRIVATE heapshim_vulkan_headers ${CMAKE_DL_LIBS})

file(RELATIVE_PATH manifests "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/vulkan/explicit_layer.d")
target_compile_definitions(heapshim-info PRIVATE
    VK_NO_PROTOTYPES HEAPSHIM_VERSION="${PROJECT_VERSION}" INSTALLED_MANIFESTS="${manifests}")
