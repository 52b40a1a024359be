# Names and places the layer's library, writes the manifests that point to it, and offers both to other projects.
if(WIN32)
    set(HEAPSHIM_LIBRARY_NAME VkLayer_heapshim.dll)
    set(HEAPSHIM_LIBRARY_PLACE BINDIR)
    set_target_properties(VkLayer_heapshim PROPERTIES PREFIX "")
elseif(APPLE)
    set(HEAPSHIM_LIBRARY_NAME libVkLayer_heapshim.dylib)
    set(HEAPSHIM_LIBRARY_PLACE LIBDIR)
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

add_subdirectory(json)

# The manifests know one name and one folder. The generator expression keeps a folder per configuration out of it.
set_target_properties(VkLayer_heapshim PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/layer>"
    RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/layer>"
    DEBUG_POSTFIX ""
    EXPORT_NAME layer
    HEAPSHIM_BUNDLE_MANIFEST "${PROJECT_BINARY_DIR}/json/bundle/${HEAPSHIM_MANIFEST_NAME}")
add_library(heapshim::layer ALIAS VkLayer_heapshim)
include(cmake/heapshim-bundle.cmake)
