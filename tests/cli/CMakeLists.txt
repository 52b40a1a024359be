heapshim_add_shaders(cli_shaders PREFIX cli/ SOURCES texture.frag)
heapshim_add_user_test(cli.command test_command.py)
heapshim_add_user_test(cli.mapping_files test_mapping_files.py)

add_executable(mapping_file_tests mapping_file_tests.c)
target_link_libraries(mapping_file_tests PRIVATE heapshim_mapping_file heapshim_harness_main)
add_test(NAME cli.round_trip COMMAND mapping_file_tests)
