add_executable(rewriter_library_tests library_tests.c assembler.c)
target_link_libraries(rewriter_library_tests PRIVATE spirv_rewrite heapshim_spirv_headers)
add_test(NAME rewriter.library COMMAND rewriter_library_tests)

add_executable(rewriter_driver_tests
    assembler.c bounds.c compiler_shapes.c layout_property.c mapped_shaders.c meaning.c quad_loads.c random_types.c
    untyped_pointers.c)
target_link_libraries(rewriter_driver_tests PRIVATE heapshim_harness_main heapshim_spirv_headers)

file(GLOB shaders CONFIGURE_DEPENDS shaders/*)
list(FILTER shaders EXCLUDE REGEX "entry_points")
heapshim_add_shaders(rewriter_driver_tests PREFIX rewriter/ SOURCES ${shaders})
heapshim_add_shaders(rewriter_driver_tests PREFIX rewriter/ TARGET_ENV vulkan1.0 SOURCES shaders/entry_points.spvasm)
heapshim_add_shaders(rewriter_driver_tests PREFIX rewriter/ SUFFIX .1_0 TARGET_ENV vulkan1.0
                     SOURCES shaders/parameters.comp)
heapshim_add_shaders(rewriter_driver_tests PREFIX rewriter/ SUFFIX .debug OPTIONS -gVS SOURCES shaders/parameters.comp)
heapshim_add_shaders(rewriter_driver_tests PREFIX rewriter/ SUFFIX .optimized OPTIONS -Os
                     SOURCES shaders/search.comp shaders/shared_loads.frag shaders/short_loops.comp)
heapshim_add_shaders(rewriter_driver_tests PREFIX rewriter/ SUFFIX .odd OPTIONS -DWIDTH=5
                     SOURCES shaders/pushed_indices.comp)

foreach(group shapes mapped meaning bounds quads untyped layouts)
    heapshim_add_test(rewriter.${group} COMMAND rewriter_driver_tests ${group} ENVIRONMENT ${mesa_cache})
endforeach()
foreach(driver IN LISTS HEAPSHIM_IMITATED_DRIVERS)
    heapshim_add_test(rewriter.bounds_as_${driver} COMMAND rewriter_driver_tests bounds CONFIGURATIONS old
                      ENVIRONMENT ${HEAPSHIM_IMITATE_${driver}} ${mesa_cache})
endforeach()
heapshim_add_user_test(rewriter.rules test_rules.py)
add_test(NAME rewriter.valid_outputs
         COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/validate_outputs.py" "${HEAPSHIM_SHADER_DIR}/rewriter"
                 "${HEAPSHIM_SPIRV_VAL}" $<TARGET_FILE:heapshim-spirv>)

add_test(NAME rewriter.fuzz COMMAND "${PROJECT_SOURCE_DIR}/tests/fuzz/run" 10 -seed=1 -verbosity=0)
set_tests_properties(rewriter.fuzz PROPERTIES ENVIRONMENT "HEAPSHIM_BUILD=${PROJECT_BINARY_DIR}")
# tests/fuzz/run builds the target with clang. This compiles it with everything else too, for the warnings and for lint.
add_library(rewriter_fuzz_target OBJECT ../fuzz/fuzz_rewriter.c)
target_link_libraries(rewriter_fuzz_target PRIVATE spirv_rewrite)
