# libheapshim.a. The harness takes any library whose name starts like the layer's for the layer.
add_library(linked_front SHARED front.c)
set_target_properties(linked_front PROPERTIES OUTPUT_NAME VkLayer_heapshim_front)
target_link_libraries(linked_front PRIVATE heapshim)
foreach(name CreateInstance DestroyInstance EnumerateInstanceExtensionProperties GetInstanceProcAddr GetDeviceProcAddr)
    target_link_options(linked_front INTERFACE "LINKER:--wrap=vk${name}")
endforeach()

function(get_driver_library result driver)
    file(READ "${HEAPSHIM_SDK}/drivers/${driver}.json" manifest)
    string(JSON library GET "${manifest}" ICD library_path)
    set(${result} "${library}" PARENT_SCOPE)
endfunction()
get_driver_library(swiftshader swiftshader)
get_driver_library(old_lavapipe old)

# The driver tests, and a few more.
add_executable(linked_tests linked_tests.c $<TARGET_OBJECTS:driver_tests>)
target_include_directories(linked_tests PRIVATE ../driver)
target_compile_definitions(linked_tests PRIVATE SWIFTSHADER="${swiftshader}" OLD_LAVAPIPE="${old_lavapipe}")
target_link_libraries(linked_tests PRIVATE driver_fixtures linked_front heapshim)
add_dependencies(linked_tests driver_tests)

# A folder of manifests that has the probe, and not heapshim.
set(no_layer "${CMAKE_CURRENT_BINARY_DIR}/share")
file(MAKE_DIRECTORY "${no_layer}/vulkan/explicit_layer.d")
file(CREATE_LINK "${PROJECT_BINARY_DIR}/share/vulkan/explicit_layer.d/heapshim_probe.json"
     "${no_layer}/vulkan/explicit_layer.d/heapshim_probe.json" SYMBOLIC)
set(alone --layers "${no_layer}")

get_directory_property(feature_groups DIRECTORY ../driver DEFINITION feature_groups)
heapshim_add_test(linked.features COMMAND linked_tests setup.layer_is_there_unless_native ${feature_groups}
                  CONFIGURATIONS old NO_VALIDATION
                  RUN_OPTIONS ${alone} ENVIRONMENT ${mesa_cache})
heapshim_add_test(linked.validated COMMAND linked_tests ${feature_groups} FULL_CONFIGURATIONS old-sets new-direct
                  RUN_OPTIONS ${alone} ENVIRONMENT ${mesa_cache})
# Groups with no case that needs the probe layer, and so a loader.
heapshim_add_test(linked.no_loader COMMAND linked_tests descriptors graphics secondaries CONFIGURATIONS swiftshader
                  NO_VALIDATION RUN_OPTIONS ${alone}
                  ENVIRONMENT HEAPSHIM_TEST_BARE_DRIVER=${swiftshader} HEAPSHIM_TEST_TRAMPOLINES=1)
heapshim_add_test(linked.out_of_memory COMMAND linked_tests out_of_memory.create_instance
                          out_of_memory.create_device_on_the_host CONFIGURATIONS old NO_VALIDATION
                  RUN_OPTIONS ${alone} ENVIRONMENT ${mesa_cache})
heapshim_add_test(linked.old_loader COMMAND linked_tests setup descriptors CONFIGURATIONS new-direct
                  RUN_OPTIONS ${alone} --old-loader ENVIRONMENT ${mesa_cache} HEAPSHIM_TEST_TRAMPOLINES=1)
heapshim_add_test(linked.installed_too COMMAND linked_tests descriptors CONFIGURATIONS old new-direct
                  ENVIRONMENT ${mesa_cache})
heapshim_add_test(linked.several COMMAND linked_tests several CONFIGURATIONS old
                  RUN_OPTIONS ${alone} ENVIRONMENT ${mesa_cache})
heapshim_add_test(linked.native COMMAND linked_tests native CONFIGURATIONS new
                  RUN_OPTIONS ${alone} ENVIRONMENT ${mesa_cache})

heapshim_add_user_test(linked.renderdoc test_renderdoc.py)
