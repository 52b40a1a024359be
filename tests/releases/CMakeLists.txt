add_executable(release_tests binaries.c)
target_link_libraries(release_tests PRIVATE driver_fixtures)
target_include_directories(release_tests PRIVATE ../driver)
add_dependencies(release_tests driver_shaders VkLayer_heapshim)

heapshim_add_user_test(releases.stored_files test_stored_files.py TIMEOUT 600)
set_tests_properties(releases.stored_files PROPERTIES COST 400)
