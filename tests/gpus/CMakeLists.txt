# Real GPUs, as the probe layer plays them from the descriptions in this folder.
add_executable(gpu_tests verdicts.c)
target_include_directories(gpu_tests PRIVATE ../driver)
target_compile_definitions(gpu_tests PRIVATE GPU_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
target_link_libraries(gpu_tests PRIVATE driver_fixtures)
add_dependencies(gpu_tests VkLayer_heapshim)
heapshim_add_test(gpus.verdicts COMMAND gpu_tests NO_VALIDATION CONFIGURATIONS old)

get_directory_property(feature_groups DIRECTORY ../driver DEFINITION feature_groups)
set(compiled_groups ${feature_groups})
list(REMOVE_ITEM compiled_groups threads)
set(one_of_each descriptors.buffers mappings.arrays_indexed_divergently pipelines.a_cache_keeps_mappings_apart
                graphics.render_pass_with_an_input_attachment)

# within(<GPU> <configuration> [<word for the probe>...]): the driver tests on lavapipe, cut down to what the GPU has.
function(within gpu configuration)
    list(JOIN ARGN " " words)
    set(environment ${mesa_cache} VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe
                    "HEAPSHIM_PROBE=within=${CMAKE_CURRENT_SOURCE_DIR}/${gpu}.txt ${words}")
    heapshim_add_test(gpus.${gpu} COMMAND driver_tests ${one_of_each} CONFIGURATIONS ${configuration}
                      ENVIRONMENT ${environment})
    heapshim_add_test(gpus.${gpu}.all COMMAND driver_tests ${feature_groups} FULL_CONFIGURATIONS ${configuration}
                      ENVIRONMENT ${environment})
endfunction()

within(apple_m1_moltenvk old-sets)
within(geforce_gtx_1060_windows old-sets)
within(geforce_rtx_4070_windows new-auto)
within(intel_arc_a770_windows old-sets)
within(radeon_rx_580_radv new-auto)
within(radeon_rx_5700_xt_windows new-sets)
within(radeon_rx_7800_xt_windows new-auto)
# These have Vulkan 1.2. The tests' shaders and rendering need 1.3, so only their other limits and lacks apply.
foreach(gpu geforce_gtx_660_linux intel_hd_530_anv radeon_r7_370_windows)
    within(${gpu} old-sets apiVersion=1.3 +dynamicRendering +synchronization2 +maintenance4)
endforeach()

# The older drivers themselves.
heapshim_add_test(gpus.features COMMAND driver_tests ${feature_groups} CONFIGURATIONS swiftshader)
heapshim_add_test(gpus.limits COMMAND driver_tests barriers limits sampler_budget vkd3d weak_drivers
                  FULL_CONFIGURATIONS swiftshader)
heapshim_add_test(gpus.out_of_memory COMMAND driver_tests out_of_memory NO_VALIDATION FULL_CONFIGURATIONS swiftshader)
heapshim_add_test(gpus.rewriter_tests COMMAND rewriter_driver_tests CONFIGURATIONS swiftshader)
heapshim_add_test(gpus.short COMMAND driver_tests descriptors graphics mappings texel_buffers CONFIGURATIONS radv22)
heapshim_add_test(gpus.features COMMAND driver_tests ${compiled_groups} FULL_CONFIGURATIONS radv22)
heapshim_add_test(gpus.polaris COMMAND driver_tests ${compiled_groups} FULL_CONFIGURATIONS radv22
                  ENVIRONMENT AMDGPU_GPU_ID=polaris10)

# Under qemu. Lavapipe's own start takes most of the time there.
set(arm64_build "${PROJECT_SOURCE_DIR}/build/arm64")
set(arm64_tests RUN_OPTIONS --layers "${arm64_build}/share" COMMAND "${arm64_build}/tests/driver/driver_tests")
add_test(NAME gpus.arm64.build CONFIGURATIONS Full COMMAND "${PROJECT_SOURCE_DIR}/dev" arm64 driver_tests flush_page)
set_tests_properties(gpus.arm64.build PROPERTIES FIXTURES_SETUP arm64 COST 1000 TIMEOUT 900)
heapshim_add_test(gpus.short ${arm64_tests} ${one_of_each} FULL_CONFIGURATIONS panvk)
heapshim_add_test(gpus.short ${arm64_tests} mappings.arrays_indexed_divergently NO_VALIDATION
                  FULL_CONFIGURATIONS arm64-sets)
heapshim_add_test(gpus.short ${arm64_tests} ${one_of_each} NO_VALIDATION FULL_CONFIGURATIONS arm64-direct)
heapshim_add_test(gpus.features RUN_OPTIONS --preload "${arm64_build}/tests/libflush_page.so" ${arm64_tests}
                  ${compiled_groups} FULL_CONFIGURATIONS panvk TIMEOUT 1800)
set_tests_properties(gpus.short.arm64-sets gpus.short.arm64-direct gpus.short.panvk gpus.features.panvk
                     PROPERTIES FIXTURES_REQUIRED arm64)
