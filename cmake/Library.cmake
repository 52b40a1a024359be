# libheapshim.a: the layer's own objects, with the entry for programs that link them in.
set(loader "${PROJECT_SOURCE_DIR}/layer/loader")
set(trampolines "${PROJECT_BINARY_DIR}/linked/trampolines")
file(MAKE_DIRECTORY "${PROJECT_BINARY_DIR}/linked")
add_custom_command(
    OUTPUT "${trampolines}.c" "${trampolines}.h"
    COMMAND Python3::Interpreter -B "${loader}/generate_trampolines.py" "${HEAPSHIM_VK_XML}"
            "${loader}/entry_points.txt" "${PROJECT_BINARY_DIR}/linked"
    DEPENDS "${loader}/generate_trampolines.py" "${loader}/generate_tables.py" "${loader}/entry_points.txt"
            "${HEAPSHIM_VK_XML}"
    COMMENT "Generating the library's trampolines from vk.xml"
    VERBATIM)
add_library(heapshim_linked OBJECT "${loader}/linked/beneath.c" "${loader}/linked/wrap.c" "${trampolines}.c")
target_include_directories(heapshim_linked PRIVATE include "${PROJECT_BINARY_DIR}/linked")
target_link_libraries(heapshim_linked PRIVATE heapshim_core)

# One archive holds all, so that a program links nothing else.
add_library(heapshim STATIC)
foreach(part heapshim_linked heapshim_core heapshim_mapping_file heapshim_support heapshim_text spirv_rewrite)
    target_sources(heapshim PRIVATE "$<TARGET_OBJECTS:${part}>")
    add_dependencies(heapshim ${part})
endforeach()
add_library(heapshim::heapshim ALIAS heapshim)
set_target_properties(heapshim PROPERTIES LINKER_LANGUAGE C ARCHIVE_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib")
target_include_directories(heapshim INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                                              "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(heapshim INTERFACE "$<BUILD_INTERFACE:heapshim_vulkan_headers>" ${HEAPSHIM_SYSTEM_LIBRARIES})

# C has no names that are private to an archive, so the internal ones get a prefix afterwards.
get_filename_component(compiler_folder "${CMAKE_C_COMPILER}" DIRECTORY)
foreach(tool nm objcopy)
    string(TOUPPER ${tool} variable)
    if(CMAKE_${variable})
        set(HEAPSHIM_${variable} "${CMAKE_${variable}}" CACHE FILEPATH "The ${tool} that renames the library's symbols")
    endif()
    find_program(HEAPSHIM_${variable} llvm-${tool}
                 HINTS "${compiler_folder}" "$ENV{VCINSTALLDIR}/Tools/Llvm/x64/bin" /opt/homebrew/opt/llvm/bin)
endforeach()
set(underscore "")
if(APPLE OR (WIN32 AND CMAKE_SIZEOF_VOID_P EQUAL 4))
    set(underscore _)
endif()
add_custom_command(TARGET heapshim POST_BUILD VERBATIM
                   COMMAND "${CMAKE_COMMAND}" "-DARCHIVE=$<TARGET_FILE:heapshim>" "-DUNDERSCORE=${underscore}"
                           "-DNM=${HEAPSHIM_NM}" "-DOBJCOPY=${HEAPSHIM_OBJCOPY}"
                           -P "${CMAKE_CURRENT_LIST_DIR}/PrefixSymbols.cmake")
