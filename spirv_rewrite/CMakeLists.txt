# The rewriter: a static library that the layer and heapshim-spirv share.
set(grammar_tables "${CMAKE_CURRENT_BINARY_DIR}/grammar_tables.h")
add_custom_command(
    OUTPUT "${grammar_tables}"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/spirv/generate_grammar.py" "${HEAPSHIM_SPIRV_GRAMMAR}"
            "${grammar_tables}"
    DEPENDS spirv/generate_grammar.py "${HEAPSHIM_SPIRV_GRAMMAR}"
    VERBATIM)

add_library(spirv_rewrite STATIC
    point_size.c
    rewrite.c
    spirv/arena.c
    spirv/builder.c
    spirv/constants.c
    spirv/decorations.c
    spirv/entry_point.c
    spirv/grammar.c
    spirv/hoisting.c
    spirv/layout.c
    spirv/memo.c
    spirv/memory_operands.c
    spirv/module.c
    spirv/patch.c
    spirv/names.c
    spirv/writer.c
    analysis/lockstep.c
    analysis/loops.c
    analysis/origins.c
    lowering/core/addresses.c
    lowering/core/built_ins.c
    lowering/core/narrow_types.c
    lowering/core/numbering.c
    lowering/core/offset.c
    lowering/core/roots.c
    lowering/memory/address_window.c
    lowering/memory/bounds.c
    lowering/memory/early_loads.c
    lowering/memory/push_data.c
    lowering/memory/quad_heap_reads.c
    lowering/memory/quad_loads.c
    lowering/memory/run_functions.c
    lowering/memory/runs.c
    lowering/memory/window.c
    lowering/resources/bindings.c
    lowering/resources/descriptors.c
    lowering/resources/mapping_lookup.c
    lowering/resources/mapping_sources.c
    lowering/passes/copies.c
    lowering/passes/debug_info.c
    lowering/passes/declarations.c
    lowering/passes/first_lane.c
    lowering/passes/functions.c
    lowering/passes/handover.c
    lowering/passes/images.c
    lowering/passes/input_attachments.c
    lowering/passes/loads_and_stores.c
    lowering/passes/loop_values.c
    lowering/passes/outlining.c
    lowering/passes/packing.c
    lowering/passes/pointers.c
    lowering/passes/split_access.c
    "${grammar_tables}")
target_include_directories(spirv_rewrite PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_include_directories(spirv_rewrite PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(spirv_rewrite PRIVATE heapshim_spirv_headers)

# Mapping files: the layer writes them for dump_dir, and heapshim-spirv reads them.
add_library(heapshim_mapping_file STATIC mapping_file/fields.c mapping_file/read.c mapping_file/write.c)
target_include_directories(heapshim_mapping_file PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}" INTERFACE mapping_file)
target_link_libraries(heapshim_mapping_file PUBLIC heapshim_text)
