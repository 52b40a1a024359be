# Whole shaders from seeds. tests/generated/run takes any number of them; these tests take a few.
add_executable(generated_runner runner.c world.c)
target_link_libraries(generated_runner PRIVATE heapshim_harness)
heapshim_add_shaders(generated_runner SOURCES cover.vert PREFIX generated/)
