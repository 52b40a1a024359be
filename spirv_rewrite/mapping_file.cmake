# Mapping files: the layer writes them for dump_dir, and heapshim-spirv reads them.
add_library(heapshim_mapping_file STATIC
    ${CMAKE_CURRENT_LIST_DIR}/mapping_file_fields.c
    ${CMAKE_CURRENT_LIST_DIR}/mapping_file_read.c
    ${CMAKE_CURRENT_LIST_DIR}/mapping_file_write.c)
target_include_directories(heapshim_mapping_file PUBLIC ${CMAKE_CURRENT_LIST_DIR})
target_link_libraries(heapshim_mapping_file PUBLIC heapshim_text)
