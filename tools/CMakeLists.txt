# heapshim-info. Its shaders are assembled by a script, so that the build needs no shader compiler.
file(GLOB shaders CONFIGURE_DEPENDS self_test/shaders/*.spvasm)
file(GLOB shader_parts CONFIGURE_DEPENDS self_test/shaders/*.inc)
set(assembled "${CMAKE_CURRENT_BINARY_DIR}/shaders")
add_custom_command(
    OUTPUT "${assembled}.c" "${assembled}.h"
    COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/self_test/assemble.py" "${HEAPSHIM_SPIRV_GRAMMAR}"
            "${CMAKE_CURRENT_BINARY_DIR}" ${shaders}
    DEPENDS self_test/assemble.py ${shaders} ${shader_parts} "${HEAPSHIM_SPIRV_GRAMMAR}"
    COMMENT "Assembling the self-test's shaders"
    VERBATIM)

add_executable(heapshim-info
    instance.c main.c report.c report_json.c report_text.c $<IF:$<BOOL:${WIN32}>,system_windows.c,system_posix.c>
    self_test/supervisor.c self_test/worker.c
    self_test/device.c self_test/drawing.c self_test/resources.c self_test/scene.c "${assembled}.c"
    self_test/checks/compilers.c self_test/checks/descriptors.c self_test/checks/list.c self_test/checks/mappings.c
    self_test/checks/ray_tracing.c self_test/checks/robustness.c self_test/checks/speed.c)
target_include_directories(heapshim-info PRIVATE . "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(heapshim-info PRIVATE heapshim heapshim_text heapshim_vulkan_headers ${CMAKE_DL_LIBS})

file(RELATIVE_PATH manifests "${CMAKE_INSTALL_FULL_BINDIR}" "${CMAKE_INSTALL_FULL_DATADIR}/vulkan/explicit_layer.d")
target_compile_definitions(heapshim-info PRIVATE VK_NO_PROTOTYPES HEAPSHIM_VERSION="${PROJECT_VERSION}"
                           MANIFEST_NAME="${HEAPSHIM_MANIFEST_NAME}" INSTALLED_MANIFESTS="${manifests}")
