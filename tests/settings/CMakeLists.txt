add_executable(print_settings print_settings.c)
target_link_libraries(print_settings PRIVATE heapshim_support)
heapshim_add_user_test(settings.sources test_sources.py)

add_executable(support_tests support_tests.c)
target_link_libraries(support_tests PRIVATE heapshim_support heapshim_harness_main)
add_test(NAME settings.support COMMAND support_tests)

add_executable(instance_probe instance_probe.c)
target_link_libraries(instance_probe PRIVATE heapshim_support "${HEAPSHIM_VULKAN_LOADER}")
heapshim_add_user_test(settings.layer test_layer.py)
