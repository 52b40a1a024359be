# VK_KHR_maintenance5 and VK_KHR_extended_flags. A driver that lacks them often copes anyway, so it is the validation
# layer beneath that shows whether anything of theirs got through.
add_executable(provided_tests buffers.c common.c flags.c offers.c points.c transfers.c)
target_include_directories(provided_tests PRIVATE ../driver)
target_link_libraries(provided_tests PRIVATE driver_fixtures)
target_compile_options(provided_tests PRIVATE -O1 -g)
add_dependencies(provided_tests driver_shaders VkLayer_heapshim)

file(GLOB shaders CONFIGURE_DEPENDS shaders/*)
list(FILTER shaders EXCLUDE REGEX "\\.glsl$")
heapshim_add_shaders(provided_tests PREFIX provided/ SOURCES ${shaders})
heapshim_add_shaders(provided_tests PREFIX provided/ SUFFIX .sized OPTIONS -DSIZED
                     SOURCES shaders/point.vert shaders/point.geom shaders/point.mesh shaders/point.tese)
heapshim_add_shaders(provided_tests PREFIX provided/ SUFFIX .bare OPTIONS -DBARE
                     SOURCES shaders/point.vert shaders/point.geom shaders/point.mesh shaders/point.tese)

heapshim_add_test(provided COMMAND provided_tests -addresses ENVIRONMENT ${mesa_cache} CONFIGURATIONS old swiftshader
                  FULL_CONFIGURATIONS new-native)
# Only the newer lavapipe copies between images and addresses.
heapshim_add_test(provided.addresses COMMAND provided_tests addresses ENVIRONMENT ${mesa_cache} CONFIGURATIONS new-auto
                  FULL_CONFIGURATIONS new-native)

# Again with the layer that tests/driver builds with AddressSanitizer.
get_directory_property(asan_options DIRECTORY ../driver DEFINITION asan_options)
heapshim_add_test(provided.asan COMMAND provided_tests -addresses NO_VALIDATION FULL_CONFIGURATIONS old ${asan_options})
set_tests_properties(provided.asan.old PROPERTIES FIXTURES_REQUIRED asan)
