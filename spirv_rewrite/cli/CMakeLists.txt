add_executable(heapshim-spirv main.c options.c)
target_link_libraries(heapshim-spirv PRIVATE heapshim_mapping_file spirv_rewrite)
target_compile_definitions(heapshim-spirv PRIVATE HEAPSHIM_VERSION="${PROJECT_VERSION}")
