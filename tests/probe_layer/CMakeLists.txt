set(property_list "${CMAKE_CURRENT_BINARY_DIR}/property_list.h")
add_custom_command(OUTPUT "${property_list}" DEPENDS generate_properties.py "${HEAPSHIM_VK_XML}" VERBATIM
                   COMMAND Python3::Interpreter "${CMAKE_CURRENT_SOURCE_DIR}/generate_properties.py"
                           "${HEAPSHIM_VK_XML}" "${property_list}")

add_library(heapshim_probe SHARED "${property_list}" capabilities.c description.c entry.c imitations.c objects.c
            pretended.c record.c)
target_include_directories(heapshim_probe INTERFACE . PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(heapshim_probe PRIVATE heapshim_feature_table heapshim_text Threads::Threads)

# Beside heapshim's own manifests, so that scripts/run finds it. It is never installed.
file(GENERATE OUTPUT "${PROJECT_BINARY_DIR}/share/vulkan/explicit_layer.d/heapshim_probe.json" CONTENT [[
{
    "file_format_version": "1.2.0",
    "layer": {
        "name": "VK_LAYER_HEAPSHIM_probe",
        "type": "GLOBAL",
        "library_path": "$<TARGET_FILE:heapshim_probe>",
        "api_version": "1.4.363",
        "implementation_version": "1",
        "description": "Lowers limits, records calls and injects faults, for heapshim's tests"
    }
}
]])
