# The rewriter: a static library that the layer and heapshim-spirv share.
set(grammar_tables "${CMAKE_CURRENT_BINARY_DIR}/grammar_tables.h")
add_custom_command(
    OUTPUT "${grammar_tables}"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/generate_grammar.py" "${HEAPSHIM_SPIRV_GRAMMAR}"
            "${grammar_tables}"
    DEPENDS generate_grammar.py "${HEAPSHIM_SPIRV_GRAMMAR}"
    VERBATIM)

add_library(spirv_rewrite STATIC
    # Reading and writing modules
    arena.c builder.c constants.c decorations.c entry_point.c grammar.c layout.c module.c writer.c "${grammar_tables}"
    # The passes
    rewrite.c declarations.c functions.c helpers.c debug_info.c
    # Instructions
    accesses.c copies.c images.c pointers.c
    # From a variable to a resource
    bindings.c descriptors.c mapping_sources.c mappings.c
    # From a pointer to memory
    addresses.c typed_access.c offset.c push_data.c values.c window.c)
target_include_directories(spirv_rewrite PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(spirv_rewrite INTERFACE "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(spirv_rewrite PRIVATE heapshim_spirv_headers)
