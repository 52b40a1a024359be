# Real GPUs, as the probe layer plays them from the descriptions in this folder.
add_executable(gpu_tests verdicts.c)
target_include_directories(gpu_tests PRIVATE ../driver)
target_compile_definitions(gpu_tests PRIVATE GPU_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(gpu_tests PRIVATE driver_fixtures)
add_dependencies(gpu_tests VkLayer_heapshim)
heapshim_add_test(gpus.verdicts COMMAND gpu_tests NO_VALIDATION CONFIGURATIONS old)
