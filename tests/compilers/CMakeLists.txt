# The drivers of real GPUs, under Mesa's DRM shims: they create devices and compile pipelines, and execute nothing.
add_executable(compiler_tests capture_replay.c devices.c identifiers.c released_layout.c sizes.c)
target_link_libraries(compiler_tests PRIVATE driver_fixtures)
target_include_directories(compiler_tests PRIVATE ../driver)
add_dependencies(compiler_tests driver_shaders VkLayer_heapshim)

# Each driver in each mode that fits it.
set(configurations radv-table radv-direct nvk-table nvk-direct turnip-table turnip-mixed)
heapshim_add_test(compilers.devices COMMAND compiler_tests devices CONFIGURATIONS ${configurations})
heapshim_add_test(compilers.asahi COMMAND compiler_tests asahi CONFIGURATIONS asahi)
heapshim_add_test(compilers.turnip COMMAND compiler_tests turnip CONFIGURATIONS turnip turnip-sets)
heapshim_add_test(compilers.radv COMMAND compiler_tests radv capture_replay
                  CONFIGURATIONS radv-table radv-direct radv-mixed radv-native)
heapshim_add_test(compilers.own_heaps COMMAND compiler_tests radv_default CONFIGURATIONS radv
                  ENVIRONMENT VK_DESCRIPTOR_HEAP_LOG_LEVEL=info)
heapshim_add_test(compilers.hidden_heaps COMMAND compiler_tests radv_default CONFIGURATIONS radv
                  ENVIRONMENT VK_DESCRIPTOR_HEAP_LOG_LEVEL=info RADV_DEBUG=noheap)

heapshim_add_test(compilers.identifiers COMMAND compiler_tests identifiers CONFIGURATIONS radv-direct nvk-table)
heapshim_add_test(compilers.identifiers COMMAND compiler_tests identifiers.a_second_run_compiles_nothing
                  CONFIGURATIONS radv-native radv-sets nvk-direct)
heapshim_add_test(compilers.released_layout COMMAND compiler_tests released_layout
                  CONFIGURATIONS radv-table radv-direct nvk-table nvk-direct anv-table arc-direct)
heapshim_add_test(compilers.sizes COMMAND compiler_tests sizes
                  CONFIGURATIONS radv-auto nvk-auto turnip-auto anv-auto arc-auto)
heapshim_add_test(compilers.nvk COMMAND compiler_tests nvk CONFIGURATIONS nvk)
heapshim_add_test(compilers.vkd3d COMMAND driver_tests vkd3d CONFIGURATIONS radv-auto nvk-auto turnip-auto)
heapshim_add_test(compilers.samplers COMMAND driver_tests sampler_budget CONFIGURATIONS nvk-direct)

# The other suites again. Under a shim they skip what the device would have written, and keep every other check.
get_directory_property(groups DIRECTORY ../driver DEFINITION feature_groups)
list(REMOVE_ITEM groups threads)
set(each_compiler CONFIGURATIONS radv-table nvk-direct turnip-mixed FULL_CONFIGURATIONS radv-direct nvk-table turnip-table)
heapshim_add_test(compilers.driver_tests COMMAND driver_tests ${groups} ${each_compiler} CONFIGURATIONS asahi)
# These are skipped unless HEAPSHIM_INTEL_SHIM is set.
heapshim_add_test(compilers.driver_tests COMMAND driver_tests ${groups} TIMEOUT 900
                  CONFIGURATIONS anv-sets FULL_CONFIGURATIONS anv-table arc-direct arc-table arc-sets)
heapshim_add_test(compilers.rewriter_tests COMMAND rewriter_driver_tests ${each_compiler})

# DXVK needs to be told to use heaps on Turnip.
heapshim_add_test(compilers.dxvk COMMAND d3d11_cubes /dev/null CONFIGURATIONS ${configurations}
                  ENVIRONMENT ${HEAPSHIM_DXVK_ENVIRONMENT} "DXVK_CONFIG=dxvk.enableDescriptorHeap = True")
list(TRANSFORM configurations PREPEND compilers.dxvk. OUTPUT_VARIABLE dxvk_tests)
set_property(TEST ${dxvk_tests} APPEND PROPERTY FAIL_REGULAR_EXPRESSION "err: " "Binding model: (Legacy|Descriptor buffer)")
