add_executable(driver_tests descriptors.c setup.c)
target_link_libraries(driver_tests PRIVATE heapshim_harness_main)
heapshim_add_shaders(driver_tests SOURCES shaders/buffers.comp shaders/mismatched_types.spvasm)
heapshim_add_test(driver.descriptors COMMAND driver_tests descriptors CONFIGURATIONS new-native)
