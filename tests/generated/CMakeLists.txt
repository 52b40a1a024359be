# Whole shaders from seeds. tests/generated/run takes any number of them; these tests take a few.
add_executable(generated_runner runner.c world.c)
target_link_libraries(generated_runner PRIVATE heapshim_harness)
heapshim_add_shaders(generated_runner SOURCES cover.vert PREFIX generated/)

function(add_generated_test name)
    list(TRANSFORM ARGN PREPEND --on=)
    add_test(NAME generated.${name}
             COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/run" --count 20 --build "${PROJECT_BINARY_DIR}"
                     --folder "${CMAKE_CURRENT_BINARY_DIR}/${name}" ${ARGN})
    set_tests_properties(generated.${name} PROPERTIES TIMEOUT 600)
endfunction()

add_generated_test(results new-table new-direct old-sets swiftshader)
add_generated_test(compiled radv-table radv-direct)
# Lavapipe gets no runs of loads and no early descriptor reads. Under RADV's driver id it executes those too.
add_generated_test(results_as_gpu old)
set_tests_properties(generated.results_as_gpu PROPERTIES
                     ENVIRONMENT "VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe;HEAPSHIM_PROBE=driverID=3")
