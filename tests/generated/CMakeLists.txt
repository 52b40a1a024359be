# Whole shaders from seeds. tests/generated/run takes any number of them; these tests take a few.
add_executable(generated_runner runner.c world.c)
target_link_libraries(generated_runner PRIVATE heapshim_harness)
heapshim_add_shaders(generated_runner SOURCES cover.vert PREFIX generated/)

function(add_generated_test name first count)
    list(TRANSFORM ARGN PREPEND --on=)
    add_test(NAME generated.${name}
             COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/run" --seed ${first} --count ${count}
                     --build "${PROJECT_BINARY_DIR}" --folder "${CMAKE_CURRENT_BINARY_DIR}/${name}" ${ARGN})
    set_tests_properties(generated.${name} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
endfunction()

add_generated_test(results 1 20 new-table new-direct old-sets swiftshader)
add_generated_test(compiled 1 20 radv-table radv-direct)
# An image store after a divergent sample: see QUIRK_LOSES_SET_ADDRESSES.
add_generated_test(set_address 327 1 new-table new-direct new-sets)
# Each imitated driver takes its own seeds.
set(first 1)
foreach(driver IN LISTS HEAPSHIM_IMITATED_DRIVERS)
    add_generated_test(results_as_${driver} ${first} 10 old)
    set_tests_properties(generated.results_as_${driver} PROPERTIES ENVIRONMENT "${HEAPSHIM_IMITATE_${driver}}")
    math(EXPR first "${first} + 10")
endforeach()
