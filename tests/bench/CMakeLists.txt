# The programs behind ./dev bench. Each measurement is a case of the harness, which tests/bench/run starts.
add_executable(bench bound_descriptors.c compiled.c idle.c measure.c pipelines.c recording.c rewriter.c scene.c
                     shaders.c writes.c)
target_include_directories(bench PRIVATE ../probe_layer)
target_link_libraries(bench PRIVATE heapshim_harness_main heapshim_spirv_headers spirv_rewrite ${CMAKE_DL_LIBS})
add_library(bench_call_counter MODULE call_counter.c)
add_dependencies(bench bench_call_counter)

file(GLOB shaders CONFIGURE_DEPENDS shaders/*.comp shaders/*.vert shaders/*.frag)
heapshim_add_shaders(bench SOURCES ${shaders} PREFIX bench/)
heapshim_add_shaders(bench SOURCES ${shaders} PREFIX bench/ SUFFIX .bindings OPTIONS -DBINDINGS)

foreach(count 100 1000)
    set(source "${CMAKE_CURRENT_BINARY_DIR}/large${count}.frag")
    add_custom_command(OUTPUT "${source}" DEPENDS generate_large_shader.py VERBATIM
                       COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/generate_large_shader.py" ${count}
                               "${source}")
    heapshim_add_shaders(bench SOURCES "${source}" PREFIX bench/)
endforeach()

# One untimed round of each: the two sides must agree on the results, and use Vulkan correctly.
heapshim_add_test(bench.dry_run COMMAND bench time record.time write.time CONFIGURATIONS old new-direct
                  ENVIRONMENT HEAPSHIM_BENCH_DRY_RUN=1)
heapshim_add_test(bench.compiles COMMAND bench instructions.robust CONFIGURATIONS radv-table turnip-table
                  ENVIRONMENT "HEAPSHIM_BENCH_FOLDER=${CMAKE_CURRENT_BINARY_DIR}")
