# Every manifest comes from one template. Each names the library by a relative path, so that its tree can be moved.
math(EXPR library_arch "8 * ${CMAKE_SIZEOF_VOID_P}")

function(write_manifest output kind library_folder)
    set(library_path "${library_folder}/${HEAPSHIM_LIBRARY_NAME}")
    if(WIN32)
        string(REPLACE "/" "\\\\" library_path "${library_path}")
    endif()
    set(name VK_LAYER_HEAPSHIM_descriptor_heap)
    set(switches "")
    if(kind STREQUAL "implicit")
        string(APPEND name _implicit)
        string(APPEND switches "\n        \"enable_environment\": {\"HEAPSHIM_ENABLE\": \"1\"},"
                               "\n        \"disable_environment\": {\"HEAPSHIM_DISABLE\": \"1\"},")
    endif()
    configure_file(VkLayer_heapshim.json.in "${output}/${HEAPSHIM_MANIFEST_NAME}" @ONLY)
endfunction()

file(RELATIVE_PATH installed_library_folder
     "${CMAKE_INSTALL_FULL_DATADIR}/vulkan/implicit_layer.d" "${CMAKE_INSTALL_FULL_${HEAPSHIM_LIBRARY_PLACE}}")

# Loader 1.3.239 ignores VK_INSTANCE_LAYERS for an implicit layer, and newer ones warn of two layers with one name. So
# the explicit manifest has the layer's name, and the implicit one, for HEAPSHIM_ENABLE, another.
foreach(kind implicit explicit)
    write_manifest("${PROJECT_BINARY_DIR}/share/vulkan/${kind}_layer.d" ${kind} "../../../layer")
    write_manifest("${CMAKE_CURRENT_BINARY_DIR}/${kind}" ${kind} "${installed_library_folder}")
endforeach()

# The manifest that an application ships, in the same folder as the library.
write_manifest("${CMAKE_CURRENT_BINARY_DIR}/bundle" explicit ".")
