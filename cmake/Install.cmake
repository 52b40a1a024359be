# Names, places and installs the layer's library, and with it the manifests that point to it.
if(WIN32)
    set(HEAPSHIM_LIBRARY_NAME VkLayer_heapshim.dll)
    set(HEAPSHIM_LIBRARY_PLACE BINDIR)
    set_target_properties(VkLayer_heapshim PROPERTIES PREFIX "")
else()
    set(HEAPSHIM_LIBRARY_NAME libVkLayer_heapshim.so)
    set(HEAPSHIM_LIBRARY_PLACE LIBDIR)
endif()

# A 32-bit and a 64-bit layer may share one folder of manifests.
if(CMAKE_SIZEOF_VOID_P EQUAL 4)
    set(HEAPSHIM_MANIFEST_NAME VkLayer_heapshim_32.json)
else()
    set(HEAPSHIM_MANIFEST_NAME VkLayer_heapshim.json)
endif()

# The generator expression stops multi-configuration generators from adding a folder that the manifests don't know.
set_target_properties(VkLayer_heapshim PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/layer>"
    RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/layer>")

install(TARGETS VkLayer_heapshim
        LIBRARY DESTINATION "${CMAKE_INSTALL_${HEAPSHIM_LIBRARY_PLACE}}"
        RUNTIME DESTINATION "${CMAKE_INSTALL_${HEAPSHIM_LIBRARY_PLACE}}")
install(FILES "${PROJECT_SOURCE_DIR}/LICENSE" DESTINATION "${CMAKE_INSTALL_DOCDIR}")

add_subdirectory(json)
