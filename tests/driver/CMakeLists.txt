# Each file holds the group of cases of the same name. docs/testing.md says what runs where.
set(feature_groups
    addresses command_state descriptors device generated_commands graphics heap_access heaps images input_attachments
    mappings pipelines
    random_mappings ray_tracing robustness samplers secondaries shader_objects texel_buffers threads ycbcr)
set(layer_groups barriers limits real_drivers sampler_budget vkd3d weak_drivers)

set(sources ${feature_groups} ${layer_groups} backends churn interactions out_of_memory setup stored_binaries)
list(TRANSFORM sources APPEND .c)
add_library(driver_fixtures STATIC counting_allocator.c fixtures.c minimums.c)
target_link_libraries(driver_fixtures PUBLIC heapshim_harness_main heapshim_probe ${CMAKE_DL_LIBS})
add_executable(driver_tests ${sources})
add_executable(allocation_tests allocations.c)

file(GLOB shaders CONFIGURE_DEPENDS shaders/*)
list(FILTER shaders EXCLUDE REGEX "\\.glsl$")
heapshim_add_shaders(driver_shaders SOURCES ${shaders})
heapshim_add_shaders(driver_shaders PREFIX spirv1.0/ TARGET_ENV vulkan1.0
                     SOURCES shaders/combined.comp shaders/copy_word.comp shaders/scene.comp)
heapshim_add_shaders(driver_shaders SUFFIX .from_heap OPTIONS -DFROM_HEAP SOURCES shaders/ray_query.comp)
foreach(stage rmiss rchit rahit rcall)
    heapshim_add_shaders(driver_shaders SUFFIX .${stage} OPTIONS -S ${stage} SOURCES shaders/record_only.glsl)
endforeach()

foreach(program driver_tests allocation_tests)
    target_link_libraries(${program} PRIVATE driver_fixtures)
    target_compile_options(${program} PRIVATE -O1 -g) # quicker to build, and a debugger can follow it
    add_dependencies(${program} driver_shaders VkLayer_heapshim)
endforeach()

foreach(group IN LISTS feature_groups ITEMS setup)
    heapshim_add_test(driver.${group} COMMAND driver_tests ${group} ENVIRONMENT ${mesa_cache})
endforeach()
foreach(group IN LISTS layer_groups)
    heapshim_add_test(driver.${group} COMMAND driver_tests ${group} ENVIRONMENT ${mesa_cache}
                      CONFIGURATIONS ${HEAPSHIM_LAYER_CONFIGURATIONS} FULL_CONFIGURATIONS ${HEAPSHIM_FULL_CONFIGURATIONS})
endforeach()
# In direct mode a texel buffer descriptor is the driver's own work, and lavapipe needs minutes for ten million.
heapshim_add_test(driver.churn COMMAND driver_tests churn -churn.texel_buffer_descriptors NO_VALIDATION
                  CONFIGURATIONS new-direct)
heapshim_add_test(driver.churn COMMAND driver_tests churn NO_VALIDATION CONFIGURATIONS old old-sets
                  FULL_CONFIGURATIONS new-sets)
foreach(group interactions out_of_memory)
    heapshim_add_test(driver.${group} COMMAND driver_tests ${group} ENVIRONMENT ${mesa_cache} NO_VALIDATION
                      CONFIGURATIONS ${HEAPSHIM_LAYER_CONFIGURATIONS} FULL_CONFIGURATIONS new-sets)
endforeach()
heapshim_add_test(driver.backends COMMAND driver_tests backends ENVIRONMENT ${mesa_cache} CONFIGURATIONS old)
# By default, lavapipe indexes input attachments with descriptor buffers, and fetches them with descriptor sets.
set(input_cases input_attachments graphics.render_pass_with_an_input_attachment
                graphics.dynamic_rendering_with_an_input_attachment)
heapshim_add_test(driver.fetched_inputs COMMAND driver_tests ${input_cases} CONFIGURATIONS new-direct
                  ENVIRONMENT ${mesa_cache} VK_DESCRIPTOR_HEAP_INPUT_ATTACHMENTS=fetched)
heapshim_add_test(driver.inputs_from_render_pass COMMAND driver_tests ${input_cases} CONFIGURATIONS old new-sets
                  ENVIRONMENT ${mesa_cache} VK_DESCRIPTOR_HEAP_INPUT_ATTACHMENTS=render_pass)
heapshim_add_test(driver.few_inputs COMMAND driver_tests ${input_cases} CONFIGURATIONS new-table
                  ENVIRONMENT ${mesa_cache} VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe
                              "HEAPSHIM_PROBE=driverID=9 maxPerStageDescriptorInputAttachments=4")
heapshim_add_test(driver.stored_binaries COMMAND driver_tests stored_binaries CONFIGURATIONS old)
heapshim_add_test(driver.allocations COMMAND allocation_tests CONFIGURATIONS old new-direct old-sets)
heapshim_add_test(driver.idle COMMAND driver_tests idle descriptors device.extensions_are_listed_once
                  ENVIRONMENT ${mesa_cache} CONFIGURATIONS new)
heapshim_add_test(driver.old_loader COMMAND driver_tests setup device descriptors ENVIRONMENT ${mesa_cache}
                  RUN_OPTIONS --old-loader CONFIGURATIONS old new-direct)
# Lavapipe has no module identifiers, no pipeline binaries and one queue family.
heapshim_add_test(driver.queues COMMAND driver_tests queues CONFIGURATIONS radv-table radv-direct radv-native)
heapshim_add_test(driver.pipeline_identity COMMAND driver_tests pipeline_identity CONFIGURATIONS radv-table radv-direct nvk)

# Every feature again, on the weakest driver that each mode accepts.
set(weakest "HEAPSHIM_PROBE=maxPushConstantsSize=128 -shaderInt64")
set(one_binding "maxResourceDescriptorBufferBindings=1 maxSamplerDescriptorBufferBindings=1")
heapshim_add_test(driver.weakest COMMAND driver_tests ${feature_groups} FULL_CONFIGURATIONS old
                  ENVIRONMENT ${mesa_cache} VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe "${weakest} ${one_binding}")
heapshim_add_test(driver.weakest COMMAND driver_tests ${feature_groups} FULL_CONFIGURATIONS new-direct old-sets
                  ENVIRONMENT ${mesa_cache} VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe "${weakest}")
heapshim_add_test(driver.weakest.push_data COMMAND driver_tests command_state generated_commands secondaries
                  CONFIGURATIONS ${HEAPSHIM_LAYER_CONFIGURATIONS}
                  ENVIRONMENT ${mesa_cache} VK_INSTANCE_LAYERS=VK_LAYER_HEAPSHIM_probe "${weakest}")

# add_sanitizer(<name> <flags> <run time> [FULL] <name=value>...)
# The instrumented layer is built by a test of its own, so that ./dev build stays quick. The drivers are not
# instrumented, and the sanitizer's run time is loaded before them.
function(add_sanitizer name flags run_time)
    set(folder "${PROJECT_BINARY_DIR}/${name}")
    cmake_parse_arguments(PARSE_ARGV 3 arg FULL "" "")
    if(arg_FULL)
        set(only_when CONFIGURATIONS Full)
    endif()
    add_test(NAME driver.${name}.build ${only_when}
             COMMAND "${CMAKE_CTEST_COMMAND}" --build-and-test "${PROJECT_SOURCE_DIR}" "${folder}" --build-noclean
                     --build-generator "${CMAKE_GENERATOR}" --build-target VkLayer_heapshim --build-options
                     "-DHEAPSHIM_SDK=${HEAPSHIM_SDK}" "-DCMAKE_C_COMPILER=${CMAKE_C_COMPILER}" -DCMAKE_BUILD_TYPE=Debug
                     "-DCMAKE_C_FLAGS=-fno-omit-frame-pointer ${flags}")
    set_tests_properties(driver.${name}.build PROPERTIES FIXTURES_SETUP ${name} COST 1000)
    execute_process(COMMAND "${CMAKE_C_COMPILER}" -print-file-name=${run_time} OUTPUT_VARIABLE library
                    OUTPUT_STRIP_TRAILING_WHITESPACE)
    # Libraries stay loaded, so that reports can name their functions.
    set(${name}_options RUN_OPTIONS --preload "${library}" --layers "${folder}/share" --layers "${PROJECT_BINARY_DIR}/share"
                        ENVIRONMENT ${mesa_cache} VK_LOADER_DISABLE_DYNAMIC_LIBRARY_UNLOADING=1 ${arg_UNPARSED_ARGUMENTS}
                        PARENT_SCOPE)
endfunction()

# add_sanitizer_test(<name> <sanitizer> CASES ... [CONFIGURATIONS ...] [FULL_CONFIGURATIONS ...] [ENVIRONMENT ...])
function(add_sanitizer_test name sanitizer)
    cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "CASES;CONFIGURATIONS;FULL_CONFIGURATIONS;ENVIRONMENT")
    heapshim_add_test(${name} COMMAND driver_tests ${arg_CASES} NO_VALIDATION CONFIGURATIONS ${arg_CONFIGURATIONS}
                      FULL_CONFIGURATIONS ${arg_FULL_CONFIGURATIONS} TIMEOUT 900 ${${sanitizer}_options} ${arg_ENVIRONMENT})
    foreach(configuration IN LISTS arg_CONFIGURATIONS arg_FULL_CONFIGURATIONS)
        set_tests_properties(${name}.${configuration} PROPERTIES FIXTURES_REQUIRED ${sanitizer} COST 500)
    endforeach()
endfunction()

add_sanitizer(asan "-fsanitize=address,undefined -fno-sanitize-recover=all" libasan.so ASAN_OPTIONS=malloc_context_size=3
              "LSAN_OPTIONS=print_suppressions=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/driver_leaks.txt")
add_sanitizer(tsan -fsanitize=thread libtsan.so FULL
              "TSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/driver_races.txt")
add_sanitizer_test(driver.asan asan CASES ${feature_groups} ${layer_groups} interactions out_of_memory
                   FULL_CONFIGURATIONS old new-direct old-sets new-sets)
add_sanitizer_test(driver.asan.inputs_from_render_pass asan CASES ${input_cases} FULL_CONFIGURATIONS old old-sets
                   ENVIRONMENT VK_DESCRIPTOR_HEAP_INPUT_ATTACHMENTS=render_pass)
# A case takes a second there, so the usual run has the groups in which objects are shared, freed or cannot be made.
add_sanitizer_test(driver.asan.lifetimes asan CASES addresses texel_buffers ycbcr out_of_memory CONFIGURATIONS old-sets)
add_sanitizer_test(driver.asan.lifetimes asan CASES images samplers shader_objects ycbcr CONFIGURATIONS new-direct)
add_sanitizer_test(driver.tsan tsan CASES threads FULL_CONFIGURATIONS old new-direct old-sets new-sets)
